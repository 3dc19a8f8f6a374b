//! Several orders for the reachable markings of a large net, ranked by a guess at their diagrams.

use alloc::vec;
use alloc::vec::Vec;

use super::clusters::{Blocks, Closeness};
use super::layout::{Layout, Sifting};
use super::rank::typical_rank;
use super::{Groups, levels_of};
use crate::budget::{Meter, Metered};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// The weight of one transition. It is large so that parts of it are whole numbers.
const TRANSITION_WEIGHT: i64 = 1 << 12;

/// At each place the invariants together weigh this many times what the transitions do.
const INVARIANTS_SAY: i64 = 2;

/// Places that a block has put side by side may still move this far.
pub(super) const POLISH: Sifting = Sifting { reach: 16, passes: 2, drifts: false };

/// The steps for an order's ranks, for each entry of the invariants and each place. An order that
/// needs more has invariants that reach far, and comes last.
const RANK_STEPS: u64 = 32;

/// Spans that are twice as long are as bad as so much more rank.
const RANK_OF_DOUBLE_SPANS: f32 = 0.25;

/// What is known of a net's reachable markings. No answer depends on it.
pub(crate) struct Hints<'a> {
    pub(crate) net: &'a Net,
    /// Those that may fire.
    pub(crate) transitions: &'a [TransitionId],
    pub(crate) invariants: Vec<&'a [(PlaceId, i64)]>,
}

#[derive(Clone, Copy)]
pub(super) enum Recipe {
    /// Clustering of the net's units.
    Units,
    /// Clustering of blocks that are cut from the positive invariants, the shortest first. Like
    /// units, these are often the states of one process.
    Processes,
    /// Clustering of single places, with a group for each invariant too.
    Invariants,
    /// Clustering of single places by the transitions alone.
    Transitions,
    /// The order of the file, which often follows the parts of the design.
    Given,
}

const RECIPES: [Recipe; 5] =
    [Recipe::Units, Recipe::Processes, Recipe::Invariants, Recipe::Transitions, Recipe::Given];

/// The orders that have been made. Work that is cut short loses only the one in hand.
#[derive(Default)]
pub(crate) struct Candidates {
    methods_done: usize,
    /// Each with its score, the least first.
    orders: Vec<(f32, Vec<PlaceId>)>,
}

impl Candidates {
    pub(crate) fn bytes(&self) -> usize {
        self.orders.iter().map(|order| size_of_val(&order.1[..])).sum()
    }

    pub(crate) fn is_finished(&self) -> bool {
        self.methods_done == RECIPES.len()
    }

    /// The orders, each from the top level down, and the likeliest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &[PlaceId]> + Clone {
        self.orders.iter().map(|order| &order.1[..])
    }

    /// Makes the orders that are left. There is then one at least.
    pub(crate) fn finish(&mut self, hints: &Hints, meter: &Meter) -> Metered<()> {
        let groups = hints.groups(meter)?;
        let by_item = groups.by_item();
        while let Some(&recipe) = RECIPES.get(self.methods_done) {
            let make = || hints.order(recipe, &groups, &by_item, meter);
            if let Some(order) = meter.holding(groups.bytes(), make)? {
                meter.spend(groups.size() / 4)?;
                let rank = hints.rank(&order, meter)?;
                let layout = Layout::new(&groups, &by_item, order);
                let score = rank + RANK_OF_DOUBLE_SPANS * libm::log2f(1.0 + layout.cost() as f32);
                let order = layout.into_places();
                if self.iter().all(|other| other != order) {
                    let at = self.orders.partition_point(|other| other.0 <= score);
                    self.orders.insert(at, (score, order));
                }
            }
            self.methods_done += 1;
        }
        Ok(())
    }
}

