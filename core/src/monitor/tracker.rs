//! Following a net's marking as its transitions fire, and looking one firing ahead.

use core::fmt;

use super::Monitor;
use super::record::{Arc, ArcRecord, Place};
use crate::{PlaceId, PropertyId, TransitionId};

/// Why a tracker cannot start from a marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MarkingError {
    /// The net has more places than the tracker's `N`.
    TooManyPlaces,
    /// The marking does not have one count for each place.
    WrongLength,
    /// This place holds more tokens than its capacity.
    AboveCapacity(PlaceId),
}

impl fmt::Display for MarkingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyPlaces => f.write_str("the net has more places than the tracker"),
            Self::WrongLength => f.write_str("the marking does not have one count for each place"),
            Self::AboveCapacity(place) => {
                write!(f, "place {} is above its capacity", place.index())
            }
        }
    }
}

impl core::error::Error for MarkingError {}

/// Why a transition did not fire. The marking is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FireError {
    /// The net has no such transition.
    ForeignId,
    /// This place blocks the transition: by too few tokens, an inhibitor arc or its capacity.
    NotEnabled(PlaceId),
    /// This place would hold more than `u32::MAX` tokens.
    Overflow(PlaceId),
    /// After the firing this property would be false or unknown.
    Unsafe(PropertyId),
}

impl fmt::Display for FireError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ForeignId => f.write_str("the net has no such transition"),
            Self::NotEnabled(place) => write!(f, "place {} blocks the transition", place.index()),
            Self::Overflow(place) => write!(f, "place {} would overflow", place.index()),
            Self::Unsafe(property) => write!(f, "property {} might not hold", property.index()),
        }
    }
}

impl core::error::Error for FireError {}

/// The current marking of a net with at most `N` places.
#[derive(Clone)]
pub struct Tracker<'a, const N: usize> {
    monitor: Monitor<'a>,
    counts: [u32; N],
}

impl<'a, const N: usize> Tracker<'a, N> {
    /// Starts from the net's initial marking.
    pub const fn new(monitor: &Monitor<'a>) -> Result<Self, MarkingError> {
        if monitor.places.len() > N {
            return Err(MarkingError::TooManyPlaces);
        }
        let (mut counts, mut index) = ([0; N], 0);
        while index < N && index < monitor.places.len() {
            counts[index] = Place(&monitor.places[index]).initial();
            index += 1;
        }
        Ok(Self { monitor: *monitor, counts })
    }

    /// Starts from a given marking: one that was saved, or that of the tracker before an update.
    pub fn with_marking(monitor: &Monitor<'a>, marking: &[u32]) -> Result<Self, MarkingError> {
        let mut tracker = Self::new(monitor)?;
        if marking.len() != monitor.places.len() {
            return Err(MarkingError::WrongLength);
        }
        let places = monitor.places().zip(monitor.places);
        for (((id, place), &tokens), count) in places.zip(marking).zip(&mut tracker.counts) {
            if tokens > Place(place).capacity() {
                return Err(MarkingError::AboveCapacity(id));
            }
            *count = tokens;
        }
        Ok(tracker)
    }

    /// The tokens in each place.
    pub fn marking(&self) -> &[u32] {
        self.counts.get(..self.monitor.places.len()).unwrap_or_default()
    }

    /// Whether a property holds now; `None` is unknown.
    pub fn verdict(&self, property: PropertyId) -> Option<bool> {
        self.monitor.verdict(property, self.marking())
    }

    /// Follows a transition.
    pub fn fire(&mut self, transition: TransitionId) -> Result<(), FireError> {
        for arc in firing(&self.monitor, transition, &self.counts)?.iter().map(Arc) {
            if let Some(count) = self.counts.get_mut(arc.place()) {
                *count = arc.after(*count).unwrap_or(*count);
            }
        }
        Ok(())
    }

    /// Follows a transition only if the property would still hold after it.
    pub fn fire_if_safe(
        &mut self,
        transition: TransitionId,
        property: PropertyId,
    ) -> Result<(), FireError> {
        match self.shield(property).verdict_after(transition)? {
            Some(true) => self.fire(transition),
            _ => Err(FireError::Unsafe(property)),
        }
    }

    /// Looks one firing ahead of the current marking, for one property.
    pub fn shield(&self, property: PropertyId) -> Shield<'_> {
        Shield { monitor: &self.monitor, marking: self.marking(), property }
    }
}

impl<const N: usize> fmt::Debug for Tracker<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tracker").field(&self.marking()).finish()
    }
}

/// The arcs of a transition, if it can fire.
fn firing<'a>(
    monitor: &Monitor<'a>,
    transition: TransitionId,
    marking: &[u32],
) -> Result<&'a [ArcRecord], FireError> {
    let arcs = monitor.arcs(transition).ok_or(FireError::ForeignId)?;
    // A transition that is not enabled says so, even if an earlier place would overflow.
    let mut outcome = Ok(arcs);
    for arc in arcs.iter().map(Arc) {
        let place = PlaceId::new(arc.place() as u32);
        let tokens = marking.get(arc.place()).filter(|&&tokens| arc.allows(tokens));
        if arc.after(*tokens.ok_or(FireError::NotEnabled(place))?).is_none() {
            outcome = outcome.and(Err(FireError::Overflow(place)));
        }
    }
    outcome
}

/// Says which transitions keep a property true. It comes from [`Tracker::shield`].
#[derive(Clone, Copy, Debug)]
pub struct Shield<'a> {
    monitor: &'a Monitor<'a>,
    pub(crate) marking: &'a [u32],
    pub(crate) property: PropertyId,
}

impl<'a> Shield<'a> {
    /// Whether the property would hold after a transition; `None` is unknown.
    pub fn verdict_after(&self, transition: TransitionId) -> Result<Option<bool>, FireError> {
        let arcs = firing(self.monitor, transition, self.marking)?;
        // The next marking is never written out, so the stack does not grow with the net.
        Ok(self.monitor.walk(self.property, |place| {
            let tokens = *self.marking.get(place)?;
            let arc = arcs.iter().map(Arc).find(|arc| arc.place() == place);
            arc.map_or(Some(tokens), |arc| arc.after(tokens))
        }))
    }

    /// Whether a transition can fire, and the property is known to hold after it.
    pub fn is_safe(&self, transition: TransitionId) -> bool {
        self.verdict_after(transition) == Ok(Some(true))
    }

    /// The transitions that are safe now, in order.
    pub fn safe_transitions(&self) -> impl Iterator<Item = TransitionId> + Clone + use<'a> {
        let shield = *self;
        self.monitor.transitions().filter(move |&transition| shield.is_safe(transition))
    }
}
