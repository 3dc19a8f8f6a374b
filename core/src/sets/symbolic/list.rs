//! Unions of symbolic vectors in contiguous storage.

use alloc::vec::Vec;
use core::hash::{Hash, Hasher};

use super::index::Index;
use super::{Coding, Piece, Point, VectorRef, bytes_of};
use crate::budget::{Meter, Metered};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Head<P> {
    include: P,
    /// Where its excludes lie.
    start: u32,
    end: u32,
}

/// A union of symbolic vectors, which may overlap.
#[derive(Clone)]
pub(crate) struct List<P> {
    heads: Vec<Head<P>>,
    excludes: Vec<P>,
    /// Empty until there are `INDEXED_FROM` vectors.
    index: Index,
}

impl<P: Point> List<P> {
    /// A shorter list is scanned as quickly, and stays small enough for a microcontroller.
    const INDEXED_FROM: usize = 24;

    pub(crate) const fn new() -> Self {
        Self { heads: Vec::new(), excludes: Vec::new(), index: Index::new() }
    }

    pub(crate) fn of(vector: VectorRef<P>) -> Self {
        let head = Head { include: *vector.include, start: 0, end: vector.exclude.len() as u32 };
        Self { heads: alloc::vec![head], excludes: vector.exclude.to_vec(), index: Index::new() }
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

    /// The steps that it takes to find the includes below a marking.
    #[inline]
    pub(crate) fn effort(&self) -> usize {
        if self.index.is_empty() { self.len() / 16 } else { 1 + self.len() / 256 }
    }

    pub(crate) fn bytes(&self) -> usize {
        bytes_of(&self.heads) + bytes_of(&self.excludes) + self.index.bytes()
    }

    #[inline]
    fn view<'a>(&'a self, head: &'a Head<P>) -> VectorRef<'a, P> {
        let exclude = &self.excludes[head.start as usize..head.end as usize];
        VectorRef { include: &head.include, exclude }
    }

    #[inline]
    pub(crate) fn get(&self, index: usize) -> VectorRef<'_, P> {
        self.view(&self.heads[index])
    }

