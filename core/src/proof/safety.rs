//! Finding an inductive invariant: lemmas and the diagram take turns, with more steps in each round.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::diagrams::{Reached, Search};
use super::predicate::{Gate, Predicate, Predicates};
use super::{Starts, Unproved, lemmas};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::formula::Formula;

/// The steps of the first round, and by how much each round multiplies them. Lemmas begin anew in
/// each.
pub(super) const FIRST_ROUND: u64 = 3_000_000;
const GROWTH: u64 = 5;

/// A diagram is soon checked if its gates times the net's transitions are no more than this.
/// Otherwise lemmas get [`LAST_ROUND`] to find something better.
const SOON_CHECKED: usize = 1_000_000;
const LAST_ROUND: u64 = FIRST_ROUND * GROWTH * GROWTH;

/// The diagram of the reachable markings, on its way.
#[derive(Default)]
pub(super) enum Reaching<'n> {
    #[default]
    New,
    Searching(Box<Search<'n>>),
    Found(Box<Reached<'n>>),
    Failed(Unknown),
}

impl<'n> Reaching<'n> {
    fn bytes(&self) -> usize {
        match self {
            Self::Searching(search) => search.bytes(),
            Self::Found(reached) => reached.bytes(),
            Self::New | Self::Failed(_) => 0,
        }
    }

    /// Goes on for about `steps`.
    pub(super) fn turn(
        &mut self,
        (starts, predicates): (&Starts<'n>, &Predicates),
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let mut work = || {
            if let Self::New = self {
                *self = Self::Searching(Box::new(Search::new(starts, meter)?));
            }
            if let Self::Searching(search) = self
                && let Some(reached) = search.turn((starts, predicates), steps, meter)?
            {
                *self = Self::Found(Box::new(reached));
            }
            Ok(())
        };
        match work() {
            Err(why @ (Unknown::Memory | Unknown::Overflow)) => *self = Self::Failed(why),
            other => other?,
        }
        Ok(())
    }

    /// Goes on to the end, or until a turn has had `most` steps.
    pub(super) fn finish(
        &mut self,
        question: (&Starts<'n>, &Predicates),
        most: u64,
        meter: &Meter,
    ) -> Result<&mut Reached<'n>, Unproved> {
        let mut steps = FIRST_ROUND;
        while matches!(self, Self::New | Self::Searching(_)) && steps <= most {
            self.turn(question, steps, meter)?;
            steps = steps.saturating_mul(2);
        }
        match self {
            Self::Found(reached) => Ok(reached),
            Self::Failed(Unknown::Memory) => Err(Unknown::Memory.into()),
            _ => Err(Unproved::Unbounded),
        }
    }
}

/// A predicate that holds at each start, that each firing keeps, and that contradicts `bad`, where
/// counts are natural and within their capacities.
pub(super) fn invariant<'n>(
    starts: &Starts<'n>,
    bad: Predicate,
    (predicates, reaching): (&mut Predicates, &mut Reaching<'n>),
    meter: &Meter,
) -> Result<Predicate, Unproved> {
    let (mut steps, mut large, mut lack) = (FIRST_ROUND, None, None);
    loop {
        if let (Reaching::Found(reached), None) = (&mut *reaching, large) {
            if reached.set(predicates, bad, meter)? != Set::NOTHING {
                return Err(Unproved::False);
            }
            let diagram = reached.invariant(predicates, meter)?;
            if predicates.below(&[diagram]).len() * reached.transitions.len() <= SOON_CHECKED {
                return Ok(diagram);
            }
            large = Some(diagram);
        }
        if lack.is_none() {
            let attempt = || match lemmas::invariant(starts, bad, predicates, meter) {
                Err(Unproved::Limit(why)) => Err(why),
                other => Ok(other),
            };
            match meter.holding(reaching.bytes(), || meter.slice(steps, attempt)) {
                Ok(Some(Err(Unproved::NotFound))) => lack = Some(Unproved::NotFound),
                Ok(Some(result)) => return result,
                Ok(None) => {}
                Err(why @ (Unknown::Memory | Unknown::Overflow)) => lack = Some(why.into()),
                Err(why) => return large.ok_or(why.into()),
            }
        }
        match (large, lack, &*reaching) {
            (Some(large), ..) if lack.is_some() || steps >= LAST_ROUND => {
                return Ok(large);
            }
            (None, Some(why), Reaching::Failed(_)) => return Err(why),
            _ => reaching.turn((starts, predicates), steps / 2, meter)?,
        }
        steps = steps.saturating_mul(GROWTH);
    }
}

/// `invariant` with the bounds that its proof has taken for granted: each capacity, and that no
/// count is negative which it, one of `formulas` or an upper bound in a guard names. Each step keeps
/// these by itself.
pub(super) fn with_domain(
    invariant: Predicate,
    (starts, formulas): (&Starts, &[&Formula]),
    predicates: &mut Predicates,
) -> Predicate {
    let (net, mut named) = (starts.net, Vec::new());
    for formula in formulas {
        formula.each_place(|place| named.extend(place.initial_of().is_none().then_some(place)));
    }
    named.extend(predicates.places(&[invariant]));
    let arcs = net.transitions().flat_map(|transition| net.arcs(transition));
    named.extend(arcs.filter(|arc| arc.blocked_from.is_some()).map(|arc| arc.place));
    let mut parts = match &predicates[invariant] {
        Gate::And(parts) if !invariant.is_negated() => parts.to_vec(),
        _ => [invariant].into(),
    };
    parts.extend(named.into_iter().map(|place| predicates.at_least(place, 0)));
    for place in net.places() {
        parts
            .extend(net.capacity(place).map(|most| predicates.at_most(&[(place, 1)], most.into())));
    }
    predicates.and(parts)
}
