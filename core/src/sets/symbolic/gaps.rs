//! The search for markings that a list leaves out.
//!
//! It looks only at least markings. If a vector of the list holds one, then whatever the list leaves
//! out above that marking is also above one of the vector's excludes, so the search goes on from
//! the join with each. No vector is ever cut into pieces.

use alloc::vec::Vec;

use super::{List, Point, VectorRef, bytes_of};
use crate::budget::{Meter, Metered};

/// Scratch space for searches.
pub(crate) struct Gaps<P> {
    /// All that is yet to be found lies above one of these.
    pending: Vec<P>,
}

impl<P: Point> Default for Gaps<P> {
    fn default() -> Self {
        Self { pending: Vec::new() }
    }
}

impl<P: Point> Gaps<P> {
    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.pending)
    }

    /// Whether each marking of `vector` is in `list`.
    pub(crate) fn covers(
        &mut self,
        list: &List<P>,
        vector: VectorRef<P>,
        meter: &Meter,
    ) -> Metered<bool> {
        self.pending.clear();
        self.pending.push(*vector.include);
        while let Some(marking) = self.pending.pop() {
            if !step_over(&marking, list, vector.exclude, &mut self.pending, meter)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub(crate) fn is_subset(&mut self, a: &List<P>, b: &List<P>, meter: &Meter) -> Metered<bool> {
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
        list: &List<P>,
        floor: &P,
        minimal: &mut Vec<P>,
        meter: &Meter,
    ) -> Metered<()> {
        self.pending.clear();
        self.pending.push(*floor);
        while let Some(marking) = self.pending.pop() {
            if !marking.reaches(minimal)
                && !step_over(&marking, list, minimal, &mut self.pending, meter)?
            {
                meter.fits(2 * (bytes_of(minimal) + self.bytes()))?;
                marking.replace_higher(minimal);
            }
        }
        Ok(())
    }
}

/// The search for a vector that holds a marking. It takes one with few ways out, which keeps a walk
/// narrow.
pub(super) struct Holder<'a, 'v, P> {
    marking: &'a P,
    /// An exclude is no way out if it leads above one of these.
    closed: [&'a [P]; 2],
    /// The excludes of the best vector so far, and how many are ways out.
    best: &'v [P],
    ways_out: usize,
    steps: usize,
}

impl<'a, 'v, P: Point> Holder<'a, 'v, P> {
    /// Markings above `fence` are of no interest, and those above one that is `pending` will be
    /// found from there.
    #[inline]
    pub(super) fn new(marking: &'a P, fence: &'a [P], pending: &'a [P]) -> Self {
        Self { marking, closed: [fence, pending], best: &[], ways_out: usize::MAX, steps: 1 }
    }

    pub(super) fn is_found(&self) -> bool {
        self.ways_out < usize::MAX
    }

    /// Looks at the vectors of `list` that come before `end` and are eligible.
    #[inline(always)]
    pub(super) fn search(
        &mut self,
        list: &'v List<P>,
        end: usize,
        is_eligible: impl Fn(VectorRef<P>) -> bool,
    ) {
        let (marking, [fence, pending], mut work) = (self.marking, self.closed, 0);
        list.any_below(
            marking,
            end,
            #[inline(always)]
            |vector| {
                work += 4;
                if !is_eligible(vector) || marking.reaches(vector.exclude) {
                    return false;
                }
                let is_open = |bound: &&P| {
                    work += 2 + fence.len() + pending.len();
                    let beyond = bound.join(marking);
                    !beyond.reaches(fence) && !beyond.reaches(pending)
                };
                let ways_out = vector.exclude.iter().filter(is_open).take(self.ways_out).count();
                if ways_out < self.ways_out {
                    (self.best, self.ways_out) = (vector.exclude, ways_out);
                }
                ways_out <= 1
            },
        );
        self.steps += list.effort() + work / 16;
    }

    /// The excludes through which to leave the best vector, if one holds the marking.
    #[inline]
    pub(super) fn finish(self, meter: &Meter) -> Metered<Option<&'v [P]>> {
        meter.spend(self.steps)?;
        Ok(self.is_found().then_some(if self.ways_out == 0 { &[] } else { self.best }))
    }
}

/// If `list` holds `marking`, says so, and adds to `pending` the least markings beyond the vector
/// that does.
#[inline]
fn step_over<P: Point>(
    marking: &P,
    list: &List<P>,
    fence: &[P],
    pending: &mut Vec<P>,
    meter: &Meter,
) -> Metered<bool> {
    let mut holder = Holder::new(marking, fence, pending);
    holder.search(list, list.len(), |_| true);
    match holder.finish(meter)? {
        Some([]) => Ok(true),
        Some(ways_out) => leave(ways_out, marking, fence, pending, meter).map(|()| true),
        None => Ok(false),
    }
}

/// Adds to `pending` the least markings beyond a vector that holds `marking` and has these excludes.
#[inline]
pub(super) fn leave<P: Point>(
    exclude: &[P],
    marking: &P,
    fence: &[P],
    pending: &mut Vec<P>,
    meter: &Meter,
) -> Metered<()> {
    for bound in exclude {
        let beyond = bound.join(marking);
        if !beyond.reaches(fence) && !beyond.reaches(pending) {
            pending.push(beyond);
        }
    }
    meter.spend(1 + exclude.len() * (2 + fence.len() + pending.len()) / 16)?;
    meter.fits(2 * bytes_of(pending))
}
