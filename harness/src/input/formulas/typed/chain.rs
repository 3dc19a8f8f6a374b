//! The connectives of a typed formula.

use std::mem::take;

use svs_core::Formula;
use svs_core::PathFormula::{self, State};

use crate::input::error::{Error, Result};
use crate::input::formulas::context::Context;
use crate::input::formulas::path::{connect, equivalence, exclusive_or, not};
use crate::input::formulas::tokens::{Token, Tokens};
use crate::input::formulas::{constant, truth};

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
    conjuncts: Vec<PathFormula>,
    exclusive: Option<PathFormula>,
    disjuncts: Vec<PathFormula>,
    /// `a -> b -> c` is `!a || !b || c`.
    negated_premises: Vec<PathFormula>,
    equivalent: Option<PathFormula>,
}

impl Chain {
    pub fn push(&mut self, operand: PathFormula, context: &Context<'_>) {
        add(&mut self.conjuncts, operand, false, context);
    }

    /// Whether constants so far leave the next operand no part in the value.
    pub fn is_decided(&self) -> bool {
        matches!(self.conjuncts[..], [State(Formula::False)])
            || matches!(self.disjuncts[..], [State(Formula::True)])
            || matches!(self.negated_premises[..], [State(Formula::True)])
    }

    /// Takes the next connective. If there is none, it gives the whole formula.
    pub fn go_on(
        &mut self,
        tokens: &mut Tokens<'_>,
        context: &Context<'_>,
    ) -> Result<Option<PathFormula>> {
        let offset = tokens.peek().offset;
        self.step(tokens, context).map_err(|error| error.at(offset))
    }

    fn step(
        &mut self,
        tokens: &mut Tokens<'_>,
        context: &Context<'_>,
    ) -> Result<Option<PathFormula>> {
        if tokens.eat(AND) {
            return Ok(None);
        }
        let mut formula = connect(false, take(&mut self.conjuncts));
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
        add(&mut self.disjuncts, formula, true, context);
        if tokens.eat(OR) {
            return Ok(None);
        }
        formula = connect(true, take(&mut self.disjuncts));
        if tokens.eat(IMPLIES) {
            add(&mut self.negated_premises, not(formula), true, context);
            return Ok(None);
        }
        add(&mut self.negated_premises, formula, true, context);
        formula = connect(true, take(&mut self.negated_premises));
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

/// Adds an operand to those of `||` if `decisive` is true, or else of `&&`, and says whether they
/// grew. Comparisons of indices are constants, and these are worked in at once.
pub fn add(
    operands: &mut Vec<PathFormula>,
    operand: PathFormula,
    decisive: bool,
    context: &Context<'_>,
) -> bool {
    if !context.names.is_unfolded() {
        operands.push(operand);
        return true;
    }
    let truth = |path: &PathFormula| if let State(formula) = path { truth(formula) } else { None };
    let so_far = if let [only] = &operands[..] { truth(only) } else { None };
    match truth(&operand) {
        _ if so_far == Some(decisive) => {}
        Some(value) if value == decisive || operands.is_empty() => {
            *operands = vec![constant(value).into()]
        }
        Some(_) => {}
        None => {
            operands.truncate(if so_far.is_some() { 0 } else { usize::MAX });
            operands.push(operand);
            return true;
        }
    }
    false
}
