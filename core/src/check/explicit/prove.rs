//! Proofs by example: one run for each `E`, and an oracle or a small search for each `A`. Failing
//! to find a proof says nothing.

use alloc::vec::Vec;

use super::cursor::MarkingId;
use super::direction::Aim;
use super::table::Status;
use super::{Explorer, Givens, Purpose, Quest};
use crate::budget::Metered;
use crate::formula::{Node, Operators, Term};
use crate::structure::{StateEquation, may_fire, recurrent};

/// Setting the state equation up and solving it once takes at least as long as this many plans.
const EQUATION_IN_PLANS: u64 = 16;

impl Explorer<'_> {
    /// Tries to prove `term` here, with about `steps` for each operator that needs runs or a search.
    #[inline]
    pub(in crate::check) fn prove(&mut self, term: Term, steps: u64) -> Metered<bool> {
        self.glance(term).map_or_else(|| self.prove_on(term, steps), Ok)
    }

    fn prove_on(&mut self, term: Term, steps: u64) -> Metered<bool> {
        let terms = self.givens.terms;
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
            _ if !terms.has_fixpoint(term) || !terms.uses_only(term, Operators::CTL) => {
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
        let Givens { terms, meter, .. } = self.givens;
        match (&terms[term], Quest::of(terms, term)) {
            // `AX f` is proved if no successor is left without a proof of `f`.
            (&Node::Next(operand), _) => {
                let every = term.is_negated();
                let test = |explorer: &mut Self| {
                    Ok(explorer.prove(operand.negate_if(every), steps)? != every)
                };
                let found = meter.attempt(u64::MAX, || self.some_successor(operand, test))?;
                Ok(found == Some(!every))
            }
            (_, Some(quest)) if quest.term == term => self.prove_quest(&quest, steps),
            (_, Some(quest)) => self.refute_quest(&quest, steps),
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
        if terms.iter().any(|&term| self.glance(term) == Some(false)) {
            return Ok(false);
        }
        for term in self.shuffled(terms.iter().copied()) {
            if !self.prove(term, steps)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn prove_quest(&mut self, quest: &Quest, steps: u64) -> Metered<bool> {
        let witness =
            self.givens.meter.attempt(steps, || self.walk(quest, Purpose::Verdict, &[]))?;
        Ok(witness.flatten().is_some())
    }

    fn refute_quest(&mut self, quest: &Quest, steps: u64) -> Metered<bool> {
        let Givens { terms, meter, .. } = self.givens;
        // A run that cannot take its first step, and is no witness as it stands.
        let stuck: &[Term] =
            if quest.endless { &[!quest.hold] } else { &[!quest.goal, !quest.hold] };
        if terms.depth(quest.term) > 1 && self.prove_all(stuck, steps / 2)? {
            return Ok(true);
        }
        if let Some(found) = meter.attempt(steps / 2, || self.search(quest.term))? {
            return Ok(!found);
        }
        if !quest.endless && steps >= 2 * self.steps_to_plan() && self.plan(quest.goal, 0).is_none()
        {
            return Ok(true);
        }
        let may_finish = steps >= EQUATION_IN_PLANS * self.steps_to_plan();
        Ok(may_finish && meter.attempt(steps / 2, || self.equation_rules_out(quest))? == Some(true))
    }

    /// Whether the state equation from here shows that a quest has no witness.
    fn equation_rules_out(&self, quest: &Quest) -> Metered<bool> {
        let Givens { net, terms, meter, .. } = self.givens;
        let marking = self.work.cursor.marking();
        let transitions = may_fire(net, marking, meter)?;
        let Some(mut equation) = StateEquation::new(net, &transitions, marking, meter)? else {
            return Ok(false);
        };
        let mut never = |all: &[Term]| equation.refutes(terms, all, u64::MAX, meter);
        if quest.endless {
            Ok(recurrent(net, &transitions, u64::MAX, meter)?.is_empty()
                && never(&[quest.hold, quest.goal])?
                && never(&[quest.hold, Term::DEADLOCK])?)
        } else {
            never(&[quest.goal])
        }
    }
}
