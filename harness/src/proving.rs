//! Which evidence an answer gets: a trace, or a proof and of what.

use svs_core::proof::Unproved;
use svs_core::{Budget, Description, Family, Formula, PathFormula};

use crate::smtlib::Certificate;

/// The formula inside any negations and assumptions of fairness, and its value.
fn core_of(formula: &Formula, holds: bool) -> (&Formula, bool) {
    match formula {
        Formula::Not(operand) => core_of(operand, !holds),
        Formula::Fair { operand, .. } => core_of(operand, holds),
        _ => (formula, holds),
    }
}

/// Whether one run is all the evidence that a verdict needs.
pub(crate) fn is_shown_by_a_run(formula: &Formula, holds: bool) -> bool {
    use Formula::{AF, AG, AU, AW, AX, EF, EG, EU, EW, EX};

    match core_of(formula, holds) {
        (EX(f) | EF(f) | EG(f), true) | (AX(f) | AF(f) | AG(f), false) => !f.looks_ahead(),
        (EU(f, g) | EW(f, g), true) | (AU(f, g) | AW(f, g), false) => {
            !f.looks_ahead() && !g.looks_ahead()
        }
        (Formula::SomeRun(path), true) | (Formula::AllRuns(path), false) => is_linear(path),
        _ => false,
    }
}

/// Whether a path formula speaks of its one run alone.
fn is_linear(path: &PathFormula) -> bool {
    let outermost = Formula::some_run(path.clone());
    !outermost.contains(|part| !std::ptr::eq(part, &outermost) && part.looks_ahead())
}

/// The proof that `formula` has this value in every marking of `family`.
pub(crate) fn of_verdict(
    family: &Family,
    (id, formula): (&str, &Formula),
    holds: bool,
    budget: &Budget,
) -> Result<Certificate, Unproved> {
    let (formula, word) =
        if holds { (formula.clone(), "true") } else { (!formula.clone(), "false") };
    Certificate::of_formula(family, &formula, &format!("{id} is {word} at each start."), budget)
}

/// The proof for an answer about the values of a family; `None` if it would be of no value.
///
/// For `AG` it covers the values in the answer, and for `EF` those outside it. Each other value has
/// a run of its own. For any other formula it covers both.
pub(crate) fn of_answer(
    family: &Family,
    (id, formula): (&str, &Formula),
    answer: &Description,
    budget: &Budget,
) -> Option<Result<Certificate, Unproved>> {
    let certain = answer.condition().clone();
    let possible =
        answer.doubt().into_iter().fold(certain.clone(), |all, doubt| all | doubt.clone());
    let is_invariant = |holds| matches!(core_of(formula, holds), (Formula::AG(f), true) | (Formula::EF(f), false) if !f.looks_ahead());
    let (values, holds) = match (is_invariant(true), is_invariant(false)) {
        (true, _) => (certain, true),
        (_, true) => (!possible, false),
        _ => {
            let both = certain.implies(formula.clone()) & (possible | !formula.clone());
            let title = format!("the answer for {id} is right at each start.");
            return Some(Certificate::of_formula(family, &both, &title, budget));
        }
    };
    let values = family.clone().given_within(values, budget).ok()?;
    Some(of_verdict(&values, (id, formula), holds, budget))
}
