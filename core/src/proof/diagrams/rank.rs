//! Ranking functions that are linear in each of a few phases. A table of distances would do too,
//! but is far larger, and far harder to check.
//!
//! The first phase is the goal. From a marking of any later one, a step leads to an earlier phase,
//! or stays in the phase and lowers its sum.

use alloc::vec;
use alloc::vec::Vec;

use super::Reached;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::Set;
use crate::engines::{Engine, Side};
use crate::id::{PlaceId, TransitionId};
use crate::proof::Unproved;
use crate::proof::claim::Phase;
use crate::proof::predicate::{Predicate, Predicates};
use crate::structure::Ranking;

/// The steps for finding which transitions a rank needs.
const NEEDED_STEPS: u64 = 40_000_000;

/// The markings of a phase and of those before it, its weights, and its transitions.
pub(super) type Draft = (Set, Vec<(PlaceId, i64)>, Vec<TransitionId>);

fn draft(set: Set, ranking: &Ranking) -> Draft {
    (set, ranking.weights().to_vec(), ranking.transitions().to_vec())
}

impl Reached<'_> {
    /// Phases in which some step comes closer to `goal`, within `truth`, until they hold `wanted`.
    ///
    /// A transition that is not needed may undo what another does, and the two then cannot share a
    /// phase. So if there are several phases, a second try does without as many as it can.
    pub(super) fn rank_some_run(
        &mut self,
        sets: [Set; 3],
        meter: &Meter,
    ) -> Result<Vec<Draft>, Unproved> {
        let first = self.rank_by(self.transitions.clone(), sets, meter)?;
        if first.len() <= 2 {
            return Ok(first);
        }
        let mut used = Vec::new();
        for &transition in first.iter().flat_map(|phase| &phase.2) {
            used.extend((!used.contains(&transition)).then_some(transition));
        }
        let needed = meter.attempt(NEEDED_STEPS, || self.needed(used, sets, meter))?;
        let second = needed.map(|needed| self.rank_by(needed, sets, meter)).transpose()?;
        Ok(second.filter(|second| second.len() <= first.len()).unwrap_or(first))
    }

    /// Some of `moves` that still lead to the goal from each wanted marking. Ever shorter stretches
    /// are tried without, from the end.
    fn needed(
        &mut self,
        mut moves: Vec<TransitionId>,
        [goal, truth, wanted]: [Set; 3],
        meter: &Meter,
    ) -> Metered<Vec<TransitionId>> {
        let mut length = moves.len() / 4;
        loop {
            length = length.div_ceil(4).max(1);
            for first in (0..moves.len()).step_by(length).rev() {
                let mut fewer = moves.clone();
                fewer.drain(first..(first + length).min(moves.len()));
                let set = self.diagram.saturate(&goal, &truth, &fewer, Side::Certain, meter)?;
                if self.diagram.is_subset(&wanted, &set, meter)? {
                    moves = fewer;
                }
            }
            if length == 1 {
                return Ok(moves);
            }
        }
    }

    /// A phase takes in each of `moves` that brings it more markings, as long as one sum falls with
    /// all of them.
    fn rank_by(
        &mut self,
        moves: Vec<TransitionId>,
        [goal, truth, wanted]: [Set; 3],
        meter: &Meter,
    ) -> Result<Vec<Draft>, Unproved> {
        let (mut set, mut phases) = (goal, vec![(goal, Vec::new(), Vec::new())]);
        while !self.diagram.is_subset(&wanted, &set, meter)? {
            let (mut ranking, mut left) = (Ranking::new(self.net), moves.clone());
            let mut has_grown = true;
            while core::mem::take(&mut has_grown) {
                for transition in core::mem::take(&mut left) {
                    let open = self.and(truth, !set, meter)?;
                    if self.before(open, &[transition], set, meter)? == Set::NOTHING {
                        left.push(transition);
                    } else if ranking.add(&[transition], meter)? {
                        let moves = ranking.transitions();
                        set = self.diagram.saturate(&set, &truth, moves, Side::Certain, meter)?;
                        has_grown = true;
                    }
                }
            }
            if ranking.transitions().is_empty() {
                return Err(Unproved::NotFound);
            }
            phases.push(draft(set, &ranking));
        }
        Ok(phases)
    }

    /// Phases in which every step comes closer. With `only`, the steps are just those of these
    /// transitions, each from the markings of its set.
    ///
    /// The markings join layer by layer, and a phase ends where no sum falls with all the steps
    /// inside it.
    pub(super) fn rank_all_runs(
        &mut self,
        [goal, truth, wanted]: [Set; 3],
        only: Option<&[(TransitionId, Set)]>,
        meter: &Meter,
    ) -> Result<Vec<Draft>, Unproved> {
        let all = Vec::from_iter(self.transitions.iter().map(|&it| (it, Set::EVERYTHING)));
        let (mut set, mut phases) = (goal, vec![(goal, Vec::new(), Vec::new())]);
        let mut ranking = Ranking::new(self.net);
        while !self.diagram.is_subset(&wanted, &set, meter)? {
            let mut layer = self.and(truth, !set, meter)?;
            for &(transition, from) in only.unwrap_or(&all) {
                let from = self.and(from, layer, meter)?;
                let leaves = self.before(from, &[transition], !set, meter)?;
                layer = self.and(layer, !leaves, meter)?;
            }
            if layer == Set::NOTHING {
                return Err(Unproved::NotFound);
            }
            let (own, mut inner) = (self.and(set, !phases[phases.len() - 1].0, meter)?, Vec::new());
            for &(transition, from) in only.unwrap_or(&all) {
                let from = self.and(from, layer, meter)?;
                let stays = self.before(from, &[transition], own, meter)? != Set::NOTHING;
                inner.extend(stays.then_some(transition));
            }
            if !ranking.add(&inner, meter)? {
                phases.push(draft(set, &core::mem::replace(&mut ranking, Ranking::new(self.net))));
            }
            set = self.or(set, layer, meter)?;
        }
        phases.extend((set != goal).then(|| draft(set, &ranking)));
        Ok(phases)
    }

    /// The finished phases. Each set need only be right among the markings that come to it.
    pub(super) fn phases(
        &mut self,
        drafts: &[Draft],
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Vec<Phase>> {
        let (mut care, mut phases) =
            (drafts.last().map_or(Set::NOTHING, |last| last.0), Vec::new());
        for &(set, ref weights, _) in drafts {
            let least = |&(place, weight): &(PlaceId, i64)| {
                i128::from(weight.min(0)) * i128::from(self.maxima[place.index()])
            };
            let constant = -weights.iter().map(least).sum::<i128>();
            let predicate = self.predicate((set, care), predicates, meter)?;
            phases.push(Phase { set: predicate, weights: weights.clone(), constant });
            care = self.and(care, !set, meter)?;
        }
        Ok(phases)
    }

    /// Phases in which each of the `due` steps, where its predicate holds, comes closer to a marking
    /// of `universe` where none does.
    pub(in crate::proof) fn rank_due_steps(
        &mut self,
        due: &[(TransitionId, Predicate)],
        universe: Set,
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Result<Vec<Phase>, Unproved> {
        let (mut steps, mut calm) = (Vec::new(), universe);
        for &(transition, predicate) in due {
            let from = self.set(predicates, predicate, meter)?;
            calm = self.and(calm, !from, meter)?;
            steps.push((transition, from));
        }
        let drafts = self.rank_all_runs([calm, universe, universe], Some(&steps), meter)?;
        Ok(self.phases(&drafts, predicates, meter)?)
    }
}
