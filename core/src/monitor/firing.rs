//! The arcs of one transition: whether they let it fire, and moving their tokens.

use core::fmt;

use super::Monitor;
use super::record::{Arc, ArcRecord, Choice, NO_GUARD, number};
use super::walk::{Counts, rarely};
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

impl<'a> Monitor<'a> {
    #[inline(always)]
    pub(super) fn arcs(&self, transition: TransitionId) -> Result<Arcs<'a>, FireError> {
        let end = |index: usize| self.ends.get(index).map(|&end| u32::from_le_bytes(end) as usize);
        let Some(so_far) = end(transition.index()).and_then(|end| self.arcs.get(..end)) else {
            rarely();
            return Err(FireError::ForeignId);
        };
        let start = end(transition.index().wrapping_sub(1)).unwrap_or(0);
        so_far.get(start..).map(Arcs).ok_or(FireError::ForeignId)
    }

    /// The arcs that apply in a marking, for a transition that [`Self::arcs`] does not find. Only
    /// that path leads here, so a monitor without choices loses no time.
    #[cold]
    #[inline(never)]
    pub(super) fn chosen_arcs(
        &self,
        transition: TransitionId,
        marking: &[u32],
    ) -> Result<Arcs<'a>, FireError> {
        let entries = self.choices.get(..self.transitions.into()).unwrap_or_default();
        let mut choice = entries.get(transition.index()).map(Choice).ok_or(FireError::ForeignId)?;
        while choice.place() != Choice::ARCS {
            let passes = marking.tokens(choice.place()) >= Some(choice.threshold());
            let next = usize::try_from(choice.targets()[usize::from(passes)]).ok();
            let blocked = FireError::NotEnabled(PlaceId::new(choice.place() as u32));
            choice = next.and_then(|next| self.choices.get(next)).map(Choice).ok_or(blocked)?;
        }
        let [start, end] = choice.targets();
        self.arcs.get(start as usize..end as usize).map(Arcs).ok_or(FireError::ForeignId)
    }

    /// Where the guard starts, if there is one. For a transition that the net lacks it may be
    /// another's.
    #[inline(always)]
    pub(super) fn guard(&self, property: PropertyId, transition: TransitionId) -> Option<usize> {
        self.roots.get(property.index())?;
        // Both factors fit in 16 bits, so the product fits in 32.
        let row = property.index() as u32 * self.ends.len() as u32;
        let position = usize::try_from(row.wrapping_add(transition.index() as u32)).ok()?;
        self.guards.get(position).map(number).filter(|&start| start != NO_GUARD)
    }
}

/// The arcs of a transition.
#[derive(Clone, Copy)]
pub(super) struct Arcs<'a>(&'a [ArcRecord]);

impl<'a> Arcs<'a> {
    /// Says why the transition cannot fire, if it cannot.
    #[inline(always)]
    pub(super) fn check(self, marking: &[u32]) -> Result<(), FireError> {
        // A transition that is not enabled says so, even if an earlier place would overflow.
        let mut outcome = Ok(());
        for arc in self.0.iter().map(Arc) {
            let place = PlaceId::new(arc.place() as u32);
            let tokens = marking.tokens(arc.place()).filter(|&tokens| arc.allows(tokens));
            if arc.after(tokens.ok_or(FireError::NotEnabled(place))?).is_none() {
                rarely();
                outcome = outcome.and(Err(FireError::Overflow(place)));
            }
        }
        outcome
    }

    /// Fires in one pass over the arcs. After an error the marking is as it was.
    #[inline(always)]
    pub(super) fn fire(self, marking: &mut [u32]) -> Result<(), FireError> {
        for arc in self.0.iter().map(Arc) {
            let Some(tokens) = marking.get_mut(arc.place()).filter(|tokens| arc.allows(**tokens))
            else {
                rarely();
                self.undo_before(arc, marking);
                return Err(FireError::NotEnabled(PlaceId::new(arc.place() as u32)));
            };
            let Some(after) = arc.after(*tokens) else { return self.overflow(arc, marking) };
            *tokens = after;
        }
        Ok(())
    }

    /// Takes back a firing that overflowed at an arc. A later arc may yet block it.
    #[cold]
    #[inline(never)]
    fn overflow(self, last: Arc<'_>, marking: &mut [u32]) -> Result<(), FireError> {
        self.undo_before(last, marking);
        self.check(marking).and(Err(FireError::Overflow(PlaceId::new(last.place() as u32))))
    }

    /// Takes back a firing that stopped at one of its arcs.
    #[inline(always)]
    fn undo_before(self, last: Arc<'_>, marking: &mut [u32]) {
        let moved = self.0.iter().take_while(|&arc| !core::ptr::eq(arc, last.0));
        moved.for_each(|arc| Arc(arc).undo(marking));
    }

    /// Takes back a firing.
    #[inline(always)]
    pub(super) fn undo(self, marking: &mut [u32]) {
        self.0.iter().for_each(|arc| Arc(arc).undo(marking));
    }

    /// The marking after a firing that [`Self::check`] allows.
    pub(super) fn after(self, marking: &'a [u32]) -> impl Counts {
        After { arcs: self, before: marking }
    }
}

/// The next marking is never written out, so the stack does not grow with the net.
#[derive(Clone, Copy)]
struct After<'a> {
    arcs: Arcs<'a>,
    before: &'a [u32],
}

impl Counts for After<'_> {
    fn tokens(self, place: usize) -> Option<u32> {
        let tokens = self.before.tokens(place)?;
        let arc = self.arcs.0.iter().map(Arc).find(|arc| arc.place() == place);
        arc.map_or(Some(tokens), |arc| arc.after(tokens))
    }
}
