//! Following runs in a net: the cases of a log, and svs's own traces.

mod firing;
mod fitting;
mod traces;

use std::collections::HashMap;

use anyhow::Result;
use svs_core::{FamilySolution, Net, TransitionId};

use crate::log::{Entry, Log, Step};
use crate::report::replay::{Event, Obstacle, Position, Printer};
use crate::status::Status;
use crate::terminal::note;
use fitting::{Fitting, Markings};

pub use firing::stops;

/// A property that is followed along the runs.
pub struct Followed<'a> {
    pub id: &'a str,
    pub solution: FamilySolution,
    pub has_shield: bool,
}

/// One run, as far as it has been followed.
#[derive(Clone)]
struct Case {
    markings: Markings,
    steps: u64,
    /// Whether it came to a step that it cannot take. Its later ones are passed over.
    is_stuck: bool,
    /// For each property its verdict, and whether its shield has yet to refuse a step. Only the first
    /// refusal is told: from then on, a shielded run would be another run.
    properties: Box<[(Option<bool>, bool)]>,
}

pub struct Follower<'a> {
    fitting: Fitting<'a>,
    followed: &'a [Followed<'a>],
    printer: &'a Printer<'a>,
    explain: &'a dyn Fn(TransitionId, &[u32]) -> Obstacle,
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
            status: Status::Done,
        }
    }

    pub fn follow_log(mut self, log: &mut Log<'_>) -> Result<Status> {
        let start = self.start(None, self.fitting.net.initial_marking().to_vec())?;
        // A log without cases is one run.
        let (mut only, mut open) = (start.clone(), HashMap::<String, Case>::new());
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
                    let case = match open.get_mut(name) {
                        Some(case) => case,
                        None => {
                            cases += 1;
                            open.entry(name.into()).or_insert_with(|| start.clone())
                        }
                    };
                    if !case.is_stuck {
                        let is_taken = self.step(Some(name), case, &Step { activity, line })?;
                        *(if is_taken { &mut steps } else { &mut stuck }) += 1;
                    }
                }
                (Entry::CaseEnds, Some(name)) => cases += u64::from(open.remove(name).is_none()),
                (Entry::End, _) => break,
            }
        }
        if steps + only.steps + stuck == 0 && !only.is_stuck {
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
            properties.push((verdict, *has_shield));
        }
        Ok(Case { markings, steps: 0, is_stuck: false, properties: properties.into() })
    }

    /// Whether the case can take the step.
    fn step(&mut self, name: Option<&str>, case: &mut Case, step: &Step) -> Result<bool> {
        let position = Some(Position { number: case.steps.saturating_add(1), step });
        if let Err(is_sure) = self.fitting.advance(&mut case.markings, &step.activity) {
            let event = match step.activity.instances[..] {
                _ if !is_sure => Event::Undecided,
                [only] if self.fitting.is_plain(&case.markings) => {
                    Event::NotAllowed((self.explain)(only, case.markings.first()))
                }
                _ => Event::NotAllowed(Obstacle::NoneFits),
            };
            case.is_stuck = true;
            return self.tell(name, position, &event).map(|()| false);
        }
        case.steps = case.steps.saturating_add(1);
        for (Followed { id, solution, .. }, (last, may_refuse)) in
            self.followed.iter().zip(&mut case.properties)
        {
            let verdict = case.markings.agreed(|marking| solution.verdict(marking));
            let is_unsafe =
                || case.markings.agreed(|marking| Some(solution.verdict(marking) != Some(true)));
            let net = self.printer.model.net();
            let is_refusable =
                !step.activity.instances.iter().any(|&each| net.is_uncontrollable(each));
            if *may_refuse && verdict != Some(true) && is_refusable && is_unsafe() == Some(true) {
                *may_refuse = false;
                self.tell(name, position, &Event::Refused { id })?;
            }
            if std::mem::replace(last, verdict) != verdict {
                self.tell(name, position, &Event::Verdict { id, verdict })?;
            }
        }
        Ok(true)
    }

    fn end(&self, name: Option<&str>, case: &Case) -> Result<()> {
        let (marking, others) = (case.markings.first(), case.markings.len() - 1);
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
            Event::Refused { .. } | Event::NotAllowed(_) | Event::Claim { holds: false, .. } => {
                Status::Refuted
            }
            Event::Verdict { verdict: None, .. } | Event::Undecided => Status::Open,
            _ => Status::Done,
        });
        self.printer.print(name, position, event)
    }
}
