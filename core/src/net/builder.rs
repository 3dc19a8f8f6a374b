//! Building a net, and what can be wrong with one.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use super::{Arc, Net, Place, Transition, TransitionKind};
use crate::id::{PlaceId, TransitionId};

/// Why a net cannot be built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NetError {
    /// An id does not come from this builder.
    ForeignId,
    /// A place starts with more tokens than its capacity.
    AboveCapacity(PlaceId),
    /// The arcs between a place and a transition add up to more than `u32::MAX`.
    WeightOverflow(PlaceId, TransitionId),
}

impl fmt::Display for NetError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ForeignId => f.write_str("a place or transition is not part of this net"),
            Self::AboveCapacity(place) => {
                write!(f, "place {} starts above its capacity", place.index())
            }
            Self::WeightOverflow(place, transition) => write!(
                f,
                "the arcs between place {} and transition {} weigh more than 4294967295",
                place.index(),
                transition.index()
            ),
        }
    }
}

impl core::error::Error for NetError {}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Takes,
    Gives,
    Reads,
    Inhibits,
}

/// A net under construction. See [`Net`] for an example.
#[derive(Clone, Debug, Default)]
pub struct NetBuilder {
    places: Vec<Place>,
    initial: Vec<u32>,
    transitions: Vec<Transition>,
    arcs: Vec<(TransitionId, PlaceId, Kind, u32)>,
    units: Vec<Vec<PlaceId>>,
    foreign_id: bool,
}

impl NetBuilder {
    /// `order` holds each place of `net` once.
    pub(super) fn from_net(net: &Net, order: &[PlaceId]) -> Self {
        let mut renumbered = order.to_vec();
        net.places().zip(order).for_each(|(new, old)| renumbered[old.index()] = new);
        let new = |place: &PlaceId| renumbered[place.index()];
        let mut builder = Self {
            places: order.iter().map(|place| net.places[place.index()].clone()).collect(),
            initial: order.iter().map(|place| net.initial[place.index()]).collect(),
            units: net.units().map(|unit| unit.iter().map(new).collect()).collect(),
            ..Self::default()
        };
        for transition in net.transitions() {
            let image = |arc: Arc| Arc { place: new(&arc.place), ..arc };
            builder.copy(net.transition_name(transition), net, transition, image);
            // A user's copy is a net in its own right.
            let copy = &mut builder.transitions[transition.index()];
            copy.origin = transition;
            copy.is_alternative = net.transitions[transition.index()].is_alternative;
        }
        builder
    }

    /// Adds a transition that is like one of `net` in all but its name, with the `image` of each
    /// arc. Every changed copy of a net is made so, and none can lose what kind a transition is.
    pub(crate) fn copy(
        &mut self,
        name: &str,
        net: &Net,
        transition: TransitionId,
        image: impl FnMut(Arc) -> Arc,
    ) -> TransitionBuilder<'_> {
        let original = &net.transitions[transition.index()];
        let (name, arcs) = (name.into(), Vec::new());
        self.transitions.push(Transition { name, arcs, is_alternative: false, ..*original });
        let mut copy = self.arcs(TransitionId::new(self.transitions.len() as u32 - 1));
        for arc in original.arcs.iter().copied().map(image) {
            let Arc { place, takes, gives, inhibitor, blocked_from: _ } = arc;
            copy = copy.takes(place, takes).gives(place, gives);
            if let Some(weight) = inhibitor {
                copy = copy.inhibited_by(place, weight);
            }
        }
        copy
    }

    /// Adds an empty place without a name.
    pub(crate) fn blank_place(&mut self, capacity: Option<u32>) -> PlaceId {
        self.places.push(Place { name: String::new(), capacity });
        self.initial.push(0);
        PlaceId::new(self.places.len() as u32 - 1)
    }

    /// Adds an unbounded place with its initial tokens.
    pub fn place(&mut self, name: impl Into<String>, tokens: u32) -> PlaceId {
        self.places.push(Place { name: name.into(), capacity: None });
        self.initial.push(tokens);
        PlaceId::new(self.places.len() as u32 - 1)
    }

    /// Sets the most tokens that a place may hold.
    pub fn capacity(&mut self, place: PlaceId, capacity: u32) -> &mut Self {
        match self.places.get_mut(place.index()) {
            Some(place) => place.capacity = Some(capacity),
            None => self.foreign_id = true,
        }
        self
    }

    /// Replaces the initial tokens of a place.
    pub fn tokens(&mut self, place: PlaceId, tokens: u32) -> &mut Self {
        match self.initial.get_mut(place.index()) {
            Some(count) => *count = tokens,
            None => self.foreign_id = true,
        }
        self
    }

    /// Says that some places are the states of one sequential process, as a unit of a NUPN file
    /// does. It is a hint that may speed the work up, and no answer depends on it.
    pub fn unit(&mut self, places: impl IntoIterator<Item = PlaceId>) -> &mut Self {
        self.units.push(places.into_iter().collect());
        self
    }

    /// Adds a transition, ready for its arcs.
    pub fn transition(&mut self, name: impl Into<String>) -> TransitionBuilder<'_> {
        let origin = TransitionId::new(self.transitions.len() as u32);
        self.transitions.push(Transition::new(name.into(), origin));
        self.arcs(TransitionId::new(self.transitions.len() as u32 - 1))
    }

    /// Goes on adding arcs to an earlier transition.
    pub fn arcs(&mut self, transition: TransitionId) -> TransitionBuilder<'_> {
        TransitionBuilder { net: self, transition }
    }

    /// Checks the net and finishes it.
    pub fn build(self) -> Result<Net, NetError> {
        let Self { mut places, mut initial, mut transitions, mut arcs, units, foreign_id } = self;
        let foreign = |&(t, p, ..): &(TransitionId, PlaceId, Kind, u32)| {
            t.index() >= transitions.len() || p.index() >= places.len()
        };
        let foreign_unit = units.iter().flatten().any(|place| place.index() >= places.len());
        if foreign_id || foreign_unit || arcs.iter().any(foreign) {
            return Err(NetError::ForeignId);
        }
        let above = |(place, &tokens): (&Place, &u32)| place.capacity.is_some_and(|c| tokens > c);
        if let Some(index) = places.iter().zip(&initial).position(above) {
            return Err(NetError::AboveCapacity(PlaceId::new(index as u32)));
        }
        // One number is quicker to compare than a pair.
        arcs.sort_unstable_by_key(|&(t, p, ..)| (t.index() as u64) << 32 | p.index() as u64);
        for own in arcs.chunk_by(|a, b| a.0 == b.0) {
            transitions[own[0].0.index()].arcs.reserve_exact(own.len());
        }
        for parallel in arcs.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (transition, place, ..) = parallel[0];
            let parts = parallel.iter().map(|&(.., kind, weight)| (kind, weight));
            let arc = combine(place, places[place.index()].capacity, parts)
                .ok_or(NetError::WeightOverflow(place, transition))?;
            if arc.takes > 0 || arc.gives > 0 || arc.inhibitor.is_some() {
                transitions[transition.index()].arcs.push(arc);
            }
        }
        // A microcontroller has no bytes to spare.
        transitions.iter_mut().for_each(|transition| transition.arcs.shrink_to_fit());
        transitions.shrink_to_fit();
        places.shrink_to_fit();
        initial.shrink_to_fit();
        Ok(Net { places, transitions, initial, units, history: None })
    }
}

