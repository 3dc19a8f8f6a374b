//! Random runs in the product. A run that finds no lasso proves nothing.
//!
//! A run aims at the guard of an edge that pays some of what it owes, by the policies of the other
//! [runs](crate::check::engines::explicit::runs), and never steps to where the automaton is stuck.

use alloc::vec::Vec;

use super::debts::{Debts, join};
use super::groups;
use crate::budget::Metered;
use crate::check::engines::explicit::Explorer;
use crate::check::engines::explicit::cursor::Rotation;
use crate::check::engines::explicit::runs::Guide;
use crate::check::shared::{Repeat, Witness};
use crate::formula::{Automaton, Term};
use crate::id::TransitionId;

/// The steps of the shortest run. Most runs are short and a few are long, with equal work for each
/// scale.
const SHORTEST_RUN: u64 = 512;

/// A guard with a temporal operator gets a run's steps divided by this.
const GUARD_DIVISOR: u64 = 16;

struct Walk<'a> {
    automaton: &'a Automaton,
    debts: Debts,
    guide: Guide<'a>,
    guard_steps: u64,
    /// The state of the automaton, and what is owed since the last checkpoint.
    state: usize,
    owed: Vec<u64>,
    row: Vec<u64>,
    /// For a trace, all firings, and how many came before the checkpoint.
    log: Option<(Vec<TransitionId>, usize)>,
}

impl<'a> Explorer<'a> {
    /// Makes runs until one is a lasso. The witness has its firings only `for_trace`.
    pub(crate) fn walk_product(
        &mut self,
        automaton: &'a Automaton,
        for_trace: bool,
    ) -> Metered<Option<Witness>> {
        let (meter, shortest) = (self.context.meter, SHORTEST_RUN + 2 * self.steps_to_plan());
        for attempt in 1u64.. {
            let steps = shortest.saturating_mul(1 << attempt.trailing_zeros().min(40));
            let (debts, log) = (Debts::of(automaton), for_trace.then(Default::default));
            let (owed, guide, guard_steps) = (debts.all(), Guide::new(), steps / GUARD_DIVISOR);
            let mut walk =
                Walk { automaton, debts, guide, guard_steps, state: 0, owed, row: Vec::new(), log };
            meter.spend(16)?;
            if meter.slice(steps, || self.and_back(|explorer| explorer.run_product(&mut walk)))?
                == Some(true)
            {
                let (mut stem, before) = walk.log.unwrap_or_default();
                let once = |transitions| Vec::from([Repeat { transitions, times: 1 }]);
                let cycle = once(stem.split_off(before));
                return Ok(Some(Witness { stem: once(stem), cycle }));
            }
        }
        Ok(None)
    }

    /// One run. Brent's way finds its cycle: it compares with the state at the last power of two.
    fn run_product(&mut self, walk: &mut Walk<'a>) -> Metered<bool> {
        let (mut checkpoint, mut moves) = ((self.work.cursor.bookmark(), 0), 0u64);
        loop {
            self.work.cursor.touch(16);
            self.pay()?;
            let Some((target, postponed)) = self.choose_edge(walk)? else { return Ok(false) };
            if walk.log.is_none() && walk.automaton.is_universal(target) {
                return Ok(true);
            }
            walk.state = target;
            self.aim(walk, walk.owed[0] & postponed);
            if !self.step_product(walk, postponed)? {
                return Ok(false);
            }
            if walk.state == checkpoint.1 && self.work.cursor.is_at(&checkpoint.0) {
                if walk.debts.is_settled(&walk.owed) {
                    return Ok(true);
                }
                self.turn_away(&mut walk.guide);
            }
            moves += 1;
            if moves.is_power_of_two() {
                checkpoint = (self.work.cursor.bookmark(), walk.state);
                walk.owed.fill(u64::MAX);
                walk.log.iter_mut().for_each(|(firings, before)| *before = firings.len());
            }
        }
    }

    /// The target of an edge that can be taken here, and what it postpones. The less, the likelier.
    fn choose_edge(&mut self, walk: &Walk) -> Metered<Option<(usize, u64)>> {
        let mut best = None;
        for parallel in groups(walk.automaton, walk.state) {
            let test = |explorer: &mut Self, guard| explorer.prove(guard, walk.guard_steps);
            let Some(postponed) = self.postponed(parallel, test)? else { continue };
            let target = parallel[0].to;
            let owed = 1 + (postponed & walk.owed[0]).count_ones();
            let cost = if walk.automaton.is_universal(target) {
                0
            } else {
                self.work.random.u32(1..=8 * owed * owed)
            };
            if best.is_none_or(|(least, _)| cost < least) {
                best = Some((cost, (target, postponed)));
            }
        }
        Ok(best.map(|(_, choice)| choice))
    }

    /// Points the guide at the guard of an edge that pays some of `owed`. With nothing to pay, the
    /// run only has to come round.
    fn aim(&mut self, walk: &mut Walk<'a>, owed: u64) {
        let edges = walk.automaton.edges_from(walk.state);
        let paying = edges
            .iter()
            .filter(|edge| owed & !edge.postpones != 0 || (owed != 0 && edge.to != edge.from));
        let goal = if paying.clone().any(|edge| edge.guard == walk.guide.goal()) {
            walk.guide.goal()
        } else {
            let index = self.work.random.usize(..paying.clone().count().max(1));
            paying.map(|edge| edge.guard).nth(index).unwrap_or(Term::FALSE)
        };
        walk.guide.aim_at(goal);
    }

    /// Fires the guide's choice, or else any transition after which the automaton may go on.
    fn step_product(&mut self, walk: &mut Walk<'a>, postponed: u64) -> Metered<bool> {
        let (mut next, mut others) = (self.suggest(&mut walk.guide), None::<Rotation>);
        next = next.or_else(|| self.work.cursor.any_enabled(&mut self.work.random));
        let is_dead = next.is_none();
        while is_dead || next.is_some() {
            walk.row.clear();
            self.push_row(walk.automaton, (postponed, next), &mut walk.row)?;
            let Some(transition) = next else { break };
            self.work.cursor.fire(transition)?;
            let edges = walk.automaton.edges_from(walk.state);
            let goes_on = edges.iter().any(|edge| self.local_value(edge.guard) != Some(false));
            self.note_step(&mut walk.guide, transition, goes_on);
            if goes_on {
                if let Some((firings, _)) = &mut walk.log {
                    firings.push(transition);
                    self.may_grow(size_of_val(&firings[..]))?;
                }
                break;
            }
            self.work.cursor.undo(transition);
            self.pay()?;
            let others =
                others.get_or_insert_with(|| self.work.cursor.rotation(&mut self.work.random));
            next = self.work.cursor.next_enabled(others);
        }
        join(&mut walk.owed, &walk.row);
        Ok(is_dead || next.is_some())
    }
}
