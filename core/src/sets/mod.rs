//! The paper's structure: symbolic vectors, and sets of them.
//!
//! Lowest first: a [`Bound`] is a vector that compares quickly, and a [`List`] is any union of
//! symbolic vectors. A [`Search`] finds what a list leaves out, and a [`Sweep`] builds on that to
//! put any union or difference in a unique form. The public types only wrap these.

mod bound;
mod list;
mod operators;
mod pair;
mod piece;
mod search;
mod set;
mod sweep;
mod symbolic_vector;

pub(crate) use bound::Bound;
pub(crate) use list::{List, View};
pub(crate) use piece::Piece;
pub(crate) use search::Search;
pub use set::SymbolicVectorSet;
pub(crate) use sweep::{Form, Sweep};
pub use symbolic_vector::SymbolicVector;

/// The heap that a vector holds.
#[expect(clippy::ptr_arg, reason = "a slice has no capacity")]
fn bytes_of<T>(items: &alloc::vec::Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
