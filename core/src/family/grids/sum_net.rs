//! A net with *sum places*: one more place for each of some sums.
//!
//! Each transition changes a sum by a constant, so the sum behaves like a place that blocks nothing.
//! A run of the net is a run of this one and the other way round, whatever the sums are. So a
//! useless or wrongly guessed sum costs time, and changes no answer.

use alloc::vec;
use alloc::vec::Vec;

use crate::family::space::Dimension;
use crate::family::space::tracked::{Guess, Scale, Threshold, Tracked};
use crate::formula::{Comparison, Remainder};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::structure::Structure;

/// The most that one firing may change a signed sum, which keeps its cuts far from the level's ends.
const MOST_EFFECT: u128 = 1 << 16;

/// Each remainder that a transition changes splits it in two. This many may do so.
const MOST_SPLITS: usize = 3;

pub(crate) struct SumNet {
    /// The net's places, then the remainders, then the signed sums; and the transitions that may fire.
    pub(crate) net: Net,
    pub(crate) sums: Vec<Tracked>,
    /// The number of the net's own places.
    pub(crate) own: usize,
    pub(crate) first_signed: usize,
    pub(crate) transitions: Vec<TransitionId>,
    pub(crate) recurrent: Vec<TransitionId>,
    /// The cuts of the signed places, as comparisons.
    pub(crate) cuts: Vec<Comparison>,
}

fn effect(net: &Net, transition: TransitionId, terms: &[(PlaceId, i64)]) -> i128 {
    let weight =
        |place| terms.binary_search_by_key(&place, |term| term.0).map_or(0, |at| terms[at].1);
    net.arcs(transition)
        .iter()
        .map(|arc| i128::from(arc.effect()) * i128::from(weight(arc.place)))
        .sum()
}

impl SumNet {
    pub(crate) fn new(structure: &Structure, guesses: &[Guess]) -> Option<Self> {
        let (old, own) = (structure.net, structure.net.places().len());
        let effects = |terms| structure.transitions.iter().map(move |&t| effect(old, t, terms));
        let (mut sums, mut splits) = (Vec::new(), 0);
        for guess in guesses {
            if let Guess::Remainder(sum @ Tracked { scale: Scale::Cyclic { modulus }, terms }) =
                guess
                && !sums.contains(sum)
            {
                let changes = effects(terms).any(|effect| effect % i128::from(*modulus) != 0);
                splits += usize::from(changes);
                if !changes || splits <= MOST_SPLITS {
                    sums.push(sum.clone());
                }
            }
        }
        let first_signed = own + sums.len();
        for guess in guesses {
            if let Guess::Threshold(threshold) = guess
                && sums.iter().all(|sum| sum.cut(threshold).is_none())
                && effects(&threshold.terms).all(|effect| effect.unsigned_abs() <= MOST_EFFECT)
            {
                sums.push(threshold.tracked());
            }
        }

        let mut net = Net::builder();
        let capacities = old.places().map(|place| old.capacity(place));
        for capacity in capacities.chain(sums.iter().map(Tracked::most)) {
            net.blank_place(capacity);
        }
        let (mut transitions, mut recurrent) = (Vec::new(), Vec::new());
        for &transition in &structure.transitions {
            for changes in ways(old, transition, &sums) {
                let mut copy = net.copy("", old, transition, |arc| arc);
                for (place, change) in (own as u32..).map(PlaceId::new).zip(changes) {
                    let tokens = change.unsigned_abs() as u32;
                    copy = if change < 0 {
                        copy.takes(place, tokens)
                    } else {
                        copy.gives(place, tokens)
                    };
                }
                let copy = copy.id();
                transitions.push(copy);
                if structure.recurrent.binary_search(&transition).is_ok() {
                    recurrent.push(copy);
                }
            }
        }
        let (net, cuts) = (net.build().ok()?, Vec::new());
        let mut sum_net = Self { net, sums, own, first_signed, transitions, recurrent, cuts };
        for guess in guesses {
            if let Guess::Threshold(threshold) = guess
                && let Some((place, cut)) = sum_net.cut(threshold)
            {
                sum_net
                    .cuts
                    .push(Comparison { terms: vec![(place, 1)], bound: i128::from(cut) - 1 });
            }
        }
        Some(sum_net)
    }

    /// The sums, each with its place.
    pub(crate) fn tracked(&self) -> impl Iterator<Item = (PlaceId, &Tracked)> {
        (self.own as u32..).map(PlaceId::new).zip(&self.sums)
    }

    pub(crate) fn dimension(&self, place: PlaceId) -> Dimension<'_> {
        place
            .index()
            .checked_sub(self.own)
            .map_or(Dimension::Place(place), |at| Dimension::Sum(&self.sums[at]))
    }

    /// The place that tells whether `threshold` is met, and from which count.
    pub(crate) fn cut(&self, threshold: &Threshold) -> Option<(PlaceId, u32)> {
        self.tracked().find_map(|(place, sum)| Some((place, sum.cut(threshold)?)))
    }

    /// The place that holds what the sum of `remainder` leaves.
    pub(crate) fn place_of(&self, remainder: &Remainder) -> Option<PlaceId> {
        let wanted = Tracked::of_remainder(remainder);
        self.tracked().find(|(_, sum)| **sum == wanted).map(|(place, _)| place)
    }

    /// `order` of the net's own places, with each sum after the last of its places.
    pub(crate) fn order(&self, order: &[PlaceId]) -> Vec<PlaceId> {
        let mut ranks = vec![0; self.own];
        order.iter().enumerate().for_each(|(rank, place)| ranks[place.index()] = rank);
        let mut all: Vec<_> = self.net.places().collect();
        all.sort_by_key(|&place| match self.dimension(place) {
            Dimension::Place(place) => Some(ranks[place.index()]),
            Dimension::Sum(sum) => sum.terms.iter().map(|term| ranks[term.0.index()]).max(),
        });
        all
    }
}

/// The ways in which a firing changes the places of `sums`. A remainder rises or wraps around, and
/// its place's count and capacity allow just one of the two.
fn ways(net: &Net, transition: TransitionId, sums: &[Tracked]) -> Vec<Vec<i64>> {
    let mut ways = vec![Vec::new()];
    for sum in sums {
        let effect = effect(net, transition, &sum.terms);
        let changes = match sum.scale {
            Scale::Signed { .. } => vec![effect as i64],
            Scale::Cyclic { modulus } => match effect.rem_euclid(modulus.into()) as i64 {
                0 => vec![0],
                rise => vec![rise, rise - i64::from(modulus)],
            },
        };
        let extend = |way: &Vec<i64>| {
            changes.iter().map(|&change| [&way[..], &[change]].concat()).collect::<Vec<_>>()
        };
        ways = ways.iter().flat_map(extend).collect();
    }
    ways
}
