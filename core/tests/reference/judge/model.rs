//! The states of a graph: each is a marking, with the values that the past has there.

use std::collections::HashMap;
use std::prelude::rust_2024::*;

use svs_core::{Fairness, Formula, PathFormula, TransitionId};

use super::{Graph, Step};

type State = (usize, Vec<bool>);

pub struct Model<'a> {
    pub(super) graph: &'a Graph<'a>,
    /// The operators of the past, operands first.
    past: Vec<&'a Formula>,
    pub states: Vec<State>,
    pub steps: Vec<Vec<Step>>,
    /// Where a dead state leads by no transition, as in LTL.
    pub after_death: Vec<Option<usize>>,
}

/// The operands of a path formula.
pub fn path_operands(formula: &PathFormula) -> Vec<&PathFormula> {
    use PathFormula::*;
    match formula {
        State(_) => vec![],
        Not(f) | Next(f) | Finally(f) | Globally(f) => vec![f],
        And(list) | Or(list) => list.iter().collect(),
        Iff(f, g) | Until(f, g) | Release(f, g) | WeakUntil(f, g) => vec![f, g],
        _ => unimplemented!("{formula:?}"),
    }
}

/// The state formulas of a path formula.
pub fn leaves(path: &PathFormula) -> Vec<&Formula> {
    match path {
        PathFormula::State(formula) => vec![formula],
        _ => path_operands(path).into_iter().flat_map(leaves).collect(),
    }
}

fn find_past<'a>(formula: &'a Formula, found: &mut Vec<&'a Formula>) {
    use Formula::*;
    let operands: Vec<&Formula> = match formula {
        True | False | Deadlock | Fireable(_) | Compare(_) | Remainder(_) | Fired(_) => vec![],
        Not(f) | EX(f) | AX(f) | EF(f) | AF(f) | EG(f) | AG(f) | Fair { operand: f, .. } => vec![f],
        Previously(f) | Once(f) | Historically(f) => vec![f],
        EU(f, g) | AU(f, g) | EW(f, g) | AW(f, g) | Iff(f, g) | Since(f, g) => vec![f, g],
        And(list) | Or(list) => list.iter().collect(),
        Controllable { keep, goals } => goals.iter().chain([&**keep]).collect(),
        AllRuns(path) | SomeRun(path) => leaves(path),
        _ => unimplemented!("{formula:?}"),
    };
    operands.into_iter().for_each(|operand| find_past(operand, found));
    let is_past =
        matches!(formula, Fired(_) | Previously(_) | Once(_) | Historically(_) | Since(..));
    if is_past && !found.contains(&formula) {
        found.push(formula);
    }
}

impl<'a> Model<'a> {
    /// The states for `formula` on runs from the graph's first markings, which come first.
    pub fn new(graph: &'a Graph, formula: &'a Formula, starts: usize) -> Self {
        let (past, states, steps, after_death) = Default::default();
        let mut model = Self { graph, past, states, steps, after_death };
        find_past(formula, &mut model.past);
        let mut states: Vec<State> =
            (0..starts).map(|start| model.arrive(None, None, start)).collect();
        let mut index: HashMap<State, usize> = states.iter().cloned().zip(0..).collect();
        while let Some(state) = states.get(model.steps.len()).cloned() {
            let mut number = |transition, marking| {
                let next = model.arrive(Some(&state), transition, marking);
                *index.entry(next.clone()).or_insert_with(|| {
                    states.push(next);
                    states.len() - 1
                })
            };
            let own = &graph.steps[state.0];
            let steps = own.iter().map(|&(t, to)| (t, to.map(|to| number(Some(t), to)))).collect();
            let after_death = own.is_empty().then(|| number(None, state.0));
            model.steps.push(steps);
            model.after_death.push(after_death);
        }
        Self { states, ..model }
    }

    fn arrive(&self, before: Option<&State>, by: Option<TransitionId>, marking: usize) -> State {
        let mut state = (marking, Vec::new());
        for &operator in &self.past {
            let earlier = |formula| before.map(|before| self.now(formula, before));
            let value = match operator {
                Formula::Fired(list) => by.is_some_and(|transition| list.contains(&transition)),
                Formula::Previously(f) => earlier(f) == Some(true),
                Formula::Once(f) => self.now(f, &state) || earlier(operator) == Some(true),
                Formula::Historically(f) => self.now(f, &state) && earlier(operator) != Some(false),
                Formula::Since(f, g) => {
                    self.now(g, &state) || (self.now(f, &state) && earlier(operator) == Some(true))
                }
                _ => unreachable!(),
            };
            state.1.push(value);
        }
        state
    }

    /// The value of a formula that has no future operator.
    pub(super) fn now(&self, formula: &Formula, state: &State) -> bool {
        let (marking, steps) = (&self.graph.markings[state.0], &self.graph.steps[state.0]);
        match formula {
            Formula::True => true,
            Formula::False => false,
            Formula::Deadlock => steps.is_empty(),
            Formula::Fireable(list) => steps.iter().any(|step| list.contains(&step.0)),
            Formula::Compare(comparison) => {
                let parts =
                    comparison.terms().iter().map(|(p, w)| w * i64::from(marking[p.index()]));
                i128::from(parts.sum::<i64>()) <= comparison.bound()
            }
            Formula::Remainder(sum) => {
                let parts = sum.terms().iter().map(|(p, w)| w * marking[p.index()]);
                parts.sum::<u32>() % sum.modulus() == sum.remainder()
            }
            Formula::Not(f) => !self.now(f, state),
            Formula::And(list) => list.iter().all(|f| self.now(f, state)),
            Formula::Or(list) => list.iter().any(|f| self.now(f, state)),
            Formula::Iff(f, g) => self.now(f, state) == self.now(g, state),
            _ => state.1[self.past.iter().position(|&past| past == formula).expect("the past")],
        }
    }

    /// Where an enabled transition leads from a state, if that is in the graph.
    pub fn after(&self, state: usize, transition: TransitionId) -> Option<usize> {
        self.steps[state].iter().find(|step| step.0 == transition).expect("it is enabled").1
    }

    /// The formula's value in each state, where the graph shows it.
    pub fn judge(&self, formula: &Formula, fairness: &[Fairness]) -> Vec<Option<bool>> {
        let surely = self.side(formula, fairness, false);
        let maybe =
            if self.graph.is_whole() { surely.clone() } else { self.side(formula, fairness, true) };
        surely
            .into_iter()
            .zip(maybe)
            .map(|(surely, maybe)| (surely == maybe).then_some(surely))
            .collect()
    }
}
