//! Place invariants, and the bounds that follow from them.

use alloc::vec::Vec;

use super::flows::{Flow, Flows};
use super::{Start, Structure};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{normalise, weighted_sum};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// A weighted sum of places that has the same total in every reachable marking.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariant {
    terms: Vec<(PlaceId, i64)>,
    total: i128,
}

impl Invariant {
    /// Scales the weights so that they have no common factor and the first is positive.
    pub(super) fn new(mut terms: Vec<(PlaceId, i64)>, start: &[u32]) -> Self {
        normalise(&mut terms);
        Self { total: weighted_sum(&terms, start), terms }
    }

    /// The places in order, with weights other than zero.
    pub fn terms(&self) -> &[(PlaceId, i64)] {
        &self.terms
    }

    /// The weighted sum of their tokens.
    pub fn total(&self) -> i128 {
        self.total
    }

    pub(super) fn bytes(&self) -> usize {
        64 + size_of_val(self.terms())
    }

    pub(crate) fn is_positive(&self) -> bool {
        self.terms.iter().all(|term| term.1 > 0)
    }
}

/// Invariants and bounds of the markings that a net reaches from its initial one.
///
/// ```
/// use svs_core::{Budget, Invariants, Net};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 7), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let invariants = Invariants::of(&net.build()?, &Budget::unlimited())?;
///
/// let first = invariants.iter().next().unwrap();
/// assert_eq!((first.terms(), first.total()), (&[(p, 1), (q, 2)][..], 7));
/// assert_eq!(invariants.bound(q), Some(3));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Invariants {
    list: Vec<Invariant>,
    bounds: Vec<Option<u64>>,
}

impl Invariants {
    /// Finds them. On a large net some may be missed; each one that is found is true.
    pub fn of(net: &Net, budget: &Budget) -> Result<Self, Unknown> {
        Ok(Structure::new(net, Start::of(net), &Meter::new(budget))?.invariants)
    }

    /// The invariants, those with positive weights first. Some may follow from others.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Invariant> + Clone {
        self.list.iter()
    }

    /// A count of tokens that the place never exceeds, if one is known.
    pub fn bound(&self, place: PlaceId) -> Option<u64> {
        self.bounds.get(place.index()).copied().flatten()
    }

    /// Those that flows give, without the state equation's bounds.
    pub(crate) fn find(net: &Net, transitions: &[TransitionId], meter: &Meter) -> Metered<Self> {
        let mut invariants = Self::none(net);
        invariants.add(Flows::default().finish(net, transitions, meter)?, net.initial_marking());
        Ok(invariants)
    }

    /// No invariant, and the capacities as bounds.
    pub(super) fn none(net: &Net) -> Self {
        let bounds = net.places().map(|place| net.capacity(place).map(u64::from)).collect();
        Self { list: Vec::new(), bounds }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.list.iter().map(Invariant::bytes).sum::<usize>() + size_of_val(&self.bounds[..])
    }

    /// Adds the invariants of some flows, and the bounds that they give.
    pub(super) fn add(&mut self, flows: Vec<Flow>, start: &[u32]) {
        for invariant in flows.into_iter().map(|terms| Invariant::new(terms, start)) {
            if invariant.is_positive() {
                for &(place, weight) in &invariant.terms {
                    self.lower(place, invariant.total / i128::from(weight));
                }
            }
            self.list.push(invariant);
        }
        self.list.sort_by(|a, b| (!a.is_positive(), &a.terms).cmp(&(!b.is_positive(), &b.terms)));
        self.list.dedup();
    }

    /// Notes that a place never holds more than `most`.
    pub(super) fn lower(&mut self, place: PlaceId, most: i128) {
        let bound = &mut self.bounds[place.index()];
        *bound = bound.iter().copied().chain(u64::try_from(most).ok()).min();
    }
}
