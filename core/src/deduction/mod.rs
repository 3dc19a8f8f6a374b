//! Proofs for one marking that hold for many.
//!
//! Each proof comes with its *reason*: a conjunction of comparisons and remainders that the marking
//! meets, and that is all that the proof uses of it. So the formula holds wherever the reason does.
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`simplex`], [`lattice`] | Exact linear algebra, over fractions and over integers |
//! | [`claim`], [`refute`], [`bounds`], [`cuts`], [`siphons`] | `AG`: the state equation, with the start as its parameters |
//! | [`stages`] | `AG EF`: where runs can be made to end up |
//! | [`runs`], [`shapes`], [`project`] | `EF`: a run whose loops may be repeated any number of times |
//! | [`deadlock`], [`rates`] | Why a marking is dead, or must come to be |
//! | [`starts`] | The same for many markings at once, with no reason |

mod bounds;
mod claim;
mod cuts;
mod deadlock;
pub(crate) mod lattice;
mod project;
mod rates;
mod refute;
mod runs;
mod shapes;
pub(crate) mod simplex;
mod siphons;
mod stages;
mod starts;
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
pub(crate) use starts::Starts;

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
    /// Whether runs are sought as the exceptions of a family need them: from the state equation, to
    /// a deadlock if one will do, and cut into [chains](shapes) rather than bursts.
    pub(crate) prefers_chains: bool,
    /// Whether the greatest empty trap comes before any other law. Proofs are then far shorter, and
    /// their reasons narrower.
    pub(crate) prefers_traps: bool,
    /// The start of the last solution of the state equation that could not be ruled out.
    pub(crate) suspect: Option<Vec<u32>>,
    meter: &'a Meter<'a>,
}

impl<'a> Deduction<'a> {
    pub(crate) fn new(net: &'a Net, terms: &'a mut Terms, meter: &'a Meter<'a>) -> Self {
        let (prefers_stages, prefers_chains, prefers_traps) = (false, false, true);
        Self {
            net,
            terms,
            find_run: None,
            prefers_stages,
            prefers_chains,
            prefers_traps,
            suspect: None,
            meter,
        }
    }

    /// Tries to prove `term` in `marking`. The reason speaks of markings within the capacities.
    pub(crate) fn prove(&mut self, term: Term, marking: &[u32]) -> Proved {
        self.meter.spend(2)?;
        self.meter.fits(self.terms.bytes())?;
        let (negated, start) = (term.is_negated(), Starts::one(marking));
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
            Node::Next(Term::TRUE) if negated => self.dead(marking),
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
                self.now_or(at_once, marking, |this| this.always(!goal, start))
            }
            Node::Until { hold, goal } => {
                let dies = if hold == Term::TRUE { self.by_deadlock(goal, marking)? } else { None };
                match dies {
                    None => self.now_or(goal, marking, |this| this.until(hold, goal, marking)),
                    proved => Ok(proved),
                }
            }
            Node::Release { release, hold } if negated => {
                self.now_or(!hold, marking, |this| this.ends_in(!release, !hold, start))
            }
            Node::Release { release, hold } => {
                let at_once = self.terms.and([release, hold]);
                self.now_or(at_once, marking, |this| {
                    let end = this.terms.or([release, Term::DEADLOCK]);
                    let end = this.terms.and([end, hold]);
                    match this.always(hold, start)? {
                        None => this.until(hold, end, marking),
                        proved => Ok(proved),
                    }
                })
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
    fn always(&mut self, term: Term, starts: Starts) -> Proved {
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
            if goals.is_empty() {
                return this.never(!part, starts);
            }
            let proved = this.any(goals, |this, goal| this.always_possible(goal, starts))?;
            // The weaker claim is likely to fail at the very start, which says nothing.
            let suspect = this.suspect.take();
            let proved = proved.map_or_else(|| this.never(!part, starts), |it| Ok(Some(it)));
            this.suspect = suspect;
            proved
        })
    }

    /// `E[hold U goal]`. A run to the goal passes only markings that are not dead, and up to the
    /// first that meets it. So it is enough that `hold` holds in all such that are reached.
    fn until(&mut self, hold: Term, goal: Term, marking: &[u32]) -> Proved {
        let on_the_way = self.terms.or([hold, goal, Term::DEADLOCK]);
        let Some(holds) = self.always(on_the_way, Starts::one(marking))? else { return Ok(None) };
        let stages_first =
            self.prefers_stages || (self.terms.has_fixpoint(goal) && !self.prefers_chains);
        let reached =
            self.any([stages_first, !stages_first], |this, by_stages| match by_stages {
                true => this.always_possible(goal, Starts::one(marking)),
                false => this.by_run(goal, marking),
            })?;
        Ok(reached.map(|reached| self.terms.and([holds, reached])))
    }

    /// `A[hold U goal]`. If every run ends, it is enough that the goal holds at the end, and `hold`
    /// wherever the goal does not.
    fn ends_in(&mut self, hold: Term, goal: Term, starts: Starts) -> Proved {
        if !self.terminates(&Vec::from_iter(self.net.transitions()))? {
            return Ok(None);
        }
        let stops = self.terms.or([Term::DEADLOCK, !hold]);
        let stops_too_soon = self.terms.and([stops, !goal]);
        self.never(stops_too_soon, starts)
    }

    /// `!EF goal`.
    fn never(&mut self, goal: Term, starts: Starts) -> Proved {
        Ok(match self.refute(goal, starts)? {
            Outcome::Refuted(reason) => Some(reason),
            Outcome::Solved(_) => None,
        })
    }

    /// Whether it is proved that no run of these transitions is endless, from any marking.
    fn terminates(&self, transitions: &[TransitionId]) -> Metered<bool> {
        Ok(recurrent(self.net, transitions, u64::MAX, self.meter)?.is_empty())
    }
}
