//! Finished sets as decision diagrams, which can be far smaller than any list of vectors.

mod count;
mod operations;

use alloc::vec::Vec;
use core::fmt;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::diagram::{Canonical, Set, Store};
use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::sets::marking_set::{Count, MarkingSet};

/// A number that a sum adds to a marking: `max(0, weights · counts + constant)`, or with a modulus
/// the remainder of that sum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Coordinate {
    pub(crate) weights: Vec<i64>,
    pub(crate) constant: i128,
    pub(crate) modulus: Option<u32>,
}

impl Coordinate {
    /// One for each place of the answer.
    pub fn weights(&self) -> &[i64] {
        &self.weights
    }

    /// What is added to the weighted counts.
    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// The divisor, if the coordinate is a remainder.
    pub fn modulus(&self) -> Option<u32> {
        self.modulus
    }

    /// Its value for these counts. A larger one than `u32::MAX` is given as that, which no set
    /// tells apart from it.
    pub fn value(&self, counts: &[u32]) -> u32 {
        let parts = self.weights.iter().zip(counts);
        self.of_sum(parts.map(|(&weight, &count)| i128::from(weight) * i128::from(count)).sum())
    }

    fn of_sum(&self, weighted: i128) -> u32 {
        let sum = weighted + self.constant;
        self.modulus.map_or(sum.clamp(0, u32::MAX.into()), |m| sum.rem_euclid(m.into())) as u32
    }
}

/// A set of markings as a decision diagram. Its *coordinates* are some places, and then some
/// [sums](Coordinate) of those.
#[derive(Clone)]
pub struct Region {
    store: Store,
    root: Set,
    /// The coordinate at each level.
    order: Vec<PlaceId>,
    sums: Vec<Coordinate>,
}

impl Region {
    pub(crate) fn new(store: Store, root: Set, order: Vec<PlaceId>, sums: Vec<Coordinate>) -> Self {
        Self { store, root, order, sums }
    }

    /// A copy of a set without sums.
    pub(crate) fn copy(from: &Store, set: Set, order: &[PlaceId], meter: &Meter) -> Metered<Self> {
        let mut store = Store::new();
        let copy = || store.import(from, set, &mut HashMap::default(), meter);
        let root = meter.holding(from.bytes(), copy)?;
        Ok(Self::new(store, root, order.to_vec(), Vec::new()))
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes()
    }

    /// The number of places.
    pub fn places(&self) -> usize {
        self.order.len() - self.sums.len()
    }

    /// The coordinates that follow the places.
    pub fn sums(&self) -> &[Coordinate] {
        &self.sums
    }

    /// Whether the set holds these counts of the places. A list of another length is in no set.
    pub fn contains(&self, counts: &[u32]) -> bool {
        let count = |level: u32| {
            let at = self.order[level as usize].index();
            counts.get(at).copied().unwrap_or_else(|| self.sums[at - counts.len()].value(counts))
        };
        counts.len() == self.places() && self.store.holds(self.root, count)
    }

    /// How many of its markings have at most `most` tokens in each place. It lists none.
    pub fn count_up_to(&self, most: u32, budget: &Budget) -> Result<Count, Unknown> {
        count::count(self, most, &Meter::new(budget))
    }

    /// The canonical symbolic vectors, over all the coordinates.
    pub fn to_marking_set(&self, budget: &Budget) -> Result<MarkingSet, Unknown> {
        Canonical::of(&mut self.store.clone(), &self.order, self.root, &Meter::new(budget))
    }

    /// The coordinates, in the order in which every walk from the [root](Self::root) meets them.
    pub fn order(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.order.iter().map(|coordinate| coordinate.index())
    }

    /// Where a walk through the diagram starts.
    pub fn root(&self) -> Fork<'_> {
        Fork { region: self, set: self.root }
    }
}

impl PartialEq for Region {
    /// Whether the diagrams are the same. One set can have several.
    fn eq(&self, other: &Self) -> bool {
        (self.root, &self.order, &self.sums) == (other.root, &other.order, &other.sums)
            && self.store.is_like(&other.store)
    }
}

impl Eq for Region {}

impl fmt::Debug for Region {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut region = f.debug_struct("Region");
        region.field("places", &self.places()).field("sums", &self.sums).finish_non_exhaustive()
    }
}

/// A point on a walk through a [`Region`]: a verdict, or a choice by one coordinate.
#[derive(Clone, Copy, Debug)]
pub struct Fork<'a> {
    region: &'a Region,
    set: Set,
}

impl<'a> Fork<'a> {
    /// A number that no other fork of the region has.
    pub fn id(self) -> u32 {
        self.set.0
    }

    /// Whether a walk that ends here is in the set; `None` if it goes on.
    pub fn verdict(self) -> Option<bool> {
        self.set.is_constant().then_some(self.set == Set::EVERYTHING)
    }

    /// The coordinate that chooses a branch; `None` at a verdict.
    pub fn coordinate(self) -> Option<usize> {
        let level = self.region.store.level(self.set);
        self.region.order.get(level as usize).map(|coordinate| coordinate.index())
    }

    /// The branches, each with the least value that takes it, ascending from 0. A verdict has none.
    pub fn branches(self) -> impl Iterator<Item = (u32, Fork<'a>)> {
        let edges = (!self.set.is_constant()).then(|| self.region.store.branches(self.set));
        edges
            .into_iter()
            .flatten()
            .map(move |(first, edge)| (first, Fork { set: edge.child, ..self }))
    }
}
