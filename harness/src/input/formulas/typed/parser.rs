//! The temporal operators and brackets of a typed formula, by recursive descent.

use std::cell::Cell;

use svs_core::Formula;

use super::atom::{atom, not_ctl};
use super::chain::{Chain, add, is_connective};
use super::operators::{Unary, binary, operators, quantifier, temporal};
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::comparison::{comparison, upper_bound};
use crate::input::formulas::context::Context;
use crate::input::formulas::tokens::{Kind, Token, Tokens};
use crate::input::formulas::{Query, binding, constant, join};

pub fn parse(mut tokens: Tokens<'_>, context: &Context<'_>) -> Result<Query> {
    let mut parser = Parser { tokens: &mut tokens, context };
    let (query, sequel) = if parser.is_call("max") {
        parser.tokens.take();
        (upper_bound(parser.tokens, context)?, "the end, since an upper bound stands alone")
    } else {
        (Query::Formula(parser.state_formula(0)?), "`&&`, `||`, `->` or the end of the formula")
    };
    // LoLA ends a formula with a semicolon.
    parser.tokens.eat(&[";"]);
    match parser.tokens.peek() {
        end if end.kind == Kind::End => Ok(query),
        other => Err(other.expected(sequel)),
    }
}

struct Parser<'p, 'a> {
    tokens: &'p mut Tokens<'a>,
    context: &'p Context<'p>,
}

/// The operators before an operand.
#[derive(Default)]
struct Prefix {
    operators: Vec<Unary>,
    /// The positions of the first temporal operator, `all` or `any`, and of the token after it.
    temporal: Option<(usize, usize)>,
}

