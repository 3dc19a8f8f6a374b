//! The most tokens that some places ever hold together.

use super::checker::Checker;
use super::engines::explicit::Explorer;
use super::schedule::state::SharedState;
use super::schedule::table::FIRST_TURN;
use super::shared::Bound;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, Sum, Term};
use crate::id::PlaceId;

/// The steps for the analysis, and again for the state equation's bound. Without one, the guesses
/// double until one is refuted.
const STRUCTURE_STEPS: u64 = 1_000_000;

impl Checker<'_> {
    /// The most tokens that `places` hold together in a reachable marking.
    pub fn upper_bound(&mut self, places: &[PlaceId], budget: &Budget) -> Result<Bound, Unknown> {
        let meter = &self.start(budget);
        let Formula::Compare(mut sum) = places.iter().copied().sum::<Sum>().at_most(0) else {
            return Err(Unknown::ForeignId);
        };
        let shared = &mut self.portfolio.shared;
        shared.lower(&Formula::Compare(sum.clone()), meter)?;
        let mut reached = sum.value(shared.net.initial_marking());
        let mut most = shared.most_by_structure(&sum.terms, meter)?;
        // The structural bound is often reached, so it is tried first; then the gap is halved.
        let mut first = true;
        while most != Some(reached) {
            if most.is_none() {
                let pump = |explorer: &mut Explorer| {
                    meter.slice(64 * FIRST_TURN, || explorer.pump(places))
                };
                if self.portfolio.shared.explore(Term::TRUE, meter, pump)?.is_some() {
                    return Ok(Bound::Unbounded);
                }
            }
            let guess = match most {
                Some(most) if core::mem::take(&mut first) => most,
                Some(most) => reached + (most - reached + 1) / 2,
                None if reached > u32::MAX.into() => return Err(Unknown::Overflow),
                None => 2 * reached + 1,
            };
            sum.bound = guess - 1;
            let enough = !self.portfolio.shared.terms.atom(sum.clone());
            let reachable = self.portfolio.shared.terms.until(Term::TRUE, enough);
            if self.decide(reachable, meter)?.holds {
                reached = guess;
            } else {
                most = Some(guess - 1);
            }
        }
        u64::try_from(reached).map(Bound::Tokens).map_err(|_| Unknown::Overflow)
    }
}

impl SharedState<'_> {
    /// A bound on a sum, if the analysis of the net soon gives one. What it has done by then is kept for the next.
    fn most_by_structure(
        &mut self,
        sum: &[(PlaceId, i64)],
        meter: &Meter,
    ) -> Metered<Option<i128>> {
        meter.attempt(STRUCTURE_STEPS, || self.analyse(u64::MAX, meter))?;
        let held = self.bytes();
        let Some(structure) = &mut self.structure else { return Ok(None) };
        let mut most = structure.range(sum).1;
        if let Some(equation) = &mut structure.equation {
            let solve = || meter.holding(held - equation.bytes(), || equation.most(sum, meter));
            most = most.into_iter().chain(meter.attempt(STRUCTURE_STEPS, solve)?.flatten()).min();
        }
        Ok(most)
    }
}
