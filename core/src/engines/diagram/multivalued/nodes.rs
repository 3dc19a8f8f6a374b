//! Hash-consed nodes, and their union.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use hashbrown::HashTable;

use super::super::cache::{Cache, mix};
use crate::budget::{Meter, Metered, Unknown};
use crate::hash::widen;

/// A set of markings of the levels from some one down. No path skips a level.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Node(pub(super) u32);

impl Node {
    pub(super) const EMPTY: Self = Self(0);
    /// Where each path ends, below the last level.
    pub(crate) const END: Self = Self(1);
}

/// A local state, and the markings below it. Those are never none.
pub(super) type Edge = (u32, Node);

pub(super) struct Nodes {
    /// Each node as a header and then its edges, in the order of their local states. A header has
    /// the number of edges, and the upper half of a float that is about the number of markings.
    words: Vec<Edge>,
    unique: HashTable<(u32, Node)>,
    /// The edges of the nodes under construction, innermost last.
    pub(super) stack: Vec<Edge>,
    unions: Cache<2, Node>,
    /// About the most markings of any node.
    pub(super) most_markings: f64,
    /// The heap that their owner holds besides.
    pub(super) beside: usize,
}

fn header(edges: usize, markings: f64) -> Edge {
    (edges as u32, Node((markings.to_bits() >> 32) as u32))
}

impl Nodes {
    pub(super) fn new() -> Self {
        Self {
            words: vec![header(0, 0.0), header(0, 1.0)],
            unique: HashTable::new(),
            stack: Vec::new(),
            unions: Cache::roomy(),
            most_markings: 1.0,
            beside: 0,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        (self.words.capacity() + self.stack.capacity()) * size_of::<Edge>()
            + self.unique.allocation_size()
            + self.unions.bytes()
            + self.beside
    }

    /// The positions of a node's edges.
    #[inline]
    pub(super) fn span(&self, node: Node) -> Range<usize> {
        let first = node.0 as usize + 1;
        first..first + self.words[first - 1].0 as usize
    }

    #[inline]
    pub(super) fn edge(&self, position: usize) -> Edge {
        self.words[position]
    }

    pub(super) fn edges(&self, node: Node) -> &[Edge] {
        &self.words[self.span(node)]
    }

    /// Takes the edges from `base` on off the stack, as a node.
    pub(super) fn finish(&mut self, base: usize, meter: &Meter) -> Metered<Node> {
        let edges = &self.stack[base..];
        if edges.is_empty() {
            return Ok(Node::EMPTY);
        }
        meter.spend(1 + edges.len() / 8)?;
        let word = |edge: &Edge| u64::from(edge.0) << 32 | u64::from(edge.1.0);
        let hash = (edges.iter().map(word).fold(0, mix) >> 32) as u32;
        let is_same = |&(other, node): &(u32, Node)| other == hash && self.edges(node) == edges;
        let node = match self.unique.find(widen(hash), is_same) {
            Some(&(_, node)) => node,
            None => self.add(base, hash, meter)?,
        };
        self.stack.truncate(base);
        Ok(node)
    }

    fn add(&mut self, base: usize, hash: u32, meter: &Meter) -> Metered<Node> {
        let count = self.stack.len() - base;
        if self.words.capacity() - self.words.len() <= count {
            let more = self.words.len() / 2 + count + 32;
            meter.fits(self.bytes() + (self.words.len() + more) * size_of::<Edge>())?;
            let is_addressable = u32::try_from(self.words.len() + more).is_ok();
            if !is_addressable || self.words.try_reserve_exact(more).is_err() {
                return Err(Unknown::Memory);
            }
        }
        if self.unique.len() == self.unique.capacity() {
            meter.fits(self.bytes() + 2 * self.unique.allocation_size())?;
            self.unique.try_reserve(1, |entry| widen(entry.0)).map_err(|_| Unknown::Memory)?;
        }
        let below =
            |edge: &Edge| f64::from_bits(u64::from(self.words[edge.1.0 as usize].1.0) << 32);
        let markings = self.stack[base..].iter().map(below).sum();
        self.most_markings = self.most_markings.max(markings);
        let node = Node(self.words.len() as u32);
        self.words.push(header(count, markings));
        self.words.extend_from_slice(&self.stack[base..]);
        self.unique.insert_unique(widen(hash), (hash, node), |entry| widen(entry.0));
        Ok(node)
    }

    /// The union of two nodes of one level.
    #[inline]
    pub(super) fn union(&mut self, a: Node, b: Node, meter: &Meter) -> Metered<Node> {
        let (a, b) = (a.min(b), a.max(b));
        if a == Node::EMPTY || a == b {
            Ok(b)
        } else if let Some(union) = self.unions.get([a.0, b.0]) {
            Ok(union)
        } else {
            self.new_union(a, b, meter)
        }
    }

    #[inline(never)]
    fn new_union(&mut self, a: Node, b: Node, meter: &Meter) -> Metered<Node> {
        let (base, mut left, mut right) = (self.stack.len(), self.span(a), self.span(b));
        while !left.is_empty() && !right.is_empty() {
            let (first, second) = (self.words[left.start], self.words[right.start]);
            left.start += usize::from(first.0 <= second.0);
            right.start += usize::from(second.0 <= first.0);
            let edge = match first.0 == second.0 {
                true => (first.0, self.union(first.1, second.1, meter)?),
                false => first.min(second),
            };
            self.stack.push(edge);
        }
        self.stack.extend_from_slice(&self.words[if left.is_empty() { right } else { left }]);
        // Most often one holds the other.
        let union = match [b, a].into_iter().find(|&it| self.edges(it) == &self.stack[base..]) {
            Some(greater) => {
                meter.spend(1 + (self.stack.len() - base) / 8)?;
                self.stack.truncate(base);
                greater
            }
            None => self.finish(base, meter)?,
        };
        self.unions.insert([a.0, b.0], union);
        if self.unions.is_crowded() {
            self.unions.grow(meter.spare(self.bytes()));
        }
        Ok(union)
    }
}
