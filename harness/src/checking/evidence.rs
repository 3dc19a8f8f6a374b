//! What is said beside a verdict: its trace, and the part of a global property that decides it.

use svs_core::{Budget, Checker, Formula};

use super::{Checked, Checking};
use crate::answer::Answer;

impl Checking<'_> {
    /// `is_global` says that the formula has a part for each place or transition.
    pub(super) fn with_evidence(
        &self,
        mut checked: Checked,
        checker: &mut Checker,
        (mut formula, is_global): (&Formula, bool),
        budget: &Budget,
    ) -> Checked {
        let (true, None, Ok(Answer::Holds(holds))) = (self.trace, self.folded, &checked.answer)
        else {
            return checked;
        };
        if let (Formula::And(parts), false, true) | (Formula::Or(parts), true, true) =
            (formula, *holds, is_global)
        {
            match checker.find_with_value(parts, *holds, budget) {
                Ok(position) => checked.culprit = position,
                Err(why) => return Checked { trace: Some(Err(why)), ..checked },
            }
            formula = checked.culprit.map_or(formula, |position| &parts[position]);
        }
        checked.trace = checker.explain(formula, budget).transpose();
        if let Some(Ok(trace)) = &mut checked.trace {
            checked.is_shortest = self.minimises.then(|| checker.minimise(formula, trace, budget));
            if let (Formula::AG(safe), true) = (formula, is_global)
                && let Formula::And(parts) = &**safe
            {
                checked.culprit =
                    checked.culprit.or(parts.iter().position(|part| exceeds(part, trace.end())));
            }
        }
        checked
    }
}

/// Whether the formula is a comparison that the marking does not meet.
fn exceeds(formula: &Formula, marking: &[u32]) -> bool {
    let Formula::Compare(sum) = formula else { return false };
    if !formula.initial_places().is_empty() {
        return false;
    }
    let terms =
        sum.terms().iter().map(|term| i128::from(term.1) * i128::from(marking[term.0.index()]));
    terms.sum::<i128>() > sum.bound()
}
