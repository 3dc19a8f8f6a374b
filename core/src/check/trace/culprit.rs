//! Which operand gives a long conjunction or disjunction its verdict.

use alloc::vec::Vec;

use crate::budget::{Budget, Unknown};
use crate::check::checker::Checker;
use crate::check::schedule::table::FIRST_TURN;
use crate::formula::{Formula, Term};

impl Checker<'_> {
    /// The position of one of the formulas that has this value, if any has. They take turns, so one
    /// that is hard to decide does not stand in the way.
    pub fn find_with_value(
        &mut self,
        formulas: &[Formula],
        value: bool,
        budget: &Budget,
    ) -> Result<Option<usize>, Unknown> {
        let (meter, mut open) = (&self.start(budget), Vec::new());
        // The work on all of them together has often left the answer as a fact.
        for (position, formula) in formulas.iter().enumerate() {
            let term = self.portfolio.shared.lower(formula, meter)?;
            match self.portfolio.shared.simplify(term, meter)? {
                known if known == Term::constant(value) => return Ok(Some(position)),
                known if known == Term::constant(!value) => {}
                _ => open.push((position, term)),
            }
        }
        let mut steps = 16 * FIRST_TURN;
        while !open.is_empty() {
            for (position, term) in core::mem::take(&mut open) {
                match meter.slice(steps, || self.decide(term, meter))? {
                    Some(verdict) if verdict.holds == value => return Ok(Some(position)),
                    Some(_) => {}
                    None => open.push((position, term)),
                }
            }
            steps = steps.saturating_mul(4);
        }
        Ok(None)
    }
}
