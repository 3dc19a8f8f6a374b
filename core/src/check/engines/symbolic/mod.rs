//! The engines that compute the solver's brackets on diagrams. These brackets are true of reachable
//! markings only, and so never leave the checker.
//!
//! The engines differ in their [`Domain`], which makes the universe. [`Evaluation`] does the rest.

mod evaluation;
mod grids;
mod learn;
mod reachable;

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::shared::Facts;
use crate::engines::diagram::{Diagram, Set};
use crate::formula::{Term, Terms};
use crate::id::PlaceId;
use crate::solver::{Domain, Refinement};
use crate::structure::Structure;
use evaluation::Evaluation;
use grids::CareSets;
use reachable::Reachable;

pub(crate) const DOMAINS: [Domain; 3] = [Domain::All, Domain::Reachable, Domain::CareSet];

/// What each domain keeps, to make its universes from.
enum Source<'n> {
    All,
    Reachable(Reachable<'n>),
    CareSet(CareSets),
}

/// The brackets of one domain.
pub(crate) struct Symbolic<'n> {
    source: Source<'n>,
    evaluation: Evaluation<'n>,
}

/// An empty diagram that knows the places' bounds.
fn diagram<'n>(structure: &Structure<'n>, order: Vec<PlaceId>) -> Diagram<'n> {
    let bounds = structure.net.places().map(|place| structure.most(place));
    Diagram::new(structure.net, order).with_bounds(bounds.collect())
}

impl<'n> Symbolic<'n> {
    pub(crate) fn new(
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

    pub(crate) fn bytes(&self) -> usize {
        self.evaluation.bytes()
            + match &self.source {
                Source::All => 0,
                Source::Reachable(reachable) => reachable.bytes(),
                Source::CareSet(care_sets) => care_sets.bytes(),
            }
    }

    /// Whether the brackets range over exactly the reachable markings.
    pub(crate) fn is_reachable_set(&self) -> bool {
        self.evaluation.is_reachable_set
    }

    /// Whether there is a bracket of `term`.
    pub(crate) fn knows(&self, term: Term) -> bool {
        self.evaluation.certain(term).is_some()
    }

    /// The value of a term in a reachable marking, where its bracket shows it.
    pub(crate) fn value(&self, term: Term, marking: &[u32]) -> Option<bool> {
        self.evaluation.value(term, marking)
    }

    /// If the bracket shows that `term` holds, for how many additions of `drift` it still does.
    pub(crate) fn repetition_bound(
        &self,
        term: Term,
        marking: &[u32],
        drift: &[i64],
    ) -> Option<u64> {
        self.evaluation.repetition_bound(term, marking, drift)
    }

    /// Gets ready for a new formula, and frees what only the earlier ones needed.
    pub(crate) fn restart(&mut self, meter: &Meter) -> Metered<()> {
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

    /// Narrows the brackets under `root`, and says whether something new went into `facts`.
    pub(crate) fn learn(
        &mut self,
        structure: &Structure,
        terms: &Terms,
        root: Term,
        facts: &mut Facts,
        meter: &Meter,
    ) -> Metered<bool> {
        self.prepare(structure, terms, root, meter)?;
        self.evaluation.learn(structure, terms, root, facts, meter)
    }

    /// Narrows every bracket under `root` once more.
    pub(crate) fn narrow_all(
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
