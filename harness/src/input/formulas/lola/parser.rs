//! One formula in LoLA's grammar, by precedence climbing.
//!
//! From the tightest binding to the loosest: the temporal operators and `NOT`; `AND`; `OR` and
//! `XOR`; `->`; `<->`; `REACHABLE`, `INVARIANT` and `IMPOSSIBLE`. Each groups to the left.

use std::ops::{BitAnd, BitOr};

use svs_core::{Formula, PathFormula};

use super::Entry;
use crate::input::error::Result;
use crate::input::formulas::comparison::{comparison, upper_bound};
use crate::input::formulas::context::{Context, NODE_BYTES};
use crate::input::formulas::derived::Until;
use crate::input::formulas::path::{self, Logic};
use crate::input::formulas::tokens::{Kind, Token, Tokens};
use crate::input::formulas::{Property, Query, join, reference};

pub fn parse(mut tokens: Tokens<'_>, context: &Context<'_>) -> Entry {
    tokens.eat(&["FORMULA"]);
    let text = tokens.between(tokens.position, usize::MAX).trim_end_matches(';');
    let id = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_contested = tokens.iter().any(|token| looks_like_sum(token, context));
    let mut parser = Parser { tokens, context, is_contested };
    let query = parser.query();
    let Parser { is_contested, .. } = parser;
    let property = query.map(|query| Property::new(id.clone(), query));
    Entry { id, property, is_contested }
}

/// Whether a name such as `a-1` is a sum in our own grammar.
fn looks_like_sum(token: Token<'_>, context: &Context<'_>) -> bool {
    const SIGNS: [char; 3] = ['+', '-', '*'];
    let is_term = |part: &str| context.names.places.has(part) || part.parse::<u32>().is_ok();
    token.kind == Kind::Name && token.text.contains(SIGNS) && token.text.split(SIGNS).all(is_term)
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    context: &'a Context<'a>,
    is_contested: bool,
}

/// How tightly a connective binds.
fn strength(token: Token<'_>) -> Option<u8> {
    match token.kind {
        Kind::Sign("<->") => Some(0),
        Kind::Sign("->") => Some(1),
        Kind::Sign("OR" | "XOR") => Some(2),
        Kind::Sign("AND") => Some(3),
        _ => None,
    }
}

impl<'a> Parser<'a> {
    fn query(&mut self) -> Result<Query> {
        let query = if self.tokens.eat(&["MAX"]) {
            upper_bound(&mut self.tokens, self.context)?
        } else {
            Query::Formula(path::closed(self.chain(0, 0)?))
        };
        self.tokens.eat(&[";"]);
        match self.tokens.peek() {
            end if end.kind == Kind::End => Ok(query),
            other => Err(other.expected("`AND`, `OR`, `->`, `:` or the end of the formula")),
        }
    }

    /// Operands joined by connectives of at least this strength.
    fn chain(&mut self, weakest: u8, depth: usize) -> Result<PathFormula> {
        self.context.measuring(depth, || {
            let first = self.operand(depth)?;
            self.extend(first, weakest, depth)
        })
    }

    fn extend(&mut self, mut left: PathFormula, weakest: u8, depth: usize) -> Result<PathFormula> {
        let mut previous = "";
        while let Some(strength) = strength(self.tokens.peek()).filter(|&found| found >= weakest) {
            let connective = self.tokens.take();
            let right = self.chain(strength + 1, depth);
            left = self.connect(left, (previous, connective), right)?;
            previous = connective.text;
        }
        Ok(left)
    }

    fn connect(
        &mut self,
        left: PathFormula,
        (previous, connective): (&str, Token<'a>),
        right: Result<PathFormula>,
    ) -> Result<PathFormula> {
        let right = right?;
        self.is_contested |= matches!((previous, connective.text), ("->", "->") | ("OR", "XOR"));
        // A row of `AND` or of `OR` stays flat.
        if matches!(
            (previous, connective.text),
            ("->", "->") | ("<->", "<->") | ("XOR", "XOR" | "OR")
        ) {
            self.context.sink().map_err(|error| error.at(connective.offset))?;
        }
        Ok(match connective.text {
            "AND" => path::binary(left, right, BitAnd::bitand, BitAnd::bitand),
            "OR" => path::binary(left, right, BitOr::bitor, BitOr::bitor),
            "XOR" => path::exclusive_or(left, right),
            "<->" => path::equivalence(left, right),
            _ => path::binary(left, right, Formula::implies, PathFormula::implies),
        })
    }

    /// The operators that the next token stands for, a letter each; `!` is a negation.
    fn operators(&self) -> Option<&'a str> {
        let (token, next) = (self.tokens.peek(), self.tokens.ahead(1));
        let is_place = next.follows_term() && self.context.names.places.has(token.text);
        Some(match token.kind {
            Kind::Sign("NOT") => "!",
            Kind::Sign("ALLPATH") => "A",
            Kind::Sign("EXPATH") => "E",
            Kind::Sign("NEXTSTATE") => "X",
            Kind::Sign("EVENTUALLY") => "F",
            Kind::Sign("ALWAYS") => "G",
            Kind::Sign("REACHABLE") => "EF",
            Kind::Sign("INVARIANT") => "AG",
            Kind::Sign("IMPOSSIBLE") => "AG!",
            Kind::Name if !is_place && token.text.chars().all(|c| "AEXFG".contains(c)) => {
                token.text
            }
            _ => return None,
        })
    }

