//! A solved property as a diagram.

use std::sync::Arc;

use svs_core::{Fork, Net, Region, Solution};

use super::cube::{Cube, Literal};
use super::image::Levels;
use super::store::{ANY_VERDICT, Diagram, Store};
use crate::monitor::compile::effort::{Allowance, Effort, Limited};
use crate::monitor::compile::quantity::{Quantity, Sum};
use crate::monitor::compile::table::{Cut, Map, Target};
use crate::monitor::compile::vectors::{Sparse, sets};

/// The steps for one stage of the work on a property. They take a few tenths of a second.
pub(in crate::monitor) const EFFORT: usize = 1 << 25;

/// A property's verdict in each marking of its scope. All other markings are don't-cares.
pub(in crate::monitor) struct SolvedProperty<'n> {
    pub(super) net: &'n Net,
    pub(super) levels: Levels,
    pub(super) store: Store,
    pub(super) diagram: Diagram,
}

impl<'n> SolvedProperty<'n> {
    /// True in `certain`, unknown in the rest of `possible`, and else false. Without a `scope` it
    /// speaks of all markings within the capacities.
    pub(in crate::monitor) fn of_regions(
        net: &'n Net,
        certain: &Region,
        possible: &Region,
        scope: Option<&Region>,
        allowance: &Arc<Allowance>,
    ) -> Limited<Self> {
        // The regions of one solution have the same coordinates, in the same order.
        let quantity = |coordinate: usize| match coordinate.checked_sub(certain.places()) {
            Some(sum) => Quantity::Sum(Sum::new(&certain.sums()[sum])),
            None => Quantity::Place(coordinate as u32),
        };
        let effort = Effort::new(allowance, 16 * EFFORT);
        let mut property = Self::new(net, certain.order().map(quantity).collect(), effort);
        let mut levels = vec![0; certain.order().len()];
        certain.order().zip(0..).for_each(|(coordinate, level)| levels[coordinate] = level);
        let mut import = |region: &Region, leaf| {
            import(&mut property.store, region.root(), leaf, &levels, &mut Map::default())
        };
        let (certain, possible) =
            (import(certain, Diagram::TRUE)?, import(possible, Diagram::UNKNOWN)?);
        let scope = scope.map_or(Ok(Diagram::TRUE), |scope| import(scope, Diagram::TRUE))?;
        let scope = property.possible_values(scope)?;
        let uncertain = property.store.overlay(possible, Diagram::FALSE)?;
        let everywhere = property.store.overlay(certain, uncertain)?;
        property.diagram = property.store.keep(everywhere, scope)?;
        Ok(property)
    }

    /// From the symbolic vectors of a solution, with the levels in this order of all places. It has
    /// no don't-cares: what it says above a capacity is overruled by the tests for the capacities.
    pub(in crate::monitor) fn of_vectors(
        net: &'n Net,
        solution: &Solution,
        places: &[u32],
        effort: Effort,
    ) -> Limited<Self> {
        let quantities = places.iter().copied().map(Quantity::Place).collect();
        let mut property = Self::new(net, quantities, effort);
        let Self { levels, store, .. } = &mut property;
        let above = |store: &mut Store, mut cuts: Vec<Cut>, leaf| {
            store.spend(places.len() / 8)?;
            cuts.iter_mut().for_each(|cut| cut.place = levels.of_place(cut.place as usize));
            cuts.sort_unstable();
            cuts.iter().try_rfold(leaf, |rest, cut| {
                store.node(cut.place, vec![(0, Diagram::DONT_CARE), (cut.threshold, rest)])
            })
        };
        let mut layers = Vec::new();
        for (set, verdict) in sets(solution) {
            let leaf = if verdict == Target::TRUE { Diagram::TRUE } else { Diagram::UNKNOWN };
            for bounds in set.iter() {
                let Sparse { include, exclude } = Sparse::new(net, bounds);
                let excluded = exclude.into_iter().map(|cuts| above(store, cuts, Diagram::TRUE));
                let excluded = excluded.collect::<Limited<Vec<_>>>()?;
                let (inside, mask) = (above(store, include, leaf)?, store.overlay_all(&excluded)?);
                layers.push(store.remove(inside, mask)?);
            }
        }
        layers.push(Diagram::FALSE);
        property.diagram = store.overlay_all(&layers)?;
        Ok(property)
    }

    fn new(net: &'n Net, quantities: Vec<Quantity>, effort: Effort) -> Self {
        let store = Store::new(quantities.len(), effort);
        Self { net, levels: Levels::new(net, quantities), store, diagram: Diagram::DONT_CARE }
    }

    /// Makes don't-cares of the markings above a capacity.
    pub(in crate::monitor) fn within_capacities(mut self) -> Limited<Self> {
        self.store.allow(EFFORT / 16);
        let scope = self.possible_values(Diagram::TRUE)?;
        self.diagram = self.store.keep(self.diagram, scope)?;
        Ok(self)
    }

    /// The part of a set in which no place is above its capacity, and no remainder at its divisor.
    fn possible_values(&mut self, set: Diagram) -> Limited<Diagram> {
        let mut limits = Cube::new();
        for (level, quantity) in (0..).zip(&self.levels.quantities) {
            let most = match quantity {
                Quantity::Place(place) => self.net.capacity(svs_core::PlaceId::new(*place)),
                Quantity::Sum(sum) => sum.modulus.map(|modulus| modulus - 1),
            };
            limits.extend(Literal::between(level, 0, most.unwrap_or(u32::MAX)));
        }
        self.store.within(set, &limits)
    }

    /// For each place, a count that it does not exceed within the scope.
    pub(in crate::monitor) fn bounds(&mut self) -> Vec<u32> {
        self.store.allow(EFFORT);
        let thresholds = self.store.thresholds(self.diagram);
        let mut bound = |place: usize| {
            let level = self.levels.of_place(place);
            let &threshold = thresholds[level as usize][1..].last()?;
            let above = [Literal { level, threshold, is_lower: true }];
            let is_exceeded = self.store.meets(self.diagram, ANY_VERDICT, &above).ok()?;
            (!is_exceeded).then_some(threshold - 1)
        };
        self.net.places().map(|place| bound(place.index()).unwrap_or(u32::MAX)).collect()
    }
}

/// The diagram that has `leaf` in a region, and is don't-care elsewhere.
fn import(
    store: &mut Store,
    fork: Fork<'_>,
    leaf: Diagram,
    levels: &[u32],
    known: &mut Map<u32, Diagram>,
) -> Limited<Diagram> {
    let Some(coordinate) = fork.coordinate() else {
        return Ok(if fork.verdict() == Some(true) { leaf } else { Diagram::DONT_CARE });
    };
    if let Some(&diagram) = known.get(&fork.id()) {
        return Ok(diagram);
    }
    let edge = |(first, child)| Ok((first, import(store, child, leaf, levels, known)?));
    let edges = fork.branches().map(edge).collect::<Limited<_>>()?;
    let diagram = store.node(levels[coordinate], edges)?;
    known.insert(fork.id(), diagram);
    Ok(diagram)
}
