//! Unions of symbolic vectors in contiguous storage.

use alloc::vec::Vec;

use super::{Bound, Piece, bytes_of};
use crate::MarkingSet;
use crate::budget::{Meter, Work};

/// A symbolic vector that is not empty. Its excludes are above its include, and none is above another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct View<'a, const N: usize> {
    pub(crate) include: &'a Bound<N>,
    pub(crate) exclude: &'a [Bound<N>],
}

impl<const N: usize> View<'_, N> {
    pub(crate) const EVERYTHING: Self = Self { include: &Bound::ZERO, exclude: &[] };

    /// The steps that it takes to make a vector like this one.
    pub(crate) fn effort(self) -> usize {
        let bounds = 1 + self.exclude.len();
        2 * bounds + bounds * bounds / 16
    }

    #[inline]
    pub(crate) fn contains(self, marking: &Bound<N>) -> bool {
        self.include.is_at_most(marking) && !marking.reaches(self.exclude)
    }

    /// The least marking of this vector that is at or above `floor`.
    #[inline]
    pub(crate) fn least_above(self, floor: &Bound<N>) -> Option<Bound<N>> {
        Some(self.include.join(floor)).filter(|least| !least.reaches(self.exclude))
    }

    #[inline]
    pub(crate) fn is_subset(self, other: View<N>) -> bool {
        other.include.is_at_most(self.include)
            && other.exclude.iter().all(|bound| self.least_above(bound).is_none())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Head<const N: usize> {
    include: Bound<N>,
    /// Where its excludes lie.
    start: u32,
    end: u32,
}

/// A union of symbolic vectors, which may overlap.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct List<const N: usize> {
    heads: Vec<Head<N>>,
    excludes: Vec<Bound<N>>,
}

impl<const N: usize> List<N> {
    pub(crate) const fn new() -> Self {
        Self { heads: Vec::new(), excludes: Vec::new() }
    }

    pub(crate) fn of(vector: View<N>) -> Self {
        let head = Head { include: *vector.include, start: 0, end: vector.exclude.len() as u32 };
        Self { heads: alloc::vec![head], excludes: vector.exclude.to_vec() }
    }

    pub(crate) fn len(&self) -> usize {
        self.heads.len()
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.heads.is_empty()
    }

    /// The number of includes and excludes.
    pub(crate) fn bounds(&self) -> usize {
        self.heads.len() + self.excludes.len()
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.heads) + bytes_of(&self.excludes)
    }

    #[inline]
    fn view<'a>(&'a self, head: &'a Head<N>) -> View<'a, N> {
        let exclude = &self.excludes[head.start as usize..head.end as usize];
        View { include: &head.include, exclude }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> View<'_, N> {
        self.view(&self.heads[index])
    }

    pub(crate) fn iter(&self) -> impl ExactSizeIterator<Item = View<'_, N>> + Clone {
        self.heads.iter().map(|head| self.view(head))
    }

    /// The vectors whose include is at or below `marking`, last first.
    #[inline]
    pub(crate) fn below(&self, marking: &Bound<N>) -> impl Iterator<Item = View<'_, N>> {
        let heads = self.heads.iter().rev().filter(|head| head.include.is_at_most(marking));
        heads.map(|head| self.view(head))
    }

    pub(crate) fn contains(&self, marking: &Bound<N>) -> bool {
        self.below(marking).any(|vector| !marking.reaches(vector.exclude))
    }

    pub(crate) fn clear(&mut self) {
        self.heads.clear();
        self.excludes.clear();
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        self.heads.truncate(len);
        self.excludes.truncate(self.heads.last().map_or(0, |head| head.end as usize));
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.heads.shrink_to_fit();
        self.excludes.shrink_to_fit();
    }

    pub(crate) fn push(&mut self, vector: View<N>) {
        let start = self.excludes.len() as u32;
        self.excludes.extend_from_slice(vector.exclude);
        let end = u32::try_from(self.excludes.len()).expect("a set has under 2^32 bounds");
        self.heads.push(Head { include: *vector.include, start, end });
    }

    /// Pushes a vector if the budget has room for the list to double.
    pub(crate) fn try_push(&mut self, vector: View<N>, meter: &Meter) -> Work<()> {
        meter.spend(vector.effort())?;
        meter.fits(2 * (self.bytes() + size_of_val(vector.exclude)))?;
        self.push(vector);
        Ok(())
    }

    /// Pushes what `vector` has in common with each vector of `other`.
    pub(crate) fn push_common(
        &mut self,
        vector: View<N>,
        other: &Self,
        piece: &mut Piece<N>,
        meter: &Meter,
    ) -> Work<()> {
        meter.spend(1 + (other.bounds() + other.len() * vector.exclude.len()) / 16)?;
        if other.below(vector.include).any(|part| vector.is_subset(part)) {
            return self.try_push(vector, meter);
        }
        for part in other.iter() {
            if let Some(common) = piece.intersection(vector, part) {
                self.try_push(common, meter)?;
            }
        }
        Ok(())
    }

    /// The first `places` places of a list in canonical form.
    pub(crate) fn to_marking_set(&self, places: usize) -> MarkingSet {
        let mut set = MarkingSet::empty(places);
        for vector in self.iter() {
            let exclude = vector.exclude.iter().map(|bound| &bound.vector().counts()[..places]);
            set.push(&vector.include.vector().counts()[..places], exclude);
        }
        set
    }
}

impl<'a, const N: usize> Extend<View<'a, N>> for List<N> {
    fn extend<I: IntoIterator<Item = View<'a, N>>>(&mut self, vectors: I) {
        vectors.into_iter().for_each(|vector| self.push(vector));
    }
}
