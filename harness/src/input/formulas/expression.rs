//! Numbers, indices and conditions on them, which `.svs` statements and formulas write alike.
//!
//! From the tightest binding to the loosest: `-` and `!`; `*` and `%`; `+` and `-`; one comparison;
//! `&&`; `||`.

use super::linear::Relation;
use super::tokens::{Kind, Token, Tokens};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::limits::EXPRESSION_DEPTH;
use crate::input::names::{Symbol, Symbols, nearest};
use crate::unfold::{Expr, Operator, Sort};

/// A name for an index, as the `i` of `[i: Task]`.
#[derive(Clone)]
pub struct Bound {
    pub name: String,
    pub sort: Sort,
    pub expr: Expr,
}

/// The names that an expression may use.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub symbols: &'a Symbols,
    pub bound: &'a [Bound],
}

#[derive(Clone, PartialEq)]
pub enum Type {
    Number,
    Condition,
    /// A value of this enumeration.
    Colour(Sort),
}

impl Type {
    pub fn of(sort: &Sort) -> Self {
        if sort.names().is_empty() { Self::Number } else { Self::Colour(sort.clone()) }
    }

    fn noun(&self) -> String {
        match self {
            Self::Number => "a number".into(),
            Self::Condition => "a condition".into(),
            Self::Colour(sort) => format!("a value of {}", Quoted(sort.name())),
        }
    }
}

pub struct Value {
    pub expr: Expr,
    pub kind: Type,
    offset: usize,
    /// How many operators `expr` has inside one another, at most.
    height: usize,
}

impl Value {
    /// The expression, if it has this type.
    pub fn of_type(self, wanted: &Type) -> Result<Expr> {
        if self.kind == *wanted {
            return Ok(self.expr);
        }
        let message = format!("expected {}, found {}", wanted.noun(), self.kind.noun());
        Err(Error::invalid(message).at(self.offset))
    }

    /// An enumeration's value counts as its position, so that `(m + 1) % 2` is the next one.
    fn arithmetic(self, operator: Operator, other: Self) -> Result<Self> {
        let kind = if self.kind == Type::Number { &other.kind } else { &self.kind };
        let kind = if *kind == Type::Condition { Type::Number } else { kind.clone() };
        let operand = |value: Self| match value.kind {
            Type::Number => Ok(value.expr),
            _ => value.of_type(&kind),
        };
        let (offset, height) = (self.offset, self.height.max(other.height));
        let expr = Expr::binary(operator, operand(self)?, operand(other)?);
        let height = if expr.number().is_some() { 0 } else { deeper(height, offset)? };
        Ok(Self { expr, kind, offset, height })
    }
}

fn deeper(depth: usize, offset: usize) -> Result<usize> {
    if depth < EXPRESSION_DEPTH {
        return Ok(depth + 1);
    }
    let message = format!("the expression is nested deeper than the limit of {EXPRESSION_DEPTH}");
    Err(Error::new(ErrorKind::Limit, message).at(offset))
}

