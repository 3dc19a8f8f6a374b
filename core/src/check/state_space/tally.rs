//! The ways to the figures of one net take turns.

use alloc::vec::Vec;

use super::StateSpace;
use super::diagrams::Diagrams;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::engines::explicit::Listing;
use crate::check::schedule::state::SharedState;
use crate::formula::Term;
use crate::id::PlaceId;
use crate::net::Net;
use crate::reduction;

/// The steps of the first turn. The turns then grow with the steps spent so far, divided by this.
const FIRST_TURN: u64 = 4000;
const TURNS_A_DOUBLING: u64 = 8;

/// The most steps for a bound on all tokens together, which only an open census needs.
const TOTAL_STEPS: u64 = 200_000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    Listing,
    /// A run that shows the net to be unbounded, and the bounds that the structure gives.
    Bounds,
    Diagrams,
}

pub(super) struct Tally<'n> {
    shared: SharedState<'n>,
    /// The ways that are left, each with the steps that it has had.
    ways: Vec<(Way, u64)>,
    /// The ways that begin with long passes over the net count as this far ahead.
    set_up: u64,
    listing: Option<Listing>,
    diagrams: Option<Diagrams>,
    /// The most tokens seen in a place and in a marking, and the most that the structure allows.
    seen: [u64; 2],
    allowed: [Option<u64>; 2],
}

impl<'n> Tally<'n> {
    pub(super) fn new(net: &'n Net) -> Self {
        Self {
            shared: SharedState::new(net),
            ways: [Way::Listing, Way::Diagrams, Way::Bounds].map(|way| (way, 0)).into(),
            set_up: 4 * reduction::size(net) as u64,
            listing: None,
            diagrams: None,
            seen: [0; 2],
            allowed: [None; 2],
        }
    }

    /// The most tokens in a place and in a marking, where one that was seen has all that is allowed.
    pub(super) fn maxima(&self) -> [Option<u64>; 2] {
        [0, 1].map(|kind| self.allowed[kind].filter(|&most| most == self.seen[kind]))
    }

    pub(super) fn bytes(&self) -> usize {
        [Way::Listing, Way::Bounds, Way::Diagrams].into_iter().map(|way| self.bytes_of(way)).sum()
    }

    fn bytes_of(&self, way: Way) -> usize {
        match way {
            Way::Listing => self.listing.as_ref().map_or(0, Listing::bytes),
            Way::Bounds => self.shared.bytes(),
            Way::Diagrams => self.diagrams.as_ref().map_or(0, Diagrams::bytes),
        }
    }

    /// Gives a turn to the way that is furthest behind its share. It fails when none is left.
    pub(super) fn take_turn(&mut self, meter: &Meter) -> Metered<Option<StateSpace>> {
        let all: u64 = self.ways.iter().map(|way| way.1).sum();
        let is_hopeless = self.diagrams.as_ref().is_some_and(|diagrams| diagrams.outnumbers(all));
        let is_narrow = self.listing.as_ref().is_none_or(Listing::is_narrow);
        let wait = |&index: &usize| match self.ways[index] {
            (Way::Listing, spent) if is_hopeless => spent.saturating_mul(16),
            (Way::Listing, spent) => spent / if is_narrow { 4 } else { 1 },
            (Way::Bounds, spent) => spent.saturating_mul(5).saturating_add(self.set_up),
            (Way::Diagrams, spent) => spent.saturating_add(self.set_up),
        };
        let index = (0..self.ways.len()).min_by_key(wait).unwrap_or(0);
        let ((way, spent), before) = (self.ways[index], meter.spent());
        let steps = FIRST_TURN + spent / TURNS_A_DOUBLING;
        let result = meter.holding(self.bytes() - self.bytes_of(way), || match way {
            Way::Listing => self.list(steps, meter),
            Way::Bounds => self.bound(FIRST_TURN / 4 + spent, meter),
            Way::Diagrams => self.saturate(meter),
        });
        self.ways[index].1 += 1 + meter.spent() - before;
        match (result, way) {
            (Err(Unknown::Memory | Unknown::Overflow), Way::Listing) if self.has(Way::Diagrams) => {
                self.listing = None;
            }
            (Err(Unknown::Memory | Unknown::Overflow), Way::Diagrams) if self.has(Way::Listing) => {
                self.diagrams = None;
            }
            (Ok(None), Way::Bounds) if self.allowed[0].is_some() => {}
            (result, _) => return result,
        }
        self.ways.remove(index);
        Ok(None)
    }

    fn has(&self, way: Way) -> bool {
        self.ways.iter().any(|other| other.0 == way)
    }

    fn list(&mut self, steps: u64, meter: &Meter) -> Metered<Option<StateSpace>> {
        let listing = match &mut self.listing {
            Some(listing) => listing,
            slot => {
                slot.insert(Listing::new(self.shared.net, self.shared.transitions(meter)?, meter)?)
            }
        };
        let result = meter.slice(steps, || listing.run(meter, |_, _, _| Ok(())));
        self.seen = listing.most;
        let (markings, firings) = (listing.found().into(), listing.firings.into());
        Ok(result?.map(|()| StateSpace::finite(markings, Ok(firings), self.seen)))
    }

    fn saturate(&mut self, meter: &Meter) -> Metered<Option<StateSpace>> {
        let net = self.shared.net;
        let diagrams = match &mut self.diagrams {
            Some(diagrams) => diagrams,
            slot => slot.insert(Diagrams::new(net, meter)?),
        };
        diagrams.take_turn(meter)?;
        let Some(mut census) = diagrams.census(meter) else { return Ok(None) };
        meter.holding(diagrams.bytes(), || {
            let most = [census.most_in_place()?, census.most_in(&|_| true)?];
            // The firings take longest, and the other figures stand without them.
            Ok(Some(StateSpace::finite(
                census.markings()?,
                census.firings(net, net.transitions()),
                most,
            )))
        })
    }

    /// Looks for a run that shows some place to have no bound, and goes on with the analysis.
    fn bound(&mut self, steps: u64, meter: &Meter) -> Metered<Option<StateSpace>> {
        let places: Vec<PlaceId> = self.shared.net.places().collect();
        let pump = || self.shared.explore(Term::TRUE, meter, |explorer| explorer.pump(&places));
        if meter.attempt(steps, pump)?.is_some() {
            return Ok(Some(StateSpace::INFINITE));
        }
        if self.shared.structure.is_some() {
            return Ok(None);
        }
        meter.attempt(steps, || self.shared.analyse(u64::MAX, meter))?;
        let Some(structure) = &mut self.shared.structure else { return Ok(None) };
        self.allowed[0] = places
            .iter()
            .try_fold(0, |most, &place| Some(u64::from(structure.most(place)?).max(most)));
        if let Some(equation) = structure.equation.as_mut().filter(|_| self.allowed[0].is_some()) {
            let all: Vec<_> = places.iter().map(|&place| (place, 1)).collect();
            let most = meter.attempt(TOTAL_STEPS, || equation.most(&all, meter))?.flatten();
            self.allowed[1] = most.and_then(|most| u64::try_from(most).ok());
        }
        Ok(None)
    }
}
