//! Following svs's own traces, and checking what each says of its end.

use std::collections::BTreeSet;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use svs_core::{PlaceId, TransitionId};

use super::firing::Round;
use super::{Case, Follower};
use crate::log::{Rounds, Step, Trace};
use crate::report::replay::{Claim, Event};
use crate::status::Status;

impl Follower<'_> {
    /// The `varied` places start as each trace says, and else empty.
    pub fn follow_traces(mut self, traces: &[Trace], varied: &[PlaceId]) -> Result<Status> {
        for trace in traces {
            let name = (traces.len() > 1).then_some(&*trace.id);
            let mut case = self.start(name, self.first_marking(trace, varied)?)?;
            let is_followed = self.rounds(name, &mut case, &trace.steps)?.is_some();
            self.end(name, &case)?;
            if is_followed {
                self.check_ending(name, case, trace)?;
            }
        }
        Ok(self.status)
    }

    fn first_marking(&self, trace: &Trace, varied: &[PlaceId]) -> Result<Vec<u32>> {
        let (model, mut marking) =
            (self.printer.model, self.fitting.net.initial_marking().to_vec());
        if trace.start.is_empty() {
            return Ok(marking);
        }
        let counts = Vec::from_iter(
            varied.iter().map(|&place| (place, 0)).chain(trace.start.iter().copied()),
        );
        counts.iter().for_each(|&(place, count)| marking[place.index()] = count);
        if marking != self.fitting.net.initial_marking() {
            const ADVICE: &str = "the trace starts from another marking; give that with --marking";
            // The formulas were solved, and the net may have been unfolded, for the model's marking.
            ensure!(self.followed.is_empty(), ADVICE);
            let changed = counts.iter().map(|&(place, _)| (place, marking[place.index()]));
            model.clone().change(&Vec::from_iter(changed), &[]).context(ADVICE)?;
        }
        Ok(marking)
    }

    /// The plain transitions that fired; `None` if the case got stuck.
    fn rounds(
        &mut self,
        name: Option<&str>,
        case: &mut Case,
        all: &[Rounds],
    ) -> Result<Option<BTreeSet<TransitionId>>> {
        let mut made = BTreeSet::new();
        for Rounds { activities, times, line } in all {
            let mut left = *times;
            while left > 0 {
                let mut fired = Vec::new();
                for activity in activities {
                    ensure!(
                        activity.instances.len() == 1,
                        "line {line}: `{}` is several transitions",
                        activity.name
                    );
                    fired.extend(
                        self.fitting.enabled(activity.instances[0], case.state.markings.first()),
                    );
                    if !self.step(name, case, &Step { activity: activity.clone(), line: *line })? {
                        return Ok(None);
                    }
                }
                made.extend(&fired);
                // A verdict may change in any round, so with formulas each one is fired.
                let round = Round::new(self.fitting.net, fired);
                let more = match self.followed {
                    [] if left > 1 => {
                        round.repeat(Rc::make_mut(&mut case.state).markings.first_mut(), left - 1)
                    }
                    _ => 0,
                };
                case.steps =
                    case.steps.saturating_add(more.saturating_mul(activities.len() as u64));
                left -= 1 + more;
            }
        }
        Ok(Some(made))
    }

    fn check_ending(&mut self, name: Option<&str>, mut case: Case, trace: &Trace) -> Result<()> {
        let (net, places) = (self.fitting.net, self.printer.model.net().places().len());
        let reached = case.state.markings.first().to_vec();
        if let Some(end) = &trace.end {
            let mut claimed = vec![0; places];
            end.iter().for_each(|&(place, count)| claimed[place.index()] = count);
            if claimed != reached[..places] {
                self.tell(name, None, &Event::Claim { claim: Claim::End, holds: false })?;
            }
        }
        if trace.is_dead {
            let holds = !net.transitions().any(|transition| net.is_enabled(transition, &reached));
            self.tell(name, None, &Event::Claim { claim: Claim::Dead, holds })?;
        }
        if !trace.repeats.is_empty()
            && let Some(fired) = self.rounds(name, &mut case, &trace.repeats)?
        {
            // The same firings can come again if no place has lost tokens, and none that has gained
            // some can block them.
            let now = case.state.markings.first();
            let mut arcs = fired.iter().flat_map(|&transition| net.arcs(transition));
            let holds = (0..places).all(|place| now[place] >= reached[place])
                && arcs.all(|arc| {
                    let place = arc.place.index();
                    place >= places || arc.blocked_from.is_none() || now[place] == reached[place]
                });
            self.tell(name, None, &Event::Claim { claim: Claim::Loop, holds })?;
        }
        Ok(())
    }
}
