//! The `svs` command.
//!
//! Its layers, lowest first: `system` and `terminal`; `limits` and the thread `pool`; `answer`,
//! `examination` and `vectors`; `checking` and `solving`; `report`, `info` and `bench`;
//! and last `args`, `plot` and the `commands`.

mod answer;
mod args;
mod bench;
mod checking;
mod commands;
mod examination;
mod info;
mod limits;
mod plot;
mod pool;
mod report;
mod solving;
mod status;
mod system;
mod terminal;
mod vectors;

use std::io;
use std::process::ExitCode;

use terminal::{Palette, note};

fn main() -> ExitCode {
    system::end_quietly_on_closed_pipe();
    system::share_one_heap_if_confined();
    match commands::run() {
        Ok(status) => status.into(),
        Err(error) => {
            let style = Palette::of(&io::stderr()).bad;
            note(format_args!("{style}error:{style:#} {error:#}"));
            ExitCode::from(status::BAD_INPUT)
        }
    }
}
