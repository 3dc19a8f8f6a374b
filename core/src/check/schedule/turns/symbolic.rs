//! The turns of the diagram engines.

use crate::budget::{Meter, Metered};
use crate::check::engines::symbolic::Symbolic;
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::formula::Term;
use crate::solver::{Domain, Pass, refine};

/// The net's analysis may take this part of a turn, as it serves the other engines too.
const ANALYSIS_DIVISOR: u64 = 8;
/// An order of levels is lost if its search is cut short, so it may take this many turns' steps.
const TURNS_FOR_ORDER: u64 = 4;

impl Prover for Domain {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let (domain, Turn { mut root, steps }) = (*self, turn);
        shared.analyse(steps / ANALYSIS_DIVISOR, meter)?;
        let own = shared.symbolic[domain as usize].as_ref().map_or(0, Symbolic::bytes);
        let held = shared.bytes() - own;
        let SharedState { structure: Some(structure), terms, facts, net, .. } = shared else {
            return Ok(());
        };
        let slot = &mut shared.symbolic[domain as usize];
        if slot.is_none() {
            let new = || meter.holding(held, || Symbolic::new(structure, domain, meter));
            *slot = meter.slice(steps.saturating_mul(TURNS_FOR_ORDER), new)?;
        }
        let Some(symbolic) = slot else { return Ok(()) };
        if domain == Domain::Reachable && !symbolic.is_reachable_set() {
            shared.spent_on_reachable_set = shared.spent_on_reachable_set.saturating_add(steps);
        }
        let work = || {
            refine(symbolic, |symbolic| {
                if root.as_constant().is_some() {
                    return Ok(Pass::Finished(()));
                }
                if !symbolic.learn(structure, terms, root, facts, meter)? {
                    return Ok(Pass::Exhausted);
                }
                root = facts.simplify(terms, root, net, meter)?;
                Ok(Pass::Progress)
            })
        };
        meter.holding(held, || meter.slice(steps, work)).map(drop)
    }

    /// Once one domain has found the reachable set, the other need not look for it.
    fn suits(&self, shared: &SharedState, _: Term) -> bool {
        *self == Self::All || shared.reachable_set().is_none_or(|found| found == *self)
    }

    fn restart(&mut self, shared: &mut SharedState, meter: &Meter) {
        shared.symbolic[*self as usize].take_if(|symbolic| symbolic.restart(meter).is_err());
    }

    fn retire(&mut self, shared: &mut SharedState) {
        shared.symbolic[*self as usize] = None;
    }
}

impl SharedState<'_> {
    /// Works on a bracket of `term`, which keeps the search for a trace from going astray.
    pub(crate) fn bracket_for_trace(
        &mut self,
        term: Term,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let held = self.explicit_bytes() + self.terms.bytes();
        let Some(structure) = &self.structure else { return Ok(()) };
        for symbolic in self.symbolic.iter_mut().flatten() {
            let work = || symbolic.narrow_all(structure, &self.terms, term, meter);
            meter.holding(held + meter.spare(held) / 3 * 2, || meter.attempt(steps, work))?;
        }
        Ok(())
    }
}
