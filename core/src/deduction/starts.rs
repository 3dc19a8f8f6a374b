//! The markings that a proof starts from: one, or all that meet a condition.

use super::Deduction;
use crate::budget::Metered;
use crate::formula::{Node, Term};
use crate::id::PlaceId;

/// The markings that meet `condition`, and differ from `least` only by more tokens in `varied`.
#[derive(Clone, Copy)]
pub(crate) struct Starts<'a> {
    pub(crate) least: &'a [u32],
    /// In order.
    pub(crate) varied: &'a [PlaceId],
    pub(crate) condition: Term,
}

impl<'a> Starts<'a> {
    pub(super) fn one(marking: &'a [u32]) -> Self {
        Self { least: marking, varied: &[], condition: Term::TRUE }
    }

    /// Only a proof for one marking has a reason.
    pub(super) fn is_one(&self) -> bool {
        self.varied.is_empty()
    }

    /// Whether the state equation has a variable for the start of `place`. For one marking that is
    /// a parameter, and for several an unknown.
    pub(super) fn has_variable(&self, place: PlaceId) -> bool {
        self.is_one() || self.varied.binary_search(&place).is_ok()
    }
}

impl Deduction<'_> {
    /// Whether `term` is proved in all of `starts`, where some place varies. If not,
    /// [`Self::suspect`] may have one in which it fails.
    ///
    /// These are the rules of [`Self::prove`] that need no run.
    pub(crate) fn prove_throughout(&mut self, term: Term, starts: Starts) -> Metered<bool> {
        self.meter.spend(2)?;
        let negated = term.is_negated();
        let proved = match self.terms[term].clone() {
            Node::And(parts) if !negated => {
                for part in parts {
                    if !self.prove_throughout(part, starts)? {
                        return Ok(false);
                    }
                }
                return Ok(true);
            }
            Node::Until { goal, .. } if negated => self.always(!goal, starts)?,
            Node::Until { hold: Term::TRUE, goal } => self.always_possible(goal, starts)?,
            Node::Release { release, hold } if negated => self.ends_in(!release, !hold, starts)?,
            Node::Release { hold, .. } => self.always(hold, starts)?,
            _ => None,
        };
        Ok(proved.is_some())
    }
}
