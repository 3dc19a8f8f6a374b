//! Showing that no run from a marking ends in a goal, by the state equation.
//!
//! The search splits on each disjunction that the present solution breaks. A case ends when the
//! simplex method adds its constraints up to a contradiction. That sum is one in every start that
//! keeps its constant negative, which is the case's reason.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use super::bounds::{Bounds, Forced};
use super::claim::{Claim, Linear, Moment, TOLERANCE, Variables};
use super::simplex::Tableau;
use super::{Deduction, Starts};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Comparison, Node, Term, Terms, weighted_sum};
use crate::id::PlaceId;
use crate::net::Net;

/// The search recurses, and takes about half a KB of stack for each split. It may go so deep, and
/// one more for each place.
const DEEPEST: usize = 200;

pub(super) enum Outcome {
    /// With its reason.
    Refuted(Term),
    Solved(Solution),
}

/// A solution of the state equation, rounded up. It need not be a run.
pub(super) struct Solution {
    /// By transition.
    pub(super) firings: Vec<u32>,
    pub(super) end: Vec<u32>,
}

/// Why a case has no solution.
#[derive(Default)]
pub(super) struct Refutation {
    pub(super) reasons: Vec<Term>,
    /// The depths of the assumptions that it rests on.
    pub(super) uses: BTreeSet<usize>,
}

/// A refutation, or else the values of a solution.
pub(super) type Found = Result<Refutation, Vec<f64>>;

pub(super) struct Search<'a> {
    pub(super) net: &'a Net,
    pub(super) variables: &'a Variables<'a>,
    pub(super) terms: &'a mut Terms,
    /// The constraints of the present case, each with the depth at which it was assumed. They are
    /// the tableau's variables from the first place's end on.
    pub(super) trail: Vec<(Linear, usize)>,
    /// Its disjunctions likewise, and the positions of those that it has split on.
    pub(super) disjunctions: Vec<(&'a [Claim], usize)>,
    pub(super) decided: Vec<usize>,
    /// The cuts and splits on a fraction in the present case.
    pub(super) roundings: usize,
    pub(super) prefers_traps: bool,
    pub(super) meter: &'a Meter<'a>,
}

impl Deduction<'_> {
    pub(super) fn refute(&mut self, goal: Term, starts: Starts) -> Metered<Outcome> {
        if goal == Term::FALSE {
            return Ok(Outcome::Refuted(Term::TRUE));
        }
        let (net, meter, mut remainders) = (self.net, self.meter, Vec::new());
        let claims = [(starts.condition, Moment::Start), (goal, Moment::End)];
        for (claim, moment) in claims {
            for term in self.terms.below(claim) {
                if let Node::Remainder(remainder) = &self.terms[term] {
                    remainders.push((remainder.clone(), moment));
                }
            }
        }
        let (places, transitions) = (net.places().len(), net.transitions().len());
        let variables = &Variables { starts, places, transitions, remainders };
        let bytes = (8 * places).saturating_mul(places + transitions);
        meter.fits(bytes)?;
        meter.spend(bytes / 256 + transitions)?;

        let ends = net.places().map(|place| variables.sum(&[(place, 1)], Moment::Start));
        let mut ends = ends.collect::<Metered<Vec<_>>>()?;
        for transition in net.transitions() {
            for arc in net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
                ends[arc.place.index()].terms.push((variables.fired(transition), arc.effect()));
            }
        }
        for place in net.places() {
            ends.extend(
                net.capacity(place).map(|c| Linear::at_most([variables.end(place)], c.into())),
            );
        }
        for (remainder, moment) in &variables.remainders {
            let left = variables.left(remainder, *moment)?;
            ends.extend([left.plus(-i64::from(remainder.modulus)).negated(), left]);
        }
        let mut all = Vec::from_iter(ends.into_iter().map(Claim::Linear));
        for (claim, moment) in claims {
            let facts = Vec::from_iter(self.terms.conjuncts(claim));
            all.push(self.claim(claim, (moment, &facts), variables)?);
        }
        let (all, trail, disjunctions) = (Claim::All(all), Vec::new(), Vec::new());
        let terms = &mut *self.terms;
        let mut search = Search {
            net,
            variables,
            terms,
            trail,
            disjunctions,
            decided: Vec::new(),
            roundings: 0,
            prefers_traps: self.prefers_traps,
            meter,
        };
        let mut tableau = Tableau::with_parameters(variables.free().start, variables.free().end);
        let found = match search.assume(&mut tableau, &all, 0)? {
            Some(refutation) => Ok(refutation),
            None => search.solve(tableau, 1)?,
        };
        Ok(match found {
            Ok(refutation) => Outcome::Refuted(search.terms.and(refutation.reasons)),
            Err(values) => {
                let count = |variable: usize| libm::ceil(values[variable] - TOLERANCE) as u32;
                let start = (0..places).map(|at| starts.least[at].saturating_add(count(at)));
                self.suspect = Some(start.collect());
                Outcome::Solved(Solution {
                    firings: net.transitions().map(|it| count(variables.fired(it))).collect(),
                    end: net.places().map(|place| count(variables.end(place))).collect(),
                })
            }
        })
    }
}

impl Refutation {
    fn add(&mut self, mut other: Self) {
        self.reasons.append(&mut other.reasons);
        self.uses.append(&mut other.uses);
    }
}