    fn operand(&mut self, depth: usize) -> Result<PathFormula> {
        let token = self.tokens.peek();
        let deeper = |depth| self.context.deeper(depth).map_err(|error| error.at(token.offset));
        let Some(operators) = self.operators() else {
            if self.tokens.opens_formula() {
                return self.bracketed(deeper(depth)?);
            }
            return self.atom(depth).map(PathFormula::State);
        };
        // A quantifier and its temporal operator are one level.
        let temporal = operators.matches(['X', 'F', 'G']).count();
        let depth = deeper(depth + temporal.saturating_sub(1))?;
        self.tokens.take();
        let operand = if token.is_any(&["REACHABLE", "INVARIANT", "IMPOSSIBLE"]) {
            let first = self.operand(depth)?;
            self.is_contested |= self.is_loose(token);
            self.extend(first, 0, depth)
        } else {
            self.operand(depth)
        };
        self.is_contested |= operators != "!" && self.is_loose(token);
        let under = |operand: PathFormula, letter| {
            // LoLA takes `E p > 0` for `p > 0`. Typed by hand, it is more likely a slip for `EF`.
            self.is_contested |= matches!((letter, &operand), ('A' | 'E', PathFormula::State(_)));
            match letter {
                'A' | 'E' => path::quantified(letter == 'A', operand, Logic::Ctl).into(),
                'X' => PathFormula::next(operand),
                'F' => PathFormula::finally(operand),
                'G' => PathFormula::globally(operand),
                _ => path::not(operand),
            }
        };
        Ok(operators.chars().rfold(operand?, under))
    }

    /// Whether a connective follows the operand of a temporal operator, so that tools disagree on
    /// how far that reaches. In `A(f U g)` and `A(G f)` the brackets say.
    fn is_loose(&self, operator: Token<'_>) -> bool {
        strength(self.tokens.peek()).is_some()
            && !matches!(operator.text, "A" | "E" | "ALLPATH" | "EXPATH")
    }

    /// `(f)`, `(f U g)` or `(f R g)`.
    fn bracketed(&mut self, depth: usize) -> Result<PathFormula> {
        self.tokens.take();
        let left = self.chain(0, depth)?;
        let next = self.tokens.take();
        let kind = match next.text {
            _ if next.is(")") => return Ok(left),
            "U" | "UNTIL" => Until::Strong,
            "R" | "RELEASE" => Until::Release,
            _ => return Err(next.expected("`)`")),
        };
        let right = self.chain(0, depth)?;
        self.tokens.expect(")").map(|()| path::until(kind, left, right))
    }

    fn atom(&mut self, depth: usize) -> Result<Formula> {
        let (token, Context { net, .. }) = (self.tokens.peek(), self.context);
        let formula = match token.kind {
            Kind::Sign("TRUE") => Formula::True,
            Kind::Sign("FALSE") => Formula::False,
            Kind::Sign("DEADLOCK") => Formula::Deadlock,
            Kind::Sign("INITIAL") => {
                // An equation is two comparisons under a conjunction.
                let spelt_out = self.context.spell_out(4 * NODE_BYTES * net.places().len());
                spelt_out.map_err(|error| error.at(token.offset))?;
                join(
                    Formula::And,
                    net.places().map(|place| place.equals(place.initial())).collect(),
                )
            }
            Kind::Sign("FIREABLE") => {
                self.tokens.take();
                let transitions =
                    |tokens: &mut Tokens<'_>| reference::transitions(tokens, self.context);
                return self.tokens.arguments(transitions).map(Formula::Fireable);
            }
            Kind::Sign("(" | "-") | Kind::Name | Kind::Number => {
                return comparison(&mut self.tokens, self.context, depth);
            }
            _ => return Err(token.expected("a formula")),
        };
        self.tokens.take();
        Ok(formula)
    }
}
