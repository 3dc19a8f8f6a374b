//! The arcs of one transition: whether they let it fire, and moving their tokens.

use core::fmt;

use super::record::{Arc, ArcRecord, Choice, NO_GUARD, number};
use super::walk::{Counts, rarely};
use super::{Monitor, Tokens};
use crate::id::{PlaceId, PropertyId, TransitionId};

/// Why a transition did not fire. The marking is as it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FireError {
    /// The net has no such transition.
    ForeignId,
    /// This place blocks the transition: by too few tokens, an inhibitor arc, its capacity, or
    /// because a transition of higher priority can fire.
    NotEnabled(PlaceId),
    /// This place would hold more tokens than the tracker's integer can count.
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

impl<'a> Monitor<'a> {
    /// The arcs of a transition, unless the monitor has choices or is dense.
    #[inline(always)]
    pub(super) fn plain_arcs(&self, transition: TransitionId) -> Option<&'a [ArcRecord]> {
        let end = |index: usize| self.ends.get(index).map(|&end| u32::from_le_bytes(end) as usize);
        let Some(so_far) = end(transition.index()).and_then(|end| self.arcs.get(..end)) else {
            rarely();
            return None;
        };
        so_far.get(end(transition.index().wrapping_sub(1)).unwrap_or(0)..)
    }

    /// The arcs that apply in a marking, in any monitor. A step comes here only if
    /// [`Self::plain_arcs`] finds none, so a plain monitor loses no time.
    #[inline(never)]
    pub(super) fn any_arcs(
        &self,
        transition: TransitionId,
        marking: &[impl Tokens],
    ) -> Result<Stretch<'_>, FireError> {
        let index = transition.index();
        if index >= self.transitions.into() {
            return Err(FireError::ForeignId);
        }
        if !self.has_choices {
            let start = index.checked_sub(1).map_or(0, |before| self.end(before));
            return Ok(Stretch { monitor: self, start, end: self.end(index) });
        }
        let mut next = index;
        loop {
            let Choice { place, threshold, targets: [below, above] } = self.choice(next);
            if place == Choice::ARCS {
                return Ok(Stretch { monitor: self, start: below as usize, end: above as usize });
            }
            next = match if marking.tokens(place) >= Some(threshold) { above } else { below } {
                Choice::BLOCKED => return Err(FireError::NotEnabled(PlaceId::new(place as u32))),
                next => next as usize,
            };
        }
    }

    /// Where the guard starts, if there is one. For a transition that the net lacks it may be
    /// another's.
    #[inline(always)]
    pub(super) fn guard(&self, property: PropertyId, transition: TransitionId) -> Option<usize> {
        self.roots.get(property.index())?;
        // Both factors fit in 16 bits, so the product fits in 32.
        let row = property.index() as u32 * u32::from(self.transitions);
        let position = usize::try_from(row.wrapping_add(transition.index() as u32)).ok()?;
        self.guards.get(position).map(number).filter(|&start| start != NO_GUARD)
    }
}

/// The arcs of a transition, one for each of its places.
pub(super) trait Arcs: Copy {
    fn each(self) -> impl Iterator<Item = Arc>;

    /// Why the transition cannot fire, if it cannot.
    #[inline(always)]
    fn obstacle<T: Tokens>(self, marking: &[T]) -> Option<FireError> {
        self.obstacle_or(marking, None)
    }

    /// That, or `otherwise`. As one function it spares a refusal some instructions.
    #[inline(always)]
    fn obstacle_or<T: Tokens, R: From<FireError>>(self, marking: &[T], otherwise: R) -> R {
        for arc in self.each() {
            let Some(tokens) = marking.tokens(arc.place).filter(|&tokens| arc.allows(tokens))
            else {
                rarely();
                return FireError::NotEnabled(arc.id()).into();
            };
            if arc.after::<T>(tokens).is_none() {
                return self.overflow(arc.id(), marking).into();
            }
        }
        otherwise
    }

    /// Fires in one pass over the arcs. After an error the marking is as it was.
    #[inline(always)]
    fn fire(self, marking: &mut [impl Tokens]) -> Result<(), FireError> {
        for arc in self.each() {
            let tokens = marking.get_mut(arc.place).filter(|tokens| arc.allows((**tokens).into()));
            let Some(tokens) = tokens else {
                self.undo_before(arc.place, marking);
                return Err(FireError::NotEnabled(arc.id()));
            };
            let Some(after) = arc.after((*tokens).into()) else {
                self.undo_before(arc.place, marking);
                return Err(self.overflow(arc.id(), marking));
            };
            *tokens = after;
        }
        Ok(())
    }

    /// Takes back a firing that stopped at the arc of a place.
    #[cold]
    #[inline(never)]
    fn undo_before(self, place: usize, marking: &mut [impl Tokens]) {
        let moved = self.each().take_while(|arc| arc.place != place);
        moved.for_each(|arc| arc.undo(marking));
    }

    /// A transition that is not enabled says so, even though an earlier place would overflow.
    #[cold]
    #[inline(never)]
    fn overflow(self, place: PlaceId, marking: &[impl Tokens]) -> FireError {
        let blocks =
            |arc: &Arc| !marking.tokens(arc.place).is_some_and(|tokens| arc.allows(tokens));
        let blocking = self.each().find(blocks);
        blocking.map_or(FireError::Overflow(place), |arc| FireError::NotEnabled(arc.id()))
    }

    /// Takes back a firing.
    #[inline(always)]
    fn undo(self, marking: &mut [impl Tokens]) {
        self.each().for_each(|arc| arc.undo(marking));
    }
}

impl Arcs for &[ArcRecord] {
    #[inline(always)]
    fn each(self) -> impl Iterator<Item = Arc> {
        self.iter().map(Arc::of)
    }
}

/// Some of a monitor's arcs, in either form.
#[derive(Clone, Copy)]
pub(super) struct Stretch<'a> {
    monitor: &'a Monitor<'a>,
    start: usize,
    end: usize,
}

impl Arcs for Stretch<'_> {
    #[inline(always)]
    fn each(self) -> impl Iterator<Item = Arc> {
        (self.start..self.end).map(move |index| self.monitor.arc(index))
    }
}

/// The marking after a firing that has no [obstacle](Arcs::obstacle). It is never written out, so the stack
/// does not grow with the net.
#[derive(Clone, Copy)]
pub(super) struct After<'a, A, T> {
    pub(super) arcs: A,
    pub(super) before: &'a [T],
}

impl<A: Arcs, T: Tokens> Counts for After<'_, A, T> {
    fn tokens(self, place: usize) -> Option<u32> {
        let tokens = self.before.tokens(place)?;
        let arc = self.arcs.each().find(|arc| arc.place == place);
        arc.map_or(Some(tokens), |arc| arc.after(tokens))
    }
}
