//! Rules goals out for all values at once, on the net with sources.

use alloc::vec::Vec;

use super::task::{Shared, Task};
use crate::budget::{Meter, Metered};
use crate::family::probe::stays_away;
use crate::family::progress::Progress;
use crate::formula::{Node, Term};
use crate::hash::HashSet;
use crate::structure::Start;

#[derive(Default)]
pub(super) struct Sources {
    /// The goals that the checker cannot rule out from this start.
    reached: HashSet<Term>,
    start: Option<Start>,
}

impl Task for Sources {
    fn applies(&self, _: &Shared, progress: &Progress) -> bool {
        !progress.question.varies_all()
    }

    fn take_turn<'n>(
        &mut self,
        _: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        meter.slice(steps, || self.rule_out_goals(progress, steps, meter)).map(drop)
    }
}

impl Sources {
    /// Asks the checker whether any open marking can reach each goal of the formula. What none
    /// reaches is false in each marking on their runs.
    fn rule_out_goals(
        &mut self,
        progress: &mut Progress,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let start = progress.start_of_runs();
        if self.start.replace(start.clone()).as_ref() != Some(&start) {
            self.reached.clear();
        }
        let mut goals = Vec::new();
        for term in progress.terms.below(progress.root) {
            match progress.terms[term] {
                Node::Until { goal, .. } => goals.push(goal),
                Node::Release { hold, .. } => goals.push(!hold),
                _ => {}
            }
        }
        goals.retain(|&goal| !progress.terms.has_fixpoint(goal) && !self.reached.contains(&goal));
        for &goal in &goals {
            match stays_away(progress, goal, (&start, steps / goals.len() as u64), meter)? {
                Some(true) => progress.learn_constant(!goal, meter)?,
                Some(false) => _ = self.reached.insert(goal),
                None => {}
            }
        }
        Ok(())
    }
}
