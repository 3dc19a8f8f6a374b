//! Unique forms, built in one pass with no rewriting of pairs.
//!
//! The least marking that no vector holds yet, in lexicographic order, is the next `include`. Its
//! `exclude` are the least markings above it that the vector may not hold.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::search::step_over;
use super::{Bound, List, Search, View, bytes_of};
use crate::budget::{Meter, Work};

/// A way to write a set. Each set has exactly one of each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// The paper's: a vector leaves out what earlier ones hold.
    Canonical,
    /// Each vector is as large as the set allows. They overlap, and have far fewer excludes.
    Widest,
}

/// Scratch space for building forms.
#[derive(Default)]
pub(crate) struct Sweep<const N: usize> {
    pub(crate) search: Search<N>,
    /// For each vector to keep, by its index, the least marking that may not be dealt with yet.
    next: BinaryHeap<Reverse<(Bound<N>, usize)>>,
    /// The rest of that vector lies above its next marking or one of these.
    later: Vec<Vec<Bound<N>>>,
    later_bytes: usize,
    exclude: Vec<Bound<N>>,
}

impl<const N: usize> Sweep<N> {
    pub(crate) fn bytes(&self) -> usize {
        let next = self.next.capacity() * size_of::<(Bound<N>, usize)>();
        let later = bytes_of(&self.later) + self.later_bytes;
        self.search.bytes() + next + later + bytes_of(&self.exclude)
    }

    /// Writes to `out` the markings that are in `keep` and not in `remove`.
    pub(crate) fn run(
        &mut self,
        keep: &List<N>,
        remove: &List<N>,
        form: Form,
        out: &mut List<N>,
        meter: &Meter,
    ) -> Work<()> {
        self.start(keep, meter)?;
        out.clear();
        while let Some(Reverse((marking, index))) = self.next.pop() {
            let fence = keep.get(index).exclude;
            let mut later = core::mem::take(&mut self.later[index]);
            self.later_bytes -= bytes_of(&later);
            if !step_over(&marking, &[remove, out], fence, &mut later, meter)? {
                let taken = [remove, out];
                let taken = &taken[..if form == Form::Canonical { 2 } else { 1 }];
                self.find_exclude(&marking, keep, taken, meter)?;
                out.push(View { include: &marking, exclude: &self.exclude });
                // The widest vector from a marking holds all that any other from there does.
                if form == Form::Canonical
                    || !remove.is_empty()
                    || marking != *keep.get(index).include
                {
                    step_over(&marking, &[out], fence, &mut later, meter)?;
                }
            }
            if let Some(least) = (0..later.len()).min_by_key(|&position| &later[position]) {
                self.next.push(Reverse((later.swap_remove(least), index)));
            }
            self.later_bytes += bytes_of(&later);
            self.later[index] = later;
            meter.fits(self.bytes() + 2 * out.bytes())?;
        }
        Ok(())
    }

    fn start(&mut self, keep: &List<N>, meter: &Meter) -> Work<()> {
        meter.spend(1 + keep.len())?;
        meter.fits(keep.len() * size_of::<(Bound<N>, usize, Vec<Bound<N>>)>())?;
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

    /// The least markings above `include` that are outside `keep` or inside one of `taken`.
    fn find_exclude(
        &mut self,
        include: &Bound<N>,
        keep: &List<N>,
        taken: &[&List<N>],
        meter: &Meter,
    ) -> Work<()> {
        self.exclude.clear();
        for list in taken {
            for vector in list.iter() {
                if let Some(least) = vector.least_above(include) {
                    least.add_to(&mut self.exclude);
                }
            }
            meter.spend((list.bounds() + list.len() * (4 + self.exclude.len() / 4)) / 16)?;
        }
        self.search.left_out(keep, include, &mut self.exclude, meter)?;
        self.exclude.sort_unstable();
        Ok(())
    }
}
