//! Runs that try to make every transition fire.
//!
//! For each transition that has fired, the tour keeps a *waypoint*: a marking just after it did. A run
//! starts from a waypoint near some transition that has yet to fire, so that what was hard to reach
//! once need not be found again.

use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;

use super::cursor::{Cursor, MarkingId, Shift, scatter};
use crate::budget::{Meter, Metered};
use crate::id::TransitionId;
use crate::net::Net;

/// The firings of the shortest run. Most runs are short, and each scale gets equal work.
const SHORTEST_RUN: u64 = 16;
const MOST_DOUBLINGS: u32 = 24;

/// How far back from its target a run looks for a waypoint, in transitions.
const MOST_HOPS: usize = 64;

/// The cost of a transition that is not known to help the target, and of one that sets it back.
const FAR: u32 = 1 << 12;
const HARMFUL: u32 = 1 << 14;

pub(crate) struct Tour {
    cursor: Cursor,
    fixed_bytes: usize,
    random: Rng,
    start: MarkingId,
    waypoints: Vec<Option<MarkingId>>,
    /// The transitions that have one, and those of them whose waypoints no one has looked out from.
    fired: Vec<TransitionId>,
    fresh: Vec<TransitionId>,
    /// For each shift, the transitions that it may enable, and that may lack a waypoint.
    watchers: Vec<Vec<TransitionId>>,
    /// How often each transition has fired in a run.
    counts: Vec<u32>,
    /// For the run in hand: the cost of each transition, and those for which it is not [`FAR`].
    costs: Vec<u32>,
    rated: Vec<TransitionId>,
    runs: u64,
}

impl Tour {
    /// `transitions` are those that may fire, in order.
    pub(crate) fn new(net: &Net, transitions: &[TransitionId], meter: &Meter) -> Metered<Self> {
        let (mut cursor, fixed_bytes) = Cursor::paid(net, transitions, meter)?;
        let ids = net.transitions().len();
        let mut watchers = vec![Vec::new(); 2 * net.places().len()];
        for &transition in &cursor.wiring.transitions {
            let conditions = cursor.wiring.conditions(transition);
            conditions.iter().for_each(|it| watchers[it.needs.index()].push(transition));
        }
        let enabled = cursor.enabled().to_vec();
        let mut tour = Self {
            start: cursor.id()?,
            cursor,
            fixed_bytes: fixed_bytes + fixed_bytes / 4,
            watchers,
            random: Rng::with_seed(0),
            waypoints: vec![None; ids],
            fired: Vec::new(),
            fresh: Vec::new(),
            counts: vec![0; ids],
            costs: vec![FAR; ids],
            rated: Vec::new(),
            runs: 0,
        };
        enabled.into_iter().try_for_each(|transition| tour.discover(transition))?;
        Ok(tour)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.fixed_bytes + 3 * self.cursor.grown_bytes()
    }

    /// The transitions that have been seen to fire.
    pub(crate) fn fired(&self) -> &[TransitionId] {
        &self.fired
    }

    /// Makes runs until all of `wanted` have fired.
    pub(crate) fn run(&mut self, mut wanted: Vec<TransitionId>, meter: &Meter) -> Metered<()> {
        // The cursor knows no arcs of a transition that cannot fire.
        wanted
            .retain(|transition| self.cursor.wiring.transitions.binary_search(transition).is_ok());
        while !wanted.is_empty() {
            while let Some(transition) = self.fresh.pop() {
                self.cursor.go_to(self.waypoints[transition.index()].unwrap_or(self.start))?;
                self.look_out(transition)?;
                self.pay(meter)?;
            }
            let at = self.random.usize(..wanted.len());
            match self.waypoints[wanted[at].index()] {
                Some(_) => _ = wanted.swap_remove(at),
                None => self.approach(wanted[at], meter)?,
            }
        }
        Ok(())
    }

    /// The marking after a run from anywhere, of about `steps` unless it dies.
    pub(crate) fn wander(&mut self, steps: u64, meter: &Meter) -> Metered<&[u32]> {
        let any = self.random.choice(&self.fired).and_then(|t| self.waypoints[t.index()]);
        self.cursor.go_to(any.unwrap_or(self.start))?;
        meter.attempt(steps, || self.walk(None, u64::MAX, meter))?;
        Ok(self.cursor.marking())
    }

    fn pay(&mut self, meter: &Meter) -> Metered<()> {
        meter.fits(self.bytes())?;
        meter.spend(1 + self.cursor.take_steps())
    }

    /// Gives a waypoint to each transition that has none, and that the `last` firing has enabled.
    fn look_out(&mut self, last: TransitionId) -> Metered<()> {
        for at in 0..self.cursor.wiring.effects(last).len() {
            let (place, effect) = self.cursor.wiring.effects(last)[at];
            let shift = Shift::new(place, effect > 0).index();
            let mut watchers = core::mem::take(&mut self.watchers[shift]);
            watchers.retain(|watcher| self.waypoints[watcher.index()].is_none());
            for &watcher in &watchers {
                if self.cursor.is_enabled(watcher) {
                    self.discover(watcher)?;
                }
            }
            self.watchers[shift] = watchers;
        }
        Ok(())
    }

