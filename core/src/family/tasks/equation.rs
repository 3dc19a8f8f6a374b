//! Analyses the net, and looks for subformulas that the state equation proves constant.

use alloc::vec::Vec;

use super::task::{Shared, Task};
use crate::budget::{Meter, Metered};
use crate::family::ending::by_the_end;
use crate::family::learner::{Learner, guesses};
use crate::family::progress::Progress;
use crate::family::shape::Shape;
use crate::formula::{Term, Terms};
use crate::hash::HashSet;
use crate::structure::Structure;

/// The same terms are tried again after so many turns, with more steps.
const TURNS_A_TRY: u32 = 4;

/// The analysis of the net cannot be taken up again, so a turn may take this many times its steps.
const LONG_TURN: u64 = 8;

/// One subformula gets a turn's steps divided by this.
const SUBFORMULA_DIVISOR: u64 = 4;

#[derive(Default)]
pub(super) struct Equation {
    /// The terms that it has not proved constant.
    varying: HashSet<Term>,
    turns: u32,
}

impl Task for Equation {
    fn applies(&self, shared: &Shared, progress: &Progress) -> bool {
        // From all markings, all markings are reached.
        let net = progress.question.net;
        shared.shape.is_none()
            || net.places().any(|p| progress.start[p.index()] != (0, net.capacity(p)))
    }

    fn take_turn<'n>(
        &mut self,
        shared: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let work = || {
            let shape = match &mut shared.shape {
                Some(shape) => shape,
                slot => {
                    let shape = slot.insert(Shape::of(progress, meter)?);
                    if progress.question.with_sums {
                        progress.space.ideas = guesses::of_flows(progress, shape);
                    }
                    shape
                }
            };
            if shared.learner.is_none() {
                shared.learner = Learner::new(progress, &shape.structure, meter);
            }
            self.find_constants(progress, &mut shape.structure, steps / SUBFORMULA_DIVISOR, meter)
        };
        meter.slice(steps * LONG_TURN, work).map(drop)
    }
}

impl Equation {
    /// Asks the state equation about each subformula, for at most `steps`.
    fn find_constants(
        &mut self,
        progress: &mut Progress,
        structure: &mut Structure,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let has_fixed = progress.question.varied.len() < progress.start.len();
        let always_ends = structure.recurrent.is_empty();
        self.turns += 1;
        if self.turns.is_multiple_of(TURNS_A_TRY) {
            self.varying.clear();
        }
        let (mut root, mut pending) = (Term::TRUE, Vec::new().into_iter());
        loop {
            if core::mem::replace(&mut root, progress.root) != progress.root {
                pending = progress.terms.below(root).into_iter();
                meter.spend(pending.len() / 8)?;
            }
            let Some(term) = pending.find(|term| !self.varying.contains(term)) else { break };
            let mut constant = |terms: &Terms, term: Term| match term.as_constant() {
                None if has_fixed => structure.constant(terms, term, steps, meter),
                value => Ok(value),
            };
            let mut claim = constant(&progress.terms, term)?.map(|value| term.negate_if(!value));
            if always_ends
                && let Some((ended, needed)) = by_the_end(&mut progress.terms, term, meter)?
            {
                let is_met = progress.terms.or([!Term::DEADLOCK, needed]);
                if constant(&progress.terms, is_met)? == Some(true) {
                    claim = Some(ended);
                }
            }
            if let Some(claim) = claim.filter(|&claim| claim != Term::TRUE) {
                progress.learn_constant(claim, meter)?;
            }
            self.varying.insert(term);
        }
        Ok(())
    }
}
