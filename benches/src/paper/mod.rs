//! The baseline: the paper's algorithms to the letter, corrected only where they are wrong.
//!
//! It shares nothing with `svs-core` but `Vector<N>` and its comparisons, so a difference in speed
//! is one of algorithms, and agreement is evidence.

mod ctl;
mod set;
mod vector;

pub use ctl::Evaluation;
pub use set::PaperSet;
