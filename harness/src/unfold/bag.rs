//! Multisets of colours: what a place holds at the start, and what an arc moves.

use super::expr::{Expr, Operator};
use super::sort::Sort;

/// A multiset of tuples of colours. An index outside its place's sort is an error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bag {
    /// One token. A plain token is the empty tuple.
    Tuple(Vec<Expr>),
    /// One token of each colour.
    All(Sort),
    /// Each way to join one tuple of every bag, end to end. Counts multiply.
    Product(Vec<Bag>),
    /// The factor may not be negative. It may be a condition, and may use [`Expr::Index`].
    Times(Expr, Box<Bag>),
    Sum(Vec<Bag>),
    /// Stops at zero.
    Difference(Box<[Bag; 2]>),
}

impl Bag {
    pub const EMPTY: Self = Self::Sum(Vec::new());
    pub const DOT: Self = Self::Tuple(Vec::new());

    /// One token for each element of a place with these sorts.
    pub fn all(sorts: &[Sort]) -> Self {
        Self::product(sorts.iter().cloned().map(Self::All).collect())
    }

    /// The product, as one tuple if each factor is one.
    pub fn product(factors: Vec<Self>) -> Self {
        let mut joined = Vec::new();
        for factor in &factors {
            let Self::Tuple(colours) = factor else { return Self::Product(factors) };
            joined.extend_from_slice(colours);
        }
        Self::Tuple(joined)
    }

    #[must_use]
    pub fn times(self, factor: Expr) -> Self {
        if factor == Expr::Number(1) { self } else { Self::Times(factor, Box::new(self)) }
    }

    #[must_use]
    pub fn minus(self, other: Self) -> Self {
        Self::Difference(Box::new([self, other]))
    }

    /// The number of indices in each tuple, or `None` for a bag that is plainly empty.
    pub(super) fn width(&self) -> Option<usize> {
        match self {
            Self::Tuple(colours) => Some(colours.len()),
            Self::All(_) => Some(1),
            Self::Product(factors) => factors.iter().map(Self::width).sum(),
            Self::Times(_, bag) => bag.width(),
            Self::Sum(bags) => bags.iter().find_map(Self::width),
            Self::Difference(both) => both[0].width(),
        }
    }

    pub(super) fn for_each_expr(&self, visit: &mut impl FnMut(&Expr)) {
        let bags = match self {
            Self::Tuple(colours) => return colours.iter().for_each(visit),
            Self::All(_) => return,
            Self::Product(bags) | Self::Sum(bags) => &bags[..],
            Self::Difference(both) => &both[..],
            Self::Times(factor, bag) => {
                visit(factor);
                std::slice::from_ref(&**bag)
            }
        };
        bags.iter().for_each(|bag| bag.for_each_expr(visit));
    }

    /// The number of tokens, if its form shows that to be the same under every binding.
    pub fn size(&self) -> Option<u64> {
        match self {
            Self::Tuple(_) => Some(1),
            Self::All(sort) => Some(sort.count().into()),
            Self::Product(bags) => bags.iter().try_fold(1, |all, bag| bag.size()?.checked_mul(all)),
            Self::Times(factor, bag) => bag.size()?.checked_mul(factor.number()?.try_into().ok()?),
            Self::Sum(bags) => bags.iter().try_fold(0, |all, bag| bag.size()?.checked_add(all)),
            Self::Difference(both) if both[0].width() == Some(0) => {
                Some(both[0].size()?.saturating_sub(both[1].size()?))
            }
            Self::Difference(_) => None,
        }
    }

    /// How many tokens have this colour. No factor may use [`Expr::Index`].
    pub fn count_of(&self, mut colour: &[Expr]) -> Expr {
        let compare = |operator, a: &Expr, b: Expr| Expr::binary(operator, a.clone(), b);
        let times = |a, b| Expr::binary(Operator::Multiply, a, b);
        match self {
            Self::Tuple(own) => {
                let same =
                    colour.iter().zip(own).map(|(a, b)| compare(Operator::Equal, a, b.clone()));
                Expr::And(same.collect())
            }
            Self::All(sort) => Expr::And(vec![
                compare(Operator::GreaterOrEqual, &colour[0], sort.first().into()),
                compare(Operator::LessOrEqual, &colour[0], sort.last().into()),
            ]),
            Self::Product(_) if self.width().is_none() => 0.into(),
            Self::Product(factors) => {
                let counts = factors.iter().map(|factor| {
                    let own;
                    (own, colour) = colour.split_at(factor.width().unwrap_or(0));
                    factor.count_of(own)
                });
                Expr::joined(Operator::Multiply, counts.collect()).unwrap_or(1.into())
            }
            Self::Times(factor, bag) => times(factor.clone(), bag.count_of(colour)),
            Self::Sum(bags) => Expr::sum(bags.iter().map(|bag| bag.count_of(colour)).collect()),
            Self::Difference(both) => {
                let [whole, part] = [&both[0], &both[1]].map(|bag| bag.count_of(colour));
                Expr::binary(Operator::Max, Expr::binary(Operator::Subtract, whole, part), 0.into())
            }
        }
    }
}
