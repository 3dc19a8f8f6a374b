//! The shortest run to a goal or a dead end, or a short lasso.

use alloc::vec;
use alloc::vec::Vec;

use super::witness::OPERAND_SHARE;
use crate::budget::Metered;
use crate::check::engines::explicit::{Explorer, MarkingId, PathGoal, Rotation};
use crate::check::shared::{Repeat, Witness};
use crate::hash::HashMap;
use crate::id::TransitionId;

/// About the heap of one marking of the graph, and of one firing, while a lasso is looked for.
const MARKING_BYTES: usize = 80;
const FIRING_BYTES: usize = 24;

/// A transition, and the position of the marking at its other end.
type Edge = (TransitionId, usize);

/// The markings met so far, nearest first.
#[derive(Default)]
struct Graph {
    markings: Vec<MarkingId>,
    positions: HashMap<MarkingId, usize>,
    /// For each, the firing that first led to it.
    parents: Vec<Option<Edge>>,
    /// For each that has been visited, its firings if a lasso is wanted and may pass it.
    firings: Vec<Vec<Edge>>,
    firing_count: usize,
}

fn once(transitions: Vec<TransitionId>) -> Vec<Repeat> {
    vec![Repeat { transitions, times: 1 }]
}

impl Graph {
    fn position(&mut self, marking: MarkingId, parent: Option<Edge>) -> usize {
        *self.positions.entry(marking).or_insert_with(|| {
            self.markings.push(marking);
            self.parents.push(parent);
            self.markings.len() - 1
        })
    }

    fn path_to(&self, position: usize) -> Vec<Repeat> {
        let back = core::iter::successors(self.parents[position], |edge| self.parents[edge.1]);
        let mut transitions: Vec<_> = back.map(|edge| edge.0).collect();
        transitions.reverse();
        once(transitions)
    }

    /// A lasso among the visited markings, if there is one.
    fn lasso(&self) -> Option<Witness> {
        // Peel off the markings that lead nowhere, until each that is left leads to another.
        let mut exits = vec![0; self.markings.len()];
        let mut sources = vec![Vec::new(); self.markings.len()];
        for (source, firings) in self.firings.iter().enumerate() {
            exits[source] = firings.len();
            firings.iter().for_each(|&(_, target)| sources[target].push(source));
        }
        let mut peeled: Vec<usize> = (0..exits.len()).filter(|&at| exits[at] == 0).collect();
        while let Some(target) = peeled.pop() {
            for &source in &sources[target] {
                exits[source] -= 1;
                if exits[source] == 0 {
                    peeled.push(source);
                }
            }
        }
        // Keep as near to the start as can be, until a marking comes round again.
        let next = |at: usize| {
            let left = self.firings.get(at)?.iter().filter(|edge| exits[edge.1] > 0);
            left.copied().min_by_key(|edge| edge.1)
        };
        let (mut passed, mut entry) = (vec![false; exits.len()], 0);
        while !core::mem::replace(&mut passed[entry], true) {
            entry = next(entry)?.1;
        }
        let round =
            core::iter::successors(next(entry), |edge| next(edge.1).filter(|_| edge.1 != entry));
        Some(Witness { stem: self.path_to(entry), cycle: once(round.map(|edge| edge.0).collect()) })
    }
}

impl Explorer<'_> {
    /// A witness of `path_goal`. `None` says that none was found where its operands could be shown
    /// with a share of `steps`.
    pub(super) fn breadth_first(
        &mut self,
        path_goal: &PathGoal,
        steps: u64,
    ) -> Metered<Option<Witness>> {
        let (mut graph, steps) = (Graph::default(), steps / OPERAND_SHARE);
        graph.position(self.cursor().id()?, None);
        while let Some(&marking) = graph.markings.get(graph.firings.len()) {
            let here = graph.firings.len();
            self.may_grow(
                MARKING_BYTES * graph.markings.len() + FIRING_BYTES * graph.firing_count,
            )?;
            self.cursor().go_to(marking)?;
            let holds = self.local_value(path_goal.term) != Some(false)
                && self.shows(path_goal.hold, steps)?;
            let has_died = holds && path_goal.endless && self.cursor().is_dead();
            if has_died || ((holds || !path_goal.endless) && self.shows(path_goal.goal, steps)?) {
                return Ok(Some(Witness { stem: graph.path_to(here), cycle: Vec::new() }));
            }
            let (mut rotation, mut firings) = (Rotation::from(TransitionId::new(0)), Vec::new());
            while holds && let Some(transition) = self.next_move(path_goal, &mut rotation) {
                self.context.meter.spend(2)?;
                let next = self.after(transition, |explorer| explorer.cursor().id())?;
                let next = graph.position(next, Some((transition, here)));
                if path_goal.endless {
                    firings.push((transition, next));
                }
            }
            self.pay()?;
            graph.firing_count += firings.len();
            graph.firings.push(firings);
            // Looking for a lasso each time that the graph has doubled adds only a constant factor.
            let is_due = graph.firings.len().is_power_of_two() || here + 1 == graph.markings.len();
            if path_goal.endless && is_due {
                self.context.meter.spend(graph.markings.len() + graph.firing_count)?;
                if let Some(lasso) = graph.lasso() {
                    return Ok(Some(lasso));
                }
            }
        }
        Ok(None)
    }
}
