//! The brackets and the infix temporal operators of a typed formula, by recursive descent.

use std::cell::Cell;

use svs_core::{Formula, PathFormula};

use super::atom::atom;
use super::chain::{Chain, add};
use super::operators::{Infix, infix, quantifier};
use super::prefix::{Prefix, quantified};
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::comparison::upper_bound;
use crate::input::formulas::context::Context;
use crate::input::formulas::tokens::{Kind, Token, Tokens};
use crate::input::formulas::{Query, binding, constant, path};

pub fn parse(mut tokens: Tokens<'_>, context: &Context<'_>) -> Result<Query> {
    let mut parser = Parser { tokens: &mut tokens, context };
    let (query, sequel) = if parser.is_call("max") {
        parser.tokens.take();
        (upper_bound(parser.tokens, context)?, "the end, since an upper bound stands alone")
    } else {
        let formula = path::closed(parser.formula(0, false)?);
        (Query::Formula(formula), "`&&`, `||`, `->` or the end of the formula")
    };
    // LoLA ends a formula with a semicolon.
    parser.tokens.eat(&[";"]);
    match parser.tokens.peek() {
        end if end.kind == Kind::End => Ok(query),
        other => Err(other.expected(sequel)),
    }
}

pub struct Parser<'p, 'a> {
    pub(super) tokens: &'p mut Tokens<'a>,
    pub(super) context: &'p Context<'p>,
}

/// Operands with their connectives, and whether there is any connective.
type Side = (PathFormula, bool);

impl<'a> Parser<'_, 'a> {
    /// `is_quantified` says that it stands right in the brackets of a quantifier.
    fn formula(&mut self, depth: usize, is_quantified: bool) -> Result<PathFormula> {
        let left = self.side(depth)?;
        match infix(self.tokens.peek()) {
            Some(kind) => self.infix(left, kind, depth, is_quantified),
            None => Ok(left.0),
        }
    }

    fn side(&mut self, depth: usize) -> Result<Side> {
        let (mut chain, mut is_joined) = (Box::<Chain>::default(), false);
        self.context.measuring(depth, || {
            loop {
                let operand = self.context.skipping(chain.is_decided(), || self.operand(depth));
                chain.push(operand?, self.context);
                if let Some(whole) = chain.go_on(self.tokens, self.context).transpose() {
                    return whole.map(|whole| (whole, is_joined));
                }
                is_joined = true;
            }
        })
    }

    fn infix(
        &mut self,
        left: Side,
        kind: Infix,
        depth: usize,
        is_quantified: bool,
    ) -> Result<PathFormula> {
        let operator = self.tokens.take();
        let right = self.side(depth)?;
        if infix(self.tokens.peek()).is_some() {
            return Err(needs_brackets(self.tokens.peek()));
        }
        join(left, (kind, operator), right, is_quantified)
    }

    fn operand(&mut self, outer: usize) -> Result<PathFormula> {
        let mut prefix = Prefix::default();
        let depth = self.prefix(&mut prefix, outer)?;
        let has_brackets = self.tokens.ahead(1).is_any(&["[", "("]);
        let operand = match quantifier(self.tokens.peek().text)
            .filter(|_| has_brackets && self.keyword().is_some())
        {
            Some(all) => self.quantified(all, depth),
            None if self.tokens.opens_formula() => self.bracketed(depth),
            None if self.is_call("controllable") => self.controllable(depth),
            None if binding::starts(self.tokens, &["all", "any"]) => {
                self.over_indices(&mut prefix, depth)
            }
            None => atom(self.tokens, self.context, depth).map(PathFormula::State),
        };
        operand.and_then(|operand| self.apply(prefix, operand, outer == 0))
    }

    /// `all(i: Task) f` or `any(i: Task) f`.
    fn over_indices(&mut self, prefix: &mut Prefix, depth: usize) -> Result<PathFormula> {
        let (depth, context, is_any) =
            (self.deeper(depth)?, self.context, self.tokens.peek().is("any"));
        let (start, body) = (self.tokens.position, Cell::new(0));
        let operand = |tokens: &mut Tokens<'a>| {
            body.set(tokens.position);
            Parser { tokens, context }.operand(depth)
        };
        let mut operands = vec![constant(!is_any).into()];
        binding::for_each(self.tokens, context, operand, |f| {
            add(&mut operands, f, is_any, context)
        })?;
        prefix.ends_in_indices(start, body.get());
        Ok(path::connect(is_any, operands))
    }

    fn bracketed(&mut self, depth: usize) -> Result<PathFormula> {
        let depth = self.deeper(depth)?;
        self.tokens.take();
        self.formula(depth, false).and_then(|inner| self.tokens.expect(")").map(|()| inner))
    }

    /// `E[f U g]`, `E(f U g)` or `A (G F f)`.
    fn quantified(&mut self, all: bool, depth: usize) -> Result<PathFormula> {
        let (depth, quantifier) = (self.deeper(depth)?, self.tokens.take());
        let close = if self.tokens.take().is("[") { "]" } else { ")" };
        self.formula(depth, true).and_then(|inner| {
            if matches!(&inner, PathFormula::State(f) if !matches!(f, Formula::True | Formula::False)) {
                return Err(self.tokens.peek().expected("`U`, `W` or `R`"));
            }
            self.tokens.expect(close).and_then(|()| quantified(all, inner, quantifier))
        })
    }

    fn is_call(&self, function: &str) -> bool {
        self.tokens.peek().is(function) && self.tokens.ahead(1).is("(")
    }

    /// `controllable(keep, goal, ...)`.
    fn controllable(&mut self, depth: usize) -> Result<PathFormula> {
        let (depth, mut operands) = (self.deeper(depth)?, Vec::new());
        self.tokens.take();
        while self.tokens.eat(&[if operands.is_empty() { "(" } else { "," }]) {
            let offset = self.tokens.peek().offset;
            let PathFormula::State(operand) = self.formula(depth, false)? else {
                let message = "in `controllable`, a temporal operator needs `A` or `E` before it";
                return Err(Error::invalid(message).at(offset));
            };
            operands.push(operand);
        }
        self.tokens.expect(")").map(|()| Formula::controllable(operands.remove(0), operands).into())
    }

    pub(super) fn deeper(&self, depth: usize) -> Result<usize> {
        self.context.deeper(depth).map_err(|error| error.at(self.tokens.peek().offset))
    }
}

