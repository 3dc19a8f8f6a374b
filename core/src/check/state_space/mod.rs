//! The size of a net's state space.
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`parts`] | Splits the net into parts that share no place, and joins their figures |
//! | [`tally`] | Shares the steps for one part among the ways to count |
//! | [`diagrams`] | Races the orders of levels for the reduced net's reachable markings |
//! | [`census`] | Reads the figures off the winner |

mod census;
mod diagrams;
mod parts;
mod tally;
#[cfg(test)]
mod tests;

use num_bigint::BigUint;

use super::shared::Bound;
use crate::budget::{Budget, Meter, Unknown};
use crate::net::Net;
use crate::sets::marking_set::Count;

pub(super) use diagrams::Diagrams;

/// How many markings a net reaches, and how many tokens they hold. A figure that is not known says
/// why.
///
/// ```
/// use svs_core::{Bound, Budget, Net, StateSpace};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 7), net.place("q", 0));
/// net.transition("split").takes(p, 2).gives(q, 3);
/// let space = StateSpace::of(&net.build()?, &Budget::unlimited());
///
/// assert_eq!(space.markings()?.unwrap().to_string(), "4");
/// assert_eq!(space.firings()?.unwrap().to_string(), "3");
/// assert_eq!(space.most_in_place()?, Bound::Tokens(9));
/// assert_eq!(space.most_in_marking()?, Bound::Tokens(10));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StateSpace {
    /// `None` is infinitely many.
    markings: Result<Option<Count>, Unknown>,
    firings: Result<Option<Count>, Unknown>,
    most_in_place: Result<Bound, Unknown>,
    most_in_marking: Result<Bound, Unknown>,
}

impl StateSpace {
    /// Explores what `net` reaches from its initial marking.
    ///
    /// It recurses along the places: allow about 1 KB of stack for each.
    pub fn of(net: &Net, budget: &Budget) -> Self {
        parts::state_space(net, &Meter::new(budget))
            .unwrap_or_else(|why| Self::open(why, [None; 2]))
    }

    const INFINITE: Self = Self {
        markings: Ok(None),
        firings: Ok(None),
        most_in_place: Ok(Bound::Unbounded),
        most_in_marking: Ok(Bound::Unbounded),
    };

    fn finite(markings: BigUint, firings: Result<BigUint, Unknown>, most: [u64; 2]) -> Self {
        let [most_in_place, most_in_marking] = most.map(|most| Ok(Bound::Tokens(most)));
        let (markings, firings) = (Ok(Some(Count(markings))), firings.map(|n| Some(Count(n))));
        Self { markings, firings, most_in_place, most_in_marking }
    }

    fn open(why: Unknown, most: [Option<u64>; 2]) -> Self {
        let [most_in_place, most_in_marking] = most.map(|most| most.map(Bound::Tokens).ok_or(why));
        Self { markings: Err(why), firings: Err(why), most_in_place, most_in_marking }
    }

    /// The number of reachable markings; `None` if there are infinitely many.
    pub fn markings(&self) -> Result<Option<&Count>, Unknown> {
        self.markings.as_ref().map(Option::as_ref).map_err(|&why| why)
    }

    /// The number of pairs of a reachable marking and a transition that it enables; `None` if there
    /// are infinitely many.
    pub fn firings(&self) -> Result<Option<&Count>, Unknown> {
        self.firings.as_ref().map(Option::as_ref).map_err(|&why| why)
    }

    /// The most tokens that one place ever holds.
    pub fn most_in_place(&self) -> Result<Bound, Unknown> {
        self.most_in_place
    }

    /// The most tokens that all places ever hold together.
    pub fn most_in_marking(&self) -> Result<Bound, Unknown> {
        self.most_in_marking
    }
}
