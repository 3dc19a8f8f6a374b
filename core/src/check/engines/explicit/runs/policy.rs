//! How a run chooses its next firing. Each way of choosing finds witnesses that the others miss.

use alloc::vec;
use alloc::vec::Vec;

use super::Run;
use crate::check::engines::explicit::Explorer;
use crate::check::engines::explicit::cursor::{Rotation, scatter};
use crate::formula::Term;
use crate::hash::HashMap;
use crate::id::TransitionId;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Choice {
    #[default]
    Uniform,
    /// By a random order of priority, which starves some transitions and so fills places.
    Ranked,
    /// By the order of the net from some point on, which keeps to one part of a wide net.
    InOrder,
    /// The transition that was enabled last, which follows one token as far as it goes.
    Newest,
    /// The one that has waited longest, which moves all tokens abreast.
    Oldest,
    /// The one that has been tried least in all runs.
    Rarest,
    /// The last one again, while it is enabled.
    Again,
    /// Of a few, the one that leads nearest to the goal.
    Nearest,
    /// One of a plan from the relaxed net. When none of them is enabled, a new plan is made.
    Planned,
}

/// The choices of a run that has a goal, and of one that only has to last. Each is as likely as
/// it is frequent here.
const TO_ARRIVE: &[Choice] = {
    use Choice::*;
    &[
        Uniform, Ranked, Ranked, Ranked, Newest, Oldest, Rarest, Rarest, Again, Nearest, Nearest,
        Planned, Planned, Planned,
    ]
};
const TO_LAST: &[Choice] = {
    use Choice::*;
    &[Uniform, Ranked, Ranked, Ranked, InOrder, Newest, Oldest, Rarest]
};

/// A policy may make so many of 256 choices uniformly, to get out of a rut.
const NOISE: [u8; 4] = [0, 0, 8, 64];

/// A policy lasts for this many steps, doubled up to [`PATIENCE_DOUBLINGS`] times.
const LEAST_PATIENCE: u64 = 32;
const PATIENCE_DOUBLINGS: u32 = 14;

/// The transitions that [`Choice::Nearest`] compares: 2, doubled up to this many times.
const SAMPLE_DOUBLINGS: u32 = 4;

/// With fewer tokens than this in each place, accelerations gain little, and few policies try them.
const MANY_TOKENS: u32 = 8;
const ODDS_OF_ACCELERATIONS_WITH_FEW: u32 = 4;

#[derive(Default)]
pub(super) struct Policy {
    choice: Choice,
    noise: u8,
    /// It fixes what the choice leaves to chance, such as the order of priority.
    salt: u32,
    pub(super) accelerations: bool,
    /// The meter's reading at which the policy is changed.
    pub(super) until: u64,
}

impl Policy {
    pub(super) fn favour_rarest(&mut self) {
        self.choice = Choice::Rarest;
    }
}

/// What all runs on a net have in common.
pub(crate) struct RunStatistics {
    /// For each transition, how often it was tried, and how often the run could not go on after it.
    /// They only guide, so they may wrap around.
    tries: Vec<u32>,
    failures: Vec<u32>,
    /// Zero for each place, except during an acceleration.
    pub(super) drift: Vec<i64>,
    /// Whether a run has seen a place with many tokens.
    has_many_tokens: bool,
}

impl RunStatistics {
    pub(crate) fn new(start: &[u32], transitions: usize) -> Self {
        Self {
            tries: vec![0; transitions],
            failures: vec![0; transitions],
            drift: vec![0; start.len()],
            has_many_tokens: start.iter().any(|&count| count >= MANY_TOKENS),
        }
    }

    #[inline]
    pub(super) fn note_try(&mut self, transition: TransitionId) {
        self.tries[transition.index()] = self.tries[transition.index()].wrapping_add(1);
    }

    /// What fails once tends to fail again, so the transition gets a new rank.
    pub(super) fn note_failure(&mut self, transition: TransitionId) {
        self.failures[transition.index()] = self.failures[transition.index()].wrapping_add(1);
    }

    pub(super) fn note_acceleration(&mut self, times: u64) {
        self.has_many_tokens |= times >= MANY_TOKENS.into();
    }
}

/// Transitions to fire, each some number of times, in any order that works.
#[derive(Default)]
pub(crate) struct Plan {
    firings: Vec<(TransitionId, u64)>,
    positions: HashMap<TransitionId, usize>,
}

impl Plan {
    /// Adds a transition, unless it is there already or `times` is zero.
    pub(crate) fn add(&mut self, transition: TransitionId, times: u64) -> bool {
        let is_new = times > 0 && self.positions.try_insert(transition, self.firings.len()).is_ok();
        if is_new {
            self.firings.push((transition, times));
        }
        is_new
    }

    /// How many more times a transition is to fire.
    pub(super) fn left(&self, transition: TransitionId) -> u64 {
        self.positions.get(&transition).map_or(0, |&at| self.firings[at].1)
    }

    pub(super) fn tick_off(&mut self, transition: TransitionId, times: u64) {
        let Some(&at) = self.positions.get(&transition) else { return };
        self.firings[at].1 = self.firings[at].1.saturating_sub(times);
        if self.firings[at].1 == 0 {
            self.positions.remove(&transition);
            self.firings.swap_remove(at);
            if let Some(&(moved, _)) = self.firings.get(at) {
                self.positions.insert(moved, at);
            }
        }
    }
}

