//! Whole markings in one integer.
//!
//! A sweep only compares and joins, so it needs just the rank of each count among those that its
//! operands have in that place. With ranks in unary, the partial order is inclusion of bits, join is
//! `|`, and the lexicographic order is that of integers.

use alloc::vec::Vec;

use super::{Bound, List, Point, bytes_of};
use crate::Vector;

/// Ranks in unary, the first place in the highest bits. A place's lowest bit is always set.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Packed(u128);

impl Point for Packed {
    const BITS: usize = 128;

    #[inline]
    fn is_at_most(&self, other: &Self) -> bool {
        self.0 & !other.0 == 0
    }

    #[inline]
    fn join(&self, other: &Self) -> Self {
        Self(self.0 | other.0)
    }

    fn signature(&self) -> u128 {
        self.0
    }

    #[inline]
    fn next_bits(&self) -> u128 {
        self.0 << 1 & !self.0
    }
}

/// The counts that occur in each place, ascending, and the bits of each.
#[derive(Default)]
pub(super) struct Code {
    places: Vec<Vec<(u32, u128)>>,
}

/// Where `count` is or belongs. Mostly the counts are 0, 1, 2 and so on.
#[inline]
fn rank(levels: &[(u32, u128)], count: u32) -> Result<usize, usize> {
    match levels.get(count as usize) {
        Some(level) if level.0 == count => Ok(count as usize),
        _ => levels.binary_search_by_key(&count, |level| level.0),
    }
}

impl Code {
    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.places) + self.places.iter().map(bytes_of).sum::<usize>()
    }

    /// Makes this the code of `lists`, and says whether it fits.
    pub(super) fn fit<const N: usize>(&mut self, lists: [&List<Bound<N>>; 2]) -> bool {
        self.places.resize_with(N, Vec::new);
        self.places.iter_mut().for_each(Vec::clear);
        let mut bits = 0;
        for bound in lists.into_iter().flat_map(List::points) {
            for (levels, &count) in self.places.iter_mut().zip(bound.vector().counts()) {
                if let Err(position) = rank(levels, count) {
                    // A place with one count needs no bits.
                    bits += [0, 2, 1][levels.len().min(2)];
                    if bits > Packed::BITS {
                        return false;
                    }
                    levels.insert(position, (count, 0));
                }
            }
        }
        let mut bit = 1u128;
        for levels in self.places.iter_mut().rev().filter(|levels| levels.len() > 1) {
            let mut unary = 0;
            for level in levels {
                (unary, bit) = (unary | bit, bit << 1);
                level.1 = unary;
            }
        }
        true
    }

    /// A bound of the lists that the code was fitted to.
    #[inline]
    pub(super) fn pack<const N: usize>(&self, bound: &Bound<N>) -> Packed {
        let places = self.places.iter().zip(bound.vector().counts());
        let bits = places.map(|(levels, &count)| levels[rank(levels, count).unwrap_or(0)].1);
        Packed(bits.fold(0, |all, bits| all | bits))
    }

    #[inline]
    pub(super) fn unpack<const N: usize>(&self, packed: &Packed) -> Bound<N> {
        Bound::new(Vector::new(core::array::from_fn(|place| {
            let reached = self.places[place].iter().take_while(|level| level.1 & !packed.0 == 0);
            reached.last().map_or(0, |level| level.0)
        })))
    }
}
