//! What a test can ask about: a place, a sum, or a list of places.

use std::num::NonZeroU32;

use svs_core::{Arc, Coordinate, Formula, PlaceId};

use super::table::{Cut, Map};

/// A longer list of remainders tells a reader nothing.
const MOST_REMAINDERS: usize = 16;

/// A weighted sum of places and a constant, or its remainder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::monitor) struct Sum {
    /// The places in order, with weights other than 0. With a modulus they lie below it.
    pub(in crate::monitor) terms: Vec<(u32, i64)>,
    pub(in crate::monitor) constant: i128,
    pub(in crate::monitor) modulus: Option<u32>,
}

impl Sum {
    pub(super) fn new(coordinate: &Coordinate) -> Self {
        let mut sum = Self { terms: Vec::new(), constant: 0, modulus: coordinate.modulus() };
        let weights = coordinate.weights().iter().map(|&weight| sum.reduced(weight.into()) as i64);
        sum.terms = (0..).zip(weights).filter(|term| term.1 != 0).collect();
        sum.plus(coordinate.constant())
    }

    pub(super) fn reduced(&self, value: i128) -> i128 {
        self.modulus.map_or(value, |modulus| value.rem_euclid(modulus.into()))
    }

    pub(super) fn plus(self, change: i128) -> Self {
        Self { constant: self.reduced(self.constant + change), ..self }
    }

    /// Whether the device can work it out for any marking: a sum in 64 bits, a remainder in 32.
    pub(super) fn fits_the_device(&self) -> bool {
        let weights: u128 = self.terms.iter().map(|term| u128::from(term.1.unsigned_abs())).sum();
        match self.modulus {
            Some(modulus) => modulus <= u16::MAX.into(),
            None => weights <= 1 << 30 && self.constant.unsigned_abs() < 1 << 62,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::monitor) enum Quantity {
    Place(u32),
    Sum(Sum),
}

/// The question "is the quantity at least so much?", or its answer if that is always the same.
pub(super) enum Question {
    AtLeast(Quantity, u32),
    Always(bool),
}

impl Quantity {
    /// What the arcs of a transition add to it.
    pub(super) fn change(&self, arcs: &[Arc]) -> i128 {
        let effect = |place: u32| {
            let found = arcs.binary_search_by_key(&(place as usize), |arc| arc.place.index());
            found.map_or(0, |at| i128::from(arcs[at].effect()))
        };
        match self {
            Self::Place(place) => effect(*place),
            Self::Sum(sum) => sum
                .reduced(sum.terms.iter().map(|&(p, weight)| effect(p) * i128::from(weight)).sum()),
        }
    }

    /// The formula that keeps it from `least` to `most`. `None` if that is too long to read.
    pub(super) fn between(&self, least: u32, most: u32) -> Option<Formula> {
        let (terms, constant, modulus) = match self {
            Self::Place(place) => (&[(*place, 1)][..], 0, None),
            Self::Sum(sum) => (&sum.terms[..], sum.constant, sum.modulus.and_then(NonZeroU32::new)),
        };
        // The terms of one sign, and a constant if it has that sign.
        let side = |sign: i128, constant: i128| {
            let mut side = svs_core::Sum::from(u32::try_from((sign * constant).max(0)).ok()?);
            for &(place, weight) in terms.iter().filter(|term| sign * i128::from(term.1) > 0) {
                side = side + u32::try_from(weight.abs()).ok()? * PlaceId::new(place);
            }
            Some(side)
        };
        let compare = |how: fn(svs_core::Sum, svs_core::Sum) -> Formula, limit: u32| {
            let constant = constant - i128::from(limit);
            Some(how(side(1, constant)?, side(-1, constant)?))
        };
        if let Some(modulus) = modulus {
            let values = least..=most.min(modulus.get() - 1);
            let leaves = |value: u32| {
                let value = (i128::from(value) - constant).rem_euclid(modulus.get().into());
                Some(side(1, 0)?.leaves(value as u32, modulus))
            };
            let cases = values.take(MOST_REMAINDERS + 1).map(leaves).collect::<Option<Vec<_>>>()?;
            return (cases.len() <= MOST_REMAINDERS).then_some(Formula::Or(cases));
        }
        // The value 0 of a sum stands for all below it too.
        match (least, most) {
            (0, _) => compare(svs_core::Sum::at_most, most),
            (_, u32::MAX) => compare(svs_core::Sum::at_least, least),
            _ if least == most => compare(svs_core::Sum::equals, least),
            _ => Some(
                compare(svs_core::Sum::at_least, least)? & compare(svs_core::Sum::at_most, most)?,
            ),
        }
    }

    /// What to ask before a firing, to learn whether it is at least `threshold` afterwards.
    pub(super) fn before(&self, arcs: &[Arc], threshold: u32) -> Question {
        let change = self.change(arcs);
        match self {
            Self::Sum(sum) => Question::AtLeast(Self::Sum(sum.clone().plus(change)), threshold),
            Self::Place(_) => match u32::try_from(i128::from(threshold) - change) {
                Ok(threshold @ 1..) => Question::AtLeast(self.clone(), threshold),
                _ => Question::Always(change > 0),
            },
        }
    }
}

/// The sums and the lists that a monitor's cuts refer to, each once.
#[derive(Default)]
pub(in crate::monitor) struct Catalogue {
    pub(super) sums: Vec<Sum>,
    pub(super) lists: Vec<Vec<u32>>,
    sum_numbers: Map<Sum, u32>,
    list_numbers: Map<Vec<u32>, u32>,
}

impl Catalogue {
    pub(super) fn at_least(&mut self, quantity: Quantity, threshold: u32) -> Cut {
        match quantity {
            Quantity::Place(place) => Cut { place, threshold },
            Quantity::Sum(sum) => {
                Cut::of_sum(number(&mut self.sums, &mut self.sum_numbers, sum), threshold)
            }
        }
    }

    pub(super) fn all_marked(&mut self, mut places: Vec<u32>) -> Cut {
        places.sort_unstable();
        let length = places.len() as u32;
        Cut::of_list(number(&mut self.lists, &mut self.list_numbers, places), length)
    }
}

fn number<T: Clone + Eq + std::hash::Hash>(
    all: &mut Vec<T>,
    numbers: &mut Map<T, u32>,
    item: T,
) -> u32 {
    *numbers.entry(item).or_insert_with_key(|item| {
        all.push(item.clone());
        all.len() as u32 - 1
    })
}
