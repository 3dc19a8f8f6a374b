//! `svs replay`: following a logged run on the host.

use std::collections::HashMap;
use std::path::PathBuf;

use anyhow::{Context, Result};
use svs::monitor::net_with_history;
use svs::{Domain, FamilySolving, Limits, Model, Property, SolveEngine};
use svs_core::{Arc, Family, FamilySolution, Net, PlaceId, TransitionId};

use super::monitor::ReportFormat;
use crate::args::{FormulaArgs, LimitArgs, NetArgs, PlacesBy, ScopeArgs};
use crate::limits::Advice;
use crate::log::Log;
use crate::report::replay::{Event, Obstacle, Position, Printer};
use crate::status::Status;
use crate::system;
use crate::terminal::{Printable, note};

const EXAMPLES: &str = "\
Examples:
  svs replay uart.net run.log                              Does the net allow this run?
  svs replay uart.net run.csv --column event --watch 'EF lost >= 1'
  cat run.log | svs replay uart.net - 'controllable(lost == 0)' --uncontrollable 'irq_*'

Exit status:
  0  the net allows every step, and no shield would refuse one
  1  the net does not allow a step, or a shield would refuse one
  2  bad input or usage
  3  some verdict on the run is unknown";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Replay {
    #[command(flatten)]
    net: NetArgs,
    /// The run: one transition a line, or a CSV file; - is standard input
    log: PathBuf,
    #[command(flatten)]
    shields: FormulaArgs,
    /// A formula whose verdicts are shown, but which has no shield, as the others do
    #[arg(long, value_name = "FORMULA")]
    watch: Vec<String>,
    /// The CSV column that holds the transitions, counted from 1 [default: transition or event]
    #[arg(long, value_name = "NAME|NUMBER")]
    column: Option<String>,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A property that is followed along the run.
struct Followed<'a> {
    id: &'a str,
    solution: FamilySolution,
    verdict: Option<bool>,
    /// Only a shield's first refusal is told: from then on, a shielded run would be another run.
    may_refuse: bool,
}

impl Replay {
    pub fn run(self) -> Result<Status> {
        let model = self.net.read(PlacesBy::File, Some(&self.limits))?;
        let mut properties =
            if self.shields.is_empty() { Vec::new() } else { self.shields.read(&model)? };
        let shields = properties.len();
        for text in &self.watch {
            properties.push(model.parse_property(text).context("--watch")?);
        }
        // A monitor's flags are checked, but change nothing: each scope gives the same verdicts in
        // the markings of a run.
        if let Some(family) = self.scope.read(&model, &self.limits)? {
            drop(FamilySolving::new(&family, &properties, SolveEngine::Auto)?);
        }
        let mut log = Log::open(&self.log, self.column.as_deref(), &model)?;
        let (start, limits) = (Family::new(model.net(), [])?, self.limits.limits(model.net()));
        let formulas = properties.iter().filter_map(Property::formula);
        let history = net_with_history(model.net(), Some(&start), formulas, &limits.0)?;
        let net = history.as_ref().unwrap_or(model.net());
        let mut followed = solve(&start.over(net), &properties, limits)?;
        system::release_interrupts();
        if system::interrupted() {
            return Ok(Status::Open);
        }
        followed.iter_mut().take(shields).for_each(|property| property.may_refuse = true);
        let printer = Printer { model: &model, is_json: self.format == ReportFormat::Json };
        let explain = |transition, marking: &[u32]| self.explain(&model, transition, marking);
        follow(net, &mut log, &mut followed, &printer, explain)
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
        let verdict = solved.solution.verdict(family.net().initial_marking());
        followed.push(Followed { id, solution: solved.solution, verdict, may_refuse: false });
    }
    Ok(followed)
}

fn follow(
    net: &Net,
    log: &mut Log<'_>,
    followed: &mut [Followed<'_>],
    printer: &Printer<'_>,
    explain: impl Fn(TransitionId, &[u32]) -> Obstacle,
) -> Result<Status> {
    let (mut marking, mut status, mut steps) = (net.initial_marking().to_vec(), Status::Done, 0);
    // A net that keeps the past has the model's instances, under other numbers.
    let instances =
        HashMap::<_, _>::from_iter(net.without_history().instances().zip(net.instances()));
    let open = |verdict: Option<bool>| if verdict.is_none() { Status::Open } else { Status::Done };
    for &mut Followed { id, verdict, .. } in &mut *followed {
        printer.print(None, &Event::Verdict { id, verdict })?;
        status = status.max(open(verdict));
    }
    while let Some(step) = log.step()? {
        let position = Some(Position { number: steps + 1, step });
        let transition = instances[&step.transition];
        if !net.alternatives(transition).any(|each| fire(net.arcs(each), &mut marking)) {
            printer.print(position, &Event::NotAllowed(explain(step.transition, &marking)))?;
            status = Status::Refuted;
            break;
        }
        steps += 1;
        for property in &mut *followed {
            let (id, verdict) = (property.id, property.solution.verdict(&marking));
            if property.may_refuse && verdict != Some(true) && !net.is_uncontrollable(transition) {
                printer.print(position, &Event::Refused { id })?;
                (property.may_refuse, status) = (false, Status::Refuted);
            }
            if std::mem::replace(&mut property.verdict, verdict) != verdict {
                printer.print(position, &Event::Verdict { id, verdict })?;
                status = status.max(open(verdict));
            }
        }
    }
    if steps == 0 && status != Status::Refuted {
        note("note: the log holds no step");
    }
    printer.print(None, &Event::End { steps, marking: &marking })?;
    Ok(status)
}

fn stops(arc: &Arc, marking: &[u32]) -> bool {
    let tokens = marking[arc.place.index()];
    !arc.allows(tokens) || (tokens - arc.takes).checked_add(arc.gives).is_none()
}

/// Fires in place, if it can.
fn fire(arcs: &[Arc], marking: &mut [u32]) -> bool {
    let can_fire = !arcs.iter().any(|arc| stops(arc, marking));
    for arc in arcs.iter().filter(|_| can_fire) {
        let tokens = &mut marking[arc.place.index()];
        *tokens = *tokens - arc.takes + arc.gives;
    }
    can_fire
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
