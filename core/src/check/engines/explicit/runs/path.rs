//! The firings of a short run, kept for two uses in nested formulas.
//!
//! A witness in one marking is often one in the markings near it, so it is tried again first. And a
//! *hasty* run only evaluates `hold` locally, and proves it afterwards if it has become a witness.

use alloc::vec::Vec;

use crate::budget::Metered;
use crate::check::engines::explicit::{Explorer, PathGoal};
use crate::formula::{Node, Term, Terms};
use crate::hash::HashMap;
use crate::id::TransitionId;

/// The most firings that are kept of one run.
const LONGEST_PATH: usize = 8192;

/// A cycle is stored this many times over, which is enough for a run to notice it.
const ROUNDS_OF_A_CYCLE: usize = 4;

#[derive(Default)]
pub(super) struct Path {
    firings: Vec<TransitionId>,
    /// Where the run's last checkpoint is.
    cycle: usize,
    /// Whether the run has accelerated a loop, or grown too long.
    pub(super) has_gaps: bool,
}

impl Path {
    pub(super) fn clear(&mut self) {
        self.firings.clear();
        (self.cycle, self.has_gaps) = (0, false);
    }

    #[inline]
    pub(super) fn push(&mut self, transition: TransitionId) {
        self.has_gaps |= self.firings.len() == LONGEST_PATH;
        if !self.has_gaps {
            self.firings.push(transition);
        }
    }

    pub(super) fn start_cycle(&mut self) {
        self.cycle = self.firings.len();
    }
}

/// For each path goal, its last witness, with the last firing first.
#[derive(Default)]
pub(crate) struct PastWitnesses {
    paths: HashMap<Term, Vec<TransitionId>>,
    firings: usize,
}

impl PastWitnesses {
    pub(crate) fn bytes(&self) -> usize {
        self.paths.allocation_size() + self.firings * size_of::<TransitionId>()
    }

    pub(super) fn of(&self, path_goal: &PathGoal) -> Vec<TransitionId> {
        self.paths.get(&path_goal.term).cloned().unwrap_or_default()
    }

    pub(super) fn keep(&mut self, path_goal: &PathGoal, path: &Path, loops: bool) {
        if path.has_gaps {
            return;
        }
        let mut firings = path.firings.clone();
        if loops {
            firings.extend(path.firings[path.cycle..].repeat(ROUNDS_OF_A_CYCLE - 1));
        }
        firings.reverse();
        self.firings += firings.len();
        self.firings -= self.paths.insert(path_goal.term, firings).map_or(0, |old| old.len());
    }
}

/// Whether a term is true in each marking from which one where it is true can be reached.
fn holds_earlier(terms: &Terms, term: Term) -> bool {
    match terms[term] {
        Node::Until { hold: Term::TRUE, .. } => !term.is_negated(),
        Node::Next(operand) => !term.is_negated() && holds_earlier(terms, operand),
        _ => false,
    }
}

impl Explorer<'_> {
    /// Proves `hold` where a hasty run from here has passed, with `steps` for each marking. It goes
    /// backwards, since an `EF` that is proved in one marking is true in all before it.
    pub(super) fn confirm(
        &mut self,
        path_goal: &PathGoal,
        path: &Path,
        steps: u64,
    ) -> Metered<bool> {
        let terms = self.context.terms;
        let mut open = terms.below(path_goal.hold);
        self.work.cursor.touch(8 * open.len() + 4 * path.firings.len());
        open.retain(|&term| holds_earlier(terms, term));
        let mut proved = Vec::new();
        self.and_back(|explorer| {
            path.firings
                .iter()
                .try_for_each(|&transition| explorer.work.cursor.fire(transition))?;
            for (passed, &transition) in path.firings.iter().rev().enumerate() {
                explorer.pay()?;
                proved.iter().for_each(|&term| explorer.memorise(term));
                if (passed > 0 || path_goal.endless) && !explorer.prove(path_goal.hold, steps)? {
                    return Ok(false);
                }
                proved.extend(open.extract_if(.., |term| explorer.recall(*term) == Some(true)));
                explorer.work.cursor.undo(transition);
            }
            Ok(true)
        })
    }
}