impl FromIterator<(TransitionId, u64)> for Plan {
    fn from_iter<I: IntoIterator<Item = (TransitionId, u64)>>(counts: I) -> Self {
        let mut plan = Self::default();
        for (transition, times) in counts {
            plan.add(transition, times);
        }
        plan
    }
}

impl Explorer<'_> {
    pub(super) fn change_policy(&mut self, run: &mut Run) {
        let (meter, planning) = (self.context.meter, self.steps_to_plan());
        let random = &mut self.work.random;
        let choices = if run.path_goal.goal == Term::FALSE { TO_LAST } else { TO_ARRIVE };
        let choice = match choices[random.usize(..choices.len())] {
            Choice::Planned if meter.steps_left() < planning * 3 / 2 => Choice::Nearest,
            choice => choice,
        };
        let least =
            if choice == Choice::Planned { LEAST_PATIENCE + planning / 4 } else { LEAST_PATIENCE };
        run.policy = Policy {
            choice,
            noise: NOISE[random.usize(..NOISE.len())],
            salt: random.u32(..),
            accelerations: self.work.statistics.has_many_tokens
                || random.u32(..ODDS_OF_ACCELERATIONS_WITH_FEW) == 0,
            until: meter.spent().saturating_add(least << random.u32(..=PATIENCE_DOUBLINGS)),
        };
        self.work.cursor.touch(12);
    }

    /// An enabled transition; `None` if there is none, or if the run has lost its way for good.
    #[inline]
    pub(super) fn choose(&mut self, run: &mut Run) -> Option<TransitionId> {
        while let Some(transition) = run.precedent.pop() {
            self.work.cursor.touch(2);
            if self.work.cursor.is_enabled(transition) {
                return Some(transition);
            }
        }
        if !run.plan.firings.is_empty() {
            match self.choose_planned(run) {
                None => run.plan = Plan::default(),
                planned => return planned,
            }
        }
        let (cursor, random, statistics) =
            (&mut self.work.cursor, &mut self.work.random, &self.work.statistics);
        let Policy { choice, noise, salt, .. } = run.policy;
        if noise > 0 && random.u8(..) < noise {
            return cursor.any_enabled(random);
        }
        match choice {
            Choice::Uniform => cursor.any_enabled(random),
            Choice::Ranked => cursor.cheapest_enabled(random, |transition, _| {
                scatter(
                    salt.wrapping_add(statistics.failures[transition.index()]),
                    transition.index(),
                )
            }),
            Choice::InOrder => {
                let first = salt % (cursor.wiring.transition_ids as u32).max(1);
                cursor.next_enabled(&mut Rotation::from(TransitionId::new(first)))
            }
            Choice::Newest => cursor.cheapest_enabled(random, |transition, age| {
                if run.recent.last() == Some(&transition) { u32::MAX } else { age }
            }),
            Choice::Oldest => cursor.cheapest_enabled(random, |_, age| !age),
            Choice::Rarest => cursor
                .cheapest_enabled(random, |transition, _| statistics.tries[transition.index()]),
            Choice::Again => {
                let last = run.recent.last().copied();
                last.filter(|&last| cursor.is_enabled(last)).or_else(|| cursor.any_enabled(random))
            }
            Choice::Nearest => {
                self.choose_nearest(run.path_goal.goal, 2 << (salt % (SAMPLE_DOUBLINGS + 1)))
            }
            Choice::Planned => {
                match self.plan(run.path_goal.goal, run.salt) {
                    Some(plan) => run.plan = plan,
                    None if run.path_goal.endless => {}
                    None => return None,
                }
                self.choose_planned(run).or_else(|| {
                    // The relaxed net has nothing to say here.
                    run.policy.until = 0;
                    self.work.cursor.any_enabled(&mut self.work.random)
                })
            }
        }
    }

    fn choose_nearest(&mut self, goal: Term, sample: usize) -> Option<TransitionId> {
        let (here, mut best) = (self.distance(goal), None);
        for _ in 0..sample.min(2 * self.work.cursor.breadth()) {
            let transition = self.work.cursor.any_enabled(&mut self.work.random)?;
            let distance = self.distance_after(transition, goal, here);
            if best.is_none_or(|(least, _)| distance < least) {
                best = Some((distance, transition));
            }
            if distance < here {
                break;
            }
        }
        best.map(|(_, transition)| transition)
    }

    /// An enabled transition of the plan, found from the plan or from the enabled ones, whichever
    /// are fewer.
    fn choose_planned(&mut self, run: &mut Run) -> Option<TransitionId> {
        let (cursor, random, plan) = (&mut self.work.cursor, &mut self.work.random, &mut run.plan);
        let (found, looks) = if plan.firings.len() <= cursor.breadth() {
            let (before, after) = plan.firings.split_at(random.usize(..=plan.firings.len()));
            (after.iter().chain(before).map(|firing| firing.0).find(|&t| cursor.is_enabled(t)), 0)
        } else {
            let (enabled, mut looks) = (cursor.enabled(), 0);
            let (before, after) = enabled.split_at(random.usize(..=enabled.len()));
            let mut all = after.iter().chain(before).copied().inspect(|_| looks += 1);
            (all.find(|&transition| plan.left(transition) > 0), looks)
        };
        cursor.touch(8 + 2 * looks);
        found.inspect(|&transition| plan.tick_off(transition, 1))
    }
}
