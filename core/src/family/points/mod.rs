//! Deciding open markings one at a time with the checker, and all those above or below each where
//! the verdict [carries over](surplus).

pub(super) mod surplus;
pub(super) mod transfer;

use alloc::vec;
use alloc::vec::Vec;

use super::inquiry::Inquiry;
use super::probe::{Probe, stays_away};
use super::space::integers::Found;
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::formula::{Node, Term};
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::Start;
use surplus::{Carrier, Change};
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
    pub(super) fn advance(&mut self, inquiry: &mut Inquiry, meter: &Meter) -> Metered<()> {
        // Beyond this a verdict that has not carried over is unlikely to.
        const MOST_STRIDE: u32 = 1 << 16;
        let rest = inquiry.space.store.and(inquiry.open, !self.hard, meter)?;
        let Found::Marking(least) = inquiry.space.find(rest, meter)? else {
            if self.hard == Set::NOTHING {
                return Err(Unknown::Overflow);
            }
            (self.hard, self.effort) = (Set::NOTHING, self.effort.saturating_mul(4));
            return Ok(());
        };
        let is_decided = self.decide(&least, true, inquiry, meter)?;

        let mut far = least.clone();
        let above =
            self.cone(&least, &self.rising(inquiry, &least), Change::More, inquiry, meter)?;
        let above = inquiry.space.store.and(above, inquiry.open, meter)?;
        if above != Set::NOTHING {
            let hull = inquiry.space.hull(above, meter)?;
            for (count, &(least, most)) in far.iter_mut().zip(&hull) {
                *count =
                    most.map_or(least.saturating_add(self.stride), |most| least.midpoint(most));
            }
            if inquiry.space.contains(inquiry.open, &far) {
                // By itself a far marking would only clutter an open answer.
                self.decide(&far, inquiry.question.wants_witness, inquiry, meter)?;
            }
            self.stride = if self.stride < MOST_STRIDE {
                self.stride.saturating_mul(self.stride.min(8))
            } else {
                2
            };
        }
        if !is_decided {
            // What lies above a hard marking is no easier.
            let above = inquiry.space.between(|place| (least[place.index()], None), meter)?;
            self.hard = inquiry.space.store.or(self.hard, above, meter)?;
        }
        Ok(())
    }

    /// The places that can take a surplus, and in which the open set goes on above `marking`.
    fn rising(&self, inquiry: &Inquiry, marking: &[u32]) -> Vec<PlaceId> {
        let goes_on = |at: usize| inquiry.start[at].1.is_none_or(|most| most > marking[at]);
        inquiry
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
        inquiry: &mut Inquiry,
        meter: &Meter,
    ) -> Metered<bool> {
        for question in inquiry.questions() {
            let known = inquiry.bracket(question, meter)?;
            let space = &inquiry.space;
            if !space.contains(inquiry.open, marking) {
                break;
            }
            if space.contains(known.certain, marking) || !space.contains(known.possible, marking) {
                continue;
            }
            if let Some(value) =
                self.probe.value(&inquiry.terms, question, (marking, self.effort), meter)?
            {
                let claim = question.negate_if(!value);
                let alone = self.cone(marking, &[], Change::More, inquiry, meter)?;
                let others = self.widened(claim, marking, inquiry, meter)?;
                if counts_alone || others != Set::NOTHING {
                    let set = inquiry.space.store.or(alone, others, meter)?;
                    inquiry.learn_true(claim, set, meter)?;
                }
            }
        }
        Ok(!inquiry.space.contains(inquiry.open, marking))
    }

    /// The markings to which `claim` carries over from `marking`.
    fn widened(
        &mut self,
        claim: Term,
        marking: &[u32],
        inquiry: &mut Inquiry,
        meter: &Meter,
    ) -> Metered<Set> {
        let rising = self.rising(inquiry, marking);
        // An empty place is often the reason for a verdict, which then holds only while it is empty.
        let marked: Vec<_> =
            rising.iter().copied().filter(|place| marking[place.index()] > 0).collect();
        let is_lowerable = |p: &PlaceId| {
            self.transfers.never_blocks[p.index()]
                && inquiry.start[p.index()].0.saturating_add(1) < marking[p.index()]
        };
        let falling: Vec<_> =
            inquiry.question.varied.iter().copied().filter(is_lowerable).collect();
        let mut upward = vec![rising, marked];
        upward.dedup();

        let mut set = Set::NOTHING;
        for (choices, change) in [(upward, Change::More), (vec![falling], Change::Fewer)] {
            for places in choices.iter().filter(|places| !places.is_empty()) {
                if self.carries_over(claim, marking, (places, change), inquiry, meter)? {
                    let cone = self.cone(marking, places, change, inquiry, meter)?;
                    set = inquiry.space.store.or(set, cone, meter)?;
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
        inquiry: &mut Inquiry,
        meter: &Meter,
    ) -> Metered<bool> {
        let mut last = None;
        // The formula with transfers is the weaker, but takes longer to check.
        for transfers in [None, Some(&mut self.transfers)] {
            let mut carrier =
                Carrier::new(&mut inquiry.terms, inquiry.question.net, change, transfers, meter);
            let carried = carrier.carried_over(claim, places)?;
            if last.replace(carried) == Some(carried) {
                break;
            }
            if carried == claim
                || self.probe.value(&inquiry.terms, carried, (marking, self.effort), meter)?
                    == Some(true)
            {
                return Ok(true);
            }
        }
        // A surplus that enables something new may still do no harm.
        if let Node::Until { goal, .. } = inquiry.terms[claim]
            && claim.is_negated()
            && change == Change::More
            && !inquiry.terms.has_fixpoint(goal)
        {
            let start = Start { marking: marking.to_vec(), varied: places.to_vec() };
            return Ok(stays_away(inquiry, goal, (&start, self.effort), meter)? == Some(true));
        }
        Ok(false)
    }

    /// `marking`, and those that differ from it by a change in `places`.
    fn cone(
        &self,
        marking: &[u32],
        places: &[PlaceId],
        change: Change,
        inquiry: &mut Inquiry,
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
        inquiry.space.between(range, meter)
    }
}
