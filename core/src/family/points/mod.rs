//! Deciding open markings one at a time with the checker, and all those above or below each where
//! the verdict [carries over](monotone).

pub(super) mod monotone;
pub(super) mod transfer;

use alloc::vec;
use alloc::vec::Vec;

use super::probe::{Probe, stays_away};
use super::progress::Progress;
use super::space::integers::Found;
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::formula::{Node, Term};
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::Start;
use monotone::{Change, Strengthening};
use transfer::Transfers;

/// The steps that one verdict gets at first. They double whenever every try has run out.
const FIRST_EFFORT: u64 = 8_000;

/// A long turn is better spent on harder verdicts than on more of them than this.
const VERDICTS_A_TURN: u64 = 12;

pub(super) struct Points {
    probe: Probe,
    transfers: Transfers,
    effort: u64,
    /// How far above the least open marking the next far one lies.
    stride: u32,
    /// Open markings for which the effort was not enough.
    hard: Set,
}

impl Points {
    pub(super) fn new(net: &Net) -> Self {
        Self {
            probe: Probe::new(net),
            transfers: Transfers::new(net),
            effort: FIRST_EFFORT,
            stride: 2,
            hard: Set::NOTHING,
        }
    }

    /// Lets one verdict take a fair part of a turn of so many steps.
    pub(super) fn begin_turn(&mut self, steps: u64) {
        self.effort = self.effort.max(steps / VERDICTS_A_TURN);
    }

    /// Tries the least open marking, and then one far above it.
    pub(super) fn advance(&mut self, progress: &mut Progress, meter: &Meter) -> Metered<()> {
        // Beyond this a verdict that has not carried over is unlikely to.
        const MOST_STRIDE: u32 = 1 << 16;
        let rest = progress.space.store.and(progress.open, !self.hard, meter)?;
        let Found::Marking(least) = progress.space.find(rest, meter)? else {
            if self.hard == Set::NOTHING {
                return Err(Unknown::Overflow);
            }
            (self.hard, self.effort) = (Set::NOTHING, self.effort.saturating_mul(4));
            return Ok(());
        };
        let is_decided = self.decide(&least, true, progress, meter)?;

        let mut far = least.clone();
        let above =
            self.cone(&least, &self.rising(progress, &least), Change::More, progress, meter)?;
        let above = progress.space.store.and(above, progress.open, meter)?;
        if above != Set::NOTHING {
            let hull = progress.space.hull(above, meter)?;
            for (count, &(least, most)) in far.iter_mut().zip(&hull) {
                *count =
                    most.map_or(least.saturating_add(self.stride), |most| least.midpoint(most));
            }
            if progress.space.contains(progress.open, &far) {
                // By itself a far marking would only clutter an open answer.
                self.decide(&far, progress.question.wants_witness, progress, meter)?;
            }
            self.stride = if self.stride < MOST_STRIDE {
                self.stride.saturating_mul(self.stride.min(8))
            } else {
                2
            };
        }
        if !is_decided {
            // What lies above a hard marking is no easier.
            let above = progress.space.between(|place| (least[place.index()], None), meter)?;
            self.hard = progress.space.store.or(self.hard, above, meter)?;
        }
        Ok(())
    }

    /// The places that can take extra tokens, and in which the open set goes on above `marking`.
    fn rising(&self, progress: &Progress, marking: &[u32]) -> Vec<PlaceId> {
        let goes_on = |at: usize| progress.start[at].1.is_none_or(|most| most > marking[at]);
        progress
            .question
            .varied
            .iter()
            .copied()
            .filter(|p| self.transfers.never_blocks[p.index()] && goes_on(p.index()))
            .collect()
    }

