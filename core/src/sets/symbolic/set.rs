//! The paper's symbolic vector set, always in canonical form.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::hash::{Hash, Hasher};

use super::forms::Forms;
use super::{Corner, Gaps, List, Piece, SetIter, SymbolicVector, VectorRef};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::sets::marking_set::{Count, MarkingSet, next_marking};
use crate::sets::vector::Vector;
use crate::sets::view::{SetBound, SetView};

/// A set of markings of `N` places, possibly infinite, as disjoint symbolic vectors.
///
/// It is canonical, so `==` and `Hash` mean "the same markings". `|`, `&`, `-`, `^` and `!` are
/// union, intersection, difference, symmetric difference and complement.
///
/// `|=` and its like keep their scratch space inside the set, and allocate nothing once that is
/// large enough. The operations take no budget, and a result can be exponentially larger than the
/// operands.
///
/// [`solve`](Self::solve) gives the set of a formula, and the [tutorial](crate::tutorial) takes one
/// example from the operations to the benchmarks.
///
/// ```
/// use svs_core::{SymbolicVector, SymbolicVectorSet, Vector};
///
/// let at_least = |counts| SymbolicVectorSet::from(SymbolicVector::at_least(counts));
/// let mut set = at_least([4, 2]) | at_least([2, 4]);
/// assert_eq!(set.to_string(), "{([2, 4], {}), ([4, 2], {[4, 4]})}");
///
/// set -= at_least([5, 5]);
/// assert!(set.contains(&Vector::new([4, 1_000_000])));
/// assert_eq!(set.markings_up_to(5).count(), 11);
/// assert_eq!(!!&set, set);
/// ```
#[derive(Default)]
pub struct SymbolicVectorSet<const N: usize> {
    /// The canonical form, and the number of its vectors.
    pub(super) bounds: Vec<SetBound<N>>,
    len: usize,
    /// The same markings in vectors that may overlap, and are mostly fewer. Operations read these.
    pub(super) cover: List<Corner<N>>,
    scratch: Option<Box<Scratch<N>>>,
}

#[derive(Default)]
pub(super) struct Scratch<const N: usize> {
    forms: Forms<N>,
    pub(super) piece: Piece<Corner<N>>,
    /// The operands of the next sweep.
    pub(super) keep: List<Corner<N>>,
    pub(super) remove: List<Corner<N>>,
}

/// Runs work that can fail only for want of budget.
pub(super) fn unmetered<T>(work: impl FnOnce(&Meter) -> Metered<T>) -> T {
    work(&Meter::new(&Budget::unlimited())).expect("an unlimited budget never runs out")
}

impl<const N: usize> SymbolicVectorSet<N> {
    /// No marking.
    pub const fn new() -> Self {
        Self { bounds: Vec::new(), len: 0, cover: List::new(), scratch: None }
    }

    /// Every marking.
    pub fn everything() -> Self {
        SymbolicVector::everything().into()
    }

