//! One symbolic vector, borrowed from a list or a piece.

use super::Point;

/// A symbolic vector that is not empty. Its excludes are above its include, and none is above another.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct VectorRef<'a, P> {
    pub(crate) include: &'a P,
    pub(crate) exclude: &'a [P],
}

impl<P: Point> VectorRef<'_, P> {
    pub(crate) fn everything() -> Self {
        Self { include: P::LEAST, exclude: &[] }
    }

    /// The steps that it takes to make a vector like this one.
    pub(crate) fn effort(self) -> usize {
        let bounds = 1 + self.exclude.len();
        2 * bounds + bounds * bounds / 16
    }

    #[inline]
    pub(crate) fn contains(self, marking: &P) -> bool {
        self.include.is_at_most(marking) && !marking.reaches(self.exclude)
    }

    /// The least marking of this vector that is at or above `floor`.
    #[inline]
    pub(crate) fn least_above(self, floor: &P) -> Option<P> {
        Some(self.include.join(floor)).filter(|least| !least.reaches(self.exclude))
    }

    #[inline]
    pub(crate) fn overlaps(self, other: VectorRef<P>) -> bool {
        self.least_above(other.include).is_some_and(|least| !least.reaches(other.exclude))
    }

    #[inline]
    pub(crate) fn is_subset(self, other: VectorRef<P>) -> bool {
        other.include.is_at_most(self.include)
            && other.exclude.iter().all(|bound| self.least_above(bound).is_none())
    }
}
