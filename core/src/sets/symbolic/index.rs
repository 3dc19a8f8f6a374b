//! An index that rules out 256 includes at a time.

use alloc::vec::Vec;
use core::ops::{BitAnd, BitOr, Sub};

use super::point::each_one;
use super::{Point, bytes_of};

/// The signatures of a list's includes, transposed.
#[derive(Clone, Default)]
pub(super) struct Index {
    /// For each block of includes, and each word of a signature.
    words: Vec<Columns>,
}

/// One word of the signatures of one block.
#[derive(Clone)]
struct Columns {
    /// The includes that have each bit.
    by_bit: [Members; 64],
    all: Members,
    /// The bits that some include has.
    used: u64,
    /// The bits that some include has without the one below. Any other bit implies the one below,
    /// so that one column stands for a whole run of them.
    starts: u64,
}

/// Some includes of one block, a bit for each. Its operations compile to vector instructions.
#[derive(Clone, Copy)]
#[repr(align(16))]
struct Members([u64; 4]);

impl Members {
    const BLOCK: usize = 256;
    const NONE: Self = Self([0; 4]);
}

macro_rules! by_word {
    ($($operator:ident $method:ident $combine:expr),*) => {$(
        impl $operator for Members {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                Self(core::array::from_fn(|word| $combine(self.0[word], other.0[word])))
            }
        }
    )*};
}

by_word!(BitAnd bitand u64::bitand, BitOr bitor u64::bitor, Sub sub |a: u64, b: u64| a & !b);

/// Takes the highest bit out of `word`, and gives its position.
#[inline]
fn pop_last(word: &mut u64) -> Option<usize> {
    let last = word.checked_ilog2()?;
    *word ^= 1 << last;
    Some(last as usize)
}

/// The includes of a block whose signature is at most that of `marking`.
#[inline]
fn below<P: Point>(block: &[Columns], marking: &P) -> Members {
    let mut above = Members::NONE;
    for (columns, &has) in block.iter().zip(marking.signature()) {
        let lacks = !has & (has << 1 | columns.starts) & columns.used;
        each_one(lacks, |bit| above = above | columns.by_bit[bit]);
    }
    block[0].all - above
}

/// The includes of a block that have all the bits that `bound` has and `floor` lacks.
#[inline]
fn higher<P: Point>(block: &[Columns], bound: &P, floor: &P) -> Members {
    let mut higher = block[0].all;
    for ((columns, bound), floor) in block.iter().zip(bound.signature()).zip(floor.signature()) {
        let over = bound & !floor;
        let implied = (over & !columns.starts) >> 1;
        each_one(over & !implied, |bit| higher = higher & columns.by_bit[bit]);
    }
    higher
}

impl Index {
    pub(super) const fn new() -> Self {
        Self { words: Vec::new() }
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.words)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
    }

    pub(super) fn shrink_to_fit(&mut self) {
        self.words.shrink_to_fit();
    }

    /// Enters the include at `position`, which is the next one.
    #[inline]
    pub(super) fn push<P: Point>(&mut self, position: usize, include: &P) {
        if position.is_multiple_of(Members::BLOCK) {
            self.add_block(P::WORDS);
        }
        let (word, member) = (position / 64 % 4, 1 << (position % 64));
        let start = self.words.len() - P::WORDS;
        for (columns, &has) in self.words[start..].iter_mut().zip(include.signature()) {
            columns.all.0[word] |= member;
            columns.used |= has;
            columns.starts |= has & !(has << 1);
            each_one(has, |bit| columns.by_bit[bit].0[word] |= member);
        }
    }

    #[inline(never)] // A block must not take room in its callers' frames.
    fn add_block(&mut self, words: usize) {
        const EMPTY: Columns =
            Columns { by_bit: [Members::NONE; 64], all: Members::NONE, used: 0, starts: 0 };
        if self.words.is_empty() {
            self.words.reserve_exact(words);
        }
        self.words.extend((0..words).map(|_| EMPTY));
    }

    /// Whether `is_wanted` holds for a position before `end` whose signature is at most that of
    /// `marking`. It looks at the last ones first.
    #[inline(always)]
    pub(super) fn any_below<P: Point>(
        &self,
        marking: &P,
        mut end: usize,
        mut is_wanted: impl FnMut(usize) -> bool,
    ) -> bool {
        while let Some(last) = end.checked_sub(1) {
            let (block, last_word) = (last / Members::BLOCK, last / 64 % 4);
            let below = below(&self.words[block * P::WORDS..][..P::WORDS], marking);
            let mut mask = u64::MAX >> (63 - last % 64);
            end = block * Members::BLOCK;
            for word in (0..last_word + 1).rev() {
                let mut members = below.0[word] & core::mem::replace(&mut mask, u64::MAX);
                while let Some(member) = pop_last(&mut members) {
                    if is_wanted(end + word * 64 + member) {
                        return true;
                    }
                }
            }
        }
        false
    }

    /// Adds to `minimal` what `least_above` gives for each position: its include joined with
    /// `floor`, or nothing. Each point found rules out at once all the includes that would give a
    /// higher one, so few positions are asked. Those that pass `floor` by least go first.
    #[inline]
    pub(super) fn add_least_above<P: Point>(
        &self,
        floor: &P,
        minimal: &mut Vec<P>,
        mut least_above: impl FnMut(usize) -> Option<P>,
    ) {
        for (number, block) in self.words.chunks_exact(P::WORDS).enumerate().rev() {
            let first = number * Members::BLOCK;
            let higher = |bound: &P| higher(block, bound, floor);
            let mut left = minimal.iter().fold(block[0].all, |left, bound| left - higher(bound));
            for far in farther(block, floor) {
                for word in (0..4).rev() {
                    while let Some(last) = (left.0[word] & !far.0[word]).checked_ilog2() {
                        left.0[word] ^= 1 << last;
                        if let Some(least) = least_above(first + word * 64 + last as usize) {
                            left = left - higher(&least);
                            least.replace_higher(minimal);
                        }
                    }
                }
            }
        }
    }
}

/// The includes of a block that pass `floor` by two bits or more, by three or more, and none. It
/// counts at most two bits of a place.
#[inline]
fn farther<P: Point>(block: &[Columns], floor: &P) -> [Members; 3] {
    let [mut one, mut two, mut three] = [Members::NONE; 3];
    for (columns, &has) in block.iter().zip(floor.signature()) {
        let next = !has & (has << 1 | columns.starts);
        each_one((next | next << 1 & !has) & columns.used, |bit| {
            let column = columns.by_bit[bit];
            (one, two, three) = (one | column, two | one & column, three | two & column);
        });
    }
    [two, three, Members::NONE]
}
