//! What the benchmarks rest on: the baseline is right, and the heap is used as the docs say.

mod baseline;
mod heap;
#[path = "../../../core/tests/reference/random/mod.rs"]
mod random;
