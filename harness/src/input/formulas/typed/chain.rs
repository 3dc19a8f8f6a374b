//! The connectives of a typed formula.

use std::mem::take;

use svs_core::Formula;

use crate::input::error::{Error, Result};
use crate::input::formulas::context::Context;
use crate::input::formulas::derived::{equivalence, exclusive_or};
use crate::input::formulas::join;
use crate::input::formulas::tokens::{Token, Tokens};

const AND: &[&str] = &["&&", "and"];
const XOR: &[&str] = &["^", "xor"];
const OR: &[&str] = &["||", "or"];
const IMPLIES: &[&str] = &["->", "implies", "imply"];
const IFF: &[&str] = &["<->", "iff"];

pub fn is_connective(token: Token<'_>) -> bool {
    [AND, XOR, OR, IMPLIES, IFF].iter().any(|spellings| token.is_any(spellings))
}

/// Operands joined by connectives, from the tightest to the loosest. Long chains stay flat, and so
/// cost no depth, but for those of `xor`.
#[derive(Default)]
pub struct Chain {
    conjuncts: Vec<Formula>,
    exclusive: Option<Formula>,
    disjuncts: Vec<Formula>,
    /// `a -> b -> c` is `!a || !b || c`.
    negated_premises: Vec<Formula>,
    equivalent: Option<Formula>,
}

impl Chain {
    pub fn push(&mut self, operand: Formula) {
        self.conjuncts.push(operand);
    }

    /// Takes the next connective. If there is none, it gives the whole formula.
    pub fn go_on(
        &mut self,
        tokens: &mut Tokens<'_>,
        context: &Context<'_>,
    ) -> Result<Option<Formula>> {
        let offset = tokens.peek().offset;
        self.connect(tokens, context).map_err(|error| error.at(offset))
    }

    fn connect(
        &mut self,
        tokens: &mut Tokens<'_>,
        context: &Context<'_>,
    ) -> Result<Option<Formula>> {
        if tokens.eat(AND) {
            return Ok(None);
        }
        let mut formula = join(Formula::And, take(&mut self.conjuncts));
        if let Some(left) = self.exclusive.take() {
            formula = exclusive_or(left, formula);
            if tokens.peek().is_any(XOR) {
                context.sink()?;
            }
        }
        if tokens.eat(XOR) {
            // Tools disagree on which of the two binds tighter.
            if !self.disjuncts.is_empty() {
                let message = "this is ambiguous: write `(a || b) xor c` or `a || (b xor c)`";
                return Err(Error::invalid(message));
            }
            self.exclusive = Some(formula);
            return Ok(None);
        }
        self.disjuncts.push(formula);
        if tokens.eat(OR) {
            return Ok(None);
        }
        formula = join(Formula::Or, take(&mut self.disjuncts));
        if tokens.eat(IMPLIES) {
            self.negated_premises.push(!formula);
            return Ok(None);
        }
        self.negated_premises.push(formula);
        formula = join(Formula::Or, take(&mut self.negated_premises));
        match self.equivalent.take() {
            Some(left) => Ok(Some(equivalence(left, formula))),
            None if tokens.eat(IFF) => {
                self.equivalent = Some(formula);
                Ok(None)
            }
            None => Ok(Some(formula)),
        }
    }
}
