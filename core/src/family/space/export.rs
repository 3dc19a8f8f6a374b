//! From the levels of a space to the coordinates of an answer.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::tracked::Scale;
use super::{Dimension, Space};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Coordinate, Region};
use crate::engines::diagram::{ENDLESS, Set, Store};
use crate::hash::HashMap;
use crate::id::PlaceId;

/// The coordinates of some sets: all the places of their space, and then the sums that they use.
pub(crate) struct Layout {
    pub(crate) sums: Vec<Coordinate>,
    /// The coordinate at each new level.
    pub(crate) order: Vec<PlaceId>,
    /// For each old level the new one, and what is taken off its counts.
    moves: HashMap<u32, (u32, u32)>,
}

impl Layout {
    pub(crate) fn of(space: &Space, sets: &[Set], meter: &Meter) -> Metered<Self> {
        let places = space.levels.places();
        // The last count of the lowest first edge of each level.
        let mut used: BTreeMap<u32, u32> =
            places.iter().filter_map(|&place| Some((space.levels.of_place(place)?, 0))).collect();
        space.store.each_node(sets, meter, |node| {
            if let Some((_, edge)) = space.store.branches(node).next() {
                let lowest = used.entry(space.store.level(node)).or_insert(ENDLESS);
                *lowest = edge.last.min(*lowest);
            }
        })?;
        let position = |place: PlaceId| places.partition_point(|&other| other < place);
        let mut layout = Self { sums: Vec::new(), order: Vec::new(), moves: HashMap::default() };
        for (level, lowest) in used {
            let (coordinate, floor) = match space.levels.dimension(level) {
                Dimension::Place(place) => (position(place), 0),
                Dimension::Sum(sum) => {
                    let mut weights = vec![0; places.len()];
                    sum.terms.iter().for_each(|&(place, weight)| weights[position(place)] = weight);
                    // All values below the lowest cut go the same way, so they can all be 0.
                    let (floor, modulus) = match sum.scale {
                        Scale::Signed { .. } => (lowest, None),
                        Scale::Cyclic { modulus } => (0, Some(modulus)),
                    };
                    layout.sums.push(Coordinate { weights, constant: -sum.value(floor), modulus });
                    (places.len() + layout.sums.len() - 1, floor)
                }
            };
            layout.moves.insert(level, (layout.order.len() as u32, floor));
            layout.order.push(PlaceId::new(coordinate as u32));
        }
        Ok(layout)
    }

    /// One of the sets, on the new levels in `store`.
    pub(crate) fn carry(
        &self,
        space: &Space,
        set: Set,
        store: &mut Store,
        meter: &Meter,
    ) -> Metered<Set> {
        let mut at_least = |store: &mut Store, level, count: u32| {
            let (level, floor) = self.moves[&level];
            store.range(level, count - floor, ENDLESS, meter)
        };
        store.translate((&space.store, set), &mut at_least, &mut HashMap::default(), meter)
    }

    pub(crate) fn region(&self, space: &Space, set: Set, meter: &Meter) -> Metered<Region> {
        let mut store = Store::new();
        let root = self.carry(space, set, &mut store, meter)?;
        Ok(Region::new(store, root, self.order.clone(), self.sums.clone()))
    }
}
