//! The map back: which plain places and transitions stand for what the model declares.

use std::ops::Range;

use svs_core::{Net, TransitionId};

use super::coloured::Outranking;
use super::sort::{Colour, Sort, indexed_name};

/// How a plain net came from a model.
#[derive(Clone, Debug, Default)]
pub struct Unfolding {
    /// In the order of the model.
    pub places: Nodes,
    pub transitions: Nodes,
    /// Whether the model is a coloured net, as opposed to a template for many plain nodes.
    pub is_coloured: bool,
    /// Whether the net is right only in the markings that its initial one reaches.
    pub needs_its_marking: bool,
    /// Whether the net is right only with the capacities that it has.
    pub needs_its_capacities: bool,
    /// Whether the arcs of some transition enforce priorities.
    pub has_priorities: bool,
    /// Whether the last of `places` is not the model's, but holds the counters that do so.
    pub has_counters: bool,
    /// The priority of each plain transition, if the net has priorities.
    pub(super) levels: Vec<i64>,
    pub(super) outranks: Vec<Outranking>,
}

impl Unfolding {
    /// A transition that is controllable in the unfolded net and an uncontrollable one that it
    /// outranks, if there are such.
    pub fn outranked_uncontrollable(&self, net: &Net) -> Option<[&Node; 2]> {
        let is_of =
            |kind| move |&plain: &u32| net.is_uncontrollable(TransitionId::new(plain)) == kind;
        let (all, level) =
            (0..self.levels.len() as u32, |&plain: &u32| self.levels[plain as usize]);
        let higher = all.clone().rev().filter(is_of(false)).max_by_key(level)?;
        let lower = all.filter(is_of(true)).min_by_key(level)?;
        if level(&higher) > level(&lower) {
            return Some(
                [higher, lower].map(|plain| self.transitions.origin(plain as usize).1.node),
            );
        }
        let mut below = vec![Vec::new(); self.transitions.len()];
        self.outranks.iter().for_each(|pair| below[pair.higher].push(pair.lower));
        for (higher, node) in self.transitions.iter().enumerate() {
            let mut open = Vec::from_iter(node.plain().find(is_of(false)).map(|_| higher));
            while let Some(next) = open.pop() {
                // What is below one transition need not be looked at again for another.
                for lower in std::mem::take(&mut below[next]) {
                    if self.transitions[lower].plain().any(|plain| is_of(true)(&plain)) {
                        return Some([node, &self.transitions[lower]]);
                    }
                    open.push(lower);
                }
            }
        }
        None
    }

    /// The places that the model itself declares.
    pub fn declared_places(&self) -> &[Node] {
        &self.places[..self.places.len() - usize::from(self.has_counters)]
    }
}

/// The places of a model, or its transitions.
#[derive(Clone, Debug, Default)]
pub struct Nodes {
    nodes: Vec<Node>,
    /// The node and the member that each plain place or transition stands for.
    origins: Vec<(u32, u32)>,
}

/// A place or a transition of the model. Its *members* are its elements or its instances.
#[derive(Clone, Debug)]
pub struct Node {
    pub id: String,
    /// A second name, which may be empty and need not be unique.
    pub name: String,
    pub sorts: Vec<Sort>,
    /// What a transition calls its indices.
    pub variables: Vec<String>,
    /// Those of each member in turn, in lexicographic order.
    pub(super) indices: Vec<Colour>,
    pub(super) plain: Vec<Range<u32>>,
}

/// An element of a place, or an instance of a transition.
#[derive(Clone, Copy, Debug)]
pub struct Member<'a> {
    pub node: &'a Node,
    position: usize,
}

impl<'a> Member<'a> {
    pub fn indices(self) -> &'a [Colour] {
        let arity = self.node.sorts.len();
        &self.node.indices[self.position * arity..][..arity]
    }

    /// The numbers of what stands for it in the plain net. An element has one place. An instance
    /// has its *alternatives*, of which no two are ever enabled together. Only in a net without
    /// places may it have none.
    pub fn plain(self) -> Range<u32> {
        self.node.plain[self.position].clone()
    }

    /// Such as `holds[0, bus]`. It is the id of all that stands for it.
    pub fn id(self) -> String {
        indexed_name(&self.node.id, &self.node.sorts, self.indices())
    }
}

impl Node {
    /// In the order of their indices.
    pub fn members(&self) -> impl ExactSizeIterator<Item = Member<'_>> + Clone {
        (0..self.plain.len()).map(|position| Member { node: self, position })
    }

    /// `None` for an instance that its guard rules out, and for a member that was left out as dead:
    /// such an element holds no token, and such an instance is not enabled.
    pub fn member(&self, indices: &[Colour]) -> Option<Member<'_>> {
        let (mut low, mut high) = (0, self.plain.len());
        while low < high {
            let member = Member { node: self, position: low.midpoint(high) };
            match member.indices().cmp(indices) {
                std::cmp::Ordering::Less => low = member.position + 1,
                std::cmp::Ordering::Equal => return Some(member),
                std::cmp::Ordering::Greater => high = member.position,
            }
        }
        None
    }

    /// The numbers of all that stands for it in the plain net.
    pub fn plain(&self) -> impl Iterator<Item = u32> + Clone {
        self.plain.iter().cloned().flatten()
    }
}

impl Nodes {
    /// The members must cover the plain numbers from 0 on, each once.
    pub(super) fn new(nodes: Vec<Node>) -> Self {
        let mut origins =
            vec![(0, 0); nodes.iter().flat_map(|node| &node.plain).flat_map(Range::clone).count()];
        for (number, node) in (0..).zip(&nodes) {
            for (position, plain) in (0..).zip(&node.plain) {
                origins[plain.start as usize..plain.end as usize].fill((number, position));
            }
        }
        Self { nodes, origins }
    }

    /// The position of the node that a plain place or transition is part of, and the member.
    pub fn origin(&self, plain: usize) -> (usize, Member<'_>) {
        let (node, position) = self.origins[plain];
        (node as usize, Member { node: &self.nodes[node as usize], position: position as usize })
    }

    /// Follows a new order of the plain places. `renumbered` gives the new number for an old one.
    pub fn renumber(&mut self, renumbered: impl Fn(u32) -> u32) {
        let mut nodes = std::mem::take(&mut self.nodes);
        for plain in nodes.iter_mut().flat_map(|node| &mut node.plain) {
            let place = renumbered(plain.start);
            *plain = place..place + 1;
        }
        *self = Self::new(nodes);
    }
}

impl std::ops::Deref for Nodes {
    type Target = [Node];

    fn deref(&self) -> &[Node] {
        &self.nodes
    }
}
