//! An index that rules out 64 includes at a time.

use alloc::vec::Vec;

use super::{Point, bytes_of};

/// Which includes of a list may be at or below a marking.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Index {
    /// For each block of 64 includes and each bit of a signature, the includes that have that bit.
    columns: Vec<u64>,
}

/// The positions of the bits that are set.
#[inline]
fn ones(bits: u128) -> impl Iterator<Item = usize> {
    let of_word = |mut word: u64, offset: usize| {
        core::iter::from_fn(move || {
            let lowest = (word != 0).then(|| offset + word.trailing_zeros() as usize);
            word &= word.wrapping_sub(1);
            lowest
        })
    };
    of_word(bits as u64, 0).chain(of_word((bits >> 64) as u64, 64))
}

impl Index {
    pub(super) const fn new() -> Self {
        Self { columns: Vec::new() }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.columns)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.columns.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.columns.clear();
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.columns.shrink_to_fit();
    }

    /// Enters the include at `position`, which is the next one.
    pub(super) fn push<P: Point>(&mut self, position: usize, include: &P) {
        let start = position / 64 * P::BITS;
        self.columns.resize(start + P::BITS, 0);
        let block = &mut self.columns[start..start + P::BITS];
        ones(include.signature()).for_each(|bit| block[bit] |= 1 << (position % 64));
    }

    /// Whether `is_wanted` holds for a position, of the `len` there are, whose signature is at most
    /// that of `marking`. It looks at the last ones first.
    #[inline]
    pub(super) fn any_below<P: Point>(
        &self,
        len: usize,
        marking: &P,
        mut is_wanted: impl FnMut(usize) -> bool,
    ) -> bool {
        let (lacking, mut present) = (marking.next_bits(), u64::MAX >> (len.wrapping_neg() % 64));
        for (number, block) in self.columns.chunks_exact(P::BITS).enumerate().rev() {
            let above = ones(lacking).fold(0, |above, bit| above | block[bit]);
            let mut below = core::mem::replace(&mut present, u64::MAX) & !above;
            while below != 0 {
                let last = below.ilog2();
                if is_wanted(number * 64 + last as usize) {
                    return true;
                }
                below ^= 1 << last;
            }
        }
        false
    }
}
