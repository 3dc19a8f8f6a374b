//! Whether a set of a [`Space`] holds a marking, and which.
//!
//! A path of a diagram is a *box*: a range for each of some levels. With sums among them it is a
//! small integer program, which cuts and branching on the exact simplex solve. A box that proves empty is
//! widened while it stays so, and becomes infeasible, so that no other path fails for the same reason.

use alloc::vec;
use alloc::vec::Vec;

use super::tracked::{Scale, Tracked};
use super::{Dimension, Levels, Space};
use crate::budget::{Meter, Metered, Unknown};
use crate::deduction::simplex::Tableau;
use crate::engines::diagram::{ENDLESS, Set};
use crate::formula::weighted_sum;
use crate::hash::{HashMap, HashSet};
use crate::id::PlaceId;

/// The most linear programs for one box. Branching need not end where the box has no bounds.
const MOST_BRANCHES: usize = 200;

/// The first of them are for cuts, which end a search along a line that misses every whole point.
const MOST_CUTS: usize = 8;

/// After so many empty paths, a set is likely to have many more, and is [sifted](super::sieve).
const FEW_INFEASIBLE: usize = 2;

/// The most combinations of remainders that are tried for one box.
const MOST_RESIDUES: u64 = 1 << 12;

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

/// A box whose sums do not hold in its least corner.
struct Program<'a> {
    /// The least corner. The variables are what the places have above it, and then a quotient for
    /// each sum.
    corner: Vec<u32>,
    /// The places of the sums, in order, with the room that each has.
    places: Vec<(PlaceId, Option<u32>)>,
    sums: Vec<(&'a Tracked, Range)>,
}

fn solve(levels: &Levels, ranges: &[Range], meter: &Meter) -> Metered<Found> {
    meter.spend(1 + ranges.len() / 4 + levels.base.len() / 64)?;
    let (mut corner, mut sums) = (levels.base.clone(), Vec::new());
    for &range in ranges {
        match levels.dimension(range.level) {
            Dimension::Place(place) => corner[place.index()] = range.first,
            Dimension::Sum(_) if (range.first, range.last) == (0, ENDLESS) => {}
            Dimension::Sum(sum) => sums.push((sum, range)),
        }
    }
    if sums.iter().all(|(sum, range)| (range.first..=range.last).contains(&sum.count(&corner))) {
        return Ok(Found::Marking(corner));
    }
    let room = |&(place, _): &(PlaceId, i64)| {
        let range = ranges.iter().find(|range| Some(range.level) == levels.of_place(place));
        (place, range.filter(|range| range.last != ENDLESS).map(|range| range.last - range.first))
    };
    let mut places: Vec<_> = sums.iter().flat_map(|(sum, _)| sum.terms.iter().map(room)).collect();
    places.sort_unstable();
    places.dedup();
    let program = Program { corner, places, sums };
    match program.branch(meter) {
        Ok(Found::Perhaps) | Err(Unknown::Overflow) if program.residues_clash(meter)? => {
            Ok(Found::Nothing)
        }
        Err(Unknown::Overflow) => Ok(Found::Perhaps),
        found => found,
    }
}

/// Adds `constant + Σ terms >= 0`, and says whether a solution is left.
fn require(
    tableau: &mut Tableau,
    constant: i128,
    terms: impl Iterator<Item = (usize, i64)>,
    meter: &Meter,
) -> Metered<bool> {
    let constant = i64::try_from(constant).ok().filter(|n| n.unsigned_abs() < 1 << 62);
    let slack = tableau.express(constant.ok_or(Unknown::Overflow)?, terms, meter)?;
    tableau.require(slack, meter)
}

