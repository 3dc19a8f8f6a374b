//! Unique forms, built in one pass with no rewriting of pairs.
//!
//! The least marking that no vector holds yet, in lexicographic order, is the next `include`. Its
//! `exclude` are the least markings above it that the vector may not hold.
//!
//! In the *widest* form those are the markings outside the set, so vectors overlap and have few
//! excludes. In the paper's *canonical* form they are also the markings of earlier vectors.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::search::{leave, step_over};
use super::{List, Point, Search, View, bytes_of};
use crate::budget::{Meter, Work};

/// Scratch space for building forms.
pub(super) struct Sweep<P> {
    search: Search<P>,
    /// For each vector to keep, by its index, the least marking that may not be dealt with yet.
    next: BinaryHeap<Reverse<(P, usize)>>,
    /// The rest of that vector lies above its next marking or one of these.
    later: Vec<Vec<P>>,
    later_bytes: usize,
    /// The excludes of the next vector: for the set's own edge, in the canonical form, and those
    /// that its cover needs.
    outside: Vec<P>,
    exclude: Vec<P>,
    needed: Vec<P>,
}

impl<P: Point> Default for Sweep<P> {
    fn default() -> Self {
        Self {
            search: Search::default(),
            next: BinaryHeap::new(),
            later: Vec::new(),
            later_bytes: 0,
            outside: Vec::new(),
            exclude: Vec::new(),
            needed: Vec::new(),
        }
    }
}

impl<P: Point> Sweep<P> {
    pub(super) fn bytes(&self) -> usize {
        let next = self.next.capacity() * size_of::<(P, usize)>();
        let later = bytes_of(&self.later) + self.later_bytes;
        let excludes = bytes_of(&self.outside) + bytes_of(&self.exclude) + bytes_of(&self.needed);
        self.search.bytes() + next + later + excludes
    }

    /// Writes to `cover` the widest form of the markings that are in `keep` and not in `remove`.
    ///
    /// With `canonical` it writes that form there. Then `cover` gets the same vectors, each free to
    /// overlap earlier ones where that saves an exclude: the same set, and far quicker to search.
    pub(super) fn run(
        &mut self,
        [keep, remove]: [&List<P>; 2],
        cover: &mut List<P>,
        mut canonical: Option<&mut List<P>>,
        meter: &Meter,
    ) -> Work<()> {
        self.start(keep, meter)?;
        cover.clear();
        canonical.iter_mut().for_each(|list| list.clear());
        while let Some(Reverse((marking, index))) = self.next.pop() {
            let fence = keep.get(index).exclude;
            let mut later = core::mem::take(&mut self.later[index]);
            self.later_bytes -= bytes_of(&later);
            if !step_over(&marking, &[remove, cover], fence, &mut later, meter)? {
                self.find_outside(&marking, keep, remove, meter)?;
                let mut vector = View { include: &marking, exclude: &self.outside };
                if let Some(canonical) = &mut canonical {
                    self.find_earlier(&marking, cover, meter)?;
                    canonical.push(View { include: &marking, exclude: &self.exclude });
                    vector = View { include: &marking, exclude: &self.needed };
                }
                leave(vector, &marking, fence, &mut later, meter)?;
                cover.push(vector);
            }
            if let Some(least) = (0..later.len()).min_by_key(|&position| &later[position]) {
                self.next.push(Reverse((later.swap_remove(least), index)));
            }
            self.later_bytes += bytes_of(&later);
            self.later[index] = later;
            let written = cover.bytes() + canonical.as_ref().map_or(0, |list| list.bytes());
            meter.fits(self.bytes() + 2 * written)?;
        }
        Ok(())
    }

    fn start(&mut self, keep: &List<P>, meter: &Meter) -> Work<()> {
        meter.spend(1 + keep.len())?;
        meter.fits(keep.len() * size_of::<(P, usize, Vec<P>)>())?;
        self.next.clear();
        self.next.reserve_exact(keep.len());
        self.next.extend(keep.iter().enumerate().map(|(i, vector)| Reverse((*vector.include, i))));
        if self.later.len() < keep.len() {
            self.later.reserve_exact(keep.len() - self.later.len());
            self.later.resize_with(keep.len(), Vec::new);
        }
        // A sweep that ran out of budget leaves markings behind.
        self.later[..keep.len()].iter_mut().for_each(Vec::clear);
        Ok(())
    }

    /// The least markings above `include` that are outside `keep` or inside `remove`.
    fn find_outside(
        &mut self,
        include: &P,
        keep: &List<P>,
        remove: &List<P>,
        meter: &Meter,
    ) -> Work<()> {
        self.outside.clear();
        for least in remove.iter().filter_map(|vector| vector.least_above(include)) {
            least.add_to(&mut self.outside);
        }
        meter.spend((remove.bounds() + remove.len() * (4 + self.outside.len() / 4)) / 16)?;
        self.search.left_out(keep, include, &mut self.outside, meter)?;
        self.outside.sort_unstable();
        Ok(())
    }

    /// Adds the least markings above `include` that `earlier` holds to those outside the set.
    fn find_earlier(&mut self, include: &P, earlier: &List<P>, meter: &Meter) -> Work<()> {
        self.exclude.clone_from(&self.outside);
        self.needed.clone_from(&self.outside);
        // Later vectors lie nearer, so they make most of the others needless.
        for vector in earlier.iter().rev() {
            let least = vector.include.join(include);
            if least.reaches(&self.exclude) || least.reaches(vector.exclude) {
                continue;
            }
            least.replace_higher(&mut self.exclude);
            // The cover may go on into `vector` unless it could come out at the other side.
            meter.spend(vector.exclude.len() * (4 + self.outside.len()) / 16)?;
            if !vector.exclude.iter().all(|bound| bound.join(&least).reaches(&self.outside)) {
                least.replace_higher(&mut self.needed);
            }
        }
        self.exclude.sort_unstable();
        meter.spend((earlier.bounds() + earlier.len() * (4 + self.exclude.len() / 4)) / 16)
    }
}
