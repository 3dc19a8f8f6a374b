//! From LoLA's CTL*, where a temporal operator may stand apart from its quantifier, to CTL.

use svs_core::Formula;

use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::derived::Until;
use crate::input::formulas::tokens::Token;

/// A formula, or a temporal operator that still waits for its quantifier.
pub enum Phrase<'a> {
    State(Formula),
    /// `X`, `F` or `G`, where it stands, and its operand.
    Unary(char, Token<'a>, Formula),
    Binary(Until, Token<'a>, Box<[Formula; 2]>),
}

impl<'a> Phrase<'a> {
    pub fn state(self) -> Result<Formula> {
        match self {
            Self::State(formula) => Ok(formula),
            Self::Unary(_, operator, _) | Self::Binary(_, operator, _) => {
                let what = format!("{} has no `A` or `E` of its own", Quoted(operator.text));
                Err(Error::unsupported(what, "LTL formulas").at(operator.offset))
            }
        }
    }

    /// This phrase under the operator `letter`, which `token` spells; `!` is a negation.
    pub fn under(self, letter: char, token: Token<'a>) -> Result<Self> {
        let all = letter == 'A';
        Ok(match (letter, self) {
            ('A' | 'E', Self::Unary(temporal, _, operand)) => Self::State(match (all, temporal) {
                (true, 'X') => Formula::ax(operand),
                (true, 'F') => Formula::af(operand),
                (true, _) => Formula::ag(operand),
                (false, 'X') => Formula::ex(operand),
                (false, 'F') => Formula::ef(operand),
                (false, _) => Formula::eg(operand),
            }),
            ('A' | 'E', Self::Binary(kind, _, sides)) => {
                let [left, right] = *sides;
                Self::State(kind.apply(all, left, right))
            }
            ('A' | 'E', state) => state,
            // `X` has no dual, since a run may end.
            ('!', Self::Unary('F', at, operand)) => Self::Unary('G', at, !operand),
            ('!', Self::Unary('G', at, operand)) => Self::Unary('F', at, !operand),
            ('!', Self::Binary(kind, at, sides)) => {
                let dual = if let Until::Strong = kind { Until::Release } else { Until::Strong };
                Self::Binary(dual, at, Box::new(sides.map(|side| !side)))
            }
            ('!', operand) => Self::State(!operand.state()?),
            (_, operand) => Self::Unary(letter, token, operand.state()?),
        })
    }
}
