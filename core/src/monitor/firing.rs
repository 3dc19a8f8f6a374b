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

/// The arcs of a transition.
pub(super) trait Arcs: Copy {
    fn len(self) -> usize;

    fn split_first(self) -> Option<(Arc, Self)>;

    /// Says why the transition cannot fire, if it cannot.
    #[inline(always)]
    fn check<T: Tokens>(mut self, marking: &[T]) -> Result<(), FireError> {
        // A transition that is not enabled says so, even if an earlier place would overflow.
        let mut outcome = Ok(());
        while let Some((arc, rest)) = self.split_first() {
            let place = PlaceId::new(arc.place as u32);
            let tokens = marking.tokens(arc.place).filter(|&tokens| arc.allows(tokens));
            if arc.after::<T>(tokens.ok_or(FireError::NotEnabled(place))?).is_none() {
                rarely();
                outcome = outcome.and(Err(FireError::Overflow(place)));
            }
            self = rest;
        }
        outcome
    }

    /// Fires in one pass over the arcs. After an error the marking is as it was.
    #[inline(always)]
    fn fire(self, marking: &mut [impl Tokens]) -> Result<(), FireError> {
        let mut left = self;
        while let Some((arc, rest)) = left.split_first() {
            let tokens = marking.get_mut(arc.place).filter(|tokens| arc.allows((**tokens).into()));
            let Some(tokens) = tokens else {
                rarely();
                self.undo(left.len(), marking);
                return Err(FireError::NotEnabled(PlaceId::new(arc.place as u32)));
            };
            let Some(after) = arc.after((*tokens).into()) else {
                return self.overflow(left.len(), marking);
            };
            (*tokens, left) = (after, rest);
        }
        Ok(())
    }

    /// Takes back a firing that overflowed with so many arcs left. A later arc may yet block it.
    #[cold]
    #[inline(never)]
    fn overflow(self, left: usize, marking: &mut [impl Tokens]) -> Result<(), FireError> {
        self.undo(left, marking);
        // Only a forged blob, which names a place twice, can pass the check.
        self.check(marking).and(Err(FireError::ForeignId))
    }

    /// Takes back a firing that stopped with so many arcs left.
    #[inline(always)]
    fn undo(mut self, left: usize, marking: &mut [impl Tokens]) {
        while let Some((arc, rest)) = self.split_first().filter(|_| self.len() != left) {
            arc.undo(marking);
            self = rest;
        }
    }
}

impl Arcs for &[ArcRecord] {
    #[inline(always)]
    fn len(self) -> usize {
        <[_]>::len(self)
    }

    #[inline(always)]
    fn split_first(self) -> Option<(Arc, Self)> {
        <[_]>::split_first(self).map(|(first, rest)| (Arc::of(first), rest))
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
    fn len(self) -> usize {
        self.end.wrapping_sub(self.start)
    }

    #[inline(always)]
    fn split_first(self) -> Option<(Arc, Self)> {
        let Self { monitor, start, end } = self;
        (start < end).then(|| (monitor.arc(start), Self { start: start + 1, ..self }))
    }
}

/// The marking after a firing that [`Arcs::check`] allows. It is never written out, so the stack
/// does not grow with the net.
#[derive(Clone, Copy)]
pub(super) struct After<'a, A, T> {
    pub(super) arcs: A,
    pub(super) before: &'a [T],
}

impl<A: Arcs, T: Tokens> Counts for After<'_, A, T> {
    fn tokens(mut self, place: usize) -> Option<u32> {
        let tokens = self.before.tokens(place)?;
        while let Some((arc, rest)) = self.arcs.split_first() {
            if arc.place == place {
                return arc.after(tokens);
            }
            self.arcs = rest;
        }
        Some(tokens)
    }
}
