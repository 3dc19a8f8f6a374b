//! A comparison as a person would write it: with no negative number, and the plainer side first.

use svs_core::{Comparison, PlaceId};

use super::indices::Speller;

type Side = Vec<(PlaceId, u64)>;

/// `lesser <= greater + slack`, where all weights are positive.
pub struct Inequality {
    lesser: Side,
    greater: Side,
    slack: i128,
}

impl Inequality {
    pub fn new(comparison: &Comparison, is_negated: bool) -> Self {
        let side = |is_positive: bool| -> Side {
            let terms = comparison.terms().iter().filter(|term| (term.1 > 0) == is_positive);
            terms.map(|&(place, weight)| (place, weight.unsigned_abs())).collect()
        };
        let slack = if is_negated { -comparison.bound() - 1 } else { comparison.bound() };
        Self { lesser: side(!is_negated), greater: side(is_negated), slack }
    }

    /// Whether the two are the halves of an equation.
    pub fn meets(&self, other: &Self) -> bool {
        !self.is_constant()
            && (&self.lesser, &self.greater, self.slack)
                == (&other.greater, &other.lesser, -other.slack)
    }

    fn is_constant(&self) -> bool {
        self.lesser.is_empty() && self.greater.is_empty()
    }

    fn has_two_sides(&self) -> bool {
        !self.lesser.is_empty() && !self.greater.is_empty()
    }

    /// Whether `lesser` is the better one to stand first: it has fewer places, or lighter ones, or
    /// earlier ones. A side without places stands last.
    fn leads(&self) -> bool {
        let rank = |side: &Side| {
            let weights = side.iter().map(|term| u128::from(term.1)).sum::<u128>();
            (side.is_empty(), side.len(), weights, side.first().copied())
        };
        rank(&self.lesser) < rank(&self.greater)
    }

    pub fn text(&self, speller: Speller) -> String {
        if self.is_constant() {
            return (self.slack >= 0).to_string();
        }
        match self.slack {
            // No count is negative.
            0 if self.greater.is_empty() => self.equation("==", speller),
            -1 if self.has_two_sides() => self.written(["<", ">"], 0, speller),
            slack => self.written(["<=", ">="], slack, speller),
        }
    }

    pub fn equation(&self, equals: &str, speller: Speller) -> String {
        self.written([equals; 2], self.slack, speller)
    }

    /// `forward` is the relation if `lesser` stands first.
    fn written(&self, [forward, backward]: [&str; 2], slack: i128, speller: Speller) -> String {
        let lesser = speller.sum(&self.lesser, slack.min(0).unsigned_abs());
        let greater = speller.sum(&self.greater, slack.max(0).unsigned_abs());
        // A constant stands last.
        let is_forward = if self.has_two_sides() && slack != 0 { slack > 0 } else { self.leads() };
        if is_forward {
            format!("{lesser} {forward} {greater}")
        } else {
            format!("{greater} {backward} {lesser}")
        }
    }
}
