//! Vectors with a signature that settles most comparisons in one instruction.

use super::Point;
use crate::sets::vector::Vector;

/// An `include`, an `exclude`, or a marking on its way to becoming one. It orders lexicographically.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Corner<const N: usize> {
    vector: Vector<N>,
    /// The first `LEVELS` tokens of each place in unary. A lower vector has a subset of the bits,
    /// and a join has their union.
    signature: u64,
}

impl<const N: usize> Corner<N> {
    const LEVELS: u32 = match N {
        0..=2 => 32,
        3..=64 => 64 / N as u32,
        _ => 1,
    };

    pub(super) fn new(vector: Vector<N>) -> Self {
        let bits = (0..N).map(|place| Self::bits(place, vector[place]));
        Self { vector, signature: bits.fold(0, |all, bits| all | bits) }
    }

    #[inline]
    fn bits(place: usize, count: u32) -> u64 {
        let unary = (1u64 << count.min(Self::LEVELS)) - 1;
        if place < 64 { unary << (place as u32 * Self::LEVELS) } else { 0 }
    }

    pub(super) fn vector(&self) -> &Vector<N> {
        &self.vector
    }

    #[inline]
    pub(super) fn get(&self, place: usize) -> u32 {
        self.vector[place]
    }

    #[inline]
    pub(super) fn set(&mut self, place: usize, count: u32) {
        self.vector[place] = count;
        self.signature = self.signature & !Self::bits(place, u32::MAX) | Self::bits(place, count);
    }
}

impl<const N: usize> Point for Corner<N> {
    const ZERO: Self = Self { vector: Vector::ZERO, signature: 0 };
    const LEAST: &'static Self = &Self::ZERO;
    const WORDS: usize = 1;
    const IS_PACKED: bool = false;

    #[inline]
    fn is_at_most(&self, other: &Self) -> bool {
        self.signature & !other.signature == 0 && self.vector.is_at_most(&other.vector)
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self {
            vector: self.vector.join(&other.vector),
            signature: self.signature | other.signature,
        }
    }

    #[inline]
    fn signature(&self) -> &[u64] {
        core::slice::from_ref(&self.signature)
    }
}
