//! The engines that compute the solver's brackets on diagrams. These brackets are true of reachable
//! markings only, and so never leave the checker.
//!
//! The engines differ in their [`Domain`], which makes the universe. [`Evaluation`] does the rest.

mod evaluation;
mod grids;
mod learn;
mod reachable;

use alloc::vec::Vec;

use super::board::Board;
use super::prover::{Prover, Turn};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Diagram, Set};
use crate::formula::{Term, Terms};
use crate::id::PlaceId;
use crate::solver::{Domain, Pass, Refinement, refine};
use crate::structure::Structure;
use evaluation::Evaluation;
use grids::CareSets;
use reachable::Reachable;

/// The net's analysis may take this part of a turn, as it serves the other engines too.
const ANALYSIS_DIVISOR: u64 = 8;
/// An order of levels is lost if its search is cut short, so it may take this many turns' steps.
const TURNS_FOR_ORDER: u64 = 4;

pub(super) const DOMAINS: [Domain; 3] = [Domain::All, Domain::Reachable, Domain::CareSet];

impl Prover for Domain {
    fn take_turn(&mut self, board: &mut Board, turn: Turn, meter: &Meter) -> Metered<()> {
        let (domain, Turn { mut root, steps }) = (*self, turn);
        board.analyse(steps / ANALYSIS_DIVISOR, meter)?;
        let own = board.symbolic[domain as usize].as_ref().map_or(0, Symbolic::bytes);
        let held = board.bytes() - own;
        let Board { structure: Some(structure), terms, facts, net, .. } = board else {
            return Ok(());
        };
        let slot = &mut board.symbolic[domain as usize];
        if slot.is_none() {
            let new = || meter.holding(held, || Symbolic::new(structure, domain, meter));
            *slot = meter.slice(steps.saturating_mul(TURNS_FOR_ORDER), new)?;
        }
        let Some(symbolic) = slot else { return Ok(()) };
        if domain == Domain::Reachable && !symbolic.is_reachable_set() {
            board.spent_on_reachable_set = board.spent_on_reachable_set.saturating_add(steps);
        }
        let work = || {
            refine(symbolic, |symbolic| {
                if root.as_constant().is_some() {
                    return Ok(Pass::Finished(()));
                }
                symbolic.prepare(structure, terms, root, meter)?;
                if !symbolic.evaluation.learn(structure, terms, root, facts, meter)? {
                    return Ok(Pass::Exhausted);
                }
                root = facts.simplify(terms, root, net, meter)?;
                Ok(Pass::Progress)
            })
        };
        meter.holding(held, || meter.slice(steps, work)).map(drop)
    }

    /// Once one domain has found the reachable set, the other need not look for it.
    fn suits(&self, board: &Board, _: Term) -> bool {
        *self == Self::All || board.reachable_set().is_none_or(|found| found == *self)
    }

    fn restart(&mut self, board: &mut Board, meter: &Meter) {
        board.symbolic[*self as usize].take_if(|symbolic| symbolic.restart(meter).is_err());
    }

    fn retire(&mut self, board: &mut Board) {
        board.symbolic[*self as usize] = None;
    }
}

impl Board<'_> {
    /// Works on a bracket of `term`, which keeps the search for a trace from going astray.
    pub(super) fn bracket_for_trace(
        &mut self,
        term: Term,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let held = self.explicit_bytes() + self.terms.bytes();
        let Some(structure) = &self.structure else { return Ok(()) };
        for symbolic in self.symbolic.iter_mut().flatten() {
            let work = || symbolic.narrow_all(structure, &self.terms, term, meter);
            meter.holding(held + meter.spare(held) / 3 * 2, || meter.attempt(steps, work))?;
        }
        Ok(())
    }
}

/// What each domain keeps, to make its universes from.
enum Source<'n> {
    All,
    Reachable(Reachable<'n>),
    CareSet(CareSets),
}

/// The brackets of one domain.
pub(super) struct Symbolic<'n> {
    source: Source<'n>,
    evaluation: Evaluation<'n>,
}

/// An empty diagram that knows the places' bounds.
fn diagram<'n>(structure: &Structure<'n>, order: Vec<PlaceId>) -> Diagram<'n> {
    let bounds = structure.net.places().map(|place| structure.most(place));
    Diagram::new(structure.net, order).with_bounds(bounds.collect())
}

impl<'n> Symbolic<'n> {
    pub(super) fn new(
        structure: &mut Structure<'n>,
        domain: Domain,
        meter: &Meter,
    ) -> Metered<Self> {
        let order = structure.order(domain == Domain::CareSet, meter)?;
        let source = match domain {
            Domain::All => Source::All,
            Domain::Reachable => Source::Reachable(Reachable::new(structure, meter)?),
            Domain::CareSet => Source::CareSet(CareSets::default()),
        };
        Ok(Self { source, evaluation: Evaluation::new(diagram(structure, order)) })
    }

    pub(super) fn bytes(&self) -> usize {
        self.evaluation.bytes()
            + match &self.source {
                Source::All => 0,
                Source::Reachable(reachable) => reachable.bytes(),
                Source::CareSet(care_sets) => care_sets.bytes(),
            }
    }

    /// Whether the brackets range over exactly the reachable markings.
    pub(super) fn is_reachable_set(&self) -> bool {
        self.evaluation.is_reachable_set
    }

    /// Whether there is a bracket of `term`.
    pub(super) fn knows(&self, term: Term) -> bool {
        self.evaluation.certain(term).is_some()
    }

    /// The value of a term in a reachable marking, where its bracket shows it.
    pub(super) fn value(&self, term: Term, marking: &[u32]) -> Option<bool> {
        self.evaluation.value(term, marking)
    }

    /// If the bracket shows that `term` holds, for how many additions of `drift` it still does.
    pub(super) fn horizon(&self, term: Term, marking: &[u32], drift: &[i64]) -> Option<u64> {
        self.evaluation.horizon(term, marking, drift)
    }

    /// Gets ready for a new formula, and frees what only the earlier ones needed.
    pub(super) fn restart(&mut self, meter: &Meter) -> Metered<()> {
        match &mut self.source {
            // The cached results are all that an unfinished reachable set has to show. They stay
            // while they leave room to grow.
            Source::Reachable(_) if !self.evaluation.is_reachable_set => {
                meter.fits(self.bytes().saturating_mul(3))
            }
            Source::Reachable(_) | Source::All => self.evaluation.restart([].into_iter(), meter),
            Source::CareSet(care_sets) => care_sets.restart(&mut self.evaluation, meter),
        }
    }

    /// Narrows every bracket under `root` once more.
    pub(super) fn narrow_all(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<()> {
        self.prepare(structure, terms, root, meter)?;
        for term in terms.below(root) {
            self.evaluation.narrow(structure, terms, term, meter)?;
        }
        let refinement = self.as_mut();
        if refinement.universe.exact { Ok(()) } else { refinement.try_harder() }
    }

    /// Makes the grid and the universe, unless they are ready.
    fn prepare(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<()> {
        let evaluation = &mut self.evaluation;
        match &mut self.source {
            _ if evaluation.is_ready() => Ok(()),
            Source::All => evaluation.use_all_markings(structure, terms, root, meter),
            Source::Reachable(reachable) => reachable.prepare(evaluation, structure, meter),
            Source::CareSet(care_sets) => {
                care_sets.prepare(evaluation, structure, terms, root, meter)
            }
        }
    }
}

impl AsMut<Refinement<Set>> for Symbolic<'_> {
    fn as_mut(&mut self) -> &mut Refinement<Set> {
        &mut self.evaluation.refinement
    }
}
