//! The middle layer: the ways to prove a fact. None of them knows when it runs, or for how long.

pub(super) mod cover;
pub(super) mod equation;
pub(super) mod explicit;
pub(super) mod symbolic;
pub(super) mod target;
