//! What several alternatives of a transition have in common.

use std::collections::BTreeMap;

use svs_core::{Arc, Net, PlaceId, TransitionId};

/// A transition as far as it is the same in all its [alternatives](Net::alternatives).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Outline {
    /// What each alternative takes and gives at least, and what blocks them all.
    pub arcs: Vec<Arc>,
    /// The places on which the alternatives differ: those that are reset, and those that decide
    /// whether a transition of higher priority can fire.
    pub depends_on: Vec<PlaceId>,
}

impl Outline {
    /// If the alternatives have the same effect, so have the arcs.
    pub(crate) fn of(net: &Net, alternatives: impl ExactSizeIterator<Item = TransitionId>) -> Self {
        let (count, mut by_place) = (alternatives.len(), BTreeMap::<PlaceId, Vec<&Arc>>::new());
        for arc in alternatives.flat_map(|alternative| net.arcs(alternative)) {
            by_place.entry(arc.place).or_default().push(arc);
        }
        let mut outline = Self { arcs: Vec::new(), depends_on: Vec::new() };
        for (place, arcs) in by_place {
            let mut common = *arcs[0];
            for arc in &arcs {
                (common.takes, common.gives) =
                    (common.takes.min(arc.takes), common.gives.min(arc.gives));
                common.inhibitor = common.inhibitor.zip(arc.inhibitor).map(|(a, b)| a.max(b));
                common.blocked_from =
                    common.blocked_from.zip(arc.blocked_from).map(|(a, b)| a.max(b));
            }
            if arcs.len() < count || arcs.iter().any(|&arc| *arc != common) {
                outline.depends_on.push(place);
            }
            if arcs.len() == count
                && (common.takes > 0 || common.gives > 0 || common.blocked_from.is_some())
            {
                outline.arcs.push(common);
            }
        }
        outline
    }
}
