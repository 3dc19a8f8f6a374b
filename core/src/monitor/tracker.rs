//! Following a net's marking as its transitions fire, and looking one firing ahead.

use core::fmt;

use super::Monitor;
use super::firing::FireError;
use super::record::{Place, verdict};
use crate::id::{PlaceId, PropertyId, TransitionId};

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
    /// This place holds more tokens than in any marking of the monitor's scope.
    AboveBound(PlaceId),
    /// The marking breaks an invariant that holds all over the monitor's scope.
    BreaksInvariant,
}

impl fmt::Display for MarkingError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyPlaces => f.write_str("the net has more places than the tracker"),
            Self::WrongLength => f.write_str("the marking does not have one count for each place"),
            Self::AboveCapacity(place) => {
                write!(f, "place {} is above its capacity", place.index())
            }
            Self::AboveBound(place) => {
                write!(f, "place {} holds more than the family can put there", place.index())
            }
            Self::BreaksInvariant => f.write_str("the marking breaks an invariant of the family"),
        }
    }
}

impl core::error::Error for MarkingError {}

/// The current marking of a net with at most `N` places, any bits of the past counted in.
///
/// Tasks and interrupts that share one put it in a `critical_section::Mutex<RefCell<_>>`, and
/// start the action that a step allows before they leave the critical section.
#[derive(Clone)]
// With the counts first, one register points at both them and the tracker.
#[repr(C)]
pub struct Tracker<'a, const N: usize> {
    counts: [u32; N],
    monitor: Monitor<'a>,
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
    ///
    /// If the monitor has [bits](Monitor::bits), this takes a whole [state](Self::state).
    ///
    /// With a [scope](Monitor::is_scoped), the marking must keep the family's bounds and
    /// invariants. That catches damage, but does not prove that the marking can be reached.
    pub fn with_marking(monitor: &Monitor<'a>, marking: &[u32]) -> Result<Self, MarkingError> {
        let mut tracker = Self::new(monitor)?;
        if marking.len() != monitor.places.len() {
            return Err(MarkingError::WrongLength);
        }
        let weighted = |marking: &[u32]| {
            monitor.weights.iter().zip(marking).fold(0i64, |sum, (&weight, &tokens)| {
                sum.wrapping_add(i64::from(i32::from_le_bytes(weight)) * i64::from(tokens))
            })
        };
        let at_start = weighted(&tracker.counts);
        let places = (0..).map(PlaceId::new).zip(monitor.places);
        for (((id, place), &tokens), count) in places.zip(marking).zip(&mut tracker.counts) {
            if tokens > Place(place).most() {
                return Err(if monitor.is_scoped() {
                    MarkingError::AboveBound(id)
                } else {
                    MarkingError::AboveCapacity(id)
                });
            }
            *count = tokens;
        }
        if weighted(marking) == at_start { Ok(tracker) } else { Err(MarkingError::BreaksInvariant) }
    }

    /// Starts a run with no past from another marking of the family. Without [bits](Monitor::bits)
    /// that is [`with_marking`](Self::with_marking).
    pub fn starting_at(monitor: &Monitor<'a>, marking: &[u32]) -> Result<Self, MarkingError> {
        let mut tracker = Self::new(monitor)?;
        if marking.len() != monitor.marking_length() {
            return Err(MarkingError::WrongLength);
        }
        tracker.counts.iter_mut().zip(marking).for_each(|(count, &tokens)| *count = tokens);
        Self::with_marking(monitor, tracker.state())
    }

    /// The tokens in each place.
    pub fn marking(&self) -> &[u32] {
        self.counts.get(..self.monitor.marking_length()).unwrap_or_default()
    }

    /// The marking, and then any [bits](Monitor::bits) of the past: what to save.
    pub fn state(&self) -> &[u32] {
        self.counts.get(..self.monitor.places.len()).unwrap_or_default()
    }

    /// Whether a property holds now; `None` is unknown.
    pub fn verdict(&self, property: PropertyId) -> Option<bool> {
        self.monitor.verdict(property, self.state())
    }

    /// Follows a transition.
    pub fn fire(&mut self, transition: TransitionId) -> Result<(), FireError> {
        match self.monitor.arcs(transition) {
            Ok(arcs) => arcs.fire(&mut self.counts),
            Err(_) => self.choose_and_fire(transition, None),
        }
    }

    /// Fires by way of the choices. That is taken back unless the property, if any, then holds.
    #[cold]
    #[inline(never)]
    fn choose_and_fire(
        &mut self,
        transition: TransitionId,
        property: Option<PropertyId>,
    ) -> Result<(), FireError> {
        let arcs = self.monitor.chosen_arcs(transition, &self.counts)?;
        arcs.fire(&mut self.counts)?;
        // Another call of `verdict` would keep it from being inlined where firmware asks.
        let fails = |&property: &_| self.monitor.any_verdict(property, self.state()) != Some(true);
        let Some(property) = property.filter(fails) else { return Ok(()) };
        arcs.undo(&mut self.counts);
        Err(FireError::Unsafe(property))
    }

    /// Follows a transition only if the property would still hold after it.
    pub fn fire_if_safe(
        &mut self,
        transition: TransitionId,
        property: PropertyId,
    ) -> Result<(), FireError> {
        // As functions of their own, the two ways each have enough registers.
        match self.monitor.guard(property, transition) {
            Some(guard) => self.ask_and_fire(transition, property, guard),
            None => self.fire_and_ask(transition, property),
        }
    }

    #[inline(never)]
    fn ask_and_fire(
        &mut self,
        transition: TransitionId,
        property: PropertyId,
        guard: usize,
    ) -> Result<(), FireError> {
        let Self { monitor, counts } = self;
        let is_safe = verdict(monitor.walk(guard, &*counts)) == Some(true);
        let arcs = monitor.arcs(transition)?;
        if is_safe {
            arcs.fire(counts)
        } else {
            arcs.check(counts).and(Err(FireError::Unsafe(property)))
        }
    }

    #[inline(never)]
    fn fire_and_ask(
        &mut self,
        transition: TransitionId,
        property: PropertyId,
    ) -> Result<(), FireError> {
        let Ok(arcs) = self.monitor.arcs(transition) else {
            return self.choose_and_fire(transition, Some(property));
        };
        let Self { monitor, counts } = self;
        arcs.fire(counts)?;
        if verdict(monitor.walk(monitor.root(property), &*counts)) == Some(true) {
            return Ok(());
        }
        arcs.undo(counts);
        Err(FireError::Unsafe(property))
    }

    /// Looks one firing ahead of the current marking, for one property.
    pub fn shield(&self, property: PropertyId) -> Shield<'_> {
        Shield { monitor: &self.monitor, marking: self.state(), property }
    }
}

impl<const N: usize> fmt::Debug for Tracker<'_, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tracker").field(&self.marking()).finish()
    }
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
        let Self { monitor, marking, property } = *self;
        let arcs =
            monitor.arcs(transition).or_else(|_| monitor.chosen_arcs(transition, marking))?;
        arcs.check(marking)?;
        Ok(verdict(match monitor.guard(property, transition) {
            Some(guard) => monitor.walk(guard, marking),
            None => monitor.walk(monitor.root(property), arcs.after(marking)),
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
