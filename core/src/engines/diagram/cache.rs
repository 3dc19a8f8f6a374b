//! A table of recent results. It may forget, and it grows with use.

use alloc::vec;
use alloc::vec::Vec;

/// Spreads the words of a key over the high bits.
#[inline]
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// The key of all zeros marks a free slot, and is never asked for.
#[derive(Clone)]
pub(super) struct Cache<const WORDS: usize, T> {
    slots: Vec<([u32; WORDS], T)>,
    shift: u32,
    /// How many more entries may go in before it grows.
    room: usize,
    /// How often a large table is written over before it grows.
    patience: usize,
}

impl<const WORDS: usize, T: Copy + Default> Cache<WORDS, T> {
    /// A table for results that are cheap to find again. It is fastest while it fits in the
    /// processor's cache, so it outgrows that only slowly.
    pub(super) fn small() -> Self {
        Self::new(5, 8)
    }

    /// A table for results that are costly to find again.
    pub(super) fn roomy() -> Self {
        Self::new(5, 1)
    }

    fn new(bits: u32, patience: usize) -> Self {
        let room = if bits < 15 { 1 } else { patience } << bits;
        Self {
            slots: vec![([0; WORDS], T::default()); 1 << bits],
            shift: 64 - bits,
            room,
            patience,
        }
    }

    #[inline]
    fn slot(&self, key: &[u32; WORDS]) -> usize {
        let pair = |pair: &[u32]| pair.iter().fold(0, |word, &half| word << 32 | u64::from(half));
        (key.chunks(2).map(pair).fold(0, mix) >> self.shift) as usize
    }

    #[inline]
    pub(super) fn get(&self, key: [u32; WORDS]) -> Option<T> {
        let (held, result) = &self.slots[self.slot(&key)];
        (*held == key).then_some(*result)
    }

    #[inline]
    pub(super) fn insert(&mut self, key: [u32; WORDS], result: T) {
        let slot = self.slot(&key);
        self.slots[slot] = (key, result);
        self.room = self.room.saturating_sub(1);
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.slots[..])
    }

    #[inline]
    pub(super) fn is_crowded(&self) -> bool {
        self.room == 0
    }

    /// Makes more room if `spare` bytes allow it.
    #[cold]
    pub(super) fn grow(&mut self, spare: usize) {
        self.room = self.slots.len();
        let more = if self.slots.len() < 1 << 14 && spare / 16 >= self.bytes() { 2 } else { 1 };
        if spare / 4 >= self.bytes() {
            let old = core::mem::replace(self, Self::new(64 - self.shift + more, self.patience));
            for (key, result) in old.slots.into_iter().filter(|slot| slot.0 != [0; WORDS]) {
                self.insert(key, result);
            }
        }
    }
}
