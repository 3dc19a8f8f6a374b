//! Solved formulas on a microcontroller: tables in flash, and a loop that walks them.
//!
//! Nothing here uses the heap, recursion, floating point, atomics or global state, and nothing
//! can panic.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Test | A question about the marking, with a *target* for each answer: a later test or a verdict |
//! | Cut | The question of a test that compares a place or a sum with a threshold |
//! | Scope | The markings in which a monitor is right: those that a family reaches, or else all |
//! | Guard | Tests on the marking before a firing, which give a property's verdict after it |
//! | Choice | A question on the way to the arcs of a transition whose effect or whose guard has cases |
//! | Dense form | The net's tables with only as many bits for each field as its values need |

mod blob;
mod dense;
mod firing;
mod identity;
mod record;
mod shield;
mod tokens;
mod tracker;
mod validate;
mod walk;

use core::fmt;

use crate::id::{PlaceId, PropertyId, TransitionId};
use dense::Dense;
use record::{
    ArcRecord, ChoiceRecord, DueRecord, EndRecord, NumberRecord, PlaceRecord, ShortRecord,
    SumRecord, TermRecord, TestRecord, WeightRecord, number,
};

pub use blob::BlobError;
pub use firing::FireError;
pub use identity::{Digest, Fingerprint};
pub use shield::Shield;
pub use tokens::Tokens;
pub use tracker::{MarkingError, Tracker};

/// A net and its solved properties, read in place from the tables that `svs monitor` wrote.
///
/// A property is a chain of tests that each look at one place, or at a sum of places. Each answer
/// leads to a later test or to a verdict, so every walk ends.
///
/// ```
/// use svs_core::{Fingerprint, Monitor, PropertyId};
///
/// # let blob = include_bytes!("../../tests/monitor/version-1.bin");
/// # const FINGERPRINT: Fingerprint = Fingerprint::new(0x367a_698b_20a9_1343);
/// // A transition takes 2 from p and gives 1 to q. The first property is `EF q >= 3`.
/// let monitor = Monitor::from_bytes(blob, FINGERPRINT)?;
/// assert_eq!(monitor.verdict(PropertyId::new(0), &[4, 1]), Some(true));
/// assert_eq!(monitor.verdict(PropertyId::new(0), &[3, 1]), Some(false));
/// # Ok::<(), svs_core::BlobError>(())
/// ```
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    /// This table and the next three are empty in the dense form.
    places: &'a [PlaceRecord],
    /// Where the arcs of each transition end.
    ends: &'a [EndRecord],
    arcs: &'a [ArcRecord],
    /// If some transition has alternatives, these lead to the arcs, and there are no `ends`. The
    /// walk for a transition starts at the choice of its number.
    choices: &'a [ChoiceRecord],
    dense: Dense<'a>,
    has_choices: bool,
    /// The number of places, the bits included.
    state_length: u16,
    transitions: u16,
    /// So many of the last places keep the past.
    bits: u16,
    /// The first test of each property.
    roots: &'a [NumberRecord],
    /// The tests, and then their cuts. As one slice they take fewer registers.
    records: &'a [TestRecord],
    tests: &'a [TestRecord],
    /// A small monitor with a scope has these in place of `tests`.
    short_tests: &'a [ShortRecord],
    /// For each property and transition, the first test of the guard. The table may end early.
    guards: &'a [NumberRecord],
    sums: &'a [SumRecord],
    terms: &'a [TermRecord],
    /// The places of the cuts that ask whether several places are all marked.
    lists: &'a [NumberRecord],
    /// A weight for each place, such that the weighted sum is the same all over the scope.
    weights: &'a [WeightRecord],
    /// The steps that may be due, in the order in which they are tried.
    due: &'a [DueRecord],
    /// A bit for each transition, set for a step of recovery. It is empty if there is none.
    recovery: &'a [[u8; 1]],
    digest: Option<&'a [u8; 8]>,
    /// The number of places, or `SCOPED`. So one comparison checks both a marking and the version.
    plain_length: usize,
    fingerprint: Fingerprint,
}

impl Monitor<'_> {
    /// No marking is so long.
    const SCOPED: usize = usize::MAX;

    /// Whether a property holds in a marking.
    ///
    /// It is `None`, unknown, where the solver's bracket stayed open, for a marking of the wrong
    /// length, and for a property that the tables lack. Without a [scope](Self::is_scoped) it is
    /// also unknown above a capacity.
    pub fn verdict(&self, property: PropertyId, marking: &[u32]) -> Option<bool> {
        self.verdict_in(property, marking)
    }

    #[inline(always)]
    fn verdict_in(&self, property: PropertyId, marking: &[impl Tokens]) -> Option<bool> {
        if marking.len() != self.plain_length {
            return self.any_verdict(property, marking);
        }
        self.plain_verdict(property, marking)
    }

    /// Whether it was made with `--reachable` or `--vary`. Then it is right in the markings that
    /// its family reaches, and its verdict on any other marking means nothing.
    pub const fn is_scoped(&self) -> bool {
        self.plain_length == Self::SCOPED
    }

    /// The most tests that one verdict on a property takes, in any marking.
    ///
    /// It is worked out from the tests themselves, in one pass over them, so it holds for any blob.
    pub const fn worst_case_steps(&self, property: PropertyId) -> usize {
        if property.index() >= self.roots.len() {
            return 0;
        }
        let root = number(&self.roots[property.index()]);
        walk::longest_walk(self.tests, root) + walk::longest_walk(self.short_tests, root)
    }

    /// The places, in the order of a marking.
    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        (0..self.marking_length() as u32).map(PlaceId::new)
    }

    /// How many bits of the past its properties need. In a [state](Tracker::state) they follow the
    /// marking, and [`verdict`](Self::verdict) needs them too.
    pub const fn bits(&self) -> usize {
        self.bits as usize
    }

    const fn marking_length(&self) -> usize {
        self.state_length.saturating_sub(self.bits) as usize
    }

    /// The transitions.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionId> + Clone + use<> {
        (0..self.transitions.into()).map(TransitionId::new)
    }

    /// The properties, in the order in which they were given.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = PropertyId> + Clone + use<> {
        (0..self.roots.len() as u32).map(PropertyId::new)
    }

    /// The net, and the family if there is one, that the tables were made for.
    pub const fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    /// The properties that the tables were made for, if `--digest` was asked for.
    pub const fn digest(&self) -> Option<Digest> {
        match self.digest {
            Some(bytes) => Some(Digest::new(u64::from_le_bytes(*bytes))),
            None => None,
        }
    }

    /// Whether a step can ever be [due](Tracker::due).
    pub const fn has_deadlines(&self) -> bool {
        !self.due.is_empty()
    }
}

impl fmt::Debug for Monitor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("fingerprint", &self.fingerprint)
            .field("places", &self.state_length)
            .field("transitions", &self.transitions)
            .field("properties", &self.roots.len())
            .finish_non_exhaustive()
    }
}
