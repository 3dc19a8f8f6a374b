//! The *relaxed* net, in which a shift, once made, meets every condition that needs it for good.
//!
//! What a real run can do, the relaxed net can do too. So a goal that it cannot reach is out of
//! reach. For any other goal it gives a *plan*: the transitions on its cheapest way there, which
//! is a good guess at a real one. Automated planners find their way by the same relaxation.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::Explorer;
use super::cursor::{Shift, scatter};
use super::direction::{Aim, only_shift};
use super::runs::Plan;
use crate::formula::Term;
use crate::id::TransitionId;

/// The cost of what cannot be done.
const NEVER: u32 = u32::MAX;

/// One firing costs a random amount up to this, so that each plan takes another way.
const DEAREST_FIRING: u32 = 8;

/// A sum of costs that can be paid.
fn plus(cost: u32, more: u32) -> u32 {
    cost.saturating_add(more).min(NEVER - 1)
}

/// A factor on the cost of one option of a disjunction, from 1 to 128. The cheapest option may be
/// one that no real run can meet, so the others must get their turn.
fn bias(salt: u32, option: Term) -> u64 {
    1 << (scatter(salt, option.index()) % 8)
}

#[derive(Default)]
pub(super) struct Relaxation {
    /// For each transition, its cost so far, and how many of its conditions are still unmet.
    transitions: Vec<(u32, u32)>,
    /// For each shift, its cost and the transition that makes it at that cost.
    shifts: Vec<(u32, TransitionId)>,
}

impl Relaxation {
    fn cost(&self, transition: TransitionId) -> u32 {
        match self.transitions[transition.index()] {
            (cost, 0) => cost,
            _ => NEVER,
        }
    }
}

