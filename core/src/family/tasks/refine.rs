//! Grid refinement over one domain, with one kind of sums.

use alloc::vec::Vec;

use super::task::{Running, Shared, Sums, Task};
use crate::budget::{Meter, Metered, Unknown};
use crate::family::grids::Grids;
use crate::family::grids::narrow::narrowed;
use crate::family::grids::sum_net::SumNet;
use crate::family::learner::guesses;
use crate::family::progress::Progress;
use crate::family::question::AnswerOver;
use crate::family::shape::Shape;
use crate::family::space::tracked::Guess;
use crate::solver::Domain;

/// From this round on, those that seldom succeed get their turn too. It comes after seconds.
const LATE_ROUND: u32 = 8;

/// In this round one over all markings that is still on its first grids gets a better order.
const NARROWING_ROUND: u32 = 5;
const NARROWING_STEPS: u64 = 200_000;

pub(super) struct Refine(pub(super) Domain, pub(super) Sums);

impl Task for Refine {
    fn applies(&self, shared: &Shared, progress: &Progress) -> bool {
        let (question, is_late) = (&progress.question, shared.round >= LATE_ROUND);
        let exact = shared.refinements.iter().find(|running| running.grids.is_exact());
        match self.kind() {
            kind if exact.is_some_and(|exact| exact.kind != kind) => false,
            (_, sums) if sums != Sums::None && !question.with_sums => false,
            (Domain::Reachable, _) => progress.is_start_finite(),
            // A monitor is the smaller for each marking that its scope leaves out.
            (Domain::All, _) => question.over == AnswerOver::Values || is_late,
            (Domain::CareSet, Sums::None | Sums::Formula) => {
                !question.varies_all() || question.over != AnswerOver::Values
            }
            (Domain::CareSet, Sums::Flows) => !question.varies_many() || is_late,
            (Domain::CareSet, Sums::Learnt) => true,
        }
    }

    fn shares(&self, usual: u64, shared: &Shared, _: &Progress) -> u64 {
        // The formula has sums, and the first grids without them are done. Over all markings, finer
        // ones would only approximate those sums by staircases.
        let needs_sums = shared.grids((Domain::All, Sums::Formula)).is_some()
            && shared.grids((Domain::All, Sums::None)).is_some_and(|plain| !plain.is_coarse());
        match self.kind() {
            (Domain::All, Sums::None) if needs_sums => (shared.round >= LATE_ROUND).into(),
            (Domain::All, Sums::Formula) if needs_sums => 2 * usual,
            (Domain::All | Domain::CareSet, Sums::None) => shared.shares_without_sums(usual),
            _ => usual,
        }
    }

    fn take_turn<'n>(
        &mut self,
        shared: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        meter.slice(steps, || self.refine(shared, progress, meter)).map(drop)
    }

    fn own_bytes(&self, shared: &Shared) -> usize {
        shared.grids(self.kind()).map_or(0, Grids::bytes)
    }

    fn release(&self, shared: &mut Shared) {
        shared.refinements.retain(|running| running.kind != self.kind());
    }
}

impl Refine {
    fn kind(&self) -> (Domain, Sums) {
        (self.0, self.1)
    }

    fn refine(&self, shared: &mut Shared, progress: &mut Progress, meter: &Meter) -> Metered<()> {
        let Some(shape) = &shared.shape else { return Ok(()) };
        let bounds = shape.bounds(&progress.start);
        let guesses = self.guesses(shared, shape, progress, &bounds);
        if guesses.is_empty() && self.1 != Sums::None {
            self.release(shared);
            return Ok(());
        }
        let Shared { shape: Some(shape), refinements, round, .. } = shared else { return Ok(()) };
        // It starts again when it can be much smaller, or has other sums to follow.
        let is_tighter = |(new, old): (&Option<u32>, &Option<u32>)| {
            new.is_some_and(|new| old.is_none_or(|old| new < old / 2))
        };
        let is_outdated = |Running { grids, guesses: old, .. }: &Running| {
            (self.0 == Domain::All && *round == NARROWING_ROUND && grids.is_coarse())
                || *old != guesses
                || bounds.iter().zip(&grids.bounds).any(is_tighter)
        };
        refinements.retain(|it| it.kind != self.kind() || it.grids.is_exact() || !is_outdated(it));
        let at = refinements.iter().position(|running| running.kind == self.kind());
        let at = at.unwrap_or(refinements.len());
        if at == refinements.len() {
            let grids = self.start(shape, progress, (&guesses, bounds), *round, meter)?;
            refinements.push(Running { kind: self.kind(), guesses, grids });
        }
        refinements[at].grids.refine(progress, shape, meter)
    }

    /// The sums to follow; none if there is none of its own kind.
    fn guesses(
        &self,
        shared: &Shared,
        shape: &Shape,
        progress: &Progress,
        bounds: &[Option<u32>],
    ) -> Vec<Guess> {
        let mut guesses = match self.1 {
            Sums::None | Sums::Formula => Vec::new(),
            Sums::Flows => guesses::of_flows(progress, shape),
            Sums::Learnt => shared.learnt().to_vec(),
        };
        if guesses.is_empty() && self.1 != Sums::Formula {
            return guesses;
        }
        if self.1 == Sums::Flows {
            let learnt = shared.learnt().iter();
            guesses.extend(learnt.filter(|guess| matches!(guess, Guess::Remainder(_))).cloned());
        }
        guesses.extend(guesses::of_formula(progress, bounds));
        guesses.extend_from_slice(&shared.hints);
        guesses
    }

    fn start(
        &self,
        shape: &mut Shape,
        progress: &Progress,
        (guesses, bounds): (&[Guess], Vec<Option<u32>>),
        round: u32,
        meter: &Meter,
    ) -> Metered<Grids> {
        let question = &progress.question;
        let mut order = match &progress.order {
            Some(order) if question.varies_all() || question.over != AnswerOver::Values => {
                order.clone()
            }
            _ => shape.structure.order(self.0 == Domain::CareSet, meter)?,
        };
        if self.0 == Domain::All && round >= NARROWING_ROUND {
            order = narrowed(order, progress, NARROWING_STEPS, meter)?;
        }
        meter.spend(4 * (1 + guesses.len()) * shape.structure.transitions.len())?;
        let sum_net = SumNet::new(&shape.structure, guesses).ok_or(Unknown::Overflow)?;
        Ok(Grids::new(self.0, sum_net, &order, bounds))
    }
}
