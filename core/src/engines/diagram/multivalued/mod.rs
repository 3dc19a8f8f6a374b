//! The reachable markings as a multi-valued diagram, by the saturation of Ciardo, Lüttgen and
//! Siminiceanu. It does nothing else, and so does that far sooner than the interval diagrams.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Block | The places of one level. Any will do, but those of a sequential process do best. |
//! | Local state | The tokens in a block |
//! | Saturated | Closed under the transitions that touch no level above its own |
//!
//! Each node is saturated before it is stored. A union of such nodes is saturated too.

mod locals;
mod nodes;
mod saturate;

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::layers::{Layers, Relation};
use crate::budget::{Meter, Metered};
use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::net::{Arc, Net};
use locals::Locals;
use nodes::Nodes;

pub(crate) use nodes::Node;

struct Level {
    block: Vec<PlaceId>,
    locals: Locals,
    /// The transitions that touch this level, and none above it.
    own: Relation,
    /// The node under construction: for each local state its child, and whether it is pending.
    children: Vec<(Node, bool)>,
    /// The local states that have a child.
    present: Vec<u32>,
    /// Those whose children have grown since the level's own transitions last fired there.
    pending: VecDeque<u32>,
}

/// A search for the reachable markings. If it is cut short, the next call soon gets back to where
/// it was.
pub(crate) struct Saturation {
    levels: Vec<Level>,
    /// What a transition does at a level is the number of its arcs there.
    layers: Layers<u32>,
    arcs: Vec<Vec<Arc>>,
    nodes: Nodes,
    /// For a relation and a local state of its first level, where its moves lie: each is a next
    /// local state, and what happens below.
    known_moves: HashMap<(Relation, u32), Range<u32>>,
    moves: Vec<(u32, Relation)>,
    images: HashMap<(Node, Relation), Node>,
    /// How many levels are still as in the initial marking, and what the others reach by themselves.
    done: (usize, Node),
    /// The heap of the levels and the arcs.
    bytes: usize,
}

impl Saturation {
    /// `blocks` are from the top level down, and hold each place once.
    pub(crate) fn new(net: &Net, blocks: Vec<Vec<PlaceId>>, meter: &Meter) -> Metered<Self> {
        let mut level_of = vec![0; net.places().len()];
        for (level, block) in (0..).zip(&blocks) {
            block.iter().for_each(|place| level_of[place.index()] = level);
        }
        let (mut arcs, mut lists) = (Vec::new(), Vec::new());
        let mut numbers = HashMap::<Vec<Arc>, u32>::default();
        let mut bytes = 400 * blocks.len() + 24 * level_of.len();
        for transition in net.transitions() {
            let mut own = net.arcs(transition).to_vec();
            meter.spend(2 + 2 * own.len())?;
            meter.fits(bytes + 200 * lists.len())?;
            own.sort_by_key(|arc| level_of[arc.place.index()]);
            let at_levels =
                own.chunk_by(|a, b| level_of[a.place.index()] == level_of[b.place.index()]);
            let number = |alike: &[Arc]| {
                let number = numbers.entry_ref(alike).or_insert_with(|| {
                    bytes += 100 + 2 * size_of_val(alike);
                    arcs.push(alike.to_vec());
                    arcs.len() as u32 - 1
                });
                (level_of[alike[0].place.index()], *number)
            };
            lists.push(at_levels.map(number).collect());
        }
        let mut levels: Vec<_> = blocks.into_iter().map(|block| Level::new(block, net)).collect();
        let mut layers = Layers::new();
        let mut relation = layers.relation(lists);
        while let Some(level) = levels.get_mut(layers.get(relation).level as usize) {
            (level.own, relation) = (relation, layers.get(relation).rest);
        }
        let mut nodes = Nodes::new();
        nodes.beside = bytes + layers.bytes();
        Ok(Self {
            done: (levels.len(), Node::END),
            levels,
            bytes: nodes.beside,
            layers,
            arcs,
            nodes,
            known_moves: HashMap::default(),
            moves: Vec::new(),
            images: HashMap::default(),
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.nodes.bytes()
    }

    /// Tells the nodes of the heap that all else holds.
    fn count_bytes(&mut self) {
        let tables = self.known_moves.allocation_size() + self.images.allocation_size();
        self.nodes.beside = self.bytes + tables + 8 * self.moves.capacity();
    }

    /// About how many reachable markings it has found at least.
    pub(crate) fn progress(&self) -> f64 {
        self.nodes.most_markings
    }

    /// The blocks, from the top level down.
    pub(crate) fn blocks(&self) -> impl ExactSizeIterator<Item = &[PlaceId]> {
        self.levels.iter().map(|level| &level.block[..])
    }

    /// The local states of a node, each with the markings below it.
    pub(crate) fn edges(&self, node: Node) -> &[(u32, Node)] {
        self.nodes.edges(node)
    }

    /// The marked places of a local state in order, with their tokens.
    pub(crate) fn local(&self, level: usize, local: u32) -> &[(PlaceId, u32)] {
        self.levels[level].locals.get(local)
    }
}

impl Level {
    /// Its first local state is that of the initial marking.
    fn new(mut block: Vec<PlaceId>, net: &Net) -> Self {
        block.sort_unstable();
        let start = block.iter().map(|&place| (place, net.initial_marking()[place.index()]));
        let mut locals = Locals::default();
        locals.number(start.filter(|part| part.1 > 0).collect());
        Self {
            block,
            locals,
            own: Relation::NONE,
            children: vec![Default::default()],
            present: Vec::new(),
            pending: VecDeque::new(),
        }
    }
}
