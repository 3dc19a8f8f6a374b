//! What is left of a diagram once a question is answered. Here the `place` of a cut is a level.

use std::rc::Rc;

use super::store::{Diagram, Edge, Store};
use crate::monitor::compile::effort::{Limited, Spent};
use crate::monitor::compile::table::{Cut, Map};

/// Bounds the memory of the caches, the caller's included.
const MOST_ENTRIES: usize = 1 << 20;
const BYTES_FOR_AN_ENTRY: usize = 64;
/// A lookup in a large cache takes about as long as following so many edges.
pub(super) const LOOKUP: usize = 16;

/// Cached operations on diagrams without don't-cares.
pub(super) struct Cofactors<'a> {
    store: &'a mut Store,
    splits: Map<(Diagram, Cut), [Diagram; 2]>,
    cuts: Map<Diagram, Rc<[Cut]>>,
    heights: Map<Diagram, u32>,
    entries: usize,
}

impl<'a> Cofactors<'a> {
    pub(super) fn new(store: &'a mut Store) -> Self {
        let (splits, cuts, heights) = Default::default();
        Self { store, splits, cuts, heights, entries: 0 }
    }

    /// Spends steps, and notes how many more entries are held.
    pub(super) fn spend(&mut self, steps: usize, entries: usize) -> Limited<()> {
        self.store.spend(steps)?;
        self.entries += entries;
        self.store.hold(entries * BYTES_FOR_AN_ENTRY)?;
        if self.entries > MOST_ENTRIES { Err(Spent) } else { Ok(()) }
    }

    /// Gives more steps, and forgets what can be worked out again.
    pub(super) fn renew(&mut self, effort: usize) {
        (self.splits, self.cuts, self.entries) = Default::default();
        self.store.allow(effort);
    }

    /// What is left of a function once a cut is answered with no, and with yes.
    pub(super) fn split(&mut self, function: Diagram, cut: Cut) -> Limited<[Diagram; 2]> {
        if self.store.get(function).level > cut.place {
            return Ok([function; 2]);
        }
        if let Some(&known) = self.splits.get(&(function, cut)) {
            return Ok(known);
        }
        let node = self.store.get(function).clone();
        let (mut no, mut yes) = (Vec::<Edge>::new(), Vec::<Edge>::new());
        if node.level == cut.place {
            no.extend(node.edges.iter().take_while(|edge| edge.0 < cut.threshold));
            yes.extend(&node.edges[node.edges.partition_point(|e| e.0 <= cut.threshold) - 1..]);
            yes[0].0 = 0;
        } else {
            for &(first, child) in node.edges.iter() {
                let [below, above] = self.split(child, cut)?;
                no.push((first, below));
                yes.push((first, above));
            }
        }
        let parts = [self.store.node(node.level, no)?, self.store.node(node.level, yes)?];
        self.splits.insert((function, cut), parts);
        self.spend(0, 1).map(|()| parts)
    }

    /// The cuts that a function depends on, in order. A verdict has none.
    pub(super) fn cuts(&mut self, function: Diagram) -> Limited<Rc<[Cut]>> {
        if let Some(known) = self.cuts.get(&function) {
            return Ok(known.clone());
        }
        let (node, mut cuts) = (self.store.get(function).clone(), Vec::new());
        for &(threshold, child) in node.edges.iter() {
            cuts.extend((threshold > 0).then_some(Cut { place: node.level, threshold }));
            cuts.extend_from_slice(&self.cuts(child)?);
            self.spend(LOOKUP, 0)?;
        }
        self.spend(cuts.len(), 0)?;
        cuts.sort();
        cuts.dedup();
        self.spend(0, 1 + cuts.len() / 6)?;
        Ok(self.cuts.entry(function).or_insert(cuts.into()).clone())
    }

    /// A lower bound on the time of any tests for a function: in a marking on its longest path,
    /// each place that alone can change the verdict has to be asked.
    pub(super) fn least_time(&mut self, function: Diagram) -> Limited<u32> {
        let (mut path, mut marking, mut at) = (Vec::new(), Map::default(), function);
        let mut passed = None;
        while !at.is_leaf() {
            let node = self.store.get(at).clone();
            let mut best: Option<((u32, bool), usize, u32)> = None;
            for (index, (first, last, child)) in node.spans().enumerate() {
                // At the end, go for the verdict that the node before did not offer.
                let rank = (self.height(child)?, Some(child) != passed);
                let count = if last == u32::MAX { first } else { last };
                if best.is_none_or(|(most, ..)| rank > most) {
                    best = Some((rank, index, count));
                }
            }
            let Some((_, index, count)) = best else { break };
            marking.insert(node.level, count);
            passed = Some(node.edges[if index == 0 { 1 } else { index - 1 }].1);
            at = node.edges[index].1;
            path.push(node);
        }
        let edges: usize = path.iter().map(|node| node.edges.len()).sum();
        self.spend(LOOKUP + edges * path.len() / 2, 0)?;
        let verdict = |mut diagram: Diagram| {
            while !diagram.is_leaf() {
                let node = self.store.get(diagram);
                let count = marking.get(&node.level).copied().unwrap_or(0);
                diagram = node.edges[node.edges.partition_point(|edge| edge.0 <= count) - 1].1;
            }
            diagram
        };
        let decisive = path.iter().filter(|node| node.edges.iter().any(|e| verdict(e.1) != at));
        Ok(decisive.count() as u32)
    }

    /// The most nodes on a path.
    fn height(&mut self, diagram: Diagram) -> Limited<u32> {
        if let Some(&known) = self.heights.get(&diagram) {
            return Ok(known);
        }
        let (edges, mut height) = (self.store.get(diagram).edges.clone(), 0);
        for &(_, child) in edges.iter() {
            height = height.max(1 + self.height(child)?);
        }
        self.heights.insert(diagram, height);
        self.spend(LOOKUP + edges.len(), 0).map(|()| height)
    }
}
