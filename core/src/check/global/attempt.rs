//! A formula that the general engines work on, between the turns of others.

use crate::budget::{Meter, Metered, Unknown};
use crate::check::schedule::decide::{Decision, Nets};
use crate::check::schedule::portfolio::Portfolio;
use crate::check::shared::Verdict;
use crate::formula::Formula;

pub(super) struct Attempt<'a, 'n> {
    pub(super) portfolio: &'a mut Portfolio<'n>,
    nets: &'a Nets,
    decision: Option<Decision<'a>>,
    /// The steps that it has been offered.
    credit: u64,
    /// Its verdict, or what its engines lacked.
    pub(super) outcome: Option<Metered<Verdict>>,
}

impl<'a, 'n> Attempt<'a, 'n> {
    pub(super) fn new(portfolio: &'a mut Portfolio<'n>, nets: &'a Nets) -> Self {
        Self { portfolio, nets, decision: None, credit: 0, outcome: None }
    }

    pub(super) fn bytes(&self) -> usize {
        self.portfolio.bytes() + self.decision.as_ref().map_or(0, Decision::bytes)
    }

    pub(super) fn has_begun(&self) -> bool {
        self.credit > 0
    }

    /// The verdict, once there is one.
    pub(super) fn verdict(&self) -> Option<Verdict> {
        self.outcome?.ok()
    }

    /// Goes on for about `steps`. Only the first turn asks for the formula.
    pub(super) fn take_turn(
        &mut self,
        formula: impl FnOnce() -> Formula,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        if self.outcome.is_none() {
            self.credit = self.credit.saturating_add(steps);
            self.outcome = match self.go_on(formula, meter) {
                Err(why @ (Unknown::Memory | Unknown::Overflow)) => Some(Err(why)),
                other => other?.map(Ok),
            };
            self.decision.take_if(|_| self.outcome.is_some());
        }
        Ok(())
    }

    fn go_on(
        &mut self,
        formula: impl FnOnce() -> Formula,
        meter: &Meter,
    ) -> Metered<Option<Verdict>> {
        let decision = match &mut self.decision {
            Some(decision) => decision,
            slot => {
                let root = self.portfolio.shared.lower(&formula(), meter)?;
                slot.insert(Decision::new(self.portfolio, root, self.nets, meter)?)
            }
        };
        // A round takes about as long as all before it.
        while decision.spent.saturating_mul(3) / 2 < self.credit {
            if let Some(verdict) = decision.run_round(self.portfolio, meter)? {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    /// Tells the engines that a formula is true at the start, or false.
    pub(super) fn tell(&mut self, formula: &Formula, holds: bool, meter: &Meter) -> Metered<()> {
        let term = self.portfolio.shared.lower(formula, meter)?;
        if term.as_constant().is_none() {
            self.portfolio.shared.facts.initially(term, holds);
        }
        Ok(())
    }

    /// Whether their facts show that a formula is false at the start.
    pub(super) fn is_known_false(&mut self, formula: &Formula, meter: &Meter) -> Metered<bool> {
        let term = self.portfolio.shared.lower(formula, meter)?;
        Ok(self.portfolio.shared.simplify(term, meter)?.as_constant() == Some(false))
    }

    /// Puts what they were told into the formula.
    pub(super) fn simplify(&mut self, meter: &Meter) -> Metered<()> {
        self.portfolio.root = self.portfolio.shared.simplify(self.portfolio.root, meter)?;
        Ok(())
    }
}
