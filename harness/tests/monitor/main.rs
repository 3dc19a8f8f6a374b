//! Monitors in all three forms against the host's sets, and the ways to make them.

mod blob;
mod cases;
mod command;
mod generated;
#[allow(dead_code)]
#[path = "../../../core/tests/solver/random.rs"]
mod random;
mod tables;
