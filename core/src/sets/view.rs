//! A set that borrows its bounds, from flash or from another set.

use core::fmt;
use core::iter::FusedIterator;

use super::lazy::Lazy;
use super::vector::{Vector, write_list, write_symbolic};

/// One entry of the list that spells out a set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SetBound<const N: usize> {
    /// Starts a symbolic vector, with the markings at or above this one.
    Include(Vector<N>),
    /// Takes the markings at or above this one out of the symbolic vector that was started last.
    Exclude(Vector<N>),
}

impl<const N: usize> SetBound<N> {
    #[cfg(feature = "alloc")]
    pub(super) const fn new(vector: Vector<N>, is_exclude: bool) -> Self {
        if is_exclude { Self::Exclude(vector) } else { Self::Include(vector) }
    }

    pub(super) const fn vector(&self) -> &Vector<N> {
        let (Self::Include(vector) | Self::Exclude(vector)) = self;
        vector
    }

    pub(super) const fn is_exclude(&self) -> bool {
        matches!(self, Self::Exclude(_))
    }
}

/// A set of markings of `N` places that borrows its bounds: what `str` is to `String`.
///
/// It needs no heap, and can be a `static` in flash. A build script writes one with
/// `SymbolicVectorSet::to_rust`, and both kinds of set lend one with `as_view`. Its symbolic
/// vectors may overlap; `==` means "the same markings".
///
/// ```
/// use svs_core::SetBound::{Exclude, Include};
/// use svs_core::{SetView, Vector};
///
/// static SAFE: SetView<'static, 2> =
///     SetView::new(&[Include(Vector::new([2, 0])), Exclude(Vector::new([8, 9]))]);
///
/// assert!(SAFE.contains(&Vector::new([8, 8])) && !SAFE.contains(&Vector::new([8, 9])));
/// assert_eq!(SAFE.to_string(), "{([2, 0], {[8, 9]})}");
/// ```
#[derive(Clone, Copy, Default)]
pub struct SetView<'a, const N: usize> {
    bounds: &'a [SetBound<N>],
}

impl<'a, const N: usize> SetView<'a, N> {
    /// The set that `bounds` spell out. Any list will do: an exclude before the first include has
    /// nothing to take markings from.
    pub const fn new(mut bounds: &'a [SetBound<N>]) -> Self {
        while let [SetBound::Exclude(_), rest @ ..] = bounds {
            bounds = rest;
        }
        Self { bounds }
    }

    /// Each include, followed by its excludes.
    pub const fn bounds(&self) -> &'a [SetBound<N>] {
        self.bounds
    }

    /// The number of symbolic vectors. It counts them, and leaves out those that are empty.
    pub fn len(&self) -> usize {
        self.iter().count()
    }

    /// Whether the set holds no marking.
    pub fn is_empty(&self) -> bool {
        self.iter().next().is_none()
    }

    /// Each symbolic vector that is not empty, as its `include` and its `exclude`.
    pub fn iter(&self) -> ViewIter<'a, N> {
        ViewIter { rest: self.bounds }
    }

    /// Whether the set holds a marking. It reads each bound at most once, and cannot panic.
    pub fn contains(&self, marking: &Vector<N>) -> bool {
        let mut is_inside = false;
        for bound in self.bounds {
            is_inside = match bound {
                SetBound::Include(_) if is_inside => return true,
                SetBound::Include(least) => least.is_at_most(marking),
                SetBound::Exclude(least) => is_inside && !least.is_at_most(marking),
            };
        }
        is_inside
    }

    /// Whether `other` holds each of its markings. It needs no room, but where it takes many
    /// vectors to cover one, its time can be exponential in `N`.
    pub fn is_subset(&self, other: &SetView<'_, N>) -> bool {
        self.vectors().all(|vector| vector.is_covered_by(*other))
    }

    /// Whether it holds each marking of `other`.
    pub fn is_superset(&self, other: &SetView<'_, N>) -> bool {
        other.is_subset(self)
    }

    /// Whether they have no marking in common.
    pub fn is_disjoint(&self, other: &SetView<'_, N>) -> bool {
        self.vectors().all(|ours| other.vectors().all(|v| ours.intersection(v).is_empty()))
    }

    /// Each symbolic vector, the empty ones too.
    pub(super) fn vectors(self) -> impl Iterator<Item = Lazy<N, Excludes<'a, N>>> {
        let mut rest = self.bounds;
        core::iter::from_fn(move || take_first(&mut rest))
    }
}

/// Takes the first symbolic vector off a list that starts with an include.
pub(super) fn take_first<'a, const N: usize>(
    bounds: &mut &'a [SetBound<N>],
) -> Option<Lazy<N, Excludes<'a, N>>> {
    let (include, rest) = bounds.split_first()?;
    let exclude;
    (exclude, *bounds) =
        rest.split_at_checked(rest.iter().take_while(|b| b.is_exclude()).count())?;
    Some(Lazy { include: *include.vector(), exclude: Excludes(exclude.iter()) })
}

impl<const N: usize> PartialEq for SetView<'_, N> {
    fn eq(&self, other: &Self) -> bool {
        self.bounds == other.bounds || self.is_subset(other) && other.is_subset(self)
    }
}

impl<const N: usize> Eq for SetView<'_, N> {}

impl<const N: usize> fmt::Debug for SetView<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}

/// As the paper writes it: `{([2, 4], {}), ([4, 2], {[4, 4]})}`.
impl<const N: usize> fmt::Display for SetView<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_list(f, ["{", "}"], self, write_symbolic)
    }
}

impl<'a, const N: usize> IntoIterator for SetView<'a, N> {
    type Item = (Vector<N>, Excludes<'a, N>);
    type IntoIter = ViewIter<'a, N>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, const N: usize> IntoIterator for &SetView<'a, N> {
    type Item = (Vector<N>, Excludes<'a, N>);
    type IntoIter = ViewIter<'a, N>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The symbolic vectors of a [`SetView`] or a [`FixedSet`](crate::FixedSet), each as its `include`
/// and its `exclude`.
#[derive(Clone, Debug)]
pub struct ViewIter<'a, const N: usize> {
    rest: &'a [SetBound<N>],
}

impl<'a, const N: usize> Iterator for ViewIter<'a, N> {
    type Item = (Vector<N>, Excludes<'a, N>);

    fn next(&mut self) -> Option<Self::Item> {
        let vector = core::iter::from_fn(|| take_first(&mut self.rest)).find(|v| !v.is_empty())?;
        Some((vector.include, vector.exclude))
    }
}

impl<const N: usize> FusedIterator for ViewIter<'_, N> {}

/// The excludes of one symbolic vector.
#[derive(Clone)]
pub struct Excludes<'a, const N: usize>(core::slice::Iter<'a, SetBound<N>>);

impl<const N: usize> Iterator for Excludes<'_, N> {
    type Item = Vector<N>;

    fn next(&mut self) -> Option<Vector<N>> {
        self.0.next().map(|bound| *bound.vector())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<const N: usize> ExactSizeIterator for Excludes<'_, N> {}

impl<const N: usize> FusedIterator for Excludes<'_, N> {}

impl<const N: usize> fmt::Debug for Excludes<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}
