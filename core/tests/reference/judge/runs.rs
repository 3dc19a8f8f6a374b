//! LTL and fairness, by the plain tableau of Lichtenstein and Pnueli: a node is a state with a
//! guess at what each temporal subformula needs of the next state.

use std::prelude::rust_2024::*;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use svs_core::{Fairness, Formula, PathFormula, TransitionId};

use super::Model;
use super::model::{leaves, path_operands};

type Edge = (usize, usize, Option<TransitionId>);

/// The subformulas, operands first, each once, with the positions of their operands.
fn listed<'a>(formula: &'a PathFormula, list: &mut Vec<(&'a PathFormula, Vec<usize>)>) -> usize {
    let operands = path_operands(formula).into_iter().map(|f| listed(f, list)).collect();
    list.iter().position(|entry| entry.0 == formula).unwrap_or_else(|| {
        list.push((formula, operands));
        list.len() - 1
    })
}

/// A temporal operator from its operands and what it needs next; and whether that leaves it nothing
/// to wait for, and no claim that it could only keep by waiting. `None` for any other operator.
fn unfolded(formula: &PathFormula, of: &[bool], next: bool) -> Option<(bool, bool)> {
    let (ends, goes_on, may_last) = match formula {
        PathFormula::Next(_) => return Some((next, true)),
        PathFormula::Finally(_) => (of[0], true, false),
        PathFormula::Globally(_) => (false, of[0], true),
        PathFormula::Until(..) => (of[1], of[0], false),
        PathFormula::WeakUntil(..) => (of[1], of[0], true),
        PathFormula::Release(..) => (of[0] && of[1], of[1], true),
        _ => return None,
    };
    Some((ends || (goes_on && next), ends || !goes_on || next == may_last))
}

fn connective(formula: &PathFormula, of: &[bool]) -> bool {
    match formula {
        PathFormula::Not(_) => !of[0],
        PathFormula::And(_) => !of.contains(&false),
        PathFormula::Or(_) => of.contains(&true),
        _ => of[0] == of[1],
    }
}

