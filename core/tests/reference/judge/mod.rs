//! An explicit-state checker that follows the definitions, and shares no code with the solver.

// Each test binary uses a part, and the core's own sees that the enums have no other variants.
#![allow(dead_code, unreachable_patterns)]

mod branching;
mod game;
mod model;
mod runs;

use std::collections::HashMap;
use std::prelude::rust_2024::*;

use svs_core::{Formula, Net, Repeat, TransitionId};

pub use model::Model;

/// A firing, and where it leads. Nothing is known of what lies outside the graph.
type Step = (TransitionId, Option<usize>);

/// Some markings of a net.
pub struct Graph<'n> {
    net: &'n Net,
    pub markings: Vec<Vec<u32>>,
    steps: Vec<Vec<Step>>,
}

pub fn fire(net: &Net, transition: TransitionId, marking: &[u32]) -> Option<Vec<u32>> {
    let mut next = marking.to_vec();
    for arc in net.arcs(transition) {
        let before = marking[arc.place.index()];
        let after = before.checked_sub(arc.takes)? + arc.gives;
        if arc.inhibitor.is_some_and(|weight| before >= weight)
            || net.capacity(arc.place).is_some_and(|capacity| after > capacity)
        {
            return None;
        }
        next[arc.place.index()] = after;
    }
    Some(next)
}

/// The firings one by one, and the markings before, between and after them.
pub fn unroll(net: &Net, start: &[u32], steps: &[Repeat]) -> (Vec<TransitionId>, Vec<Vec<u32>>) {
    let firings: Vec<_> =
        steps.iter().flat_map(|step| step.transitions.repeat(step.times as usize)).collect();
    let mut markings = vec![start.to_vec()];
    for &transition in &firings {
        markings.push(fire(net, transition, markings.last().unwrap()).expect("it is enabled"));
    }
    (firings, markings)
}

impl<'n> Graph<'n> {
    /// Every marking within the capacities with at most `most` tokens a place.
    pub fn of_box(net: &'n Net, most: u32) -> Self {
        let mut markings = vec![vec![]];
        for place in net.places() {
            let counts = 0..=net.capacity(place).unwrap_or(most).min(most);
            let extend =
                |m: &Vec<u32>| counts.clone().map(|n| [&m[..], &[n]].concat()).collect::<Vec<_>>();
            markings = markings.iter().flat_map(extend).collect();
        }
        Self::explore(net, markings, 0)
    }

    /// These markings, and those that they reach until there are `limit` in all.
    pub fn explore(net: &'n Net, mut markings: Vec<Vec<u32>>, limit: usize) -> Self {
        let mut index: HashMap<_, _> = markings.iter().cloned().zip(0..).collect();
        let mut steps = Vec::new();
        while let Some(marking) = markings.get(steps.len()).cloned() {
            let next = net.transitions().filter_map(|t| Some((t, fire(net, t, &marking)?)));
            let next = next.map(|(transition, next)| {
                if markings.len() < limit && !index.contains_key(&next) {
                    index.insert(next.clone(), markings.len());
                    markings.push(next.clone());
                }
                (transition, index.get(&next).copied())
            });
            steps.push(next.collect());
        }
        Self { net, markings, steps }
    }

    /// Whether no firing leads out of it.
    pub fn is_whole(&self) -> bool {
        self.steps.iter().flatten().all(|step| step.1.is_some())
    }

    /// The formula's value in each marking, where the graph shows it. The past starts there.
    pub fn judge(&self, formula: &Formula) -> Vec<Option<bool>> {
        let mut values = Model::new(self, formula, self.markings.len()).judge(formula, &[]);
        values.truncate(self.markings.len());
        values
    }
}
