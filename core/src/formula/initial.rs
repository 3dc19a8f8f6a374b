//! `initial(p)`: the count with which a run started.

use alloc::vec::Vec;
use core::num::NonZeroU32;

use super::sum::merged;
use super::{Comparison, Formula, PathFormula, Remainder};
use crate::id::PlaceId;

/// No net has so many places that an index has this bit.
const INITIAL: u32 = 1 << 31;

impl PlaceId {
    /// `initial(self)`: the count of this place in the marking that the run started from. It stands
    /// in a sum as a place does, but is the id of none.
    ///
    /// In a [`Family`](crate::Family) that marking is each member in turn. Anywhere else it is the
    /// net's initial marking.
    #[must_use]
    pub const fn initial(self) -> Self {
        Self::new(self.index() as u32 | INITIAL)
    }

    /// The `p`, if this is [`initial(p)`](Self::initial).
    pub const fn initial_of(self) -> Option<Self> {
        let index = self.index() as u32;
        if index & INITIAL == 0 { None } else { Some(Self::new(index & !INITIAL)) }
    }
}

/// What stands in for the initial count of a place.
#[derive(Clone, Copy)]
pub(crate) enum StandIn {
    Place(PlaceId),
    Count(u32),
}

impl Formula {
    /// The places whose [initial count](PlaceId::initial) it names, in order.
    pub fn initial_places(&self) -> Vec<PlaceId> {
        let mut places = Vec::new();
        self.each_place(|place| places.extend(place.initial_of()));
        places.sort_unstable();
        places.dedup();
        places
    }

    /// The last place whose count it names, now or at the start.
    pub(crate) fn last_place(&self) -> Option<PlaceId> {
        let mut last = None;
        self.each_place(|place| last = last.max(place.initial_of().or(Some(place))));
        last
    }

    pub(crate) fn each_place(&self, mut visit: impl FnMut(PlaceId)) {
        let mut pending = Vec::from([self]);
        while let Some(formula) = pending.pop() {
            match formula {
                Self::Compare(sum) => sum.terms.iter().for_each(|term| visit(term.0)),
                Self::Remainder(sum) => sum.terms.iter().for_each(|term| visit(term.0)),
                _ => formula.each_operand(&mut |operand| pending.push(operand)),
            }
        }
    }

    /// The formula with a number from `marking` for each [initial count](PlaceId::initial).
    #[must_use]
    pub fn with_initial_marking(&self, marking: &[u32]) -> Self {
        self.with_initial(&|place| match marking.get(place.index()) {
            Some(&count) => StandIn::Count(count),
            None => StandIn::Place(place),
        })
    }

    pub(crate) fn with_initial(&self, stand_in: &dyn Fn(PlaceId) -> StandIn) -> Self {
        let mut formula = self.clone();
        formula.replace_initial(stand_in);
        formula
    }

    fn replace_initial(&mut self, stand_in: &dyn Fn(PlaceId) -> StandIn) {
        let mut visit = |operand: &mut Self| operand.replace_initial(stand_in);
        match self {
            Self::Compare(Comparison { terms, bound }) => *bound -= replace(terms, stand_in),
            Self::Remainder(sum) => {
                let mut terms =
                    Vec::from_iter(sum.terms.iter().map(|&(p, weight)| (p, weight.into())));
                let left = i128::from(sum.remainder) - replace(&mut terms, stand_in);
                let modulus = NonZeroU32::new(sum.modulus).unwrap_or(NonZeroU32::MIN);
                *sum = Remainder::new(terms.into_iter(), left, modulus);
            }
            Self::True | Self::False | Self::Deadlock | Self::Fireable(_) | Self::Fired(_) => {}
            Self::Not(f) | Self::EX(f) | Self::EF(f) | Self::EG(f) => visit(f),
            Self::AX(f) | Self::AF(f) | Self::AG(f) | Self::Fair { operand: f, .. } => visit(f),
            Self::Previously(f) | Self::Once(f) | Self::Historically(f) => visit(f),
            Self::EU(f, g) | Self::AU(f, g) | Self::EW(f, g) | Self::AW(f, g) => {
                [&mut **f, g].into_iter().for_each(visit);
            }
            Self::Iff(f, g) | Self::Since(f, g) => [&mut **f, g].into_iter().for_each(visit),
            Self::And(list) | Self::Or(list) => list.iter_mut().for_each(visit),
            Self::Controllable { keep, goals } => {
                [&mut **keep].into_iter().chain(goals).for_each(visit)
            }
            Self::AllRuns(path) | Self::SomeRun(path) => path.each_state_mut(&mut visit),
        }
    }
}

impl PathFormula {
    fn each_state_mut(&mut self, visit: &mut dyn FnMut(&mut Formula)) {
        match self {
            Self::State(formula) => visit(formula),
            Self::Not(f) | Self::Next(f) | Self::Finally(f) | Self::Globally(f) => {
                f.each_state_mut(visit)
            }
            Self::And(list) | Self::Or(list) => {
                list.iter_mut().for_each(|f| f.each_state_mut(visit))
            }
            Self::Iff(f, g) | Self::Until(f, g) | Self::Release(f, g) | Self::WeakUntil(f, g) => {
                [f, g].into_iter().for_each(|side| side.each_state_mut(visit));
            }
        }
    }
}

/// Replaces the initial counts among `terms`, and gives what those that became numbers add up to.
fn replace(terms: &mut Vec<(PlaceId, i64)>, stand_in: &dyn Fn(PlaceId) -> StandIn) -> i128 {
    let mut constant = 0;
    for (place, weight) in terms.iter_mut() {
        match place.initial_of().map(stand_in) {
            Some(StandIn::Place(other)) => *place = other,
            Some(StandIn::Count(count)) => {
                constant += i128::from(core::mem::take(weight)) * i128::from(count)
            }
            None => {}
        }
    }
    *terms = merged(core::mem::take(terms));
    constant
}
