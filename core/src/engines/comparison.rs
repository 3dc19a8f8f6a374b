//! Comparisons as sets. One between places is no finite union of vectors, so it enters rounded.

use alloc::vec;
use alloc::vec::Vec;

use super::{Engine, Grid, Side};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Comparison, Remainder};
use crate::hash::HashMap;
use crate::id::PlaceId;

/// The cells in which every marking (`Certain`) or some marking (`Possible`) meets `comparison`.
/// Counts above a place's known most are left out of account.
pub(crate) fn comparison_set<E: Engine>(
    engine: &mut E,
    grid: &Grid,
    comparison: &Comparison,
    side: Side,
    meter: &Meter,
) -> Metered<E::Set> {
    if let [(place, 1)] = comparison.terms[..] {
        if grid.axis(place).most.is_some_and(|most| i128::from(most) <= comparison.bound) {
            return Ok(engine.everything());
        }
        let count = u32::try_from((comparison.bound + 1).max(0)).map_err(|_| Unknown::Overflow)?;
        let above = engine.at_least(place, count, meter)?;
        return engine.difference(&engine.everything(), &above, meter);
    }
    let mut terms = comparison.terms.clone();
    terms.sort_unstable_by_key(|&(place, _)| engine.rank(place));
    let mut ranges = vec![(0, 0); terms.len() + 1];
    for (index, &(place, weight)) in terms.iter().enumerate().rev() {
        let (least, most): (i128, i128) = ranges[index + 1];
        let extreme = grid.axis(place).most.map_or(ENDLESS * i128::from(weight.signum()), |most| {
            i128::from(weight) * i128::from(most)
        });
        ranges[index] = if grid.axis(place).is_signed {
            (least - ENDLESS, most + ENDLESS)
        } else {
            (least + extreme.min(0), most + extreme.max(0))
        };
    }
    let mut builder =
        Builder { engine, grid, terms, ranges, side, meter, done: HashMap::default() };
    builder.build(0, comparison.bound)
}

/// A cell whose counts leave more remainders than this is taken to leave any.
const MOST_REMAINDERS: u32 = 64;

/// The cells in which every marking (`Certain`) or some marking (`Possible`) may leave `remainder`.
///
/// As in a comparison, a count above a place's known most goes with that most. A universe may hold
/// such counts in its last cell, and they must show nothing that the most itself does not.
pub(crate) fn remainder_set<E: Engine>(
    engine: &mut E,
    grid: &Grid,
    remainder: &Remainder,
    side: Side,
    meter: &Meter,
) -> Metered<E::Set> {
    let mut terms = remainder.terms.clone();
    terms.sort_unstable_by_key(|&(place, _)| engine.rank(place));
    let modulus = u64::from(remainder.modulus);
    // The cells of a place: the first count of each, and counts that leave all its remainders.
    let cells = |place| {
        let axis = grid.axis(place);
        let most = axis.most.unwrap_or(u32::MAX);
        let firsts = core::iter::successors(Some(0), |&first| axis.cell(first).1.checked_add(1));
        firsts.take_while(move |&first| first <= most).map(move |first| {
            let last = axis.cell(first).1.min(most);
            let last = last.min(first.saturating_add(remainder.modulus - 1));
            (first, (last - first < MOST_REMAINDERS && last < u32::MAX).then_some(first..=last))
        })
    };
    let after = |left: u64, weight: u32, count: u32| {
        (left + u64::from(weight) * u64::from(count) % modulus) % modulus
    };
    // What the places before each term can leave.
    let mut lefts = vec![vec![0]];
    for (index, &(place, weight)) in terms.iter().enumerate() {
        let mut next = Vec::new();
        for count in cells(place).filter_map(|cell| cell.1).flatten() {
            meter.spend(lefts[index].len())?;
            meter.fits(next.len().saturating_mul(64 * terms.len()))?;
            next.extend(lefts[index].iter().map(|&left| after(left, weight, count)));
        }
        next.sort_unstable();
        next.dedup();
        lefts.push(next);
    }
    let (nothing, everything) = (engine.nothing(), engine.everything());
    let (blurred, neutral) =
        if side == Side::Possible { (&everything, &nothing) } else { (&nothing, &everything) };
    let mut below = HashMap::default();
    below.insert(u64::from(remainder.remainder), everything.clone());
    for (&(place, weight), lefts) in terms.iter().zip(&lefts).rev() {
        let mut sets = HashMap::default();
        for &left in lefts {
            let mut pieces = Vec::new();
            for (first, counts) in cells(place) {
                let mut piece = if counts.is_some() { neutral } else { blurred }.clone();
                for count in counts.into_iter().flatten() {
                    meter.spend(1)?;
                    let set = below.get(&after(left, weight, count)).unwrap_or(&nothing);
                    piece = match side {
                        Side::Possible => engine.union(&piece, set, meter)?,
                        Side::Certain => engine.intersection(&piece, set, meter)?,
                    };
                }
                pieces.push((first, piece));
            }
            sets.insert(left, engine.piecewise(place, &pieces, meter)?);
        }
        below = sets;
    }
    Ok(below.remove(&0).unwrap_or(nothing))
}

