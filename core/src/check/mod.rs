//! Verdicts for one marking. Several engines take turns, with more steps in each round, and each
//! uses what the others have proved.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Root | What is left of the formula, after all that is known has been put in |
//! | Question | A temporal subformula that the root joins with `!` and `&&` alone |
//! | Fact | The value of a subformula in the initial marking, or in every reachable one |
//! | [Board](board::Board) | One net, with the facts and all else that its engines share |
//! | [Prover](prover::Prover) | An engine, as the schedule sees it |
//! | [Roster](roster) | The table of engines and their shares of time |
//! | [Team] | A board and its engines |
//! | [Copy](copies) | A net that is reduced for one question, with a team of its own |
//! | [Lemma](lemmas) | A question of reachability whose answer simplifies a nested formula |

mod analysis;
mod board;
mod bound;
mod copies;
mod cover;
mod decide;
mod equation;
mod explicit;
mod facts;
mod lemmas;
mod prover;
mod roster;
mod state_space;
mod symbolic;
mod team;
#[cfg(test)]
pub(crate) mod tests;
mod trace;
mod verdict;

use core::fmt;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, Term, Terms};
use crate::net::Net;
use roster::Lineup;
use team::Team;

pub use bound::Bound;
pub use roster::Part;
pub use state_space::StateSpace;
pub use trace::{Ending, Repeat, Trace};
pub use verdict::{Method, Technique, Verdict};

/// Answers questions about a net's initial marking, and keeps its work from one to the next.
///
/// ```
/// use svs_core::{Budget, Checker, Formula, Method, Net};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 2_000_000), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let net = net.build()?;
///
/// let mut checker = Checker::new(&net, Method::Auto);
/// let budget = Budget::unlimited().with_memory(64 << 20);
/// assert!(checker.check(&Formula::ef(q.at_least(1_000_000)), &budget)?.holds);
/// assert!(checker.check(&Formula::af(Formula::Deadlock), &budget)?.holds);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Checker<'n> {
    team: Team<'n>,
}

impl<'n> Checker<'n> {
    /// The most threads that [`Self::in_lane`] can keep busy with one formula.
    pub const LANES: usize = roster::LANES;

    /// A checker that has done no work yet.
    pub fn new(net: &'n Net, method: Method) -> Self {
        Self { team: Team::new(net, Lineup::of(method)) }
    }

    /// Does without one part, to measure what it adds. The last engine that is left stays.
    #[must_use]
    pub fn without(mut self, part: Part) -> Self {
        self.team.lineup = self.team.lineup.without(part);
        self
    }

    /// Uses only the engines of one of `lanes` lanes, counted from 0. Checkers in all the lanes
    /// can race for one verdict, each on its own thread. A lane that would be empty, as those from
    /// [`Self::LANES`] on are, keeps every engine.
    #[must_use]
    pub fn in_lane(mut self, lane: usize, lanes: usize) -> Self {
        self.team.lineup = self.team.lineup.in_lane(lane, lanes);
        self
    }

    /// Whether `formula` holds in the initial marking. The budget's memory covers all that the
    /// checker keeps.
    ///
    /// It recurses along the places: allow about 1 KB of stack for each.
    pub fn check(&mut self, formula: &Formula, budget: &Budget) -> Result<Verdict, Unknown> {
        let meter = &self.start(budget);
        self.check_metered(formula, meter)
    }

    fn check_metered(&mut self, formula: &Formula, meter: &Meter) -> Metered<Verdict> {
        let root = self.team.board.lower(formula, meter)?;
        self.decide(root, meter)
    }

    /// Takes in a term of another table, for [`Self::decide`] or [`Self::reach`].
    pub(crate) fn import(&mut self, terms: &Terms, term: Term, meter: &Meter) -> Metered<Term> {
        self.team.board.terms.import(terms, term, meter)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.team.bytes()
    }

    /// A meter for the next formula. If the earlier ones have left too much behind, it is dropped.
    fn start<'b>(&mut self, budget: &Budget<'b>) -> Meter<'b> {
        let meter = Meter::new(budget);
        if self.team.board.terms.bytes() > meter.spare(0) / 4 {
            self.team = Team::new(self.team.board.net, self.team.lineup);
        }
        meter
    }

    pub(crate) fn decide(&mut self, root: Term, meter: &Meter) -> Metered<Verdict> {
        decide::decide(&mut self.team, root, meter)
    }
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("bytes", &self.team.bytes()).finish_non_exhaustive()
    }
}
