//! A formula as text that a person can read, and that parses back to the same meaning.

mod atom;
mod connectives;
mod indices;
mod inequality;
mod name;
mod path;
mod remainders;
mod symmetry;

use std::fmt;

use svs_core::{Formula, PathFormula};

use super::Query;
use crate::input::names::Names;

use indices::Speller;
pub use name::spelt;

/// A formula with the names of its net.
pub struct Displayed<'a> {
    formula: &'a Formula,
    speller: Speller<'a>,
}

/// A query with the names of its net.
pub struct DisplayedQuery<'a> {
    pub query: &'a Query,
    /// What to show in place of its formula.
    pub formula: Option<&'a Formula>,
    pub names: &'a Names,
}

impl fmt::Display for DisplayedQuery<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.query {
            Query::Formula(own) => Displayed::plain(self.formula.unwrap_or(own), self.names).fmt(f),
            Query::StateSpace(figure) => f.write_str(figure.name()),
            Query::UpperBound(places) => {
                let runs = places.chunk_by(PartialEq::eq);
                let terms: Vec<_> = runs.map(|run| (run[0], run.len() as u64)).collect();
                write!(f, "max({})", Speller::plain(self.names).sum(&terms, 0))
            }
        }
    }
}

/// Where a formula stands, which decides whether it needs brackets.
#[derive(Clone, Copy)]
struct Position {
    binding: Binding,
    /// Whether a connective comes next. A temporal operator before one is ambiguous.
    is_followed: bool,
}

/// What holds a formula, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Iff,
    Or,
    And,
    Prefix,
}

const ALONE: Position = Position { binding: Binding::Iff, is_followed: false };

/// Beside an infix temporal operator.
const OPERAND: Position = Position { binding: Binding::Prefix, is_followed: true };

/// What is still to be written. A list of these takes the place of recursion, so that a formula of
/// any depth can be displayed.
enum Piece<'a> {
    Text(&'static str),
    Owned(String),
    Formula(&'a Formula, Position),
    /// And whether it stands alone between brackets.
    Path(&'a PathFormula, bool),
}

impl fmt::Display for Displayed<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(vec![Piece::Formula(self.formula, ALONE)], f)
    }
}

/// A formula without the negations and one-operand connectives around it, and whether it is negated.
fn peel(mut formula: &Formula) -> (&Formula, bool) {
    let mut is_negated = false;
    loop {
        formula = match formula {
            Formula::Not(operand) => {
                is_negated = !is_negated;
                operand
            }
            Formula::And(only) | Formula::Or(only) if only.len() == 1 => &only[0],
            _ => return (formula, is_negated),
        };
    }
}

fn bracketed<'a>(before: &'static str, inside: Vec<Piece<'a>>) -> Vec<Piece<'a>> {
    [Piece::Text(before)].into_iter().chain(inside).chain([Piece::Text(")")]).collect()
}

impl<'a> Displayed<'a> {
    pub fn plain(formula: &'a Formula, names: &'a Names) -> Self {
        Self { formula, speller: Speller::plain(names) }
    }

    /// The operands of a disjunction, with the model's indices where they make it shorter.
    pub fn cases(formula: &'a Formula, names: &'a Names) -> Vec<String> {
        let this = Self { formula, speller: Speller::with_indices(names) };
        let cases = this.operands(std::slice::from_ref(formula), Binding::Or, false);
        cases.into_iter().map(|case| this.text(case)).collect()
    }

    fn text(&self, piece: Piece) -> String {
        let mut text = String::new();
        _ = self.write(vec![piece], &mut text);
        text
    }

    fn write(&self, mut pending: Vec<Piece>, out: &mut impl fmt::Write) -> fmt::Result {
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Owned(text) => out.write_str(&text)?,
                Piece::Formula(formula, position) => {
                    pending.extend(self.pieces(formula, position).into_iter().rev());
                }
                Piece::Path(path, is_alone) => {
                    pending.extend(path::pieces(path, is_alone).into_iter().rev())
                }
            }
        }
        Ok(())
    }

    fn pieces<'f>(&self, formula: &'f Formula, position: Position) -> Vec<Piece<'f>> {
        let (formula, is_negated) = peel(formula);
        if let Some(text) = self.atom(formula, is_negated) {
            return vec![Piece::Owned(text)];
        }
        let not = Piece::Text(if is_negated { "!" } else { "" });
        let whole = |operand| Piece::Formula(operand, ALONE);
        let until = |quantifier, hold, operator, goal| {
            let [open, until, close] = [quantifier, operator, "]"].map(Piece::Text);
            vec![open, whole(hold), until, whole(goal), close]
        };
        let prefix = |operator, operand| {
            let position = Position { binding: Binding::Prefix, is_followed: false };
            vec![Piece::Text(operator), Piece::Formula(operand, position)]
        };
        let connective = |operands, binding| {
            if is_negated || position.binding > binding {
                bracketed("(", self.connective(operands, binding, false))
            } else {
                self.connective(operands, binding, position.is_followed)
            }
        };
        let (mut pieces, is_prefix) = match formula {
            Formula::And(operands) => (connective(operands, Binding::And), false),
            Formula::Or(operands) => (connective(operands, Binding::Or), false),
            Formula::EX(operand) => (prefix("EX ", operand), true),
            Formula::AX(operand) => (prefix("AX ", operand), true),
            Formula::EF(operand) => (prefix("EF ", operand), true),
            Formula::AF(operand) => (prefix("AF ", operand), true),
            Formula::EG(operand) => (prefix("EG ", operand), true),
            Formula::AG(operand) => (prefix("AG ", operand), true),
            Formula::EU(hold, goal) => (until("E[", hold, " U ", goal), false),
            Formula::AU(hold, goal) => (until("A[", hold, " U ", goal), false),
            Formula::EW(hold, goal) => (until("E[", hold, " W ", goal), false),
            Formula::AW(hold, goal) => (until("A[", hold, " W ", goal), false),
            Formula::Iff(left, right) => {
                let is_bare = !is_negated && position.binding == Binding::Iff;
                let side = |operand, is_followed| {
                    Piece::Formula(operand, Position { binding: Binding::Or, is_followed })
                };
                let sides = vec![side(left, true), Piece::Text(" <-> "), side(right, false)];
                (if is_bare { sides } else { bracketed("(", sides) }, false)
            }
            Formula::Controllable { keep, goals } => {
                let goals = goals.iter().flat_map(|goal| [Piece::Text(", "), whole(goal)]);
                (
                    bracketed("controllable(", [whole(keep)].into_iter().chain(goals).collect()),
                    false,
                )
            }
            Formula::AllRuns(path) => (path::quantified("A (", path), false),
            Formula::SomeRun(path) => (path::quantified("E (", path), false),
            Formula::Previously(operand) => (prefix("previously ", operand), true),
            Formula::Once(operand) => (prefix("once ", operand), true),
            Formula::Historically(operand) => (prefix("historically ", operand), true),
            Formula::Since(hold, start) => {
                let [hold, start] = [hold, start].map(|side| Piece::Formula(side, OPERAND));
                (bracketed("(", vec![hold, Piece::Text(" since "), start]), false)
            }
            // Fairness that is not the model's, or an operator of a later core. This shows it, and
            // the parser refuses it.
            other => (vec![Piece::Owned(format!("{other:?}"))], false),
        };
        pieces.insert(0, not);
        if is_prefix && position.is_followed { bracketed("(", pieces) } else { pieces }
    }
}
