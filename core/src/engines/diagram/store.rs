//! Hash-consed interval diagrams.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Not;

use hashbrown::HashTable;

use super::cache::{Cache, mix};
use crate::budget::{Meter, Metered, Unknown};
use crate::hash::{HashMap, widen};

/// A node of a [`Store`], or its complement. Equal sets are equal values.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(pub(crate) u32);

impl Set {
    pub(crate) const NOTHING: Self = Self(0);
    pub(crate) const EVERYTHING: Self = Self(1);

    pub(crate) const fn is_constant(self) -> bool {
        self.0 < 2
    }

    const fn offset(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl Not for Set {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// The `last` of the edge that covers all remaining counts, however large.
pub(crate) const ENDLESS: u32 = u32::MAX;

/// The level of the two constants, below all others.
pub(super) const BOTTOM: u32 = u32::MAX;

/// The counts after the previous edge, up to and with `last`, lead to `child`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) last: u32,
    pub(crate) child: Set,
}

/// A position among the edges of a set at some level.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub(super) edge: Edge,
    next: usize,
    complement: u32,
}

/// The nodes. Level 0 is the top; a node skips the levels on which it does not depend, neighbouring
/// edges differ, and the first child is no complement.
#[derive(Clone)]
pub(crate) struct Store {
    /// Each node as a header, whose `last` is its level, and then its edges.
    words: Vec<Edge>,
    unique: HashTable<(u32, Set)>,
    /// The edges of the nodes under construction, innermost last.
    pub(super) stack: Vec<Edge>,
    pub(super) intersections: Cache<2, Set>,
    /// Results of the other operations, by two operands and a tag for the operation.
    pub(super) results: Cache<3, Set>,
    /// Results of saturation, with which one that was cut short soon gets back to where it was.
    pub(super) closures: Cache<3, Set>,
}

impl Store {
    pub(crate) fn new() -> Self {
        Self {
            words: vec![Edge { last: BOTTOM, child: Set::NOTHING }],
            unique: HashTable::new(),
            stack: Vec::new(),
            intersections: Cache::small(),
            results: Cache::small(),
            closures: Cache::roomy(),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.words.capacity() + self.stack.capacity()) * size_of::<Edge>()
            + self.unique.allocation_size()
            + self.intersections.bytes()
            + self.results.bytes()
            + self.closures.bytes()
    }

    /// Whether the two hold the same nodes in the same order.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        self.words == other.words
    }

    #[inline]
    pub(crate) fn level(&self, set: Set) -> u32 {
        self.words[set.offset()].last
    }

    /// The first edge of `set`, seen from its own level or one above it.
    #[inline]
    pub(super) fn edges(&self, set: Set, level: u32) -> Cursor {
        let edge = Edge { last: ENDLESS, child: set };
        let mut cursor = Cursor { edge, next: set.offset() + 1, complement: set.0 & 1 };
        if self.level(set) == level {
            self.advance(&mut cursor);
        }
        cursor
    }

    /// Moves on to the next edge. The current one must not be endless.
    #[inline]
    pub(super) fn advance(&self, cursor: &mut Cursor) {
        cursor.edge = self.words[cursor.next];
        cursor.edge.child.0 ^= cursor.complement;
        cursor.next += 1;
    }

    /// The edge of `set` at `level` that covers `count`.
    #[inline]
    pub(super) fn seek(&self, set: Set, level: u32, count: u32) -> Cursor {
        let mut cursor = self.edges(set, level);
        while cursor.edge.last < count {
            self.advance(&mut cursor);
        }
        cursor
    }

    /// The edges of a set that is no constant, each with its first count.
    pub(crate) fn branches(&self, set: Set) -> impl Iterator<Item = (u32, Edge)> {
        let next = |&(_, mut cursor): &(u32, Cursor)| {
            let first = cursor.edge.last.checked_add(1)?;
            self.advance(&mut cursor);
            Some((first, cursor))
        };
        core::iter::successors(Some((0, self.edges(set, self.level(set)))), next)
            .map(|(first, cursor)| (first, cursor.edge))
    }

    /// Adds an edge to the node whose edges start at `base` on the stack.
    #[inline]
    pub(super) fn push(&mut self, base: usize, last: u32, child: Set) {
        let started = self.stack.len() > base;
        match self.stack.last_mut() {
            Some(previous) if started && previous.child == child => previous.last = last,
            _ => self.stack.push(Edge { last, child }),
        }
    }

    /// Takes the edges from `base` on off the stack, as a node.
    #[inline(always)]
    pub(super) fn finish(&mut self, base: usize, level: u32, meter: &Meter) -> Metered<Set> {
        meter.spend(1 + (self.stack.len() - base) / 4)?;
        let set = match self.stack[base..] {
            [only] => only.child,
            [low, high] => self.intern_pair(low, high.child, level, meter)?,
            _ => self.intern_from(base, level, meter)?,
        };
        self.stack.truncate(base);
        Ok(set)
    }