    /// Gives an enabled transition its first waypoint.
    fn discover(&mut self, transition: TransitionId) -> Metered<()> {
        self.cursor.fire(transition)?;
        self.waypoints[transition.index()] = Some(self.cursor.id()?);
        self.cursor.undo(transition);
        self.fired.push(transition);
        self.fresh.push(transition);
        Ok(())
    }

    /// One run for `target`, or for a transition that must come before it.
    fn approach(&mut self, mut target: TransitionId, meter: &Meter) -> Metered<()> {
        let (wiring, mut from) = (&self.cursor.wiring, None);
        for _ in 0..MOST_HOPS {
            let condition = self.random.choice(wiring.conditions(target));
            let Some(&maker) = condition.and_then(|it| self.random.choice(wiring.makers(it.needs)))
            else {
                break;
            };
            from = self.waypoints[maker.index()];
            match from {
                Some(_) => break,
                None => target = maker,
            }
        }
        let from = match self.random.u8(..8) {
            0 => None,
            1 => self.random.choice(&self.fired).and_then(|t| self.waypoints[t.index()]),
            _ => from,
        };
        self.cursor.go_to(from.unwrap_or(self.start))?;
        self.runs += 1;
        let length = SHORTEST_RUN << self.runs.trailing_zeros().min(MOST_DOUBLINGS);
        let target = (self.random.u8(..4) > 0).then_some(target);
        self.walk(target, length, meter)
    }

    fn walk(&mut self, target: Option<TransitionId>, length: u64, meter: &Meter) -> Metered<()> {
        let (policy, salt, mut met) = (self.random.u8(..4), self.random.u32(..), None);
        for step in 0..length {
            self.pay(meter)?;
            if let Some(aim) = target {
                let conditions = self.cursor.wiring.conditions(aim);
                let now = conditions.iter().filter(|it| it.is_met(self.cursor.marking())).count();
                if now == conditions.len() {
                    return self.waypoints[aim.index()]
                        .map_or_else(|| self.discover(aim), |_| Ok(()));
                } else if met.replace(now) != Some(now)
                    || step.is_power_of_two() && step > SHORTEST_RUN
                {
                    self.rate(aim, 8 * length.min(1 << 20) as usize);
                }
            }
            let Self { cursor, random, counts, costs, .. } = self;
            let (noise, is_aimed) = (random.u32(..), target.is_some());
            let is_astray = noise % 16 == 0;
            let cost = |transition: TransitionId, age: u32| {
                let at = transition.index();
                let taste = match policy {
                    _ if is_astray => scatter(noise, at) >> 16,
                    0 => scatter(noise, at) >> 16,
                    1 => scatter(salt, at) >> 16,
                    2 => counts[at].min(0xFFFF),
                    _ => age.min(0xFFFF),
                };
                let cost = if is_astray { costs[at] & HARMFUL } else { costs[at] };
                taste + (if is_aimed { cost << 16 } else { 0 })
            };
            let Some(next) = cursor.cheapest_enabled(random, cost) else { break };
            self.fire(next)?;
            self.look_out(next)?;
        }
        Ok(())
    }

    /// Each firing of a transition is as likely to give its waypoint as any other.
    fn fire(&mut self, transition: TransitionId) -> Metered<()> {
        let at = transition.index();
        if self.waypoints[at].is_none() {
            self.discover(transition)?;
        }
        self.cursor.fire(transition)?;
        self.cursor.renew(transition);
        self.counts[at] = self.counts[at].saturating_add(1);
        if self.random.u32(..=self.counts[at]) == 0 {
            self.waypoints[at] = Some(self.cursor.id()?);
        }
        // What has not helped must give way to the next best.
        if self.costs[at] < FAR {
            self.costs[at] = (self.costs[at] + 2).min(FAR);
        }
        Ok(())
    }

    /// Rates about `most` transitions by how many firings lie between them and `target`.
    fn rate(&mut self, target: TransitionId, most: usize) {
        let Self { cursor, costs, rated, .. } = self;
        rated.drain(..).for_each(|transition| costs[transition.index()] = FAR);
        let (wiring, marking, mut touches) = (&cursor.wiring, cursor.marking(), 0);
        for condition in wiring.conditions(target).iter().filter(|it| it.is_met(marking)) {
            let spoilers = wiring.makers(!condition.needs).iter().take(most);
            rated.extend(spoilers.inspect(|spoiler| costs[spoiler.index()] = HARMFUL));
        }
        let mut next = rated.len();
        costs[target.index()] = 0;
        rated.push(target);
        while let Some(&later) = rated.get(next).filter(|_| touches < most) {
            next += 1;
            let cost = (costs[later.index()] + 1).min(FAR - 1);
            for condition in wiring.conditions(later).iter().filter(|it| !it.is_met(marking)) {
                for &maker in wiring.makers(condition.needs).iter().take(most) {
                    touches += 1;
                    if costs[maker.index()] == FAR {
                        costs[maker.index()] = cost;
                        rated.push(maker);
                    }
                }
            }
        }
        cursor.touch(touches + 3 * rated.len());
    }
}