impl Model<'_> {
    /// `A` or `E` of `path`. In LTL the past `sees_death`: the steps by which a dead marking repeats.
    pub(super) fn on_runs(
        &self,
        path: &PathFormula,
        (on_every_run, sees_death): (bool, bool),
        fairness: &[Fairness],
        hopeful: bool,
    ) -> Vec<bool> {
        let mut list = Vec::new();
        let root = listed(path, &mut list);
        let judged = |(formula, _): &(&PathFormula, _)| match formula {
            PathFormula::State(formula) => Some(self.judge(formula, fairness)),
            _ => None,
        };
        let values: Vec<_> = list.iter().map(judged).collect();
        let is_known = |state: usize| values.iter().flatten().all(|values| values[state].is_some());
        let is_temporal = |&at: &usize| unfolded(list[at].0, &[true; 2], true).is_some();
        let temporal = Vec::from_iter((0..list.len()).filter(is_temporal));
        let guesses = 1 << temporal.len();

        // For each node: the formula's value, the guess that leads to it, and what it is content with.
        let mut nodes = Vec::new();
        for (state, guess) in (0..self.states.len()).flat_map(|s| (0..guesses).map(move |g| (s, g)))
        {
            let (mut holds, mut needed, mut content) = (Vec::<bool>::new(), 0, 0);
            for (at, (formula, operands)) in list.iter().enumerate() {
                let of = Vec::from_iter(operands.iter().map(|&operand| holds[operand]));
                holds.push(match (&values[at], temporal.binary_search(&at)) {
                    (Some(values), _) => values[state] == Some(true),
                    (_, Err(_)) => connective(formula, &of),
                    (_, Ok(bit)) => {
                        let (value, is_content) =
                            unfolded(formula, &of, guess >> bit & 1 == 1).unwrap();
                        let is_next = matches!(formula, PathFormula::Next(_));
                        needed |= usize::from(if is_next { of[0] } else { value }) << bit;
                        content |= usize::from(is_content) << bit;
                        value
                    }
                });
            }
            nodes.push((holds[root], needed, content));
        }
        let successors = |state: usize| {
            let death = self.after_death[state]
                .map(|next| (None, Some(if sees_death { next } else { state })));
            self.steps[state].iter().map(|&(t, next)| (Some(t), next)).chain(death)
        };
        let mut edges = Vec::new();
        for state in (0..self.states.len()).filter(|&state| is_known(state)) {
            for (by, next) in successors(state).filter_map(|(by, next)| Some((by, next?))) {
                let targets = next * guesses..(next + 1) * guesses;
                edges.extend(targets.map(|to| (state * guesses + nodes[to].1, to, by)));
            }
        }
        let mut lasts = vec![false; nodes.len()];
        let is_accepted =
            |part: &[Edge]| part.iter().fold(0, |all, e| all | nodes[e.0].2) == guesses - 1;
        self.mark_fair(edges.clone(), (guesses, &is_accepted), fairness, &mut lasts);
        edges.sort_by_key(|edge| edge.1);
        let mut pending = Vec::from_iter((0..nodes.len()).filter(|&node| lasts[node]));
        while let Some(node) = pending.pop() {
            let into = edges[edges.partition_point(|edge| edge.1 < node)..].iter();
            for edge in into.take_while(|edge| edge.1 == node) {
                pending.extend((!std::mem::replace(&mut lasts[edge.0], true)).then_some(edge.0));
            }
        }
        let may_leave = self.fixpoint(false, |set, state| {
            !is_known(state) || successors(state).any(|(_, next)| next.is_none_or(|next| set[next]))
        });
        let value = |state: usize| {
            let mut own = state * guesses..(state + 1) * guesses;
            let is_shown = own.any(|node| lasts[node] && nodes[node].0 != on_every_run);
            if is_shown {
                !on_every_run
            } else if may_leave[state] {
                hopeful
            } else {
                on_every_run
            }
        };
        (0..self.states.len()).map(value).collect()
    }

    /// Marks the nodes on accepted fair cycles of `edges`.
    fn mark_fair(
        &self,
        edges: Vec<Edge>,
        (guesses, is_accepted): (usize, &impl Fn(&[Edge]) -> bool),
        fairness: &[Fairness],
        lasts: &mut [bool],
    ) {
        let graph = DiGraph::<(), (), usize>::from_edges(edges.iter().map(|edge| (edge.0, edge.1)));
        let mut component = vec![0; lasts.len()];
        for (number, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
            nodes.into_iter().for_each(|node| component[node.index()] = number);
        }
        let mut inner =
            Vec::from_iter(edges.into_iter().filter(|e| component[e.0] == component[e.1]));
        inner.sort_by_key(|edge| component[edge.0]);
        for part in
            inner.chunk_by(|a, b| component[a.0] == component[b.0]).filter(|p| is_accepted(p))
        {
            let steps = Vec::from_iter(part.iter().map(|edge| (edge.0 / guesses, edge.2)));
            match fairness.iter().find(|fair| !self.is_fair(&steps, fair)) {
                None => part.iter().for_each(|edge| lasts[edge.0] = true),
                Some(fair) => {
                    let rest =
                        part.iter().copied().filter(|edge| !self.enables(edge.0 / guesses, fair));
                    self.mark_fair(rest.collect(), (guesses, is_accepted), fairness, lasts);
                }
            }
        }
    }

    fn enables(&self, state: usize, fair: &Fairness) -> bool {
        self.steps[state].iter().any(|step| fair.transitions().contains(&step.0))
    }

    /// Whether a run that makes just these steps again and again is fair.
    pub fn is_fair(&self, steps: &[(usize, Option<TransitionId>)], fair: &Fairness) -> bool {
        let mut enabled = steps.iter().map(|step| self.enables(step.0, fair));
        let is_owed = if fair.is_strong() { enabled.any(|is| is) } else { enabled.all(|is| is) };
        !is_owed || steps.iter().any(|step| step.1.is_some_and(|t| fair.transitions().contains(&t)))
    }

    /// The value of `path` on the run through `states` that then repeats them from `again` on, if
    /// the graph shows it.
    pub fn on_lasso(
        &self,
        path: &PathFormula,
        (states, again): (&[usize], usize),
        fairness: &[Fairness],
    ) -> Option<bool> {
        let known = |formula: &Formula| {
            let values = self.judge(formula, fairness);
            states.iter().map(|&state| values[state]).collect::<Option<Vec<_>>>()
        };
        leaves(path).into_iter().try_for_each(|leaf| known(leaf).map(drop))?;
        Some(along(path, &|formula| known(formula).unwrap(), again)[0])
    }
}

fn along(path: &PathFormula, leaf: &dyn Fn(&Formula) -> Vec<bool>, again: usize) -> Vec<bool> {
    if let PathFormula::State(formula) = path {
        return leaf(formula);
    }
    let operands = Vec::from_iter(path_operands(path).into_iter().map(|f| along(f, leaf, again)));
    let (length, of) =
        (operands[0].len(), |at: usize| Vec::from_iter(operands.iter().map(|o| o[at])));
    let next = |at: usize| if at + 1 == length { again } else { at + 1 };
    let value = |at: usize| match path {
        PathFormula::Next(_) => operands[0][next(at)],
        _ if unfolded(path, &of(at), true).is_none() => connective(path, &of(at)),
        // The first marking at which the rest does not matter decides. If there is none, the
        // operator holds if it may last for ever.
        _ => {
            let run = std::iter::successors(Some(at), |&at| Some(next(at))).take(2 * length);
            let both = |at| [false, true].map(|rest| unfolded(path, &of(at), rest).unwrap());
            let decided = run.map(both).find(|both| both[0].0 == both[1].0);
            decided.map_or(both(at)[1].1, |both| both[0].0)
        }
    };
    (0..length).map(value).collect()
}