    /// Most nodes have two edges, and for those the loops of `intern` fall away.
    #[inline(never)]
    pub(super) fn intern_pair(
        &mut self,
        low: Edge,
        high: Set,
        level: u32,
        meter: &Meter,
    ) -> Metered<Set> {
        self.intern([low, Edge { last: ENDLESS, child: high }], level, meter)
    }

    #[inline(never)]
    fn intern_from(&mut self, base: usize, level: u32, meter: &Meter) -> Metered<Set> {
        let mut stack = core::mem::take(&mut self.stack);
        let set = self.intern(&mut stack[base..], level, meter);
        self.stack = stack;
        set
    }

    #[inline(always)]
    fn intern(&mut self, mut edges: impl AsMut<[Edge]>, level: u32, meter: &Meter) -> Metered<Set> {
        let edges = edges.as_mut();
        let complement = edges[0].child.0 & 1;
        let mut hash = u64::from(level);
        for edge in edges.iter_mut() {
            edge.child.0 ^= complement;
            hash = mix(hash, u64::from(edge.last) << 32 | u64::from(edge.child.0));
        }
        let (hash, edges) = ((hash >> 32) as u32, &*edges);
        let same = |&(other, set): &(u32, Set)| {
            let node = || self.words.get(set.offset()..set.offset() + 1 + edges.len());
            other == hash && node().is_some_and(|node| node[0].last == level && node[1..] == *edges)
        };
        if let Some(&(_, set)) = self.unique.find(widen(hash), same) {
            return Ok(Set(set.0 | complement));
        }
        let count = edges.len();
        if self.words.capacity() - self.words.len() <= count
            || self.unique.len() == self.unique.capacity()
        {
            self.make_room(count + 1, meter)?;
        }
        let set = Set((self.words.len() as u32) << 1);
        self.words.push(Edge { last: level, child: Set::NOTHING });
        self.words.extend_from_slice(edges);
        self.unique.insert_unique(widen(hash), (hash, set), |&(hash, _)| widen(hash));
        Ok(Set(set.0 | complement))
    }

    /// Asks the budget before each growth, counting the old storage and the new together.
    #[cold]
    fn make_room(&mut self, words: usize, meter: &Meter) -> Metered<()> {
        if self.words.capacity() - self.words.len() < words {
            let wanted = self.words.len() + (self.words.len() / 2).max(words).max(32);
            meter.fits(self.bytes().saturating_add(wanted.saturating_mul(size_of::<Edge>())))?;
            if wanted >= 1 << 31 || self.words.try_reserve_exact(wanted - self.words.len()).is_err()
            {
                return Err(Unknown::Memory);
            }
        }
        if self.unique.len() == self.unique.capacity() {
            meter.fits(self.bytes() + 2 * self.unique.allocation_size())?;
            // A small table is soon full again, so it grows fourfold where memory is plenty.
            let is_hasty = self.unique.len() < 1 << 13 && meter.spare(self.bytes()) >= 1 << 24;
            let more = if is_hasty { 2 * self.unique.len() + 14 } else { 1 };
            self.unique.try_reserve(more, |&(hash, _)| widen(hash)).map_err(|_| Unknown::Memory)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn remember(&mut self, key: [u32; 3], result: Set, meter: &Meter) -> Metered<Set> {
        self.results.insert(key, result);
        if self.results.is_crowded() {
            self.results.grow(meter.spare(self.bytes()));
        }
        Ok(result)
    }

    /// The markings of `below` with at least `count` tokens at `level`, which is above its own.
    pub(crate) fn require(
        &mut self,
        level: u32,
        count: u32,
        below: Set,
        meter: &Meter,
    ) -> Metered<Set> {
        let Some(last) = count.checked_sub(1) else { return Ok(below) };
        let base = self.stack.len();
        self.push(base, last, Set::NOTHING);
        self.push(base, ENDLESS, below);
        self.finish(base, level, meter)
    }

    /// Copies a set of another store into this one.
    pub(crate) fn import(
        &mut self,
        from: &Self,
        set: Set,
        copies: &mut HashMap<Set, Set>,
        meter: &Meter,
    ) -> Metered<Set> {
        if let Some(copy) = copies.get(&set).copied().or(set.is_constant().then_some(set)) {
            return Ok(copy);
        }
        let base = self.stack.len();
        for (_, edge) in from.branches(set) {
            let child = self.import(from, edge.child, copies, meter)?;
            self.push(base, edge.last, child);
        }
        let copy = self.finish(base, from.level(set), meter)?;
        meter.fits(self.bytes() + 3 * copies.allocation_size())?;
        copies.insert(set, copy);
        Ok(copy)
    }
}
