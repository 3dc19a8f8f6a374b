//! The most tokens that some places ever hold together.

use super::checker::Checker;
use super::engines::explicit::Explorer;
use super::schedule::decide::{Decision, Nets};
use super::schedule::state::SharedState;
use super::schedule::table::{FIRST_TURN, Part};
use super::shared::{Bound, Way};
use super::state_space::Diagrams;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, Sum, Term};
use crate::id::PlaceId;

/// The steps for the analysis, and again for the state equation's bound. Without one, the guesses
/// double until one is refuted.
const STRUCTURE_STEPS: u64 = 1_000_000;

/// A guess is hard once it has taken so many steps.
const EASY_STEPS: u64 = 200_000;

enum Finding {
    /// Whether the guess is reached.
    Reached(bool),
    Most(u64),
}

impl Checker<'_> {
    /// The most tokens that `places` hold together in a reachable marking.
    pub fn upper_bound(&mut self, places: &[PlaceId], budget: &Budget) -> Result<Bound, Unknown> {
        let diagrams = core::mem::replace(&mut self.diagrams, Way::Waiting);
        let meter = &self.start(budget);
        self.diagrams = diagrams;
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
            match self.try_guess(reachable, &sum.terms, meter)? {
                Finding::Reached(true) => reached = guess,
                Finding::Reached(false) => most = Some(guess - 1),
                Finding::Most(most) => return Ok(Bound::Tokens(most)),
            }
        }
        u64::try_from(reached).map(Bound::Tokens).map_err(|_| Unknown::Overflow)
    }

    /// Decides whether a guess is `reachable`. Where that is hard, the search for the diagram of all
    /// reachable markings takes turns with it. That answers this sum and every later one.
    fn try_guess(
        &mut self,
        reachable: Term,
        sum: &[(PlaceId, i64)],
        meter: &Meter,
    ) -> Metered<Finding> {
        let (Self { portfolio, diagrams }, nets) = (self, Nets::default());
        let net = portfolio.shared.net;
        let may_saturate =
            portfolio.selection.has(Part::Global) && sum.iter().all(|term| term.1 == 1);
        let mut decision = Decision::new(portfolio, reachable, &nets, meter)?;
        loop {
            let (before, own) = (decision.spent, diagrams.get().map_or(0, Diagrams::bytes));
            if own > meter.spare(0) / 2 {
                *diagrams = Way::Dropped;
                continue;
            }
            if let Some(verdict) = meter.holding(own, || decision.run_round(portfolio, meter))? {
                return Ok(Finding::Reached(verdict.holds));
            }
            if !may_saturate || (decision.spent < EASY_STEPS && diagrams.done().is_none()) {
                continue;
            }
            let (steps, held) =
                ((decision.spent - before) / 2, portfolio.bytes() + decision.bytes());
            let (new, run) = (|| Diagrams::new(net, meter), |it: &mut Diagrams| it.finish(meter));
            meter.holding(held, || diagrams.advance(steps, meter, new, run))?;
            if let Some(census) = diagrams.done().and_then(|it| it.census(meter)) {
                let is_counted = |place| sum.binary_search_by_key(&place, |term| term.0).is_ok();
                let most = || meter.attempt(u64::MAX, || census.most_in(&is_counted));
                if let Some(most) = meter.holding(held + own, most)? {
                    return Ok(Finding::Most(most));
                }
            }
        }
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
