//! Formulas that name the initial count of a varied place. They are asked of a net with a *copy* of
//! that place, which no transition touches, and which the family's condition ties to the place.

use alloc::vec::Vec;

use super::Family;
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Formula, StandIn};
use crate::id::PlaceId;
use crate::reduction;

impl Family<'_> {
    /// The varied places whose initial count `formula` names. Their copies follow the net's places.
    pub(super) fn copied(&self, formula: &Formula) -> Vec<PlaceId> {
        let mut places = formula.initial_places();
        places.retain(|place| self.varied.binary_search(place).is_ok());
        places
    }

    /// Does `work` with a family and a formula in which each initial count is the same for all values.
    pub(super) fn with_copies<T>(
        &self,
        formula: &Formula,
        meter: &Meter,
        work: impl FnOnce(&Family, &Formula) -> Metered<T>,
    ) -> Metered<T> {
        let (copied, own) = (self.copied(formula), self.net.places().len());
        if copied.is_empty() {
            return work(self, formula);
        } else if self.net.bits().len() > 0 {
            return Err(Unknown::NoStart);
        } else if formula.last_place().is_some_and(|place| place.index() >= own) {
            return Err(Unknown::ForeignId);
        }
        meter.spend(reduction::size(self.net))?;
        let (mut net, mut varied, mut ties) =
            (self.net.to_builder(), self.varied.clone(), Vec::new());
        for &place in &copied {
            let copy = net.blank_place(self.net.capacity(place));
            varied.push(copy);
            ties.push(place.equals(copy));
        }
        let formula = formula.with_initial(&|place| match copied.binary_search(&place) {
            Ok(at) => StandIn::Place(PlaceId::new((own + at) as u32)),
            Err(_) => StandIn::Count(self.net.initial_marking()[place.index()]),
        });
        let net = &net.build().map_err(|_| Unknown::ForeignId)?;
        let family = Family { net, varied, condition: self.condition.clone() & Formula::And(ties) };
        meter.holding(reduction::bytes(net), || work(&family, &formula))
    }
}
