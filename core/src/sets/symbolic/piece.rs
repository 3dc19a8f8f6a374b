//! One symbolic vector under construction.

use alloc::borrow::ToOwned;
use alloc::vec::Vec;

use super::{Point, VectorRef};

/// Storage for the result of an operation on single vectors, each of which gives `None` for no
/// marking.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Piece<P> {
    pub(crate) include: P,
    pub(crate) exclude: Vec<P>,
}

impl<P: Point> Default for Piece<P> {
    fn default() -> Self {
        Self { include: P::ZERO, exclude: Vec::new() }
    }
}

impl<P: Point> Piece<P> {
    pub(crate) fn view(&self) -> VectorRef<'_, P> {
        VectorRef { include: &self.include, exclude: &self.exclude }
    }

    pub(crate) fn copy(&mut self, vector: VectorRef<P>) -> VectorRef<'_, P> {
        self.include = *vector.include;
        vector.exclude.clone_into(&mut self.exclude);
        self.view()
    }

    /// The markings at or above `include` and at or above none of `exclude`, whatever those are.
    #[inline]
    pub(crate) fn build(
        &mut self,
        include: P,
        exclude: impl IntoIterator<Item = P>,
    ) -> Option<VectorRef<'_, P>> {
        self.include = include;
        self.exclude.clear();
        self.exclude.extend(exclude);
        self.normalised()
    }

    /// The vector that the fields spell out, whatever the excludes are.
    #[inline]
    pub(crate) fn normalised(&mut self) -> Option<VectorRef<'_, P>> {
        if self.include.reaches(&self.exclude) {
            return None;
        }
        let mut next = 0;
        while let Some(bound) = self.exclude.get(next) {
            // The others need no join yet: the include is below this one anyway.
            let bound = bound.join(&self.include);
            if bound.reaches(&self.exclude[..next]) || bound.reaches(&self.exclude[next + 1..]) {
                self.exclude.swap_remove(next);
            } else {
                self.exclude[next] = bound;
                next += 1;
            }
        }
        Some(self.view())
    }

    #[inline]
    pub(crate) fn intersection(
        &mut self,
        a: VectorRef<P>,
        b: VectorRef<P>,
    ) -> Option<VectorRef<'_, P>> {
        let least = a.least_above(b.include).filter(|least| !least.reaches(b.exclude))?;
        self.build(least, a.exclude.iter().chain(b.exclude).copied())
    }
}
