//! Proofs by example: one run for each `E`, and an oracle or a small search for each `A`. Failing
//! to find a proof says nothing.

use alloc::vec::Vec;

use super::cursor::MarkingId;
use super::direction::Aim;
use super::table::Status;
use super::{Context, Explorer, PathGoal, Purpose};
use crate::budget::Metered;
use crate::formula::{Node, Operators, Term};
use crate::structure::{StateEquation, may_fire, recurrent};

/// Setting the state equation up and solving it once takes at least as long as this many plans.
const EQUATION_IN_PLANS: u64 = 16;

/// The operators whose proofs are kept.
const REMEMBERED: Operators = Operators::CTL.with(Operators::AUTOMATA);

impl Explorer<'_> {
    /// Tries to prove `term` here, with about `steps` for each operator that needs runs or a search.
    #[inline]
    pub(crate) fn prove(&mut self, term: Term, steps: u64) -> Metered<bool> {
        self.local_value(term).map_or_else(|| self.prove_on(term, steps), Ok)
    }

    fn prove_on(&mut self, term: Term, steps: u64) -> Metered<bool> {
        let terms = self.context.terms;
        self.work.cursor.touch(8);
        self.pay()?;
        match Aim::of(terms, term) {
            Aim::All(parts) => self.prove_all(&parts.iter().collect::<Vec<_>>(), steps),
            Aim::Any(parts) => {
                for part in self.shuffled(parts.iter()) {
                    if self.prove(part, steps)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            // Numbering the marking costs more than some steps ahead do.
            _ if !terms.has_fixpoint(term) || !terms.uses_only(term, REMEMBERED) => {
                self.prove_operator(term, steps)
            }
            _ => {
                if let Some(value) = self.recall(term) {
                    return Ok(value);
                }
                let is_proved = self.prove_operator(term, steps)?;
                if is_proved {
                    self.memorise(term);
                }
                Ok(is_proved)
            }
        }
    }

    fn prove_operator(&mut self, term: Term, steps: u64) -> Metered<bool> {
        let Context { terms, meter, .. } = self.context;
        match (&terms[term], PathGoal::of(terms, term)) {
            // `AX f` is proved if no successor is left without a proof of `f`.
            (&Node::Next(operand), _) => {
                let every = term.is_negated();
                let test = |explorer: &mut Self| {
                    Ok(explorer.prove(operand.negate_if(every), steps)? != every)
                };
                let found = meter.attempt(u64::MAX, || self.some_successor(operand, test))?;
                Ok(found == Some(!every))
            }
            (_, Some(path_goal)) if path_goal.term == term => {
                self.prove_path_goal(&path_goal, steps)
            }
            (_, Some(path_goal)) => self.refute_path_goal(&path_goal, steps),
            (Node::Accepted(automaton), _) if !term.is_negated() => Ok(meter
                .attempt(steps, || self.walk_product(automaton, false))?
                .flatten()
                .is_some()),
            _ => Ok(meter.attempt(steps, || self.search(term))? == Some(true)),
        }
    }

    /// The number of this marking, while there is room for more.
    fn spare_id(&mut self) -> Option<MarkingId> {
        self.may_grow(0).and_then(|()| self.work.cursor.id()).ok()
    }

    /// The value that a proof or a search has found here for an `EX`, `EU` or `EG`, or its negation.
    pub(super) fn recall(&mut self, term: Term) -> Option<bool> {
        let here = self.spare_id()?;
        match self.work.table.get(term.positive(), here) {
            Status::Known(value) => Some(value != term.is_negated()),
            _ => None,
        }
    }

    /// Notes that such a term is true here.
    pub(super) fn memorise(&mut self, term: Term) {
        if let Some(here) = self.spare_id() {
            self.work.table.set(term.positive(), here, Status::Known(!term.is_negated()));
        }
    }

    /// The terms in a random order, so that no hard one is always in the way.
    fn shuffled(&mut self, terms: impl Iterator<Item = Term>) -> Vec<Term> {
        let mut terms: Vec<_> = terms.collect();
        self.work.random.shuffle(&mut terms);
        self.work.cursor.touch(8 + 2 * terms.len());
        terms
    }

    fn prove_all(&mut self, terms: &[Term], steps: u64) -> Metered<bool> {
        if terms.iter().any(|&term| self.local_value(term) == Some(false)) {
            return Ok(false);
        }
        for term in self.shuffled(terms.iter().copied()) {
            if !self.prove(term, steps)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn prove_path_goal(&mut self, path_goal: &PathGoal, steps: u64) -> Metered<bool> {
        let witness =
            self.context.meter.attempt(steps, || self.walk(path_goal, Purpose::Verdict, &[]))?;
        Ok(witness.flatten().is_some())
    }

    fn refute_path_goal(&mut self, path_goal: &PathGoal, steps: u64) -> Metered<bool> {
        let Context { terms, meter, .. } = self.context;
        // A run that cannot take its first step, and is no witness as it stands.
        let stuck: &[Term] = if path_goal.endless {
            &[!path_goal.hold]
        } else {
            &[!path_goal.goal, !path_goal.hold]
        };
        if terms.depth(path_goal.term) > 1 && self.prove_all(stuck, steps / 2)? {
            return Ok(true);
        }
        if let Some(found) = meter.attempt(steps / 2, || self.search(path_goal.term))? {
            return Ok(!found);
        }
        if !path_goal.endless
            && steps >= 2 * self.steps_to_plan()
            && self.plan(path_goal.goal, 0).is_none()
        {
            return Ok(true);
        }
        let may_finish = steps >= EQUATION_IN_PLANS * self.steps_to_plan();
        Ok(may_finish
            && meter.attempt(steps / 2, || self.equation_rules_out(path_goal))? == Some(true))
    }

    /// Whether the state equation from here shows that a path goal has no witness.
    fn equation_rules_out(&self, path_goal: &PathGoal) -> Metered<bool> {
        let Context { net, terms, meter, .. } = self.context;
        let marking = self.work.cursor.marking();
        let transitions = may_fire(net, marking, meter)?;
        let Some(mut equation) = StateEquation::new(net, &transitions, marking, meter)? else {
            return Ok(false);
        };
        let mut never = |all: &[Term]| equation.refutes(terms, all, u64::MAX, meter);
        if path_goal.endless {
            Ok(recurrent(net, &transitions, u64::MAX, meter)?.is_empty()
                && never(&[path_goal.hold, path_goal.goal])?
                && never(&[path_goal.hold, Term::DEADLOCK])?)
        } else {
            never(&[path_goal.goal])
        }
    }
}