/// The one arc that does what all of `parts` do.
fn combine(
    place: PlaceId,
    capacity: Option<u32>,
    parts: impl Iterator<Item = (Kind, u32)>,
) -> Option<Arc> {
    let (mut takes, mut gives, mut reads, mut inhibitor) = (0u32, 0u32, 0, None::<u32>);
    for (kind, weight) in parts {
        match kind {
            Kind::Takes => takes = takes.checked_add(weight)?,
            Kind::Gives => gives = gives.checked_add(weight)?,
            Kind::Reads => reads = weight.max(reads),
            Kind::Inhibits => inhibitor = Some(inhibitor.map_or(weight, |w| w.min(weight))),
        }
    }
    let borrowed = reads.saturating_sub(takes);
    let (takes, gives) = (takes + borrowed, gives.checked_add(borrowed)?);
    let full = capacity
        .filter(|_| gives > takes)
        .map(|capacity| (u64::from(capacity) + 1).saturating_sub(u64::from(gives - takes)));
    let blocked_from = full.into_iter().chain(inhibitor.map(u64::from)).min();
    Some(Arc { place, takes, gives, inhibitor, blocked_from })
}

/// Adds arcs to one transition. Parallel ordinary arcs add up; of several read arcs the greatest
/// counts, and of several inhibitor arcs the least.
#[derive(Debug)]
pub struct TransitionBuilder<'a> {
    net: &'a mut NetBuilder,
    transition: TransitionId,
}

impl TransitionBuilder<'_> {
    fn arc(self, place: PlaceId, kind: Kind, weight: u32) -> Self {
        self.net.arcs.push((self.transition, place, kind, weight));
        self
    }

    /// The transition takes tokens from a place.
    pub fn takes(self, place: PlaceId, weight: u32) -> Self {
        self.arc(place, Kind::Takes, weight)
    }

    /// The transition gives tokens to a place.
    pub fn gives(self, place: PlaceId, weight: u32) -> Self {
        self.arc(place, Kind::Gives, weight)
    }

    /// The transition needs tokens in a place, and leaves them there.
    pub fn reads(self, place: PlaceId, weight: u32) -> Self {
        self.arc(place, Kind::Reads, weight)
    }

    /// The transition is blocked while a place holds `weight` tokens or more.
    pub fn inhibited_by(self, place: PlaceId, weight: u32) -> Self {
        self.arc(place, Kind::Inhibits, weight)
    }

    /// No shield can refuse the transition: it is an interrupt, a fault or the environment's move.
    /// Only [`Formula::controllable`](crate::Formula::controllable) and monitors look at that.
    pub fn uncontrollable(self) -> Self {
        self.kind(TransitionKind::Uncontrollable)
    }

    /// Replaces the transition's kind.
    pub fn kind(self, kind: TransitionKind) -> Self {
        self.change(|transition| transition.kind = kind)
    }

    /// A monitor's shield allows the transition wherever its property is not known to hold, so that
    /// a device can find its way back after a fault. No formula looks at that.
    pub fn recovery(self) -> Self {
        self.change(|transition| transition.is_recovery = true)
    }

    /// The transition and the one before it are cases of one step, as the counts that a reset may
    /// find are. No two such *alternatives* may be enabled together. A monitor offers them as one
    /// transition, and numbers only the [first of each row](Net::instances).
    pub fn alternative(self) -> Self {
        self.change(|transition| transition.is_alternative = true)
    }

    fn change(self, change: impl FnOnce(&mut Transition)) -> Self {
        match self.net.transitions.get_mut(self.transition.index()) {
            Some(transition) => change(transition),
            None => self.net.foreign_id = true,
        }
        self
    }

    /// The transition's id.
    pub fn id(self) -> TransitionId {
        self.transition
    }
}
