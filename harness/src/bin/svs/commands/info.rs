//! `svs info`: what was read?

use anyhow::Result;
use clap::ValueEnum;
use svs_core::{Budget, Invariants, Net, Unknown};

use crate::args::{LimitArgs, NetArgs, PlacesBy};
use crate::info::{dot, json, text};
use crate::pool::{self, Order, Work};
use crate::report;
use crate::status::Status;

const EXAMPLES: &str = "\
Examples:
  svs info net.pnml
  svs info net.pnml --format dot | dot -Tsvg > net.svg";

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
        let model = self.net.read(self.places_by)?;
        if self.format == Format::Dot {
            return report::print(|out| dot::write(out, &model)).map(|()| Status::Done);
        }
        let limits = self.limits.limits(model.net());
        pool::run(&Analysis(model.net()), &limits, Order::Input, |_, found| {
            report::print(|out| match self.format {
                Format::Json => json::write(out, &model, &found.value),
                _ => {
                    let invariants = found.value.as_ref().map_err(|&why| limits.explain(why));
                    text::write(out, &model, invariants, self.all)
                }
            })
        })?;
        Ok(Status::Done)
    }
}

struct Analysis<'a>(&'a Net);

impl Work for Analysis<'_> {
    type State = ();
    type Answer = Result<Invariants, Unknown>;

    fn tasks(&self) -> usize {
        1
    }

    fn start(&self) {}

    fn answer(&self, (): &mut (), _: usize, budget: &Budget) -> Self::Answer {
        Invariants::of(self.0, budget)
    }

    fn is_starved(_: &Self::Answer) -> bool {
        false
    }

    fn better(first: Self::Answer, second: Self::Answer) -> Self::Answer {
        first.or(second)
    }
}
