//! Following runs in a net: the cases of a log, and svs's own traces.

mod cases;
mod due;
mod firing;
mod fitting;
mod traces;

use std::rc::Rc;

use anyhow::Result;
use svs_core::{FamilySolution, Net, TransitionId, TransitionKind};

use crate::log::{Entry, Log, Step};
use crate::report::replay::{Event, Obstacle, Position, Printer};
use crate::status::Status;
use crate::terminal::note;
use cases::{Case, Cases, Standing, State};
use fitting::{Fitting, Markings};

pub use firing::stops;

/// A property that is followed along the runs.
pub struct Followed<'a> {
    pub id: &'a str,
    pub solution: FamilySolution,
    pub has_shield: bool,
}

pub struct Follower<'a> {
    fitting: Fitting<'a>,
    followed: &'a [Followed<'a>],
    printer: &'a Printer<'a>,
    explain: &'a dyn Fn(TransitionId, &[u32]) -> Obstacle,
    has_deadlines: bool,
    status: Status,
}

impl<'a> Follower<'a> {
    /// `net` is the model's, or one that keeps its past. `silent` are instances of the model's.
    pub fn new(
        net: &'a Net,
        silent: &[TransitionId],
        followed: &'a [Followed<'a>],
        printer: &'a Printer<'a>,
        explain: &'a dyn Fn(TransitionId, &[u32]) -> Obstacle,
    ) -> Self {
        Self {
            fitting: Fitting::new(net, silent),
            followed,
            printer,
            explain,
            has_deadlines: net.has_deadlines(),
            status: Status::Done,
        }
    }

    pub fn follow_log(mut self, log: &mut Log<'_>) -> Result<Status> {
        let start = self.start(None, self.fitting.net.initial_marking().to_vec())?;
        // A log without cases is one run.
        let (mut only, mut open) = (start.clone(), Cases::default());
        let (mut cases, mut stuck, mut steps) = (0, 0, 0);
        loop {
            let (line, entry) = log.entry()?;
            let name = log.case.as_deref();
            match (entry, name) {
                (Entry::Remark, _) | (Entry::CaseEnds, None) => {}
                (Entry::Step(activity), None) => {
                    if !self.step(None, &mut only, &Step { activity, line })? {
                        break;
                    }
                }
                (Entry::Step(activity), Some(name)) => {
                    let (case, is_new) = open.named(name, &start);
                    cases += u64::from(is_new);
                    if !case.state.is_stuck {
                        let is_taken = self.step(Some(name), case, &Step { activity, line })?;
                        *(if is_taken { &mut steps } else { &mut stuck }) += 1;
                    }
                }
                // Where cases end, they come one after the other.
                (Entry::CaseEnds, Some(_)) => cases += u64::from(!open.forget()),
                (Entry::End, _) => break,
            }
        }
        if steps + only.steps + stuck == 0 && !only.state.is_stuck {
            note("note: the log holds no step");
        }
        match log.case {
            Some(_) => self.printer.print(None, None, &Event::Cases { cases, stuck, steps })?,
            None => self.end(None, &only)?,
        }
        Ok(self.status)
    }

    fn start(&mut self, name: Option<&str>, marking: Vec<u32>) -> Result<Case> {
        let (markings, mut properties) = (Markings::one(marking), Vec::new());
        for Followed { id, solution, has_shield } in self.followed {
            let verdict = solution.verdict(markings.first());
            self.tell(name, None, &Event::Verdict { id, verdict })?;
            let mut standing = Standing { verdict, is_shielded: *has_shield, due: None };
            self.tell_due((name, None), (id, solution), &markings, &mut standing)?;
            properties.push(standing);
        }
        let state = State { markings, is_stuck: false, properties: properties.into() };
        Ok(Case { state: Rc::new(state), steps: 0 })
    }

    /// Whether the case can take the step.
    fn step(&mut self, name: Option<&str>, case: &mut Case, step: &Step) -> Result<bool> {
        let position = Some(Position { number: case.steps.saturating_add(1), step });
        let State { markings, is_stuck, properties } = Rc::make_mut(&mut case.state);
        if let Err(is_sure) = self.fitting.advance(markings, &step.activity) {
            let event = match step.activity.instances[..] {
                _ if !is_sure => Event::Undecided,
                [only] if self.fitting.is_plain(markings) => {
                    Event::NotAllowed((self.explain)(only, markings.first()))
                }
                _ => Event::NotAllowed(Obstacle::NoneFits),
            };
            *is_stuck = true;
            return self.tell(name, position, &event).map(|()| false);
        }
        case.steps = case.steps.saturating_add(1);
        let (net, instances) = (self.printer.model.net(), &step.activity.instances);
        let is_refusable = !instances.iter().any(|&each| net.is_uncontrollable(each));
        let is_recovery = instances.iter().any(|&each| net.is_recovery(each));
        let is_tick = instances.iter().all(|&each| net.kind(each) == TransitionKind::Clock);
        for (Followed { id, solution, .. }, standing) in self.followed.iter().zip(properties) {
            let verdict = markings.agreed(|marking| solution.verdict(marking));
            let is_unsafe =
                || markings.agreed(|marking| Some(solution.verdict(marking) != Some(true)));
            let fault = match standing.due.filter(|_| is_tick) {
                Some(due) => Some(Event::Missed { id, due }),
                None if is_recovery && standing.verdict != Some(true) => None,
                None => is_refusable.then_some(Event::Refused { id }),
            };
            let applies =
                |_: &_| standing.is_shielded && verdict != Some(true) && is_unsafe() == Some(true);
            if let Some(fault) = fault.filter(applies) {
                standing.is_shielded = false;
                self.tell(name, position, &fault)?;
            }
            if std::mem::replace(&mut standing.verdict, verdict) != verdict {
                self.tell(name, position, &Event::Verdict { id, verdict })?;
            }
            self.tell_due((name, position), (id, solution), markings, standing)?;
        }
        Ok(true)
    }

    /// Says so when a step becomes due, in all the markings that fit.
    fn tell_due(
        &mut self,
        (name, position): (Option<&str>, Option<Position<'_>>),
        (id, solution): (&str, &FamilySolution),
        markings: &Markings,
        standing: &mut Standing,
    ) -> Result<()> {
        if !(self.has_deadlines && standing.is_shielded) {
            return Ok(());
        }
        let net = self.fitting.net;
        let own = |due| net.without_history().alternatives(net.origin(due)).next();
        let due = markings.agreed(|marking| own(due::due(net, solution, marking)?));
        let is_new = std::mem::replace(&mut standing.due, due) != due;
        due.filter(|_| is_new)
            .map_or(Ok(()), |due| self.tell(name, position, &Event::Due { id, due }))
    }

    fn end(&self, name: Option<&str>, case: &Case) -> Result<()> {
        let (marking, others) = (case.state.markings.first(), case.state.markings.len() - 1);
        self.printer.print(name, None, &Event::End { steps: case.steps, marking, others })
    }

    /// Prints an event, and lets it decide the exit status.
    fn tell(
        &mut self,
        name: Option<&str>,
        position: Option<Position<'_>>,
        event: &Event<'_>,
    ) -> Result<()> {
        self.status = self.status.max(match event {
            Event::Refused { .. }
            | Event::Missed { .. }
            | Event::NotAllowed(_)
            | Event::Claim { holds: false, .. } => Status::Refuted,
            Event::Verdict { verdict: None, .. } | Event::Undecided => Status::Open,
            _ => Status::Done,
        });
        self.printer.print(name, position, event)
    }
}
