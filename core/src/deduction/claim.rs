//! What is claimed of a run, as linear constraints on its start, its firings and its end.

use alloc::vec::Vec;
use core::ops::Range;

use super::{Deduction, Starts};
use crate::budget::{Metered, Unknown};
use crate::formula::{Node, Remainder, Term, weighted_sum};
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

    /// The variables that it makes 0, as none is negative.
    pub(super) fn emptied(&self) -> impl Iterator<Item = usize> {
        let empties = self.constant == 0 && self.terms.iter().all(|term| term.1 < 0);
        self.terms.iter().take_while(move |_| empties).map(|term| term.0)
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

/// The marking of a run that a claim speaks of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    Start,
    End,
}

/// The variables, in order: how far each place starts from its least count, how often each
/// transition fires, a quotient for each remainder, and the tokens of each place at the end.
pub(super) struct Variables<'a> {
    pub(super) starts: Starts<'a>,
    pub(super) places: usize,
    pub(super) transitions: usize,
    pub(super) remainders: Vec<(Remainder, Moment)>,
}

impl Variables<'_> {
    pub(super) fn fired(&self, transition: TransitionId) -> usize {
        self.places + transition.index()
    }

    /// The firings and the quotients, and the starts unless they are parameters.
    pub(super) fn free(&self) -> Range<usize> {
        let first = if self.starts.is_one() { self.places } else { 0 };
        first..self.places + self.transitions + self.remainders.len()
    }

    pub(super) fn end(&self, place: PlaceId) -> usize {
        self.free().end + place.index()
    }

    /// That a sum of places is not negative.
    pub(super) fn sum(&self, terms: &[(PlaceId, i64)], moment: Moment) -> Metered<Linear> {
        if moment == Moment::End {
            let terms = terms.iter().map(|&(place, weight)| (self.end(place), weight));
            return Ok(Linear { terms: terms.collect(), constant: 0 });
        }
        let varying = terms.iter().filter(|term| self.starts.has_variable(term.0));
        Ok(Linear {
            terms: varying.map(|&(place, weight)| (place.index(), weight)).collect(),
            constant: small(weighted_sum(terms, self.starts.least))?,
        })
    }

    /// What the sum of one of the remainders leaves.
    pub(super) fn left(&self, remainder: &Remainder, moment: Moment) -> Metered<Linear> {
        let others = self.remainders.iter().take_while(|it| (&it.0, it.1) != (remainder, moment));
        let quotient = self.places + self.transitions + others.count();
        let terms = remainder.terms.iter().map(|&(place, weight)| (place, weight.into()));
        let mut left = self.sum(&Vec::from_iter(terms), moment)?;
        left.terms.push((quotient, -i64::from(remainder.modulus)));
        Ok(left)
    }
}

/// A number that leaves room for a few additions.
pub(super) fn small(number: i128) -> Metered<i64> {
    if number.unsigned_abs() < 1 << 48 { Ok(number as i64) } else { Err(Unknown::Overflow) }
}

impl Deduction<'_> {
    /// A claim that a marking of a run meets if it satisfies `term`. Of a temporal operator it keeps
    /// only what that asks of the first marking. The marking is known to satisfy `facts`, in order.
    pub(super) fn claim(
        &mut self,
        term: Term,
        (moment, facts): (Moment, &[Term]),
        variables: &Variables,
    ) -> Metered<Claim> {
        self.meter.spend(4)?;
        self.meter.fits(self.terms.bytes())?;
        let negated = term.is_negated();
        let weaker = match self.terms[term].clone() {
            Node::True => return Ok(if negated { Claim::Any(Vec::new()) } else { Claim::TRUE }),
            Node::Atom(atom) => {
                let at_most =
                    variables.sum(&atom.terms, moment)?.negated().plus(small(atom.bound)? + 1);
                return Ok(Claim::Linear(if negated { at_most.negated() } else { at_most }));
            }
            Node::Remainder(atom) => {
                let excess = variables.left(&atom, moment)?.plus(-i64::from(atom.remainder));
                let (above, below) = (excess.plus(-1), excess.negated());
                return Ok(if negated {
                    Claim::Any([above, below].map(Claim::Linear).into())
                } else {
                    Claim::All([above.negated(), excess].map(Claim::Linear).into())
                });
            }
            Node::And(parts) if !self.terms.is_highly_shared(term) => {
                let parts =
                    parts.iter().filter(|part| !negated || facts.binary_search(part).is_err());
                let parts = parts
                    .map(|part| self.claim(part.negate_if(negated), (moment, facts), variables));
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
        self.claim(weaker, (moment, facts), variables)
    }
}
