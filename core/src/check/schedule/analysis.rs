//! The analysis of a shared state's net, which several engines wait for.

use super::state::SharedState;
use crate::budget::{Meter, Metered};
use crate::structure::{Start, Survey};

/// The analysis gets this many times the steps that are offered, since engines wait for it.
const URGENCY: u64 = 8;

impl SharedState<'_> {
    /// Goes on with the analysis of the net, unless that is done.
    pub(crate) fn analyse(&mut self, steps: u64, meter: &Meter) -> Metered<()> {
        if self.structure.is_some() {
            return Ok(());
        }
        let net = self.net;
        let held = self.bytes() - self.survey.as_ref().map_or(0, Survey::bytes);
        let survey = self.survey.get_or_insert_with(|| Survey::new(net, Start::of(net)));
        let finish = || meter.slice(steps.saturating_mul(URGENCY), || survey.finish(net, meter));
        self.structure = meter.holding(held, finish)?;
        if self.structure.is_some() {
            self.survey = None;
        }
        Ok(())
    }
}
