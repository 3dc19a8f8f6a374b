//! The paper's symbolic vector.

use core::fmt;

use super::{Corner, Piece, Point, SymbolicVectorSet, VectorRef};
use crate::sets::vector::{Vector, write_symbolic};

/// The markings at or above `include`, and at or above no `exclude`.
///
/// It is canonical, so `==` means "the same markings": each exclude is above the include, none is
/// above another, and they are in lexicographic order. The empty one includes and excludes zero.
///
/// ```
/// use svs_core::{SymbolicVector, Vector};
///
/// let vector = SymbolicVector::new([2, 0], [[8, 9], [9, 9], [0, 12]]);
/// assert!(vector.exclude().eq(&[Vector::new([2, 12]), Vector::new([8, 9])]));
/// assert!(vector.contains(&Vector::new([100, 8])));
/// assert!(!vector.contains(&Vector::new([8, 9])));
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct SymbolicVector<const N: usize>(Piece<Corner<N>>);

impl<const N: usize> SymbolicVector<N> {
    /// The markings at or above `include` and at or above none of `exclude`, which may be any vectors.
    pub fn new<V: Into<Vector<N>>>(include: V, exclude: impl IntoIterator<Item = V>) -> Self {
        let bound = |vector: V| Corner::new(vector.into());
        Self::from_bounds(bound(include), exclude.into_iter().map(bound))
    }

    /// The markings at or above `include`.
    pub fn at_least(include: impl Into<Vector<N>>) -> Self {
        Self::new(include.into(), [])
    }

    /// Every marking.
    pub fn everything() -> Self {
        Self(Piece::default())
    }

    /// No marking.
    pub fn empty() -> Self {
        Self(Piece { include: Corner::ZERO, exclude: alloc::vec![Corner::ZERO] })
    }

    pub(super) fn from_bounds(
        include: Corner<N>,
        exclude: impl IntoIterator<Item = Corner<N>>,
    ) -> Self {
        let mut piece = Piece::default();
        if piece.build(include, exclude).is_none() {
            return Self::empty();
        }
        piece.exclude.sort_unstable();
        Self(piece)
    }

    /// A copy of a vector of a canonical set.
    pub(super) fn from_canonical(
        include: Vector<N>,
        exclude: impl Iterator<Item = Vector<N>>,
    ) -> Self {
        Self(Piece { include: Corner::new(include), exclude: exclude.map(Corner::new).collect() })
    }

    /// `None` if it is empty.
    pub(super) fn view(&self) -> Option<VectorRef<'_, Corner<N>>> {
        (!self.is_empty()).then(|| self.0.view())
    }

    /// The least marking, unless it is empty.
    pub fn include(&self) -> &Vector<N> {
        self.0.include.vector()
    }

    /// The least markings above `include` that are left out, in lexicographic order.
    pub fn exclude(&self) -> impl ExactSizeIterator<Item = &Vector<N>> + Clone {
        self.0.exclude.iter().map(Corner::vector)
    }

    /// Whether it holds no marking.
    pub fn is_empty(&self) -> bool {
        self.0.exclude.first() == Some(&Corner::ZERO)
    }

    /// Whether it holds a marking.
    pub fn contains(&self, marking: &Vector<N>) -> bool {
        self.0.view().contains(&Corner::new(*marking))
    }

    /// Whether `other` holds each of its markings.
    pub fn is_subset(&self, other: &Self) -> bool {
        self.view().is_none_or(|own| other.view().is_some_and(|other| own.is_subset(other)))
    }

    /// The markings of both.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        let exclude = self.0.exclude.iter().chain(&other.0.exclude);
        Self::from_bounds(self.0.include.join(&other.0.include), exclude.copied())
    }

    /// Its markings that `other` lacks.
    pub fn difference(&self, other: &Self) -> SymbolicVectorSet<N> {
        SymbolicVectorSet::from(self) - &SymbolicVectorSet::from(other)
    }

    /// The markings that it lacks.
    pub fn complement(&self) -> SymbolicVectorSet<N> {
        !SymbolicVectorSet::from(self)
    }
}

impl<const N: usize> fmt::Debug for SymbolicVector<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({:?}, ", self.include().counts())?;
        f.debug_set().entries(self.exclude().map(Vector::counts)).finish()?;
        f.write_str(")")
    }
}

/// As the paper writes it: `([2, 0], {[8, 9]})`.
impl<const N: usize> fmt::Display for SymbolicVector<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_symbolic(f, (self.include(), self.exclude()))
    }
}
