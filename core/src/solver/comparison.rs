//! Comparisons as sets. One between places is no finite union of vectors, so it enters rounded.

use alloc::vec;
use alloc::vec::Vec;

use super::{Engine, Grid, Side};
use crate::budget::{Meter, Work};
use crate::hash::HashMap;
use crate::{Comparison, PlaceId, Unknown};

/// The cells in which every marking (`Certain`) or some marking (`Possible`) meets `comparison`.
/// Counts above a place's known most are left out of account.
pub(crate) fn comparison_set<E: Engine>(
    engine: &mut E,
    grid: &Grid,
    comparison: &Comparison,
    side: Side,
    meter: &Meter,
) -> Work<E::Set> {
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
    let mut rest = vec![(0, 0); terms.len() + 1];
    for (index, &(place, weight)) in terms.iter().enumerate().rev() {
        let (least, most): (i128, i128) = rest[index + 1];
        let extreme = grid.axis(place).most.map_or(ENDLESS * i128::from(weight.signum()), |most| {
            i128::from(weight) * i128::from(most)
        });
        rest[index] = (least + extreme.min(0), most + extreme.max(0));
    }
    let mut builder = Builder { engine, grid, terms, rest, side, meter, done: HashMap::default() };
    builder.build(0, comparison.bound)
}

/// Above every sum of weighted counts that fits in memory, and far from overflow itself.
const ENDLESS: i128 = 1 << 96;

struct Builder<'a, E: Engine> {
    engine: &'a mut E,
    grid: &'a Grid,
    terms: Vec<(PlaceId, i64)>,
    /// The least and most that the terms from each index on can add up to.
    rest: Vec<(i128, i128)>,
    side: Side,
    meter: &'a Meter<'a>,
    done: HashMap<(usize, i128), E::Set>,
}

impl<E: Engine> Builder<'_, E> {
    /// Where the terms from `index` on add up to at most `room`.
    fn build(&mut self, index: usize, room: i128) -> Work<E::Set> {
        let (least, most) = self.rest[index];
        if most <= room {
            return Ok(self.engine.everything());
        }
        if room < least {
            return Ok(self.engine.nothing());
        }
        if let Some(set) = self.done.get(&(index, room)) {
            return Ok(set.clone());
        }
        self.meter.fits(self.done.len().saturating_mul(512))?;
        let (place, weight) = self.terms[index];
        let axis = self.grid.axis(place);
        let at_far_end = (weight > 0) == (self.side == Side::Certain);
        let mut pieces = Vec::new();
        for (first, last) in axis.cells().take_while(|cell| axis.most.is_none_or(|n| cell.0 <= n)) {
            self.meter.spend(1)?;
            self.meter.fits(pieces.len().saturating_mul(64))?;
            let set = match (at_far_end, last == u32::MAX && axis.most.is_none()) {
                (true, true) if weight > 0 => self.engine.nothing(),
                (true, true) => self.engine.everything(),
                _ => {
                    let count =
                        if at_far_end { last.min(axis.most.unwrap_or(last)) } else { first };
                    self.build(index + 1, room - i128::from(weight) * i128::from(count))?
                }
            };
            pieces.push((first, set));
        }
        let set = self.engine.piecewise(place, &pieces, self.meter)?;
        self.done.insert((index, room), set.clone());
        Ok(set)
    }
}
