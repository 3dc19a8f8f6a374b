//! `svs mcc`: an entry for the Model Checking Contest's BenchKit.

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use svs::{CheckEngine, Checking, Examination};

use crate::bench::read_instance;
use crate::limits::{self, Size, parse_seconds};
use crate::report::{self, mcc};
use crate::status::Status;

const EXAMPLES: &str = "\
Example:
  cd Kanban-PT-00050 && BK_EXAMINATION=CTLCardinality BK_TIME_CONFINEMENT=60 svs mcc";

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

        let read = match Examination::named(&self.examination) {
            // An examination has up to 16 formulas, and the hard ones get the time of the others.
            Some(examination) => read_instance(
                &self.instance,
                examination,
                CheckEngine::Auto,
                (self.time / 4, self.memory),
            ),
            None => Ok(None),
        };
        let say = |word| report::print(|out| writeln!(out, "{word}"));
        let (model, properties) = match read {
            Ok(Some(instance)) => instance,
            Ok(None) => return say("DO_NOT_COMPETE").map(|()| Status::Done),
            Err(error) => return say("CANNOT_COMPUTE").and(Err(error)),
        };
        let threads = limits::threads(self.jobs);
        let (mut limits, _) = limits::prepare(model.model().net(), self.time, self.memory, threads);
        if let Some(deadline) = deadline {
            limits = limits.with_deadline(deadline);
        }
        let mut status = Status::Done;
        let checking = Checking::of_folded(&model, &properties, CheckEngine::Auto)?;
        checking.run_in_rounds(&limits, |property, checked| {
            if checked.answer.is_err() {
                status = Status::Open;
            }
            report::print(|out| mcc::write_entry(out, property, &checked))
        })?;
        Ok(status)
    }
}
