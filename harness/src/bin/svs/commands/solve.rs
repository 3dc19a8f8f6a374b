//! `svs solve`: in which markings does a formula hold?

use std::io;

use anyhow::Result;

use crate::answer::Answer;
use crate::args::{FormulaArgs, LimitArgs, NetArgs, OutputArgs};
use crate::plot::PlotArgs;
use crate::report::text::Text;
use crate::report::{self, Format, Subject, json, mcc};
use crate::solving::{SolveEngine, Solving};
use crate::status::Status;
use crate::system;
use crate::terminal::Palette;

const EXAMPLES: &str = "\
Examples:
  svs solve net.pnml 'EF deadlock'
  svs solve net.pnml 'AG buffer <= 8' --capacity 10 --count-up-to 10
  svs solve net.pnml 'EF q >= 3' --plot p,q -o set.svg
  svs solve model.pnml --properties CTLFireability.xml --places-by name --format json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    #[command(flatten)]
    net: NetArgs,
    #[command(flatten)]
    formulas: FormulaArgs,
    /// Count the markings that have at most N tokens in each place
    #[arg(long, value_name = "N")]
    count_up_to: Option<u32>,
    /// How sets are held while solving; an exact answer does not depend on it
    #[arg(long, value_enum, default_value_t)]
    engine: SolveEngine,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Solve {
    pub fn run(self) -> Result<Status> {
        let (model, has_marking) = match self.output.format {
            // This format holds nothing but the verdicts for the marking.
            Format::Mcc => (self.net.read(self.output.places_by)?, true),
            _ => self.net.read_for_sets(self.output.places_by)?,
        };
        let net = model.net();
        let properties = self.formulas.read(&model)?;
        if let Some(path) = &self.plot.file {
            system::check_destination(
                path,
                self.formulas.properties.iter().chain([&self.net.net]),
            )?;
        }
        let plot = self.plot.read(&model, properties.len())?;
        let marking = has_marking.then(|| net.initial_marking());
        let solving = Solving::new(net, &properties, self.engine)?.counting_up_to(self.count_up_to);
        let limits = self.limits.limits(net);
        let text = Text::new(&model, Palette::of(&io::stdout()), self.output.all);

        let mut status = Status::Done;
        solving.run(&limits, |index, solved| {
            let subject =
                Subject { model: &model, property: &properties[index], marking, limits: &limits };
            let solution = &solved.value.solution;
            if !solution.is_exact() {
                status = Status::Open;
            }
            if let Some(plot) = &plot {
                plot.write(&subject.property.id, solution, has_marking)?;
            }
            report::print(|out| match self.output.format {
                Format::Text => text.write_solve(out, subject, &solved.value, self.count_up_to),
                Format::Json => json::write_solve(out, subject, &solved),
                Format::Mcc => {
                    let answer = solution.verdict(net.initial_marking()).map(Answer::Holds);
                    mcc::write(out, &subject.property.id, answer, None)
                }
            })
        })?;
        Ok(status)
    }
}
