//! The paper's structure: symbolic vectors, and sets of them.
//!
//! Lowest first: a [`Point`] is a marking that compares quickly, as a [`Bound`] or packed, and a
//! [`List`] is any union of symbolic vectors. A [`Search`] finds what a list leaves out. A sweep
//! builds on that to put any union or difference in a unique form, and [`Forms`] picks the
//! encoding for it. The public types only wrap these.

mod bound;
mod forms;
mod index;
mod list;
mod operators;
mod packed;
mod pair;
mod piece;
mod point;
mod search;
mod set;
mod sweep;
mod symbolic_vector;

pub(crate) use bound::Bound;
pub(crate) use forms::Forms;
pub(crate) use list::{List, View};
pub(crate) use piece::Piece;
pub(crate) use point::Point;
pub(crate) use search::Search;
pub use set::SymbolicVectorSet;
pub use symbolic_vector::SymbolicVector;

/// The heap that a vector holds.
fn bytes_of<T>(items: &alloc::vec::Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
