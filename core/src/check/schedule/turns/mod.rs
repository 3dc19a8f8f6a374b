//! What each engine does with its turn.

pub(super) mod cover;
pub(super) mod equation;
pub(super) mod explicit;
pub(super) mod stages;
mod symbolic;
pub(super) mod target;
