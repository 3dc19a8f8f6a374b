//! The ways to a census take turns, with twice the steps in each round.

use alloc::vec::Vec;

use super::listing::Listing;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::schedule::state::SharedState;
use crate::engines::diagram::{Census, Diagram, Set};
use crate::formula::Term;
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::Structure;

/// The steps of the listing's first turn.
const FIRST_TURN: u64 = 4000;

/// The first diagram has the likeliest order, and gets this many turns' worth.
const FAVOURITE_SHARE: u64 = 3;

/// The most steps for a bound on all tokens together, which only an open census needs.
const TOTAL_STEPS: u64 = 200_000;

pub(super) enum Outcome {
    Finite(Census),
    Infinite,
}

pub(super) struct Tally<'n> {
    shared: SharedState<'n>,
    listing: Option<Listing>,
    /// The most tokens seen in a place and in a marking, and the most that the structure allows.
    seen: [u64; 2],
    allowed: [Option<u64>; 2],
    /// One for each order of levels, once the structure is known.
    diagrams: Option<Vec<Diagram<'n>>>,
}

impl<'n> Tally<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        Self {
            shared: SharedState::new(net),
            listing: None,
            seen: [0; 2],
            allowed: [None; 2],
            diagrams: None,
        }
    }

    /// The most tokens in a place and in a marking, where one that was seen has all that is allowed.
    pub(super) fn maxima(&self) -> [Option<u64>; 2] {
        [0, 1].map(|kind| self.allowed[kind].filter(|&most| most == self.seen[kind]))
    }

    fn bytes(&self) -> usize {
        let diagrams: usize = self.diagrams.iter().flatten().map(Diagram::bytes).sum();
        diagrams + self.shared.bytes() + self.listing.as_ref().map_or(0, Listing::bytes)
    }

    pub(super) fn run(&mut self, meter: &Meter) -> Metered<Outcome> {
        let net = self.shared.net;
        self.listing = Some(Listing::new(net, self.shared.transitions(meter)?));
        let (mut steps, mut lack) = (FIRST_TURN, Unknown::Memory);
        while self.listing.is_some() || self.diagrams.as_ref().is_none_or(|all| !all.is_empty()) {
            if let Some(census) = self.list(steps, &mut lack, meter)? {
                return Ok(Outcome::Finite(census));
            }
            if self.allowed[0].is_none() && self.pumps(steps / 2, meter)? {
                return Ok(Outcome::Infinite);
            }
            if self.diagrams.is_none() {
                meter.holding(self.bytes() - self.shared.bytes(), || self.prepare(steps, meter))?;
            }
            if let Some(census) = self.saturate(steps, &mut lack, meter)? {
                return Ok(Outcome::Finite(census));
            }
            steps = steps.saturating_mul(2);
        }
        Err(lack)
    }

    fn list(&mut self, steps: u64, lack: &mut Unknown, meter: &Meter) -> Metered<Option<Census>> {
        let all = self.bytes();
        let Some(listing) = &mut self.listing else { return Ok(None) };
        let held = all - listing.bytes();
        let result =
            meter.holding(held, || meter.slice(steps, || listing.run(self.shared.net, meter)));
        self.seen = [listing.most_in_place, listing.most_in_marking];
        if let Err(why @ (Unknown::Memory | Unknown::Overflow)) = result {
            (self.listing, *lack) = (None, why);
            return Ok(None);
        }
        result
    }

    /// Whether a run shows that some place has no bound.
    fn pumps(&mut self, steps: u64, meter: &Meter) -> Metered<bool> {
        let places: Vec<PlaceId> = self.shared.net.places().collect();
        let held = self.bytes() - self.shared.bytes();
        let pump = || self.shared.explore(Term::TRUE, meter, |explorer| explorer.pump(&places));
        Ok(meter.holding(held, || meter.attempt(steps, pump))?.is_some())
    }

    /// Goes on with the analysis, and then makes the diagrams.
    fn prepare(&mut self, steps: u64, meter: &Meter) -> Metered<()> {
        self.shared.analyse(steps, meter)?;
        let Some(structure) = &mut self.shared.structure else { return Ok(()) };
        let net = structure.net;
        let bounds: Vec<_> = net.places().map(|place| structure.most(place)).collect();
        self.allowed[0] =
            bounds.iter().try_fold(0, |most, &bound| Some(u64::from(bound?).max(most)));
        if let Some(equation) = structure.equation.as_mut().filter(|_| self.allowed[0].is_some()) {
            let all: Vec<_> = net.places().map(|place| (place, 1)).collect();
            let most = meter.attempt(TOTAL_STEPS, || equation.most(&all, meter))?.flatten();
            self.allowed[1] = most.and_then(|most| u64::try_from(most).ok());
        }
        let orders = meter.attempt(u64::MAX, || structure.orders(meter))?.into_iter().flatten();
        let diagram = |order| Diagram::new(net, order).with_bounds(bounds.clone());
        self.diagrams = Some(orders.map(diagram).collect());
        Ok(())
    }

    /// Gives each diagram a turn at the reachable set. One that lacks memory leaves it to the others.
    fn saturate(
        &mut self,
        steps: u64,
        lack: &mut Unknown,
        meter: &Meter,
    ) -> Metered<Option<Census>> {
        let mut index = 0;
        loop {
            let all = self.bytes();
            let (Some(diagrams), Some(structure)) = (&mut self.diagrams, &self.shared.structure)
            else {
                return Ok(None);
            };
            let Some(diagram) = diagrams.get_mut(index) else { return Ok(None) };
            let steps = steps.saturating_mul(if index == 0 { FAVOURITE_SHARE } else { 1 });
            match meter.holding(all - diagram.bytes(), || census(diagram, structure, steps, meter))
            {
                Ok(None) => index += 1,
                Err(why @ (Unknown::Memory | Unknown::Overflow)) => {
                    *lack = why;
                    diagrams.remove(index);
                }
                other => return other,
            }
        }
    }
}

/// The census, if the reachable set is found within `steps`.
fn census(
    diagram: &mut Diagram,
    structure: &Structure,
    steps: u64,
    meter: &Meter,
) -> Metered<Option<Census>> {
    let reachable = meter.slice(steps, || {
        let start = diagram.singleton(&structure.start.marking, meter)?;
        diagram.forward((start, Set::EVERYTHING), &structure.transitions, None, meter)
    })?;
    reachable.map(|set| diagram.census(set, &structure.transitions, meter)).transpose()
}
