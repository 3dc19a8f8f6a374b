//! A [`SymbolicVectorSet`] to and from the other kinds of set, and as Rust source.

use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

use super::forms::to_bounds;
use super::set::unmetered;
use super::{Coding, Corner, List, Piece, Plain, Sweep, SymbolicVector, SymbolicVectorSet};
use crate::budget::Unknown;
use crate::sets::fixed::{FixedSet, Full};
use crate::sets::marking_set::MarkingSet;
use crate::sets::view::{SetBound, SetView};

impl<const N: usize> SymbolicVectorSet<N> {
    /// Rust source for a `pub static` [`SetView`] of these markings, for a build script to write.
    ///
    /// `name` is put in upper case, with `_` for all but ASCII letters and digits, and `SET_` before
    /// it unless it starts with a letter. The vectors overlap where that saves bounds.
    ///
    /// ```
    /// use svs_core::{SymbolicVector, SymbolicVectorSet};
    ///
    /// let set = SymbolicVectorSet::from([[4, 2], [2, 4]].map(SymbolicVector::at_least));
    /// assert_eq!(set.to_rust("SAFE"), "\
    /// /// A set of markings, written by svs.
    /// pub static SAFE: ::svs_core::SetView<'static, 2> = ::svs_core::SetView::new(&[
    ///     ::svs_core::SetBound::Include(::svs_core::Vector::new([2, 4])),
    ///     ::svs_core::SetBound::Include(::svs_core::Vector::new([4, 2])),
    /// ]);
    /// ");
    /// ```
    pub fn to_rust(&self, name: &str) -> String {
        let prefix = if name.starts_with(|c: char| c.is_ascii_alphabetic()) { "" } else { "SET_" };
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_ascii_uppercase();
        let mut source = format!(
            "/// A set of markings, written by svs.\npub static {prefix}{name}: \
             ::svs_core::SetView<'static, {N}> = ::svs_core::SetView::new(&[\n"
        );
        for bound in self.fewest_bounds() {
            let kind = if bound.is_exclude() { "Exclude" } else { "Include" };
            let counts = bound.vector();
            source +=
                &format!("    ::svs_core::SetBound::{kind}(::svs_core::Vector::new({counts})),\n");
        }
        source + "]);\n"
    }

    /// The widest form, or the canonical one if that is shorter. Both are unique.
    fn fewest_bounds(&self) -> Vec<SetBound<N>> {
        let (mut widest, mut bounds) = (List::new(), Vec::new());
        unmetered(|meter| Sweep::default().widest([&self.cover, &List::new()], &mut widest, meter));
        to_bounds(&Plain, &widest, &mut bounds);
        if bounds.len() <= self.bounds.len() { bounds } else { self.bounds.clone() }
    }

    /// The set with a canonical form and a cover, each given as a walk over its bounds: their
    /// counts, in at most `N` places, and whether they are excludes.
    pub(crate) fn decoded(
        canonical: impl FnOnce(&mut dyn FnMut(&[u32], bool)),
        cover: impl FnOnce(&mut dyn FnMut(&[u32], bool)),
    ) -> Self {
        let (mut bounds, mut corners) = (Vec::new(), List::new());
        canonical(&mut |counts, is_exclude| {
            bounds.push(SetBound::new(*Plain.encode(counts).vector(), is_exclude));
        });
        cover(&mut |counts, is_exclude| corners.push_bound(Plain.encode(counts), is_exclude));
        Self::from_forms(bounds, corners)
    }

    pub(super) fn union_of(vectors: List<Corner<N>>) -> Self {
        let mut set = Self::new();
        set.rebuild(|_, scratch, _| {
            scratch.keep = vectors;
            Ok(())
        });
        set.finished()
    }

    fn from_canonical(vectors: List<Corner<N>>) -> Self {
        let mut bounds = Vec::new();
        to_bounds(&Plain, &vectors, &mut bounds);
        Self::from_forms(bounds, vectors)
    }
}

impl<const N: usize> From<&SymbolicVector<N>> for SymbolicVectorSet<N> {
    fn from(vector: &SymbolicVector<N>) -> Self {
        Self::from_canonical(vector.view().map(List::of).unwrap_or_default())
    }
}

impl<const N: usize> From<SymbolicVector<N>> for SymbolicVectorSet<N> {
    fn from(vector: SymbolicVector<N>) -> Self {
        Self::from(&vector)
    }
}

impl<const N: usize> From<SetView<'_, N>> for SymbolicVectorSet<N> {
    fn from(view: SetView<'_, N>) -> Self {
        let (mut vectors, mut piece) = (List::new(), Piece::default());
        for (include, exclude) in view {
            vectors.extend(piece.build(Corner::new(include), exclude.map(Corner::new)));
        }
        Self::union_of(vectors)
    }
}

impl<'a, const N: usize> From<&'a SymbolicVectorSet<N>> for SetView<'a, N> {
    fn from(set: &'a SymbolicVectorSet<N>) -> Self {
        set.as_view()
    }
}

impl<const N: usize, const BOUNDS: usize> From<&FixedSet<N, BOUNDS>> for SymbolicVectorSet<N> {
    fn from(set: &FixedSet<N, BOUNDS>) -> Self {
        set.as_view().into()
    }
}

/// It takes at most as many bounds as [`SymbolicVectorSet::to_rust`] writes.
impl<const N: usize, const BOUNDS: usize> TryFrom<&SymbolicVectorSet<N>> for FixedSet<N, BOUNDS> {
    type Error = Full;

    fn try_from(set: &SymbolicVectorSet<N>) -> Result<Self, Full> {
        SetView::new(&set.fewest_bounds()).try_into()
    }
}

impl<const N: usize> From<&SymbolicVectorSet<N>> for MarkingSet {
    fn from(set: &SymbolicVectorSet<N>) -> Self {
        let mut copy = Self::empty(N);
        copy.reserve(set.len(), set.bounds.len());
        set.bounds.iter().for_each(|b| copy.push_bound(b.vector().counts(), b.is_exclude()));
        copy
    }
}

/// It fails on more than `N` places. With fewer, the added places may hold any number of tokens.
impl<const N: usize> TryFrom<&MarkingSet> for SymbolicVectorSet<N> {
    type Error = Unknown;

    fn try_from(set: &MarkingSet) -> Result<Self, Unknown> {
        if set.places() > N {
            return Err(Unknown::TooManyPlaces);
        }
        let mut vectors = List::new();
        for vector in set.iter() {
            vectors.push_bound(Plain.encode(vector.include()), false);
            vector.exclude().for_each(|bound| vectors.push_bound(Plain.encode(bound), true));
        }
        Ok(Self::from_canonical(vectors))
    }
}
