//! `controllable`, as a game between the firmware and the interrupts and clocks.

use std::prelude::rust_2024::*;

use svs_core::TransitionKind::{self, Clock, Forcible, Uncontrollable};

use super::Model;

impl Model<'_> {
    /// Where the firmware wins. States that lose are struck out, until none does. A step
    /// out of the graph wins if `hopeful`, and else loses.
    pub(super) fn game(
        &self,
        mut wins: Vec<bool>,
        goals: &[Vec<bool>],
        hopeful: bool,
    ) -> Vec<bool> {
        loop {
            let is_safe_from = |kind, state: usize| {
                let mut own = self.steps[state].iter().filter(|s| self.graph.net.kind(s.0) == kind);
                own.all(|step| step.1.map_or(hopeful, |next| wins[next]))
            };
            // The states from which such steps lead through those that still win to an end.
            let leading = |is_taken: &dyn Fn(TransitionKind) -> bool,
                           end: &dyn Fn(usize) -> bool| {
                self.fixpoint(false, |found, state| {
                    let mut steps = self.steps[state].iter();
                    wins[state]
                        && (end(state)
                            || steps.any(|&(transition, next)| {
                                is_taken(self.graph.net.kind(transition))
                                    && next.map_or(hopeful, |next| found[next])
                            }))
                })
            };
            let mut demands = vec![leading(&|kind| kind == Forcible, &|s| is_safe_from(Clock, s))];
            demands.extend(goals.iter().map(|goal| leading(&|_| true, &|state| goal[state])));
            let stays = |s| is_safe_from(Uncontrollable, s) && demands.iter().all(|met| met[s]);
            let left = Vec::from_iter((0..wins.len()).map(stays));
            if left == wins {
                return wins;
            }
            wins = left;
        }
    }
}
