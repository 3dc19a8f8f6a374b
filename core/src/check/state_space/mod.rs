//! The size of a net's state space.

mod listing;
mod tally;
#[cfg(test)]
mod tests;

use super::shared::Bound;
use crate::budget::{Budget, Meter, Unknown};
use crate::net::Net;
use crate::sets::marking_set::Count;
use tally::{Outcome, Tally};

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
    /// The markings and the firings, unless they are infinitely many.
    counts: Result<Option<(Count, Count)>, Unknown>,
    most_in_place: Result<Bound, Unknown>,
    most_in_marking: Result<Bound, Unknown>,
}

impl StateSpace {
    /// Explores what `net` reaches from its initial marking.
    ///
    /// It recurses along the places: allow about 1 KB of stack for each.
    pub fn of(net: &Net, budget: &Budget) -> Self {
        let mut tally = Tally::new(net);
        match tally.run(&Meter::new(budget)) {
            Ok(Outcome::Finite(census)) => Self {
                counts: Ok(Some((Count(census.markings), Count(census.firings)))),
                most_in_place: Ok(Bound::Tokens(census.most_in_place)),
                most_in_marking: Ok(Bound::Tokens(census.most_in_marking)),
            },
            Ok(Outcome::Infinite) => Self {
                counts: Ok(None),
                most_in_place: Ok(Bound::Unbounded),
                most_in_marking: Ok(Bound::Unbounded),
            },
            Err(why) => {
                let [most_in_place, most_in_marking] =
                    tally.maxima().map(|most| most.map(Bound::Tokens).ok_or(why));
                Self { counts: Err(why), most_in_place, most_in_marking }
            }
        }
    }

    /// The number of reachable markings; `None` if there are infinitely many.
    pub fn markings(&self) -> Result<Option<&Count>, Unknown> {
        self.counts().map(|counts| counts.map(|counts| &counts.0))
    }

    /// The number of pairs of a reachable marking and a transition that it enables; `None` if there
    /// are infinitely many.
    pub fn firings(&self) -> Result<Option<&Count>, Unknown> {
        self.counts().map(|counts| counts.map(|counts| &counts.1))
    }

    /// The most tokens that one place ever holds.
    pub fn most_in_place(&self) -> Result<Bound, Unknown> {
        self.most_in_place
    }

    /// The most tokens that all places ever hold together.
    pub fn most_in_marking(&self) -> Result<Bound, Unknown> {
        self.most_in_marking
    }

    fn counts(&self) -> Result<Option<&(Count, Count)>, Unknown> {
        self.counts.as_ref().map(Option::as_ref).map_err(|&why| why)
    }
}
