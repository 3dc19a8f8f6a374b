//! The search for markings that a list leaves out.
//!
//! It looks only at least markings. If a vector of the list holds one, then whatever the list leaves
//! out above that marking is also above one of the vector's excludes, so the search goes on from
//! the join with each. No vector is ever cut into pieces.

use alloc::vec::Vec;

use super::{Bound, List, View, bytes_of};
use crate::budget::{Meter, Work};

/// Scratch space for searches.
#[derive(Default)]
pub(crate) struct Search<const N: usize> {
    /// All that is yet to be found lies above one of these.
    pending: Vec<Bound<N>>,
}

impl<const N: usize> Search<N> {
    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.pending)
    }

    /// Whether each marking of `vector` is in `list`.
    pub(crate) fn covers(&mut self, list: &List<N>, vector: View<N>, meter: &Meter) -> Work<bool> {
        self.pending.clear();
        self.pending.push(*vector.include);
        while let Some(marking) = self.pending.pop() {
            if !step_over(&marking, &[list], vector.exclude, &mut self.pending, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn is_subset(&mut self, a: &List<N>, b: &List<N>, meter: &Meter) -> Work<bool> {
        for vector in a.iter() {
            if !self.covers(b, vector, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Adds to `minimal` the least markings above `floor` that `list` leaves out.
    pub(super) fn left_out(
        &mut self,
        list: &List<N>,
        floor: &Bound<N>,
        minimal: &mut Vec<Bound<N>>,
        meter: &Meter,
    ) -> Work<()> {
        self.pending.clear();
        self.pending.push(*floor);
        while let Some(marking) = self.pending.pop() {
            if !marking.reaches(minimal)
                && !step_over(&marking, &[list], minimal, &mut self.pending, meter)?
            {
                meter.fits(2 * (bytes_of(minimal) + self.bytes()))?;
                marking.replace_higher(minimal);
            }
        }
        Ok(())
    }
}

/// If one of `lists` holds `marking`, says so, and adds to `pending` the least markings beyond the
/// vector that does. Those above `fence` are of no interest, and those above one that is already
/// pending will be found from there.
#[inline]
pub(super) fn step_over<const N: usize>(
    marking: &Bound<N>,
    lists: &[&List<N>],
    fence: &[Bound<N>],
    pending: &mut Vec<Bound<N>>,
    meter: &Meter,
) -> Work<bool> {
    // The vector with the fewest ways out keeps the search narrow.
    let (mut best, mut fewest, mut work) = (None, usize::MAX, 0);
    for list in lists {
        work += list.len();
        for vector in list.below(marking) {
            work += 4 + vector.exclude.len();
            if marking.reaches(vector.exclude) {
                continue;
            }
            let is_open = |bound: &&Bound<N>| {
                work += 4 + fence.len() + pending.len();
                let beyond = bound.join(marking);
                !beyond.reaches(fence) && !beyond.reaches(pending)
            };
            let ways_out = vector.exclude.iter().filter(is_open).take(fewest).count();
            if ways_out == 0 {
                return meter.spend(1 + work / 16).map(|()| true);
            }
            if ways_out < fewest {
                (best, fewest) = (Some(vector), ways_out);
            }
        }
    }
    meter.spend(1 + work / 16)?;
    let Some(vector) = best else { return Ok(false) };
    meter.fits(2 * bytes_of(pending))?;
    for bound in vector.exclude {
        let beyond = bound.join(marking);
        if !beyond.reaches(fence) && !beyond.reaches(pending) {
            pending.push(beyond);
        }
    }
    Ok(true)
}
