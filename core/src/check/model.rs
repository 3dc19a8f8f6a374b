//! A net with what its structure proves, found once for all formulas.

use alloc::vec::Vec;

use crate::budget::{Meter, Work};
use crate::diagram::Groups;
use crate::formula::{Node, Term, Terms};
use crate::structure::{StateEquation, combinations, may_fire, recurrent};
use crate::{Invariant, Invariants, Net, PlaceId, TransitionId};

pub(super) struct Model<'n> {
    pub(super) net: &'n Net,
    /// The transitions that may ever fire.
    pub(super) transitions: Vec<TransitionId>,
    /// Those that a run may fire infinitely often.
    pub(super) recurrent: Vec<TransitionId>,
    pub(super) invariants: Invariants,
    pub(super) combinations: Vec<Invariant>,
    pub(super) equation: Option<StateEquation>,
    orders: [Option<Vec<PlaceId>>; 2],
}

impl<'n> Model<'n> {
    pub(super) fn new(net: &'n Net, terms: &mut Terms, meter: &Meter) -> Work<Self> {
        let start = net.initial_marking();
        let transitions = &may_fire(net, start, meter)?[..];
        let mut invariants = Invariants::find(net, transitions, meter)?;
        let mut equation = StateEquation::new(net, transitions, start, meter)?;
        if let Some(equation) = &mut equation {
            invariants.tighten(net, equation, meter)?;
            let guards = transitions
                .iter()
                .map(|&t| terms.guard(net, t, meter))
                .collect::<Work<Vec<_>>>()?;
            equation.dead = Some(!terms.or(guards));
        }
        let recurrent = meter.attempt(200_000, || recurrent(net, transitions, start, meter))?;
        let recurrent = recurrent.unwrap_or_else(|| transitions.to_vec());
        let combinations =
            meter.attempt(20_000, || combinations(net, &invariants, meter))?.unwrap_or_default();
        Ok(Self {
            net,
            orders: [None, None],
            combinations,
            recurrent,
            transitions: transitions.to_vec(),
            invariants,
            equation,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let invariants = self.invariants.iter().chain(&self.combinations);
        let invariants: usize =
            invariants.map(|invariant| 64 + size_of_val(invariant.terms())).sum();
        invariants
            + self.equation.as_ref().map_or(0, StateEquation::bytes)
            + 24 * self.net.places().len()
            + 8 * self.transitions.len()
    }

    /// The most tokens that a place can hold, if that is known and fits.
    pub(super) fn most(&self, place: PlaceId) -> Option<u32> {
        self.invariants.bound(place).and_then(|bound| u32::try_from(bound).ok())
    }

    /// An order of levels. A care set is mostly its invariants, so they can be given a say.
    pub(super) fn order(&mut self, by_invariants: bool, meter: &Meter) -> Work<Vec<PlaceId>> {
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
        Ok(self.orders[usize::from(by_invariants)].insert(groups.order(4, meter)?).clone())
    }

    /// The least and the most that a weighted sum can be, by the bounds of its places.
    pub(super) fn range(&self, terms: &[(PlaceId, i64)]) -> (Option<i128>, Option<i128>) {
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

    /// The value that the structure gives `term` in every reachable marking.
    pub(super) fn constant(
        &self,
        terms: &Terms,
        term: Term,
        steps: u64,
        meter: &Meter,
    ) -> Work<Option<bool>> {
        let values: &[bool] = match &terms[term] {
            Node::Atom(comparison) => {
                let (least, most) = self.range(&comparison.terms);
                let initially = comparison.holds(self.net.initial_marking());
                if least.is_some_and(|n| n > comparison.bound)
                    || most.is_some_and(|n| n <= comparison.bound)
                {
                    return Ok(Some(initially != term.is_negated()));
                }
                if initially { &[true] } else { &[false] }
            }
            Node::Next(Term::TRUE) => &[true],
            Node::And(_) => &[false, true],
            _ => &[],
        };
        for &value in values {
            if let Some(equation) = &self.equation
                && equation.refutes(terms, &[term.positive().negate_if(value)], steps, meter)?
            {
                return Ok(Some(value != term.is_negated()));
            }
        }
        Ok(None)
    }
}
