//! The connectives and temporal operators of a typed formula, by recursive descent.

use std::mem::take;

use svs_core::Formula;

use super::atom::atom;
use super::tokens::{Kind, Token, Tokens};
use super::{check_length, deeper};
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Names;

const AND: &[&str] = &["&&", "and"];
const OR: &[&str] = &["||", "or"];

type Unary = fn(Formula) -> Formula;

pub fn parse(tokens: Tokens<'_>, names: &Names) -> Result<Formula> {
    let mut parser = Parser { tokens, names, copied: 0 };
    let formula = parser.formula(0)?;
    // LoLA ends a formula with a semicolon.
    parser.tokens.eat(&[";"]);
    match parser.tokens.peek() {
        end if end.kind == Kind::End => Ok(formula),
        other => Err(other.expected("`&&`, `||`, `->` or the end of the formula")),
    }
}

struct Parser<'a> {
    tokens: Tokens<'a>,
    names: &'a Names,
    /// The tokens that `<->` has doubled.
    copied: usize,
}

/// Operands joined by connectives. Long chains stay flat, and so cost no depth.
#[derive(Default)]
struct Chain {
    conjuncts: Vec<Formula>,
    disjuncts: Vec<Formula>,
    /// `a -> b -> c` is `!a || !b || c`.
    negated_premises: Vec<Formula>,
    equivalent: Option<Formula>,
}

impl Chain {
    fn end_conjunction(&mut self) {
        self.disjuncts.push(join(Formula::And, take(&mut self.conjuncts)));
    }

    fn end_disjunction(&mut self) -> Formula {
        self.end_conjunction();
        join(Formula::Or, take(&mut self.disjuncts))
    }

    fn end_implication(&mut self) -> Formula {
        let consequence = self.end_disjunction();
        self.negated_premises.push(consequence);
        join(Formula::Or, take(&mut self.negated_premises))
    }

    /// Takes the next connective, if there is one.
    fn connect(&mut self, tokens: &mut Tokens<'_>) -> bool {
        if tokens.eat(OR) {
            self.end_conjunction();
        } else if tokens.eat(&["->"]) {
            let premise = self.end_disjunction();
            self.negated_premises.push(!premise);
        } else if self.equivalent.is_none() && tokens.eat(&["<->"]) {
            self.equivalent = Some(self.end_implication());
        } else {
            return tokens.eat(AND);
        }
        true
    }
}

fn join(connective: fn(Vec<Formula>) -> Formula, mut operands: Vec<Formula>) -> Formula {
    if operands.len() == 1 { operands.remove(0) } else { connective(operands) }
}

fn is_connective(token: Token<'_>) -> bool {
    token.is_any(AND) || token.is_any(OR) || token.is_any(&["->", "<->"])
}

/// Whether a word is the quantifier for all runs, or that for some run.
fn quantifier(word: &str) -> Option<bool> {
    match &*word.to_uppercase() {
        "A" | "ALLPATH" => Some(true),
        "E" | "EXPATH" => Some(false),
        _ => None,
    }
}

fn temporal(all: bool, word: &str) -> Option<Unary> {
    let [on_some, on_all]: [Unary; 2] = match &*word.to_uppercase() {
        "X" | "NEXTSTATE" => [Formula::ex, Formula::ax],
        "F" | "EVENTUALLY" => [Formula::ef, Formula::af],
        "G" | "ALWAYS" => [Formula::eg, Formula::ag],
        _ => return None,
    };
    Some(if all { on_all } else { on_some })
}

/// The operators that one word stands for, such as `EF`, `AGEF` or LoLA's `REACHABLE`.
fn operators(word: &str) -> Option<Vec<Unary>> {
    match &*word.to_uppercase() {
        "REACHABLE" => Some(vec![Formula::ef]),
        "INVARIANT" => Some(vec![Formula::ag]),
        "IMPOSSIBLE" => Some(vec![|never| Formula::ag(!never)]),
        word => (0..word.len())
            .step_by(2)
            .map(|at| temporal(quantifier(word.get(at..=at)?)?, word.get(at + 1..at + 2)?))
            .collect(),
    }
}

