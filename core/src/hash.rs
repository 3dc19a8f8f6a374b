//! Hash tables with a fixed hasher, so that every run takes the same steps.

pub(crate) type HashMap<K, V> = hashbrown::HashMap<K, V, foldhash::fast::FixedState>;
pub(crate) type HashSet<K> = hashbrown::HashSet<K, foldhash::fast::FixedState>;
