//! Makes an automaton small. Each step keeps the runs that it accepts.

use alloc::vec;
use alloc::vec::Vec;

use super::{Automaton, Constraint, Edge, accepting, components_of, is_universal_loop};
use crate::formula::{Term, Terms};
use crate::hash::HashMap;

/// Merging states takes time in the square of their number, so it stops at this many.
const MOST_MERGED: usize = 256;

/// What each edge postpones that no accepting path takes again and again.
const TRANSIENT: u64 = 1;

impl Terms {
    /// The automaton of `edges` from the state `start`, or `None` if it accepts nothing.
    pub(crate) fn automaton(
        &mut self,
        mut edges: Vec<Edge>,
        start: usize,
        fairness: &[Constraint],
    ) -> Option<Automaton> {
        self.join_parallel(&mut edges);
        let mut edges = trimmed(edges, start);
        if !edges.is_empty() && states(&edges) <= MOST_MERGED {
            let class = bisimilar(&edges);
            edges.iter_mut().for_each(|e| (e.from, e.to) = (class[e.from], class[e.to]));
            self.join_parallel(&mut edges);
            edges = trimmed(edges, class[0]);
        }
        // Fairness matters only to a run that is not accepted by one of its beginnings.
        let mut automaton = Automaton::new(edges, [].into());
        if !fairness.is_empty() && !automaton.recurrent_edges().iter().all(is_universal_loop) {
            let kept = fairness.iter().filter(|fair| fair.enabled != Term::FALSE);
            automaton = automaton.with_fairness(&Vec::from_iter(kept.cloned()));
        }
        (automaton.states() > 0).then_some(automaton)
    }

    /// Joins edges between the same states, and drops those that can never be taken or add nothing.
    fn join_parallel(&mut self, edges: &mut Vec<Edge>) {
        edges.retain(|edge| edge.guard != Term::FALSE);
        edges.sort_unstable_by_key(|edge| (edge.from, edge.to, edge.guard));
        let mut joined = Vec::new();
        for parallel in edges.chunk_by_mut(|a, b| (a.from, a.to) == (b.from, b.to)) {
            // Where several can be taken, a path that passes again and again can take each in turn.
            // So it postpones only what all of them do.
            let all = |edges: &[Edge]| edges.iter().fold(u64::MAX, |bits, e| bits & e.postpones);
            let anywhere = all(&parallel[..parallel.partition_point(|e| e.guard == Term::TRUE)]);
            for same in parallel.chunk_by_mut(|a, b| a.guard == b.guard) {
                let postpones = all(same) & anywhere;
                same.iter_mut().for_each(|edge| edge.postpones = postpones);
            }
            let counts_steps = parallel.iter().any(|edge| edge.counts_steps);
            parallel.sort_unstable_by_key(|edge| edge.postpones);
            for same in parallel.chunk_by(|a, b| a.postpones == b.postpones) {
                let guard = self.or(same.iter().map(|edge| edge.guard));
                joined.push(Edge { guard, counts_steps, ..same[0] });
            }
        }
        edges.clear();
        for own in joined.chunk_by(|a, b| a.from == b.from) {
            match own.iter().find(|edge| is_universal_loop(edge)) {
                Some(edge) => edges.push(Edge::plain(edge.from, Term::TRUE, edge.to)),
                None => edges.extend(own),
            }
        }
    }
}

fn states(edges: &[Edge]) -> usize {
    edges.iter().map(|edge| edge.from.max(edge.to) + 1).max().unwrap_or(0)
}

/// The edges that an accepting path from `start` can take, with the states numbered from there.
fn trimmed(mut edges: Vec<Edge>, start: usize) -> Vec<Edge> {
    let count = states(&edges).max(start + 1);
    let component = components_of(count, &edges);
    let accepts = accepting(&component, &edges);
    for edge in &mut edges {
        if component[edge.from] != component[edge.to] || !accepts[component[edge.from]] {
            edge.postpones = TRANSIENT;
        }
    }
    let ends = (0..count).filter(|&state| accepts[component[state]]).collect();
    let is_useful = numbered(count, ends, edges.iter().map(|edge| (edge.to, edge.from)));
    edges.retain(|edge| is_useful[edge.to].is_some());
    let number = numbered(count, vec![start], edges.iter().map(|edge| (edge.from, edge.to)));
    let renumber =
        |edge: &Edge| Some(Edge { from: number[edge.from]?, to: number[edge.to]?, ..*edge });
    edges.iter().filter_map(renumber).collect()
}

/// A number for each state that `found` leads to, breadth first.
fn numbered(
    count: usize,
    mut found: Vec<usize>,
    edges: impl Iterator<Item = (usize, usize)>,
) -> Vec<Option<usize>> {
    let (mut number, mut successors) = (vec![None; count], vec![Vec::new(); count]);
    edges.for_each(|(from, to)| successors[from].push(to));
    found.iter().enumerate().for_each(|(index, &state)| number[state] = Some(index));
    let mut next = 0;
    while let Some(&state) = found.get(next) {
        next += 1;
        for &to in &successors[state] {
            if number[to].is_none() {
                number[to] = Some(found.len());
                found.push(to);
            }
        }
    }
    number
}

/// For each state, the number of its class: states of one class have like edges to like classes.
fn bisimilar(edges: &[Edge]) -> Vec<usize> {
    let (mut class, mut classes) = (vec![0; states(edges)], 1);
    loop {
        let mut signatures = vec![Vec::new(); class.len()];
        for edge in edges {
            signatures[edge.from].push((edge.guard, edge.postpones, class[edge.to]));
        }
        let mut numbers = HashMap::default();
        for (state, mut signature) in signatures.into_iter().enumerate() {
            signature.sort_unstable();
            signature.dedup();
            let fresh = numbers.len();
            class[state] = *numbers.entry(signature).or_insert(fresh);
        }
        if core::mem::replace(&mut classes, numbers.len()) == numbers.len() {
            return class;
        }
    }
}
