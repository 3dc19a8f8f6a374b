//! The public interface on cases whose answers are known, and what the random test does not ask.

mod control;
mod examples;
mod families;
#[path = "../reference/judge/mod.rs"]
mod judge;
mod local;
#[path = "../reference/random/mod.rs"]
mod random;
mod runs;
mod wide;
