//! Runs that look out for many goals at once, as when each transition must be shown to fire.

use alloc::vec::Vec;

use super::{MOST_DOUBLINGS, Run, SHORTEST_RUN};
use crate::budget::Metered;
use crate::check::engines::explicit::{Explorer, PathGoal};
use crate::formula::Term;
use crate::hash::HashMap;
use crate::id::PlaceId;

/// For each place, the positions of the goals that read it and may not have been met.
type Watchers = HashMap<PlaceId, Vec<usize>>;

impl Explorer<'_> {
    /// Makes runs for about `steps`, and says which of `goals` they met. These are state formulas
    /// within the focus, and false here.
    pub(crate) fn sweep(&mut self, goals: &[Term], steps: u64) -> Metered<Vec<bool>> {
        let (terms, meter) = (self.context.terms, self.context.meter);
        let (mut watchers, mut is_met) = (Watchers::default(), alloc::vec![false; goals.len()]);
        for (index, &goal) in goals.iter().enumerate() {
            for atom in terms.atoms(goal) {
                meter.spend(4 + atom.terms.len())?;
                atom.terms.iter().for_each(|term| watchers.entry(term.0).or_default().push(index));
            }
        }
        let aimless = PathGoal {
            term: Term::FALSE,
            hold: Term::TRUE,
            goal: Term::FALSE,
            endless: false,
            uncontrolled: false,
        };
        let (mut run, shortest) = (Run::new(aimless), SHORTEST_RUN + goals.len() as u64);
        meter.slice(steps, || {
            for attempt in 1u64.. {
                let steps =
                    shortest.saturating_mul(1 << attempt.trailing_zeros().min(MOST_DOUBLINGS));
                let roam = |explorer: &mut Self| {
                    explorer.roam(&mut run, goals, &mut watchers, &mut is_met)
                };
                meter.attempt(steps, || self.and_back(roam))?;
                meter.spend(1 + goals.len() / 256)?;
                if is_met.iter().all(|&is_met| is_met) {
                    break;
                }
            }
            Ok(())
        })?;
        Ok(is_met)
    }

    /// One run, until it dies or its steps are spent.
    fn roam(
        &mut self,
        run: &mut Run,
        goals: &[Term],
        watchers: &mut Watchers,
        is_met: &mut [bool],
    ) -> Metered<()> {
        run.policy.until = 0;
        loop {
            self.pay()?;
            if self.context.meter.spent() >= run.policy.until {
                self.change_policy(run);
                if self.work.random.bool() {
                    run.policy.favour_rarest();
                }
            }
            let Some(transition) = self.choose(run) else { return Ok(()) };
            let cursor = &mut self.work.cursor;
            cursor.fire(transition)?;
            cursor.renew(transition);
            self.work.statistics.note_try(transition);
            for arc in self.context.net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
                cursor.touch(4);
                let Some(watching) = watchers.get_mut(&arc.place) else { continue };
                cursor.touch(2 * watching.len());
                watching.retain(|&index| {
                    is_met[index] = is_met[index] || cursor.holds(goals[index]) == Some(true);
                    !is_met[index]
                });
            }
        }
    }
}
