//! A symbolic vector set in a fixed amount of memory.

mod firing;

use core::fmt;

use super::lazy::{Bounds, Lazy};
use super::vector::Vector;
use super::view::{Excludes, SetBound, SetView, ViewIter, take_first};

/// A [`FixedSet`] has no room for the result: it takes too many bounds, or a count above `u32::MAX`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Full;

impl fmt::Display for Full {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the set is full")
    }
}

impl core::error::Error for Full {}

/// A set of markings of `N` places that needs no heap: a union of symbolic vectors with at most
/// `BOUNDS` bounds in all. A symbolic vector takes one for its `include`, and one for each
/// `exclude`.
///
/// No symbolic vector in it is empty, has a needless bound, or lies within another. The union as a
/// whole is not canonical, but `==` means "the same markings".
///
/// An operation that runs out of room says [`Full`], and leaves the set as it was. Most build their
/// result vector by vector, and then each stage must fit.
///
/// ```
/// use svs_core::{FixedSet, Vector};
///
/// // At least 2 in the first place, but not at least 8 and 9.
/// let mut set = FixedSet::<2, 3>::new();
/// set.insert(Vector::new([2, 0]), &[Vector::new([8, 9])])?;
/// assert!(set.contains(&Vector::new([8, 8])) && !set.contains(&Vector::new([8, 9])));
///
/// set.insert(Vector::new([0, 20]), &[])?;
/// assert!(set.insert(Vector::new([1, 10]), &[]).is_err());
/// # Ok::<(), svs_core::Full>(())
/// ```
#[derive(Clone, Default)]
pub struct FixedSet<const N: usize, const BOUNDS: usize> {
    /// Each `include`, followed by its `exclude`.
    bounds: heapless::Vec<SetBound<N>, BOUNDS>,
}

impl<const N: usize, const BOUNDS: usize> FixedSet<N, BOUNDS> {
    /// The empty set.
    pub const fn new() -> Self {
        Self { bounds: heapless::Vec::new() }
    }