impl<'a> Parser<'_, 'a> {
    fn formula(&mut self, depth: usize) -> Result<Formula> {
        let mut chain = Box::<Chain>::default();
        self.context.measuring(depth, || {
            loop {
                let is_idle = chain.is_decided();
                let operand =
                    self.context.skipping(is_idle, || self.operand(Prefix::default(), depth));
                chain.push(operand?, self.context);
                if let Some(whole) = chain.go_on(self.tokens, self.context).transpose() {
                    return whole;
                }
            }
        })
    }

    /// A formula that no quantifier holds, so that no `U` may follow it.
    fn state_formula(&mut self, depth: usize) -> Result<Formula> {
        let formula = self.formula(depth);
        match binary(self.tokens.peek()) {
            Some(_) if formula.is_ok() => Err(not_ctl(self.tokens.peek())),
            _ => formula,
        }
    }

    fn operand(&mut self, mut prefix: Prefix, depth: usize) -> Result<Formula> {
        let depth = self.prefix(&mut prefix, depth)?;
        let operand = match self.quantifier() {
            Some(all) => self.quantified(all, depth),
            None if self.tokens.opens_formula() => self.bracketed(depth),
            None if self.is_call("controllable") => self.controllable(depth),
            None if binding::starts(self.tokens, &["all", "any"]) => {
                self.over_indices(&mut prefix, depth)
            }
            None => atom(self.tokens, self.context, depth),
        };
        operand.and_then(|operand| self.apply(prefix, operand))
    }

    /// `all(i: Task) f` or `any(i: Task) f`.
    fn over_indices(&mut self, prefix: &mut Prefix, depth: usize) -> Result<Formula> {
        let (depth, context, is_any) =
            (self.deeper(depth)?, self.context, self.tokens.peek().is("any"));
        let (start, body) = (self.tokens.position, Cell::new(0));
        let operand = |tokens: &mut Tokens<'a>| {
            body.set(tokens.position);
            Parser { tokens, context }.operand(Prefix::default(), depth)
        };
        let mut operands = vec![constant(!is_any)];
        binding::for_each(self.tokens, context, operand, |f| {
            add(&mut operands, f, is_any, context)
        })?;
        prefix.temporal = Some((prefix.temporal.map_or(start, |outer| outer.0), body.get()));
        Ok(join(if is_any { Formula::Or } else { Formula::And }, operands))
    }

    fn bracketed(&mut self, depth: usize) -> Result<Formula> {
        let depth = self.deeper(depth)?;
        self.tokens.take();
        self.state_formula(depth).and_then(|inner| self.tokens.expect(")").map(|()| inner))
    }

    /// `E[f U g]` or `E(f U g)`, or LoLA's `E(F f)`.
    fn quantified(&mut self, all: bool, depth: usize) -> Result<Formula> {
        let depth = self.deeper(depth)?;
        self.tokens.take();
        let close = if self.tokens.take().is("[") { "]" } else { ")" };
        let formula = match self.keyword(0).and_then(|word| temporal(all, word)) {
            Some(operator) => {
                let position = self.tokens.position;
                self.tokens.take();
                let temporal = Some((position, position + 1));
                self.operand(Prefix { operators: vec![operator], temporal }, depth)
            }
            None => self.until(all, depth),
        };
        formula.and_then(|formula| self.tokens.expect(close).map(|()| formula))
    }

    fn until(&mut self, all: bool, depth: usize) -> Result<Formula> {
        let left = self.formula(depth)?;
        let operator = self.tokens.take();
        let kind = binary(operator).ok_or_else(|| operator.expected("`U`, `W` or `R`"))?;
        self.formula(depth).map(|right| kind.apply(all, left, right))
    }

    fn is_call(&self, function: &str) -> bool {
        self.tokens.peek().is(function) && self.tokens.ahead(1).is("(")
    }

    /// `controllable(keep, goal, ...)`.
    fn controllable(&mut self, depth: usize) -> Result<Formula> {
        let depth = self.deeper(depth)?;
        self.tokens.position += 2;
        let (keep, mut goals) = (self.state_formula(depth)?, Vec::new());
        while self.tokens.eat(&[","]) {
            goals.push(self.state_formula(depth)?);
        }
        self.tokens.expect(")").map(|()| Formula::controllable(keep, goals))
    }

    fn deeper(&self, depth: usize) -> Result<usize> {
        self.context.deeper(depth).map_err(|error| error.at(self.tokens.peek().offset))
    }

    /// The word at a distance, unless it is used as a name. So no keyword is reserved.
    fn keyword(&self, distance: usize) -> Option<&'a str> {
        let (word, next) = (self.tokens.ahead(distance), self.tokens.ahead(distance + 1));
        let names = self.context.names;
        let has_value = || {
            names.places.has(word.text)
                || self.context.in_scope(|scope| scope.lookup(word.text).is_some())
        };
        let is_element = next.is("[")
            && names.places.node(word.text).is_some()
            && self.tokens.after_bracket(distance + 1).is_some_and(Token::follows_term);
        let is_place = is_element || (next.follows_term() && (!next.is("-") || has_value()));
        let is_last = next.kind == Kind::End || next.is_any(&[")", "]", ",", "&&", "||", "->"]);
        let is_transition = is_last && names.transitions.has(word.text);
        (word.kind == Kind::Word && !is_place && !is_transition).then_some(word.text)
    }

    fn quantifier(&self) -> Option<bool> {
        quantifier(self.keyword(0)?).filter(|_| self.tokens.ahead(1).is_any(&["[", "("]))
    }

    /// UPPAAL's `E<>`, `A<>`, `E[]` or `A[]`, and the number of its tokens. `A <> p` stays a
    /// comparison if it is one.
    fn symbolic(&mut self, depth: usize) -> Option<(Unary, usize)> {
        let [first, second, third] = [0, 1, 2].map(|distance| self.tokens.ahead(distance));
        let is_box = second.is("[") && third.is("]");
        if first.kind != Kind::Word || !(is_box || second.text == "<>") {
            return None;
        }
        let all = quantifier(first.text)?;
        if is_box {
            return Some((temporal(all, "G")?, 3));
        }
        let start = self.tokens.position;
        let is_comparison = self.context.names.places.has(first.text)
            && comparison(self.tokens, self.context, depth).is_ok();
        self.tokens.position = start;
        if is_comparison { None } else { Some((temporal(all, "F")?, 2)) }
    }

    /// Reads `!` and the unary temporal operators, and returns the depth below them.
    fn prefix(&mut self, prefix: &mut Prefix, mut depth: usize) -> Result<usize> {
        loop {
            let (start, word) = (self.tokens.position, self.keyword(0));
            let negates =
                self.tokens.peek().is("!") || (word.is_some() && self.tokens.peek().is("not"));
            let spaced = word.and_then(|word| temporal(quantifier(word)?, self.keyword(1)?));
            let (found, length) = if negates {
                (vec![std::ops::Not::not as Unary], 1)
            } else if let Some(found) = word.and_then(operators) {
                (found, 1)
            } else if let Some(found) = spaced {
                (vec![found], 2)
            } else if let Some((found, length)) = self.symbolic(depth) {
                (vec![found], length)
            } else {
                return Ok(depth);
            };
            for operator in found {
                depth = self.deeper(depth)?;
                prefix.operators.push(operator);
            }
            self.tokens.position += length;
            if !negates {
                prefix.temporal.get_or_insert((start, start + length));
            }
        }
    }

    fn apply(&mut self, prefix: Prefix, operand: Formula) -> Result<Formula> {
        match prefix.temporal {
            Some(operator) if is_connective(self.tokens.peek()) => Err(self.ambiguity(operator)),
            _ => Ok(prefix.operators.iter().rfold(operand, |formula, operator| operator(formula))),
        }
    }

    /// Tools disagree on how far the operator of `EF a && b` reaches.
    fn ambiguity(&mut self, (start, operand): (usize, usize)) -> Error {
        let middle = self.tokens.position;
        let connective = self.tokens.peek();
        let mut open = 0;
        loop {
            let token = self.tokens.peek();
            let closes = token.is_any(&[")", "]"]);
            let is_until = binary(token).is_some() && self.keyword(0).is_some();
            let ends = closes || is_until || token.is_any(&[";", ","]);
            if token.kind == Kind::End || (ends && open == 0) {
                break;
            }
            open = open + usize::from(token.is_any(&["(", "["])) - usize::from(closes);
            self.tokens.take();
        }
        let text = |start, end| self.tokens.between(start, end);
        let end = self.tokens.position;
        let narrow = format!("({}) {}", text(start, middle), text(middle, end));
        let wide = format!("{} ({})", text(start, operand), text(operand, end));
        let message = format!("this is ambiguous: write {} or {}", Quoted(&narrow), Quoted(&wide));
        Error::invalid(message).at(connective.offset)
    }
}