/// Above every sum of weighted counts that fits in memory, and far from overflow itself.
const ENDLESS: i128 = 1 << 96;

struct Builder<'a, E: Engine> {
    engine: &'a mut E,
    grid: &'a Grid,
    terms: Vec<(PlaceId, i64)>,
    /// The least and most that the terms from each index on can add up to.
    ranges: Vec<(i128, i128)>,
    side: Side,
    meter: &'a Meter<'a>,
    done: HashMap<(usize, i128), E::Set>,
}

impl<E: Engine> Builder<'_, E> {
    /// Where the terms from `index` on add up to at most `room`.
    fn build(&mut self, index: usize, room: i128) -> Metered<E::Set> {
        if let Rest::Settled(holds) = self.rest(index, room) {
            return Ok(self.constant(holds));
        }
        if let Some(set) = self.done.get(&(index, room)) {
            return Ok(set.clone());
        }
        self.meter.fits(self.done.len().saturating_mul(512))?;
        let place = self.terms[index].0;
        let axis = self.grid.axis(place);
        let last_cell = axis.cell(axis.most.unwrap_or(u32::MAX)).0;
        let (mut pieces, mut next) = (Vec::new(), Some(0));
        while let Some(first) = next.filter(|&first| first <= last_cell) {
            self.meter.spend(1)?;
            self.meter.fits(pieces.len().saturating_mul(64))?;
            let rest = self.after(index, room, first);
            let (set, last) = match rest {
                Rest::Open(room) => (self.build(index + 1, room)?, first),
                // The sum only rises or only falls with the count, so the cells that settle it the
                // same way lie together. Visiting each would make a comparison quadratic in the grid.
                Rest::Settled(holds) => {
                    let is_alike = |count| self.after(index, room, count) == rest;
                    (self.constant(holds), last_where(first, last_cell, is_alike))
                }
            };
            pieces.push((first, set));
            next = axis.cell(last).1.checked_add(1);
        }
        let set = self.engine.piecewise(place, &pieces, self.meter)?;
        self.done.insert((index, room), set.clone());
        Ok(set)
    }

    fn constant(&self, holds: bool) -> E::Set {
        if holds { self.engine.everything() } else { self.engine.nothing() }
    }

    fn rest(&self, index: usize, room: i128) -> Rest {
        match self.ranges[index] {
            (_, most) if most <= room => Rest::Settled(true),
            (least, _) if room < least => Rest::Settled(false),
            _ => Rest::Open(room),
        }
    }

    /// What is left once the place of term `index` is known to be in the cell of `count`.
    fn after(&self, index: usize, room: i128, count: u32) -> Rest {
        let (place, weight) = self.terms[index];
        let axis = self.grid.axis(place);
        let (first, last) = axis.cell(count);
        let at_far_end = (weight > 0) == (self.side == Side::Certain);
        if at_far_end && last == u32::MAX && axis.most.is_none() {
            return Rest::Settled(weight < 0);
        }
        if !at_far_end && first == 0 && axis.is_signed {
            return Rest::Settled(weight > 0);
        }
        let count = if at_far_end { last.min(axis.most.unwrap_or(last)) } else { first };
        self.rest(index + 1, room - i128::from(weight) * i128::from(count))
    }
}

/// What a comparison still asks of its later terms.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    /// Nothing: it holds or fails whatever they are.
    Settled(bool),
    /// That they add up to at most this.
    Open(i128),
}

/// The last count up to `high` for which `holds` is true. It is for `low`, and for none after it fails.
fn last_where(mut low: u32, mut high: u32, holds: impl Fn(u32) -> bool) -> u32 {
    if holds(high) {
        return high;
    }
    while high - low > 1 {
        let middle = low.midpoint(high);
        *(if holds(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
