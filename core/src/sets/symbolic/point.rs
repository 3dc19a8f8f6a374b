//! All that searches and sweeps need to know of a marking.

use alloc::vec::Vec;
use core::hash::Hash;

/// A marking, in any encoding whose `Ord` is the lexicographic order.
pub(crate) trait Point: Copy + Ord + Hash + 'static {
    const ZERO: Self;

    /// `ZERO`, to borrow.
    const LEAST: &'static Self;

    /// The length of a signature.
    const WORDS: usize;

    /// Whether the signature is the whole point.
    const IS_PACKED: bool;

    /// The partial order, place by place.
    fn is_at_most(&self, other: &Self) -> bool;

    fn join(&self, other: &Self) -> Self;

    /// Tokens of each place in unary, so that a lower point has a subset of the bits.
    fn signature(&self) -> &[u64];

    /// Whether this is at or above one of `bounds`.
    #[inline]
    fn reaches(&self, bounds: &[Self]) -> bool {
        bounds.iter().any(|bound| bound.is_at_most(self))
    }

    /// As `add_to`, when this is known to reach none of `minimal`.
    #[inline]
    fn replace_higher(self, minimal: &mut Vec<Self>) {
        if minimal.iter().any(|bound| self.is_at_most(bound)) {
            minimal.retain(|bound| !self.is_at_most(bound));
        }
        minimal.push(self);
    }
}

/// Visits the positions of the bits that are set, lowest first.
#[inline]
pub(super) fn each_one(mut word: u64, mut visit: impl FnMut(usize)) {
    while word != 0 {
        visit(word.trailing_zeros() as usize);
        word &= word - 1;
    }
}
