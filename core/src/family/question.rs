//! What is asked of a family. It stays as it is while the work goes on.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::formula::{Formula, Term, Terms};
use crate::id::PlaceId;
use crate::net::Net;

/// Which markings an answer speaks of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum AnswerOver {
    /// Those of the family, by the values of the varied places.
    Values,
    /// Those that the family reaches.
    Reached,
}

impl AnswerOver {
    /// The places of such an answer, in the net's order.
    pub(super) fn places(self, net: &Net, varied: &[PlaceId]) -> Vec<PlaceId> {
        if self == Self::Values { varied.to_vec() } else { net.places().collect() }
    }
}

/// One formula on one family. Its terms are in a table that goes along with it.
#[derive(Clone, Copy)]
pub(super) struct Question<'n> {
    pub(super) net: &'n Net,
    pub(super) varied: &'n [PlaceId],
    pub(super) condition: Term,
    pub(super) formula: Term,
    pub(super) over: AnswerOver,
    /// Whether the answer may use sums.
    pub(super) with_sums: bool,
    /// Whether the scope should be narrowed even when nothing is open.
    pub(super) wants_scope: bool,
    /// Whether one marking that fails would end the work, however far out it lies.
    pub(super) wants_witness: bool,
}

impl<'n> Question<'n> {
    /// For which values that meet `condition` does `formula` hold?
    pub(super) fn of_values(
        net: &'n Net,
        varied: &'n [PlaceId],
        condition: Term,
        formula: Term,
    ) -> Self {
        let (over, with_sums) = (AnswerOver::Values, true);
        Self {
            net,
            varied,
            condition,
            formula,
            over,
            with_sums,
            wants_scope: false,
            wants_witness: false,
        }
    }

    pub(super) fn varies_all(&self) -> bool {
        self.varied.len() == self.net.places().len()
    }

    /// Whether all places vary, and they are so many that single markings and flows say little.
    pub(super) fn varies_many(&self) -> bool {
        const FEW_PLACES: usize = 12;
        self.varies_all() && self.varied.len() > FEW_PLACES
    }

    /// [`Self::of_values`] for two formulas, and the table of their terms.
    pub(super) fn lower(
        net: &'n Net,
        varied: &'n [PlaceId],
        (condition, formula): (&Formula, &Formula),
        meter: &Meter,
    ) -> Metered<(Self, Terms)> {
        let mut terms = Terms::new();
        let condition = terms.lower(net, condition, meter)?;
        let condition = terms.spell_out(net, condition, meter)?;
        let formula = terms.lower(net, formula, meter)?;
        Ok((Self::of_values(net, varied, condition, formula), terms))
    }
}
