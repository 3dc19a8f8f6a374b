//! Solving straight into a [`SymbolicVectorSet`].

use alloc::boxed::Box;
use core::fmt;

use super::all_markings::solve_as;
use super::{Bracket, Solution, lowered};
use crate::budget::{Budget, Meter, Unknown};
use crate::engines::vectors::Vectors;
use crate::formula::Formula;
use crate::net::Net;
use crate::sets::symbolic::SymbolicVectorSet;

impl<const N: usize> SymbolicVectorSet<N> {
    /// Every marking of `net` that satisfies `formula`, or else what is known of them.
    ///
    /// The net may have fewer than `N` places, and the others may then hold any number of tokens.
    ///
    /// ```
    /// use svs_core::{Budget, Formula, Net, SymbolicVectorSet, Unknown, Vector};
    ///
    /// let mut net = Net::builder();
    /// let (p, q) = (net.place("p", 0), net.place("q", 0));
    /// net.transition("pack").takes(p, 2).gives(q, 1);
    /// let (net, budget) = (net.build()?, Budget::unlimited().with_steps(20_000));
    ///
    /// let set = SymbolicVectorSet::<2>::solve(&net, &Formula::ef(q.at_least(3)), &budget)?;
    /// assert!(set.contains(&Vector::new([4, 1])) && !set.contains(&Vector::new([3, 1])));
    ///
    /// // No finite set of vectors holds the markings with `p <= q`.
    /// let open = SymbolicVectorSet::<2>::solve(&net, &p.at_most(q), &budget).unwrap_err();
    /// assert_eq!(open.reason(), Unknown::Steps);
    /// assert!(open.certain().contains(&Vector::new([1, 2])));
    /// assert!(!open.possible().contains(&Vector::new([2, 1])));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn solve(net: &Net, formula: &Formula, budget: &Budget) -> Result<Self, Inexact<N>> {
        let meter = &Meter::new(budget);
        let not_started = |why| Inexact::new(&Solution::nothing_known(net, why));
        let engine = &mut Vectors::new::<N>(net).map_err(not_started)?;
        let (terms, root) = lowered(net, formula, meter).map_err(not_started)?;
        solve_as(engine, net, (&terms, root), meter, Vectors::symbolic)
            .map_err(|open| Inexact::new(&open))
    }
}

/// What [`SymbolicVectorSet::solve`] knows when it has no exact set: a bracket around that.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inexact<const N: usize> {
    bracket: Box<Bracket<SymbolicVectorSet<N>>>,
    reason: Unknown,
}

impl<const N: usize> Inexact<N> {
    fn new(open: &Solution) -> Self {
        // Only a net with too many places has sets that do not convert.
        let certain = open.certain().try_into().unwrap_or_default();
        let possible =
            open.possible().try_into().unwrap_or_else(|_| SymbolicVectorSet::everything());
        let reason = open.unknown().expect("an exact set is no error");
        Self { bracket: Box::new(Bracket { certain, possible }), reason }
    }

    /// Markings that satisfy the formula.
    pub fn certain(&self) -> &SymbolicVectorSet<N> {
        &self.bracket.certain
    }

    /// Markings that may satisfy the formula; no other does.
    pub fn possible(&self) -> &SymbolicVectorSet<N> {
        &self.bracket.possible
    }

    /// Why the work ended.
    pub fn reason(&self) -> Unknown {
        self.reason
    }
}

impl<const N: usize> fmt::Display for Inexact<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the set is not exact: {}", self.reason)
    }
}

impl<const N: usize> core::error::Error for Inexact<N> {}
