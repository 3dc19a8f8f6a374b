//! `EF goal`, by a run whose loops may be repeated any number of times.
//!
//! A loop changes each place by a constant, so it can be repeated if its first and its last round
//! can be made. That is linear in the start and in the numbers of rounds, and so is the goal's reason
//! at the end. [Projecting](super::project) those numbers away leaves a reason for the start.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use super::claim::small;
use super::project::{Constraint, project};
use super::refute::{Outcome, Solution};
use super::{Deduction, Proved, Starts};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Comparison, Node, Remainder, Term, Terms, weighted_sum};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// Some firings, and how often they are made.
pub(super) type Loop = (Vec<TransitionId>, u64);

/// Loops, and the marking in which they end.
pub(crate) type Run = (Vec<Loop>, Vec<u32>);

/// Finds a run from a net's initial marking to a goal, if there is one.
pub(crate) type FindRun = fn(&Net, &Terms, Term, &Meter) -> Metered<Option<Run>>;

impl Deduction<'_> {
    pub(super) fn by_run(&mut self, goal: Term, start: &[u32]) -> Proved {
        let Some(find_run) = self.find_run else { return Ok(None) };
        // A temporal goal is far easier to find among the dead markings, if one meets it.
        let mut targets = vec![goal];
        if self.prefers_chains && self.terms.has_fixpoint(goal) {
            let when_dead = goal.image(&self.terms.when_dead(goal, self.meter)?);
            targets.insert(0, self.terms.and([Term::DEADLOCK, when_dead]));
        }
        let found = targets.into_iter().find_map(|it| self.run_to(it, start, find_run).transpose());
        let Some((run, end)) = found.transpose()? else { return Ok(None) };
        let siphon = if goal == Term::DEADLOCK { self.fatal_siphon(&end)? } else { None };
        let reason = match siphon {
            Some(siphon) => match self.by_rates(&siphon, &run, start)? {
                None => Some(self.is_lacking(&siphon)),
                proved => return Ok(proved),
            },
            None => self.prove(goal, &end)?,
        };
        let Some(reason) = reason else {
            return Ok(None);
        };
        self.before((&run, false), reason, [start, &end]).map(Some)
    }

    /// `EF AG f`, if every dead marking that is reached meets `f`. A deadlock is then all that it
    /// takes, and that has wider reasons than the state equation gives for `AG f`.
    pub(super) fn by_deadlock(&mut self, goal: Term, start: &[u32]) -> Proved {
        let Node::Until { hold: Term::TRUE, goal: broken } = self.terms[goal] else {
            return Ok(None);
        };
        if !self.prefers_chains || !goal.is_negated() || self.terms.has_fixpoint(broken) {
            return Ok(None);
        }
        let failing = self.terms.and([Term::DEADLOCK, broken]);
        let Some(all_meet) = self.never(failing, Starts::one(start))? else { return Ok(None) };
        Ok(self.by_run(Term::DEADLOCK, start)?.map(|dies| self.terms.and([all_meet, dies])))
    }

    fn run_to(&mut self, goal: Term, start: &[u32], find_run: FindRun) -> Metered<Option<Run>> {
        if self.prefers_chains && !self.terms.has_fixpoint(goal) {
            let Outcome::Solved(solution) = self.refute(goal, Starts::one(start))? else {
                return Ok(None);
            };
            if let Some(run) = self.fired(solution, start)? {
                return Ok(Some(run));
            }
        }
        let mut net = self.net.clone();
        net.set_marking(start);
        let Some((run, end)) = find_run(&net, self.terms, goal, self.meter)? else {
            return Ok(None);
        };
        Ok(Some((self.reshaped(&run, start)?.unwrap_or(run), end)))
    }

    /// A solution of the state equation as a run, if it can be fired. It has no needless loop, and
    /// is found where a search would be lost.
    fn fired(&self, solution: Solution, start: &[u32]) -> Metered<Option<Run>> {
        let fired = self.net.transitions().zip(solution.firings).filter(|it| it.1 > 0);
        let firings =
            Vec::from_iter(fired.map(|(transition, times)| (vec![transition], times.into())));
        // The solution was rounded, so the end is worked out anew.
        let mut end = Vec::from_iter(start.iter().map(|&count| i128::from(count)));
        for (transitions, times) in &firings {
            for arc in self.net.arcs(transitions[0]) {
                end[arc.place.index()] += i128::from(arc.effect()) * i128::from(*times);
            }
        }
        if !end.into_iter().eq(solution.end.iter().map(|&count| count.into())) {
            return Ok(None);
        }
        Ok(self.reshaped(&firings, start)?.map(|run| (run, solution.end)))
    }

    /// That `step` is enabled, and leads to `goal`.
    pub(super) fn after_step(&mut self, step: TransitionId, goal: Term, start: &[u32]) -> Proved {
        self.meter.spend(1 + start.len() / 16)?;
        let Some(end) = self.net.fire(step, start) else { return Ok(None) };
        let Some(reason) = self.prove(goal, &end)? else { return Ok(None) };
        self.before((&[(vec![step], 1)], true), reason, [start, &end]).map(Some)
    }

    /// A reason for which the loops of `run` lead to `reason`, each in just one round if `is_fixed`.
    fn before(
        &mut self,
        (run, is_fixed): (&[Loop], bool),
        reason: Term,
        [start, end]: [&[u32]; 2],
    ) -> Metered<Term> {
        // The variables are the places at the start, and then the rounds of each loop.
        let (places, width) = (start.len(), start.len() + run.len());
        self.meter.fits((16 * width).saturating_mul(width))?;
        self.meter.spend(width * width / 16)?;
        let mut now = Vec::from_iter((0..places).map(|place| Constraint::of(place, width)));
        let mut all = Vec::new();
        for (rounds, (transitions, _)) in (places..).zip(run) {
            let rounds = &Constraint::of(rounds, width);
            all.push(rounds.clone());
            if is_fixed {
                all.extend([rounds.clone().plus(-1), rounds.negated().plus(1)]);
            }
            for (place, (least, most, effect)) in self.demands(transitions)? {
                let first = now[place.index()].clone();
                now[place.index()].add(effect, rounds)?;
                let last = now[place.index()].clone().plus(-effect);
                let (lowest, highest) = if effect < 0 { (last, first) } else { (first, last) };
                all.extend(least.map(|least| lowest.plus(-least)));
                all.extend(most.map(|most| highest.negated().plus(most)));
            }
        }
        for part in self.terms.conjuncts(reason) {
            let sum = |terms: &[(PlaceId, i64)]| -> Metered<Constraint> {
                let mut sum = Constraint::zero(width);
                terms
                    .iter()
                    .try_for_each(|&(place, weight)| sum.add(weight, &now[place.index()]))?;
                Ok(sum)
            };
            all.push(match &self.terms[part] {
                Node::Atom(it) if part.is_negated() => sum(&it.terms)?.plus(-small(it.bound)? - 1),
                Node::Atom(it) => sum(&it.terms)?.negated().plus(small(it.bound)?),
                // Whether it is negated or not, it keeps its value if the sum leaves the same.
                Node::Remainder(it) => {
                    let terms = Vec::from_iter(it.terms.iter().map(|&(p, w)| (p, i64::from(w))));
                    let left = weighted_sum(&terms, end) % i128::from(it.modulus);
                    Constraint {
                        modulus: Some(it.modulus.into()),
                        ..sum(&terms)?.plus(-left as i64)
                    }
                }
                _ => unreachable!("a reason is a conjunction of comparisons and remainders"),
            });
        }
        let values =
            start.iter().map(|&count| count.into()).chain(run.iter().map(|it| it.1.into()));
        let values = values.map(small).collect::<Metered<_>>()?;
        self.projected(all, values)
    }

    /// A reason that implies a solution of `all`, whose first variables are the places at the start.
    /// The start of the solution `values` meets it.
    pub(super) fn projected(&mut self, all: Vec<Constraint>, values: Vec<i64>) -> Metered<Term> {
        let (places, mut reasons) = (self.net.places().len(), Vec::new());
        for Constraint { weights, constant, modulus } in project(all, values, places, self.meter)? {
            let terms = Vec::from_iter(self.net.places().zip(weights).filter(|term| term.1 != 0));
            reasons.push(
                match modulus.map(|it| u32::try_from(it).ok().and_then(NonZeroU32::new)) {
                    None => self.terms.atom(Comparison::at_least(&terms, (-constant).into())),
                    Some(modulus) => {
                        let (value, modulus) =
                            ((-constant).into(), modulus.ok_or(Unknown::Overflow)?);
                        self.terms.remainder(Remainder::new(terms.into_iter(), value, modulus))
                    }
                },
            );
        }
        Ok(self.terms.and(reasons))
    }

    /// For each place that some firings touch: the least and the most with which they can be made,
    /// and what they add.
    #[expect(clippy::type_complexity)]
    fn demands(
        &self,
        transitions: &[TransitionId],
    ) -> Metered<BTreeMap<PlaceId, (Option<i64>, Option<i64>, i64)>> {
        let mut demands = BTreeMap::<_, (Option<i64>, Option<i64>, i64)>::new();
        for arc in transitions.iter().flat_map(|&transition| self.net.arcs(transition)) {
            self.meter.spend(1)?;
            let (least, most, effect) = demands.entry(arc.place).or_default();
            *least = (*least).max((arc.takes > 0).then(|| i64::from(arc.takes) - *effect));
            let limit = arc.blocked_from.map(|limit| limit as i64 - 1 - *effect);
            *most = most.iter().copied().chain(limit).min();
            *effect = small((*effect + arc.effect()).into())?;
        }
        Ok(demands)
    }
}
