//! CTL, by its fixpoints.

use std::prelude::rust_2024::*;

use svs_core::{Fairness, Formula, PathFormula};

use super::{Model, Step};

impl Model<'_> {
    /// The values if everything outside the graph goes for (`hopeful`) or against the formula.
    pub(super) fn side(
        &self,
        formula: &Formula,
        fairness: &[Fairness],
        hopeful: bool,
    ) -> Vec<bool> {
        if let Some((path, on_every_run)) = as_path(formula).filter(|_| !fairness.is_empty()) {
            return self.on_runs(&path, (on_every_run, false), fairness, hopeful);
        }
        let side = |operand: &Formula| self.side(operand, fairness, hopeful);
        let each = |value: &dyn Fn(usize) -> bool| (0..self.states.len()).map(value).collect();
        let after = |set: &[bool], step: &Step| step.1.map_or(hopeful, |next| set[next]);
        let some = |set: &[bool], s: usize| self.steps[s].iter().any(|step| after(set, step));
        let all = |set: &[bool], s: usize| self.steps[s].iter().all(|step| after(set, step));
        let dead = |s: usize| self.steps[s].is_empty();
        match formula {
            Formula::Not(f) => {
                self.side(f, fairness, !hopeful).into_iter().map(|value| !value).collect()
            }
            Formula::And(list) | Formula::Or(list) => {
                let sets: Vec<_> = list.iter().map(side).collect();
                let decisive = matches!(formula, Formula::Or(_));
                each(&|s| sets.iter().any(|set| set[s] == decisive) == decisive)
            }
            Formula::Iff(f, g) => {
                let (f, g) = (self.judge(f, fairness), self.judge(g, fairness));
                each(&|s| f[s].zip(g[s]).map_or(hopeful, |(f, g)| f == g))
            }
            Formula::EX(f) | Formula::AX(f) | Formula::EG(f) | Formula::AG(f) => {
                let f = side(f);
                match formula {
                    Formula::EX(_) => each(&|s| some(&f, s)),
                    Formula::AX(_) => each(&|s| all(&f, s)),
                    Formula::EG(_) => self.fixpoint(true, |y, s| f[s] && (dead(s) || some(y, s))),
                    _ => self.fixpoint(true, |y, s| f[s] && all(y, s)),
                }
            }
            Formula::EF(g) => side(&Formula::eu(Formula::True, (**g).clone())),
            Formula::AF(g) => side(&Formula::au(Formula::True, (**g).clone())),
            Formula::EU(f, g) | Formula::AU(f, g) | Formula::EW(f, g) | Formula::AW(f, g) => {
                let (f, g) = (side(f), side(g));
                let is_weak = matches!(formula, Formula::EW(..) | Formula::AW(..));
                let onward = |y: &[bool], s| match formula {
                    _ if dead(s) => is_weak,
                    Formula::EU(..) | Formula::EW(..) => some(y, s),
                    _ => all(y, s),
                };
                self.fixpoint(is_weak, |y, s| g[s] || (f[s] && onward(y, s)))
            }
            Formula::Controllable { keep, goals } => {
                self.game(side(keep), &Vec::from_iter(goals.iter().map(side)), hopeful)
            }
            Formula::AllRuns(path) => self.on_runs(path, (true, true), fairness, hopeful),
            Formula::SomeRun(path) => self.on_runs(path, (false, true), fairness, hopeful),
            Formula::Fair { fairness: more, operand } => {
                self.side(operand, &[fairness, more].concat(), hopeful)
            }
            _ => each(&|s| self.now(formula, &self.states[s])),
        }
    }

    pub(super) fn fixpoint(
        &self,
        start: bool,
        value: impl Fn(&[bool], usize) -> bool,
    ) -> Vec<bool> {
        let mut set = vec![start; self.states.len()];
        loop {
            let before = set.clone();
            for state in (0..set.len()).rev().chain(0..set.len()) {
                set[state] = value(&set, state);
            }
            if set == before {
                return set;
            }
        }
    }
}

/// The path formula under the `A` or `E` of a fixpoint of CTL, and whether that is `A`.
fn as_path(formula: &Formula) -> Option<(PathFormula, bool)> {
    use Formula::*;
    let path = match formula.clone() {
        EF(f) | AF(f) => PathFormula::finally(*f),
        EG(f) | AG(f) => PathFormula::globally(*f),
        EU(f, g) | AU(f, g) => PathFormula::until(*f, *g),
        EW(f, g) | AW(f, g) => PathFormula::weak_until(*f, *g),
        _ => return None,
    };
    Some((path, matches!(formula, AF(_) | AG(_) | AU(..) | AW(..))))
}
