//! Random runs that look for a witness of a path goal. A run that finds none proves nothing.
//!
//! Most runs are short and a few are long, with equal work for each scale. Each changes its
//! [`policy`] now and then, and [accelerates](acceleration) loops.

mod acceleration;
mod guide;
mod path;
mod policy;
mod repetition;
mod sweep;

use alloc::vec::Vec;

use super::cursor::Rotation;
use super::{Explorer, PathGoal, Purpose};
use crate::budget::Metered;
use crate::check::shared::{Repeat, Witness};
use crate::formula::{Comparison, Term};
use crate::id::TransitionId;
use path::Path;
use policy::Policy;

pub(super) use guide::Guide;
pub(super) use path::PastWitnesses;
pub(super) use policy::{Plan, RunStatistics};

/// The steps of the shortest run: enough for about a hundred firings.
const SHORTEST_RUN: u64 = 256;

/// The steps of the shortest try at a goal that has no local value.
const SHORTEST_PROOF: u64 = 64;

/// A run gives each proof of `hold` its own steps, halved from 1 to this many times.
const HOLD_HALVINGS: u32 = 6;

/// A run tries to prove such a goal after one firing in 2^k, for some k up to this.
const RAREST_PROOFS: u32 = 9;

/// A hasty run that has become a witness may take this many times its steps to confirm that.
const CONFIRMATION_FACTOR: u64 = 8;

/// No budget reaches this many doublings, and they do not overflow.
const MOST_DOUBLINGS: u32 = 40;

/// About the heap of one entry of a run's log, without its transitions.
const REPEAT_BYTES: usize = 64;

struct Run<'a> {
    path_goal: PathGoal,
    /// The comparisons of the path goal, once an acceleration has needed them.
    atoms: Option<Vec<&'a Comparison>>,
    policy: Policy,
    /// What the run is to fire first, as far as it can: an earlier witness from its end, then a plan.
    precedent: Vec<TransitionId>,
    plan: Plan,
    path: Path,
    /// Whether it leaves the proofs of `hold` for later.
    is_hasty: bool,
    /// Gives the run its own taste in plans.
    salt: u32,
    /// The steps for each proof of `hold`.
    hold_steps: u64,
    /// The goal gets a costly proof after one firing in so many.
    proof_odds: u32,
    proofs_tried: u64,
    /// The last few firings since the last acceleration.
    recent: Vec<TransitionId>,
    /// For a trace, all firings: `cycle` has those since the last checkpoint.
    log: Option<Witness>,
    logged_bytes: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Arrived,
    /// The log's cycle can be repeated for ever.
    Looped,
    Moved,
    Stuck,
}

impl Run<'_> {
    fn new(path_goal: PathGoal) -> Self {
        Self {
            path_goal,
            atoms: None,
            policy: Policy::default(),
            precedent: Vec::new(),
            plan: Plan::default(),
            path: Path::default(),
            is_hasty: false,
            salt: 0,
            hold_steps: 0,
            proof_odds: 1,
            proofs_tried: 0,
            recent: Vec::new(),
            log: None,
            logged_bytes: 0,
        }
    }

    fn note(&mut self, transitions: &[TransitionId], times: u64) {
        let Some(Witness { cycle, .. }) = &mut self.log else { return };
        self.logged_bytes += size_of_val(transitions);
        match cycle.last_mut() {
            Some(last) if last.times == 1 && times == 1 => last.transitions.extend(transitions),
            _ => {
                cycle.push(Repeat { transitions: transitions.to_vec(), times });
                self.logged_bytes += REPEAT_BYTES;
            }
        }
    }

    /// Notes that a cycle, if there is to be one, starts here.
    fn start_cycle(&mut self) {
        self.path.start_cycle();
        if let Some(Witness { stem, cycle }) = &mut self.log {
            stem.append(cycle);
        }
    }
}

impl<'a> Explorer<'a> {
    /// Makes runs until one is a witness of `path_goal`, or it is clear that none will be. Each run
    /// begins with the firings of `counts`, in some order, as far as they can be made.
    pub(crate) fn walk(
        &mut self,
        path_goal: &PathGoal,
        purpose: Purpose,
        counts: &[(TransitionId, u64)],
    ) -> Metered<Option<Witness>> {
        let mut run =
            Run { precedent: self.work.past_witnesses.of(path_goal), ..Run::new(*path_goal) };
        let firings = counts.iter().map(|count| count.1.min(SHORTEST_RUN)).sum::<u64>();
        let shortest = SHORTEST_RUN + 2 * self.steps_to_plan() + 8 * firings;
        let has_precedent = !run.precedent.is_empty();
        self.work.cursor.touch(run.precedent.len() / 8);
        let is_costly = self.context.terms.depth(path_goal.hold) > 0;
        let mut may_leave = false;
        for attempt in 1u64.. {
            let steps = shortest.saturating_mul(1 << attempt.trailing_zeros().min(MOST_DOUBLINGS));
            let steps = steps + 8 * run.precedent.len() as u64;
            may_leave = may_leave || self.prove(path_goal.hold, steps)?;
            if (may_leave || !path_goal.endless) && self.prove(path_goal.goal, steps / 4)? {
                return Ok(Some(Witness::default()));
            }
            self.context.meter.spend(4 + counts.len())?;
            if !may_leave {
                if self.local_value(path_goal.hold) == Some(false)
                    && self.local_value(path_goal.goal).is_some()
                {
                    break;
                }
                continue;
            }
            let random = &mut self.work.random;
            run.hold_steps = steps >> random.u32(1..=HOLD_HALVINGS);
            run.proof_odds = 1 << random.u32(..=RAREST_PROOFS);
            (run.salt, run.plan) = (random.u32(..), counts.iter().copied().collect());
            (run.log, run.logged_bytes) = ((purpose == Purpose::Trace).then(Witness::default), 0);
            run.is_hasty = is_costly && random.bool();
            run.recent.clear();
            run.path.clear();
            let meter = self.context.meter;
            let end = meter.slice(steps, || self.and_back(|explorer| explorer.run(&mut run)))?;
            run.precedent.clear();
            match end {
                Some(Progress::Arrived) => run.start_cycle(),
                Some(Progress::Looped) => {}
                _ => continue,
            }
            if run.is_hasty {
                let confirm = || self.confirm(path_goal, &run.path, steps);
                if run.path.has_gaps
                    || meter.attempt(steps.saturating_mul(CONFIRMATION_FACTOR), confirm)?
                        != Some(true)
                {
                    continue;
                }
            }
            if attempt > 1 || !has_precedent {
                self.work.past_witnesses.keep(path_goal, &run.path, end == Some(Progress::Looped));
            }
            return Ok(Some(run.log.unwrap_or_default()));
        }
        Ok(None)
    }

