//! What each engine does with its turn.

pub(super) mod cover;
pub(super) mod equation;
pub(super) mod explicit;
mod symbolic;
