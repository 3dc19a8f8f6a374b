//! The explicit engines. They look at one marking at a time, and stop as soon as they know.
//!
//! - A *state formula* has no temporal operator.
//! - A *path goal* is an existential path formula, such as `EU` or `EG`. One run can prove it, and
//!   that run is its *witness*. See [`PathGoal`].
//! - An *oracle* is a bracket of the diagram engines, in which a subformula can be looked up.
//! - The *local value* of a formula is what the marking itself and the oracles show of it.
//!
//! All of them move one [`cursor`], and leave it where they found it.
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`search`] | Decides any formula, depth first, if the markings that it needs are few |
//! | [`best_first`] | Decides a path goal by taking the markings nearest to its goal first |
//! | [`shortest`] | Finds the shortest witness of an until |
//! | [`stubborn`] | Spares these most orders of independent firings |
//! | [`product`] | Searches and walks the product with an automaton, for LTL and fairness |
//! | [`prove`] | Proves a formula with [`runs`] for its path goals, and small searches for the rest |
//!
//! The [`listing`] of all markings and the [`tour`] of all transitions know no formula, and have cursors
//! of their own.

mod best_first;
mod control;
mod cursor;
mod direction;
mod listing;
mod local;
mod path_goal;
mod product;
mod prove;
mod pump;
mod relaxation;
mod runs;
mod search;
mod shortest;
mod stubborn;
mod table;
#[cfg(test)]
mod tests;
mod tour;

use fastrand::Rng;

use super::symbolic::Symbolic;
use crate::budget::{Meter, Metered};
use crate::formula::{Term, Terms};
use crate::id::TransitionId;
use crate::net::Net;
use cursor::Cursor;
use direction::Helpers;
use product::Products;
use relaxation::Relaxation;
use runs::{PastWitnesses, RunStatistics};
use stubborn::Stubborn;
use table::Table;

pub(crate) use cursor::{MarkingId, Rotation};
pub(crate) use listing::Listing;
pub(crate) use path_goal::{PathGoal, Purpose};
pub(crate) use tour::Tour;

/// What the explicit engines keep of one net, from turn to turn.
pub(crate) struct Workspace {
    cursor: Cursor,
    table: Table,
    products: Products,
    frontiers: best_first::Frontiers,
    helpers: Helpers,
    stubborn: Stubborn,
    relaxation: Relaxation,
    statistics: RunStatistics,
    past_witnesses: PastWitnesses,
    random: Rng,
    /// The heap of all the arrays that are as long as the net.
    fixed_bytes: usize,
}

impl Workspace {
    /// It takes time and memory in proportion to the arcs of `transitions`, those that may fire.
    fn new(net: &Net, transitions: &[TransitionId], meter: &Meter) -> Metered<Self> {
        let (cursor, fixed_bytes) = Cursor::paid(net, transitions, meter)?;
        Ok(Self {
            cursor,
            table: Table::default(),
            products: Products::default(),
            frontiers: best_first::Frontiers::default(),
            helpers: Helpers::default(),
            stubborn: Stubborn::default(),
            relaxation: Relaxation::default(),
            statistics: RunStatistics::new(net.initial_marking(), net.transitions().len()),
            past_witnesses: PastWitnesses::default(),
            random: Rng::with_seed(0),
            fixed_bytes,
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.fixed_bytes + self.grown_bytes()
    }

    fn grown_bytes(&self) -> usize {
        self.cursor.grown_bytes()
            + self.table.bytes()
            + self.products.bytes()
            + self.frontiers.bytes()
            + self.helpers.bytes()
            + self.stubborn.bytes()
            + self.past_witnesses.bytes()
    }

    /// Drops all that was learnt of markings and formulas.
    pub(crate) fn forget(&mut self) {
        self.cursor.forget_markings();
        (self.table, self.frontiers, self.helpers, self.past_witnesses) = Default::default();
        self.products = Products::default();
        self.stubborn.forget();
    }
}

/// What the explicit engines read and never change.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) net: &'a Net,
    pub(crate) terms: &'a Terms,
    pub(crate) oracles: &'a [&'a Symbolic<'a>],
    pub(crate) meter: &'a Meter<'a>,
}

/// The explicit engines at work. "Here" is the marking of the cursor, which is always reachable.
pub(crate) struct Explorer<'a> {
    pub(crate) context: Context<'a>,
    work: &'a mut Workspace,
}

impl<'a> Explorer<'a> {
    /// An explorer in the initial marking, which is quickest for formulas within `focus`. The first
    /// one makes the `workspace`, for the `transitions` that may fire.
    pub(crate) fn new(
        context: Context<'a>,
        workspace: &'a mut Option<Workspace>,
        transitions: &[TransitionId],
        focus: Term,
    ) -> Metered<Self> {
        let Context { net, terms, meter, .. } = context;
        let work = match workspace {
            Some(workspace) => workspace,
            slot => slot.insert(Workspace::new(net, transitions, meter)?),
        };
        // What is kept can double only if it is well below the budget.
        if work.grown_bytes() > meter.spare(work.fixed_bytes) / 3 {
            work.forget();
        }
        work.cursor.focus(terms, focus);
        let mut explorer = Self { context, work };
        explorer.pay()?;
        Ok(explorer)
    }

    #[inline]
    pub(crate) fn cursor(&mut self) -> &mut Cursor {
        &mut self.work.cursor
    }

    /// Spends the cursor's work so far on the meter.
    #[inline]
    pub(crate) fn pay(&mut self) -> Metered<()> {
        self.context.meter.spend(self.work.cursor.take_steps())
    }

    /// Fails unless all that grows, and `bytes` of the caller's, can double. While an array
    /// doubles, the old one and the new one are both held.
    #[inline]
    pub(crate) fn may_grow(&self, bytes: usize) -> Metered<()> {
        self.context.meter.fits(self.work.fixed_bytes + 3 * (self.work.grown_bytes() + bytes))
    }

    /// Runs `work`, and then puts the cursor back, whether it failed or not.
    pub(crate) fn and_back<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let bookmark = self.work.cursor.bookmark();
        let result = work(self);
        self.work.cursor.return_to(bookmark);
        result
    }
}
