//! `svs solve`: in which markings does a formula hold?

use std::io;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use svs::{Answer, Domain, FamilySolving, Model, Plot, Property, SolveEngine, Solving};
use svs_core::PlaceId;

use crate::args::{self, FormulaArgs, LimitArgs, NetArgs, OutputArgs, ScopeArgs};
use crate::proofs::{Evidence, Filed, ProofArgs};
use crate::report::text::Text;
use crate::report::{self, Format, ReportContext, SetAnswer, json, mcc};
use crate::status::Status;
use crate::terminal::Palette;

const EXAMPLES: &str = "\
Examples:
  svs solve net.pnml 'EF deadlock' --vary tasks,buffers
  svs solve net.pnml 'AG lost == 0' --vary credits,buffers --given 'buffers >= 1'
  svs solve net.pnml 'AF deadlock' --reachable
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
    proof: ProofArgs,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    plot: PlotArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Solve {
    pub fn run(mut self) -> Result<Status> {
        self.limits.share_among(&self.formulas);
        let (model, has_marking) = match self.output.format {
            // This format holds nothing but the verdicts for the marking.
            Format::Mcc => (self.net.read(self.output.places_by, Some(&self.limits))?, true),
            _ => self.net.read_for_scope(self.output.places_by, &self.scope, &self.limits)?,
        };
        let (properties, mut status) = self.formulas.read_some(&model, false)?;
        let (net, family) = (model.net(), self.scope.read(&model, &self.limits)?);
        ensure!(
            has_marking
                || family.is_some()
                || !properties.iter().any(Property::uses_initial_marking),
            "a formula compares with the initial marking, which is above a capacity"
        );
        let looks_back = |property: &&Property| property.formula().is_some_and(|f| f.looks_back());
        if let Some(property) = properties.iter().find(looks_back).filter(|_| family.is_none()) {
            bail!(
                "`{}` looks back, but a marking alone has no past; ask with --reachable or --vary",
                property.id
            );
        }
        let domain = if self.scope.reachable { Domain::Reachable } else { Domain::Values };
        let varied = family.as_ref().map_or(&[][..], |family| family.varied());
        ensure!(
            !self.proof.is_asked() || (family.is_some() && domain == Domain::Values),
            "--proof is for the values of --vary, without --reachable; for one marking use svs check"
        );
        let destination = |path: &_| args::destination(path, &self.net, &self.formulas);
        let mut folder = self.proof.open(properties.len(), destination)?;
        let file = self.plot.file.as_deref();
        let file = file.map(destination).transpose()?;
        let drawable = family.as_ref().filter(|_| domain == Domain::Values).map(|_| varied);
        let plot = self.plot.read(&model, &properties, drawable)?;
        let plot = plot.map(|plot| plot.showing_marking(has_marking));
        let marking = has_marking.then(|| net.initial_marking());
        let (limits, advice) = self.limits.after_reading(net, properties.len());
        let text = Text::new(&model, Palette::of(&io::stdout()), self.output.all);

        let mut deliver = |property: &Property,
                           answer: &SetAnswer,
                           picture: Option<String>,
                           proof: Option<&Filed>| {
            if answer.unknown.is_some() {
                status = Status::Open;
            }
            if let Some((picture, file)) = picture.zip(file.as_ref()) {
                file.write(picture.as_bytes())?;
            }
            let context = ReportContext { model: &model, property, marking, varied, advice, proof };
            report::print_beside(file.as_ref(), |out| match self.output.format {
                Format::Text => text
                    .write_solve(out, context, answer, self.count_up_to)
                    .and_then(|()| context.write_proof(out)),
                Format::Json => json::write_solve(out, context, answer),
                Format::Mcc => {
                    mcc::write(out, false, &property.id, answer.verdict.map(Answer::Holds), None)
                }
            })
        };
        if let Some(family) = &family {
            let solving = FamilySolving::new(family, &properties, self.engine)?.over(domain)?;
            let solving = solving.counting_up_to(self.count_up_to).proving(folder.is_some());
            solving.run(&limits, |property, solved| {
                let picture = plot.and_then(|plot| plot.draw_family(&solved));
                let evidence = solved.proof.as_ref().map_or_else(
                    || Evidence::Lacking("each value has a run of its own; see svs check".into()),
                    |proof| Evidence::of(proof, advice),
                );
                let filed = folder.as_mut().map(|folder| folder.file(evidence)).transpose()?;
                deliver(
                    property,
                    &SetAnswer::of_family((family, domain), marking, &solved),
                    picture,
                    filed.as_ref(),
                )
            })?;
        } else {
            let solving = Solving::new(net, &properties, self.engine)?;
            solving.counting_up_to(self.count_up_to).run(&limits, |property, solved| {
                let picture = plot.and_then(|plot| plot.draw(&solved.solution));
                deliver(property, &SetAnswer::of_net(net, marking, &solved), picture, None)
            })?;
        }
        Ok(status)
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Plot")]
struct PlotArgs {
    /// Draw the set over two places, with the others fixed at the marking's counts
    #[arg(long, value_name = "p,q", requires = "file")]
    plot: Option<String>,
    /// Where the plot goes; - is standard output
    #[arg(short = 'o', long = "output", value_name = "FILE.svg", requires = "plot")]
    file: Option<PathBuf>,
}

impl PlotArgs {
    /// Checks the request before any time goes into solving. `drawable` has the answer's places, if
    /// it lacks some.
    fn read<'a>(
        &self,
        model: &'a Model,
        properties: &'a [Property],
        drawable: Option<&[PlaceId]>,
    ) -> Result<Option<Plot<'a>>> {
        let Some(list) = &self.plot else { return Ok(None) };
        let [property] = properties else {
            bail!("--plot draws one formula, but {} are given", properties.len())
        };
        let [across, up] = &crate::lists::split_list(list)[..] else {
            bail!("--plot needs two places: p,q")
        };
        let find = |name: &str| {
            let place = model.place(name.trim()).context("--plot")?;
            ensure!(
                drawable.is_none_or(|places| places.contains(&place)),
                "--plot: `{}` does not vary; add it to --vary",
                name.trim()
            );
            Ok(place)
        };
        let plot = Plot::new(model, find(across)?, find(up)?);
        Ok(Some(plot.context("--plot needs two different places")?.titled(&property.id)))
    }
}
