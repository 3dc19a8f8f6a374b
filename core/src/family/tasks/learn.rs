//! Looks for the sums that the border of the answer follows.

use super::task::{Shared, Task};
use crate::budget::{Meter, Metered};
use crate::family::progress::Progress;

pub(super) struct Learn;

impl Task for Learn {
    fn applies(&self, shared: &Shared, progress: &Progress) -> bool {
        progress.question.with_sums && shared.learner.is_some() && !progress.is_start_finite()
    }

    /// One slanted border makes others likely.
    fn shares(&self, usual: u64, shared: &Shared, _: &Progress) -> u64 {
        if shared.learnt().is_empty() { usual } else { 2 * usual }
    }

    fn take_turn<'n>(
        &mut self,
        shared: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let (Some(learner), Some(shape)) = (&mut shared.learner, &shared.shape) else {
            return Ok(());
        };
        meter
            .slice(steps, || learner.learn(progress, &shape.structure, shared.round, meter))
            .map(drop)
    }
}
