//! The lowest layer: what engines prove and find, in terms that none of them owns.

mod facts;
mod run;
mod verdict;
mod way;

pub(super) use facts::{Facts, all};
pub(super) use run::Witness;
pub use run::{Ending, Repeat, Trace};
pub use verdict::{Bound, Method, Technique, Verdict};
pub(super) use way::Way;