    /// The number of symbolic vectors.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether the set holds no marking.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Copies of the symbolic vectors, in the lexicographic order of their `include`.
    pub fn iter(&self) -> SetIter<'_, N> {
        self.into_iter()
    }

    /// The bounds of the canonical form, borrowed.
    pub fn as_view(&self) -> SetView<'_, N> {
        SetView::new(&self.bounds)
    }

    /// Whether the set holds a marking. It allocates nothing.
    #[inline]
    pub fn contains(&self, marking: &Vector<N>) -> bool {
        self.cover.contains(&Corner::new(*marking))
    }

    /// Whether `other` holds each of its markings.
    pub fn is_subset(&self, other: &Self) -> bool {
        unmetered(|meter| Gaps::default().is_subset(&self.cover, &other.cover, meter))
    }

    /// Whether it holds each marking of `other`.
    pub fn is_superset(&self, other: &Self) -> bool {
        other.is_subset(self)
    }

    /// Whether they have no marking in common.
    pub fn is_disjoint(&self, other: &Self) -> bool {
        !self.cover.iter().any(|own| other.cover.iter().any(|theirs| own.overlaps(theirs)))
    }

    /// Adds the markings of `vector`, and says whether any was new. To add many vectors, `extend`
    /// is far quicker.
    pub fn insert(&mut self, vector: SymbolicVector<N>) -> bool {
        let is_held = |new| unmetered(|meter| Gaps::default().covers(&self.cover, new, meter));
        let is_new = !vector.view().is_none_or(is_held);
        if is_new {
            self.extend([vector]);
        }
        is_new
    }

    /// Removes the markings of `vector`, and says whether the set held any.
    pub fn remove(&mut self, vector: &SymbolicVector<N>) -> bool {
        let removed = Self::from(vector);
        let held_any = !self.is_disjoint(&removed);
        if held_any {
            self.subtract(&removed);
        }
        held_any
    }

    /// Turns the set into its complement, in place.
    pub fn invert(&mut self) {
        self.rebuild(|own, scratch, _| {
            scratch.keep.push(VectorRef::everything());
            scratch.remove.extend(own.iter());
            Ok(())
        });
    }

    /// Removes every marking, and keeps the storage.
    pub fn clear(&mut self) {
        self.bounds.clear();
        self.len = 0;
        self.cover.clear();
    }

    /// Frees the scratch space and all spare storage.
    pub fn shrink_to_fit(&mut self) {
        *self = self.clone();
    }

    /// How many markings of the set have at most `most` tokens in each place. It lists none.
    pub fn count_up_to(&self, most: u32, budget: &Budget) -> Result<Count, Unknown> {
        MarkingSet::from(self).count_up_to(most, budget)
    }

    /// Each marking of the set that has at most `most` tokens in each place, vector by vector.
    pub fn markings_up_to(&self, most: u32) -> impl Iterator<Item = Vector<N>> {
        self.as_view().iter().flat_map(move |(include, exclude)| {
            let include = *include.counts();
            let contains = move |next: &[u32; N]| {
                !exclude.clone().any(|bound| bound.is_at_most(&Vector::new(*next)))
            };
            let first = include.iter().all(|&count| count <= most).then_some(include);
            core::iter::successors(first, move |&last| {
                next_marking(last, &include, most, &contains)
            })
            .map(Vector::new)
        })
    }

    /// The set with this canonical form, which `cover` must hold exactly.
    pub(super) fn from_forms(bounds: Vec<SetBound<N>>, cover: List<Corner<N>>) -> Self {
        let len = bounds.iter().filter(|bound| !bound.is_exclude()).count();
        Self { bounds, len, cover, scratch: None }
    }

    /// A copy that will do only for `rebuild`.
    pub(super) fn operand(&self) -> Self {
        Self { cover: self.cover.clone(), ..Self::new() }
    }

    /// Makes the set `keep - remove`, once `fill` has made those two from what it is now.
    pub(super) fn rebuild(
        &mut self,
        fill: impl FnOnce(&List<Corner<N>>, &mut Scratch<N>, &Meter) -> Metered<()>,
    ) {
        let scratch = self.scratch.get_or_insert_default();
        scratch.keep.clear();
        scratch.remove.clear();
        self.len = unmetered(|meter| {
            fill(&self.cover, scratch, meter)?;
            let Scratch { forms, keep, remove, .. } = &mut **scratch;
            forms.build([keep, remove], &mut self.cover, &mut self.bounds, meter)
        });
    }

    /// The set without the scratch space that made it.
    pub(super) fn finished(self) -> Self {
        Self { scratch: None, ..self }
    }
}

impl<const N: usize> Clone for SymbolicVectorSet<N> {
    fn clone(&self) -> Self {
        Self { bounds: self.bounds.clone(), cover: self.cover.clone(), scratch: None, ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        self.clear();
        self.bounds.extend_from_slice(&source.bounds);
        self.len = source.len;
        self.cover.extend(source.cover.iter());
    }
}

impl<const N: usize> PartialEq for SymbolicVectorSet<N> {
    fn eq(&self, other: &Self) -> bool {
        self.bounds == other.bounds
    }
}

impl<const N: usize> Eq for SymbolicVectorSet<N> {}

impl<const N: usize> Hash for SymbolicVectorSet<N> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bounds.hash(state);
    }
}

impl<const N: usize> fmt::Debug for SymbolicVectorSet<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}

impl<const N: usize> fmt::Display for SymbolicVectorSet<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.as_view(), f)
    }
}