/// An until of CTL binds more loosely than any connective. Tools disagree on any other.
fn join(
    (left, left_is_joined): Side,
    (kind, operator): (Infix, Token<'_>),
    (right, right_is_joined): Side,
    is_quantified: bool,
) -> Result<PathFormula> {
    use PathFormula::State;
    let is_ctl =
        is_quantified && matches!((&left, kind, &right), (State(_), Infix::Until(_), State(_)));
    if (left_is_joined || right_is_joined) && !is_ctl {
        return Err(needs_brackets(operator));
    }
    Ok(match kind {
        Infix::Until(kind) => path::until(kind, left, right),
        Infix::LeadsTo => PathFormula::globally(left.implies(PathFormula::finally(right))),
        Infix::Since => {
            Formula::since(past_operand(left, operator)?, past_operand(right, operator)?).into()
        }
    })
}

fn needs_brackets(operator: Token<'_>) -> Error {
    let text = operator.text;
    let advice = format!("write brackets, as in `(a && b) {text} c` or `a && (b {text} c)`");
    Error::invalid(format!("it is ambiguous how far {} reaches", Quoted(text)))
        .advise(&advice)
        .at(operator.offset)
}

/// The operand of an operator of the past, which may not look ahead.
pub fn past_operand(operand: PathFormula, operator: Token<'_>) -> Result<Formula> {
    match operand {
        PathFormula::State(formula) if !formula.looks_ahead() => Ok(formula),
        _ => {
            let message =
                format!("{} looks back, so its operand may not look ahead", Quoted(operator.text));
            Err(Error::invalid(message).at(operator.offset))
        }
    }
}
