//! What a task must do, and what the tasks share.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::family::grids::Grids;
use crate::family::learner::Learner;
use crate::family::progress::Progress;
use crate::family::shape::Shape;
use crate::family::space::tracked::Guess;
use crate::formula::{Node, Term, Terms};
use crate::solver::Domain;

/// One way to close open markings.
pub(super) trait Task {
    /// Whether a turn could be of use now.
    fn applies(&self, shared: &Shared, progress: &Progress) -> bool;

    /// Its shares of this round, given those of its row.
    fn shares(&self, usual: u64, _shared: &Shared, _: &Progress) -> u64 {
        usual
    }

    /// Works for about `steps`. A lack of memory or an overflow ends the task for good.
    fn take_turn<'n>(
        &mut self,
        shared: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()>;

    /// The part of the shared heap that it counts by itself during its turn.
    fn own_bytes(&self, _shared: &Shared) -> usize {
        0
    }

    /// Frees that part.
    fn release(&self, _shared: &mut Shared) {}
}

/// Which sums a grid refinement follows. Each kind but the first includes those of the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sums {
    None,
    Formula,
    Flows,
    Learnt,
}

/// A grid refinement that is under way.
pub(super) struct Running {
    pub(super) kind: (Domain, Sums),
    pub(super) guesses: Vec<Guess>,
    pub(super) grids: Grids,
}

pub(super) struct Shared<'n> {
    pub(super) round: u32,
    /// There once the net is analysed.
    pub(super) shape: Option<Shape<'n>>,
    pub(super) learner: Option<Learner>,
    pub(super) refinements: Vec<Running>,
    /// Sums that count as the formula's.
    pub(super) hints: Vec<Guess>,
}

impl Shared<'_> {
    pub(super) fn new(hints: Vec<Guess>) -> Self {
        Self { round: 0, shape: None, learner: None, refinements: Vec::new(), hints }
    }

    pub(super) fn bytes(&self) -> usize {
        self.refinements.iter().map(|running| running.grids.bytes()).sum::<usize>()
            + self.shape.as_ref().map_or(0, |shape| shape.structure.bytes())
            + self.learner.as_ref().map_or(0, Learner::bytes)
    }

    pub(super) fn grids(&self, kind: (Domain, Sums)) -> Option<&Grids> {
        self.refinements.iter().find(|running| running.kind == kind).map(|running| &running.grids)
    }

    pub(super) fn learnt(&self) -> &[Guess] {
        self.learner.as_ref().map_or(&[], Learner::learnt)
    }

    /// The shares of a task without sums. Once a slanted border has been seen, it is unlikely to
    /// finish.
    pub(super) fn shares_without_sums(&self, usual: u64) -> u64 {
        if self.learnt().is_empty() { usual } else { usual.div_ceil(3) }
    }
}

/// Whether `formula` has no temporal operator but `EF`, `AG` and `deadlock`. Of a nested one of
/// any other kind, [deduction](crate::deduction) keeps so little that it seldom succeeds.
pub(super) fn suits_deduction(terms: &Terms, formula: Term) -> bool {
    terms.below(formula).into_iter().all(|term| match terms[term] {
        Node::Until { hold: other, .. } | Node::Next(other) => other == Term::TRUE,
        Node::Release { .. } | Node::Control(_) | Node::Accepted(_) => false,
        Node::True | Node::Atom(_) | Node::Remainder(_) | Node::And(_) => true,
    })
}
