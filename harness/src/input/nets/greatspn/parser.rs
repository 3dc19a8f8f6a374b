//! The parser of expressions, and its numbers. Other files add colours, conditions and multisets.

use super::classes::Domain;
use super::numbers::{Number, depends_on_marking};
use super::scope::{Meaning, Scope};
use super::tokens::{Tokens, is_name};
use crate::input::error::{Error, Quoted, Result};
use crate::input::xml::Element;
use crate::unfold::{Expr, Operator};

pub struct Parser<'p, 'a> {
    pub scope: &'p mut Scope<'a>,
    text: &'p str,
    pub tokens: Tokens<'p>,
    /// Those of the transition.
    pub variables: &'p [String],
    /// The classes that `@` ranges over, inside a filter.
    pub filtered: Option<Domain>,
    /// What keeps each `++` and `--` so far inside a class that is not circular.
    pub provisos: Vec<Expr>,
}

impl<'p, 'a> Parser<'p, 'a> {
    pub fn new(scope: &'p mut Scope<'a>, text: &'p str, variables: &'p [String]) -> Self {
        let tokens = Tokens::new(text);
        Self { scope, text, tokens, variables, filtered: None, provisos: Vec::new() }
    }

    /// Reads all of the text, which is an attribute of `element`.
    pub fn whole<T>(
        mut self,
        element: Element<'_>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let value = read(&mut self).and_then(|value| match self.tokens.peek() {
            "" => Ok(value),
            _ => Err(self.tokens.expected("the end")),
        });
        // An error that has a place already is one of a declaration that this text uses.
        value.map_err(|error| match error.offset() {
            None => error.about(format_args!("in {}", Quoted(self.text))).at(element.offset),
            Some(_) => error,
        })
    }

    /// Reads something up to its closing sign.
    pub fn until<T>(&mut self, end: &str, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.scope.enter()?;
        let value = read(self)?;
        self.scope.leave();
        self.tokens.expect(end).map(|()| value)
    }

    /// The tokens inside the round bracket ahead, but for those in square brackets.
    pub fn bracketed(&self) -> impl Iterator<Item = &'p str> {
        let (mut round, mut square) = (0, 0);
        let inside = self.tokens.rest().iter().map_while(move |&token| {
            round += i32::from(token == "(") - i32::from(token == ")");
            square += i32::from(token == "[") - i32::from(token == "]");
            (round > 0).then_some((token, square))
        });
        inside.filter(|&(_, square)| square == 0).map(|(token, _)| token)
    }

    pub fn number(&mut self) -> Result<Number> {
        let mut sum = self.product()?;
        while let Some(sign) = self.tokens.one_of(&["+", "-"]) {
            sum = sum.combine(sign, self.product()?)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Number> {
        let is_negated = self.tokens.eat("-");
        let mut product = self.factor()?;
        // In `2*<x>` the star belongs to the tuple.
        while self.tokens.ahead(1) != "<"
            && let Some(sign) = self.tokens.one_of(&["*", "/"])
        {
            product = product.combine(sign, self.factor()?)?;
        }
        if !is_negated {
            return Ok(product);
        } else if matches!(self.tokens.peek(), "+" | "-") {
            let message = "GreatSPN's editor reads `-a + b` as `-(a + b)`; add brackets";
            return Err(Error::invalid(message));
        }
        Number::from(Expr::from(0)).combine("-", product)
    }

    fn factor(&mut self) -> Result<Number> {
        let next = self.tokens.peek();
        if is_name(next) && self.tokens.ahead(1) == "[" && self.scope.tag(next).is_none() {
            self.tokens.take();
            self.tokens.take();
            return self.until("]", |parser| parser.function(next));
        } else if self.tokens.eat("(") {
            return self.until(")", Self::number);
        } else if self.tokens.eat("when") {
            let condition = self.until(":", Self::condition)?.of_colours()?;
            let then = self.until(";", Self::number)?;
            self.tokens.expect("ever")?;
            return Number::choose(condition, then, self.until(";", Self::number)?);
        } else if next.trim_start_matches('.').starts_with(|c: char| c.is_ascii_digit()) {
            return Number::parse(self.tokens.take());
        }
        let is_marking = self.tokens.eat("#");
        let name = self.tokens.name(if is_marking { "a place" } else { "a number" })?;
        match self.scope.meaning(name)? {
            Some(Meaning::Number(number)) if !is_marking => Ok(number),
            Some(Meaning::Place(place, domain)) if is_marking && domain.is_empty() => {
                Ok(Number::tokens_of(place))
            }
            Some(Meaning::Place(..)) if is_marking => Err(depends_on_marking()),
            Some(_) if is_marking => Err(Error::invalid(format!("{} is no place", Quoted(name)))),
            Some(_) => Err(Error::invalid(format!("{} is no number", Quoted(name)))),
            None => Err(self.scope.unknown(name)),
        }
    }

    /// The arguments of a function, and so its value.
    fn function(&mut self, name: &str) -> Result<Number> {
        match name {
            "CN" => Ok(Expr::binary(Operator::Add, self.colour(None)?.value, 1.into()).into()),
            "Card" => self.cardinality(),
            "If" => {
                let condition = self.until(",", Self::condition)?.of_colours()?;
                Number::choose(condition, self.until(",", Self::number)?, self.number()?)
            }
            "Min" | "Max" | "Mod" | "Pow" | "Fract" | "Binomial" => {
                self.until(",", Self::number)?.combine(name, self.number()?)
            }
            "Call" | "FBA" | "FromList" | "FromTable" | "FromTimeTable" => {
                Err(Error::unsupported(format_args!("`{name}`"), "such functions"))
            }
            _ => self.number()?.apply(name),
        }
    }
}
