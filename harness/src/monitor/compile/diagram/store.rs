//! The nodes of diagrams, and the operations that make new diagrams.

use std::rc::Rc;

use crate::monitor::compile::effort::{Effort, Limited, Spent};
use crate::monitor::compile::table::Map;

/// Bounds the memory, at some 50 bytes an edge.
const MOST_EDGES: usize = 1 << 22;
/// What a node and an entry of an operation's cache take at most, as their tables double.
const BYTES_FOR_A_NODE: usize = 200;
const BYTES_FOR_A_RESULT: usize = 48;
/// Making a node takes about as long as following so many edges.
const STEPS_FOR_A_NODE: usize = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Diagram(u32);

impl Diagram {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);
    pub(super) const UNKNOWN: Self = Self(2);
    /// Where two diagrams that were merged disagree.
    pub(super) const CONFLICT: Self = Self(3);
    pub(super) const DONT_CARE: Self = Self(4);
    pub(super) const VERDICTS: [Self; 3] = [Self::FALSE, Self::TRUE, Self::UNKNOWN];
    const LEAVES: u32 = 5;

    pub(super) fn is_leaf(self) -> bool {
        self.0 < Self::LEAVES
    }

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// This node and all that were made before it, each before its children. No leaf is among them.
    pub(super) fn and_earlier(self) -> impl Iterator<Item = Self> {
        (Self::LEAVES..self.0 + 1).rev().map(Self)
    }

    /// The set that holds just this leaf.
    pub(super) const fn bit(self) -> Leaves {
        1 << self.0
    }
}

/// A set of leaves, with a [bit](Diagram::bit) for each.
pub(super) type Leaves = u8;
pub(super) const ANY_VERDICT: Leaves =
    Diagram::FALSE.bit() | Diagram::TRUE.bit() | Diagram::UNKNOWN.bit();
pub(super) const NOT_TRUE: Leaves = ANY_VERDICT & !Diagram::TRUE.bit();

/// The least value that takes an edge, and where it leads.
pub(super) type Edge = (u32, Diagram);

#[derive(Clone)]
pub(super) struct Node {
    /// A leaf lies below all levels.
    pub(super) level: u32,
    pub(super) edges: Rc<[Edge]>,
    /// Those that some path from here ends in.
    pub(super) leaves: Leaves,
}

impl Node {
    /// The least and the greatest value that take each edge, and where it leads.
    pub(super) fn spans(&self) -> impl Iterator<Item = (u32, u32, Diagram)> {
        let lasts = self.edges.iter().skip(1).map(|edge| edge.0 - 1).chain([u32::MAX]);
        self.edges.iter().zip(lasts).map(|(&(first, child), last)| (first, last, child))
    }
}

/// Diagrams over the same levels. Equal diagrams are one node.
pub(super) struct Store {
    pub(super) levels: usize,
    /// Each node after its children.
    nodes: Vec<Node>,
    /// For each level, its nodes by their edges.
    index: Vec<Map<Rc<[Edge]>, Diagram>>,
    edges: usize,
    /// The bytes that the caller holds beside the nodes.
    held: usize,
    pub(super) effort: Effort,
    /// For each node, the number of the last search that saw it.
    seen: Vec<u32>,
    searches: u32,
}

