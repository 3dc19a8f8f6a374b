//! From LTL to an [automaton](crate::formula::Automaton). [`paths`] simplifies a formula as it is
//! entered, and [`tableau`] gives it states.

mod paths;
mod tableau;

pub(crate) use paths::{Path, PathId, Paths};
