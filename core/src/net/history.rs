//! What a net that keeps the past knows of the net that it was made from.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Net;
use crate::formula::Formula;
use crate::id::{PlaceId, TransitionId};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct History {
    /// The net whose places and transitions the formulas name.
    pub(crate) net: Net,
    /// The operators of the past. Each has a place, in this order, after those of `net`.
    pub(crate) operators: Vec<Formula>,
}

impl Net {
    /// The transition that this one is an alternative of, in a net from
    /// [`Family::with_history`](crate::Family::with_history). In any other net it is the same.
    pub fn origin(&self, transition: TransitionId) -> TransitionId {
        self.transitions[transition.index()].origin
    }

    pub(crate) fn with_history(self, history: History) -> Self {
        Self { history: Some(Box::new(history)), ..self }
    }

    /// The net whose places and transitions the formulas name: this one, unless it keeps the past.
    #[inline]
    pub fn without_history(&self) -> &Self {
        self.history.as_ref().map_or(self, |history| &history.net)
    }

    /// The places that keep the past, each with its operator.
    pub fn bits(&self) -> impl ExactSizeIterator<Item = (PlaceId, &Formula)> {
        let first = self.without_history().places.len();
        let operators = self.history.as_ref().map_or(&[][..], |history| &history.operators);
        let bit = move |(index, operator)| (PlaceId::new((first + index) as u32), operator);
        operators.iter().enumerate().map(bit)
    }
}
