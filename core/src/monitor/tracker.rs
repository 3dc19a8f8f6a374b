//! Following a net's marking as its transitions fire.

use core::fmt;

use super::firing::{Arcs, FireError};
use super::record::verdict;
use super::{Monitor, Shield, Tokens};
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
    /// This place starts with more tokens than the tracker's integer can count.
    TooManyTokens(PlaceId),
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
            Self::TooManyTokens(place) => {
                write!(f, "place {} starts with more than the tracker can count", place.index())
            }
        }
    }
}

impl core::error::Error for MarkingError {}

/// The current marking of a net with at most `N` places, any bits of the past counted in.
///
/// It counts in `u32`, or to save RAM in `u8` or `u16`. A step that would pass the integer is an
/// [`Overflow`](FireError::Overflow).
///
/// Tasks and interrupts that share one put it in a `critical_section::Mutex<RefCell<_>>`, and
/// start the action that a step allows before they leave the critical section.
#[derive(Clone)]
// With the counts first, one register points at both them and the tracker.
#[repr(C)]
pub struct Tracker<'a, const N: usize, T = u32> {
    counts: [T; N],
    monitor: Monitor<'a>,
}

/// A `const fn` cannot be generic over the integers. And if the three had one name, a call would have
/// to spell out the tracker's type.
macro_rules! constructor {
    ($(#[$about:meta])* $name:ident, $integer:ty) => {
        impl<'a, const N: usize> Tracker<'a, N, $integer> {
            $(#[$about])*
            pub const fn $name(monitor: &Monitor<'a>) -> Result<Self, MarkingError> {
                if monitor.state_length as usize > N {
                    return Err(MarkingError::TooManyPlaces);
                }
                let (mut counts, mut index) = ([0; N], 0);
                while index < N && index < monitor.state_length as usize {
                    let tokens = monitor.place(index).initial;
                    counts[index] = tokens as $integer;
                    if counts[index] as u32 != tokens {
                        return Err(MarkingError::TooManyTokens(PlaceId::new(index as u32)));
                    }
                    index += 1;
                }
                Ok(Self { monitor: *monitor, counts })
            }
        }
    };
}

constructor! {
    /// Starts from the net's initial marking.
    new, u32
}
constructor! {
    /// As [`new`](Tracker::new), with two bytes for each place.
    new_u16, u16
}
constructor! {
    /// As [`new`](Tracker::new), with a byte for each place.
    new_u8, u8
}

impl<'a, const N: usize, T: Tokens> Tracker<'a, N, T> {
    /// Starts from a given marking: one that was saved, or that of the tracker before an update.
    ///
    /// If the monitor has [bits](Monitor::bits), this takes a whole [state](Self::state).
    ///
    /// With a [scope](Monitor::is_scoped), the marking must keep the family's bounds and
    /// invariants. That catches damage, but does not prove that the marking can be reached.
    pub fn with_marking(monitor: &Monitor<'a>, marking: &[T]) -> Result<Self, MarkingError> {
        Self::checked(monitor, marking, monitor.state_length.into())
    }

    /// Starts a run with no past from another marking of the family. Without [bits](Monitor::bits)
    /// that is [`with_marking`](Self::with_marking).
    pub fn starting_at(monitor: &Monitor<'a>, marking: &[T]) -> Result<Self, MarkingError> {
        Self::checked(monitor, marking, monitor.marking_length())
    }

    /// `marking` must be so long. The bits after it start empty.
    fn checked(monitor: &Monitor<'a>, marking: &[T], length: usize) -> Result<Self, MarkingError> {
        if usize::from(monitor.state_length) > N {
            return Err(MarkingError::TooManyPlaces);
        }
        if marking.len() != length {
            return Err(MarkingError::WrongLength);
        }
        let (mut counts, mut drift) = ([T::default(); N], 0i64);
        for (index, (&tokens, count)) in marking.iter().zip(&mut counts).enumerate() {
            let (place, id) = (monitor.place(index), PlaceId::new(index as u32));
            if tokens.into() > place.most {
                return Err(if monitor.is_scoped() {
                    MarkingError::AboveBound(id)
                } else {
                    MarkingError::AboveCapacity(id)
                });
            }
            let weight = monitor.weights.get(index).map_or(0, |&weight| i32::from_le_bytes(weight));
            let change = i64::from(tokens.into()) - i64::from(place.initial);
            drift = drift.wrapping_add(change.wrapping_mul(weight.into()));
            *count = tokens;
        }
        if drift == 0 {
            Ok(Self { monitor: *monitor, counts })
        } else {
            Err(MarkingError::BreaksInvariant)
        }
    }

    /// The tokens in each place.
    pub fn marking(&self) -> &[T] {
        self.counts.get(..self.monitor.marking_length()).unwrap_or_default()
    }

    /// The marking, and then any [bits](Monitor::bits) of the past: what to save.
    pub fn state(&self) -> &[T] {
        self.counts.get(..self.monitor.state_length.into()).unwrap_or_default()
    }

    /// Whether a property holds now; `None` is unknown.
    pub fn verdict(&self, property: PropertyId) -> Option<bool> {
        self.monitor.verdict_in(property, self.state())
    }

    /// The step to take before the clock's next, if that would make the property false.
    ///
    /// It is forcible and safe, and comes closer to a marking in which the clock may tick. Ask again
    /// after every step, an interrupt's too. Where the property is not known to hold, nothing is due.
    pub fn due(&self, property: PropertyId) -> Option<TransitionId> {
        self.shield(property).due()
    }

    /// Follows a transition.
    pub fn fire(&mut self, transition: TransitionId) -> Result<(), FireError> {
        match self.monitor.plain_arcs(transition) {
            Some(arcs) => arcs.fire(&mut self.counts),
            None => self.any_step(transition, None),
        }
    }

    /// Follows a transition only if the property would still hold after it. Where the property is
    /// not known to hold now, it also follows a step of recovery.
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
        if verdict(monitor.walk(guard, &*counts)) != Some(true) {
            return match monitor.plain_arcs(transition) {
                Some(arcs) if monitor.recovery.is_empty() => {
                    Err(arcs.obstacle_or(counts, FireError::Unsafe(property)))
                }
                _ => self.any_refusal(transition, property),
            };
        }
        match monitor.plain_arcs(transition) {
            Some(arcs) => arcs.fire(counts),
            None => self.any_step(transition, None),
        }
    }

    /// A step that its guard refuses, in any monitor.
    #[cold]
    #[inline(never)]
    fn any_refusal(
        &mut self,
        transition: TransitionId,
        property: PropertyId,
    ) -> Result<(), FireError> {
        if self.shield(property).recovers(transition) {
            return self.any_step(transition, None);
        }
        let arcs = self.monitor.any_arcs(transition, &self.counts)?;
        Err(arcs.obstacle_or(&self.counts, FireError::Unsafe(property)))
    }

    #[inline(never)]
    fn fire_and_ask(
        &mut self,
        transition: TransitionId,
        property: PropertyId,
    ) -> Result<(), FireError> {
        let Self { monitor, counts } = self;
        let Some(arcs) = monitor.plain_arcs(transition).filter(|_| monitor.recovery.is_empty())
        else {
            return self.any_step(transition, Some(property));
        };
        arcs.fire(counts)?;
        if verdict(monitor.walk(monitor.root(property), &*counts)) == Some(true) {
            return Ok(());
        }
        arcs.undo(counts);
        Err(FireError::Unsafe(property))
    }

    /// A step of any monitor: with choices, in the dense form, or with recovery. It is taken back
    /// unless the property, if any, then holds.
    #[cold]
    #[inline(never)]
    fn any_step(
        &mut self,
        transition: TransitionId,
        property: Option<PropertyId>,
    ) -> Result<(), FireError> {
        let property = property.filter(|&property| !self.shield(property).recovers(transition));
        let arcs = self.monitor.any_arcs(transition, &self.counts)?;
        arcs.fire(&mut self.counts)?;
        let after =
            |property| verdict(self.monitor.walk(self.monitor.root(property), &self.counts));
        let Some(property) = property.filter(|&property| after(property) != Some(true)) else {
            return Ok(());
        };
        arcs.undo(&mut self.counts);
        Err(FireError::Unsafe(property))
    }

    /// Looks one firing ahead of the current marking, for one property.
    pub fn shield(&self, property: PropertyId) -> Shield<'_, T> {
        Shield { monitor: &self.monitor, marking: self.state(), property }
    }
}

impl<const N: usize, T: Tokens> fmt::Debug for Tracker<'_, N, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tracker").field(&self.marking()).finish()
    }
}
