//! The *cursor*: one marking that is moved from firing to firing.
//!
//! A firing writes the counts of its own places and nothing else. What follows from the counts is
//! brought up to date when it is asked for, from the places that changed since: the enabled
//! transitions, the values of state formulas, and the marking's number. So a step costs what its
//! transition touches, however large the net.

mod circuit;
mod counts;
mod enabled;
mod store;
mod wiring;

use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Term, Terms};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use circuit::Circuit;
use counts::Counts;
use enabled::Enabled;
use store::Store;

pub(crate) use counts::Bookmark;
pub(crate) use enabled::Rotation;
pub(crate) use store::MarkingId;
pub(super) use wiring::{Shift, Wiring};

/// A number that looks random, and depends on `salt` and `index` alone.
#[inline]
pub(super) fn scatter(salt: u32, index: usize) -> u32 {
    /// 2^64 divided by the golden ratio.
    const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
    let once = (u64::from(salt) << 32 ^ !(index as u64)).wrapping_mul(ODD);
    ((once ^ once >> 32).wrapping_mul(ODD) >> 32) as u32
}

pub(crate) struct Cursor {
    pub(super) wiring: Wiring,
    counts: Counts,
    enabled: Enabled,
    circuit: Circuit,
    store: Store,
}

impl Cursor {
    /// A cursor at the net's initial marking, which knows of `transitions` only.
    pub(super) fn new(net: &Net, transitions: &[TransitionId]) -> Self {
        let (wiring, start) = (Wiring::new(net, transitions), net.initial_marking());
        Self {
            counts: Counts::new(start),
            enabled: Enabled::new(&wiring, start),
            circuit: Circuit::new(start.len()),
            store: Store::new(start),
            wiring,
        }
    }

    /// A new cursor, and about the heap of all the arrays as long as the net that it and its user need.
    pub(super) fn paid(
        net: &Net,
        transitions: &[TransitionId],
        meter: &Meter,
    ) -> Metered<(Self, usize)> {
        let (places, transition_ids) = (net.places().len(), net.transitions().len());
        let arcs: usize = transitions.iter().map(|&transition| net.arcs(transition).len()).sum();
        let bytes = 96 * places + 64 * transition_ids + 48 * arcs;
        // Sorting the arcs into lists takes as much again for a moment.
        meter.fits(2 * bytes)?;
        meter.spend(places + transition_ids + 2 * arcs)?;
        Ok((Self::new(net, transitions), bytes))
    }

    /// The heap of the numbered markings and of the formula.
    pub(super) fn grown_bytes(&self) -> usize {
        self.store.bytes() + self.circuit.bytes()
    }

    /// Counts work that is to be paid for, in *touches*: looks at one arc, list entry or
    /// subformula, of about a dozen instructions.
    #[inline]
    pub(crate) fn touch(&mut self, touches: usize) {
        self.counts.touches += touches;
    }

    /// The whole steps of the budget that are owed for the touches so far.
    #[inline]
    pub(super) fn take_steps(&mut self) -> usize {
        const TOUCHES_IN_A_STEP: usize = 8;
        let steps = self.counts.touches / TOUCHES_IN_A_STEP;
        self.counts.touches %= TOUCHES_IN_A_STEP;
        steps
    }

    #[inline]
    pub(crate) fn marking(&self) -> &[u32] {
        self.counts.marking()
    }

    /// Fires an enabled transition. An overflow leaves the marking as it was.
    #[inline]
    pub(crate) fn fire(&mut self, transition: TransitionId) -> Metered<()> {
        let effects = self.wiring.effects(transition);
        for (done, &(place, effect)) in effects.iter().enumerate() {
            if !self.counts.add(place, effect) {
                for &(place, effect) in &effects[..done] {
                    self.counts.add(place, -effect);
                }
                return Err(Unknown::Overflow);
            }
        }
        Ok(())
    }

    /// Takes back the last firing, which was of `transition`.
    #[inline]
    pub(crate) fn undo(&mut self, transition: TransitionId) {
        for &(place, effect) in self.wiring.effects(transition) {
            self.counts.add(place, -effect);
        }
    }

    pub(crate) fn set(&mut self, place: PlaceId, count: u32) {
        self.counts.set(place, count);
    }

    /// Remembers the marking. It costs nothing until counts change.
    pub(crate) fn bookmark(&mut self) -> Bookmark {
        self.counts.bookmark()
    }

    /// Whether the marking is that of the latest bookmark.
    #[inline]
    pub(super) fn is_at(&mut self, bookmark: &Bookmark) -> bool {
        self.counts.is_at(bookmark)
    }

    /// Goes back to a bookmark, which ends it and all later ones.
    pub(crate) fn return_to(&mut self, bookmark: Bookmark) {
        self.counts.return_to(bookmark);
    }

    /// Makes [`Self::holds`] and [`Self::slack`] quick for the state formulas within `root`.
    pub(crate) fn focus(&mut self, terms: &Terms, root: Term) {
        self.circuit.build(terms, root, &mut self.counts);
    }

    /// The value of a state formula within the focus.
    #[inline]
    pub(super) fn holds(&mut self, term: Term) -> Option<bool> {
        self.circuit.holds(term, &mut self.counts)
    }

    /// By how much a comparison within the focus is below its bound.
    #[inline]
    pub(super) fn slack(&mut self, term: Term) -> Option<i128> {
        self.circuit.slack(term, &mut self.counts)
    }

    /// Whether a change of the place can change a state formula within the focus.
    #[inline]
    pub(super) fn is_in_focus(&self, place: PlaceId) -> bool {
        self.circuit.reads(place)
    }

    /// The marking's number, which it keeps until [`Self::forget_markings`].
    pub(crate) fn id(&mut self) -> Metered<MarkingId> {
        self.store.id(&mut self.counts)
    }

    /// Moves to a numbered marking, at the cost of the places that differ.
    pub(crate) fn go_to(&mut self, id: MarkingId) -> Metered<()> {
        self.store.load(id, &mut self.counts)
    }

    pub(super) fn forget_markings(&mut self) {
        self.store.clear();
    }
}
