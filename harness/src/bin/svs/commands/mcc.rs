//! `svs mcc`: an entry for the Model Checking Contest's BenchKit.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::ValueEnum;
use svs::Property;
use svs_core::{Net, Unknown};

use crate::checking::{CheckEngine, Checking};
use crate::examination::{self, Examination};
use crate::limits::{self, Limits, Size, parse_seconds};
use crate::pool::Order;
use crate::report::{self, mcc};
use crate::status::Status;
use crate::system;

const EXAMPLES: &str = "\
Example:
  cd Kanban-PT-00050 && BK_EXAMINATION=CTLCardinality BK_TIME_CONFINEMENT=60 svs mcc";

/// What each formula gets at first, so that no easy one waits for a hard one.
const FIRST_TURN: Duration = Duration::from_millis(250);

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Mcc {
    /// The instance's folder or archive
    #[arg(default_value = ".")]
    instance: PathBuf,
    /// The examination
    #[arg(long, env = "BK_EXAMINATION", value_name = "NAME")]
    examination: String,
    /// Time for the whole examination
    #[arg(long, env = "BK_TIME_CONFINEMENT", value_name = "SECONDS")]
    #[arg(default_value = "3600", value_parser = parse_seconds)]
    time: Duration,
    /// Memory for all threads together
    #[arg(long, env = "BK_MEMORY_CONFINEMENT", value_name = "SIZE", default_value = "16384")]
    memory: Size,
    /// Threads [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Mcc {
    pub fn run(self) -> Result<Status> {
        // The margin is for printing the last lines and leaving.
        let margin = (self.time / 20).clamp(Duration::from_millis(200), Duration::from_secs(10));
        let deadline = Instant::now().checked_add(self.time - margin.min(self.time / 2));

        let read = match Examination::from_str(&self.examination, true) {
            Ok(examination) => examination::read_instance(&self.instance, examination),
            Err(_) => Ok(None),
        };
        let say = |word| report::print(|out| writeln!(out, "{word}"));
        let (model, properties) = match read {
            Ok(Some(instance)) => instance,
            Ok(None) => return say("DO_NOT_COMPETE").map(|()| Status::Done),
            Err(error) => return say("CANNOT_COMPUTE").and(Err(error)),
        };
        let threads = limits::threads(self.jobs);
        let mut limits = Limits::new(model.net(), self.time, self.memory, threads);
        limits.deadline = deadline;
        compete(model.net(), properties.iter().collect(), limits)
    }
}

/// Gives the open properties longer and longer turns, until none is left or the time is up.
fn compete<'a>(net: &'a Net, mut open: Vec<&'a Property>, mut limits: Limits) -> Result<Status> {
    let deadline = limits.deadline;
    let left =
        || deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
    let (mut turn, mut hopeless) = (None, Vec::new());
    while !open.is_empty() && !left().is_zero() && !system::interrupted() {
        limits.timeout = next_turn(turn, left(), open.len().div_ceil(limits.threads()));
        turn = Some(limits.timeout);
        let properties = std::mem::take(&mut open);
        let checking = Checking::new(net, properties, CheckEngine::Auto)?;
        checking.run(&limits, Order::Arrival, |property, checked| {
            match checked.value.answer {
                Ok(answer) => report::print(|out| {
                    mcc::write(out, &property.id, Some(answer), checked.value.technique)
                })?,
                Err(Unknown::Stopped) => open.push(property),
                Err(_) => hopeless.push(property),
            }
            Ok(())
        })?;
    }
    open.extend(hopeless);
    report::print(|out| open.iter().try_for_each(|open| mcc::write(out, &open.id, None, None)))?;
    Ok(if open.is_empty() { Status::Done } else { Status::Open })
}

/// The time for each formula of a round in which each thread has `queue` of them.
///
/// A formula starts afresh in each round, so a turn no longer than the last would be wasted. When
/// there is too little time for all to get twice as much, the first ones get it.
fn next_turn(last: Option<Duration>, left: Duration, queue: usize) -> Duration {
    let even_share = left / u32::try_from(queue).unwrap_or(u32::MAX);
    match last {
        None => FIRST_TURN.min(even_share),
        Some(last) if even_share > last.saturating_mul(32) => last.saturating_mul(8),
        Some(last) => even_share.max(last.saturating_mul(2)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn hard_formulas_get_most_of_the_hour_in_one_turn() {
        let (mut left, mut turns) = (Duration::from_secs(3600), Vec::new());
        while !left.is_zero() {
            let turn = next_turn(turns.last().copied(), left, 4);
            left = left.saturating_sub(turn * 4);
            turns.push(turn);
        }
        let turns: Vec<_> = turns.iter().map(Duration::as_secs_f64).collect();
        assert_eq!(turns, [0.25, 2.0, 16.0, 128.0, 753.75]);
    }
}