/// The operators before an operand.
#[derive(Default)]
struct Prefix {
    operators: Vec<Unary>,
    /// The positions of the first temporal operator and of the token after it.
    temporal: Option<(usize, usize)>,
}

impl<'a> Parser<'a> {
    fn formula(&mut self, depth: usize) -> Result<Formula> {
        let (mut chain, start) = (Box::<Chain>::default(), self.tokens.position + self.copied);
        loop {
            chain.conjuncts.push(self.operand(Prefix::default(), depth)?);
            if !chain.connect(&mut self.tokens) {
                return self.finish(&mut chain, start);
            }
        }
    }

    fn finish(&mut self, chain: &mut Chain, start: usize) -> Result<Formula> {
        let right = chain.end_implication();
        let Some(left) = chain.equivalent.take() else { return Ok(right) };
        self.copied += self.tokens.position + self.copied - start;
        let length = check_length(self.tokens.position + self.copied);
        length
            .map_err(|error| error.about("with `<->` spelt out").at(self.tokens.peek().offset))?;
        Ok((left.clone() & right.clone()) | (!left & !right))
    }

    fn operand(&mut self, mut prefix: Prefix, depth: usize) -> Result<Formula> {
        let depth = self.prefix(&mut prefix, depth)?;
        let operand = match self.quantifier() {
            Some(all) => self.quantified(all, depth),
            None if self.tokens.opens_formula() => self.bracketed(depth),
            None => atom(&mut self.tokens, self.names, depth),
        };
        operand.and_then(|operand| self.apply(prefix, operand))
    }

    fn bracketed(&mut self, depth: usize) -> Result<Formula> {
        let depth = self.deeper(depth)?;
        self.tokens.take();
        self.formula(depth).and_then(|inner| self.tokens.expect(")").map(|()| inner))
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
        let hold = self.formula(depth)?;
        if !self.tokens.eat(&["U", "until"]) {
            return Err(self.tokens.peek().expected("`U`"));
        }
        self.formula(depth).map(|goal| if all { Formula::au } else { Formula::eu }(hold, goal))
    }

    fn deeper(&self, depth: usize) -> Result<usize> {
        deeper(depth).map_err(|error| error.at(self.tokens.peek().offset))
    }

    /// The word at a distance, unless it is used as a name. So no keyword is reserved.
    fn keyword(&self, distance: usize) -> Option<&'a str> {
        let (word, next) = (self.tokens.ahead(distance), self.tokens.ahead(distance + 1));
        let is_place = next.follows_term() && (!next.is("-") || self.names.places.has(word.text));
        let is_last = next.kind == Kind::End || next.is_any(&[")", "]", "&&", "||", "->"]);
        let is_transition = is_last && self.names.transitions.has(word.text);
        (word.kind == Kind::Word && !is_place && !is_transition).then_some(word.text)
    }

    fn quantifier(&self) -> Option<bool> {
        quantifier(self.keyword(0)?).filter(|_| self.tokens.ahead(1).is_any(&["[", "("]))
    }

    /// Reads `!` and the unary temporal operators, and returns the depth below them.
    fn prefix(&mut self, prefix: &mut Prefix, mut depth: usize) -> Result<usize> {
        loop {
            let (start, word) = (self.tokens.position, self.keyword(0));
            let negates =
                self.tokens.peek().is("!") || (word.is_some() && self.tokens.peek().is("not"));
            let spaced = || temporal(quantifier(word?)?, self.keyword(1)?);
            let (found, length) = if negates {
                (vec![std::ops::Not::not as Unary], 1)
            } else if let Some(found) = word.and_then(operators) {
                (found, 1)
            } else if let Some(found) = spaced() {
                (vec![found], 2)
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
            let ends = closes || token.is(";") || (token.is("U") && self.keyword(0).is_some());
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
