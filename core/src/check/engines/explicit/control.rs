//! `controllable` with goals or deadlines, on the graph of all markings that can be reached within `keep`.

use alloc::vec;
use alloc::vec::Vec;

use super::Explorer;
use super::table::Status;
use crate::budget::Metered;
use crate::formula::Term;
use crate::hash::HashMap;
use crate::net::TransitionKind::{self, Clock, Forcible, Uncontrollable};

/// About the heap of one marking of the graph, and of one firing.
const MARKING_BYTES: usize = 64;
const FIRING_BYTES: usize = 16;

impl Explorer<'_> {
    /// The value here of a `Control` term without sign. The table gets all the values found.
    pub(super) fn search_control(&mut self, term: Term) -> Metered<bool> {
        let operands: Vec<Term> = self.context.terms[term].operands().collect();
        let (keep, goals) = (operands[0], &operands[1..]);
        let mut markings = vec![self.work.cursor.id()?];
        let mut positions: HashMap<_, usize> = [(markings[0], 0)].into_iter().collect();
        // For each marking, those that lead to it, and by what kind of transition.
        let mut sources: Vec<Vec<(usize, TransitionKind)>> = vec![Vec::new()];
        let (mut inside, mut at_goal, mut firings) = (Vec::new(), vec![Vec::new(); goals.len()], 0);
        while let Some(&marking) = markings.get(inside.len()) {
            let position = inside.len();
            self.may_grow((MARKING_BYTES + goals.len()) * markings.len() + FIRING_BYTES * firings)?;
            self.work.cursor.go_to(marking)?;
            inside.push(self.search(keep)?);
            for (&goal, at_goal) in goals.iter().zip(&mut at_goal) {
                at_goal.push(inside[position] && self.search(goal)?);
            }
            let moves =
                if inside[position] { self.work.cursor.enabled().to_vec() } else { Vec::new() };
            for transition in moves {
                self.pay()?;
                let next = self.after(transition, |explorer| explorer.work.cursor.id())?;
                let next = *positions.entry(next).or_insert_with(|| {
                    markings.push(next);
                    sources.push(Vec::new());
                    markings.len() - 1
                });
                sources[next].push((position, self.context.net.kind(transition)));
                firings += 1;
            }
        }
        let has_deadlines = self.context.net.has_deadlines();
        let cannot_wait = |kind| kind == Uncontrollable || (kind == Clock && !has_deadlines);
        loop {
            self.context.meter.spend(operands.len() * (markings.len() + firings))?;
            let before = inside.clone();
            let outside = inside.iter().map(|&inside| !inside).collect();
            let lost = backwards(&sources, outside, |_, kind| cannot_wait(kind));
            inside = lost.into_iter().map(|lost| !lost).collect();
            if has_deadlines {
                let mut may_tick = inside.clone();
                let exits = sources.iter().zip(&inside).filter(|(_, inside)| !**inside);
                for &(source, kind) in exits.flat_map(|(sources, _)| sources) {
                    may_tick[source] &= kind != Clock;
                }
                inside = backwards(&sources, may_tick, |at, kind| kind == Forcible && inside[at]);
            }
            for at_goal in &at_goal {
                let ends = at_goal.iter().zip(&inside).map(|(&goal, &inside)| goal && inside);
                inside = backwards(&sources, ends.collect(), |source, _| inside[source]);
            }
            if inside == before {
                break;
            }
        }
        for (&marking, &value) in markings.iter().zip(&inside) {
            self.work.table.set(term, marking, Status::Known(value));
        }
        Ok(inside[0])
    }
}

/// `set`, and each marking that leads into it by firings that `follows` allows.
fn backwards(
    sources: &[Vec<(usize, TransitionKind)>],
    mut set: Vec<bool>,
    follows: impl Fn(usize, TransitionKind) -> bool,
) -> Vec<bool> {
    let mut pending: Vec<usize> = (0..set.len()).filter(|&marking| set[marking]).collect();
    while let Some(marking) = pending.pop() {
        for &(source, kind) in &sources[marking] {
            if !set[source] && follows(source, kind) {
                set[source] = true;
                pending.push(source);
            }
        }
    }
    set
}
