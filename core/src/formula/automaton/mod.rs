//! Automata over runs: the one operator that LTL and fairness add to the terms of CTL.
//!
//! They are generalised Büchi automata with their acceptance on the edges. An edge may *postpone*
//! some eventualities, and a path is accepting if it postpones none of them for ever.

mod decompose;
mod simplify;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use super::Term;
use crate::graph::components;
use crate::id::TransitionId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edge {
    pub(crate) from: usize,
    pub(crate) to: usize,
    /// A bit for each eventuality.
    pub(crate) postpones: u64,
    /// Whether its source's formula has `X`. If not, a run that takes the edge and is accepted from
    /// its second marking on is accepted in `to` from its first marking on too.
    pub(crate) counts_steps: bool,
    /// What must hold in the marking that the run leaves with this edge.
    pub(crate) guard: Term,
}

impl Edge {
    /// An edge that postpones nothing and cannot see stuttering.
    pub(crate) const fn plain(from: usize, guard: Term, to: usize) -> Self {
        Self { from, to, postpones: 0, counts_steps: false, guard }
    }

    /// The bit of each eventuality that some of `edges` postpone, or else one empty mask. A path
    /// of them is accepting if, for each mask, it takes an edge without it again and again.
    pub(crate) fn eventualities(edges: &[Self]) -> Vec<u64> {
        let used = edges.iter().fold(0, |bits, edge| bits | edge.postpones);
        let bits = (0..u64::BITS).map(|bit| 1 << bit).filter(|bit| used & bit != 0);
        bits.chain((used == 0).then_some(0)).collect()
    }
}

/// One assumption of [fairness](super::Fairness).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    pub(crate) enabled: Term,
    /// In order. They are [origins](crate::Net::origin), and so hold in any copy of the net.
    pub(crate) transitions: Box<[TransitionId]>,
    pub(crate) is_strong: bool,
}

impl Constraint {
    pub(crate) fn has(&self, origin: TransitionId) -> bool {
        self.transitions.binary_search(&origin).is_ok()
    }
}

/// As a term, it says that some fair run from the marking is accepted from state 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Automaton {
    /// In order. Each state has one at least.
    edges: Box<[Edge]>,
    fairness: Box<[Constraint]>,
    /// The guards, and where each constraint is enabled: in order, each once.
    operands: Box<[Term]>,
}

impl Automaton {
    fn new(mut edges: Vec<Edge>, fairness: Box<[Constraint]>) -> Self {
        edges.sort_unstable();
        let guards = edges.iter().map(|edge| edge.guard);
        let mut operands = Vec::from_iter(guards.chain(fairness.iter().map(|fair| fair.enabled)));
        operands.sort_unstable();
        operands.dedup();
        Self { edges: edges.into(), fairness, operands: operands.into() }
    }

    pub(crate) fn with_fairness(self, fairness: &[Constraint]) -> Self {
        Self::new(self.edges.into(), fairness.into())
    }

    pub(crate) fn edges(&self) -> &[Edge] {
        &self.edges
    }

    pub(crate) fn fairness(&self) -> &[Constraint] {
        &self.fairness
    }

    pub(crate) fn operands(&self) -> &[Term] {
        &self.operands
    }

    pub(crate) fn states(&self) -> usize {
        self.edges.last().map_or(0, |edge| edge.from + 1)
    }

    /// Where the edges out of `state` lie in [`Self::edges`].
    pub(crate) fn range(&self, state: usize) -> Range<usize> {
        let before = |state| self.edges.partition_point(|edge| edge.from < state);
        before(state)..before(state + 1)
    }

    pub(crate) fn edges_from(&self, state: usize) -> &[Edge] {
        &self.edges[self.range(state)]
    }

    /// Whether `state` accepts every run. Any finite run can go on fairly, so it holds everywhere.
    pub(crate) fn is_universal(&self, state: usize) -> bool {
        self.edges_from(state).iter().any(is_universal_loop)
    }

    /// Whether runs that differ only in how often they repeat a marking are accepted alike. One
    /// state asks only what holds all along and what holds again and again.
    pub(crate) fn ignores_stuttering(&self) -> bool {
        self.states() == 1 || self.edges.iter().all(|edge| !edge.counts_steps)
    }

    /// For each state, one state of its strongly connected component.
    pub(crate) fn components(&self) -> Vec<usize> {
        components_of(self.states(), &self.edges)
    }

    /// The edges inside the components that an accepting path can stay in.
    pub(crate) fn recurrent_edges(&self) -> Vec<Edge> {
        let component = self.components();
        let accepts = accepting(&component, &self.edges);
        let is_inside = |edge: &&Edge| component[edge.from] == component[edge.to];
        let inner = self.edges.iter().filter(is_inside);
        inner.filter(|edge| accepts[component[edge.from]]).copied().collect()
    }

    /// The same automaton on the `image` of each operand.
    pub(crate) fn map(&self, mut image: impl FnMut(Term) -> Term) -> Self {
        let edges = self.edges.iter().map(|&edge| Edge { guard: image(edge.guard), ..edge });
        let edges = edges.collect();
        let mut fairness = self.fairness.clone();
        fairness.iter_mut().for_each(|fair| fair.enabled = image(fair.enabled));
        Self::new(edges, fairness)
    }

    pub(crate) fn bytes(&self) -> usize {
        let transitions = self.fairness.iter().map(|fair| size_of_val(&*fair.transitions));
        size_of_val(&*self.edges) + size_of_val(&*self.fairness) + transitions.sum::<usize>()
    }
}

fn is_universal_loop(edge: &Edge) -> bool {
    edge.from == edge.to && edge.guard == Term::TRUE && edge.postpones == 0
}

fn components_of(states: usize, edges: &[Edge]) -> Vec<usize> {
    components(states, edges.iter().map(|edge| (edge.from, edge.to)).collect())
}

/// For each component, whether it has a cycle that postpones nothing for ever.
fn accepting(component: &[usize], edges: &[Edge]) -> Vec<bool> {
    let mut postponed: Vec<Option<u64>> = alloc::vec![None; component.len()];
    for edge in edges.iter().filter(|edge| component[edge.from] == component[edge.to]) {
        *postponed[component[edge.from]].get_or_insert(u64::MAX) &= edge.postpones;
    }
    postponed.into_iter().map(|bits| bits == Some(0)).collect()
}
