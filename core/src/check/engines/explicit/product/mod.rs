//! The product of the net and an automaton, one state at a time. An accepted fair run is a *lasso*:
//! a way to a cycle that leaves nothing owed.
//!
//! | Module | What it does |
//! | --- | --- |
//! | [`debts`] | Says what a step leaves owed |
//! | [`graph`] | Holds a part of the product, and finds a short lasso there |
//! | [`search`] | Decides whether there is a lasso, depth first |
//! | [`walk`] | Looks for one with random runs |

mod debts;
mod graph;
mod search;
mod walk;

use super::Explorer;
use super::cursor::MarkingId;
use crate::budget::Metered;
use crate::check::shared::Witness;
use crate::formula::{Automaton, Edge, Term};

pub(super) use search::Products;

/// A marking, and a state of the automaton.
type State = (MarkingId, usize);

/// About the steps that one state of a graph takes.
const STEPS_PER_STATE: u64 = 64;

impl<'a> Explorer<'a> {
    /// A lasso from here for `term`, which is `automaton`, if one is found in a few times `steps`.
    /// Its cycle is empty if it ends in a dead marking.
    pub(crate) fn lasso(
        &mut self,
        term: Term,
        automaton: &'a Automaton,
        steps: u64,
    ) -> Metered<Option<Witness>> {
        let meter = self.context.meter;
        let start = [(self.work.cursor.id()?, 0)];
        let limit = usize::try_from(steps / STEPS_PER_STATE).unwrap_or(usize::MAX);
        let near = meter.attempt(steps, || self.graph(automaton, &start, limit)?.lasso(meter))?;
        if let Some(lasso) = near.flatten() {
            return Ok(Some(lasso));
        }
        let deep = meter.attempt(steps, || {
            let states = self.states_of_lasso(term, automaton)?;
            self.graph(automaton, &states, 0)?.lasso(meter)
        })?;
        match deep.flatten() {
            None => Ok(meter.attempt(steps, || self.walk_product(automaton, true))?.flatten()),
            found => Ok(found),
        }
    }

    /// What a step from here postpones, if `test` lets it take one of some parallel edges. A cycle
    /// can take another of them in each round, so that is only what all of those postpone.
    fn postponed(
        &mut self,
        parallel: &[Edge],
        mut test: impl FnMut(&mut Self, Term) -> Metered<bool>,
    ) -> Metered<Option<u64>> {
        let mut postponed = None;
        for edge in parallel {
            if postponed.is_none_or(|bits| bits & !edge.postpones != 0) && test(self, edge.guard)? {
                *postponed.get_or_insert(u64::MAX) &= edge.postpones;
            }
        }
        Ok(postponed)
    }
}

/// The edges out of `state`, in groups with one target.
fn groups(automaton: &Automaton, state: usize) -> impl Iterator<Item = &[Edge]> {
    automaton.edges_from(state).chunk_by(|a, b| a.to == b.to)
}