    /// Asks the questions of the formula in an open marking, and says whether they decided it. A
    /// verdict that does not carry over is entered only if the marking `counts_alone`.
    fn decide(
        &mut self,
        marking: &[u32],
        counts_alone: bool,
        progress: &mut Progress,
        meter: &Meter,
    ) -> Metered<bool> {
        for question in progress.questions() {
            let known = progress.bracket(question, meter)?;
            let space = &progress.space;
            if !space.contains(progress.open, marking) {
                break;
            }
            if space.contains(known.certain, marking) || !space.contains(known.possible, marking) {
                continue;
            }
            if let Some(value) =
                self.probe.value(&progress.terms, question, (marking, self.effort), meter)?
            {
                let claim = question.negate_if(!value);
                let alone = self.cone(marking, &[], Change::More, progress, meter)?;
                let others = self.widened(claim, marking, progress, meter)?;
                if counts_alone || others != Set::NOTHING {
                    let set = progress.space.store.or(alone, others, meter)?;
                    progress.learn_true(claim, set, meter)?;
                }
            }
        }
        Ok(!progress.space.contains(progress.open, marking))
    }

    /// The markings to which `claim` carries over from `marking`.
    fn widened(
        &mut self,
        claim: Term,
        marking: &[u32],
        progress: &mut Progress,
        meter: &Meter,
    ) -> Metered<Set> {
        let rising = self.rising(progress, marking);
        // An empty place is often the reason for a verdict, which then holds only while it is empty.
        let marked: Vec<_> =
            rising.iter().copied().filter(|place| marking[place.index()] > 0).collect();
        let is_lowerable = |p: &PlaceId| {
            self.transfers.never_blocks[p.index()]
                && progress.start[p.index()].0.saturating_add(1) < marking[p.index()]
        };
        let falling: Vec<_> =
            progress.question.varied.iter().copied().filter(is_lowerable).collect();
        let mut upward = vec![rising, marked];
        upward.dedup();

        let mut set = Set::NOTHING;
        for (choices, change) in [(upward, Change::More), (vec![falling], Change::Fewer)] {
            for places in choices.iter().filter(|places| !places.is_empty()) {
                if self.carries_over(claim, marking, (places, change), progress, meter)? {
                    let cone = self.cone(marking, places, change, progress, meter)?;
                    set = progress.space.store.or(set, cone, meter)?;
                    break;
                }
            }
        }
        Ok(set)
    }

    /// Whether `claim`, which holds in `marking`, is seen to hold after any such change.
    fn carries_over(
        &mut self,
        claim: Term,
        marking: &[u32],
        (places, change): (&[PlaceId], Change),
        progress: &mut Progress,
        meter: &Meter,
    ) -> Metered<bool> {
        let mut last = None;
        // The formula with transfers is the weaker, but takes longer to check.
        for transfers in [None, Some(&mut self.transfers)] {
            let mut strengthening = Strengthening::new(
                &mut progress.terms,
                progress.question.net,
                change,
                transfers,
                meter,
            );
            let carried = strengthening.carried_over(claim, places)?;
            if last.replace(carried) == Some(carried) {
                break;
            }
            if carried == claim
                || self.probe.value(&progress.terms, carried, (marking, self.effort), meter)?
                    == Some(true)
            {
                return Ok(true);
            }
        }
        // Extra tokens that enable something new may still do no harm.
        if let Node::Until { goal, .. } = progress.terms[claim]
            && claim.is_negated()
            && change == Change::More
            && !progress.terms.has_fixpoint(goal)
        {
            let start = Start { marking: marking.to_vec(), varied: places.to_vec() };
            return Ok(stays_away(progress, goal, (&start, self.effort), meter)? == Some(true));
        }
        Ok(false)
    }

    /// `marking`, and those that differ from it by a change in `places`.
    fn cone(
        &self,
        marking: &[u32],
        places: &[PlaceId],
        change: Change,
        progress: &mut Progress,
        meter: &Meter,
    ) -> Metered<Set> {
        let range = |place: PlaceId| {
            let count = marking[place.index()];
            match change {
                _ if places.binary_search(&place).is_err() => (count, Some(count)),
                Change::More => (count, None),
                Change::Fewer => (0, Some(count)),
            }
        };
        progress.space.between(range, meter)
    }
}
