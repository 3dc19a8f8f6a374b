//! `svs info`: what was read?

use anyhow::Result;
use clap::ValueEnum;
use svs_core::{Invariants, StateSpace};

use crate::args::{LimitArgs, NetArgs, PlacesBy};
use crate::info::{dot, json, text};
use crate::report;
use crate::status::Status;
use crate::terminal::{Printable, note};

const EXAMPLES: &str = "\
Examples:
  svs info net.pnml
  svs info net.pnml --format dot | dot -Tsvg > net.svg";

/// The reachable markings are counted if these steps are enough: some tenths of a second.
const COUNTING_STEPS: u64 = 5_000_000;

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For a person
    #[default]
    Text,
    /// One object
    Json,
    /// A drawing for Graphviz
    Dot,
}

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("timeout", |arg| arg.help("Time for invariants and bounds; inf is no limit")))]
#[command(mut_arg("jobs", |arg| arg.hide(true)))]
pub struct Info {
    #[command(flatten)]
    net: NetArgs,
    /// The form of the output
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// The order of the places
    #[arg(long, value_enum, default_value_t, value_name = "ORDER")]
    places_by: PlacesBy,
    /// Do not cut long text short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Info {
    pub fn run(self) -> Result<Status> {
        let model = self.net.read(self.places_by, Some(&self.limits))?;
        if self.format == Format::Dot {
            return report::print(|out| dot::write(out, &model)).map(|()| Status::Done);
        }
        let (limits, advice) = self.limits.limits(model.net());
        // One marking's count would say nothing of a family.
        let is_one = model.varied().is_empty();
        let (found, space) = limits.run(model.net(), |budget| {
            let invariants = Invariants::of(model.net(), budget);
            let count = || StateSpace::of(model.net(), &budget.with_steps(COUNTING_STEPS));
            (invariants, is_one.then(count))
        })?;
        let markings = space.as_ref().and_then(|space| space.markings().ok());
        let warnings = model.warnings();
        report::print(|out| match self.format {
            Format::Json => json::write(out, &model, &found, markings, &warnings),
            _ => {
                let invariants = found.as_ref().map_err(|&why| advice.explain(why));
                text::write(out, &model, invariants, markings, self.all)
            }
        })?;
        warnings.iter().for_each(|text| note(format_args!("warning: {}", Printable(text))));
        Ok(Status::Done)
    }
}
