//! The turns of [deduction](crate::deduction), which knows remainders and inductive stages.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::deduction::Deduction;
use crate::formula::{Term, Terms};
use crate::hash::HashSet;

#[derive(Default)]
pub(crate) struct Stages {
    /// The claims that it has failed to prove, with steps to spare.
    failed: HashSet<Term>,
}

impl Prover for Stages {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let (net, questions) = (shared.net, shared.terms.questions(turn.root));
        let mut claims = Vec::from_iter(questions.into_iter().flat_map(|it| [!it, it]));
        claims.retain(|claim| !self.failed.contains(claim));
        let steps = turn.steps / claims.len().max(1) as u64;
        // Its tableau is dense, and must be filled first.
        let (places, transitions) = (net.places().len() as u64, net.transitions().len() as u64);
        if steps < places * (places + transitions) {
            return Ok(());
        }
        for claim in claims {
            let prove = || {
                let terms = &mut Terms::new();
                let claim = terms.import(&shared.terms, claim, meter)?;
                Deduction::new(net, terms, meter).prove(claim, net.initial_marking())
            };
            match meter.holding(shared.bytes(), || meter.attempt(steps, prove))? {
                Some(Some(_)) => {
                    shared.facts.initially(claim, true);
                    break;
                }
                Some(None) => _ = self.failed.insert(claim),
                None => {}
            }
        }
        Ok(())
    }

    fn restart(&mut self, _: &mut SharedState, _: &Meter) {
        self.failed.clear();
    }
}
