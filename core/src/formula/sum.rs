//! Weighted sums of token counts, and comparisons between them.

use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;
use core::ops::{Add, Mul};

use super::{Formula, Remainder};
use crate::id::PlaceId;

/// A weighted sum of places and constants, such as `p + 2 * q + 3`. It is evaluated without
/// overflow.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Sum {
    terms: Vec<(PlaceId, u32)>,
    constant: i128,
}

impl From<PlaceId> for Sum {
    fn from(place: PlaceId) -> Self {
        1 * place
    }
}

impl From<u32> for Sum {
    fn from(constant: u32) -> Self {
        Self { terms: Vec::new(), constant: constant.into() }
    }
}

impl Mul<PlaceId> for u32 {
    type Output = Sum;

    fn mul(self, place: PlaceId) -> Sum {
        Sum { terms: vec![(place, self)], constant: 0 }
    }
}

impl<T: Into<Sum>> Add<T> for Sum {
    type Output = Self;

    fn add(mut self, other: T) -> Self {
        let other = other.into();
        self.terms.extend(other.terms);
        self.constant += other.constant;
        self
    }
}

impl<T: Into<Sum>> Add<T> for PlaceId {
    type Output = Sum;

    fn add(self, other: T) -> Sum {
        Sum::from(self) + other
    }
}

impl<T: Into<Sum>> core::iter::Sum<T> for Sum {
    fn sum<I: Iterator<Item = T>>(parts: I) -> Self {
        parts.fold(Self::default(), Add::add)
    }
}

macro_rules! comparisons {
    ($type:ty) => {
        impl $type {
            /// `self <= other`.
            pub fn at_most(self, other: impl Into<Sum>) -> Formula {
                Formula::Compare(Comparison::new(self.into(), other.into()))
            }

            /// `self >= other`.
            pub fn at_least(self, other: impl Into<Sum>) -> Formula {
                other.into().at_most(self)
            }

            /// `self < other`.
            pub fn less_than(self, other: impl Into<Sum>) -> Formula {
                (self + 1).at_most(other)
            }

            /// `self > other`.
            pub fn greater_than(self, other: impl Into<Sum>) -> Formula {
                other.into().less_than(self)
            }

            /// `self == other`.
            pub fn equals(self, other: impl Into<Sum>) -> Formula {
                let (left, right): (Sum, Sum) = (self.into(), other.into());
                left.clone().at_most(right.clone()) & left.at_least(right)
            }

            /// `self % modulus == remainder`.
            pub fn leaves(self, remainder: u32, modulus: NonZeroU32) -> Formula {
                if remainder >= modulus.get() {
                    return Formula::False;
                }
                let Sum { terms, constant } = self.into();
                let terms = terms.into_iter().map(|(place, weight)| (place, weight.into()));
                Formula::Remainder(Remainder::new(terms, i128::from(remainder) - constant, modulus))
            }
        }
    };
}

comparisons!(Sum);
comparisons!(PlaceId);

/// `Σ weight * place <= bound`, the form to which every comparison of sums comes down.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub(crate) terms: Vec<(PlaceId, i64)>,
    pub(crate) bound: i128,
}

impl Comparison {
    fn new(left: Sum, right: Sum) -> Self {
        let signed = |sign: i64| move |(place, weight)| (place, sign * i64::from(weight));
        let mut terms: Vec<_> = left.terms.into_iter().map(signed(1)).collect();
        terms.extend(right.terms.into_iter().map(signed(-1)));
        Self { terms: merged(terms), bound: right.constant - left.constant }
    }

    /// The places in order, each once, with weights other than zero. After them come any
    /// [initial counts](PlaceId::initial).
    pub fn terms(&self) -> &[(PlaceId, i64)] {
        &self.terms
    }

    /// The most that the weighted sum may be.
    pub fn bound(&self) -> i128 {
        self.bound
    }

    /// The two inequalities that say that a weighted sum is `total`.
    pub(crate) fn equation(terms: &[(PlaceId, i64)], total: i128) -> [Self; 2] {
        [Self { terms: terms.to_vec(), bound: total }, Self::at_least(terms, total)]
    }

    /// That a weighted sum is `least` or more.
    pub(crate) fn at_least(terms: &[(PlaceId, i64)], least: i128) -> Self {
        Self {
            terms: terms.iter().map(|&(place, weight)| (place, -weight)).collect(),
            bound: -least,
        }
    }

    pub(crate) fn value(&self, marking: &[u32]) -> i128 {
        weighted_sum(&self.terms, marking)
    }

    #[inline]
    pub(crate) fn holds(&self, marking: &[u32]) -> bool {
        self.value(marking) <= self.bound
    }
}

/// The same sum with its places in order, each once, and no weight of zero.
pub(crate) fn merged(mut terms: Vec<(PlaceId, i64)>) -> Vec<(PlaceId, i64)> {
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        kept.1 += if same { next.1 } else { 0 };
        same
    });
    terms.retain(|&(_, weight)| weight != 0);
    terms
}

#[inline]
pub(crate) fn weighted_sum(terms: &[(PlaceId, i64)], marking: &[u32]) -> i128 {
    terms.iter().map(|&(p, weight)| i128::from(weight) * i128::from(marking[p.index()])).sum()
}

/// What a sum, whose places are in order, gains when each of `changes` is added to its place.
pub(crate) fn gain<W: Copy + Into<i128>>(
    terms: &[(PlaceId, W)],
    changes: impl IntoIterator<Item = (PlaceId, i64)>,
) -> i128 {
    let part = |(place, change): (PlaceId, i64)| {
        let at = terms.binary_search_by_key(&place, |term| term.0).ok()?;
        Some(terms[at].1.into() * i128::from(change))
    };
    changes.into_iter().filter_map(part).sum()
}

/// Divides the weights so that they have no common factor and the first is positive, and gives the
/// divisor; 0 if there are none.
pub(crate) fn normalise(terms: &mut [(PlaceId, i64)]) -> i64 {
    let factor = terms.iter().fold(0, |factor, term| num_integer::gcd(factor, term.1));
    let divisor = factor * terms.first().map_or(0, |term| term.1.signum());
    terms.iter_mut().for_each(|term| term.1 /= divisor);
    divisor
}
