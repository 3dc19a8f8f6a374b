//! A part of the product as a graph, and the lassos in it.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use super::debts::{Debts, join};
use super::{State, groups};
use crate::budget::{Meter, Metered};
use crate::check::engines::explicit::Explorer;
use crate::check::shared::{Repeat, Witness};
use crate::formula::Automaton;
use crate::graph::components;
use crate::hash::HashMap;
use crate::id::TransitionId;

/// About the heap of a state or a step, beside its row, while components are found.
const ENTRY_BYTES: usize = 64;

struct Step {
    from: usize,
    to: usize,
    transition: Option<TransitionId>,
}

pub(super) struct Graph {
    states: usize,
    /// In the order of their sources.
    steps: Vec<Step>,
    rows: Vec<u64>,
    debts: Debts,
}

impl Explorer<'_> {
    /// These states, and those that they lead to until there are `limit` in all.
    pub(super) fn graph(
        &mut self,
        automaton: &Automaton,
        states: &[State],
        limit: usize,
    ) -> Metered<Graph> {
        let (mut states, mut steps, mut rows) = (states.to_vec(), Vec::new(), Vec::new());
        let mut numbers: HashMap<State, usize> = states.iter().copied().zip(0..).collect();
        self.and_back(|explorer| {
            let mut from = 0;
            while let Some(&(marking, state)) = states.get(from) {
                explorer.may_grow(ENTRY_BYTES * (states.len() + steps.len()) + 8 * rows.len())?;
                explorer.work.cursor.go_to(marking)?;
                let mut moves =
                    Vec::from_iter(explorer.work.cursor.enabled().iter().copied().map(Some));
                moves.sort_unstable();
                moves.extend(moves.is_empty().then_some(None));
                for parallel in groups(automaton, state) {
                    let Some(postponed) = explorer.postponed(parallel, Self::search)? else {
                        continue;
                    };
                    for &transition in &moves {
                        explorer.work.cursor.touch(16);
                        explorer.pay()?;
                        let after = |t| explorer.after(t, |explorer| explorer.work.cursor.id());
                        let next = (transition.map_or(Ok(marking), after)?, parallel[0].to);
                        if states.len() < limit && numbers.try_insert(next, states.len()).is_ok() {
                            states.push(next);
                        }
                        if let Some(&to) = numbers.get(&next) {
                            steps.push(Step { from, to, transition });
                            explorer.push_row(automaton, (postponed, transition), &mut rows)?;
                        }
                    }
                }
                from += 1;
            }
            Ok(())
        })?;
        Ok(Graph { states: states.len(), steps, rows, debts: Debts::of(automaton) })
    }
}

impl Graph {
    fn row(&self, step: usize) -> &[u64] {
        &self.rows[step * self.debts.width()..][..self.debts.width()]
    }

    /// The steps of a strongly connected part that leaves nothing owed: that with the first state.
    ///
    /// A cycle that never fires a strongly fair transition must avoid the markings that enable it.
    /// So a component that breaks only such constraints loses those, and is looked at again.
    pub(super) fn settled_part(&self, meter: &Meter) -> Metered<Option<Vec<usize>>> {
        let mut open = Vec::from_iter(0..self.steps.len());
        while !open.is_empty() {
            meter.spend(self.states / 4 + open.len() * (2 + self.debts.width()))?;
            let ends = |&step: &usize| (self.steps[step].from, self.steps[step].to);
            let component = components(self.states, open.iter().map(ends).collect());
            let of = |step: &usize| component[ends(step).0];
            open.retain(|step| of(step) == component[ends(step).1]);
            open.sort_unstable_by_key(|step| (of(step), *step));
            let (mut settled, mut left) = (Vec::new(), Vec::new());
            for part in open.chunk_by(|a, b| of(a) == of(b)) {
                let mut row = self.debts.all();
                part.iter().for_each(|&step| join(&mut row, self.row(step)));
                if self.debts.is_settled(&row) {
                    settled.push(part);
                } else if self.debts.may_settle(&row) {
                    let is_innocent =
                        |&&step: &&usize| !self.debts.is_to_blame(&row, self.row(step));
                    left.extend(part.iter().filter(is_innocent));
                }
            }
            if let Some(first) = settled.into_iter().min_by_key(|part| part[0]) {
                return Ok(Some(first.to_vec()));
            }
            open = left;
        }
        Ok(None)
    }

    /// A lasso from the first state, if the graph has one.
    pub(super) fn lasso(&self, meter: &Meter) -> Metered<Option<Witness>> {
        let Some(part) = self.settled_part(meter)? else { return Ok(None) };
        let is_inner = |step: usize| part.binary_search(&step).is_ok();
        let Some(mut stem) = self.way(0, &|_| true, &is_inner, meter)? else { return Ok(None) };
        let entry = stem.pop().map_or(0, |step| self.steps[step].from);
        let (mut cycle, mut row, mut at) = (Vec::new(), self.debts.all(), entry);
        // Each leg pays a debt for good, or closes the cycle.
        while at != entry || !self.debts.is_settled(&row) {
            let is_settled = self.debts.is_settled(&row);
            let is_last = |step: usize| match is_settled {
                true => self.steps[step].to == entry,
                false => self.debts.pays(&row, self.row(step)),
            };
            let Some(leg) = self.way(at, &is_inner, &is_last, meter)? else { return Ok(None) };
            for step in leg {
                join(&mut row, self.row(step));
                at = self.steps[step].to;
                cycle.push(step);
            }
        }
        Ok(Some(Witness { stem: self.firings(&stem), cycle: self.firings(&cycle) }))
    }

    fn firings(&self, steps: &[usize]) -> Vec<Repeat> {
        let transitions = steps.iter().filter_map(|&step| self.steps[step].transition).collect();
        vec![Repeat { transitions, times: 1 }]
    }

    /// The fewest allowed steps from `start` of which the last is as wanted.
    fn way(
        &self,
        start: usize,
        is_allowed: &dyn Fn(usize) -> bool,
        is_last: &dyn Fn(usize) -> bool,
        meter: &Meter,
    ) -> Metered<Option<Vec<usize>>> {
        let (mut arrivals, mut pending) =
            (HashMap::<usize, usize>::default(), VecDeque::from([start]));
        while let Some(state) = pending.pop_front() {
            let before = |state| self.steps.partition_point(|step| step.from < state);
            for step in (before(state)..before(state + 1)).filter(|&step| is_allowed(step)) {
                meter.spend(2)?;
                if is_last(step) {
                    let earlier = |&step: &usize| arrivals.get(&self.steps[step].from).copied();
                    let mut way = Vec::from_iter(core::iter::successors(Some(step), earlier));
                    way.reverse();
                    return Ok(Some(way));
                }
                let to = self.steps[step].to;
                if to != start && arrivals.try_insert(to, step).is_ok() {
                    pending.push_back(to);
                }
            }
        }
        Ok(None)
    }
}
