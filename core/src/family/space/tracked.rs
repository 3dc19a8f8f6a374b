//! Sums that get a level of their own, so that a set of intervals can hold linear conditions.

use alloc::vec::Vec;

use crate::engines::ZERO;
use crate::formula::{Comparison, Remainder, normalise, weighted_sum};
use crate::id::PlaceId;

/// How far from its origin a signed level may be cut. Firings shift cuts, and must not reach an end.
const REACH: u128 = 1 << 28;

/// How a level holds the value of its sum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    /// As the count `value - origin + ZERO`.
    Signed { origin: i128 },
    /// As its remainder.
    Cyclic { modulus: u32 },
}

/// A weighted sum of places. A signed one has a positive first weight and no common factor.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Tracked {
    pub(crate) terms: Vec<(PlaceId, i64)>,
    pub(crate) scale: Scale,
}

/// `Σ terms >= least`, or its negation: a comparison as a signed level asks it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Threshold {
    pub(crate) terms: Vec<(PlaceId, i64)>,
    pub(crate) least: i128,
}

/// A sum that may be worth a place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Guess {
    Threshold(Threshold),
    Remainder(Tracked),
}

impl Guess {
    /// Whether a grid refinement for this guess follows `other` too, by its second grid.
    pub(crate) fn covers(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Threshold(a), Self::Threshold(b)) => {
                a.terms == b.terms && a.least.abs_diff(b.least) <= 1
            }
            _ => self == other,
        }
    }

    pub(crate) fn of(comparison: Comparison) -> Self {
        Self::Threshold(Threshold::of(comparison).0)
    }
}

impl Threshold {
    /// The threshold of a comparison, and whether the comparison holds from there on or below it.
    pub(crate) fn of(Comparison { mut terms, bound }: Comparison) -> (Self, bool) {
        let divisor = normalise(&mut terms);
        let bound = bound.div_euclid(divisor.abs().max(1).into());
        (Self { terms, least: if divisor < 0 { -bound } else { bound + 1 } }, divisor < 0)
    }

    pub(crate) fn tracked(&self) -> Tracked {
        Tracked { terms: self.terms.clone(), scale: Scale::Signed { origin: self.least } }
    }
}

impl Tracked {
    pub(crate) fn of_remainder(remainder: &Remainder) -> Self {
        let terms = remainder.terms.iter().map(|&(place, weight)| (place, weight.into()));
        Self { terms: terms.collect(), scale: Scale::Cyclic { modulus: remainder.modulus } }
    }

    /// The greatest count of its level, if that is a remainder.
    pub(crate) fn most(&self) -> Option<u32> {
        match self.scale {
            Scale::Signed { .. } => None,
            Scale::Cyclic { modulus } => Some(modulus - 1),
        }
    }

    /// The count from which `threshold` is met, if this level can tell.
    pub(crate) fn cut(&self, threshold: &Threshold) -> Option<u32> {
        let Scale::Signed { origin } = self.scale else { return None };
        let offset = threshold.least - origin;
        (self.terms == threshold.terms && offset.unsigned_abs() < REACH)
            .then(|| (offset + i128::from(ZERO)) as u32)
    }

    /// The value of the sum that a count stands for.
    pub(crate) fn value(&self, count: u32) -> i128 {
        match self.scale {
            Scale::Signed { origin } => origin + i128::from(count) - i128::from(ZERO),
            Scale::Cyclic { .. } => count.into(),
        }
    }

    /// The level's count in a marking. Beyond its ends there are no cuts, so the ends stand in.
    pub(crate) fn count(&self, marking: &[u32]) -> u32 {
        let sum = weighted_sum(&self.terms, marking);
        match self.scale {
            Scale::Signed { .. } => (sum - self.value(0)).clamp(0, u32::MAX.into()) as u32,
            Scale::Cyclic { modulus } => sum.rem_euclid(modulus.into()) as u32,
        }
    }
}
