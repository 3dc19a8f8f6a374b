//! Unique forms, built in one pass with no rewriting of pairs.
//!
//! The least marking that no vector holds yet, in lexicographic order, is the next `include`. Its
//! `exclude` are the least markings above it that the vector may not hold.
//!
//! In the *widest* form those are the markings outside the set, so vectors overlap and have few
//! excludes. In the paper's *canonical* form they are also the markings of earlier vectors.

use alloc::collections::binary_heap::{BinaryHeap, PeekMut};
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::gaps::{Holder, leave};
use super::{Gaps, List, Point, VectorRef, bytes_of};
use crate::budget::{Meter, Metered};

/// Scratch space for building forms.
pub(crate) struct Sweep<P> {
    gaps: Gaps<P>,
    /// For each vector to keep, by its index, the least marking that may not be dealt with yet.
    next: BinaryHeap<Reverse<(P, usize)>>,
    /// The rest of that vector lies above its next marking or one of these.
    later: Vec<Vec<P>>,
    later_bytes: usize,
    exclude: Vec<P>,
    /// The positions of the taken vectors from which excludes came.
    sources: Vec<usize>,
    /// The canonical vectors so far, each free to overlap earlier ones where that saves an exclude:
    /// the same markings, and far quicker to search.
    cover: List<P>,
}

impl<P: Point> Default for Sweep<P> {
    fn default() -> Self {
        let (gaps, next, later, later_bytes, exclude, sources, cover) = Default::default();
        Self { gaps, next, later, later_bytes, exclude, sources, cover }
    }
}

impl<P: Point> Sweep<P> {
    pub(crate) fn bytes(&self) -> usize {
        let next = self.next.capacity() * size_of::<(P, usize)>();
        let later = bytes_of(&self.later) + self.later_bytes;
        self.gaps.bytes()
            + next
            + later
            + bytes_of(&self.exclude)
            + bytes_of(&self.sources)
            + self.cover.bytes()
    }

    /// Writes the widest form of the markings that are in `keep` and not in `remove`.
    pub(crate) fn widest(
        &mut self,
        [keep, remove]: [&List<P>; 2],
        out: &mut List<P>,
        meter: &Meter,
    ) -> Metered<()> {
        self.start(keep, meter)?;
        out.clear();
        while let Some(include) = self.next_include::<false>(keep, &[remove, out], meter)? {
            self.find_exclude(&include, keep, remove, meter)?;
            self.write(&include, keep, out, meter)?;
        }
        Ok(())
    }

    /// Writes the canonical form of `keep`, as a list that is only to be read. It is quickest if
    /// `keep` is in its widest form.
    pub(crate) fn canonical(
        &mut self,
        keep: &List<P>,
        out: &mut List<P>,
        meter: &Meter,
    ) -> Metered<()> {
        self.start(keep, meter)?;
        out.clear();
        let mut cover = core::mem::take(&mut self.cover);
        cover.clear();
        while let Some(include) = self.next_include::<true>(keep, &[&cover], meter)? {
            self.find_exclude(&include, keep, &cover, meter)?;
            out.push_unindexed(VectorRef { include: &include, exclude: &self.exclude });
            self.widen(&include, &cover);
            meter.holding(2 * out.bytes(), || self.write(&include, keep, &mut cover, meter))?;
        }
        self.cover = cover;
        Ok(())
    }

    fn start(&mut self, keep: &List<P>, meter: &Meter) -> Metered<()> {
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

    /// The least marking of `keep` that is in none of `done`.
    ///
    /// Each vector of `keep` walks only where no simpler one does. Simpler is a strict order, so
    /// each marking is left to some vector. In a list that `IS_SORTED`, the earlier are the simpler.
    #[inline]
    fn next_include<const IS_SORTED: bool>(
        &mut self,
        keep: &List<P>,
        done: &[&List<P>],
        meter: &Meter,
    ) -> Metered<Option<P>> {
        while let Some(&Reverse((marking, index))) = self.next.peek() {
            let own = keep.get(index);
            let mut holder = Holder::new(&marking, own.exclude, &self.later[index]);
            let is_simpler = |other: VectorRef<P>| {
                IS_SORTED || (other.exclude.len(), other.include) < (own.exclude.len(), own.include)
            };
            holder.search(keep, if IS_SORTED { index } else { keep.len() }, is_simpler);
            for list in done {
                if !holder.is_found() {
                    holder.search(list, list.len(), |_| true);
                }
            }
            let Some(ways_out) = holder.finish(meter)? else { return Ok(Some(marking)) };
            self.walk_on(ways_out, keep, meter)?;
        }
        Ok(None)
    }

    /// Takes the foremost walk out of a vector that holds its marking, and has these excludes.
    #[inline]
    fn walk_on(&mut self, ways_out: &[P], keep: &List<P>, meter: &Meter) -> Metered<()> {
        let Some(mut next) = self.next.peek_mut() else { return Ok(()) };
        let Reverse((marking, index)) = *next;
        let later = &mut self.later[index];
        if !ways_out.is_empty() {
            let before = bytes_of(later);
            leave(ways_out, &marking, keep.get(index).exclude, later, meter)?;
            self.later_bytes += bytes_of(later) - before;
        }
        match (0..later.len()).min_by_key(|&position| &later[position]) {
            Some(least) => *next = Reverse((later.swap_remove(least), index)),
            None => _ = PeekMut::pop(next),
        }
        Ok(())
    }

    /// Appends the vector in hand to `out`, and walks on beyond it.
    fn write(
        &mut self,
        include: &P,
        keep: &List<P>,
        out: &mut List<P>,
        meter: &Meter,
    ) -> Metered<()> {
        out.push(VectorRef { include, exclude: &self.exclude });
        self.walk_on(out.get(out.len() - 1).exclude, keep, meter)?;
        meter.fits(self.bytes() + 2 * out.bytes())
    }

    /// The least markings above `include` that are outside `keep` or inside `taken`.
    fn find_exclude(
        &mut self,
        include: &P,
        keep: &List<P>,
        taken: &List<P>,
        meter: &Meter,
    ) -> Metered<()> {
        self.exclude.clear();
        self.sources.clear();
        taken.add_least_above(include, &mut self.exclude, &mut self.sources);
        meter.spend(taken.effort() * (4 + self.sources.len()) + self.exclude.len().pow(2) / 16)?;
        self.gaps.left_out(keep, include, &mut self.exclude, meter)?;
        self.exclude.sort_unstable();
        Ok(())
    }

    /// Drops each exclude that came from a vector of `earlier` which holds all that the others let
    /// through behind it.
    fn widen(&mut self, include: &P, earlier: &List<P>) {
        for vector in self.sources.iter().rev().map(|&source| earlier.get(source)) {
            let bound = vector.include.join(include);
            let Some(position) = self.exclude.iter().position(|other| *other == bound) else {
                continue;
            };
            self.exclude.swap_remove(position);
            if !vector.exclude.iter().all(|far| far.join(&bound).reaches(&self.exclude)) {
                self.exclude.push(bound);
            }
        }
    }
}
