//! Integer expressions: indices, weights, guards, capacities and priorities.

use std::sync::Arc;

use super::sort::{Colour, Sort};

/// An integer that depends on a binding. A condition is 1 where it holds and 0 elsewhere, and any
/// number but 0 counts as true. Readers check types, and keep the depth within a few hundred.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Expr {
    Number(i64),
    /// The transition's variable at this position.
    Variable(usize),
    /// The index at this position of the element in question: in a place's capacity, and in the
    /// factor of [`Bag::Times`](super::Bag::Times).
    Index(usize),
    Binary(Operator, Box<[Expr; 2]>),
    Not(Box<Expr>),
    /// Evaluated from the left, as far as is needed. So is `Or`.
    And(Vec<Expr>),
    Or(Vec<Expr>),
    /// A condition, the value if it holds, and the value if not.
    If(Box<[Expr; 3]>),
    /// The colour so many steps further, round the sort: 1 is the successor, -1 the predecessor.
    Shift(Box<Expr>, i64, Sort),
    /// The table's entry at a position, counted from 0.
    Lookup(Box<Expr>, Arc<[i64]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    /// Euclid's, as `Remainder` is.
    Divide,
    /// Never negative, so that `(i - 1) % N` goes round a ring.
    Remainder,
    Min,
    Max,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

/// Why an expression has no value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    Overflow,
    DivisionByZero,
    /// A variable, an index or a table's entry does not exist.
    Missing,
}

impl Undefined {
    pub fn cause(self) -> &'static str {
        match self {
            Self::Overflow => "a number is too large",
            Self::DivisionByZero => "a number is divided by zero",
            Self::Missing => "an expression uses an index that does not exist here",
        }
    }
}

impl Operator {
    pub fn apply(self, a: i64, b: i64) -> Result<i64, Undefined> {
        match self {
            Self::Divide | Self::Remainder if b == 0 => return Err(Undefined::DivisionByZero),
            Self::Add => a.checked_add(b),
            Self::Subtract => a.checked_sub(b),
            Self::Multiply => a.checked_mul(b),
            Self::Divide => a.checked_div_euclid(b),
            Self::Remainder => a.checked_rem_euclid(b),
            Self::Min => Some(a.min(b)),
            Self::Max => Some(a.max(b)),
            Self::Equal => Some((a == b).into()),
            Self::NotEqual => Some((a != b).into()),
            Self::Less => Some((a < b).into()),
            Self::LessOrEqual => Some((a <= b).into()),
            Self::Greater => Some((a > b).into()),
            Self::GreaterOrEqual => Some((a >= b).into()),
        }
        .ok_or(Undefined::Overflow)
    }
}

impl From<i64> for Expr {
    fn from(number: i64) -> Self {
        Self::Number(number)
    }
}

impl Expr {
    pub const TRUE: Self = Self::Number(1);

    /// `a operator b`, worked out at once if both are numbers.
    pub fn binary(operator: Operator, a: Self, b: Self) -> Self {
        let value = a.number().zip(b.number()).and_then(|(a, b)| operator.apply(a, b).ok());
        value.map_or_else(|| Self::Binary(operator, Box::new([a, b])), Self::Number)
    }

    pub fn sum(terms: Vec<Self>) -> Self {
        Self::joined(Operator::Add, terms).unwrap_or(0.into())
    }

    /// The terms under an associative operator, as a tree of little depth.
    pub(super) fn joined(operator: Operator, mut terms: Vec<Self>) -> Option<Self> {
        if terms.len() < 2 {
            return terms.pop();
        }
        let right = Self::joined(operator, terms.split_off(terms.len() / 2))?;
        Some(Self::binary(operator, Self::joined(operator, terms)?, right))
    }

    pub fn number(&self) -> Option<i64> {
        if let Self::Number(number) = *self { Some(number) } else { None }
    }

    /// The value under a binding of the variables, for the element with these indices.
    #[inline]
    pub fn value(&self, binding: &[Colour], indices: &[Colour]) -> Result<i64, Undefined> {
        match *self {
            Self::Number(number) => Ok(number),
            Self::Variable(at) => binding.get(at).copied().ok_or(Undefined::Missing),
            _ => self.compound_value(binding, indices),
        }
    }

    fn compound_value(&self, binding: &[Colour], indices: &[Colour]) -> Result<i64, Undefined> {
        let value = |expr: &Self| expr.value(binding, indices);
        match self {
            Self::Number(_) | Self::Variable(_) => value(self),
            Self::Index(at) => indices.get(*at).copied().ok_or(Undefined::Missing),
            Self::Binary(operator, both) => operator.apply(value(&both[0])?, value(&both[1])?),
            Self::Not(operand) => Ok((value(operand)? == 0).into()),
            Self::And(operands) | Self::Or(operands) => {
                let decisive = matches!(self, Self::Or(_));
                for operand in operands {
                    if (value(operand)? != 0) == decisive {
                        return Ok(decisive.into());
                    }
                }
                Ok((!decisive).into())
            }
            Self::If(parts) => value(&parts[if value(&parts[0])? != 0 { 1 } else { 2 }]),
            Self::Shift(colour, steps, sort) => {
                let moved = Operator::Add.apply(value(colour)?, *steps)?;
                let position = Operator::Subtract.apply(moved, sort.first())?;
                Ok(sort.first() + Operator::Remainder.apply(position, sort.count().into())?)
            }
            Self::Lookup(position, table) => {
                let entry = usize::try_from(value(position)?).ok().and_then(|at| table.get(at));
                entry.copied().ok_or(Undefined::Missing)
            }
        }
    }

    pub(super) fn operands(&self) -> &[Self] {
        match self {
            Self::Number(_) | Self::Variable(_) | Self::Index(_) => &[],
            Self::Binary(_, both) => &**both,
            Self::If(parts) => &**parts,
            Self::And(operands) | Self::Or(operands) => operands,
            Self::Not(only) | Self::Shift(only, ..) | Self::Lookup(only, _) => {
                std::slice::from_ref(only)
            }
        }
    }

    pub(super) fn for_each_variable(&self, visit: &mut impl FnMut(usize)) {
        match self {
            Self::Variable(at) => visit(*at),
            _ => self.operands().iter().for_each(|operand| operand.for_each_variable(visit)),
        }
    }

    /// Whether `test` holds of this expression or of a part of it.
    pub(super) fn has(&self, test: &impl Fn(&Self) -> bool) -> bool {
        test(self) || self.operands().iter().any(|operand| operand.has(test))
    }
}
