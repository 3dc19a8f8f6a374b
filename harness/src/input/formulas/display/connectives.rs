//! Conjunctions and disjunctions, in which several operands may be written as one.

use svs_core::Formula;

use super::{Binding, Displayed, Piece, Position, peel};

/// The operands of a connective, with those of the same connective below it.
fn flatten(operands: &[Formula], binding: Binding) -> Vec<&Formula> {
    let (mut flat, mut pending) = (Vec::new(), Vec::from_iter(operands.iter().rev()));
    while let Some(operand) = pending.pop() {
        match (peel(operand), binding) {
            ((Formula::And(inner), false), Binding::And)
            | ((Formula::Or(inner), false), Binding::Or) => pending.extend(inner.iter().rev()),
            _ => flat.push(operand),
        }
    }
    flat
}

impl Displayed<'_> {
    pub(super) fn connective<'f>(
        &self,
        operands: &'f [Formula],
        binding: Binding,
        is_followed: bool,
    ) -> Vec<Piece<'f>> {
        let joint = || Piece::Text(if binding == Binding::And { " && " } else { " || " });
        let operands = self.operands(operands, binding, is_followed).into_iter();
        operands.flat_map(|operand| [joint(), operand]).skip(1).collect()
    }

    /// What a connective joins; at least one.
    pub(super) fn operands<'f>(
        &self,
        operands: &'f [Formula],
        binding: Binding,
        is_followed: bool,
    ) -> Vec<Piece<'f>> {
        let (mut operands, mut pieces) = (flatten(operands, binding), Vec::new());
        let quantified = self.take_symmetric(&mut operands, binding);
        let mut rest = &operands[..];
        while let [first, others @ ..] = rest {
            let second = others.first().filter(|_| binding == Binding::And);
            let equation = second.and_then(|second| self.equation(first, second, "=="));
            if let Some((text, length)) =
                equation.map(|it| (it, 2)).or_else(|| self.remainders(rest, binding))
            {
                pieces.push(Piece::Owned(text));
                rest = &rest[length..];
            } else {
                let is_followed = is_followed || !others.is_empty() || !quantified.is_empty();
                pieces.push(Piece::Formula(first, Position { binding, is_followed }));
                rest = others;
            }
        }
        let count = quantified.len();
        for (at, text) in (1..).zip(quantified) {
            pieces.push(Piece::Owned(if is_followed || at < count {
                format!("({text})")
            } else {
                text
            }));
        }
        if pieces.is_empty() {
            pieces.push(Piece::Text(if binding == Binding::And { "true" } else { "false" }));
        }
        pieces
    }
}
