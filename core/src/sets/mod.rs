//! Markings, and sets of them. The first four modules need no heap.

pub(crate) mod fixed;
mod lazy;
pub(crate) mod vector;
pub(crate) mod view;

#[cfg(feature = "alloc")]
pub(crate) mod marking_set;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "alloc")]
pub(crate) mod symbolic;
