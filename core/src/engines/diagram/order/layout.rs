//! One order of some items, and the moves that shorten the spans of their groups.

use alloc::vec;
use alloc::vec::Vec;
use core::mem::replace;

use super::{Group, Groups, levels_of};
use crate::budget::{Meter, Metered};
use crate::id::PlaceId;

/// The rounds of [`Layout::pulled_together`] are this divided by the size of the groups, but from 2
/// to 32.
const PULLING_EFFORT: usize = 400_000;

/// Centres are kept to this fraction of a level.
const PARTS_OF_A_LEVEL: i64 = 256;

/// Sifting ends with a pass that gains less than this part of the cost.
const LEAST_GAIN_DIVISOR: i64 = 100;

#[derive(Clone, Copy)]
pub(super) struct Sifting {
    /// How many items one may pass in each direction.
    pub(super) reach: usize,
    pub(super) passes: usize,
    /// Whether an item also moves where that gains nothing. This gets out of ruts, but spoils an
    /// order that is good for reasons other than its spans.
    pub(super) drifts: bool,
}

#[derive(Clone)]
pub(super) struct Layout<'a> {
    groups: &'a Groups,
    by_item: &'a [Vec<usize>],
    pub(super) order: Vec<usize>,
    levels: Vec<usize>,
    /// The first and the last item of each group.
    ends: Vec<(usize, usize)>,
    /// For each item, the weight of the groups that end with it, less that of those that start with
    /// it. That is what it costs to move the item down by one place.
    slopes: Vec<i64>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(groups: &'a Groups, by_item: &'a [Vec<usize>], order: Vec<usize>) -> Self {
        let (levels, mut slopes) = (levels_of(&order), vec![0; order.len()]);
        let ends = |group: &Group| {
            let widen = |(top, bottom): (usize, usize), &item: &usize| {
                (top.min(levels[item]), bottom.max(levels[item]))
            };
            let (top, bottom) = group.items.iter().fold((usize::MAX, 0), widen);
            slopes[order[top]] -= group.weight;
            slopes[order[bottom]] += group.weight;
            (order[top], order[bottom])
        };
        let ends = groups.list.iter().map(ends).collect();
        Self { groups, by_item, order, levels, ends, slopes }
    }

    /// The spans times their weights, in half places from the middle of one item to that of another.
    pub(super) fn cost(&self) -> i64 {
        let (mut cost, mut above) = (0, 0);
        for &item in &self.order {
            cost += self.slopes[item] * (2 * above + self.groups.sizes[item]);
            above += self.groups.sizes[item];
        }
        cost
    }

    /// The order of items that are places, turned so that the groups start low. Saturation then
    /// does most of its work on small diagrams.
    pub(super) fn into_places(mut self) -> Vec<PlaceId> {
        let above: usize = self.ends.iter().map(|ends| self.levels[ends.0]).sum();
        let below = self.ends.iter().map(|ends| self.order.len() - 1 - self.levels[ends.1]).sum();
        if above < below {
            self.order.reverse();
        }
        self.order.into_iter().map(|place| PlaceId::new(place as u32)).collect()
    }

    /// Breadth first from one item.
    pub(super) fn spread_from(&self, first: usize, meter: &Meter) -> Metered<Self> {
        meter.spend(self.groups.size() / 4)?;
        let (mut placed, mut used) = (vec![false; self.order.len()], vec![false; self.ends.len()]);
        let (mut order, mut next) = (Vec::new(), 0);
        for seed in core::iter::once(first).chain(0..self.order.len()) {
            if !replace(&mut placed[seed], true) {
                order.push(seed);
            }
            while let Some(&item) = order.get(next) {
                next += 1;
                for &group in &self.by_item[item] {
                    if !replace(&mut used[group], true) {
                        let is_new = |item: &&usize| !replace(&mut placed[**item], true);
                        order.extend(self.groups.list[group].items.iter().filter(is_new));
                    }
                }
            }
        }
        Ok(Self::new(self.groups, self.by_item, order))
    }

    /// The FORCE heuristic of Aloul, Markov and Sakallah: each item moves to the centre of its
    /// groups, for as long as that helps.
    pub(super) fn pulled_together(mut self, meter: &Meter) -> Metered<Self> {
        let (list, size) = (&self.groups.list, self.groups.size());
        for _ in 0..(PULLING_EFFORT / size.max(1)).clamp(2, 32) {
            meter.spend(size / 2)?;
            let centre = |Group { items, .. }: &Group| {
                let levels: i64 = items.iter().map(|&item| self.levels[item] as i64).sum();
                PARTS_OF_A_LEVEL * levels / items.len() as i64
            };
            let centres: Vec<i64> = list.iter().map(centre).collect();
            let mut order = self.order.clone();
            order.sort_by_cached_key(|&item| {
                let weights = self.by_item[item].iter().map(|&g| (list[g].weight, centres[g]));
                let (total, pull) =
                    weights.fold((0, 0), |(t, p), (w, centre)| (t + w, p + w * centre));
                pull / total.max(1)
            });
            let next = Self::new(self.groups, self.by_item, order);
            if next.cost() >= self.cost() {
                break;
            }
            self = next;
        }
        Ok(self)
    }

    /// Moves each item to the best level near it, until few move.
    pub(super) fn sift(&mut self, sifting: Sifting, meter: &Meter) -> Metered<()> {
        let Sifting { reach, passes, drifts } = sifting;
        for _ in 0..passes {
            let mut gain = 0;
            for item in 0..self.order.len() {
                let from = self.levels[item];
                let (top, bottom) =
                    (from.saturating_sub(reach), (from + reach).min(self.order.len() - 1));
                meter.spend(1 + (bottom - top) * (1 + self.by_item[item].len()) / 4)?;
                let mut cost: i64 = (top..from).rev().map(|level| self.swap(level)).sum();
                let mut best = (0, from).min((cost, top));
                for level in top..bottom {
                    cost += self.swap(level);
                    best = best.min((cost, level + 1));
                }
                let to = if best.0 < 0 || drifts { best.1 } else { from };
                for level in (to..bottom).rev() {
                    self.swap(level);
                }
                gain -= best.0;
            }
            if gain <= self.cost() / LEAST_GAIN_DIVISOR {
                break;
            }
        }
        Ok(())
    }

    /// Swaps a level with the one below, and gives the change in cost.
    fn swap(&mut self, level: usize) -> i64 {
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        self.order.swap(level, level + 1);
        self.levels.swap(upper, lower);
        let cost = |slopes: &[i64], first: usize, second: usize| {
            let sizes = &self.groups.sizes;
            slopes[first] * sizes[first] + slopes[second] * (2 * sizes[first] + sizes[second])
        };
        let before = cost(&self.slopes, upper, lower);
        // Only a group that holds both items can get another end.
        let is_rarer = self.by_item[upper].len() < self.by_item[lower].len();
        let (rare, other) = if is_rarer { (upper, lower) } else { (lower, upper) };
        for &index in &self.by_item[rare] {
            let ((first, last), group) = (&mut self.ends[index], &self.groups.list[index]);
            if (*first == upper || *last == lower) && group.has(other) {
                for (end, old, new) in [(first, upper, lower), (last, lower, upper)] {
                    if *end == old {
                        *end = new;
                        self.slopes[upper] += group.weight;
                        self.slopes[lower] -= group.weight;
                    }
                }
            }
        }
        cost(&self.slopes, lower, upper) - before
    }
}