impl<'a> Search<'a> {
    fn assume(
        &mut self,
        tableau: &mut Tableau,
        claim: &'a Claim,
        depth: usize,
    ) -> Metered<Option<Refutation>> {
        match claim {
            Claim::Linear(linear) => self.require(tableau, linear.clone(), depth),
            Claim::All(parts) => parts
                .iter()
                .find_map(|part| self.assume(tableau, part, depth).transpose())
                .transpose(),
            Claim::Any(options) => {
                self.disjunctions.push((options, depth));
                Ok(None)
            }
        }
    }

    fn require(
        &mut self,
        tableau: &mut Tableau,
        linear: Linear,
        depth: usize,
    ) -> Metered<Option<Refutation>> {
        let slack = tableau.express(linear.constant, linear.terms.iter().copied(), self.meter)?;
        self.trail.push((linear, depth));
        if tableau.require(slack, self.meter)? {
            return Ok(None);
        }
        let (constant, parts) = tableau.last_row();
        let (mut terms, mut uses) = (Vec::new(), BTreeSet::from([depth]));
        for (variable, weight) in parts {
            if variable < self.variables.free().start {
                terms.push((PlaceId::new(variable as u32), weight));
            } else if let Some(at) = variable.checked_sub(self.variables.free().end) {
                uses.insert(self.trail[at].1);
            }
        }
        let bound = weighted_sum(&terms, self.variables.starts.least) - i128::from(constant) - 1;
        Ok(Some(Refutation { reasons: vec![self.terms.atom(Comparison { terms, bound })], uses }))
    }

    /// Goes on from a tableau that has a solution.
    pub(super) fn solve(&mut self, tableau: Tableau, depth: usize) -> Metered<Found> {
        self.meter.spend(4 + self.trail.len() / 4 + self.disjunctions.len())?;
        self.meter.fits(2 * depth * tableau.bytes())?;
        if depth > DEEPEST + self.variables.places {
            return Err(Unknown::Memory);
        }
        let (values, bounds) = (tableau.values(), Bounds::of(self));
        if let Some(Forced { empty, mut uses }) = self.forced(&bounds) {
            let mut found = self.solve_with(tableau, Linear::at_most(empty, 0), depth)?;
            if let Ok(refutation) = &mut found
                && refutation.uses.remove(&depth)
            {
                refutation.uses.append(&mut uses);
            }
            return Ok(found);
        }
        let Some(broken) = self.broken_disjunction(&bounds, &values) else {
            return self.cut(tableau, values, depth);
        };
        let (options, assumed) = self.disjunctions[broken];
        self.decided.push(broken);
        let found = self.split(tableau, options, (assumed, depth), |this, tableau, at| {
            this.assume(tableau, &options[at], depth)
        });
        self.decided.pop();
        found
    }

    /// Goes on with one more constraint, which is assumed at `depth`.
    pub(super) fn solve_with(
        &mut self,
        mut tableau: Tableau,
        linear: Linear,
        depth: usize,
    ) -> Metered<Found> {
        match self.require(&mut tableau, linear, depth)? {
            Some(refutation) => Ok(Ok(refutation)),
            None => self.solve(tableau, depth + 1),
        }
    }

    /// Splits on constraints of which every run meets one.
    pub(super) fn split_on(
        &mut self,
        tableau: Tableau,
        options: &[Linear],
        depth: usize,
    ) -> Metered<Found> {
        let claims = Vec::from_iter(options.iter().cloned().map(Claim::Linear));
        self.split(tableau, &claims, (0, depth), |this, tableau, at| {
            this.require(tableau, options[at].clone(), depth)
        })
    }

    /// Refutes each option of a disjunction that was `assumed` at some depth. A later case may take
    /// the earlier options to be false.
    fn split(
        &mut self,
        mut tableau: Tableau,
        options: &[Claim],
        (assumed, depth): (usize, usize),
        assume: impl Fn(&mut Self, &mut Tableau, usize) -> Metered<Option<Refutation>>,
    ) -> Metered<Found> {
        let mut all = Refutation { reasons: Vec::new(), uses: BTreeSet::from([assumed]) };
        let bounds = Bounds::of(self);
        for (at, option) in options.iter().enumerate() {
            if let Some(used) = bounds.rule_out(option) {
                all.uses.insert(used);
                continue;
            }
            self.meter.spend(1 + tableau.bytes() / 512)?;
            let (mut case, before) = (tableau.clone(), (self.trail.len(), self.disjunctions.len()));
            let found = match assume(self, &mut case, at)? {
                Some(refutation) => Ok(refutation),
                None => self.solve(case, depth + 1)?,
            };
            self.trail.truncate(before.0);
            self.disjunctions.truncate(before.1);
            match found {
                Ok(refutation) if refutation.uses.contains(&depth) => all.add(refutation),
                // It refutes the other options too, or is a solution.
                found => return Ok(found),
            }
            if let Claim::Linear(linear) = option
                && at + 1 < options.len()
                && let Some(rest) = self.require(&mut tableau, linear.negated(), depth)?
            {
                all.add(rest);
                break;
            }
        }
        all.uses.remove(&depth);
        Ok(Ok(all))
    }
}
