//! Monitors in all three forms against the host's sets, and the ways to make them.

mod blob;
mod cases;
mod closed_loop;
mod command;
mod deadlines;
mod faults;
mod generated;
mod inspect;
mod models;
mod past;
#[path = "../../../core/tests/reference/random/mod.rs"]
mod random;
mod replay;
mod scope;
mod supervisor;
mod tables;
mod trial;
