//! The `svs` command: it reads arguments, calls the library, and prints.
//!
//! Its layers, lowest first: `system` and `terminal`; `lists`, `limits` and `log`; `report`, `info`,
//! `replay` and `bench`; and last `args` and the `commands`.

mod args;
mod bench;
mod commands;
mod info;
mod limits;
mod lists;
mod log;
mod proofs;
mod replay;
mod report;
mod status;
mod system;
mod terminal;

use std::process::ExitCode;
use std::{panic, thread};

use anyhow::{Context, Result};

use status::Status;

/// The main thread's stack may be as small as the system likes, and printing or dropping a formula
/// recurses along it.
const STACK: usize = 8 << 20;

fn main() -> ExitCode {
    system::end_quietly_on_closed_pipe();
    system::share_one_heap_if_confined();
    let outcome = run_on_own_stack();
    terminal::clear_progress();
    outcome.map(ExitCode::from).unwrap_or_else(|error| {
        terminal::error(format_args!("{error:#}"));
        ExitCode::from(status::BAD_INPUT)
    })
}

fn run_on_own_stack() -> Result<Status> {
    let thread = thread::Builder::new().stack_size(STACK).spawn(commands::run);
    thread.context("cannot start a thread")?.join().unwrap_or_else(|why| panic::resume_unwind(why))
}