impl Store {
    pub(super) fn new(levels: usize, effort: Effort) -> Self {
        let leaf = |n| Node { level: u32::MAX, edges: Rc::new([]), leaves: Diagram(n).bit() };
        let nodes = (0..Diagram::LEAVES).map(leaf).collect();
        let (index, seen) = (vec![Map::default(); levels], Vec::new());
        Self { levels, nodes, index, edges: 0, held: 0, effort, seen, searches: 0 }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn get(&self, diagram: Diagram) -> &Node {
        &self.nodes[diagram.index()]
    }

    /// The verdicts that a diagram gives to some marking.
    pub(super) fn verdicts(&self, diagram: Diagram) -> Leaves {
        self.get(diagram).leaves & ANY_VERDICT
    }

    /// A verdict that fits all markings, if there is one.
    pub(super) fn constant(&self, diagram: Diagram) -> Option<Diagram> {
        Diagram::VERDICTS.into_iter().find(|leaf| self.verdicts(diagram) & !leaf.bit() == 0)
    }

    pub(super) fn spend(&mut self, steps: usize) -> Limited<()> {
        self.effort.spend(steps)
    }

    /// Counts on `bytes` more, until the current [`scratch`](Self::scratch) work ends.
    pub(super) fn hold(&mut self, bytes: usize) -> Limited<()> {
        self.held += bytes;
        self.fits(0)
    }

    fn fits(&self, more: usize) -> Limited<()> {
        let own = self.nodes.len() * BYTES_FOR_A_NODE + self.edges * size_of::<Edge>();
        self.effort.allowance.check_memory(own + self.held + more)
    }

    /// Gives the next stage of the work its steps.
    pub(super) fn allow(&mut self, effort: usize) {
        self.effort.allow(effort);
    }

    /// Does some work, and then forgets the diagrams that it made.
    pub(super) fn scratch<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (before, held) = (self.nodes.len(), self.held);
        let result = work(self);
        self.held = held;
        for node in self.nodes.drain(before..) {
            self.edges -= node.edges.len();
            self.index[node.level as usize].remove(&node.edges);
        }
        result
    }

    /// Starts a search, in which [`Self::visit`] is true once for each node.
    pub(super) fn start_search(&mut self) {
        self.searches += 1;
        self.seen.resize(self.nodes.len(), 0);
    }

    pub(super) fn visit(&mut self, diagram: Diagram) -> bool {
        std::mem::replace(&mut self.seen[diagram.index()], self.searches) != self.searches
    }

    /// The edges ascend from 0, and lead to lower levels.
    pub(super) fn node(&mut self, level: u32, mut edges: Vec<Edge>) -> Limited<Diagram> {
        self.spend(STEPS_FOR_A_NODE + edges.len())?;
        edges.dedup_by_key(|edge| edge.1);
        if let [(_, only)] = edges[..] {
            return Ok(only);
        }
        if self.edges > MOST_EDGES {
            return Err(Spent);
        }
        self.fits(0)?;
        if let Some(&known) = self.index[level as usize].get(&edges[..]) {
            return Ok(known);
        }
        let leaves = edges.iter().fold(0, |leaves, edge| leaves | self.get(edge.1).leaves);
        let (edges, new): (Rc<[Edge]>, _) = (edges.into(), Diagram(self.nodes.len() as u32));
        self.index[level as usize].insert(edges.clone(), new);
        self.edges += edges.len();
        self.nodes.push(Node { level, edges, leaves });
        Ok(new)
    }

    /// `diagram` where `mask` has a value, and don't-care elsewhere.
    pub(super) fn keep(&mut self, diagram: Diagram, mask: Diagram) -> Limited<Diagram> {
        self.combine(diagram, mask, &mut Map::default(), |diagram, mask| match (diagram, mask) {
            (Diagram::DONT_CARE, _) | (_, Diagram::DONT_CARE) => Some(Diagram::DONT_CARE),
            _ => mask.is_leaf().then_some(diagram),
        })
    }

    /// `diagram` where `mask` is don't-care, and don't-care elsewhere.
    pub(super) fn remove(&mut self, diagram: Diagram, mask: Diagram) -> Limited<Diagram> {
        self.combine(diagram, mask, &mut Map::default(), |diagram, mask| match (diagram, mask) {
            (Diagram::DONT_CARE, _) | (_, Diagram::DONT_CARE) => Some(diagram),
            _ => mask.is_leaf().then_some(Diagram::DONT_CARE),
        })
    }

    /// `top`, but `bottom` where that is don't-care.
    pub(super) fn overlay(&mut self, top: Diagram, bottom: Diagram) -> Limited<Diagram> {
        self.combine(top, bottom, &mut Map::default(), |top, bottom| match top {
            Diagram::DONT_CARE => Some(bottom),
            _ => (top.is_leaf() || top == bottom || bottom == Diagram::DONT_CARE).then_some(top),
        })
    }

    /// Each layer over those after it. Halving the list keeps the operands small.
    pub(super) fn overlay_all(&mut self, layers: &[Diagram]) -> Limited<Diagram> {
        if layers.len() < 2 {
            return Ok(layers.first().copied().unwrap_or(Diagram::DONT_CARE));
        }
        let (top, bottom) = layers.split_at(layers.len() / 2);
        let (top, bottom) = (self.overlay_all(top)?, self.overlay_all(bottom)?);
        self.overlay(top, bottom)
    }

