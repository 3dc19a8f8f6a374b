//! Subformulas that have one value in all that the open markings reach.

use alloc::vec::Vec;

use super::ending::by_the_end;
use super::inquiry::Inquiry;
use super::probe::stays_away;
use crate::budget::{Meter, Metered};
use crate::formula::{Node, Term, Terms};
use crate::hash::HashSet;
use crate::structure::{Start, Structure};

/// The state equation tries the same terms again after so many turns, with more steps.
const TURNS_A_TRY: u32 = 4;

#[derive(Default)]
pub(super) struct Constants {
    /// The terms that the state equation has not proved constant, and its turns so far.
    varying: HashSet<Term>,
    turns: u32,
    /// The goals that the checker cannot rule out from this start.
    reached: HashSet<Term>,
    start: Option<Start>,
}

impl Constants {
    /// Asks the state equation about each subformula, for at most `steps`.
    pub(super) fn by_equation(
        &mut self,
        inquiry: &mut Inquiry,
        structure: &mut Structure,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let has_fixed = inquiry.question.varied.len() < inquiry.start.len();
        let always_ends = structure.recurrent.is_empty();
        self.turns += 1;
        if self.turns.is_multiple_of(TURNS_A_TRY) {
            self.varying.clear();
        }
        while let Some(term) =
            inquiry.terms.below(inquiry.root).into_iter().find(|term| !self.varying.contains(term))
        {
            let mut constant = |terms: &Terms, term: Term| match term.as_constant() {
                None if has_fixed => structure.constant(terms, term, steps, meter),
                value => Ok(value),
            };
            let mut claim = constant(&inquiry.terms, term)?.map(|value| term.negate_if(!value));
            if always_ends
                && let Some((ended, needed)) = by_the_end(&mut inquiry.terms, term, meter)?
            {
                let is_met = inquiry.terms.or([!Term::DEADLOCK, needed]);
                if constant(&inquiry.terms, is_met)? == Some(true) {
                    claim = Some(ended);
                }
            }
            if let Some(claim) = claim.filter(|&claim| claim != Term::TRUE) {
                inquiry.learn_constant(claim, meter)?;
            }
            self.varying.insert(term);
        }
        Ok(())
    }

    /// Asks the checker whether any open marking can reach each goal of the formula. What none
    /// reaches is false in each marking on their runs.
    pub(super) fn by_checker(
        &mut self,
        inquiry: &mut Inquiry,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let start = inquiry.start_of_runs();
        if self.start.replace(start.clone()).as_ref() != Some(&start) {
            self.reached.clear();
        }
        let mut goals = Vec::new();
        for term in inquiry.terms.below(inquiry.root) {
            match inquiry.terms[term] {
                Node::Until { goal, .. } => goals.push(goal),
                Node::Release { hold, .. } => goals.push(!hold),
                _ => {}
            }
        }
        goals.retain(|&goal| !inquiry.terms.has_fixpoint(goal) && !self.reached.contains(&goal));
        for &goal in &goals {
            match stays_away(inquiry, goal, (&start, steps / goals.len() as u64), meter)? {
                Some(true) => inquiry.learn_constant(!goal, meter)?,
                Some(false) => _ = self.reached.insert(goal),
                None => {}
            }
        }
        Ok(())
    }
}
