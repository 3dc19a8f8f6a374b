//! What the bounds on single variables say of the disjunctions, with no simplex method.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use super::claim::{Claim, Linear, TOLERANCE};
use super::refute::Search;

/// A bound, and the depth at which it was assumed.
type Bound = (i64, usize);

/// The least and the most of each variable.
pub(super) struct Bounds(Vec<[Bound; 2]>);

/// Variables that are 0, each because a disjunction has no other option left.
pub(super) struct Forced {
    pub(super) empty: BTreeSet<usize>,
    /// The depths of the assumptions from which that follows.
    pub(super) uses: BTreeSet<usize>,
}

impl Bounds {
    pub(super) fn of(search: &Search) -> Self {
        let (first, places) = (search.variables.free().end, search.variables.places);
        let mut bounds = vec![[(0, 0), (i64::MAX, 0)]; first + search.trail.len()];
        // A parameter counts from the start in hand, and another start may lie below.
        bounds[..search.variables.free().start].iter_mut().for_each(|it| it[0].0 = i64::MIN);
        // The first constraints define the places' ends.
        for (linear, depth) in &search.trail[places..] {
            match linear.terms[..] {
                [(at, 1)] if -linear.constant > bounds[at][0].0 => {
                    bounds[at][0] = (-linear.constant, *depth)
                }
                [(at, -1)] => bounds[at][1] = bounds[at][1].min((linear.constant, *depth)),
                _ => linear.emptied().for_each(|at| bounds[at][1] = bounds[at][1].min((0, *depth))),
            }
        }
        Self(bounds)
    }

    pub(super) fn of_variable(&self, variable: usize) -> (i64, i64) {
        (self.0[variable][0].0, self.0[variable][1].0)
    }

    /// The depth of a bound that contradicts a conjunction.
    pub(super) fn rule_out(&self, claim: &Claim) -> Option<usize> {
        match claim {
            Claim::Linear(linear) => self.contradict(linear),
            Claim::All(parts) => parts.iter().filter_map(|part| self.rule_out(part)).min(),
            Claim::Any(_) => None,
        }
    }

    fn contradict(&self, linear: &Linear) -> Option<usize> {
        match linear.terms[..] {
            [(at, 1)] if self.0[at][1].0 < -linear.constant => Some(self.0[at][1].1),
            [(at, -1)] if self.0[at][0].0 > linear.constant => Some(self.0[at][0].1),
            _ => None,
        }
    }
}

impl Search<'_> {
    /// One constraint says all of that, where a split would add one for each variable.
    pub(super) fn forced(&self, bounds: &Bounds) -> Option<Forced> {
        let (mut empty, mut uses) = (BTreeSet::new(), BTreeSet::new());
        let ruled_out = |option| bounds.rule_out(option);
        for &(options, assumed) in &self.disjunctions {
            let mut left = options.iter().filter(|option| ruled_out(option).is_none());
            if let (Some(Claim::Linear(only)), None) = (left.next(), left.next())
                && only.emptied().any(|at| bounds.0[at][1].0 > 0)
            {
                empty.extend(only.emptied());
                uses.extend(options.iter().filter_map(ruled_out).chain([assumed]));
            }
        }
        (!empty.is_empty()).then_some(Forced { empty, uses })
    }

    /// Of those that `values` break, the one with the fewest options that no bound rules out.
    pub(super) fn broken_disjunction(&self, bounds: &Bounds, values: &[f64]) -> Option<usize> {
        let is_possible = |linear: &Linear| bounds.contradict(linear).is_none();
        let holds = |linear: &Linear| linear.value(values) > -TOLERANCE;
        let options = |at: usize| self.disjunctions[at].0.iter();
        (0..self.disjunctions.len())
            .filter(|&at| !options(at).any(|it| it.is_met(&holds)) && !self.decided.contains(&at))
            .min_by_key(|&at| options(at).filter(|it| it.is_met(&is_possible)).count())
    }
}
