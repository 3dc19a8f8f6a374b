//! What is said beside a verdict: its trace or its proof, and the part of a global property that decides it.

use svs_core::proof::Unproved;
use svs_core::{Budget, Checker, Family, Formula, Unknown};

use super::{Checked, Checking};
use crate::answer::Answer;
use crate::input::Query;
use crate::proving::{is_shown_by_a_run, of_verdict};
use crate::smtlib::Certificate;

impl Checking<'_> {
    /// Whether a trace is wanted for this verdict.
    pub(super) fn traces(&self, formula: &Formula, holds: bool) -> bool {
        self.trace || (self.proves && is_shown_by_a_run(formula, holds))
    }

    /// The proof of a verdict, unless its trace will do. On a family a false one is of the witness.
    pub(super) fn proof(
        &self,
        (id, query): (&str, &Query),
        checked: &Checked,
        budget: &Budget,
    ) -> Option<Result<Certificate, Unproved>> {
        let (Query::Formula(formula), &Ok(Answer::Holds(holds))) = (query, &checked.answer) else {
            return None;
        };
        if matches!(checked.trace, Some(Ok(_))) && is_shown_by_a_run(formula, holds) {
            return None;
        }
        let family = match (self.family, &checked.witness) {
            (Some(family), None) => Ok(family.clone()),
            (Some(family), Some(witness)) => {
                let values = family.varied().iter().zip(witness).map(|(place, &n)| place.equals(n));
                family.clone().given_within(Formula::And(values.collect()), budget)
            }
            (None, _) => Family::new(self.net, []),
        };
        let family = family.map_err(|_| Unknown::ForeignId.into());
        Some(family.and_then(|family| of_verdict(&family, (id, formula), holds, budget)))
    }

    /// `is_global` says that the formula has a part for each place or transition.
    pub(super) fn with_evidence(
        &self,
        mut checked: Checked,
        checker: &mut Checker,
        (mut formula, is_global): (&Formula, bool),
        budget: &Budget,
    ) -> Checked {
        let (None, Ok(Answer::Holds(holds))) = (self.folded, &checked.answer) else {
            return checked;
        };
        if !self.traces(formula, *holds) {
            return checked;
        }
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
