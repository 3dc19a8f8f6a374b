//! Decision diagrams with don't-cares, and the searches for small, fast tests that agree with one.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Diagram | Gives each marking a verdict, or leaves it a *don't-care*, where any verdict will do |
//! | Level | A place or a sum. Every path through a diagram meets the levels in one order |
//! | Literal | A lower or an upper bound on one level |
//! | Cube | The markings that meet some literals |
//! | Rule | A cube and a verdict. In a list of rules, the first that applies decides |
//!
//! A [`SolvedProperty`] is a property's diagram. Where it has no don't-cares, `search` reorders its
//! tests. Otherwise `forget` shrinks a large one, `cover` finds few and short rules, `arrange` turns rules into tests, `tree` looks
//! for quicker ones, and `plan` chooses the tests for the property and for its guards. `due`
//! finds the steps that meet a deadline. `refusal` and `lock_out` work out the `findings` of the
//! report. `due` and `lock_out` go `backward` along firings.

mod arrange;
mod backward;
mod cofactor;
mod cover;
mod cube;
mod due;
mod findings;
mod forget;
mod image;
mod lock_out;
mod plan;
mod property;
mod refusal;
mod search;
mod store;
mod tally;
mod tree;

pub(super) use due::Deadlines;
pub(in crate::monitor) use findings::Findings;
pub(in crate::monitor) use plan::Plan;
pub(super) use property::{EFFORT, SolvedProperty};
pub(super) use search::cost;
