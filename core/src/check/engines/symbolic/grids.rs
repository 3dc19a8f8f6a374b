//! The two domains that go from coarse grids to fine ones: all markings, and care sets.

use alloc::vec::Vec;

use super::evaluation::Evaluation;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::Set;
use crate::engines::{CutPoints, Engine, Grid};
use crate::formula::{Term, Terms};
use crate::solver::Universe;
use crate::structure::Structure;
use crate::structure::care::care_set;

impl Evaluation<'_> {
    fn next_grid(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<Grid> {
        let cuts = CutPoints::new(structure.net, terms.atoms(root), |place| structure.most(place));
        let grid = cuts.grid(self.refinement.k, meter)?;
        self.diagram.use_grid(&grid);
        Ok(grid)
    }

    /// Makes all markings the universe of the next grid.
    pub(super) fn use_all_markings(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<()> {
        let grid = self.next_grid(structure, terms, root, meter)?;
        self.refinement.universe.exact = structure.net.places().all(|p| grid.axis(p).is_exact());
        self.refinement.grid = Some(grid);
        Ok(())
    }
}

#[derive(Default)]
pub(super) struct CareSets {
    /// The care set of each grid so far, for the formulas to come.
    found: Vec<(Grid, Set)>,
}

impl CareSets {
    pub(super) fn bytes(&self) -> usize {
        self.found.iter().map(|(grid, _)| grid.bytes()).sum()
    }

    pub(super) fn restart(&mut self, evaluation: &mut Evaluation, meter: &Meter) -> Metered<()> {
        evaluation.restart(self.found.iter_mut().map(|(_, set)| set), meter)
    }

    /// Makes the care set of the next grid the universe.
    pub(super) fn prepare(
        &mut self,
        evaluation: &mut Evaluation,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<()> {
        let grid = evaluation.next_grid(structure, terms, root, meter)?;
        let (diagram, refinement) = (&mut evaluation.diagram, &mut evaluation.refinement);
        let within = refinement.universe.inside;
        let inside = match self.found.iter().find(|(other, _)| *other == grid) {
            Some((_, inside)) => diagram.intersection(inside, &within, meter)?,
            None => {
                let inside = care_set(diagram, structure, (&grid, refinement.k), within, meter)?;
                self.found.push((grid.clone(), inside));
                inside
            }
        };
        let maxima = diagram.maxima(inside, meter)?;
        let mut places = structure.net.places().zip(&maxima);
        if places.all(|(place, &most)| grid.axis(place).is_exact_to(most)) {
            // No firing was rounded, so nothing unreachable came in.
            evaluation.use_reachable_set(inside, &maxima);
        } else {
            refinement.universe = Universe { inside, unreachable: !inside, exact: false };
            refinement.grid = Some(grid);
        }
        Ok(())
    }
}
