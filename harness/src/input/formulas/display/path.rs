//! A formula of LTL as text. Each operand with an operator of its own has brackets.

use svs_core::PathFormula::{self, *};

use super::{ALONE, OPERAND, Piece, bracketed};

/// `open` is the quantifier with its bracket.
pub fn quantified<'f>(open: &'static str, path: &'f PathFormula) -> Vec<Piece<'f>> {
    match path {
        State(formula) => bracketed("(", vec![Piece::Formula(formula, ALONE)]),
        // `A (X f)` would be read as CTL, which differs in a dead marking.
        Next(operand) if matches!(**operand, State(_)) => {
            bracketed(open, vec![Piece::Text("!X !"), Piece::Path(operand, false)])
        }
        _ => bracketed(open, vec![Piece::Path(path, true)]),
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
