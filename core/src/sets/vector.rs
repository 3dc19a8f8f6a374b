//! Vectors of token counts. They need no heap.

use core::fmt;
use core::ops::{Index, IndexMut};

use crate::id::PlaceId;

/// The token counts of `N` places: a marking, or a bound on markings.
///
/// `Ord` and `<` are the lexicographic order. The partial order, place by place, is
/// [`is_at_most`](Self::is_at_most).
///
/// ```
/// use svs_core::{PlaceId, Vector};
///
/// let (a, b) = (Vector::new([1, 5]), Vector::new([2, 0]));
/// assert!(a < b && !a.is_at_most(&b));
/// assert_eq!(a.join(&b), Vector::new([2, 5]));
/// assert_eq!(a.meet(&b).to_string(), "[1, 0]");
/// assert_eq!((a[PlaceId::new(1)], a.iter().sum()), (5, 6));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Vector<const N: usize>([u32; N]);

impl<const N: usize> Vector<N> {
    /// No tokens anywhere: the least vector of both orders.
    pub const ZERO: Self = Self([0; N]);

    /// The vector of these counts.
    pub const fn new(counts: [u32; N]) -> Self {
        Self(counts)
    }

    /// These counts followed by zeros; `None` if there are more than `N`.
    pub fn padded(counts: &[u32]) -> Option<Self> {
        let mut vector = Self::ZERO;
        vector.0.get_mut(..counts.len())?.copy_from_slice(counts);
        Some(vector)
    }

    /// The count of each place.
    pub const fn counts(&self) -> &[u32; N] {
        &self.0
    }

    /// The counts, place by place.
    pub fn iter(&self) -> core::slice::Iter<'_, u32> {
        self.0.iter()
    }

    /// The partial order: no place has more tokens here than in `other`.
    #[inline]
    pub fn is_at_most(&self, other: &Self) -> bool {
        is_at_most(&self.0, &other.0)
    }

    /// The least vector that is at or above both.
    #[inline]
    #[must_use]
    pub fn join(&self, other: &Self) -> Self {
        Self(core::array::from_fn(|place| self.0[place].max(other.0[place])))
    }

    /// The greatest vector that is at or below both.
    #[inline]
    #[must_use]
    pub fn meet(&self, other: &Self) -> Self {
        Self(core::array::from_fn(|place| self.0[place].min(other.0[place])))
    }
}

/// The partial order on counts of any length. With no early exit, it compiles to SIMD.
#[inline]
pub(crate) fn is_at_most(low: &[u32], high: &[u32]) -> bool {
    !low.iter().zip(high).fold(false, |above, (low, high)| above | (low > high))
}

impl<const N: usize> Default for Vector<N> {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const N: usize> From<[u32; N]> for Vector<N> {
    fn from(counts: [u32; N]) -> Self {
        Self(counts)
    }
}

impl<const N: usize> From<Vector<N>> for [u32; N] {
    fn from(vector: Vector<N>) -> Self {
        vector.0
    }
}

impl<const N: usize> AsRef<[u32]> for Vector<N> {
    fn as_ref(&self) -> &[u32] {
        &self.0
    }
}

impl<const N: usize> Index<usize> for Vector<N> {
    type Output = u32;

    fn index(&self, place: usize) -> &u32 {
        &self.0[place]
    }
}

impl<const N: usize> IndexMut<usize> for Vector<N> {
    fn index_mut(&mut self, place: usize) -> &mut u32 {
        &mut self.0[place]
    }
}

impl<const N: usize> Index<PlaceId> for Vector<N> {
    type Output = u32;

    fn index(&self, place: PlaceId) -> &u32 {
        &self.0[place.index()]
    }
}

impl<const N: usize> IndexMut<PlaceId> for Vector<N> {
    fn index_mut(&mut self, place: PlaceId) -> &mut u32 {
        &mut self.0[place.index()]
    }
}

impl<const N: usize> IntoIterator for Vector<N> {
    type Item = u32;
    type IntoIter = core::array::IntoIter<u32, N>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, const N: usize> IntoIterator for &'a Vector<N> {
    type Item = &'a u32;
    type IntoIter = core::slice::Iter<'a, u32>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// As `[1, 0, 2]`.
impl<const N: usize> fmt::Display for Vector<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_list(f, ["[", "]"], self, |f, count| write!(f, "{count}"))
    }
}

/// Writes `items` between two brackets, with commas.
pub(super) fn write_list<T>(
    f: &mut fmt::Formatter<'_>,
    [open, close]: [&str; 2],
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut fmt::Formatter<'_>, T) -> fmt::Result,
) -> fmt::Result {
    f.write_str(open)?;
    for (index, item) in items.into_iter().enumerate() {
        f.write_str(if index > 0 { ", " } else { "" })?;
        write(f, item)?;
    }
    f.write_str(close)
}

/// Writes a symbolic vector as the paper does: `([2, 0], {[8, 9]})`.
pub(super) fn write_symbolic<V: fmt::Display>(
    f: &mut fmt::Formatter<'_>,
    (include, exclude): (V, impl Iterator<Item = V>),
) -> fmt::Result {
    write!(f, "({include}, ")?;
    write_list(f, ["{", "})"], exclude, |f, bound| bound.fmt(f))
}
