//! A race of several arrangements of levels for the reachable markings of the reduced net.
//!
//! What an arrangement costs can differ a millionfold, and the structure does not tell. But one that
//! has found more markings than the others had after as many steps is likelier to finish, and gets more.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::census::Census;
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::{Arrangement, Hints, Node, Saturation};
use crate::hash::HashSet;
use crate::net::Net;
use crate::reduction::{Equation, Equations};
use crate::structure::{Invariant, Invariants};

/// The steps of a diagram's first turn. Each later one doubles what it has had.
const FIRST_TURN: u64 = 4000;

struct Rival {
    diagram: Saturation,
    /// The markings that it had found after each turn.
    progress: Vec<f64>,
}

impl Rival {
    fn next_turn(&self) -> u64 {
        FIRST_TURN << self.progress.len().saturating_sub(1).min(40)
    }
}

pub(crate) struct Diagrams {
    equations: Equations,
    invariants: Option<Invariants>,
    untried: &'static [Arrangement],
    /// The hashes of the levels that have been tried.
    tried: HashSet<u64>,
    /// The steps that making them took.
    making: u64,
    rivals: Vec<Rival>,
    /// The reachable markings. The one that has found them is then the only rival.
    found: Option<Node>,
    /// What the last one to drop out lacked.
    lack: Unknown,
}

impl Diagrams {
    pub(crate) fn new(net: &Net, meter: &Meter) -> Metered<Self> {
        Self::with(net, &Equation::ALL, meter)
    }

    pub(super) fn with(net: &Net, kinds: &[Equation], meter: &Meter) -> Metered<Self> {
        Ok(Self {
            equations: Equations::of(net, kinds, meter)?,
            invariants: None,
            untried: Arrangement::ALL,
            tried: HashSet::default(),
            making: 0,
            rivals: Vec::new(),
            found: None,
            lack: Unknown::Memory,
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        let diagrams: usize = self.rivals.iter().map(|rival| rival.diagram.bytes()).sum();
        diagrams + self.equations.bytes() + self.invariants.as_ref().map_or(0, Invariants::bytes)
    }

    /// Whether more markings have been found than a listing could visit in several times `steps`.
    pub(crate) fn outnumbers(&self, steps: u64) -> bool {
        self.rivals.iter().any(|rival| rival.diagram.progress() > steps as f64 / 2.5)
    }

    /// The way to the figures, once the reachable markings are found.
    pub(crate) fn census<'a>(&'a self, meter: &'a Meter<'a>) -> Option<Census<'a>> {
        let root = self.found?;
        Some(Census::new(&self.equations, (&self.rivals[0].diagram, root), meter))
    }

    /// Goes on until they are found. If that is cut short, the next call goes on.
    pub(crate) fn finish(&mut self, meter: &Meter) -> Metered<()> {
        while self.found.is_none() {
            self.take_turn(meter)?;
        }
        Ok(())
    }

    /// Gives one diagram a turn, or makes new ones. It fails when none is left.
    pub(super) fn take_turn(&mut self, meter: &Meter) -> Metered<()> {
        let waits = (0..self.rivals.len()).map(|index| (self.wait(index), index));
        match (waits.min_by(|a, b| a.0.total_cmp(&b.0)), self.untried) {
            (Some((wait, index)), untried)
                if untried.is_empty() || wait < self.making as f64 / 2.0 =>
            {
                self.saturate(index, meter)
            }
            (_, [arrangement, rest @ ..]) => {
                let (before, held) = (meter.spent(), self.bytes());
                meter
                    .holding(held, || meter.attempt(u64::MAX, || self.add(*arrangement, meter)))?;
                (self.making, self.untried) = (self.making + meter.spent() - before, rest);
                Ok(())
            }
            (_, []) => Err(self.lack),
        }
    }

    /// The next turn goes to the rival for which this is least. The one of rank `r` among those
    /// that have had as many turns gets the leader's steps divided by `r^1.5`, so none starves.
    fn wait(&self, index: usize) -> f64 {
        let rival = &self.rivals[index];
        let Some(own) = rival.progress.last() else { return 0.0 };
        let is_ahead = |(at, other): &(usize, &Rival)| {
            let then = other.progress.get(rival.progress.len() - 1);
            then.is_some_and(|then| then > own || (then == own && *at < index))
        };
        let rank = 1.0 + self.rivals.iter().enumerate().filter(is_ahead).count() as f64;
        rival.next_turn() as f64 * rank * libm::sqrt(rank)
    }

    /// Adds an arrangement and its reverse, unless they are there already.
    fn add(&mut self, arrangement: Arrangement, meter: &Meter) -> Metered<()> {
        let net = &self.equations.net;
        let transitions = Vec::from_iter(net.transitions());
        if arrangement.uses_invariants() && self.invariants.is_none() {
            self.invariants = Some(Invariants::find(net, &transitions, meter)?);
        }
        let invariants = self.invariants.iter().flat_map(Invariants::iter).map(Invariant::terms);
        let hints = Hints { net, transitions: &transitions, invariants: invariants.collect() };
        let Some(mut levels) = arrangement.levels(&hints, meter)? else { return Ok(()) };
        for _ in 0..2 {
            let hash = FixedState::default().hash_one(&levels);
            if !self.tried.contains(&hash) {
                let diagram = Saturation::new(net, levels.clone(), meter)?;
                self.rivals.push(Rival { diagram, progress: Vec::new() });
                self.tried.insert(hash);
            }
            levels.reverse();
        }
        Ok(())
    }

    fn saturate(&mut self, index: usize, meter: &Meter) -> Metered<()> {
        let held = self.bytes() - self.rivals[index].diagram.bytes();
        let rival = &mut self.rivals[index];
        match meter.holding(held, || meter.slice(rival.next_turn(), || rival.diagram.run(meter))) {
            Ok(None) => rival.progress.push(rival.diagram.progress()),
            Ok(found) => (self.rivals, self.found) = (vec![self.rivals.swap_remove(index)], found),
            // The one that has found least makes room.
            Err(Unknown::Memory) => {
                let found = |&index: &usize| self.rivals[index].diagram.progress();
                let last = (0..self.rivals.len()).min_by(|a, b| found(a).total_cmp(&found(b)));
                self.rivals.remove(last.unwrap_or(index));
            }
            Err(Unknown::Overflow) => {
                (self.rivals, self.untried, self.lack) = (Vec::new(), &[], Unknown::Overflow)
            }
            Err(why) => return Err(why),
        }
        Ok(())
    }
}
