//! The `svs` command, run as a user runs it.

#![cfg(feature = "cli")]

mod bench;
mod check;
mod colours;
mod convert;
mod daily_use;
mod families;
mod faults;
mod flags;
#[path = "../../../core/tests/reference/judge/mod.rs"]
mod judge;
mod left_out;
mod literature;
mod logs;
mod manual;
mod mcc;
mod models;
mod outputs;
mod proofs;
#[path = "../../../core/tests/reference/random/mod.rs"]
mod random;
mod solve;
mod state_space;
mod support;
mod traces;
