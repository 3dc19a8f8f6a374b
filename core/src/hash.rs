//! Hash tables with a fixed hasher, so that every run takes the same steps.

pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;
pub(crate) type HashSet<K> = hashbrown::HashSet<K, foldhash::fast::FixedState>;

/// hashbrown looks at the lowest bits of a hash and at the highest.
#[inline]
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
