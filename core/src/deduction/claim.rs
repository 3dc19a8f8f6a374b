//! What is claimed of a run, as linear constraints on its start, its firings and its end.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::Deduction;
use crate::budget::{Metered, Unknown};
use crate::formula::{Node, Remainder, Term};
use crate::id::{PlaceId, TransitionId};

/// Values are rounded only to choose the next step of a proof, never to justify one.
pub(super) const TOLERANCE: f64 = 1e-7;

/// `constant + Σ weight * variable >= 0`, over integers.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Linear {
    pub(super) terms: Vec<(usize, i64)>,
    pub(super) constant: i64,
}

impl Linear {
    pub(super) fn at_least(variables: impl IntoIterator<Item = usize>, least: i64) -> Self {
        Self { terms: variables.into_iter().map(|it| (it, 1)).collect(), constant: -least }
    }

    pub(super) fn at_most(variables: impl IntoIterator<Item = usize>, most: i64) -> Self {
        Self::at_least(variables, most + 1).negated()
    }

    pub(super) fn plus(&self, constant: i64) -> Self {
        Self { terms: self.terms.clone(), constant: self.constant + constant }
    }

    pub(super) fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|&(variable, weight)| (variable, -weight));
        Self { terms: terms.collect(), constant: -self.constant - 1 }
    }

    pub(super) fn value(&self, values: &[f64]) -> f64 {
        let parts = self.terms.iter().map(|&(variable, weight)| weight as f64 * values[variable]);
        self.constant as f64 + parts.sum::<f64>()
    }
}

#[derive(Clone)]
pub(super) enum Claim {
    Linear(Linear),
    All(Vec<Claim>),
    Any(Vec<Claim>),
}

impl Claim {
    const TRUE: Self = Self::All(Vec::new());

    /// Whether it holds, if `holds` says which of its constraints do.
    pub(super) fn is_met(&self, holds: &impl Fn(&Linear) -> bool) -> bool {
        match self {
            Self::Linear(linear) => holds(linear),
            Self::All(parts) => parts.iter().all(|part| part.is_met(holds)),
            Self::Any(parts) => parts.iter().any(|part| part.is_met(holds)),
        }
    }
}

/// The variables, in order: how far each place starts from the marking in hand, how often each
/// transition fires, a quotient for each remainder, and the tokens of each place at the end.
pub(super) struct Variables {
    pub(super) places: usize,
    pub(super) transitions: usize,
    pub(super) remainders: Vec<Remainder>,
}

impl Variables {
    pub(super) fn fired(&self, transition: TransitionId) -> usize {
        self.places + transition.index()
    }

    /// The firings and the quotients.
    pub(super) fn free(&self) -> Range<usize> {
        self.places..self.places + self.transitions + self.remainders.len()
    }

    pub(super) fn end(&self, place: PlaceId) -> usize {
        self.free().end + place.index()
    }

    /// What the sum of one of the remainders leaves at the end.
    pub(super) fn left(&self, remainder: &Remainder) -> Linear {
        let before = self.remainders.iter().take_while(|other| *other != remainder).count();
        let mut terms =
            vec![(self.places + self.transitions + before, -i64::from(remainder.modulus))];
        terms.extend(
            remainder.terms.iter().map(|&(place, weight)| (self.end(place), weight.into())),
        );
        Linear { terms, constant: 0 }
    }
}

/// A number that leaves room for a few additions.
pub(super) fn small(number: i128) -> Metered<i64> {
    if number.unsigned_abs() < 1 << 48 { Ok(number as i64) } else { Err(Unknown::Overflow) }
}

impl Deduction<'_> {
    /// A claim that the end of a run meets if it satisfies `term`. Of a temporal operator it keeps
    /// only what that asks of the first marking.
    pub(super) fn claim(&mut self, term: Term, variables: &Variables) -> Metered<Claim> {
        self.meter.spend(4)?;
        self.meter.fits(self.terms.bytes())?;
        let negated = term.is_negated();
        let weaker = match self.terms[term].clone() {
            Node::True => return Ok(if negated { Claim::Any(Vec::new()) } else { Claim::TRUE }),
            Node::Atom(atom) => {
                let terms = atom.terms.iter().map(|&(p, weight)| (variables.end(p), -weight));
                let at_most = Linear { terms: terms.collect(), constant: small(atom.bound)? };
                let empty = |term: &(usize, i64)| Claim::Linear(Linear::at_most([term.0], 0));
                return Ok(if negated {
                    Claim::Linear(at_most.negated())
                } else if atom.bound == 0 && atom.terms.iter().all(|term| term.1 > 0) {
                    Claim::All(at_most.terms.iter().map(empty).collect())
                } else {
                    Claim::Linear(at_most)
                });
            }
            Node::Remainder(atom) => {
                let excess = variables.left(&atom).plus(-i64::from(atom.remainder));
                let (above, below) = (excess.plus(-1), excess.negated());
                return Ok(if negated {
                    Claim::Any([above, below].map(Claim::Linear).into())
                } else {
                    Claim::All([above.negated(), excess].map(Claim::Linear).into())
                });
            }
            Node::And(parts) if !self.terms.is_highly_shared(term) => {
                let parts = parts.iter().map(|part| self.claim(part.negate_if(negated), variables));
                let parts = parts.collect::<Metered<_>>()?;
                return Ok(if negated { Claim::Any(parts) } else { Claim::All(parts) });
            }
            Node::Next(operand) if !negated || operand == Term::TRUE => {
                self.terms.spell_out(self.net, Term::DEADLOCK.negate_if(!negated), self.meter)?
            }
            Node::Until { goal, .. } if negated => !goal,
            Node::Until { hold, goal } => {
                let goes_on = self.terms.and([hold, !Term::DEADLOCK]);
                self.terms.or([goal, goes_on])
            }
            Node::Release { hold, .. } if !negated => hold,
            _ => return Ok(Claim::TRUE),
        };
        self.claim(weaker, variables)
    }
}
