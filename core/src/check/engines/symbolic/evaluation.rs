//! Brackets in one universe, on one grid.

use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Diagram, Set};
use crate::engines::{Engine, Grid};
use crate::formula::{Term, Terms};
use crate::solver::{Effort, Refinement, Universe};
use crate::structure::Structure;

const EVERYWHERE: Universe<Set> =
    Universe { inside: Set::EVERYTHING, unreachable: Set::NOTHING, exact: false };

pub(super) struct Evaluation<'n> {
    pub(super) diagram: Diagram<'n>,
    pub(super) refinement: Refinement<Set>,
    /// Whether the universe is exactly the reachable markings. It then stays for all formulas.
    pub(super) is_reachable_set: bool,
    /// Whether each marking of the reachable set leads back to the initial one, once that is known.
    pub(super) is_reversible: Option<bool>,
}

impl<'n> Evaluation<'n> {
    pub(super) fn new(diagram: Diagram<'n>) -> Self {
        Self {
            diagram,
            refinement: Refinement::new(EVERYWHERE, Effort::Plain),
            is_reachable_set: false,
            is_reversible: None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.diagram.bytes() + self.refinement.grid.as_ref().map_or(0, Grid::bytes)
    }

    pub(super) fn is_ready(&self) -> bool {
        self.refinement.grid.is_some()
    }

    /// Takes `inside`, whose places hold at most `maxima`, as the reachable set.
    pub(super) fn use_reachable_set(&mut self, inside: Set, maxima: &[u32]) {
        self.diagram.use_grid(self.refinement.grid.insert(Grid::exact(maxima)));
        self.refinement.universe = Universe { inside, unreachable: Set::NOTHING, exact: true };
        self.is_reachable_set = true;
    }

    /// Drops all but an exact universe, its dead markings, and `kept`.
    pub(super) fn restart<'a>(
        &mut self,
        kept: impl Iterator<Item = &'a mut Set>,
        meter: &Meter,
    ) -> Metered<()> {
        let refinement = &mut self.refinement;
        refinement.restart(EVERYWHERE);
        refinement.known.retain(|&term, _| refinement.universe.exact && term == !Term::DEADLOCK);
        refinement.collect_garbage(&mut self.diagram, kept, meter)?;
        if let Some(grid) = &self.refinement.grid {
            self.diagram.use_grid(grid);
        }
        Ok(())
    }

    /// A set in whose reachable markings `term` holds.
    pub(super) fn certain(&self, term: Term) -> Option<Set> {
        let bracket = self.refinement.known.get(&term.positive())?;
        Some(if term.is_negated() { !bracket.possible } else { bracket.certain })
    }

    pub(super) fn value(&self, term: Term, marking: &[u32]) -> Option<bool> {
        let bracket = self.refinement.known.get(&term.positive())?;
        let holds = self.diagram.contains(&bracket.certain, marking);
        let decided = holds
            || bracket.certain == bracket.possible
            || !self.diagram.contains(&bracket.possible, marking);
        decided.then_some(holds != term.is_negated())
    }

    pub(super) fn repetition_bound(
        &self,
        term: Term,
        marking: &[u32],
        drift: &[i64],
    ) -> Option<u64> {
        let set = self.certain(term)?;
        self.diagram
            .contains(&set, marking)
            .then(|| self.diagram.repetition_bound(set, marking, drift))
    }

    /// Narrows the bracket of a term from those of its operands, unless it has had its turn.
    pub(super) fn narrow(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        term: Term,
        meter: &Meter,
    ) -> Metered<()> {
        meter.spend(1)?;
        if self.is_ready() && !self.refinement.is_done(term) {
            self.refinement.narrow(&mut self.diagram, structure.moves(), (terms, term), meter)?;
            self.refinement.mark_done(term);
        }
        Ok(())
    }
}