impl Hints<'_> {
    /// A group for each transition. A place that never changes ties nothing together.
    pub(super) fn groups(&self, meter: &Meter) -> Metered<Groups> {
        let places = self.net.places().len();
        let all_arcs = || self.transitions.iter().map(|&transition| self.net.arcs(transition));
        let size: usize = all_arcs().map(<[_]>::len).sum();
        meter.fits(160 * places + 80 * self.transitions.len() + 24 * size)?;
        meter.spend(places + size + 2 * self.transitions.len())?;
        let mut changes = vec![false; places];
        for arc in all_arcs().flatten() {
            changes[arc.place.index()] |= arc.effect() != 0;
        }
        let mut groups = Groups::none(vec![1; places]);
        for arcs in all_arcs() {
            let places = arcs.iter().map(|arc| arc.place);
            groups.add(places.filter(|place| changes[place.index()]), TRANSITION_WEIGHT);
        }
        groups.merge_equals();
        Ok(groups)
    }

    /// The order by one recipe, if the net has what that needs.
    pub(super) fn order(
        &self,
        recipe: Recipe,
        groups: &Groups,
        by_item: &[Vec<usize>],
        meter: &Meter,
    ) -> Metered<Option<Vec<usize>>> {
        let mut sets: Vec<Vec<usize>> = match recipe {
            Recipe::Given => return Ok(Some((0..by_item.len()).collect())),
            Recipe::Transitions => return groups.clustered(Closeness::ByWeight, meter).map(Some),
            Recipe::Invariants => {
                return self.with_invariants(groups).clustered(Closeness::BySize, meter).map(Some);
            }
            Recipe::Units => {
                let indices = |unit: &[PlaceId]| unit.iter().map(|place| place.index()).collect();
                self.net.units().map(indices).collect()
            }
            Recipe::Processes => {
                let positive = self.invariants.iter().filter(|terms| terms.iter().all(|t| t.1 > 0));
                positive.map(|terms| terms.iter().map(|term| term.0.index()).collect()).collect()
            }
        };
        if sets.is_empty() {
            return Ok(None);
        }
        if matches!(recipe, Recipe::Processes) {
            sets.sort_by_key(Vec::len);
        }
        let (blocks, groups) = (disjoint(sets, by_item.len()), evened(groups, by_item));
        let coarse = groups.of_blocks(&blocks, meter)?;
        let top = meter.holding(groups.bytes(), || coarse.clustered(Closeness::ByWeight, meter))?;
        let order = top.iter().flat_map(|&block| &blocks[block]).copied().collect();
        let mut layout = Layout::new(&groups, by_item, order);
        layout.sift(POLISH, meter)?;
        Ok(Some(layout.order))
    }

    /// The groups, and one for each invariant. A place's weight is shared among its invariants.
    pub(super) fn with_invariants(&self, groups: &Groups) -> Groups {
        let (mut weights, mut counts) = (vec![0; groups.sizes.len()], vec![0; groups.sizes.len()]);
        for group in &groups.list {
            group.items.iter().for_each(|&place| weights[place] += group.weight);
        }
        self.invariants.iter().copied().flatten().for_each(|term| counts[term.0.index()] += 1);
        let mut all = groups.clone();
        for terms in &self.invariants {
            let places = terms.iter().map(|term| term.0);
            let shares: i64 = places.clone().map(|p| weights[p.index()] / counts[p.index()]).sum();
            all.add(places, 1 + INVARIANTS_SAY * shares / terms.len().max(1) as i64);
        }
        all
    }

    fn rank(&self, order: &[usize], meter: &Meter) -> Metered<f32> {
        let size = order.len() + self.invariants.iter().map(|terms| terms.len()).sum::<usize>();
        let rank = || typical_rank(&self.invariants, &levels_of(order), meter);
        // No rank is above the number of places.
        Ok(meter.slice(RANK_STEPS * size as u64, rank)?.unwrap_or(order.len() as f32))
    }
}

/// Blocks that hold each of the places once: in the first set that has it, or else alone.
pub(super) fn disjoint(mut sets: Vec<Vec<usize>>, places: usize) -> Blocks {
    let mut is_taken = vec![false; places];
    for set in &mut sets {
        set.retain(|&place| !core::mem::replace(&mut is_taken[place], true));
    }
    sets.retain(|set| !set.is_empty());
    sets.extend((0..places).filter(|&place| !is_taken[place]).map(|place| vec![place]));
    sets
}

/// The groups with weights that give each place about the same say. Thousands of transitions among
/// a few places would otherwise outweigh the rest of the net.
pub(super) fn evened(groups: &Groups, by_item: &[Vec<usize>]) -> Groups {
    let mut evened = groups.clone();
    for group in &mut evened.list {
        let shares =
            group.items.iter().map(|&place| TRANSITION_WEIGHT / by_item[place].len() as i64);
        group.weight = 1 + shares.sum::<i64>() / group.items.len() as i64;
    }
    evened
}
