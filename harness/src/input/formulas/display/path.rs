//! A formula of LTL as text. Each operand with an operator of its own has brackets.

use svs_core::PathFormula::{self, *};

use super::{ALONE, OPERAND, Piece, bracketed};

/// `open` is the quantifier with its bracket.
pub fn quantified<'f>(open: &'static str, path: &'f PathFormula) -> Vec<Piece<'f>> {
    // These would be read as CTL, in which a dead marking has no next step, not even for the past.
    let differs_from_ctl = match path {
        Finally(f) | Globally(f) => is_timeless(f) && looks_back(f),
        Until(f, g) | Release(f, g) | WeakUntil(f, g) => {
            is_timeless(f) && is_timeless(g) && (looks_back(f) || looks_back(g))
        }
        _ => false,
    };
    match path {
        State(formula) => bracketed("(", vec![Piece::Formula(formula, ALONE)]),
        _ if is_timeless(path) => vec![Piece::Path(path, false)],
        Next(operand) if is_timeless(operand) => {
            bracketed(open, vec![Piece::Text("!X !"), Piece::Path(operand, false)])
        }
        _ if differs_from_ctl => bracketed(open, vec![Piece::Text("!!"), Piece::Path(path, false)]),
        _ => bracketed(open, vec![Piece::Path(path, true)]),
    }
}

/// Whether it has no temporal operator of its own, and so is read as one state formula.
fn is_timeless(path: &PathFormula) -> bool {
    match path {
        State(_) => true,
        Not(operand) => is_timeless(operand),
        And(operands) | Or(operands) => operands.iter().all(is_timeless),
        Iff(left, right) => is_timeless(left) && is_timeless(right),
        _ => false,
    }
}

fn looks_back(path: &PathFormula) -> bool {
    match path {
        State(formula) => formula.looks_back(),
        Not(operand) => looks_back(operand),
        And(operands) | Or(operands) => operands.iter().any(looks_back),
        Iff(left, right) => looks_back(left) || looks_back(right),
        _ => false,
    }
}

pub fn pieces(path: &PathFormula, is_alone: bool) -> Vec<Piece<'_>> {
    let prefix = |operator, operand| {
        let is_prefixed = matches!(operand, &(Not(_) | Next(_) | Finally(_) | Globally(_)));
        vec![Piece::Text(operator), Piece::Path(operand, is_prefixed)]
    };
    let pieces = match path {
        State(formula) => return vec![Piece::Formula(formula, OPERAND)],
        And(none) if none.is_empty() => return vec![Piece::Text("true")],
        Or(none) if none.is_empty() => return vec![Piece::Text("false")],
        Not(operand) => prefix("!", &**operand),
        Next(operand) => prefix("X ", operand),
        Finally(operand) => prefix("F ", operand),
        Globally(operand) => prefix("G ", operand),
        And(operands) => joined(" && ", operands),
        Or(operands) => joined(" || ", operands),
        Iff(left, right) => joined(" <-> ", [&**left, right]),
        Until(left, right) => joined(" U ", [&**left, right]),
        Release(left, right) => joined(" R ", [&**left, right]),
        WeakUntil(left, right) => joined(" W ", [&**left, right]),
        // An operator of a later core. This shows it, and the parser refuses it.
        other => vec![Piece::Owned(format!("{other:?}"))],
    };
    if is_alone { pieces } else { bracketed("(", pieces) }
}

fn joined<'f>(
    operator: &'static str,
    operands: impl IntoIterator<Item = &'f PathFormula>,
) -> Vec<Piece<'f>> {
    operands
        .into_iter()
        .flat_map(|operand| [Piece::Text(operator), Piece::Path(operand, false)])
        .skip(1)
        .collect()
}
