//! The paper's structure: symbolic vectors, and sets of them.
//!
//! Lowest first: a [`Point`] is a marking that compares quickly, as a [`Corner`] or packed in
//! [`Words`], and a [`Coding`] says which counts it stands for. A [`List`] is any union of symbolic
//! vectors. [`Gaps`] finds what a list leaves out. A [`Sweep`] builds on that to put any union or
//! difference in a unique form. The public types only wrap these.

mod coding;
mod convert;
mod corner;
mod firing;
mod forms;
mod gaps;
mod index;
mod iter;
mod list;
mod operators;
mod packing;
mod pair;
mod piece;
mod point;
mod set;
mod sweep;
mod symbolic_vector;
mod vector_ref;
mod words;

pub(crate) use coding::{Coding, Plain};
use corner::Corner;
pub(crate) use firing::count_before;
pub(crate) use gaps::Gaps;
pub use iter::{SetIntoIter, SetIter};
pub(crate) use list::List;
pub(crate) use packing::{Cuts, Packing};
pub(crate) use piece::Piece;
pub(crate) use point::Point;
pub use set::SymbolicVectorSet;
pub(crate) use sweep::Sweep;
pub use symbolic_vector::SymbolicVector;
pub(crate) use vector_ref::VectorRef;
use words::Words;

/// The heap that a vector holds.
fn bytes_of<T>(items: &alloc::vec::Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
