//! Solved formulas on a microcontroller: tables in flash, and a loop that walks them.
//!
//! Nothing here uses the heap, recursion, floating point, atomics or global state, and nothing
//! can panic.

mod blob;
mod record;
mod tracker;

use core::fmt;

use crate::{PlaceId, PropertyId, TransitionId};
use record::{ArcRecord, Cut, EndRecord, PlaceRecord, RootRecord, Test, TestRecord};

pub use blob::{BlobError, Fingerprint};
pub use tracker::{FireError, MarkingError, Shield, Tracker};

/// A net and its solved properties, read in place from the tables that `svs monitor` wrote.
///
/// A property is a chain of tests that each look at the tokens in one place. Each answer leads to
/// a later test or to a verdict, so every walk ends.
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
    places: &'a [PlaceRecord],
    /// Where the arcs of each transition end.
    ends: &'a [EndRecord],
    arcs: &'a [ArcRecord],
    /// The first test of each property.
    roots: &'a [RootRecord],
    /// The tests, and then their cuts. As one slice they take fewer registers.
    records: &'a [TestRecord],
    tests: &'a [TestRecord],
    fingerprint: Fingerprint,
}

impl<'a> Monitor<'a> {
    /// Whether a property holds in a marking.
    ///
    /// It is `None`, unknown, where the solver's bracket stayed open, for a marking above a
    /// capacity or of the wrong length, and for a property that the tables lack.
    pub fn verdict(&self, property: PropertyId, marking: &[u32]) -> Option<bool> {
        if marking.len() != self.places.len() {
            return None;
        }
        self.walk(property, |place| marking.get(place).copied())
    }

    #[inline(always)]
    fn walk(&self, property: PropertyId, tokens: impl Fn(usize) -> Option<u32>) -> Option<bool> {
        let mut at = usize::from(u16::from_le_bytes(*self.roots.get(property.index())?));
        // The verdicts are numbered beyond any table, and a comparison's place beyond any net. So
        // the two bounds checks, which safe code needs anyway, also find the end and a test's kind.
        while let Some(test) = self.records.get(at).map(Test) {
            at = if test.place() < self.places.len() {
                test.target(tokens(test.place())?)
            } else {
                rarely();
                let cut = Cut(self.records.get(test.cut())?);
                let (below, above) = (test.target(0), test.target(1));
                if tokens(cut.place())? < cut.threshold() { below } else { above }
            };
        }
        // False, true and unknown end in the bits 00, 01 and 10.
        (at & 2 == 0).then_some(at & 1 == 1)
    }

    /// The most tests that one verdict on a property takes, in any marking.
    ///
    /// It is worked out from the tests themselves, in one pass over them, so it holds for any blob.
    pub const fn worst_case_steps(&self, property: PropertyId) -> usize {
        if property.index() >= self.roots.len() {
            return 0;
        }
        let root = u16::from_le_bytes(self.roots[property.index()]) as usize;
        // Cut the table, from its end, into layers within which no test leads to another. A walk
        // then takes at most one test of each layer.
        let (mut rest, mut layers, mut layer_end) = (self.tests, 0, usize::MAX);
        while let [before @ .., test] = rest {
            if before.len() < root {
                break;
            }
            let [a, b, c] = Test(test).targets();
            if a < layer_end || b < layer_end || c < layer_end {
                (layers, layer_end) = (layers + 1, rest.len());
            }
            rest = before;
        }
        layers
    }

    /// The places, in the order of a marking.
    pub fn places(&self) -> impl ExactSizeIterator<Item = PlaceId> + Clone + use<> {
        (0..self.places.len() as u32).map(PlaceId::new)
    }

    /// The transitions.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = TransitionId> + Clone + use<> {
        (0..self.ends.len() as u32).map(TransitionId::new)
    }

    /// The properties, in the order in which they were given.
    pub fn properties(&self) -> impl ExactSizeIterator<Item = PropertyId> + Clone + use<> {
        (0..self.roots.len() as u32).map(PropertyId::new)
    }

    /// The net that the tables were made for.
    pub const fn fingerprint(&self) -> Fingerprint {
        self.fingerprint
    }

    fn arcs(&self, transition: TransitionId) -> Option<&'a [ArcRecord]> {
        let end = |index: usize| self.ends.get(index).map(|&end| u32::from_le_bytes(end) as usize);
        let start = transition.index().checked_sub(1).map_or(Some(0), end)?;
        self.arcs.get(start..end(transition.index())?)
    }
}

/// Tells the optimiser which branch to keep out of the inner loop.
#[cold]
const fn rarely() {}

impl fmt::Debug for Monitor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor")
            .field("fingerprint", &self.fingerprint)
            .field("places", &self.places.len())
            .field("transitions", &self.ends.len())
            .field("properties", &self.roots.len())
            .finish_non_exhaustive()
    }
}
