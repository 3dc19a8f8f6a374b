//! Formulas that may turn out to be CTL or LTL. A reader builds them as path formulas, and what
//! has no temporal operator outside a quantifier stays one state formula.

use svs_core::{Formula, PathFormula};

use super::derived::{Until, equivalence};

/// How to read a quantifier on one temporal operator. The two differ in a dead marking, which in
/// LTL has a next step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Logic {
    Ctl,
    Ltl,
}

pub fn not(operand: PathFormula) -> PathFormula {
    match operand {
        PathFormula::State(formula) => (!formula).into(),
        path => !path,
    }
}

pub fn all(operands: Vec<PathFormula>) -> PathFormula {
    states(operands).map_or_else(PathFormula::And, |states| Formula::And(states).into())
}

pub fn any(operands: Vec<PathFormula>) -> PathFormula {
    states(operands).map_or_else(PathFormula::Or, |states| Formula::Or(states).into())
}

pub fn iff(left: PathFormula, right: PathFormula) -> PathFormula {
    match (left, right) {
        (PathFormula::State(left), PathFormula::State(right)) => equivalence(left, right).into(),
        (left, right) => left.iff(right),
    }
}

/// The operands as state formulas, if all of them are.
fn states(operands: Vec<PathFormula>) -> Result<Vec<Formula>, Vec<PathFormula>> {
    if !operands.iter().all(|operand| matches!(operand, PathFormula::State(_))) {
        return Err(operands);
    }
    Ok(operands.into_iter().map(state).collect())
}

/// `E (path)`, which for a state formula is that formula.
fn state(path: PathFormula) -> Formula {
    match path {
        PathFormula::State(formula) => formula,
        path => Formula::some_run(path),
    }
}

/// `A (path)` or `E (path)`: an operator of CTL if `logic` allows that, and `path` has its shape.
pub fn quantified(all: bool, path: PathFormula, logic: Logic) -> Formula {
    use PathFormula::*;
    let is_state = |operand: &PathFormula| logic == Logic::Ctl && matches!(operand, State(_));
    let pick = |on_all: fn(Formula) -> Formula, on_some: fn(Formula) -> Formula| {
        if all { on_all } else { on_some }
    };
    match path {
        Next(f) if is_state(&f) => pick(Formula::ax, Formula::ex)(state(*f)),
        Finally(f) if is_state(&f) => pick(Formula::af, Formula::ef)(state(*f)),
        Globally(f) if is_state(&f) => pick(Formula::ag, Formula::eg)(state(*f)),
        Until(f, g) if is_state(&f) && is_state(&g) => {
            self::Until::Strong.apply(all, state(*f), state(*g))
        }
        WeakUntil(f, g) if is_state(&f) && is_state(&g) => {
            self::Until::Weak.apply(all, state(*f), state(*g))
        }
        Release(f, g) if is_state(&f) && is_state(&g) => {
            self::Until::Release.apply(all, state(*f), state(*g))
        }
        path if all => Formula::all_runs(path),
        path => Formula::some_run(path),
    }
}
