//! The set operations of [`MarkingSet`], by way of diagrams.

use alloc::vec::Vec;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::diagram::{Canonical, Set, Store};
use crate::id::PlaceId;
use crate::sets::marking_set::MarkingSet;

/// Results are canonical, and can be far larger than the operands, so each operation takes a budget.
/// If one operand has fewer places than the other, it allows any count in those that it lacks.
impl MarkingSet {
    /// The markings of either set.
    ///
    /// ```
    /// use svs_core::{Budget, Formula, Net, solve};
    ///
    /// let mut net = Net::builder();
    /// let (p, q) = (net.place("p", 0), net.place("q", 0));
    /// let (net, budget) = (net.build()?, &Budget::unlimited());
    /// let set = |formula: Formula| solve(&net, &formula, budget).certain().clone();
    ///
    /// let either = set(p.at_least(1)).union(&set(q.at_least(2)), budget)?;
    /// assert_eq!(either, set(p.at_least(1) | q.at_least(2)));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn union(&self, other: &Self, budget: &Budget) -> Result<Self, Unknown> {
        self.combine(other, budget, |store, a, b, meter| store.or(a, b, meter))
    }

    /// The markings of both sets.
    pub fn intersection(&self, other: &Self, budget: &Budget) -> Result<Self, Unknown> {
        self.combine(other, budget, |store, a, b, meter| store.and(a, b, meter))
    }

    /// The markings of this set that are not in `other`.
    pub fn difference(&self, other: &Self, budget: &Budget) -> Result<Self, Unknown> {
        self.combine(other, budget, |store, a, b, meter| store.and(a, !b, meter))
    }

    /// All other markings. A set knows no capacities, so those above them are among these.
    pub fn complement(&self, budget: &Budget) -> Result<Self, Unknown> {
        self.combine(&Self::empty(0), budget, |_, set, _, _| Ok(!set))
    }

    /// Whether each marking of this set is in `other`.
    pub fn is_subset(&self, other: &Self, budget: &Budget) -> Result<bool, Unknown> {
        let (store, meter) = (&mut Store::new(), &Meter::new(budget));
        let (a, b) = (self.to_diagram(store, meter)?, other.to_diagram(store, meter)?);
        store.is_subset(a, b, meter)
    }

    fn combine(
        &self,
        other: &Self,
        budget: &Budget,
        operation: impl FnOnce(&mut Store, Set, Set, &Meter) -> Metered<Set>,
    ) -> Metered<Self> {
        let (store, meter) = (&mut Store::new(), &Meter::new(budget));
        let (a, b) = (self.to_diagram(store, meter)?, other.to_diagram(store, meter)?);
        let result = operation(store, a, b, meter)?;
        let places = self.places().max(other.places()) as u32;
        Canonical::of(store, &(0..places).map(PlaceId::new).collect::<Vec<_>>(), result, meter)
    }

    /// The set in `store`, with the places as its levels.
    pub(crate) fn to_diagram(&self, store: &mut Store, meter: &Meter) -> Metered<Set> {
        let levels: Vec<_> = (0..).zip(0..self.places()).collect();
        self.iter().try_fold(Set::NOTHING, |set, vector| {
            let vector = store.vector(&levels, vector.include(), vector.exclude(), meter)?;
            store.or(set, vector, meter)
        })
    }
}
