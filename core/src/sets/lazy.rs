//! Single symbolic vectors that need no storage, and the tests on them.

use super::vector::Vector;
use super::view::{SetBound, SetView};

/// The excludes of a [`Lazy`] vector, which can be read again and again.
pub(super) trait Bounds<const N: usize>: Iterator<Item = Vector<N>> + Clone {}

impl<const N: usize, I: Iterator<Item = Vector<N>> + Clone> Bounds<N> for I {}

/// A symbolic vector whose excludes are computed on demand. They may be any vectors.
#[derive(Clone)]
pub(super) struct Lazy<const N: usize, I> {
    pub(super) include: Vector<N>,
    pub(super) exclude: I,
}

impl<const N: usize, I: Bounds<N>> Lazy<N, I> {
    fn excludes(&self, marking: &Vector<N>) -> bool {
        self.exclude.clone().any(|bound| bound.is_at_most(marking))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.excludes(&self.include)
    }

    pub(super) fn intersection(&self, other: Lazy<N, impl Bounds<N>>) -> Lazy<N, impl Bounds<N>> {
        let include = self.include.join(&other.include);
        Lazy { include, exclude: self.exclude.clone().chain(other.exclude) }
    }

    /// For a `self` that is not empty: what `other` leaves out of it, it leaves out itself.
    pub(super) fn is_within(&self, other: &Lazy<N, impl Bounds<N>>) -> bool {
        other.include.is_at_most(&self.include)
            && other.exclude.clone().all(|bound| self.excludes(&bound.join(&self.include)))
    }

    /// The minimal markings above `include` that are left out, each once.
    pub(super) fn least_excluded(&self) -> impl Iterator<Item = SetBound<N>> {
        self.exclude.clone().enumerate().filter_map(|(index, bound)| {
            let bound = bound.join(&self.include);
            let is_needless = self.exclude.clone().enumerate().any(|(other_index, other)| {
                other.is_at_most(&bound)
                    && (other_index < index || other.join(&self.include) != bound)
            });
            (!is_needless).then_some(SetBound::Exclude(bound))
        })
    }

    /// Whether the vectors of `set` together hold all of this one.
    ///
    /// It goes through the markings in lexicographic order, a box at a time, so it needs no stack
    /// of pending work. `last[p]` is the last count of place `p` up to which every verdict holds
    /// that was found since that place last changed.
    pub(super) fn is_covered_by(&self, set: SetView<'_, N>) -> bool {
        let (mut marking, mut last) = (self.include, [u32::MAX; N]);
        loop {
            // What is above an exclude of ours stays so in every higher marking.
            if !self.excludes(&marking) {
                let holds = |vector: &Lazy<N, _>| {
                    vector.include.is_at_most(&marking) && !vector.excludes(&marking)
                };
                let Some(holder) = set.vectors().find(holds) else { return false };
                for bound in holder.exclude {
                    // One place in which the box ends below the bound keeps all of it out.
                    let is_out = (0..N).any(|place| bound[place] > last[place]);
                    if !is_out
                        && !self.excludes(&bound.join(&marking))
                        && let Some(place) = (0..N).find(|&place| bound[place] > marking[place])
                    {
                        last[place] = bound[place] - 1;
                    }
                }
            }
            let Some(place) = last.iter().rposition(|&last| last < u32::MAX) else { return true };
            marking[place] = core::mem::replace(&mut last[place], u32::MAX) + 1;
            (place + 1..N).for_each(|later| marking[later] = self.include[later]);
        }
    }
}
