//! The flags that several commands share.

mod family;
mod formulas;
mod net;

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueEnum};
use svs::{CheckEngine, Destination, Examination, Limits, Model, ReadOptions};
use svs_core::{Net, Part};

use crate::limits::{self, Advice, Size, parse_seconds};
use crate::report::Format;

pub use family::{FamilyArgs, ScopeArgs};
pub use formulas::FormulaArgs;
pub use net::NetArgs;

#[derive(Args)]
pub struct EngineArgs {
    /// How to find the verdicts
    #[arg(long, value_enum, default_value_t)]
    pub engine: CheckEngine,
    /// Parts of the checker to do without, to measure what they add
    #[arg(long, value_name = "PART", value_delimiter = ',', hide_short_help = true)]
    #[arg(value_parser = part_parser())]
    pub without: Vec<Part>,
}

#[derive(Args)]
pub struct RecoveryArgs {
    /// Transitions that a shield allows wherever its property is false; a name may hold * and ?
    #[arg(long, value_name = "t,u")]
    recovery: Vec<String>,
}

impl RecoveryArgs {
    pub fn mark(&self, model: &mut Model) -> Result<()> {
        for list in &self.recovery {
            model.set_recovery(&model.transitions_matching(list).context("--recovery")?)?;
        }
        Ok(())
    }
}

fn part_parser() -> impl TypedValueParser<Value = Part> {
    let names = PossibleValuesParser::new(Part::ALL.iter().map(|part| part.name()));
    names.try_map(|name| {
        Part::ALL.iter().copied().find(|part| part.name() == name).ok_or("no such part")
    })
}

/// Takes an examination's name or its code.
pub fn examination_parser() -> impl TypedValueParser<Value = Examination> {
    let value = |examination: &Examination| {
        PossibleValue::new(examination.name()).alias(examination.code())
    };
    let names = PossibleValuesParser::new(Examination::ALL.iter().map(value));
    names.try_map(|name| Examination::named(&name).ok_or("no such examination"))
}

/// Where `-o` leads. It is refused if that is any file from which the net or the formulas come.
pub fn destination(path: &Path, net: &NetArgs, formulas: &FormulaArgs) -> Result<Destination> {
    let mut inputs = formulas.properties.clone();
    inputs.push(net.net.clone());
    let beside_net = |examination| net.net.with_file_name(format!("{examination}.xml"));
    inputs.extend(formulas.examination.iter().map(beside_net));
    Ok(Destination::new(path, inputs)?)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum PlacesBy {
    #[default]
    File,
    Name,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// The form of the answers
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
    /// The order of the places, which is that of the canonical form
    #[arg(long, value_enum, default_value_t, value_name = "ORDER")]
    pub places_by: PlacesBy,
    /// Do not cut long text short
    #[arg(long)]
    pub all: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArgs {
    /// Time for each formula; inf is no limit
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = parse_seconds)]
    pub timeout: Duration,
    /// Memory for all threads together, or what the system allows if that is less
    #[arg(long, value_name = "SIZE", default_value = "2G")]
    memory: Size,
    /// Threads [default: all cores]
    #[arg(short, long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    #[arg(skip = Instant::now())]
    start: Instant,
    #[arg(skip = 1u32)]
    formulas: u32,
}

impl LimitArgs {
    /// Says how many formulas will share the time that reading the net takes.
    pub fn share_among(&mut self, formulas: &FormulaArgs) {
        self.formulas = formulas.likely_count();
    }

    /// Reading the net may take as long as all the formulas, and a moment more.
    fn on_reading(&self, options: ReadOptions) -> ReadOptions {
        let time = self.timeout.saturating_mul(self.formulas);
        let deadline = self.start.checked_add(time.saturating_add(Duration::from_millis(100)));
        deadline.into_iter().fold(options.with_memory(self.memory.0), ReadOptions::with_deadline)
    }

    /// As [`Self::limits`], less each formula's share of the time that reading has taken.
    pub fn after_reading(&self, net: &Net, formulas: usize) -> (Limits, Advice) {
        let (limits, advice) = self.limits(net);
        let share = self.start.elapsed().div_f64(formulas.max(1) as f64);
        (limits.with_timeout(limits::rest_of(self.timeout, share)), advice)
    }

    /// For a test of the input that can be done without: a small part of one formula's time.
    pub fn for_preparing(&self) -> Limits {
        let timeout = (self.timeout / 25).max(Duration::from_millis(50));
        Limits::default().with_timeout(timeout).with_memory(self.memory.0)
    }

    pub fn limits(&self, net: &Net) -> (Limits, Advice) {
        limits::prepare(net, self.timeout, self.memory, limits::threads(self.jobs))
    }
}
