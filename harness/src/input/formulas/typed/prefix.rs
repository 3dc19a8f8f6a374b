//! The operators before an operand of a typed formula, and how far they reach.

use svs_core::{Formula, PathFormula};

use super::chain::is_connective;
use super::operators::{Infix, Unary, infix, operators, quantifier};
use super::parser::{Parser, past_operand};
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::comparison::comparison;
use crate::input::formulas::path::{self, Logic};
use crate::input::formulas::tokens::{Kind, Token};

/// The operators before an operand.
#[derive(Default)]
pub struct Prefix {
    /// Each with its position among the tokens.
    operators: Vec<(Unary, usize)>,
    /// The positions of the first temporal operator, and of the operand that would take in more.
    reach: Option<(usize, usize)>,
}

impl Prefix {
    /// Says that `all(...)` or `any(...)` comes last, from `start` up to `operand`.
    pub fn ends_in_indices(&mut self, start: usize, operand: usize) {
        self.reach = Some((self.reach.map_or(start, |outer| outer.0), operand));
    }
}

/// Whether a token can only come after an operand.
fn ends_operand(token: Token<'_>) -> bool {
    token.kind == Kind::End
        || token.is_any(&[")", "]", ","])
        || is_connective(token)
        || infix(token).is_some()
}

impl<'a> Parser<'_, 'a> {
    /// The next word, unless it is used as a name. So no keyword is reserved.
    pub(super) fn keyword(&self) -> Option<&'a str> {
        let (word, next, names) = (self.tokens.peek(), self.tokens.ahead(1), self.context.names);
        let has_value = || {
            names.places.has(word.text)
                || self.context.in_scope(|scope| scope.lookup(word.text).is_some())
        };
        let is_element = next.is("[")
            && names.places.node(word.text).is_some()
            && self.tokens.after_bracket(1).is_some_and(Token::follows_term);
        let may_start_operand = next.is("-") || next.text == "<>";
        let is_place = is_element || (next.follows_term() && (!may_start_operand || has_value()));
        let is_alone = || {
            (names.transitions.has(word.text) || names.places.has(word.text))
                && ends_operand(next)
                && !self.tokens.ahead(2).follows_term()
        };
        (word.kind == Kind::Word && !is_place && !is_alone()).then_some(word.text)
    }

    /// The operators that come next under one spelling, and the number of its tokens.
    fn unary(&mut self, depth: usize) -> Option<(Vec<Unary>, usize)> {
        let [first, second, third] = [0, 1, 2].map(|distance| self.tokens.ahead(distance));
        match first.kind {
            Kind::Sign("!") => return Some((vec![Unary::Not], 1)),
            Kind::Sign("[") if second.is("]") => return Some((vec![Unary::Globally], 2)),
            Kind::Sign(_) if first.text == "<>" => return Some((vec![Unary::Finally], 1)),
            Kind::Word => {}
            _ => return None,
        }
        let Some(all) = quantifier(first.text) else {
            return operators(first.text)
                .filter(|_| self.keyword().is_some())
                .map(|found| (found, 1));
        };
        let is_operator = if second.text == "<>" {
            // UPPAAL's `A<> p` stays a comparison if it is one.
            let start = self.tokens.position;
            let is_comparison = self.context.names.places.has(first.text)
                && comparison(self.tokens, self.context, depth).is_ok();
            self.tokens.position = start;
            !is_comparison
        } else {
            let has_brackets = second.is("(") || (second.is("[") && !third.is("]"));
            self.keyword().is_some() && !has_brackets && !ends_operand(second)
        };
        is_operator.then(|| (vec![Unary::Quantifier(all)], 1))
    }

    /// Reads the operators before an operand, and returns the depth below them.
    pub(super) fn prefix(&mut self, prefix: &mut Prefix, mut depth: usize) -> Result<usize> {
        while let Some((found, length)) = self.unary(depth) {
            let start = self.tokens.position;
            let follows_quantifier =
                matches!(prefix.operators.last(), Some((Unary::Quantifier(_), _)));
            match &mut prefix.reach {
                Some(reach) if follows_quantifier && reach.1 == start => reach.1 = start + length,
                None if found != [Unary::Not] => prefix.reach = Some((start, start + length)),
                _ => {}
            }
            // A quantifier and its temporal operator are one level, which its bracket has counted.
            let is_counted = start >= 2
                && found.len() == 1
                && self.tokens.at_position(start - 1).is_any(&["(", "["])
                && quantifier(self.tokens.at_position(start - 2).text).is_some();
            for operator in found {
                if !is_counted && (follows_quantifier || !matches!(operator, Unary::Quantifier(_)))
                {
                    depth = self.deeper(depth)?;
                }
                prefix.operators.push((operator, start));
            }
            self.tokens.position += length;
        }
        Ok(depth)
    }

    /// `is_outermost` says that no bracket holds the operand.
    pub(super) fn apply(
        &mut self,
        prefix: Prefix,
        operand: PathFormula,
        is_outermost: bool,
    ) -> Result<PathFormula> {
        let is_quantified =
            || prefix.operators.iter().any(|op| matches!(op.0, Unary::Quantifier(_)));
        let could_reach_on = match infix(self.tokens.peek()) {
            Some(Infix::Until(_) | Infix::LeadsTo) => is_outermost && is_quantified(),
            _ => is_connective(self.tokens.peek()),
        };
        if let Some(reach) = prefix.reach.filter(|_| could_reach_on) {
            return Err(self.ambiguity(reach));
        }
        prefix.operators.into_iter().try_rfold(operand, |operand, (operator, position)| {
            let token = self.tokens.at_position(position);
            Ok(match operator {
                Unary::Not => path::not(operand),
                Unary::Quantifier(all) => quantified(all, operand, token)?,
                Unary::Next => PathFormula::next(operand),
                Unary::Finally => PathFormula::finally(operand),
                Unary::Globally => PathFormula::globally(operand),
                Unary::Previously => Formula::previously(past_operand(operand, token)?).into(),
                Unary::Once => Formula::once(past_operand(operand, token)?).into(),
                Unary::Historically => Formula::historically(past_operand(operand, token)?).into(),
            })
        })
    }

    /// Tools disagree on how far the operator of `EF a && b` reaches.
    fn ambiguity(&mut self, (start, operand): (usize, usize)) -> Error {
        let (middle, connective, mut open) = (self.tokens.position, self.tokens.take(), 0);
        loop {
            let token = self.tokens.peek();
            let closes = token.is_any(&[")", "]"]);
            let is_until = infix(token).is_some() && self.keyword().is_some();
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

/// `E p >= 1` is more likely a slip for `EF` than meant. A constant may be what indices have left.
pub fn quantified(all: bool, operand: PathFormula, quantifier: Token<'_>) -> Result<PathFormula> {
    match operand {
        PathFormula::State(formula) if !matches!(formula, Formula::True | Formula::False) => {
            let advice = "needs a temporal operator, as in `EF f` or `A[f U g]`";
            Err(Error::invalid(format!("{} {advice}", Quoted(quantifier.text)))
                .at(quantifier.offset))
        }
        operand => Ok(path::quantified(all, operand, Logic::Ctl).into()),
    }
}
