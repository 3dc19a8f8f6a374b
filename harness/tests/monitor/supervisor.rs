//! A supervisor that lists markings one by one. It shares no code with the solver or the monitors:
//! of a net and a formula it reads only the data.

use std::collections::{HashMap, HashSet};

use svs_core::TransitionKind::{self, Clock, Forcible, Uncontrollable};
use svs_core::{Formula, Net, PlaceId, TransitionId};

pub fn fire(net: &Net, transition: TransitionId, marking: &[u32]) -> Option<Vec<u32>> {
    let mut next = None;
    for arc in net.arcs(transition) {
        let tokens = marking[arc.place.index()];
        let after = tokens.checked_sub(arc.takes)? + arc.gives;
        if arc.inhibitor.is_some_and(|weight| tokens >= weight)
            || net.capacity(arc.place).is_some_and(|capacity| after > capacity)
        {
            return None;
        }
        next.get_or_insert_with(|| marking.to_vec())[arc.place.index()] = after;
    }
    next.or_else(|| Some(marking.to_vec()))
}

/// The value of a formula without temporal operators.
pub fn holds(net: &Net, formula: &Formula, marking: &[u32]) -> bool {
    let part = |place: PlaceId, weight: i128| weight * i128::from(marking[place.index()]);
    match formula {
        Formula::True => true,
        Formula::False => false,
        Formula::Deadlock => net.transitions().all(|t| fire(net, t, marking).is_none()),
        Formula::Fireable(some) => some.iter().any(|&t| fire(net, t, marking).is_some()),
        Formula::Compare(sum) => {
            sum.terms().iter().map(|&(p, w)| part(p, w.into())).sum::<i128>() <= sum.bound()
        }
        Formula::Remainder(sum) => {
            let value: i128 = sum.terms().iter().map(|&(p, w)| part(p, w.into())).sum();
            value % i128::from(sum.modulus()) == sum.remainder().into()
        }
        Formula::Not(operand) => !holds(net, operand, marking),
        Formula::And(all) => all.iter().all(|operand| holds(net, operand, marking)),
        Formula::Or(all) => all.iter().any(|operand| holds(net, operand, marking)),
        _ => panic!("{formula:?} is temporal"),
    }
}

/// The verdict in each marking that the net reaches from `starts`, which must be finitely many.
pub fn verdicts(net: &Net, formula: &Formula, starts: &[Vec<u32>]) -> HashMap<Vec<u32>, bool> {
    let graph = Graph::of(net, starts);
    let good = graph.solve(net, formula);
    graph.markings.into_iter().zip(good).collect()
}

struct Graph {
    markings: Vec<Vec<u32>>,
    /// For each marking, the steps from it: the kind of each, and where it leads.
    steps: Vec<Vec<(TransitionKind, usize)>>,
    sources: Vec<Vec<usize>>,
}

impl Graph {
    fn of(net: &Net, starts: &[Vec<u32>]) -> Self {
        let (mut markings, mut steps) = (starts.to_vec(), Vec::<Vec<_>>::new());
        let mut numbers: HashMap<_, _> = starts.iter().cloned().zip(0..).collect();
        while let Some(marking) = markings.get(steps.len()).cloned() {
            let step = |transition| {
                let next = fire(net, transition, &marking)?;
                let number = numbers.entry(next).or_insert_with_key(|next| {
                    markings.push(next.clone());
                    markings.len() - 1
                });
                Some((net.kind(transition), *number))
            };
            steps.push(net.transitions().filter_map(step).collect());
        }
        let mut sources = vec![Vec::new(); steps.len()];
        for (from, own) in steps.iter().enumerate() {
            own.iter().for_each(|&(_, to)| sources[to].push(from));
        }
        Self { markings, steps, sources }
    }

    fn solve(&self, net: &Net, formula: &Formula) -> Vec<bool> {
        match formula {
            Formula::EF(goal) => {
                self.reaching(&self.solve(net, goal), &vec![true; self.steps.len()])
            }
            Formula::AG(rule) => {
                let broken = self.solve(net, &Formula::ef(!(**rule).clone()));
                broken.into_iter().map(|is_broken| !is_broken).collect()
            }
            Formula::EG(rule) => shrink(self.solve(net, rule), |good| {
                let goes_on =
                    |own: &Vec<(_, usize)>| own.is_empty() || own.iter().any(|s| good[s.1]);
                self.steps.iter().map(goes_on).collect()
            }),
            Formula::Controllable { keep, goals } => {
                let goals: Vec<_> = goals.iter().map(|goal| self.solve(net, goal)).collect();
                shrink(self.solve(net, keep), |good| {
                    let reaching: Vec<_> =
                        goals.iter().map(|goal| self.reaching(goal, good)).collect();
                    let stays = |at: usize| {
                        self.keeps(Uncontrollable, at, good)
                            && self.is_in_time(at, good)
                            && reaching.iter().all(|reaches| reaches[at])
                    };
                    (0..good.len()).map(stays).collect()
                })
            }
            _ => self.markings.iter().map(|marking| holds(net, formula, marking)).collect(),
        }
    }

    fn keeps(&self, kind: TransitionKind, at: usize, good: &[bool]) -> bool {
        self.steps[at].iter().all(|step| step.0 != kind || good[step.1])
    }

    /// Whether forcible steps lead through good markings to one in which each clock may tick.
    fn is_in_time(&self, start: usize, good: &[bool]) -> bool {
        let (mut seen, mut pending) = (HashSet::new(), vec![start]);
        while let Some(at) = pending.pop() {
            if self.keeps(Clock, at, good) {
                return true;
            }
            let forced = self.steps[at].iter().filter(|step| step.0 == Forcible && good[step.1]);
            pending.extend(forced.map(|step| step.1).filter(|&next| seen.insert(next)));
        }
        false
    }

    /// The markings from which a run that stays `inside` reaches the goal.
    fn reaching(&self, goal: &[bool], inside: &[bool]) -> Vec<bool> {
        let mut found = vec![false; goal.len()];
        let mut pending: Vec<_> = (0..goal.len()).filter(|&at| goal[at]).collect();
        while let Some(at) = pending.pop() {
            if inside[at] && !std::mem::replace(&mut found[at], true) {
                pending.extend(&self.sources[at]);
            }
        }
        found
    }
}

/// Drops the markings that may not stay, until all may.
fn shrink(mut good: Vec<bool>, may_stay: impl Fn(&[bool]) -> Vec<bool>) -> Vec<bool> {
    loop {
        let next: Vec<bool> = good.iter().zip(may_stay(&good)).map(|(&a, b)| a && b).collect();
        if next == good {
            return good;
        }
        good = next;
    }
}
