//! Grid refinement: the one loop over finer and finer grids, for the solver, the checker and families.

use super::{Bracket, Brackets, Effort, Evaluator, Universe};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::{Engine, Grid};
use crate::formula::{Term, Terms};
use crate::hash::HashSet;
use crate::id::TransitionId;
use crate::net::Net;

/// The markings over which brackets range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    /// All within the places' bounds. A diagram then has no level for a place that does not matter
    /// to its formula.
    All,
    /// Exactly the reachable ones.
    Reachable,
    /// A care set for each grid.
    CareSet,
}

/// A net, the transitions that may fire, and those of them that may fire infinitely often.
pub(crate) type Moves<'a> = (&'a Net, &'a [TransitionId], &'a [TransitionId]);

/// Brackets on their way through the grids. Its owner makes each grid and its universe.
pub(crate) struct Refinement<S> {
    pub(crate) known: Brackets<S>,
    pub(crate) universe: Universe<S>,
    /// The grid in hand, once its universe is ready.
    pub(crate) grid: Option<Grid>,
    /// The number of that grid.
    pub(crate) k: u32,
    effort: Effort,
    /// The effort with which each grid starts.
    first_effort: Effort,
    /// The terms that have had their turn with this grid and effort.
    done: HashSet<Term>,
}

/// How a pass over the terms has ended.
pub(crate) enum Pass<T> {
    Finished(T),
    /// It has learnt something, and another with the same grid and effort may learn more.
    Progress,
    /// This grid has no more to tell at this effort.
    Exhausted,
}

/// Makes passes, with more effort or a finer grid whenever one is exhausted. If the budget runs
/// out, the next call goes on from there.
#[inline]
pub(crate) fn refine<S: Clone, O: AsMut<Refinement<S>>, T>(
    owner: &mut O,
    mut pass: impl FnMut(&mut O) -> Metered<Pass<T>>,
) -> Metered<T> {
    loop {
        match pass(owner)? {
            Pass::Finished(result) => return Ok(result),
            Pass::Progress => {}
            Pass::Exhausted => owner.as_mut().try_harder()?,
        }
    }
}

impl<S: Clone> Refinement<S> {
    pub(crate) fn new(universe: Universe<S>, first_effort: Effort) -> Self {
        let (known, done) = Default::default();
        Self { known, universe, grid: None, k: 1, effort: first_effort, first_effort, done }
    }

    /// Goes back to the first grid, for another formula. An exact universe and its grid stay.
    pub(crate) fn restart(&mut self, universe: Universe<S>) {
        self.done.clear();
        self.k = 1;
        if !self.universe.exact {
            (self.universe, self.grid, self.effort) = (universe, None, self.first_effort);
        }
    }

    /// The next effort on this grid. The first grid is too coarse for the highest to pay.
    fn more_effort(&self) -> Option<Effort> {
        match self.effort {
            Effort::Plain => Some(Effort::Drain),
            Effort::Drain if self.k > 1 => Some(Effort::Whole),
            Effort::Drain | Effort::Whole => None,
        }
    }

    /// Whether [`Self::try_harder`] would go on to the next grid.
    pub(crate) fn is_at_last_effort(&self) -> bool {
        !self.universe.exact && self.more_effort().is_none()
    }

    pub(crate) fn try_harder(&mut self) -> Metered<()> {
        // Nothing is rounded, so all that is left open is beyond the counts that a marking can have.
        if self.universe.exact {
            return Err(Unknown::Overflow);
        }
        if let Some(effort) = self.more_effort() {
            self.effort = effort;
        } else {
            self.k = self.k.checked_mul(2).ok_or(Unknown::Overflow)?;
            (self.grid, self.effort) = (None, self.first_effort);
        }
        self.done.clear();
        Ok(())
    }

    /// Lets the engine free every set but the brackets, the universe and `kept`.
    pub(crate) fn collect_garbage<'a>(
        &mut self,
        engine: &mut impl Engine<Set = S>,
        kept: impl Iterator<Item = &'a mut S>,
        meter: &Meter,
    ) -> Metered<()>
    where
        S: 'a,
    {
        let sides = self.known.values_mut().flat_map(Bracket::sides_mut);
        let Universe { inside, unreachable, .. } = &mut self.universe;
        engine.keep_only(sides.chain(kept.map(|set| &mut *set)).chain([inside, unreachable]), meter)
    }

    /// The evaluator of the grid in hand, if there is one, and the brackets for it to narrow.
    pub(crate) fn evaluator<'a, E: Engine<Set = S>>(
        &'a mut self,
        engine: &'a mut E,
        (net, transitions, recurrent): Moves<'a>,
        meter: &'a Meter<'a>,
    ) -> Option<(Evaluator<'a, E>, &'a mut Brackets<S>)> {
        let (grid, universe, effort) = (self.grid.as_ref()?, &self.universe, self.effort);
        let evaluator =
            Evaluator { engine, net, grid, universe, transitions, recurrent, effort, meter };
        Some((evaluator, &mut self.known))
    }

    /// Narrows the bracket of a term without sign from those of its operands.
    pub(crate) fn narrow(
        &mut self,
        engine: &mut impl Engine<Set = S>,
        moves: Moves,
        (terms, term): (&Terms, Term),
        meter: &Meter,
    ) -> Metered<()> {
        match self.evaluator(engine, moves, meter) {
            Some((mut evaluator, known)) => evaluator.narrow(terms, term, known),
            None => Ok(()),
        }
    }

    /// Whether a term has had its turn with this grid and effort.
    pub(crate) fn is_done(&self, term: Term) -> bool {
        self.done.contains(&term)
    }

    pub(crate) fn mark_done(&mut self, term: Term) {
        self.done.insert(term);
    }
}
