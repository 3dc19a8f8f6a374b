//! How long a formula stays true while the marking moves along a line.
//!
//! A *drift* is what some firings add to each place. A *repetition bound* is a number of times that the
//! drift can be added, with something staying as it is.

use crate::budget::Metered;
use crate::check::engines::explicit::Explorer;
use crate::check::engines::explicit::direction::Aim;
use crate::formula::{Comparison, Node, Term};
use crate::id::TransitionId;

pub(super) type Repetitions = u64;

pub(super) const FOR_EVER: Repetitions = u64::MAX;

/// The repetition bound of the sign of `margin`, to which each drift adds `change`. Zero counts as positive.
fn sign_bound(margin: i128, change: i128) -> Repetitions {
    let (room, loss) = if margin >= 0 { (margin, -change) } else { (-margin - 1, change) };
    if loss > 0 {
        u64::try_from(room / loss).unwrap_or(FOR_EVER).min(FOR_EVER - 1)
    } else {
        FOR_EVER
    }
}

/// The repetition bound of a comparison's value.
pub(super) fn comparison_bound(
    comparison: &Comparison,
    marking: &[u32],
    drift: &[i64],
) -> Repetitions {
    let terms = comparison.terms.iter();
    let change: i128 =
        terms.map(|&(p, weight)| i128::from(weight) * i128::from(drift[p.index()])).sum();
    sign_bound(comparison.bound - comparison.value(marking), -change)
}

impl Explorer<'_> {
    /// The repetition bound of whether a transition is enabled.
    pub(super) fn guard_bound(&mut self, transition: TransitionId, drift: &[i64]) -> Repetitions {
        let cursor = &mut self.work.cursor;
        let (mut all_met, mut some_unmet) = (FOR_EVER, None);
        let conditions = cursor.wiring.conditions(transition);
        for condition in conditions {
            let (margin, change) =
                (condition.margin(cursor.marking()), drift[condition.needs.place().index()]);
            let change = if condition.needs.is_up() { change } else { -change };
            let bound = sign_bound(margin.into(), change.into());
            all_met = all_met.min(bound);
            if margin < 0 {
                some_unmet = some_unmet.max(Some(bound));
            }
        }
        cursor.touch(2 + 3 * conditions.len());
        some_unmet.unwrap_or(all_met)
    }

    /// If `term` is seen to be true here without runs or searches, a repetition bound of that.
    pub(super) fn repetition_bound(
        &mut self,
        term: Term,
        drift: &[i64],
    ) -> Metered<Option<Repetitions>> {
        let terms = self.context.terms;
        if self.local_value(term) == Some(false) {
            return Ok(None);
        }
        self.work.cursor.touch(8);
        self.pay()?;
        let mut by_oracle = None;
        for oracle in self.context.oracles.iter().filter(|o| terms.depth(term) > 0 && o.knows(term))
        {
            by_oracle =
                by_oracle.max(oracle.repetition_bound(term, self.work.cursor.marking(), drift));
        }
        if by_oracle > Some(0) {
            return Ok(by_oracle);
        }
        let negated = term.is_negated();
        let by_operands = match (Aim::of(terms, term), &terms[term]) {
            (Aim::All(parts), _) => self.bound_of_all(parts.iter(), drift)?,
            (Aim::Any(parts), _) => {
                let mut longest = None;
                for part in parts.iter() {
                    longest = longest.max(self.repetition_bound(part, drift)?);
                }
                longest
            }
            (_, Node::True) => Some(FOR_EVER),
            (_, Node::Atom(atom)) => {
                self.work.cursor.touch(2 * atom.terms.len());
                Some(comparison_bound(atom, self.work.cursor.marking(), drift))
            }
            (_, Node::Remainder(atom)) => {
                let change =
                    atom.terms.iter().map(|&(p, w)| i128::from(w) * i128::from(drift[p.index()]));
                Some(if change.sum::<i128>() % i128::from(atom.modulus) == 0 {
                    FOR_EVER
                } else {
                    0
                })
            }
            (_, &Node::Next(operand)) => {
                self.bound_of_next(operand.negate_if(negated), negated, drift)?
            }
            // Both operators are as `last` if that ends the run, or if `first` is as `last` too.
            (
                _,
                &Node::Until { hold: first, goal: last }
                | &Node::Release { release: first, hold: last },
            ) => {
                let needs_both = matches!(terms[term], Node::Release { .. }) != negated;
                let enough = [last, first].into_iter().take(1 + usize::from(needs_both));
                self.bound_of_all(enough.map(|operand| operand.negate_if(negated)), drift)?
            }
            _ => None,
        };
        Ok(by_operands.max(by_oracle))
    }

    fn bound_of_all(
        &mut self,
        terms: impl Iterator<Item = Term>,
        drift: &[i64],
    ) -> Metered<Option<Repetitions>> {
        let mut shortest = FOR_EVER;
        for term in terms {
            let Some(bound) = self.repetition_bound(term, drift)? else { return Ok(None) };
            shortest = shortest.min(bound);
        }
        Ok(Some(shortest))
    }

    /// The repetition bound of `term` after `every` firing, or after one.
    fn bound_of_next(
        &mut self,
        term: Term,
        every: bool,
        drift: &[i64],
    ) -> Metered<Option<Repetitions>> {
        let (count, mut shortest) = (self.work.cursor.wiring.transitions.len(), FOR_EVER);
        let first = self.work.random.usize(..=count);
        for at in (first..count).chain(0..first) {
            let transition = self.work.cursor.wiring.transitions[at];
            let after = if !self.work.cursor.is_enabled(transition) {
                every.then_some(FOR_EVER)
            } else if self.work.cursor.fire(transition).is_ok() {
                let after = self.repetition_bound(term, drift);
                self.work.cursor.undo(transition);
                after?
            } else {
                None
            };
            match (after.map(|after| after.min(self.guard_bound(transition, drift))), every) {
                (Some(bound), true) => shortest = shortest.min(bound),
                (None, false) => {}
                (decided, _) => return Ok(decided),
            }
        }
        Ok(every.then_some(shortest))
    }
}