impl Scope<'_> {
    pub fn number(self, tokens: &mut Tokens<'_>) -> Result<Expr> {
        self.sum(tokens, &Type::Number, 0)?.of_type(&Type::Number)
    }

    pub fn index(self, tokens: &mut Tokens<'_>, sort: &Sort) -> Result<Expr> {
        let wanted = Type::of(sort);
        self.sum(tokens, &wanted, 0)?.of_type(&wanted)
    }

    pub fn condition(self, tokens: &mut Tokens<'_>) -> Result<Expr> {
        self.either(tokens, 0)?.of_type(&Type::Condition)
    }

    /// The value of a name, if it has one.
    pub fn lookup(self, name: &str) -> Option<(Expr, Type)> {
        if let Some(bound) = self.bound.iter().rfind(|bound| bound.name == name) {
            return Some((bound.expr.clone(), Type::of(&bound.sort)));
        }
        match self.symbols.get(name)? {
            &Symbol::Constant(number) => Some((number.into(), Type::Number)),
            Symbol::Colour(sort, colour) => Some(((*colour).into(), Type::of(sort))),
            _ => None,
        }
    }

    fn either(self, tokens: &mut Tokens<'_>, depth: usize) -> Result<Value> {
        connected(tokens, &["||", "or"], Expr::Or, |tokens| {
            connected(tokens, &["&&", "and"], Expr::And, |tokens| self.comparison(tokens, depth))
        })
    }

    /// A comparison, or else a sum by itself.
    pub fn comparison(self, tokens: &mut Tokens<'_>, depth: usize) -> Result<Value> {
        let left = self.sum(tokens, &Type::Number, depth)?;
        // `<= 2` after a whole condition is a place's capacity.
        let relation = tokens.peek().relation().filter(|_| left.kind != Type::Condition);
        let operator = match relation {
            None if tokens.peek().kind == Kind::Sign("=") && left.kind != Type::Condition => {
                return Err(tokens.peek().expected("`==`"));
            }
            None => return Ok(left),
            Some(Relation::Less) => Operator::Less,
            Some(Relation::AtMost) => Operator::LessOrEqual,
            Some(Relation::Equal) => Operator::Equal,
            Some(Relation::Unequal) => Operator::NotEqual,
            Some(Relation::AtLeast) => Operator::GreaterOrEqual,
            Some(Relation::Greater) => Operator::Greater,
        };
        tokens.take();
        let right = self.sum(tokens, &left.kind, depth)?;
        let height = deeper(left.height.max(right.height), left.offset)?;
        let expr = Expr::binary(operator, left.expr, right.of_type(&left.kind)?);
        Ok(Value { expr, kind: Type::Condition, offset: left.offset, height })
    }

    /// A word by itself is first looked for among the values of `likely`: in a coloured net they
    /// may be digits, and several types may have the same.
    fn sum(self, tokens: &mut Tokens<'_>, likely: &Type, depth: usize) -> Result<Value> {
        let (token, name) = (tokens.peek(), tokens.peek().name());
        if let Type::Colour(sort) = likely
            && (token.is_name() || token.kind == Kind::Number)
            && !tokens.ahead(1).is_any(&["+", "-", "*", "%"])
            && self.lookup(&name).is_none_or(|(_, kind)| kind != *likely)
            && let Some(colour) = sort.find(&name)
        {
            let offset = tokens.take().offset;
            return Ok(Value { expr: colour.into(), kind: likely.clone(), offset, height: 0 });
        }
        let mut sum = self.product(tokens, depth)?;
        while tokens.peek().is_any(&["+", "-"]) {
            let operator = if tokens.take().is("+") { Operator::Add } else { Operator::Subtract };
            sum = sum.arithmetic(operator, self.product(tokens, depth)?)?;
        }
        Ok(sum)
    }

    fn product(self, tokens: &mut Tokens<'_>, depth: usize) -> Result<Value> {
        let mut product = self.factor(tokens, depth)?;
        while tokens.peek().is_any(&["*", "%"]) {
            product = self.times(product, tokens, depth)?;
        }
        Ok(product)
    }

    /// Reads `*` or `%`, and the factor after it.
    pub fn times(self, left: Value, tokens: &mut Tokens<'_>, depth: usize) -> Result<Value> {
        let operator = if tokens.take().is("*") { Operator::Multiply } else { Operator::Remainder };
        left.arithmetic(operator, self.factor(tokens, depth)?)
    }

    pub fn factor(self, tokens: &mut Tokens<'_>, depth: usize) -> Result<Value> {
        let token = tokens.take();
        let value = |(expr, kind)| Value { expr, kind, offset: token.offset, height: 0 };
        let below = || deeper(depth, token.offset);
        match token.kind {
            Kind::Sign("(") => {
                let inner = self.either(tokens, below()?)?;
                tokens.expect(")").map(|()| Value { offset: token.offset, ..inner })
            }
            Kind::Sign("-") => {
                let operand = self.factor(tokens, below()?)?;
                value((0.into(), Type::Number)).arithmetic(Operator::Subtract, operand)
            }
            Kind::Sign("!") => {
                let operand = self.factor(tokens, below()?)?;
                let height = deeper(operand.height, token.offset)?;
                let negation = Expr::Not(operand.of_type(&Type::Condition)?.into());
                Ok(Value { height, ..value((negation, Type::Condition)) })
            }
            Kind::Number => match token.text.parse::<i64>() {
                Ok(number) => Ok(value((number.into(), Type::Number))),
                Err(_) => Err(Error::invalid("this number is too large").at(token.offset)),
            },
            Kind::Sign(_) | Kind::End => Err(token.expected("a number or a name")),
            _ => self.lookup(&token.name()).map(value).ok_or_else(|| self.no_value(token)),
        }
    }

    fn no_value(self, token: Token<'_>) -> Error {
        let name = token.name();
        let quoted = Quoted(&name);
        let is_value = |symbol: &Symbol| matches!(symbol, Symbol::Constant(_) | Symbol::Colour(..));
        let bound = self.bound.iter().map(|bound| bound.name.as_str());
        let near = nearest(&name, bound.chain(self.symbols.names(is_value)));
        Error::invalid(match (self.symbols.get(&name), near) {
            (Some(Symbol::Place(_)), _) => format!(
                "{quoted} is a place, and its tokens are no constant; test them with `while` or `unless`"
            ),
            (Some(other), _) => format!("{quoted} is a {}, and has no value", other.noun()),
            (None, Some(near)) => format!("no constant or index {quoted}; did you mean {}?", Quoted(near)),
            (None, None) => format!("no constant or index {quoted}"),
        })
        .at(token.offset)
    }
}

/// Conditions under one connective, or else one operand of any type.
fn connected(
    tokens: &mut Tokens<'_>,
    spellings: &[&str],
    connective: fn(Vec<Expr>) -> Expr,
    operand: impl Fn(&mut Tokens<'_>) -> Result<Value>,
) -> Result<Value> {
    let first = operand(tokens)?;
    if !tokens.peek().is_any(spellings) {
        return Ok(first);
    }
    let (offset, mut height) = (first.offset, first.height);
    let mut operands = vec![first.of_type(&Type::Condition)?];
    while tokens.eat(spellings) {
        let next = operand(tokens)?;
        height = height.max(next.height);
        operands.push(next.of_type(&Type::Condition)?);
    }
    let height = deeper(height, offset)?;
    Ok(Value { expr: connective(operands), kind: Type::Condition, offset, height })
}
