//! The subcommands.

mod bench;
mod check;
mod convert;
mod info;
mod inspect;
mod mcc;
mod monitor;
mod replay;
mod solve;

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{CommandFactory, Parser};
use clap_complete::Shell;

use crate::report;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  svs check net.pnml 'AG !deadlock' --trace        Is the net free of deadlocks? If not, why?
  svs solve net.pnml 'EF deadlock' --vary p,q      For which counts of p and q can it deadlock?
  svs solve net.pnml 'EF (p >= 1 && q >= 1)'       From which markings can both be marked?

Exit status:
  0  every formula was decided, or solved exactly
  1  a formula is false under --assert, a monitor has a warning under --strict, a replayed step is
     refused, a blob is another model's, or `svs bench` found a wrong verdict
  2  bad input or usage
  3  some formula is left open";

/// Finds every marking of a Petri net that satisfies a CTL formula, infinite sets included
#[derive(Parser)]
#[command(name = "svs", version, after_help = EXAMPLES)]
enum Command {
    /// Does a formula hold in one marking, or for all counts of some places?
    Check(check::Check),
    /// In which markings, or for which counts of some places, does a formula hold?
    Solve(solve::Solve),
    /// Write solved formulas as a monitor for firmware
    Monitor(monitor::Monitor),
    /// Read a monitor's blob back: what are its rules, and is it this model's?
    Inspect(inspect::Inspect),
    /// Follow a logged run: where do verdicts change, and which step is wrong?
    Replay(replay::Replay),
    /// Show a net as it was read, with its invariants and bounds
    Info(info::Info),
    /// Write a net as plain PNML, for other tools, or as .svs
    Convert(convert::Convert),
    /// Run contest instances and score the verdicts
    Bench(bench::Bench),
    /// Be a Model Checking Contest entry, in an instance's folder
    Mcc(mcc::Mcc),
    /// Print a shell's completion script
    #[command(after_help = "Example:\n  source <(svs completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Internal: one task of `svs bench`
    #[command(name = crate::bench::WORKER, hide = true)]
    Worker { assignment: String, instance: PathBuf },
}

/// Runs what the command line asks for.
pub fn run() -> Result<Status> {
    match Command::parse() {
        Command::Check(command) => command.run(),
        Command::Solve(command) => command.run(),
        Command::Monitor(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Replay(command) => command.run(),
        Command::Info(command) => command.run(),
        Command::Convert(command) => command.run(),
        Command::Bench(command) => command.run(),
        Command::Mcc(command) => command.run(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "svs", &mut script);
            report::print(|out| out.write_all(&script)).map(|()| Status::Done)
        }
        Command::Worker { assignment, instance } => {
            crate::bench::serve(&assignment, &instance).map(|()| Status::Done)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_flags_are_consistent() {
        Command::command().debug_assert();
    }
}
