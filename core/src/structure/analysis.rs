//! A net with what its structure proves, found once for all formulas.

use alloc::vec::Vec;

use super::{Invariant, Invariants, Start, StateEquation, Survey};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Candidates, Groups, Hints};
use crate::formula::{Term, Terms};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// A net with no more places than this has one order of levels, which is polished well.
const FEW_PLACES: usize = 64;
/// That order is the best of so many starts.
const ORDER_STARTS: usize = 4;

pub(crate) struct Structure<'n> {
    pub(crate) net: &'n Net,
    pub(crate) start: Start,
    /// The transitions that may ever fire.
    pub(crate) transitions: Vec<TransitionId>,
    /// Those that a run may fire infinitely often.
    pub(crate) recurrent: Vec<TransitionId>,
    pub(crate) invariants: Invariants,
    pub(crate) combinations: Vec<Invariant>,
    pub(crate) equation: Option<StateEquation>,
    /// The orders of a small net, without and with a say for the invariants.
    pub(super) orders: [Option<Vec<PlaceId>>; 2],
    /// Those of a large net.
    pub(super) candidates: Candidates,
}

impl<'n> Structure<'n> {
    /// The net, the transitions that may fire, and those that may fire infinitely often.
    pub(crate) fn moves(&self) -> (&'n Net, &[TransitionId], &[TransitionId]) {
        (self.net, &self.transitions, &self.recurrent)
    }

    /// Analyses a net in one go. A [`Survey`] does it bit by bit.
    pub(crate) fn new(net: &'n Net, start: Start, meter: &Meter) -> Metered<Self> {
        Survey::new(net, start).finish(net, meter)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.invariants.bytes()
            + self.combinations.iter().map(Invariant::bytes).sum::<usize>()
            + self.equation.as_ref().map_or(0, StateEquation::bytes)
            + self.candidates.bytes()
            + 12 * self.net.places().len()
            + 8 * self.transitions.len()
    }

    /// The most tokens that a place can hold, if that is known and fits.
    pub(crate) fn most(&self, place: PlaceId) -> Option<u32> {
        self.invariants.bound(place).and_then(|bound| u32::try_from(bound).ok())
    }

    /// An order of levels. A care set is mostly its invariants, so they can be given a say.
    pub(crate) fn order(&mut self, by_invariants: bool, meter: &Meter) -> Metered<Vec<PlaceId>> {
        if self.net.places().len() > FEW_PLACES {
            return Ok(self.orders(meter)?.swap_remove(0));
        }
        if let Some(order) = &self.orders[usize::from(by_invariants)] {
            return Ok(order.clone());
        }
        let mut groups = Groups::of(self.net);
        let weight = (self.transitions.len() / self.invariants.iter().len().max(1)).max(1) as i64;
        for invariant in
            self.invariants.iter().filter(|invariant| by_invariants && invariant.is_positive())
        {
            groups.add(invariant.terms().iter().map(|term| term.0), weight);
        }
        Ok(self.orders[usize::from(by_invariants)]
            .insert(groups.order(ORDER_STARTS, meter)?)
            .clone())
    }

    /// Two or more orders to try for the reachable set, the likeliest first. The cost of an order
    /// and of its reverse can differ tenfold, and the structure does not always tell which is less.
    pub(crate) fn orders(&mut self, meter: &Meter) -> Metered<Vec<Vec<PlaceId>>> {
        let reversed = |order: &[PlaceId]| order.iter().rev().copied().collect();
        if self.net.places().len() <= FEW_PLACES {
            let order = self.order(false, meter)?;
            return Ok([order.clone(), reversed(&order)].into());
        }
        if !self.candidates.is_finished() {
            let invariants = self.invariants.iter().map(Invariant::terms).collect();
            let hints = Hints { net: self.net, transitions: &self.transitions, invariants };
            self.candidates.finish(&hints, meter)?;
        }
        let orders = self.candidates.iter();
        Ok(orders.clone().map(<[_]>::to_vec).chain(orders.map(reversed)).collect())
    }

    /// The least and the most that a weighted sum can be, by the bounds of its places.
    pub(crate) fn range(&self, terms: &[(PlaceId, i64)]) -> (Option<i128>, Option<i128>) {
        let extreme = |sign: i64| {
            let terms = terms.iter().filter(|term| term.1.signum() == sign);
            terms
                .map(|&(place, weight)| {
                    Some(i128::from(self.invariants.bound(place)?) * i128::from(weight))
                })
                .sum()
        };
        (extreme(-1), extreme(1))
    }

    /// The value that the structure gives `term` in every reachable marking, as far as `steps` for
    /// each value show it.
    pub(crate) fn constant(
        &mut self,
        terms: &Terms,
        term: Term,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<bool>> {
        let Some(equation) = &mut self.equation else { return Ok(None) };
        equation.tidy();
        for claim in equation.doubts(terms, term) {
            if equation.refutes(terms, &[claim], steps, meter)? {
                return Ok(Some(claim != term));
            }
        }
        Ok(None)
    }
}