    /// One run. Unless it is hasty, each marking that it passes satisfies `hold`.
    fn run(&mut self, run: &mut Run<'a>) -> Metered<Progress> {
        self.change_policy(run);
        // Brent's way to find a cycle: compare with the marking at the last power of two.
        let (mut checkpoint, mut moves) = (self.work.cursor.bookmark(), 0u64);
        loop {
            self.pay()?;
            let mut progress = self.advance(run)?;
            if progress == Progress::Moved && self.work.cursor.is_at(&checkpoint) {
                if run.path_goal.endless {
                    return Ok(Progress::Looped);
                }
                self.change_policy(run);
            } else if progress == Progress::Moved && run.policy.accelerations && !run.is_hasty {
                progress = self.accelerate(run)?;
            }
            if progress != Progress::Moved {
                return Ok(progress);
            }
            moves += 1;
            if moves.is_power_of_two() {
                checkpoint = self.work.cursor.bookmark();
                run.start_cycle();
            }
            if run.log.is_some() {
                self.may_grow(run.logged_bytes)?;
            }
            if self.context.meter.spent() >= run.policy.until {
                self.change_policy(run);
            }
        }
    }

    /// Whether the goal is proved here. A costly proof is tried if the run `must` end here, and
    /// otherwise now and then.
    #[inline]
    fn has_arrived(&mut self, run: &mut Run, must: bool) -> Metered<bool> {
        match self.local_value(run.path_goal.goal) {
            None if must || self.work.random.u32(..run.proof_odds) == 0 => {
                run.proofs_tried += 1;
                // Long proofs get more than their equal share, since most that succeed are long.
                let doublings = (3 * run.proofs_tried.trailing_zeros() / 2).min(MOST_DOUBLINGS);
                let shortest = SHORTEST_PROOF + self.steps_to_plan() / 4;
                self.prove(run.path_goal.goal, shortest.saturating_mul(1 << doublings))
            }
            value => Ok(value == Some(true)),
        }
    }

    /// Fires the policy's choice, or else any transition that keeps the run alive.
    fn advance(&mut self, run: &mut Run) -> Metered<Progress> {
        if let Some(choice) = self.choose(run) {
            let mut others: Option<Rotation> = None;
            let mut next = Some(choice);
            while let Some(transition) = next {
                let progress = self.try_move(run, transition)?;
                if progress != Progress::Stuck {
                    return Ok(progress);
                }
                self.pay()?;
                let others =
                    others.get_or_insert_with(|| self.work.cursor.rotation(&mut self.work.random));
                next = core::iter::from_fn(|| self.next_move(&run.path_goal, others))
                    .find(|&t| t != choice);
            }
        }
        let arrived =
            (run.path_goal.endless && self.work.cursor.is_dead()) || self.has_arrived(run, true)?;
        Ok(if arrived { Progress::Arrived } else { Progress::Stuck })
    }

    /// Fires an enabled transition, and takes it back if the run cannot go on from there.
    #[inline]
    fn try_move(&mut self, run: &mut Run, transition: TransitionId) -> Metered<Progress> {
        let path_goal = run.path_goal;
        self.work.cursor.touch(8);
        self.work.statistics.note_try(transition);
        let is_allowed = !path_goal.uncontrolled || self.context.net.is_uncontrollable(transition);
        if !is_allowed || self.work.cursor.fire(transition).is_err() {
            return Ok(Progress::Stuck);
        }
        let progress = match self.oracle_value(&path_goal) {
            Some(true) if run.log.is_none() => Progress::Arrived,
            Some(false) => Progress::Stuck,
            _ => {
                let holds = if run.is_hasty {
                    self.local_value(path_goal.hold) != Some(false)
                } else {
                    path_goal.hold == Term::TRUE || self.prove(path_goal.hold, run.hold_steps)?
                };
                if (holds || !path_goal.endless) && self.has_arrived(run, !holds)? {
                    Progress::Arrived
                } else if holds {
                    Progress::Moved
                } else {
                    Progress::Stuck
                }
            }
        };
        self.work.cursor.renew(transition);
        if progress == Progress::Stuck {
            self.work.cursor.undo(transition);
            self.work.statistics.note_failure(transition);
        } else {
            run.remember(transition);
            run.path.push(transition);
            run.note(&[transition], 1);
        }
        Ok(progress)
    }
}
