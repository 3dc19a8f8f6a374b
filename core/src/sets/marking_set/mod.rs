//! The form of every answer: a canonical symbolic vector set over any number of places.

mod count;

use alloc::vec::Vec;

use crate::budget::{Budget, Meter, Unknown};
use crate::sets::vector::is_at_most;

pub use count::Count;

/// A canonical symbolic vector set whose number of places is known only at run time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct MarkingSet {
    places: usize,
    /// For each symbolic vector its `include`, then its `exclude` in lexicographic order.
    counts: Vec<u32>,
    /// Where each symbolic vector ends in `counts`.
    ends: Vec<usize>,
}

impl MarkingSet {
    pub(crate) fn empty(places: usize) -> Self {
        Self { places, counts: Vec::new(), ends: Vec::new() }
    }

    /// Appends the next vector of the canonical form.
    pub(crate) fn push<'a>(
        &mut self,
        include: &[u32],
        exclude: impl IntoIterator<Item = &'a [u32]>,
    ) {
        self.counts.extend_from_slice(include);
        for bound in exclude {
            self.counts.extend_from_slice(bound);
        }
        self.ends.push(self.counts.len());
    }

    /// Appends the next bound of the canonical form.
    pub(crate) fn push_bound(&mut self, counts: &[u32], is_exclude: bool) {
        self.counts.extend_from_slice(counts);
        match self.ends.last_mut() {
            Some(end) if is_exclude => *end = self.counts.len(),
            _ => self.ends.push(self.counts.len()),
        }
    }

    /// Makes room for a form of this size, and no more.
    pub(crate) fn reserve(&mut self, vectors: usize, bounds: usize) {
        self.counts.reserve_exact(bounds * self.places);
        self.ends.reserve_exact(vectors);
    }

    /// The heap that the set holds.
    pub(crate) fn bytes(&self) -> usize {
        self.counts.capacity() * size_of::<u32>() + self.ends.capacity() * size_of::<usize>()
    }

    /// The length of each marking.
    pub fn places(&self) -> usize {
        self.places
    }

    /// The number of symbolic vectors.
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Whether the set holds no marking.
    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    /// The symbolic vectors, in the lexicographic order of their `include`.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Bounds<'_>> + Clone {
        (0..self.len()).map(|index| {
            let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
            let (include, exclude) = self.counts[start..self.ends[index]].split_at(self.places);
            Bounds { include, exclude }
        })
    }

    /// Whether the set holds a marking. One of another length is in no set.
    pub fn contains(&self, marking: &[u32]) -> bool {
        marking.len() == self.places && self.iter().any(|vector| vector.contains(marking))
    }

    /// How many markings of the set have at most `most` tokens in each place. It lists none.
    ///
    /// Counting is hard in general, so it takes a budget.
    pub fn count_up_to(&self, most: u32, budget: &Budget) -> Result<Count, Unknown> {
        count::count(self.iter(), most, &Meter::new(budget))
    }

    /// Each marking of the set that has at most `most` tokens in each place, vector by vector.
    pub fn markings_up_to(&self, most: u32) -> impl Iterator<Item = Vec<u32>> {
        self.iter().flat_map(move |vector| {
            let first = vector.include.iter().all(|&n| n <= most).then(|| vector.include.to_vec());
            core::iter::successors(first, move |marking| {
                next_marking(marking.clone(), vector.include, most, |next| vector.contains(next))
            })
        })
    }
}

/// The marking of a symbolic vector that follows `marking` in lexicographic order.
///
/// Whatever lies above a marking that was left out is left out too, so no search is needed.
pub(crate) fn next_marking<M: AsMut<[u32]>>(
    mut marking: M,
    include: &[u32],
    most: u32,
    contains: impl Fn(&M) -> bool,
) -> Option<M> {
    for (place, &least) in include.iter().enumerate().rev() {
        if marking.as_mut()[place] < most {
            marking.as_mut()[place] += 1;
            if contains(&marking) {
                return Some(marking);
            }
        }
        marking.as_mut()[place] = least;
    }
    None
}

/// One symbolic vector of a [`MarkingSet`]: the markings at or above `include`, and at or above no
/// `exclude`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bounds<'a> {
    include: &'a [u32],
    exclude: &'a [u32],
}

impl<'a> Bounds<'a> {
    /// The least marking.
    pub fn include(&self) -> &'a [u32] {
        self.include
    }

    /// The least markings above `include` that are left out, in lexicographic order.
    pub fn exclude(&self) -> impl ExactSizeIterator<Item = &'a [u32]> + Clone + use<'a> {
        self.exclude.chunks_exact(self.include.len().max(1))
    }

    fn contains(&self, marking: &[u32]) -> bool {
        let reaches = |bound| is_at_most(bound, marking);
        reaches(self.include) && !self.exclude().any(reaches)
    }
}