impl Program<'_> {
    fn variable(&self, place: PlaceId) -> usize {
        self.places.partition_point(|other| other.0 < place)
    }

    /// The program over fractions; `None` if it has no solution.
    fn relaxed(&self, meter: &Meter) -> Metered<Option<Tableau>> {
        let mut tableau = Tableau::new(self.places.len() + self.sums.len());
        let mut is_feasible = true;
        let mut add = |constant, terms: &[(usize, i64)], sign: i64| {
            let terms = terms.iter().map(|&(variable, weight)| (variable, sign * weight));
            is_feasible = is_feasible && require(&mut tableau, constant, terms, meter)?;
            Ok(())
        };
        for (variable, &(_, room)) in self.places.iter().enumerate() {
            if let Some(room) = room {
                add(room.into(), &[(variable, 1)], -1)?;
            }
        }
        for (quotient, &(sum, range)) in (self.places.len()..).zip(&self.sums) {
            let mut terms: Vec<_> = sum.terms.iter().map(|&(p, w)| (self.variable(p), w)).collect();
            let at_corner = weighted_sum(&sum.terms, &self.corner);
            let (has_least, last) = match sum.scale {
                Scale::Signed { .. } => (range.first > 0, range.last),
                Scale::Cyclic { modulus } => {
                    terms.push((quotient, -i64::from(modulus)));
                    (true, range.last.min(modulus - 1))
                }
            };
            if has_least {
                add(at_corner - sum.value(range.first), &terms, 1)?;
            }
            if last != ENDLESS {
                add(sum.value(last) - at_corner, &terms, -1)?;
            }
        }
        Ok(is_feasible.then_some(tableau))
    }

    /// Cuts a fraction off, or splits on it with the lower half first, until one solution has none.
    fn branch(&self, meter: &Meter) -> Metered<Found> {
        let mut pending = Vec::from_iter(self.relaxed(meter)?);
        for round in 0..MOST_BRANCHES {
            let Some(mut tableau) = pending.pop() else { return Ok(Found::Nothing) };
            let fewest = tableau.express(0, (0..self.places.len()).map(|v| (v, -1)), meter)?;
            tableau.maximise(fewest, meter)?;
            let values: Vec<_> =
                (0..self.places.len() + self.sums.len()).map(|v| tableau.value(v)).collect();
            let Some(variable) = values.iter().position(|(above, below)| above % below != 0) else {
                let mut marking = self.corner.clone();
                for (&(place, _), (above, below)) in self.places.iter().zip(values) {
                    let count = i64::from(marking[place.index()]) + above / below;
                    marking[place.index()] = count.try_into().map_err(|_| Unknown::Overflow)?;
                }
                return Ok(Found::Marking(marking));
            };
            if round < MOST_CUTS
                && let Some(cut) = tableau.cut(variable)
            {
                if tableau.require(cut, meter)? {
                    pending.push(tableau);
                }
                continue;
            }
            let floor = i128::from(values[variable].0 / values[variable].1);
            for (constant, sign) in [(-floor - 1, 1), (floor, -1)] {
                let mut half = tableau.clone();
                if require(&mut half, constant, [(variable, sign)].into_iter(), meter)? {
                    pending.push(half);
                }
            }
        }
        Ok(Found::Perhaps)
    }

    /// Whether no remainders of the places fit the sums. A solution would leave some that do.
    fn residues_clash(&self, meter: &Meter) -> Metered<bool> {
        let mut modulus = 2u64;
        for (sum, _) in &self.sums {
            if let Scale::Cyclic { modulus: own } = sum.scale {
                modulus = num_integer::lcm(modulus, own.into());
                if modulus > MOST_RESIDUES {
                    return Ok(false);
                }
            }
        }
        let total = modulus.checked_pow(self.places.len() as u32);
        let Some(total) = total.filter(|&total| total <= MOST_RESIDUES) else { return Ok(false) };
        let mut residues = vec![0; self.corner.len()];
        for mut number in 0..total {
            meter.spend(1)?;
            for (place, _) in &self.places {
                residues[place.index()] = (number % modulus) as u32;
                number /= modulus;
            }
            let fits = |&(sum, range): &(&Tracked, Range)| match sum.scale {
                Scale::Cyclic { .. } => (range.first..=range.last).contains(&sum.count(&residues)),
                Scale::Signed { .. } => {
                    let above = weighted_sum(&sum.terms, &residues) - sum.value(range.first);
                    let is_open = range.first == 0 || range.last == ENDLESS;
                    is_open || above.rem_euclid(modulus.into()) <= (range.last - range.first).into()
                }
            };
            if self.sums.iter().all(fits) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
