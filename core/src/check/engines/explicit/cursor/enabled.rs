//! The enabled transitions, found without looking at the others.
//!
//! Each transition is either *asleep* on one condition that is not met, or a *candidate*. A change
//! of a place wakes only those that sleep on it, and a candidate is tested only when someone wants
//! it. So transitions come to sleep on conditions that seldom change, and a place that thousands
//! of them read costs little. SAT solvers watch their clauses in the same way.

use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;

use super::Cursor;
use super::counts::Follower;
use super::wiring::{Shift, Wiring};
use crate::id::TransitionId;

/// The end of a list of sleepers.
const NONE: u32 = u32::MAX;

/// A set of numbers that finds its next member quickly: a bit for each, and one for each 64.
struct Bits {
    words: Vec<u64>,
    summary: Vec<u64>,
}

impl Bits {
    fn new(count: usize) -> Self {
        Self { words: vec![0; count / 64 + 1], summary: vec![0; count / 4096 + 2] }
    }

    #[inline]
    fn flip(&mut self, number: usize) {
        let word = number / 64;
        self.words[word] ^= 1 << (number % 64);
        let others = self.summary[word / 64] & !(1 << (word % 64));
        self.summary[word / 64] = others | u64::from(self.words[word] != 0) << (word % 64);
    }

    #[inline]
    fn first_from(&self, number: usize) -> Option<usize> {
        let rest = self.words[number / 64] >> (number % 64);
        if rest != 0 {
            return Some(number + rest.trailing_zeros() as usize);
        }
        let next = number / 64 + 1;
        let (mut at, mut bits) = (next / 64, self.summary[next / 64] & u64::MAX << (next % 64));
        while bits == 0 {
            at += 1;
            bits = *self.summary.get(at)?;
        }
        let word = 64 * at + bits.trailing_zeros() as usize;
        Some(64 * word + self.words[word].trailing_zeros() as usize)
    }
}

pub(super) struct Enabled {
    /// For each shift, the first transition that sleeps until it is made.
    sleepers: Vec<u32>,
    /// For a sleeper the next one in its list, and for a candidate its position in `candidates`.
    links: Vec<u32>,
    candidates: Vec<TransitionId>,
    is_candidate: Bits,
    /// For each transition, the `clock` when it last woke or was renewed.
    since: Vec<u32>,
    /// It counts wakings and renewals. It only guides runs, so it may wrap around.
    clock: u32,
    /// The changes of places since all candidates were last tested.
    changes: usize,
}

impl Enabled {
    pub(super) fn new(wiring: &Wiring, marking: &[u32]) -> Self {
        let mut enabled = Self {
            sleepers: vec![NONE; 2 * marking.len()],
            links: vec![NONE; wiring.transition_ids],
            candidates: Vec::new(),
            is_candidate: Bits::new(wiring.transition_ids),
            since: vec![0; wiring.transition_ids],
            clock: 0,
            changes: 0,
        };
        for &transition in &wiring.transitions {
            enabled.file(transition, wiring, marking);
        }
        enabled
    }

    /// Makes a transition that is in no list a sleeper or a candidate.
    #[inline]
    fn file(&mut self, transition: TransitionId, wiring: &Wiring, marking: &[u32]) {
        match wiring.conditions(transition).iter().find(|condition| !condition.is_met(marking)) {
            Some(unmet) => self.put_to_sleep(transition, unmet.needs),
            None => {
                self.links[transition.index()] = self.candidates.len() as u32;
                self.candidates.push(transition);
                self.is_candidate.flip(transition.index());
                self.renew(transition);
            }
        }
    }

    #[inline]
    fn put_to_sleep(&mut self, transition: TransitionId, until: Shift) {
        self.links[transition.index()] =
            core::mem::replace(&mut self.sleepers[until.index()], transition.index() as u32);
    }

    #[inline]
    fn renew(&mut self, transition: TransitionId) {
        self.clock = self.clock.wrapping_add(1);
        self.since[transition.index()] = self.clock;
    }
}

/// A pass over the transitions in the order of the net, from some point on and round to it again.
#[derive(Clone, Copy)]
pub(crate) struct Rotation {
    first: u32,
    next: u32,
    has_wrapped: bool,
}

impl Rotation {
    pub(crate) fn from(first: TransitionId) -> Self {
        let first = first.index() as u32;
        Self { first, next: first, has_wrapped: false }
    }
}

impl Cursor {
    #[inline]
    fn wake(&mut self) {
        let Self { wiring, counts, enabled, .. } = self;
        while let Some((place, before, now)) = counts.next_change(Follower::Enabled) {
            enabled.changes += 1;
            let list = &mut enabled.sleepers[Shift::new(place, now > before).index()];
            let mut next = core::mem::replace(list, NONE);
            while next != NONE {
                let transition = TransitionId::new(next);
                next = enabled.links[transition.index()];
                enabled.file(transition, wiring, counts.marking());
                counts.touches += 5;
            }
        }
    }

