//! What the parsers build: a formula whose temporal operators may still wait for a quantifier.
//!
//! A part without such an operator stays one state formula, so that CTL is read as CTL.

use svs_core::{Formula, PathFormula};

use super::derived::{self, Until};
use super::join;
use PathFormula::{Finally, Globally, Next, Release, State, WeakUntil};

/// How `A X f` is read. The two differ in a dead marking, which in LTL repeats.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
    Ctl,
    Ltl,
}

fn is_state(path: &PathFormula) -> bool {
    matches!(path, State(_))
}

fn state(path: PathFormula) -> Formula {
    if let State(formula) = path {
        formula
    } else {
        unreachable!("it was seen to be a state formula")
    }
}

/// It passes one operator that has a dual in CTL too, which `X` has not.
pub fn not(path: PathFormula) -> PathFormula {
    match path {
        State(formula) => State(!formula),
        Finally(f) if is_state(&f) => PathFormula::globally(not(*f)),
        Globally(f) if is_state(&f) => PathFormula::finally(not(*f)),
        PathFormula::Until(f, g) if is_state(&f) && is_state(&g) => {
            PathFormula::release(not(*f), not(*g))
        }
        Release(f, g) if is_state(&f) && is_state(&g) => PathFormula::until(not(*f), not(*g)),
        other => !other,
    }
}

/// The operands under `||` if `is_any`, or else under `&&`. An only one stands alone.
pub fn connect(is_any: bool, mut operands: Vec<PathFormula>) -> PathFormula {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    match (operands.iter().all(is_state), is_any) {
        (true, true) => State(join(Formula::Or, operands.into_iter().map(state).collect())),
        (true, false) => State(join(Formula::And, operands.into_iter().map(state).collect())),
        (false, true) => PathFormula::Or(operands),
        (false, false) => PathFormula::And(operands),
    }
}

/// A connective, by its forms for states and for paths.
pub fn binary(
    left: PathFormula,
    right: PathFormula,
    of_states: fn(Formula, Formula) -> Formula,
    of_paths: fn(PathFormula, PathFormula) -> PathFormula,
) -> PathFormula {
    match (left, right) {
        (State(left), State(right)) => State(of_states(left, right)),
        (left, right) => of_paths(left, right),
    }
}

pub fn equivalence(left: PathFormula, right: PathFormula) -> PathFormula {
    binary(left, right, derived::equivalence, PathFormula::iff)
}

pub fn exclusive_or(left: PathFormula, right: PathFormula) -> PathFormula {
    equivalence(left, not(right))
}

pub fn until(kind: Until, left: PathFormula, right: PathFormula) -> PathFormula {
    match kind {
        Until::Strong => PathFormula::until(left, right),
        Until::Weak => PathFormula::weak_until(left, right),
        Until::Release => PathFormula::release(left, right),
    }
}

/// `A (path)` if `all`, or else `E (path)`. One operator on state formulas makes an operator of CTL.
pub fn quantified(all: bool, path: PathFormula, logic: Logic) -> Formula {
    let unary = |[on_some, on_all]: [fn(Formula) -> Formula; 2], f: Box<PathFormula>| {
        if all { on_all(state(*f)) } else { on_some(state(*f)) }
    };
    let binary = |kind: Until, f: Box<PathFormula>, g: Box<PathFormula>| {
        kind.apply(all, state(*f), state(*g))
    };
    match path {
        State(formula) => formula,
        Next(f) if is_state(&f) && logic == Logic::Ctl => unary([Formula::ex, Formula::ax], f),
        Finally(f) if is_state(&f) => unary([Formula::ef, Formula::af], f),
        Globally(f) if is_state(&f) => unary([Formula::eg, Formula::ag], f),
        PathFormula::Until(f, g) if is_state(&f) && is_state(&g) => binary(Until::Strong, f, g),
        WeakUntil(f, g) if is_state(&f) && is_state(&g) => binary(Until::Weak, f, g),
        Release(f, g) if is_state(&f) && is_state(&g) => binary(Until::Release, f, g),
        path if all => Formula::all_runs(path),
        path => Formula::some_run(path),
    }
}

/// A whole formula. Temporal operators without a quantifier are LTL, and speak of all runs.
pub fn closed(path: PathFormula) -> Formula {
    match path {
        State(formula) => formula,
        path => Formula::all_runs(path),
    }
}
