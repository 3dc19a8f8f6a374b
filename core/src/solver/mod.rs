//! The bracket solver, written once over any [`Engine`].
//!
//! It evaluates a formula on finer and finer grids, rounding one side of a bracket down and the
//! other up. When the two meet, the set is exact for every marking, however large.

mod bracket;
mod comparison;
mod drain;
mod engine;
mod feedback;
mod fixpoint;
mod grid;
mod ladder;
mod solution;

pub(crate) use bracket::{Bracket, Brackets, Effort, Evaluator, Universe};
pub(crate) use comparison::comparison_set;
pub(crate) use engine::{Engine, Side};
pub(crate) use grid::{Axis, Grid, Landmarks};
pub(crate) use ladder::{check_on, solve_on};
pub use solution::Solution;
