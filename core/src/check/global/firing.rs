//! Whether each of many sets has a transition that can fire: quasi-liveness, and stable places.

use alloc::vec::Vec;

use super::Answer;
use super::attempt::Attempt;
use super::findings::Findings;
use crate::budget::{Meter, Metered};
use crate::check::shared::Technique;
use crate::formula::Formula;
use crate::id::TransitionId;

/// The tour is doing well while a turn closes one in so many of the open sets.
const FRUITFUL: usize = 4;

pub(super) struct Firing<'a, 'n> {
    sets: &'a [Vec<TransitionId>],
    /// The formula that says of a set that it can fire.
    formula: &'a dyn Fn(usize) -> Formula,
    open: Vec<usize>,
    /// The general engines get the sets that the tour leaves open.
    pub(super) rest: Attempt<'a, 'n>,
}

impl<'a, 'n> Firing<'a, 'n> {
    pub(super) fn new(
        sets: &'a [Vec<TransitionId>],
        formula: &'a dyn Fn(usize) -> Formula,
        rest: Attempt<'a, 'n>,
    ) -> Self {
        Self { sets, formula, open: (0..sets.len()).collect(), rest }
    }

    pub(super) fn take_turn(
        &mut self,
        findings: &mut Findings,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Answer>> {
        let before = self.open.len();
        for way in 0..5 {
            if let Some(answer) = self.close(findings, meter)? {
                return Ok(Some(answer));
            }
            let is_fruitful = before - self.open.len() > before / FRUITFUL;
            let open = self.open.iter().map(|&set| &self.sets[set][..]);
            meter.holding(self.rest.bytes(), || match way {
                0 => findings.tour(open, steps, meter),
                1 if !is_fruitful => findings.exclude(steps / 2, meter),
                2 if !is_fruitful => findings.list(steps, meter),
                3 if !is_fruitful => findings.saturate(open, steps, meter),
                _ => Ok(()),
            })?;
        }
        if before - self.open.len() <= before / FRUITFUL || self.rest.has_begun() {
            let all = || Formula::And(self.open.iter().map(|&set| (self.formula)(set)).collect());
            meter.holding(findings.bytes(), || self.rest.take_turn(all, 2 * steps, meter))?;
        }
        let Some(verdict) = self.rest.verdict() else { return Ok(None) };
        for &set in self.open.iter().filter(|_| !verdict.holds) {
            if self.rest.is_known_false(&(self.formula)(set), meter)? {
                return Ok(Some(Answer::refuted(set, verdict.technique)));
            }
        }
        Ok(Some(verdict.into()))
    }

    /// Drops the sets that are known to fire, and gives the answer if that is clear.
    fn close(&mut self, findings: &Findings, meter: &Meter) -> Metered<Option<Answer>> {
        let before = self.open.len();
        for set in core::mem::take(&mut self.open) {
            meter.spend(self.sets[set].len() / 16)?;
            match findings.any_fires(&self.sets[set]) {
                Some(false) => return Ok(Some(Answer::refuted(set, findings.technique))),
                Some(true) if self.rest.has_begun() => {
                    self.rest.tell(&(self.formula)(set), true, meter)?
                }
                Some(true) => {}
                None => self.open.push(set),
            }
        }
        if self.open.len() < before && self.rest.has_begun() {
            self.rest.simplify(meter)?;
        }
        Ok(self.open.is_empty().then_some(Answer::proved(Technique::Explicit)))
    }
}
