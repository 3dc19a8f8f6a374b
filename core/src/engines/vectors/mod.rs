//! The vectors engine: the solver on the paper's own structure.
//!
//! While it works, a set is a list of overlapping symbolic vectors in their widest form. The
//! canonical form is made once, at the end.
//!
//! [`Vectors`] keeps track of the counts that bounds can have, and hands each operation to the
//! [`Lists`](lists::Lists) of the narrowest coding that has them all: one, two or four words, or
//! else a whole `Vector<N>`.

mod engine;
mod lists;
mod repeat;
mod saturate;
mod set;
mod step;
mod store;

pub(crate) use engine::Vectors;
