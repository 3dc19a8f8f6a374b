//! `svs replay`: following a logged run on the host.

use std::path::PathBuf;

use anyhow::{Context, Result};
use svs::monitor::net_with_history;
use svs::{Domain, FamilySolving, Limits, Model, Property, SolveEngine};
use svs_core::{Arc, Family, PlaceId, TransitionId};

use super::monitor::ReportFormat;
use crate::args::{FormulaArgs, LimitArgs, NetArgs, PlacesBy, RecoveryArgs, ScopeArgs};
use crate::limits::Advice;
use crate::log::{self, Columns, Contents};
use crate::replay::{Followed, Follower, stops};
use crate::report::replay::{Obstacle, Printer};
use crate::status::Status;
use crate::system;
use crate::terminal::{Printable, note};

const EXAMPLES: &str = "\
Examples:
  svs replay uart.net run.log                              Does the net allow this run?
  svs replay uart.net run.csv --column event --watch 'EF lost >= 1'
  svs replay mined.pnml cases.xes                          Which cases does the net allow?
  cat run.log | svs replay uart.net - 'controllable(lost == 0)' --uncontrollable 'irq_*'

Exit status:
  0  the net allows every step, and no shield would refuse one
  1  the net does not allow a step, a shield would refuse one, or a deadline is missed
  2  bad input or usage
  3  some verdict on the run is unknown";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Replay {
    #[command(flatten)]
    net: NetArgs,
    /// The run: one transition a line, CSV, XES, or what `check --trace` wrote; - is standard input
    log: PathBuf,
    #[command(flatten)]
    shields: FormulaArgs,
    #[command(flatten)]
    recovery: RecoveryArgs,
    /// A formula whose verdicts are shown, but which has no shield, as the others do
    #[arg(long, value_name = "FORMULA")]
    watch: Vec<String>,
    /// The CSV column that holds the transitions, counted from 1, or the key in XES [default:
    /// transition, event, concept:name or activity]
    #[arg(long, value_name = "NAME|NUMBER")]
    column: Option<String>,
    /// The CSV column that tells several runs apart [default: case:concept:name]
    #[arg(long, value_name = "NAME|NUMBER")]
    case: Option<String>,
    /// Transitions that leave no event in the log, besides those that the file calls invisible
    #[arg(long, value_name = "t,u")]
    silent: Vec<String>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Replay {
    pub fn run(self) -> Result<Status> {
        let mut model = self.net.read(PlacesBy::File, Some(&self.limits))?;
        self.recovery.mark(&mut model)?;
        let mut properties =
            if self.shields.is_empty() { Vec::new() } else { self.shields.read(&model)? };
        let shields = properties.len();
        for text in &self.watch {
            properties.push(model.parse_property(text).context("--watch")?);
        }
        // A monitor's flags are checked, but change nothing: each scope gives the same verdicts in
        // the markings of a run.
        if let Some(family) = self.scope.read(&model, &self.limits)? {
            drop(
                FamilySolving::new(&family, &properties, SolveEngine::Auto)?
                    .over(Domain::Monitor)?,
            );
        }
        let mut silent = model.silent();
        for list in &self.silent {
            silent.extend(model.transitions_matching(list).context("--silent")?);
        }
        let columns = Columns { activity: self.column.as_deref(), case: self.case.as_deref() };
        let contents = log::open(&self.log, columns, &model)?;
        let (start, limits) = (Family::new(model.net(), [])?, self.limits.limits(model.net()));
        let formulas = properties.iter().filter_map(Property::formula);
        let history = net_with_history(model.net(), Some(&start), formulas, &limits.0)?;
        let net = history.as_ref().unwrap_or(model.net());
        let mut followed = solve(&start.over(net), &properties, limits)?;
        system::release_interrupts();
        if system::interrupted() {
            return Ok(Status::Open);
        }
        followed.iter_mut().take(shields).for_each(|property| property.has_shield = true);
        let printer = Printer { model: &model, is_json: self.format == ReportFormat::Json };
        let explain = |transition, marking: &[u32]| self.explain(&model, transition, marking);
        match contents {
            Contents::Log(mut log) => {
                Follower::new(net, &silent, &followed, &printer, &explain).follow_log(&mut log)
            }
            // A trace tells of its silent steps too.
            Contents::Traces(traces) => Follower::new(net, &[], &followed, &printer, &explain)
                .follow_traces(&traces, &self.scope.family.varied(&model)?),
        }
    }

    /// Priorities have become arcs. So the model's own arcs are those of a reading without them.
    fn explain(&self, model: &Model, transition: TransitionId, marking: &[u32]) -> Obstacle {
        let net = model.net();
        let own = model.has_priorities().then(|| self.net.read_without_priorities()).flatten();
        let own = own.filter(|own| {
            let is_same = |place: PlaceId| {
                place.index() < net.places().len()
                    && own.net().place_name(place) == net.place_name(place)
            };
            own.net().places().all(is_same)
        });
        let own = own
            .as_ref()
            .and_then(|own| Some((own, own.transition(net.transition_name(transition)).ok()?)));
        let rival = || {
            net.transitions().find(|&rival| net.is_enabled(rival, marking)).map(Obstacle::Outranked)
        };
        let of_model =
            own.and_then(|(own, transition)| obstacle(own, transition, marking).or_else(rival));
        let or_net = of_model.or_else(|| obstacle(model, transition, marking));
        or_net.expect("each alternative has an arc that stops it")
    }
}

fn solve<'a>(
    family: &Family<'_>,
    properties: &'a [Property],
    (limits, advice): (Limits, Advice),
) -> Result<Vec<Followed<'a>>> {
    if properties.is_empty() {
        return Ok(Vec::new());
    }
    let solving = FamilySolving::new(family, properties, SolveEngine::Auto)?;
    let mut followed = Vec::new();
    for (Property { id, .. }, solved) in
        properties.iter().zip(solving.over(Domain::Monitor)?.collect(&limits)?)
    {
        if let Some(why) = solved.solution.unknown() {
            note(format_args!("{}: not exact: {}", Printable(id), advice.explain(why)));
        }
        followed.push(Followed { id, solution: solved.solution, has_shield: false });
    }
    Ok(followed)
}

/// An arc that stops all alternatives, or else the first that stops the nearest to firing. `None`
/// if one can fire.
fn obstacle(model: &Model, transition: TransitionId, marking: &[u32]) -> Option<Obstacle> {
    let stopping =
        |arcs: &[Arc]| Vec::from_iter(arcs.iter().copied().filter(|arc| stops(arc, marking)));
    let each = model.net().alternatives(transition).map(|each| stopping(model.net().arcs(each)));
    let nearest = *each.min_by_key(Vec::len)?.first()?;
    let arc = stopping(&model.outline(transition).arcs).first().copied().unwrap_or(nearest);
    Some(Obstacle::Arc(arc, marking[arc.place.index()]))
}
