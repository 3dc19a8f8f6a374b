//! A set as a collection of symbolic vectors.

use alloc::vec::Vec;
use core::iter::FusedIterator;

use super::{SymbolicVector, SymbolicVectorSet};
use crate::sets::view::{SetBound, take_first};

/// Copies of the symbolic vectors of a [`SymbolicVectorSet`], in the order of their includes.
#[derive(Clone, Debug)]
pub struct SetIter<'a, const N: usize> {
    rest: &'a [SetBound<N>],
    len: usize,
}

impl<const N: usize> Iterator for SetIter<'_, N> {
    type Item = SymbolicVector<N>;

    fn next(&mut self) -> Option<SymbolicVector<N>> {
        let vector = take_first(&mut self.rest)?;
        self.len -= 1;
        Some(SymbolicVector::from_canonical(vector.include, vector.exclude))
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<const N: usize> ExactSizeIterator for SetIter<'_, N> {}

impl<const N: usize> FusedIterator for SetIter<'_, N> {}

/// As [`SetIter`], and it owns the set.
#[derive(Clone, Debug)]
pub struct SetIntoIter<const N: usize> {
    bounds: Vec<SetBound<N>>,
    next: usize,
    len: usize,
}

impl<const N: usize> Iterator for SetIntoIter<N> {
    type Item = SymbolicVector<N>;

    fn next(&mut self) -> Option<SymbolicVector<N>> {
        let mut left = SetIter { rest: &self.bounds[self.next..], len: self.len };
        let vector = left.next()?;
        (self.next, self.len) = (self.bounds.len() - left.rest.len(), left.len);
        Some(vector)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.len, Some(self.len))
    }
}

impl<const N: usize> ExactSizeIterator for SetIntoIter<N> {}

impl<const N: usize> FusedIterator for SetIntoIter<N> {}

impl<'a, const N: usize> IntoIterator for &'a SymbolicVectorSet<N> {
    type Item = SymbolicVector<N>;
    type IntoIter = SetIter<'a, N>;

    fn into_iter(self) -> SetIter<'a, N> {
        SetIter { rest: &self.bounds, len: self.len() }
    }
}

impl<const N: usize> IntoIterator for SymbolicVectorSet<N> {
    type Item = SymbolicVector<N>;
    type IntoIter = SetIntoIter<N>;

    fn into_iter(self) -> SetIntoIter<N> {
        SetIntoIter { len: self.len(), bounds: self.bounds, next: 0 }
    }
}

impl<const N: usize> Extend<SymbolicVector<N>> for SymbolicVectorSet<N> {
    fn extend<I: IntoIterator<Item = SymbolicVector<N>>>(&mut self, vectors: I) {
        self.rebuild(|own, scratch, _| {
            scratch.keep.extend(own.iter());
            vectors.into_iter().for_each(|vector| scratch.keep.extend(vector.view()));
            Ok(())
        });
    }
}

impl<const N: usize> FromIterator<SymbolicVector<N>> for SymbolicVectorSet<N> {
    fn from_iter<I: IntoIterator<Item = SymbolicVector<N>>>(vectors: I) -> Self {
        let mut set = Self::new();
        set.extend(vectors);
        set.finished()
    }
}

impl<const N: usize, const M: usize> From<[SymbolicVector<N>; M]> for SymbolicVectorSet<N> {
    fn from(vectors: [SymbolicVector<N>; M]) -> Self {
        Self::from_iter(vectors)
    }
}