    /// The set, without its capacity in the type.
    pub fn as_view(&self) -> SetView<'_, N> {
        SetView::new(&self.bounds)
    }

    /// The number of symbolic vectors.
    pub fn len(&self) -> usize {
        self.bounds.iter().filter(|bound| !bound.is_exclude()).count()
    }

    /// Whether the set holds no marking.
    pub fn is_empty(&self) -> bool {
        self.bounds.is_empty()
    }

    /// Each symbolic vector, as its `include` and its `exclude`.
    pub fn iter(&self) -> ViewIter<'_, N> {
        self.as_view().iter()
    }

    /// Whether the set holds a marking.
    pub fn contains(&self, marking: &Vector<N>) -> bool {
        self.as_view().contains(marking)
    }

    /// Whether `other` holds each of its markings, as [`SetView::is_subset`] finds it.
    pub fn is_subset<const OTHER: usize>(&self, other: &FixedSet<N, OTHER>) -> bool {
        self.as_view().is_subset(&other.as_view())
    }

    /// Whether it holds each marking of `other`.
    pub fn is_superset<const OTHER: usize>(&self, other: &FixedSet<N, OTHER>) -> bool {
        other.is_subset(self)
    }

    /// Whether they have no marking in common.
    pub fn is_disjoint<const OTHER: usize>(&self, other: &FixedSet<N, OTHER>) -> bool {
        self.as_view().is_disjoint(&other.as_view())
    }

    /// Removes every marking.
    pub fn clear(&mut self) {
        self.bounds.clear();
    }

    /// Adds the markings at or above `include`, and at or above no `exclude`.
    pub fn insert(&mut self, include: Vector<N>, exclude: &[Vector<N>]) -> Result<(), Full> {
        self.add(&Lazy { include, exclude: exclude.iter().copied() })
    }

    /// Removes the markings at or above `include`, and at or above no `exclude`.
    pub fn remove(&mut self, include: Vector<N>, exclude: &[Vector<N>]) -> Result<(), Full> {
        *self = self.without(&Lazy { include, exclude: exclude.iter().copied() })?;
        Ok(())
    }

    /// The markings in either set.
    pub fn union<const OTHER: usize>(&self, other: &FixedSet<N, OTHER>) -> Result<Self, Full> {
        let mut union = Self::new();
        // What `other` covers is left out first, so that the result never needs more room on the
        // way than at the end.
        for ours in self.vectors() {
            if !other.vectors().any(|theirs| ours.is_within(&theirs)) {
                union.add(&ours)?;
            }
        }
        other.vectors().try_for_each(|theirs| union.add(&theirs))?;
        Ok(union)
    }

    /// The markings in both sets.
    pub fn intersection<const OTHER: usize>(
        &self,
        other: &FixedSet<N, OTHER>,
    ) -> Result<Self, Full> {
        let mut common = Self::new();
        for ours in self.vectors() {
            other.vectors().try_for_each(|theirs| common.add(&ours.intersection(theirs)))?;
        }
        Ok(common)
    }

    /// Its markings that `other` lacks.
    pub fn difference<const OTHER: usize>(&self, other: &FixedSet<N, OTHER>) -> Result<Self, Full> {
        other.vectors().try_fold(self.clone(), |rest, theirs| rest.without(&theirs))
    }

    /// The markings in one set and not in the other.
    pub fn symmetric_difference<const OTHER: usize>(
        &self,
        other: &FixedSet<N, OTHER>,
    ) -> Result<Self, Full> {
        self.difference(other)?.union(&Self::try_from(other.as_view())?.difference(self)?)
    }

    /// The markings that it lacks.
    pub fn complement(&self) -> Result<Self, Full> {
        let mut everything = Self::new();
        everything.insert(Vector::ZERO, &[])?;
        everything.difference(self)
    }

    fn vectors(&self) -> impl Iterator<Item = Lazy<N, Excludes<'_, N>>> {
        self.as_view().vectors()
    }

    /// A marking is outside `removed` if it is not above its include, or is above an exclude.
    fn without(&self, removed: &Lazy<N, impl Bounds<N>>) -> Result<Self, Full> {
        let mut rest = Self::new();
        for ours in self.vectors() {
            if ours.intersection(removed.clone()).is_empty() {
                rest.add(&ours)?;
                continue;
            }
            let exclude = ours.exclude.clone().chain([removed.include]);
            rest.add(&Lazy { include: ours.include, exclude })?;
            for bound in removed.exclude.clone() {
                rest.add(&Lazy { include: ours.include.join(&bound), ..ours.clone() })?;
            }
        }
        Ok(rest)
    }

    #[inline(never)] // Its locals must not stay on the stack during a fixpoint.
    fn add_all(&mut self, view: SetView<'_, N>) -> Result<(), Full> {
        view.vectors().try_for_each(|vector| self.add(&vector))
    }

    /// Adds a vector, or fails and changes nothing.
    pub(super) fn add(&mut self, new: &Lazy<N, impl Bounds<N>>) -> Result<(), Full> {
        if new.is_empty() || self.vectors().any(|old| new.is_within(&old)) {
            return Ok(());
        }
        let kept = self.vectors().filter(|old| !old.is_within(new));
        let kept: usize = kept.map(|old| 1 + old.exclude.len()).sum();
        if kept + 1 + new.least_excluded().count() > BOUNDS {
            return Err(Full);
        }
        let mut start = 0;
        while let Some(old) = take_first(&mut &self.bounds[start..]) {
            let end = start + 1 + old.exclude.len();
            if old.is_within(new) {
                self.bounds.drain(start..end);
            } else {
                start = end;
            }
        }
        let mut bounds = [SetBound::Include(new.include)].into_iter().chain(new.least_excluded());
        bounds.try_for_each(|bound| self.bounds.push(bound).or(Err(Full)))
    }
}

impl<const N: usize, const BOUNDS: usize> TryFrom<SetView<'_, N>> for FixedSet<N, BOUNDS> {
    type Error = Full;

    fn try_from(view: SetView<'_, N>) -> Result<Self, Full> {
        let mut set = Self::new();
        set.add_all(view)?;
        Ok(set)
    }
}

impl<'a, const N: usize, const BOUNDS: usize> From<&'a FixedSet<N, BOUNDS>> for SetView<'a, N> {
    fn from(set: &'a FixedSet<N, BOUNDS>) -> Self {
        set.as_view()
    }
}

impl<'a, const N: usize, const BOUNDS: usize> IntoIterator for &'a FixedSet<N, BOUNDS> {
    type Item = (Vector<N>, Excludes<'a, N>);
    type IntoIter = ViewIter<'a, N>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<const N: usize, const BOUNDS: usize> PartialEq for FixedSet<N, BOUNDS> {
    fn eq(&self, other: &Self) -> bool {
        self.as_view() == other.as_view()
    }
}

impl<const N: usize, const BOUNDS: usize> Eq for FixedSet<N, BOUNDS> {}

impl<const N: usize, const BOUNDS: usize> fmt::Debug for FixedSet<N, BOUNDS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.as_view(), f)
    }
}

impl<const N: usize, const BOUNDS: usize> fmt::Display for FixedSet<N, BOUNDS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.as_view(), f)
    }
}
