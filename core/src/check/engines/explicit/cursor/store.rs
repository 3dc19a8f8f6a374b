//! Numbers for markings. Equal numbers mean equal markings: nothing rests on a hash alone.
//!
//! A marking is a tree. A leaf holds the counts of some places, and a node above holds the numbers
//! of its children. Equal nodes are stored once, so a new marking costs only the nodes between
//! the places that changed and the root.
//!
//! A leaf is laid out in *planes*: first the lowest bit of each count, then the next, and so on.
//! Zeros at the end of a node are dropped, so a place with at most one token takes one bit.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::counts::{Counts, Follower};
use crate::budget::{Metered, Unknown};
use crate::hash::widen;
use crate::id::PlaceId;

/// The places of a leaf and the children of a node. With them a node fills about a cache line.
const LEAF_PLACES: usize = 256;
const CHILDREN: usize = 16;

const BITS: usize = u32::BITS as usize;

/// Markings are numbered from 0, in the order in which they are met.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct MarkingId(u32);

impl MarkingId {
    pub(crate) fn new(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// Numbers for lists of words.
#[derive(Default)]
struct Nodes {
    words: Vec<u32>,
    ends: Vec<u32>,
    /// The hash and the number of each.
    index: HashTable<(u32, u32)>,
}

impl Nodes {
    fn bytes(&self) -> usize {
        4 * (self.words.capacity() + self.ends.capacity()) + self.index.allocation_size()
    }

    #[inline]
    fn get(&self, number: u32) -> &[u32] {
        let start = number.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.words[start as usize..self.ends[number as usize] as usize]
    }

    fn number(&mut self, words: &[u32]) -> Metered<u32> {
        let words = &words[..words.iter().rposition(|&word| word != 0).map_or(0, |last| last + 1)];
        let hash = (FixedState::default().hash_one(words) >> 32) as u32;
        let same = |&(other, number): &(u32, u32)| other == hash && self.get(number) == words;
        if let Some(&(_, number)) = self.index.find(widen(hash), same) {
            return Ok(number);
        }
        let end = u32::try_from(self.words.len() + words.len()).map_err(|_| Unknown::Memory)?;
        let number = self.ends.len() as u32;
        self.words.extend_from_slice(words);
        self.ends.push(end);
        self.index.insert_unique(widen(hash), (hash, number), |&(hash, _)| widen(hash));
        Ok(number)
    }
}

/// The nodes of the cursor's own marking at one height of the tree.
struct Layer {
    words: Vec<u32>,
    /// The words that each node has room for, and how many of them any node has ever used.
    room: usize,
    used: usize,
    /// The nodes that have changed since they were last numbered.
    stale: Vec<usize>,
    is_stale: Vec<bool>,
}

impl Layer {
    fn new(nodes: usize, room: usize, used: usize) -> Self {
        let (words, is_stale) = (vec![0; nodes * room], vec![true; nodes]);
        Self { words, room, used, stale: (0..nodes).collect(), is_stale }
    }

    #[inline]
    fn node(&self, node: usize) -> &[u32] {
        &self.words[node * self.room..][..self.used]
    }

    #[inline]
    fn change(&mut self, node: usize, word: usize) -> &mut u32 {
        if !core::mem::replace(&mut self.is_stale[node], true) {
            self.stale.push(node);
        }
        &mut self.words[node * self.room + word]
    }
}

pub(super) struct Store {
    /// The words of one plane.
    width: usize,
    /// The leaves first; the last layer is the root alone.
    layers: Vec<Layer>,
    inner: Nodes,
    roots: Nodes,
    current: MarkingId,
}

impl Store {
    pub(super) fn new(start: &[u32]) -> Self {
        let width = start.len().clamp(1, LEAF_PLACES).div_ceil(BITS);
        let mut nodes = start.len().div_ceil(LEAF_PLACES).max(1);
        let mut layers = vec![Layer::new(nodes, BITS * width, 0)];
        while nodes > 1 {
            let used = nodes.min(CHILDREN);
            nodes = nodes.div_ceil(CHILDREN);
            layers.push(Layer::new(nodes, CHILDREN, used));
        }
        let (inner, roots) = Default::default();
        let mut store = Self { width, layers, inner, roots, current: MarkingId(0) };
        start.iter().enumerate().for_each(|(place, &count)| store.flip(place, count));
        store
    }

    pub(super) fn bytes(&self) -> usize {
        self.inner.bytes() + self.roots.bytes()
    }

    pub(super) fn clear(&mut self) {
        (self.inner, self.roots) = Default::default();
        for layer in &mut self.layers {
            layer.stale = (0..layer.is_stale.len()).collect();
            layer.is_stale.fill(true);
        }
    }

    /// Flips some bits of a place's count.
    #[inline]
    fn flip(&mut self, place: usize, mut bits: u32) {
        let (leaves, within) = (&mut self.layers[0], place % LEAF_PLACES);
        while bits != 0 {
            let plane = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            leaves.used = leaves.used.max((plane + 1) * self.width);
            *leaves.change(place / LEAF_PLACES, plane * self.width + within / BITS) ^=
                1 << (within % BITS);
        }
    }

    pub(super) fn id(&mut self, counts: &mut Counts) -> Metered<MarkingId> {
        /// Hashing a node and finding it, which is likely to miss the cache.
        const LOOK_UP: usize = 20;
        while let Some((place, before, now)) = counts.next_change(Follower::Store) {
            self.flip(place.index(), before ^ now);
            counts.touches += 2;
        }
        for height in 0..self.layers.len() {
            let (lower, upper) = self.layers.split_at_mut(height + 1);
            let layer = &mut lower[height];
            while let Some(&node) = layer.stale.last() {
                counts.touches += LOOK_UP + layer.used / 4;
                match upper.first_mut() {
                    Some(parents) => {
                        *parents.change(node / CHILDREN, node % CHILDREN) =
                            self.inner.number(layer.node(node))?;
                    }
                    None => self.current = MarkingId(self.roots.number(layer.node(node))?),
                }
                layer.stale.pop();
                layer.is_stale[node] = false;
            }
        }
        Ok(self.current)
    }

    pub(super) fn load(&mut self, id: MarkingId, counts: &mut Counts) -> Metered<()> {
        if self.id(counts)? != id {
            self.load_node(self.layers.len() - 1, 0, self.roots.get(id.0), counts);
        }
        Ok(())
    }

    /// Sets the counts under a node where they differ from `wanted`.
    fn load_node(&self, height: usize, node: usize, wanted: &[u32], counts: &mut Counts) {
        counts.touches += 8 + self.layers[height].used;
        for (word, &now) in self.layers[height].node(node).iter().enumerate() {
            let wanted = wanted.get(word).copied().unwrap_or(0);
            if height > 0 && wanted != now {
                self.load_node(height - 1, node * CHILDREN + word, self.inner.get(wanted), counts);
            }
            let mut bits = if height == 0 { wanted ^ now } else { 0 };
            while bits != 0 {
                let place =
                    node * LEAF_PLACES + word % self.width * BITS + bits.trailing_zeros() as usize;
                bits &= bits - 1;
                let count = counts.marking()[place] ^ 1 << (word / self.width);
                counts.set(PlaceId::new(place as u32), count);
            }
        }
    }
}
