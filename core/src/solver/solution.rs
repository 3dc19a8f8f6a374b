//! The solver's answer.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use crate::budget::Unknown;
use crate::engines::diagram::Region;
use crate::id::PlaceId;
use crate::net::Net;
use crate::sets::marking_set::MarkingSet;

/// The markings that satisfy a formula: all of `certain`, and none outside `possible`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    certain: MarkingSet,
    /// `possible`, and why it differs from `certain`.
    open: Option<(MarkingSet, Unknown)>,
    /// The exact set, if only its canonical form was out of reach.
    closed: Option<Box<Region>>,
}

impl Solution {
    pub(crate) fn exact(set: MarkingSet) -> Self {
        Self { certain: set, open: None, closed: None }
    }

    pub(crate) fn open(certain: MarkingSet, possible: MarkingSet, why: Unknown) -> Self {
        Self { certain, open: Some((possible, why)), closed: None }
    }

    pub(crate) fn with_closed(self, closed: Option<Box<Region>>) -> Self {
        Self { closed, ..self }
    }

    /// The answer before any work: each marking within the capacities is possible. The budget may
    /// be spent, so where those would take megabytes to write down, every marking is.
    pub(crate) fn nothing_known(net: &Net, why: Unknown) -> Self {
        let places = net.places().len();
        let above = |place: PlaceId| Some((place.index(), net.capacity(place)?.checked_add(1)?));
        let capped: Vec<_> = net.places().filter_map(above).collect();
        let mut exclude = vec![];
        if capped.len().saturating_mul(places) <= 1 << 18 {
            for &(index, above) in capped.iter().rev() {
                exclude.extend((0..places).map(|place| if place == index { above } else { 0 }));
            }
        }
        let mut possible = MarkingSet::empty(places);
        possible.push(&vec![0; places], exclude.chunks(places.max(1)));
        Self::open(MarkingSet::empty(places), possible, why)
    }

    /// Markings that satisfy the formula; all of them if the solution is exact.
    pub fn certain(&self) -> &MarkingSet {
        &self.certain
    }

    /// Markings that may satisfy the formula; no other does.
    pub fn possible(&self) -> &MarkingSet {
        self.open.as_ref().map_or(&self.certain, |(possible, _)| possible)
    }

    /// Whether `certain` and `possible` are the same.
    pub fn is_exact(&self) -> bool {
        self.open.is_none()
    }

    /// The exact set as a diagram, if the bracket closed but the budget did not reach to its
    /// canonical form. Then `certain` and `possible` are those of an earlier, open bracket.
    pub fn closed_region(&self) -> Option<&Region> {
        self.closed.as_deref()
    }

    /// Why the solution is not exact.
    pub fn unknown(&self) -> Option<Unknown> {
        self.open.as_ref().map(|&(_, why)| why)
    }

    /// Whether the formula holds in a marking of the net. It is `None` where the bracket is open,
    /// and for a marking of the wrong length. A marking above a capacity is in no set.
    pub fn verdict(&self, marking: &[u32]) -> Option<bool> {
        if let Some(region) = &self.closed {
            return (marking.len() == self.certain.places()).then(|| region.contains(marking));
        }
        let certain = self.certain.contains(marking);
        let decided = certain || self.is_exact() || !self.possible().contains(marking);
        (decided && marking.len() == self.certain.places()).then_some(certain)
    }
}
