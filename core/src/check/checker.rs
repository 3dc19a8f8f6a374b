//! The checker as its callers see it.

use core::fmt;

use super::global;
use super::schedule::decide::decide;
use super::schedule::portfolio::Portfolio;
use super::schedule::table::{LANES, Part, Selection};
use super::shared::{Method, Verdict, Way};
use super::state_space::Diagrams;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, Term, Terms};
use crate::net::Net;
use crate::reduction;
use crate::translate::with_history;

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
    pub(super) portfolio: Portfolio<'n>,
    /// What one upper bound leaves to the next.
    pub(super) diagrams: Way<Diagrams>,
}

impl<'n> Checker<'n> {
    /// The most threads that [`Self::in_lane`] can keep busy with one formula.
    pub const LANES: usize = LANES;

    /// A checker that has done no work yet.
    pub fn new(net: &'n Net, method: Method) -> Self {
        Self { portfolio: Portfolio::new(net, Selection::of(method)), diagrams: Way::Waiting }
    }

    /// Does without one part, to measure what it adds. The last engine that is left stays.
    #[must_use]
    pub fn without(mut self, part: Part) -> Self {
        self.portfolio.selection = self.portfolio.selection.without(part);
        self
    }

    /// Uses only the engines of one of `lanes` lanes, counted from 0. Checkers in all the lanes
    /// can race for one verdict, each on its own thread. A lane that would be empty, as those from
    /// [`Self::LANES`] on are, keeps every engine.
    #[must_use]
    pub fn in_lane(mut self, lane: usize, lanes: usize) -> Self {
        self.portfolio.selection = self.portfolio.selection.in_lane(lane, lanes);
        self
    }

    /// Whether `formula` holds in the initial marking. The budget's memory covers all that the
    /// checker keeps.
    ///
    /// It recurses along the places: allow about 1 KB of stack for each.
    pub fn check(&mut self, formula: &Formula, budget: &Budget) -> Result<Verdict, Unknown> {
        let meter = &self.start(budget);
        match self.check_metered(formula, meter) {
            Err(Unknown::NoHistory) => {
                self.with_history(formula, meter, |checker| checker.check_metered(formula, meter))
            }
            verdict => verdict,
        }
    }

    /// Does `work` with a checker of the net that keeps the past of `formula`.
    pub(super) fn with_history<T>(
        &self,
        formula: &Formula,
        meter: &Meter,
        work: impl FnOnce(&mut Checker) -> Metered<T>,
    ) -> Metered<T> {
        let net = self.portfolio.shared.net;
        let net = meter.holding(self.bytes(), || with_history(net, &[], &[formula], meter))?;
        self.on_net(&net, meter, work)
    }

    /// Does `work` with a checker like this one, of another net.
    pub(super) fn on_net<T>(
        &self,
        net: &Net,
        meter: &Meter,
        work: impl FnOnce(&mut Checker) -> Metered<T>,
    ) -> Metered<T> {
        let held = self.bytes() + reduction::bytes(net);
        meter.spend(reduction::size(net))?;
        meter.fits(held)?;
        let portfolio = Portfolio::new(net, self.portfolio.selection);
        let mut checker = Checker { portfolio, diagrams: Way::Waiting };
        meter.holding(held, || work(&mut checker))
    }

    /// Does `work` with a checker like this one, that starts in `marking`.
    pub(super) fn at<T>(
        &self,
        marking: &[u32],
        meter: &Meter,
        work: impl FnOnce(&mut Checker) -> Metered<T>,
    ) -> Metered<T> {
        let mut net = self.portfolio.shared.net.clone();
        net.set_marking(marking);
        self.on_net(&net, meter, work)
    }

    pub(super) fn check_metered(&mut self, formula: &Formula, meter: &Meter) -> Metered<Verdict> {
        if let Some(verdict) = global::decide(&mut self.portfolio, formula, meter)? {
            return Ok(verdict);
        }
        let root = self.portfolio.shared.lower(formula, meter)?;
        self.decide(root, meter)
    }

    /// Takes in a term of another table, for [`Self::decide`] or [`Self::reach`].
    pub(crate) fn import(&mut self, terms: &Terms, term: Term, meter: &Meter) -> Metered<Term> {
        self.portfolio.shared.terms.import(terms, term, meter)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.portfolio.bytes()
    }

    /// A meter for the next formula. If the earlier ones have left too much behind, it is dropped.
    pub(super) fn start<'b>(&mut self, budget: &Budget<'b>) -> Meter<'b> {
        let meter = Meter::new(budget);
        self.diagrams = Way::Waiting;
        if self.portfolio.shared.terms.bytes() > meter.spare(0) / 4 {
            self.portfolio = Portfolio::new(self.portfolio.shared.net, self.portfolio.selection);
        }
        meter
    }

    pub(crate) fn decide(&mut self, root: Term, meter: &Meter) -> Metered<Verdict> {
        decide(&mut self.portfolio, root, meter)
    }
}

impl fmt::Debug for Checker<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checker").field("bytes", &self.portfolio.bytes()).finish_non_exhaustive()
    }
}
