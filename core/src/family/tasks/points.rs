//! Decides open markings one at a time, and with each those to which its verdict carries over.

use super::task::{Shared, Task};
use crate::budget::{Meter, Metered};
use crate::family::points::Points;
use crate::family::progress::Progress;
use crate::family::question::AnswerOver;

#[derive(Default)]
pub(super) struct SingleMarkings(Option<Points>);

impl Task for SingleMarkings {
    fn applies(&self, _: &Shared, progress: &Progress) -> bool {
        let question = &progress.question;
        question.over == AnswerOver::Values
            && (!question.varies_many() || progress.is_start_finite())
    }

    fn shares(&self, usual: u64, shared: &Shared, _: &Progress) -> u64 {
        shared.shares_without_sums(usual)
    }

    fn take_turn<'n>(
        &mut self,
        _: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let points = self.0.get_or_insert_with(|| Points::new(progress.question.net));
        points.begin_turn(steps);
        let work = || {
            while !progress.is_settled() {
                points.advance(progress, meter)?;
            }
            Ok(())
        };
        meter.slice(steps, work).map(drop)
    }
}
