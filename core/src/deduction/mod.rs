//! Proofs for one marking that hold for many.
//!
//! Each proof comes with its *reason*: a conjunction of comparisons and remainders that the marking
//! meets, and that is all that the proof uses of it. So the formula holds wherever the reason does.
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`simplex`], [`lattice`] | Exact linear algebra, over fractions and over integers |
//! | [`claim`], [`refute`], [`cuts`], [`siphons`] | `AG`: the state equation, with the start as its parameters |
//! | [`stages`] | `AG EF`: where runs can be made to end up |
//! | [`runs`], [`project`] | `EF`: a run whose loops may be repeated any number of times |

mod claim;
mod cuts;
pub(crate) mod lattice;
mod project;
mod refute;
mod runs;
pub(crate) mod simplex;
mod siphons;
mod stages;
#[cfg(test)]
mod tests;

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::formula::{Node, Term, Terms};
use crate::id::TransitionId;
use crate::net::Net;
use crate::structure::recurrent;
use refute::Outcome;
pub(crate) use runs::{FindRun, Run};

/// The reason for a formula, if it was proved.
type Proved = Metered<Option<Term>>;

pub(crate) struct Deduction<'a> {
    pub(crate) net: &'a Net,
    pub(crate) terms: &'a mut Terms,
    /// Without it, `EF` is proved only by stages.
    pub(crate) find_run: Option<FindRun>,
    /// Whether stages are tried before a run even for a goal without temporal operators. Their
    /// reasons are narrower, but finitely many do where runs take ever new shapes.
    pub(crate) prefers_stages: bool,
    pub(crate) meter: &'a Meter<'a>,
}

impl Deduction<'_> {
    /// Tries to prove `term` in `marking`. The reason speaks of markings within the capacities.
    pub(crate) fn prove(&mut self, term: Term, marking: &[u32]) -> Proved {
        self.meter.spend(2)?;
        self.meter.fits(self.terms.bytes())?;
        let negated = term.is_negated();
        match self.terms[term].clone() {
            Node::True => Ok((!negated).then_some(term)),
            Node::Atom(atom) => Ok((atom.holds(marking) != negated).then_some(term)),
            Node::Remainder(atom) => Ok((atom.holds(marking) != negated).then_some(term)),
            Node::And(parts) => {
                let mut parts = Vec::from_iter(parts.iter().map(|part| part.negate_if(negated)));
                parts.sort_by_key(|&part| self.terms.depth(part));
                let prove = |this: &mut Self, part| this.prove(part, marking);
                if negated { self.any(parts, prove) } else { self.all(parts, prove) }
            }
            Node::Next(operand) if negated => self.all(self.net.transitions(), |this, step| {
                let guard = this.terms.guard(this.net, step, this.meter)?;
                match this.prove(!guard, marking)? {
                    None => this.after_step(step, !operand, marking),
                    disabled => Ok(disabled),
                }
            }),
            Node::Next(operand) => {
                self.any(self.net.transitions(), |this, t| this.after_step(t, operand, marking))
            }
            Node::Until { hold, goal } if negated => {
                let at_once = self.terms.and([!hold, !goal]);
                self.now_or(at_once, marking, |this| this.always(!goal, marking))
            }
            Node::Until { hold, goal } => self.now_or(goal, marking, |this| {
                if hold == Term::TRUE { this.eventually(goal, marking) } else { Ok(None) }
            }),
            Node::Release { release, hold } if negated => self.now_or(!hold, marking, |this| {
                // If every run ends, it is enough that `hold` fails at the end.
                let all = Vec::from_iter(this.net.transitions());
                if release != Term::FALSE || !this.terminates(&all)? {
                    return Ok(None);
                }
                let lasts = this.terms.and([Term::DEADLOCK, hold]);
                this.never(lasts, marking)
            }),
            Node::Release { release, hold } => {
                let at_once = self.terms.and([release, hold]);
                self.now_or(at_once, marking, |this| this.always(hold, marking))
            }
            Node::Control(_) | Node::Accepted(_) => Ok(None),
        }
    }

    fn now_or(
        &mut self,
        term: Term,
        marking: &[u32],
        otherwise: impl FnOnce(&mut Self) -> Proved,
    ) -> Proved {
        self.prove(term, marking)?.map_or_else(|| otherwise(self), |reason| Ok(Some(reason)))
    }

    fn all<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        mut prove: impl FnMut(&mut Self, T) -> Proved,
    ) -> Proved {
        let mut reasons = Vec::new();
        for part in parts {
            let Some(reason) = prove(self, part)? else { return Ok(None) };
            reasons.push(reason);
        }
        Ok(Some(self.terms.and(reasons)))
    }

    fn any<T>(
        &mut self,
        parts: impl IntoIterator<Item = T>,
        mut prove: impl FnMut(&mut Self, T) -> Proved,
    ) -> Proved {
        parts.into_iter().find_map(|part| prove(self, part).transpose()).transpose()
    }

    /// `AG term`, for each of its conjuncts that has a fixpoint, and for the others together.
    fn always(&mut self, term: Term, marking: &[u32]) -> Proved {
        let (mut parts, plain): (Vec<_>, Vec<_>) =
            self.terms.conjuncts(term).partition(|&part| self.terms.has_fixpoint(part));
        parts.insert(0, self.terms.and(plain));
        self.all(parts, |this, part| {
            let mut goals = vec![];
            for option in this.terms.conjuncts(!part).filter(|negation| negation.is_negated()) {
                if let Node::Until { hold: Term::TRUE, goal } = this.terms[option] {
                    goals.push(goal);
                }
            }
            match this.any(goals, |this, goal| this.always_possible(goal, marking))? {
                None => this.never(!part, marking),
                proved => Ok(proved),
            }
        })
    }

    /// `EF goal`.
    fn eventually(&mut self, goal: Term, marking: &[u32]) -> Proved {
        let stages_first = self.prefers_stages || self.terms.has_fixpoint(goal);
        self.any([stages_first, !stages_first], |this, by_stages| {
            if by_stages { this.always_possible(goal, marking) } else { this.by_run(goal, marking) }
        })
    }

    /// `!EF goal`.
    fn never(&mut self, goal: Term, marking: &[u32]) -> Proved {
        Ok(match self.refute(goal, marking)? {
            Outcome::Refuted(reason) => Some(reason),
            Outcome::Solved(_) => None,
        })
    }

    /// Whether it is proved that no run of these transitions is endless, from any marking.
    fn terminates(&self, transitions: &[TransitionId]) -> Metered<bool> {
        Ok(recurrent(self.net, transitions, u64::MAX, self.meter)?.is_empty())
    }
}
