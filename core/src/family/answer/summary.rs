//! An answer as it is quoted: with the family's condition taken for granted.

use super::short::{Effort, gather_ideas, shorten};
use super::{FamilySolution, Sets};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::formula::Formula;

/// A condition of more comparisons than this only lists the values that were tried.
const LONGEST_CONJECTURE: usize = 6;

/// Short formulas that are right within a solution's [scope](FamilySolution::scope), and say nothing
/// of other markings. Each is `None` if no short one was found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Summary {
    /// What is certain.
    pub answer: Option<Formula>,
    /// What is unknown, if the solution is open.
    pub doubt: Option<Formula>,
    /// If it is open, a condition that fits all that is known. It is not proved of the rest.
    pub conjecture: Option<Formula>,
}

impl FamilySolution {
    /// The answer without what follows from the scope. For the values of a family, that is its
    /// condition and the capacities. It needs no vectors, so it may succeed where
    /// [`Self::describe`] does not. Of an open answer it tells what is [described](Self::described).
    pub fn summarise(&self, budget: &Budget) -> Result<Summary, Unknown> {
        let Some(latest) = &self.sets else { return Ok(Summary::default()) };
        let (meter, mut summary) = (&Meter::new(budget), Summary::default());
        // So that the text says no less after more time.
        let written = self.written.as_ref().filter(|_| latest.open != Set::NOTHING);
        let Sets { mut space, scope, holds, open, .. } =
            written.map_or(latest, |it| &it.sets).clone();
        gather_ideas(&mut space, holds, open, meter)?;
        summary.answer = shorten(&mut space, holds, scope, Effort::Thorough, meter)?.formula;
        if latest.open != Set::NOTHING {
            summary.doubt = shorten(&mut space, open, scope, Effort::Thorough, meter)?.formula;
            // The rest stands if the budget ends here.
            summary.conjecture = latest.clone().conjecture(meter).unwrap_or(None);
        }
        Ok(summary)
    }
}

impl Sets {
    fn conjecture(mut self, meter: &Meter) -> Metered<Option<Formula>> {
        let known = self.space.store.and(self.scope, !self.open, meter)?;
        if self.space.is_empty(known, meter)? {
            return Ok(None);
        }
        let short = shorten(&mut self.space, self.holds, known, Effort::Thorough, meter)?;
        Ok(short.formula.filter(|_| short.length <= LONGEST_CONJECTURE))
    }
}