    /// A diagram that agrees with both, if there is one.
    pub(super) fn merge(&mut self, a: Diagram, b: Diagram) -> Limited<Option<Diagram>> {
        self.merge_with(a, b, &mut Map::default())
    }

    /// The same, with the `known` results of earlier calls.
    pub(super) fn merge_with(
        &mut self,
        a: Diagram,
        b: Diagram,
        known: &mut Map<(Diagram, Diagram), Diagram>,
    ) -> Limited<Option<Diagram>> {
        let merged = self.combine(a, b, known, |a, b| match (a, b) {
            (Diagram::DONT_CARE, other) | (other, Diagram::DONT_CARE) => Some(other),
            _ if a == b => Some(a),
            _ => (a.is_leaf() && b.is_leaf()).then_some(Diagram::CONFLICT),
        })?;
        Ok(Some(merged).filter(|&merged| self.get(merged).leaves & Diagram::CONFLICT.bit() == 0))
    }

    /// The markings with one of these leaves: true in those, and don't-care elsewhere.
    pub(super) fn select(&mut self, diagram: Diagram, leaves: Leaves) -> Limited<Diagram> {
        let pick = |leaf: Diagram| {
            if leaf.bit() & leaves == 0 { Diagram::DONT_CARE } else { Diagram::TRUE }
        };
        self.combine(diagram, Diagram::DONT_CARE, &mut Map::default(), |diagram, _| {
            diagram.is_leaf().then(|| pick(diagram))
        })
    }

    /// Applies an operation marking by marking. It has a result for any two leaves, and for other
    /// diagrams where it needs no look inside them.
    fn combine(
        &mut self,
        a: Diagram,
        b: Diagram,
        known: &mut Map<(Diagram, Diagram), Diagram>,
        operation: impl Fn(Diagram, Diagram) -> Option<Diagram> + Copy,
    ) -> Limited<Diagram> {
        if let Some(result) = operation(a, b).or_else(|| known.get(&(a, b)).copied()) {
            return Ok(result);
        }
        let (node_a, node_b) = (self.get(a).clone(), self.get(b).clone());
        let level = node_a.level.min(node_b.level);
        let (whole_a, whole_b) = ([(0, a)], [(0, b)]);
        let left = if node_a.level == level { &node_a.edges[..] } else { &whole_a };
        let right = if node_b.level == level { &node_b.edges[..] } else { &whole_b };
        let result =
            self.zip(level, [left, right], |store, a, b| store.combine(a, b, known, operation))?;
        self.fits_results(known.len())?;
        known.insert((a, b), result);
        Ok(result)
    }

    /// The edges of a diagram at a level that is not below its own.
    pub(super) fn edges_at(&self, diagram: Diagram, level: u32) -> Rc<[Edge]> {
        let node = self.get(diagram);
        if node.level == level { node.edges.clone() } else { Rc::new([(0, diagram)]) }
    }

    /// The node that has, for each value, the `child` of where two lists of edges lead.
    pub(super) fn zip(
        &mut self,
        level: u32,
        [mut left, mut right]: [&[Edge]; 2],
        mut child: impl FnMut(&mut Self, Diagram, Diagram) -> Limited<Diagram>,
    ) -> Limited<Diagram> {
        let mut edges = Vec::with_capacity(left.len() + right.len());
        loop {
            edges.push((left[0].0.max(right[0].0), child(self, left[0].1, right[0].1)?));
            let nexts = [left, right].map(|edges| edges.get(1).map(|edge| edge.0));
            let Some(next) = nexts.into_iter().flatten().min() else { break };
            left = &left[usize::from(nexts[0] == Some(next))..];
            right = &right[usize::from(nexts[1] == Some(next))..];
        }
        self.node(level, edges)
    }

    /// Whether the memory suffices with so many results in an operation's cache.
    pub(super) fn fits_results(&self, results: usize) -> Limited<()> {
        self.fits(results * BYTES_FOR_A_RESULT)
    }
}
