//! The algebra of symbolic vectors against brute force on small boxes, with seeded random inputs.

mod brute;
mod collections;
mod counting;
mod engine;
mod firing;
mod operations;
mod pairs;
#[path = "../reference/random/mod.rs"]
mod random;
#[cfg(feature = "serde")]
mod serde;
mod suite;