    pub(crate) fn iter(
        &self,
    ) -> impl ExactSizeIterator<Item = VectorRef<'_, P>> + DoubleEndedIterator + Clone {
        self.heads.iter().map(|head| self.view(head))
    }

    /// Whether `is_wanted` holds for a vector before `end` whose include is at or below `marking`.
    /// It looks at the last ones first.
    #[inline(always)]
    pub(crate) fn any_below<'a>(
        &'a self,
        marking: &P,
        end: usize,
        mut is_wanted: impl FnMut(VectorRef<'a, P>) -> bool,
    ) -> bool {
        // Each loop calls `is_wanted` itself: a shared closure around it is not always inlined.
        let is_below = |head: &Head<P>| head.include.is_at_most(marking);
        if self.index.is_empty() || end < Self::INDEXED_FROM {
            for head in self.heads[..end].iter().rev() {
                if is_below(head) && is_wanted(self.view(head)) {
                    return true;
                }
            }
            false
        } else {
            self.index.any_below(
                marking,
                end,
                #[inline(always)]
                |position| {
                    let head = &self.heads[position];
                    (P::IS_PACKED || is_below(head)) && is_wanted(self.view(head))
                },
            )
        }
    }

    /// Adds to `minimal` the least markings of the list that are at or above `floor`, and to
    /// `sources` the positions of their vectors.
    pub(super) fn add_least_above(
        &self,
        floor: &P,
        minimal: &mut Vec<P>,
        sources: &mut Vec<usize>,
    ) {
        if P::IS_PACKED && !self.index.is_empty() {
            return self.index.add_least_above(floor, minimal, |at| {
                self.get(at).least_above(floor).inspect(|_| sources.push(at))
            });
        }
        // Later vectors lie nearer, so they make most of the others needless.
        for (at, vector) in self.iter().enumerate().rev() {
            let least = vector.include.join(floor);
            if !least.reaches(minimal) && !least.reaches(vector.exclude) {
                least.replace_higher(minimal);
                sources.push(at);
            }
        }
    }

    #[inline]
    pub(crate) fn contains(&self, marking: &P) -> bool {
        self.any_below(marking, self.len(), |vector| !marking.reaches(vector.exclude))
    }

    /// Whether one vector of the list holds all of `vector`.
    pub(crate) fn subsumes(&self, vector: VectorRef<P>) -> bool {
        self.any_below(vector.include, self.len(), |other| vector.is_subset(other))
    }

    pub(crate) fn clear(&mut self) {
        self.heads.clear();
        self.excludes.clear();
        self.index.clear();
    }

    #[inline]
    fn index_from(&mut self, first: usize) {
        if self.len() >= Self::INDEXED_FROM {
            let first = if self.index.is_empty() { 0 } else { first };
            (first..self.len()).for_each(|at| self.index.push(at, &self.heads[at].include));
        }
    }

    pub(crate) fn shrink_to_fit(&mut self) {
        self.heads.shrink_to_fit();
        self.excludes.shrink_to_fit();
        self.index.shrink_to_fit();
    }

    pub(crate) fn push(&mut self, vector: VectorRef<P>) {
        self.push_unindexed(vector);
        self.index_from(self.len() - 1);
    }

    /// For a list that gets all its vectors this way. A search then looks at each.
    #[inline]
    pub(super) fn push_unindexed(&mut self, vector: VectorRef<P>) {
        let start = self.excludes.len() as u32;
        self.excludes.extend_from_slice(vector.exclude);
        let end = u32::try_from(self.excludes.len()).expect("a set has under 2^32 bounds");
        self.heads.push(Head { include: *vector.include, start, end });
    }

    /// Pushes a vector if the budget has room for the list to double.
    pub(crate) fn try_push(&mut self, vector: VectorRef<P>, meter: &Meter) -> Metered<()> {
        meter.spend(vector.effort())?;
        meter.fits(2 * (self.bytes() + size_of_val(vector.exclude)))?;
        self.push(vector);
        Ok(())
    }

    /// Every include and exclude.
    pub(super) fn points(&self) -> impl Iterator<Item = &P> {
        self.heads.iter().map(|head| &head.include).chain(&self.excludes)
    }

    /// Adds one bound: an include, or an exclude of the last one.
    #[inline]
    pub(crate) fn push_bound(&mut self, bound: P, is_exclude: bool) {
        match self.heads.last_mut() {
            Some(head) if is_exclude => {
                self.excludes.push(bound);
                head.end += 1;
            }
            _ => self.push(VectorRef { include: &bound, exclude: &[] }),
        }
    }

    /// Visits the counts of each include and then of its excludes, and says which is an exclude.
    /// Both `buffers` have a count for each place.
    #[inline]
    pub(crate) fn decode(
        &self,
        coding: &impl Coding<Point = P>,
        [include, exclude]: [&mut [u32]; 2],
        mut visit: impl FnMut(&[u32], bool),
    ) {
        for vector in self.iter() {
            include.fill(0);
            coding.decode_above(vector.include, &P::ZERO, include);
            visit(include, false);
            // An exclude differs from its include in few places, so only those are looked up.
            for bound in vector.exclude {
                exclude.copy_from_slice(include);
                coding.decode_above(bound, vector.include, exclude);
                visit(exclude, true);
            }
        }
    }

    /// Pushes what `vector` has in common with each vector of `other`.
    pub(crate) fn push_common(
        &mut self,
        vector: VectorRef<P>,
        other: &Self,
        piece: &mut Piece<P>,
        meter: &Meter,
    ) -> Metered<()> {
        meter.spend(1 + (other.bounds() + other.len() * vector.exclude.len()) / 16)?;
        if other.subsumes(vector) {
            return self.try_push(vector, meter);
        }
        for part in other.iter() {
            if let Some(common) = piece.intersection(vector, part) {
                self.try_push(common, meter)?;
            }
        }
        Ok(())
    }
}

/// The same vectors in the same order.
impl<P: Point> PartialEq for List<P> {
    fn eq(&self, other: &Self) -> bool {
        self.heads == other.heads && self.excludes == other.excludes
    }
}

impl<P: Point> Hash for List<P> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.points().for_each(|point| point.hash(state));
    }
}

impl<P: Point> Default for List<P> {
    fn default() -> Self {
        Self::new()
    }
}

impl<'a, P: Point + 'a> Extend<VectorRef<'a, P>> for List<P> {
    fn extend<I: IntoIterator<Item = VectorRef<'a, P>>>(&mut self, vectors: I) {
        vectors.into_iter().for_each(|vector| self.push(vector));
    }
}
