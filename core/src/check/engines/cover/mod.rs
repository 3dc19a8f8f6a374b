//! Coverability: whether a goal can be reached that more tokens never spoil.
//!
//! The markings that can reach such a goal are those that meet one of finitely many *demands*, so a
//! search backwards from the goal ends even on an unbounded net. The state equation drops the
//! demands that no reachable marking meets, and says which of the others to follow first.

mod backward;
mod demand;

pub(crate) use backward::Backward;
pub(crate) use demand::demands_of;
