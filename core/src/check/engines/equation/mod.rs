//! The engine that proves, by the state equation, that a goal is out of reach or that a subformula
//! is constant: which terms it asks about, and in what order.

#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::shared::Facts;
use crate::formula::{Node, Term, Terms};
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::structure::{Rigour, StateEquation};

pub(crate) const RIGOURS: [Rigour; 3] = [Rigour::Fractions, Rigour::Cuts, Rigour::LastFiring];

/// A hint that no run could follow in this many turns is most likely no run.
const HINT_TURNS: u32 = 3;

/// The firings of a solution for a question's goal.
pub(crate) struct Hint {
    pub(crate) question: Term,
    pub(crate) firings: Vec<(TransitionId, u64)>,
    /// For how many more turns it is followed.
    pub(crate) turns: u32,
}

/// One turn's tries.
pub(crate) struct Trial<'a> {
    pub(crate) equation: &'a mut StateEquation,
    pub(crate) hint: &'a mut Option<Hint>,
    pub(crate) solved: &'a mut HashMap<Term, Rigour>,
    /// Whether a try was cut short.
    pub(crate) is_unfinished: bool,
    pub(crate) meter: &'a Meter<'a>,
}

impl Trial<'_> {
    fn refutes(&mut self, terms: &Terms, claim: Term, rigour: Rigour) -> Metered<bool> {
        if self.solved.get(&claim) >= Some(&rigour) {
            return Ok(false);
        }
        let is_refuted = self.equation.refutes_with(rigour, terms, &[claim], self.meter)?;
        if !is_refuted {
            self.solved.insert(claim, rigour);
        }
        Ok(is_refuted)
    }

    /// Tries the goals of the outermost `EF` and `EU`, any of which may decide the formula. Says
    /// whether all are tried: a new hint ends the turn, since following it may save the rest.
    pub(crate) fn goals(&mut self, terms: &Terms, root: Term, facts: &mut Facts) -> Metered<bool> {
        let mut questions = terms.questions(root);
        for rigour in RIGOURS {
            for question in core::mem::take(&mut questions) {
                self.meter.spend(1)?;
                let Node::Until { goal, .. } = terms[question] else { continue };
                let is_new = self.solved.get(&goal) < Some(&rigour);
                if self.refutes(terms, goal, rigour)? {
                    facts.always(goal, false);
                    continue;
                }
                questions.push(question);
                if is_new {
                    let firings = self.equation.firings().collect();
                    *self.hint = Some(Hint { question, firings, turns: HINT_TURNS });
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Tries each subformula, operands first, for `steps` each, with more rigour until one proves
    /// constant.
    pub(crate) fn subformulas(
        &mut self,
        terms: &mut Terms,
        root: Term,
        facts: &mut Facts,
        steps: u64,
    ) -> Metered<()> {
        let (meter, known) = (self.meter, facts.count());
        for rigour in RIGOURS {
            facts.rewrite_with(terms, root, meter, |terms, term| {
                for claim in self.equation.doubts(terms, term) {
                    match meter.slice(steps, || self.refutes(terms, claim, rigour))? {
                        Some(true) => return Ok(Some(claim != term)),
                        Some(false) => {}
                        None => self.is_unfinished = true,
                    }
                }
                Ok(None)
            })?;
            if facts.count() > known {
                break;
            }
        }
        Ok(())
    }
}
