//! Verdicts for one marking. Several engines take turns, with more steps in each round, and each
//! uses what the others have proved.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Root | What is left of the formula, after all that is known has been put in |
//! | Question | A temporal subformula that the root joins with `!` and `&&` alone |
//! | Fact | The value of a subformula in the initial marking, or in every reachable one |
//!
//! The layers, lowest first, are [`shared`], [`engines`] and [`schedule`]. The [`Checker`], its
//! traces, the [`global`] properties and the [`StateSpace`] stand on them.

mod bound;
mod checker;
mod engines;
mod global;
mod schedule;
mod shared;
mod state_space;
#[cfg(test)]
mod tests;
mod trace;

pub use checker::Checker;
pub use schedule::table::Part;
pub use shared::{Bound, Ending, Method, Repeat, Technique, Trace, Verdict};
pub use state_space::StateSpace;
