//! Who works on a question, and for how long. The tasks take turns, counted in steps, and each round
//! is longer than the last. Each task goes on from what the others have closed.
//!
//! To add a task, implement [`Task`] in a file of its own, and give it a row in [`TABLE`].

mod equation;
mod exceptions;
mod learn;
mod points;
mod reasons;
mod refine;
mod sources;
mod task;

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::progress::Progress;
use super::space::tracked::Guess;
use crate::budget::{Meter, Metered, Unknown};
use crate::solver::Domain;
use equation::Equation;
use exceptions::Exceptions;
use learn::Learn;
use points::SingleMarkings;
use reasons::Reasons;
use refine::Refine;
use sources::Sources;
use task::{Shared, Sums, Task};

/// The steps of one share in the first round. Each round doubles them.
const FIRST_TURN: u64 = 4_000;

/// The rounds that tasks which cannot finish by themselves get, once the others have failed.
const LAST_ROUNDS: u32 = 2;

type NewTask = fn() -> Box<dyn Task>;

/// The tasks in their order, with their usual shares of a round.
const TABLE: [(NewTask, u64); 14] = [
    (|| Box::<Equation>::default(), 2),
    (|| Box::new(Refine(Domain::Reachable, Sums::None)), 8),
    (|| Box::new(Refine(Domain::CareSet, Sums::None)), 6),
    (|| Box::new(Refine(Domain::All, Sums::None)), 3),
    (|| Box::new(Exceptions::new(false)), 3),
    (|| Box::new(Exceptions::new(true)), 3),
    (|| Box::new(Refine(Domain::CareSet, Sums::Formula)), 6),
    (|| Box::new(Refine(Domain::All, Sums::Formula)), 2),
    (|| Box::<SingleMarkings>::default(), 5),
    (|| Box::<Sources>::default(), 2),
    (|| Box::<Reasons>::default(), 6),
    (|| Box::new(Learn), 6),
    (|| Box::new(Refine(Domain::CareSet, Sums::Learnt)), 12),
    (|| Box::new(Refine(Domain::CareSet, Sums::Flows)), 2),
];

pub(super) struct Tasks<'n> {
    /// One for each row, but for those that ran out of memory or counts.
    tasks: [Option<Box<dyn Task>>; TABLE.len()],
    next: usize,
    /// What the last of those lacked, and the round after which the others give up.
    failure: Option<Unknown>,
    last_round: u32,
    shared: Shared<'n>,
}

impl<'n> Tasks<'n> {
    /// `hints` are sums that the caller knows to matter.
    pub(super) fn new(hints: Vec<Guess>) -> Self {
        let (tasks, shared) = (TABLE.map(|(new, _)| Some(new())), Shared::new(hints));
        Self { tasks, next: 0, failure: None, last_round: u32::MAX, shared }
    }

    pub(super) fn bytes(&self) -> usize {
        self.shared.bytes()
    }

    /// Works until nothing is open.
    pub(super) fn settle(&mut self, progress: &mut Progress<'n>, meter: &Meter) -> Metered<()> {
        while !progress.is_settled() {
            self.turn(progress, meter)?;
        }
        Ok(())
    }

    /// Looks for sums that would make a closed answer shorter.
    pub(super) fn explain(&mut self, progress: &mut Progress<'n>, meter: &Meter) -> Metered<()> {
        self.shared.learner.iter_mut().try_for_each(|learner| learner.explain(progress, meter))
    }

    /// Gives the next task its turn.
    pub(super) fn turn(&mut self, progress: &mut Progress<'n>, meter: &Meter) -> Metered<()> {
        meter.spend(1)?;
        if self.next == TABLE.len() {
            self.begin_round()?;
        }
        let (slot, usual, shared) =
            (&mut self.tasks[self.next], TABLE[self.next].1, &mut self.shared);
        self.next += 1;
        let Some(task) = slot else { return Ok(()) };
        if !task.applies(shared, progress) {
            task.release(shared);
            return Ok(());
        }
        let steps = (FIRST_TURN << shared.round.min(40)) * task.shares(usual, shared, progress);
        let held = shared.bytes() - task.own_bytes(shared) + progress.bytes();
        let outcome = meter.holding(held, || task.take_turn(shared, progress, steps, meter));
        match outcome {
            Err(why @ (Unknown::Memory | Unknown::Overflow)) => {
                task.release(shared);
                (self.failure, *slot) = (Some(why), None);
                Ok(())
            }
            other => other,
        }
    }

    fn begin_round(&mut self) -> Metered<()> {
        (self.shared.round, self.next) = (self.shared.round + 1, 0);
        let Some(why) = self.failure else { return Ok(()) };
        // Only grid refinement can finish by itself.
        if self.shared.refinements.is_empty() {
            self.last_round = self.last_round.min(self.shared.round + LAST_ROUNDS);
        }
        if self.shared.round > self.last_round { Err(why) } else { Ok(()) }
    }
}
