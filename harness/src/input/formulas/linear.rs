//! Linear arithmetic as the grammars write it, with differences and products.

use std::num::NonZeroU32;
use std::ops::Neg;

use svs_core::{Formula, PlaceId, Sum};

use super::Query;
use super::context::Context;
use crate::input::count;
use crate::input::error::{Error, Result};

#[derive(Clone, Copy)]
pub enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    pub fn holds(self, left: i128, right: i128) -> bool {
        match self {
            Self::Less => left < right,
            Self::AtMost => left <= right,
            Self::Equal => left == right,
            Self::Unequal => left != right,
            Self::AtLeast => left >= right,
            Self::Greater => left > right,
        }
    }
}

/// Weighted places and constants (`None`). A weight is never beyond `u32::MAX` either way.
#[derive(Clone, Default)]
pub struct Linear(Vec<(Option<PlaceId>, i64)>);

impl Linear {
    pub fn constant(value: u32) -> Self {
        Self(vec![(None, value.into())])
    }

    pub fn integer(value: i128) -> Result<Self> {
        let size = u32::try_from(value.unsigned_abs());
        let size = Self::constant(size.map_err(|_| count::too_large(&value.to_string()))?);
        Ok(if value < 0 { -size } else { size })
    }

    pub fn places(places: impl IntoIterator<Item = PlaceId>) -> Self {
        Self(places.into_iter().map(|place| (Some(place), 1)).collect())
    }

    /// The same sum in the marking that the run started from.
    pub fn initial(self) -> Self {
        Self(
            self.0
                .into_iter()
                .map(|(place, weight)| (place.map(PlaceId::initial), weight))
                .collect(),
        )
    }

    /// The value, if no place is named.
    pub fn value(&self) -> Option<i128> {
        self.0.iter().map(|&(place, weight)| place.is_none().then_some(i128::from(weight))).sum()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }

    pub fn plus(mut self, mut other: Self) -> Self {
        self.0.append(&mut other.0);
        self
    }

    pub fn times(self, other: Self) -> Result<Self> {
        let (factor, mut product) = match other.value() {
            Some(factor) => (Some(factor), self),
            None => (self.value(), other),
        };
        let factor = factor.ok_or_else(|| {
            Error::invalid("one side of a product must be a number: sums are linear")
        })?;
        // A long chain of factors 1 must not walk a long sum each time.
        if factor == 1 {
            return Ok(product);
        }
        for (_, weight) in &mut product.0 {
            let scaled = i128::from(*weight) * factor;
            if scaled.abs() > u32::MAX.into() {
                return Err(count::too_large(&scaled.abs().to_string()));
            }
            *weight = scaled as i64;
        }
        Ok(product)
    }

    /// The sum of the terms whose weights `weigh` keeps.
    fn sum(&self, weigh: impl Fn(i64) -> i64) -> Sum {
        let weighted = self.0.iter().filter_map(|&(place, weight)| {
            let weight = u32::try_from(weigh(weight)).ok()?;
            Some(place.map_or(weight.into(), |place| weight * place))
        });
        weighted.sum()
    }

    pub fn compare(self, relation: Relation, other: Self) -> Formula {
        let difference = self.plus(-other);
        let (left, right) = (difference.sum(|weight| weight), difference.sum(|weight| -weight));
        match relation {
            Relation::Less => left.less_than(right),
            Relation::AtMost => left.at_most(right),
            Relation::Equal => left.equals(right),
            Relation::Unequal => !left.equals(right),
            Relation::AtLeast => left.at_least(right),
            Relation::Greater => left.greater_than(right),
        }
    }

    /// A remainder is never negative, so a weight counts only up to multiples of the modulus.
    pub fn leaves(self, remainder: u32, modulus: NonZeroU32) -> Formula {
        self.sum(|weight| weight.rem_euclid(modulus.get().into())).leaves(remainder, modulus)
    }

    /// The question how large this sum can grow.
    pub fn upper_bound(self, context: &Context<'_>) -> Result<Query> {
        let mut places = Vec::new();
        for term in self.0 {
            let (Some(place), weight @ 1..) = term else {
                return Err(Error::unsupported("an upper bound", "constants and differences"));
            };
            if place.initial_of().is_some() {
                return Err(Error::unsupported("an upper bound", "initial counts"));
            }
            context.spell_out((weight as usize).saturating_mul(size_of::<PlaceId>()))?;
            places.extend(std::iter::repeat_n(place, weight as usize));
        }
        Ok(Query::UpperBound(places))
    }
}

impl Neg for Linear {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.0.iter_mut().for_each(|(_, weight)| *weight = -*weight);
        self
    }
}
