//! The `svs` command, run as a user runs it.

#![cfg(feature = "cli")]

mod bench;
mod check;
mod colours;
mod convert;
mod daily_use;
mod families;
mod left_out;
mod logs;
mod manual;
mod mcc;
mod models;
mod outputs;
mod solve;
mod state_space;
mod support;
mod traces;
