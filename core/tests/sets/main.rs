//! The algebra of symbolic vectors against brute force on small boxes, with seeded random inputs.

mod brute;
mod counting;
mod engine;
mod operations;
mod pairs;
#[path = "../solver/random.rs"]
mod random;
