//! The turns of the search backwards from a goal that more tokens never spoil.

#[cfg(test)]
mod tests;

use crate::budget::{Meter, Metered};
use crate::check::engines::cover::{Backward, demands_of};
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::check::shared::Witness;
use crate::formula::{Node, Term, Terms};
use crate::hash::HashSet;

/// A turn is longer by so many steps for each option of the goal. A few laws often rule out
/// thousands of options, while each turn of the other engines must go through them all.
const STEPS_PER_OPTION: u64 = 64;

#[derive(Default)]
pub(crate) struct Cover {
    backward: Option<Backward>,
    /// The question that the search is for.
    question: Option<Term>,
    /// The questions that are not for this engine.
    declined: HashSet<Term>,
}

impl Cover {
    /// A question `EF goal` of `root` that has not been declined, and its goal.
    fn choose(&self, shared: &SharedState, root: Term) -> Option<(Term, Term)> {
        let mut open =
            shared.terms.questions(root).into_iter().filter(|q| !self.declined.contains(q));
        open.find_map(|question| Some((question, goal_of(&shared.terms, question)?)))
    }

    /// Answers or declines a question.
    fn answer(
        &mut self,
        shared: &mut SharedState,
        (question, goal): (Term, Term),
        meter: &Meter,
    ) -> Metered<()> {
        let net = shared.net;
        if self.question != Some(question) {
            let Some(demands) = demands_of(&shared.terms, goal, meter)? else {
                self.declined.insert(question);
                return Ok(());
            };
            match &mut self.backward {
                Some(backward) => backward,
                slot => slot.insert(Backward::new(net, shared.transitions(meter)?, meter)?),
            }
            .aim_at(demands);
            self.question = Some(question);
        }
        let Some(backward) = &mut self.backward else { return Ok(()) };
        let is_covered = backward.run(net, meter)?.is_some();
        self.question = None;
        // Capacities and inhibitor arcs only forbid firings, so without them a "no" still holds.
        let mut arcs = net.transitions().flat_map(|transition| net.arcs(transition));
        if !is_covered {
            shared.facts.always(goal, false);
        } else if arcs.all(|arc| arc.blocked_from.is_none()) {
            shared.facts.initially(question, true);
        }
        self.declined.insert(question);
        Ok(())
    }
}

impl Prover for Cover {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let held = shared.bytes();
        let options =
            |(_, goal): (Term, Term)| shared.terms.conjuncts(!goal).skip(1).count() as u64;
        let extra = STEPS_PER_OPTION * self.choose(shared, turn.root).map_or(0, options);
        let work = || {
            while let Some(chosen) = self.choose(shared, turn.root) {
                let known = shared.facts.count();
                self.answer(shared, chosen, meter)?;
                if shared.facts.count() > known {
                    break;
                }
            }
            Ok(())
        };
        meter.holding(held, || meter.slice(turn.steps + extra, work)).map(drop)
    }

    fn suits(&self, shared: &SharedState, root: Term) -> bool {
        self.choose(shared, root).is_some()
    }

    fn bytes(&self) -> usize {
        self.backward.as_ref().map_or(0, Backward::bytes) + self.declined.allocation_size()
    }
}

/// The goal of `EF goal`, if that has no temporal operator.
fn goal_of(terms: &Terms, question: Term) -> Option<Term> {
    match terms[question] {
        Node::Until { hold: Term::TRUE, goal } if terms.depth(goal) == 0 => Some(goal),
        _ => None,
    }
}

impl SharedState<'_> {
    /// A run for `question` if it is for this engine, and `steps` find one. A capacity or an
    /// inhibitor arc may forbid it, so it must be replayed.
    pub(crate) fn covering_run(
        &mut self,
        question: Term,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Witness>> {
        let Some(goal) = goal_of(&self.terms, question) else { return Ok(None) };
        let (net, held) = (self.net, self.bytes());
        let search = || {
            let Some(demands) = demands_of(&self.terms, goal, meter)? else { return Ok(None) };
            let mut backward = Backward::new(net, self.transitions(meter)?, meter)?;
            backward.aim_at(demands);
            backward.run(net, meter)
        };
        let stem = meter.holding(held, || meter.attempt(steps, search))?.flatten();
        Ok(stem.map(|stem| Witness { stem, ..Witness::default() }))
    }
}
