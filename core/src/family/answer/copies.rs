//! From an answer over places and their [copies](crate::family::initial) to one over the places alone.

use alloc::collections::BTreeMap;

use super::{FamilySolution, Sets};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::family::space::tracked::{Guess, Threshold, Tracked};
use crate::family::space::{Dimension, Space};
use crate::formula::{Comparison, merged};
use crate::id::PlaceId;

impl FamilySolution {
    /// The places from `own` on are copies of `copied`. Each equals its place all over the scope.
    pub(crate) fn without_copies(
        self,
        own: usize,
        copied: &[PlaceId],
        meter: &Meter,
    ) -> Metered<Self> {
        let Some(old) = self.sets else {
            let places = self.places.into_iter().filter(|place| place.index() < own);
            return Ok(Self::nothing_known(
                places.collect(),
                self.unknown.unwrap_or(Unknown::Steps),
            ));
        };
        let sets = old.without_copies(own, copied, meter)?;
        // What was open may lie where a copy and its place differ.
        let unknown = self.unknown.filter(|_| sets.open != Set::NOTHING);
        Self::of_sets(sets, unknown, meter)
    }
}

impl Sets {
    pub(super) fn without_copies(
        &self,
        own: usize,
        copied: &[PlaceId],
        meter: &Meter,
    ) -> Metered<Self> {
        let original =
            |place: PlaceId| place.index().checked_sub(own).map_or(place, |at| copied[at]);
        let joined = |terms: &[(PlaceId, i64)]| {
            merged(terms.iter().map(|it| (original(it.0), it.1)).collect())
        };
        let levels = &self.space.levels;
        let order = levels.order().iter().copied().filter(|place| place.index() < own);
        let mut space = Space::new(order.collect(), &levels.base)?;
        let sets = [self.scope, self.holds, self.open, self.within, self.space.infeasible];
        let mut sums = BTreeMap::new();
        for level in self.space.cuts(&sets, meter)?.into_keys() {
            if let Dimension::Sum(sum) = levels.dimension(level) {
                sums.insert(level, Tracked { terms: joined(&sum.terms), scale: sum.scale });
            }
        }
        let dimension = |level| match levels.dimension(level) {
            Dimension::Place(place) => Dimension::Place(original(place)),
            Dimension::Sum(_) => Dimension::Sum(&sums[&level]),
        };
        let [scope, holds, open, within, infeasible] =
            space.take((&self.space.store, sets), dimension, meter)?;
        space.infeasible = infeasible;
        space.ideas.extend(self.space.ideas.iter().map(|idea| match idea {
            Guess::Threshold(Threshold { terms, least }) => {
                Guess::of(Comparison::at_least(&joined(terms), *least))
            }
            Guess::Remainder(sum) => {
                Guess::Remainder(Tracked { terms: joined(&sum.terms), ..*sum })
            }
        }));
        Ok(Self { space, scope, holds, open, within })
    }
}