    /// Whether a candidate is enabled. If not, it goes to sleep and the last takes its position.
    #[inline]
    fn confirm(&mut self, transition: TransitionId) -> bool {
        let Self { wiring, counts, enabled, .. } = self;
        let conditions = wiring.conditions(transition);
        counts.touches += 2 + conditions.len();
        let Some(unmet) = conditions.iter().find(|c| !c.is_met(counts.marking())) else {
            return true;
        };
        let position = enabled.links[transition.index()];
        enabled.candidates.swap_remove(position as usize);
        if let Some(moved) = enabled.candidates.get(position as usize) {
            enabled.links[moved.index()] = position;
        }
        enabled.is_candidate.flip(transition.index());
        enabled.put_to_sleep(transition, unmet.needs);
        counts.touches += 2;
        false
    }

    #[inline]
    pub(crate) fn is_enabled(&mut self, transition: TransitionId) -> bool {
        self.counts.touches += 2;
        self.wiring.conditions(transition).iter().all(|c| c.is_met(self.counts.marking()))
    }

    pub(crate) fn is_dead(&mut self) -> bool {
        self.wake();
        while let Some(&last) = self.enabled.candidates.last() {
            if self.confirm(last) {
                return false;
            }
        }
        true
    }

    /// All enabled transitions, in no fixed order.
    pub(crate) fn enabled(&mut self) -> &[TransitionId] {
        self.wake();
        if core::mem::take(&mut self.enabled.changes) > 0 {
            for position in (0..self.enabled.candidates.len()).rev() {
                self.confirm(self.enabled.candidates[position]);
            }
        }
        &self.enabled.candidates
    }

    /// At least the number of enabled transitions. It is that number unless they are many.
    pub(crate) fn breadth(&mut self) -> usize {
        /// So many candidates are tested for each change of a place, which keeps the cost in step.
        const TESTS_A_CHANGE: usize = 8;
        self.wake();
        let candidates = self.enabled.candidates.len();
        if candidates <= TESTS_A_CHANGE * self.enabled.changes {
            self.enabled().len()
        } else {
            candidates
        }
    }

    /// A rotation that starts anywhere.
    pub(crate) fn rotation(&self, random: &mut Rng) -> Rotation {
        Rotation::from(TransitionId::new(random.u32(..=self.wiring.transition_ids as u32)))
    }

    /// The next enabled transition of a rotation. The cursor may go elsewhere between two calls.
    #[inline]
    pub(crate) fn next_enabled(&mut self, rotation: &mut Rotation) -> Option<TransitionId> {
        self.wake();
        loop {
            self.counts.touches += 2;
            match self.enabled.is_candidate.first_from(rotation.next as usize) {
                Some(index) if !rotation.has_wrapped || index < rotation.first as usize => {
                    rotation.next = index as u32 + 1;
                    if self.confirm(TransitionId::new(index as u32)) {
                        return Some(TransitionId::new(index as u32));
                    }
                }
                _ if rotation.has_wrapped => return None,
                _ => (rotation.next, rotation.has_wrapped) = (0, true),
            }
        }
    }

    /// An enabled transition; each is as likely as any other.
    #[inline]
    pub(crate) fn any_enabled(&mut self, random: &mut Rng) -> Option<TransitionId> {
        self.wake();
        loop {
            let transition = match self.enabled.candidates[..] {
                [] => return None,
                [only] => only,
                ref all => all[random.usize(..all.len())],
            };
            if self.confirm(transition) {
                return Some(transition);
            }
        }
    }

    /// The enabled transition of least `cost`, which is given a transition and its age. Of many
    /// candidates only a sample is compared: the last ones to wake, and some others.
    #[inline]
    pub(crate) fn cheapest_enabled(
        &mut self,
        random: &mut Rng,
        cost: impl Fn(TransitionId, u32) -> u32,
    ) -> Option<TransitionId> {
        /// The size of each half of the sample.
        const HALF: usize = 16;
        self.wake();
        loop {
            let Enabled { candidates, since, clock, .. } = &self.enabled;
            let (older, newest) = candidates.split_at(candidates.len().saturating_sub(HALF));
            let from = random.usize(..=older.len().saturating_sub(HALF));
            let sample = older[from..].iter().take(HALF).chain(newest);
            self.counts.touches += 3 + candidates.len().min(2 * HALF);
            let best = *sample.min_by_key(|&&t| cost(t, clock.wrapping_sub(since[t.index()])))?;
            if self.confirm(best) {
                return Some(best);
            }
            // Where one candidate is out of date many are, and a new sample for each costs more.
            if self.breadth() == 0 {
                return None;
            }
        }
    }

    /// Sets a transition's age to zero.
    #[inline]
    pub(crate) fn renew(&mut self, transition: TransitionId) {
        self.enabled.renew(transition);
    }
}
