//! The turns of the search for a [target](crate::check::engines::target).

use crate::budget::{Meter, Metered};
use crate::check::engines::target::{Pursuit, target_of};
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::check::shared::Witness;
use crate::formula::Term;

/// It works on one question at a time.
#[derive(Default)]
pub(crate) struct Target(Option<(Term, Pursuit)>);

impl Prover for Target {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let (net, questions, held) =
            (shared.net, shared.terms.questions(turn.root), shared.bytes());
        self.0.take_if(|(question, _)| !questions.contains(question));
        if self.0.is_none() {
            let with_target = |question| Some((question, target_of(question, &shared.terms, net)?));
            let Some((question, target)) = questions.into_iter().find_map(with_target) else {
                return Ok(());
            };
            self.0 = Some((question, meter.holding(held, || Pursuit::new(net, target, meter))?));
        }
        if let Some((question, pursuit)) = &mut self.0
            && let Some(run) = meter.holding(held, || pursuit.advance(net, turn.steps, meter))?
        {
            shared.facts.initially(*question, run.is_some());
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.0.as_ref().map_or(0, |(_, pursuit)| pursuit.bytes())
    }

    fn restart(&mut self, _: &mut SharedState, _: &Meter) {
        self.0 = None;
    }
}

impl SharedState<'_> {
    /// A run to the target of `question`, if it has one and about `steps` find it.
    pub(crate) fn run_to_target(
        &self,
        question: Term,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Witness>> {
        let Some(target) = target_of(question, &self.terms, self.net) else { return Ok(None) };
        let find = || Pursuit::new(self.net, target, meter)?.advance(self.net, steps, meter);
        Ok(meter.holding(self.bytes(), || meter.attempt(u64::MAX, find))?.flatten().flatten())
    }
}
