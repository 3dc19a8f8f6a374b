//! Markings on both sides of a border, which guide the search for [boxes](super::cover).
//!
//! Far markings show which bounds follow the border for good, and which only fit its first steps.
//! A sample can refute a box. It never proves one.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use fastrand::Rng;

use crate::budget::{Meter, Metered};
use crate::engines::diagram::{ENDLESS, Set};
use crate::family::space::integers::Range;
use crate::family::space::{Cuts, Space};

/// The number of random markings, and the limits of their counts, which take turns.
const RANDOM: usize = 240;
const SCALES: [u32; 6] = [4, 8, 16, 40, 200, 5000];

/// No sample is added beyond so many.
const MOST_SAMPLES: usize = 1500;

/// A marking's count on each level that has cuts.
type Sample = Vec<u32>;

pub(super) struct Samples {
    levels: Vec<u32>,
    needed: Set,
    out: Set,
    /// Markings of `needed` that no box holds yet.
    inside: Vec<(Vec<u32>, Sample)>,
    outside: Vec<Sample>,
}

fn holds(levels: &[u32], case: &[Range], sample: &Sample) -> bool {
    let count = |range: &Range| sample[levels.partition_point(|&level| level < range.level)];
    case.iter().all(|range| (range.first..=range.last).contains(&count(range)))
}

impl Samples {
    pub(super) fn new(
        space: &Space,
        (needed, out): (Set, Set),
        cuts: &Cuts,
        meter: &Meter,
    ) -> Metered<Self> {
        let places = space.levels.places();
        let levels = cuts.keys().copied().collect();
        let mut samples = Self { levels, needed, out, inside: Vec::new(), outside: Vec::new() };
        let mut rng = Rng::with_seed(0);
        for scale in SCALES.into_iter().cycle().take(RANDOM) {
            let mut marking = space.levels.base.clone();
            for place in &places {
                let limit = if rng.u8(..4) == 0 { SCALES[0] } else { scale };
                marking[place.index()] = rng.u32(..limit);
            }
            samples.add(space, marking, needed, meter)?;
        }
        Ok(samples)
    }

    fn add(&mut self, space: &Space, marking: Vec<u32>, left: Set, meter: &Meter) -> Metered<()> {
        meter.spend(1 + self.levels.len() / 4)?;
        let sample = self.levels.iter().map(|&level| space.levels.count(level, &marking)).collect();
        if space.contains(left, &marking) {
            self.inside.push((marking, sample));
        } else if !space.contains(self.needed, &marking) && space.contains(self.out, &marking) {
            self.outside.push(sample);
        }
        Ok(())
    }

    /// Adds a marking that the samples have missed, with its neighbours and some multiples. Those
    /// inside count only if they are `left`.
    pub(super) fn add_around(
        &mut self,
        space: &Space,
        marking: &[u32],
        left: Set,
        meter: &Meter,
    ) -> Metered<()> {
        if self.inside.len() + self.outside.len() > MOST_SAMPLES {
            return Ok(());
        }
        let places = space.levels.places();
        for times in [1, 3, 20] {
            let mut multiple = marking.to_vec();
            places
                .iter()
                .for_each(|p| multiple[p.index()] = marking[p.index()].saturating_mul(times));
            self.add(space, multiple, left, meter)?;
        }
        for place in places {
            for change in [-1, 1, 30] {
                let mut near = marking.to_vec();
                near[place.index()] = marking[place.index()].saturating_add_signed(change);
                self.add(space, near, left, meter)?;
            }
        }
        Ok(())
    }

    /// The marking with the most tokens that no box holds yet.
    pub(super) fn farthest(&self) -> Option<Vec<u32>> {
        let tokens = |marking: &&Vec<u32>| marking.iter().copied().map(u64::from).sum::<u64>();
        self.inside.iter().map(|(marking, _)| marking).max_by_key(tokens).cloned()
    }

    pub(super) fn mark_covered(&mut self, case: &[Range]) {
        self.inside.retain(|(_, sample)| !holds(&self.levels, case, sample));
    }

    pub(super) fn refute(&self, case: &[Range], meter: &Meter) -> Metered<bool> {
        meter.spend(1 + self.outside.len() / 16)?;
        Ok(self.outside.iter().any(|sample| holds(&self.levels, case, sample)))
    }

    /// A box around `cell` that holds no sample outside, and many inside. Each bound is the one that
    /// gains the most information, as in Quinlan's FOIL.
    pub(super) fn fit(&self, cell: &[Range], cuts: &Cuts, meter: &Meter) -> Metered<Vec<Range>> {
        let mut case: Vec<_> =
            cell.iter().map(|range| Range { first: 0, last: ENDLESS, ..*range }).collect();
        let mut inside: Vec<_> = self.inside.iter().map(|(_, sample)| sample).collect();
        let mut outside: Vec<_> = self.outside.iter().collect();
        while !outside.is_empty() {
            let purity = |inside: usize, outside: usize| {
                libm::log((1 + inside) as f64 / (1 + inside + outside) as f64)
            };
            let before = purity(inside.len(), outside.len());
            let mut best = None;
            for (at, (own, cuts)) in cell.iter().zip(cuts.values()).enumerate() {
                meter.spend(1 + (inside.len() + outside.len()) / 8 + cuts.len())?;
                let [below_inside, below_outside] =
                    [&inside, &outside].map(|samples| tally(samples, at, cuts));
                for ((&cut, inner), outer) in cuts.iter().zip(below_inside).zip(below_outside) {
                    let (range, inner, outer) = if cut <= own.first {
                        (
                            Range { first: cut, ..case[at] },
                            inside.len() - inner,
                            outside.len() - outer,
                        )
                    } else {
                        (Range { last: cut - 1, ..case[at] }, inner, outer)
                    };
                    let gain = (1 + inner) as f64 * (purity(inner, outer) - before);
                    if outer < outside.len() && best.is_none_or(|(most, _, _)| gain > most) {
                        best = Some((gain, at, range));
                    }
                }
            }
            let Some((_, at, range)) = best else { return Ok(cell.to_vec()) };
            case[at] = range;
            let is_kept = |sample: &&Sample| (range.first..=range.last).contains(&sample[at]);
            inside.retain(is_kept);
            outside.retain(is_kept);
        }
        Ok(case)
    }
}

/// For each cut, the number of samples whose count `at` some level lies below it.
fn tally(samples: &[&Sample], at: usize, cuts: &BTreeSet<u32>) -> Vec<usize> {
    let mut counts: Vec<_> = samples.iter().map(|sample| sample[at]).collect();
    counts.sort_unstable();
    cuts.iter().map(|&cut| counts.partition_point(|&count| count < cut)).collect()
}
