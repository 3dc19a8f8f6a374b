//! Whole markings in a few machine words.

use core::cmp::Ordering;

use super::Point;
use super::point::each_one;

/// A marking as a [`Packing`](super::Packing) spells it, the lowest word first. The partial order
/// is inclusion of bits, join is `|`, and the lexicographic order is that of integers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Words<const W: usize>([u64; W]);

impl<const W: usize> Words<W> {
    /// The bits below position `end`.
    #[inline]
    pub(super) fn below(end: usize) -> Self {
        let word = |word: usize| u64::MAX.unbounded_shl(end.saturating_sub(64 * word) as u32);
        Self(core::array::from_fn(|index| !word(index)))
    }

    #[inline]
    pub(super) fn and(&self, other: &Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    #[inline]
    pub(super) fn without(&self, other: &Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    /// Each bit one position lower.
    #[inline]
    pub(super) fn halved(&self) -> Self {
        let carry = |word: usize| self.0.get(word + 1).map_or(0, |higher| higher << 63);
        Self(core::array::from_fn(|word| self.0[word] >> 1 | carry(word)))
    }

    #[inline]
    pub(super) fn highest_one(&self) -> Option<usize> {
        (0..W).rev().find_map(|word| Some(64 * word + self.0[word].checked_ilog2()? as usize))
    }

    /// Visits the positions of the bits that are set, lowest first.
    #[inline]
    pub(super) fn each_one(&self, mut visit: impl FnMut(usize)) {
        (0..W).for_each(|word| each_one(self.0[word], |bit| visit(64 * word + bit)));
    }
}

impl<const W: usize> Point for Words<W> {
    const ZERO: Self = Self([0; W]);
    const LEAST: &'static Self = &Self::ZERO;
    const WORDS: usize = W;
    const IS_PACKED: bool = true;

    #[inline]
    fn is_at_most(&self, other: &Self) -> bool {
        (0..W).all(|word| self.0[word] & !other.0[word] == 0)
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    #[inline]
    fn signature(&self) -> &[u64] {
        &self.0
    }
}

impl<const W: usize> Ord for Words<W> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let word = (1..W).rfind(|&word| self.0[word] != other.0[word]).unwrap_or(0);
        self.0[word].cmp(&other.0[word])
    }
}

impl<const W: usize> PartialOrd for Words<W> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
