//! Whether a set of a [`Space`] holds a marking, and which.
//!
//! A path of a diagram is a *box*: a range for each of some levels. With sums among them it is a
//! small [integer program](super::program). A box that proves empty is
//! widened while it stays so, and becomes infeasible, so that no other path fails for the same reason.

use alloc::vec;
use alloc::vec::Vec;

use super::program::solve;
use super::{Dimension, Space};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{ENDLESS, Set};
use crate::hash::{HashMap, HashSet};

/// After so many empty paths, a set is likely to have many more, and is [sifted](super::sieve).
const FEW_INFEASIBLE: usize = 2;

/// The counts of one level from `first` to `last`, which may be [`ENDLESS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Range {
    pub(crate) level: u32,
    pub(crate) first: u32,
    pub(crate) last: u32,
}

/// What a look for a marking gave.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Found {
    /// There is none.
    Nothing,
    /// This one, of all the net's places. It has few tokens, if not the fewest.
    Marking(Vec<u32>),
    /// There may be one. If so it is hard to find, or a count is above `u32::MAX`.
    Perhaps,
}

impl Space {
    pub(crate) fn of_box(&mut self, ranges: &[Range], meter: &Meter) -> Metered<Set> {
        ranges.iter().rev().try_fold(Set::EVERYTHING, |below, range| {
            let counts = self.store.range(range.level, range.first, range.last, meter)?;
            self.store.and(counts, below, meter)
        })
    }

    /// Whether a path of `set` meets a box, whose ranges are in the order of their levels.
    pub(crate) fn has_path_in(&self, set: Set, ranges: &[Range], meter: &Meter) -> Metered<bool> {
        let (mut pending, mut seen) = (vec![set], HashSet::default());
        let is_bound = |range: &&Range| (range.first, range.last) != (0, ENDLESS);
        let lowest = ranges.iter().rfind(is_bound).map(|range| range.level);
        while let Some(node) = pending.pop() {
            let level = self.store.level(node);
            if node == Set::NOTHING || !seen.insert(node) {
                continue;
            } else if Some(level) > lowest {
                return Ok(true);
            }
            meter.spend(1)?;
            let range = ranges.binary_search_by_key(&level, |range| range.level);
            let (least, most) =
                range.map_or((0, ENDLESS), |at| (ranges[at].first, ranges[at].last));
            let edges = self.store.branches(node).take_while(|(first, _)| *first <= most);
            pending
                .extend(edges.filter(|(_, edge)| edge.last >= least).map(|(_, edge)| edge.child));
        }
        Ok(false)
    }

    /// Whether it is proved that `set` holds no marking.
    pub(crate) fn is_empty(&mut self, set: Set, meter: &Meter) -> Metered<bool> {
        Ok(self.find_box(set, meter)?.is_none())
    }

    pub(crate) fn find(&mut self, set: Set, meter: &Meter) -> Metered<Found> {
        Ok(self.find_box(set, meter)?.map_or(Found::Nothing, |(_, found)| found))
    }

    /// A box inside `set` that is not proved empty, with what it holds.
    pub(crate) fn find_box(
        &mut self,
        mut set: Set,
        meter: &Meter,
    ) -> Metered<Option<(Vec<Range>, Found)>> {
        let mut infeasible_paths = 0;
        while set != Set::NOTHING {
            let mut ranges = self.cheapest_path(set, meter)?;
            let found = solve(&self.levels, &ranges, meter)?;
            if found != Found::Nothing {
                return Ok(Some((ranges, found)));
            }
            for index in 0..ranges.len() {
                let widenings: [fn(&mut Range); 2] = [|r| r.first = 0, |r| r.last = ENDLESS];
                for widen in widenings {
                    let narrow = ranges[index];
                    widen(&mut ranges[index]);
                    if ranges[index] != narrow && solve(&self.levels, &ranges, meter)? != found {
                        ranges[index] = narrow;
                    }
                }
            }
            let infeasible = self.of_box(&ranges, meter)?;
            self.infeasible = self.store.or(self.infeasible, infeasible, meter)?;
            set = self.store.and(set, !self.infeasible, meter)?;
            infeasible_paths += 1;
            if infeasible_paths == FEW_INFEASIBLE {
                set = self.sifted(set, meter)?;
            }
        }
        Ok(None)
    }

    /// A marking of `set` with the fewest tokens, as far as that can be told.
    pub(crate) fn least(&mut self, mut set: Set, meter: &Meter) -> Metered<Option<Vec<u32>>> {
        // A few tries find the least of a small answer; a large one need not have it.
        const TRIES: usize = 16;
        let tokens = |marking: &[u32]| marking.iter().copied().map(u64::from).sum::<u64>();
        let mut best: Option<Vec<u32>> = None;
        for _ in 0..TRIES {
            let Some((ranges, found)) = self.find_box(set, meter)? else { break };
            let is_plain = ranges
                .iter()
                .all(|r| matches!(self.levels.dimension(r.level), Dimension::Place(_)));
            if let Found::Marking(marking) = found
                && best.as_ref().is_none_or(|best| tokens(&marking) < tokens(best))
            {
                best = Some(marking);
            }
            // The paths come cheapest first, and without sums a path's cost is exact.
            if is_plain {
                break;
            }
            let seen = self.of_box(&ranges, meter)?;
            set = self.store.and(set, !seen, meter)?;
        }
        Ok(best)
    }

    /// The path whose places' ranges start lowest, in a set that has one.
    fn cheapest_path(&self, mut set: Set, meter: &Meter) -> Metered<Vec<Range>> {
        let mut best: HashMap<Set, (u64, Range, Set)> = HashMap::default();
        self.store.each_node(&[set], meter, |node| {
            let level = self.store.level(node);
            let is_place = matches!(self.levels.dimension(level), Dimension::Place(_));
            let edges = self.store.branches(node).filter(|(_, edge)| edge.child != Set::NOTHING);
            let priced = edges.map(|(first, edge)| {
                let below = best.get(&edge.child).map_or(0, |below| below.0);
                let cost = below + if is_place { first.into() } else { 0 };
                (cost, Range { level, first, last: edge.last }, edge.child)
            });
            if let Some(cheapest) = priced.min() {
                best.insert(node, cheapest);
            }
        })?;
        let mut path = Vec::new();
        while let Some(&(_, range, child)) = best.get(&set) {
            path.push(range);
            set = child;
        }
        Ok(path)
    }
}