impl Explorer<'_> {
    /// About the steps that a plan takes to make.
    pub(super) fn steps_to_plan(&self) -> u64 {
        let wiring = &self.work.cursor.wiring;
        (8 + wiring.size() / 4 + wiring.transition_ids + self.work.cursor.marking().len() / 16)
            as u64
    }

    /// A plan from here to a marking where `goal` may be true; `None` proves that there is no such
    /// marking. Plans with the same `salt` favour the same options of the goal's disjunctions.
    pub(super) fn plan(&mut self, goal: Term, salt: u32) -> Option<Plan> {
        self.relax();
        let mut wanted = Vec::new();
        if self.cost(goal) == NEVER {
            return None;
        }
        self.choose_helpers(goal, salt, &mut wanted);
        let (cursor, mut plan) = (&mut self.work.cursor, Plan::default());
        while let Some((transition, times)) = wanted.pop() {
            cursor.touch(8);
            if !plan.add(transition, times) {
                continue;
            }
            for condition in cursor.wiring.conditions(transition) {
                let (place, (cost, maker)) =
                    (condition.needs.place(), self.work.relaxation.shifts[condition.needs.index()]);
                let effect = cursor.wiring.effect(transition, place);
                let wears = if Shift::new(place, effect < 0) == condition.needs {
                    effect.unsigned_abs()
                } else {
                    0
                };
                let lacking = wears
                    .saturating_mul(times - 1)
                    .saturating_add_signed(-condition.margin(cursor.marking()));
                if lacking > 0 && cost != NEVER {
                    wanted.push((
                        maker,
                        lacking.div_ceil(cursor.wiring.effect(maker, place).unsigned_abs()),
                    ));
                }
            }
        }
        Some(plan)
    }

    /// Finds the cost of each transition and shift, cheapest first. A transition costs its own
    /// firing and the shifts that it needs.
    fn relax(&mut self) {
        let touches = 8 * self.steps_to_plan() as usize;
        let (cursor, random) = (&mut self.work.cursor, &mut self.work.random);
        cursor.touch(touches);
        let (wiring, marking) = (&cursor.wiring, cursor.marking());
        let Relaxation { transitions, shifts } = &mut self.work.relaxation;
        transitions.resize(wiring.transition_ids, (NEVER, 0));
        shifts.clear();
        shifts.resize(2 * marking.len(), (NEVER, TransitionId::new(0)));
        let mut ready = BinaryHeap::new();
        for &transition in &wiring.transitions {
            let unmet = wiring.conditions(transition).iter().filter(|c| !c.is_met(marking)).count();
            let cost = random.u32(1..=DEAREST_FIRING);
            transitions[transition.index()] = (cost, unmet as u32);
            if unmet == 0 {
                ready.push(Reverse((cost, transition)));
            }
        }
        while let Some(Reverse((cost, transition))) = ready.pop() {
            for &(place, effect) in wiring.effects(transition) {
                let shift = Shift::new(place, effect > 0);
                if shifts[shift.index()].0 != NEVER {
                    continue;
                }
                shifts[shift.index()] = (cost, transition);
                for &(user, _) in wiring.users(shift).iter().filter(|user| !user.1.is_met(marking))
                {
                    let (total, unmet) = &mut transitions[user.index()];
                    (*total, *unmet) = (plus(*total, cost), *unmet - 1);
                    if *unmet == 0 {
                        ready.push(Reverse((*total, user)));
                    }
                }
            }
        }
    }

    /// What it costs to make all that `term` needs true in the relaxed net.
    fn cost(&mut self, term: Term) -> u32 {
        let terms = self.context.terms;
        self.work.cursor.touch(3);
        if terms.depth(term) == 0 && self.local_value(term) == Some(true) {
            return 0;
        }
        let both = |a: u32, b: u32| if a.max(b) == NEVER { NEVER } else { plus(a, b) };
        match Aim::of(terms, term) {
            Aim::Literal => {
                let first = match only_shift(terms, term) {
                    Some(shift) => self.work.relaxation.shifts[shift.index()].0,
                    None => {
                        let range = self.helpers(term);
                        self.work.cursor.touch(range.len());
                        let helpers = self.work.helpers.all[range].iter();
                        helpers
                            .map(|helper| self.work.relaxation.cost(helper.0))
                            .min()
                            .unwrap_or(NEVER)
                    }
                };
                let others = u32::try_from(self.shortfall(term) - 1).unwrap_or(NEVER);
                both(first, plus(0, others.saturating_mul(DEAREST_FIRING)))
            }
            Aim::All(parts) => parts.iter().map(|part| self.cost(part)).fold(0, both),
            Aim::Any(parts) => parts.iter().map(|part| self.cost(part)).min().unwrap_or(NEVER),
            Aim::Now(operand) | Aim::Later(operand) => self.cost(operand),
            Aim::Deadlock | Aim::Nothing => 0,
        }
    }

    /// Lists firings that would make the literals of `term` true, by a cheap option of each
    /// disjunction.
    fn choose_helpers(&mut self, term: Term, salt: u32, wanted: &mut Vec<(TransitionId, u64)>) {
        let terms = self.context.terms;
        if terms.depth(term) == 0 && self.local_value(term) == Some(true) {
            return;
        }
        match Aim::guessed(terms, term) {
            Aim::Literal => {
                let (range, mut lacking) = (self.helpers(term), self.shortfall(term));
                let (cursor, relaxation) = (&mut self.work.cursor, &self.work.relaxation);
                cursor.touch(4 * range.len());
                let mut helpers = self.work.helpers.all[range].to_vec();
                helpers.retain(|helper| relaxation.cost(helper.0) != NEVER);
                helpers.sort_unstable_by_key(|helper| relaxation.cost(helper.0));
                // Each helper in turn does what its tokens allow, and the last does the rest.
                for (at, &(helper, gain)) in helpers.iter().enumerate() {
                    let takes = cursor.wiring.effects(helper).iter().filter(|effect| effect.1 < 0);
                    let supply = takes.map(|&(p, effect)| {
                        u64::from(cursor.marking()[p.index()]) / effect.unsigned_abs()
                    });
                    let supply =
                        supply.min().filter(|_| at + 1 < helpers.len()).unwrap_or(u64::MAX);
                    let times = lacking.div_ceil(gain).min(supply.max(1));
                    wanted.push((helper, times));
                    lacking = lacking.saturating_sub(times.saturating_mul(gain));
                    if lacking == 0 {
                        break;
                    }
                }
            }
            Aim::All(parts) => {
                parts.iter().for_each(|part| self.choose_helpers(part, salt, wanted))
            }
            Aim::Any(parts) => {
                let cost = |part: Term| match self.cost(part) {
                    NEVER => None,
                    cost => Some((u64::from(cost) * bias(salt, part), part)),
                };
                if let Some((_, part)) = parts.iter().filter_map(cost).min() {
                    self.choose_helpers(part, salt, wanted);
                }
            }
            Aim::Now(operand) | Aim::Later(operand) => self.choose_helpers(operand, salt, wanted),
            Aim::Deadlock | Aim::Nothing => {}
        }
    }
}
