//! A set as a short union of boxes.
//!
//! Take a box that is not covered yet, and widen it while it holds no marking that must stay out.
//! Then drop each box that the others cover. Both tests go by markings and not by paths, so a bound
//! that follows from a sum is dropped too.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;

use super::samples::Samples;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{ENDLESS, Set};
use crate::family::space::integers::{Found, Range};
use crate::family::space::tracked::Scale;
use crate::family::space::{Cuts, Dimension, Space};

/// With more boxes than this, nobody reads the answer, and it is not worth looking for fewer.
pub(super) const MOST_BOXES: usize = 40;

/// A box that fits the samples and fails adds a sample. It is fitted anew so many times.
const MOST_FITS: usize = 16;

/// A bound is drawn in by at most this.
const MOST_ROUNDING: i128 = 12;

/// The ranges that hold anything back, by level.
pub(super) type Case = Vec<Range>;

/// The number of comparisons that it takes to write a case down.
pub(super) fn length(case: &Case) -> usize {
    let bounds = |range: &Range| {
        1 + usize::from(range.first > 0 && range.first < range.last && range.last != ENDLESS)
    };
    case.iter().map(bounds).sum()
}

struct Coverer<'a> {
    space: &'a mut Space,
    /// The markings that must stay out.
    out: Set,
    /// The markings that no box holds yet.
    left: Set,
    cuts: Cuts,
    /// Without sums, each path holds a marking.
    has_sums: bool,
    samples: Option<Samples>,
    meter: &'a Meter<'a>,
}

/// Boxes that hold each marking of `needed` and none of `out`. If they are more than
/// [`MOST_BOXES`], they may be only the first of those. They end where an edge of those sets does, or of one of the `ideas`.
pub(super) fn boxes(
    space: &mut Space,
    needed: Set,
    out: Set,
    ideas: &[Set],
    meter: &Meter,
) -> Metered<Vec<Case>> {
    let cuts = space.cuts(&[&[needed, out], ideas].concat(), meter)?;
    let has_sums =
        cuts.keys().any(|&level| matches!(space.levels.dimension(level), Dimension::Sum(_)));
    let samples = if has_sums && space.has_few_places() {
        Some(Samples::new(space, (needed, out), &cuts, meter)?)
    } else {
        None
    };
    let mut coverer = Coverer { space, out, left: needed, cuts, has_sums, samples, meter };
    let mut cases = Vec::new();
    while let Some(candidates) = coverer.next()? {
        if cases.len() > 2 * MOST_BOXES {
            return Ok(cases);
        }
        for case in candidates {
            let set = coverer.space.of_box(&case, meter)?;
            coverer.left = coverer.space.store.and(coverer.left, !set, meter)?;
            coverer.samples.iter_mut().for_each(|samples| samples.mark_covered(&case));
            if !cases.contains(&case) {
                cases.push(case);
            }
        }
    }
    // The longest cases are the first to go.
    cases.sort_by_cached_key(|case| (length(case), coverer.weight(case)));
    for index in (0..cases.len()).rev() {
        let case = cases.remove(index);
        let own = coverer.space.of_box(&case, meter)?;
        let mut alone = coverer.space.store.and(needed, own, meter)?;
        for other in &cases {
            let other = coverer.space.of_box(other, meter)?;
            alone = coverer.space.store.and(alone, !other, meter)?;
        }
        if !coverer.space.is_empty(alone, meter)? {
            cases.insert(index, case);
        }
    }
    cases.iter_mut().try_for_each(|case| coverer.round_off(case))?;
    Ok(cases)
}

impl Coverer<'_> {
    /// Some widest boxes around a marking that is left, if one is.
    fn next(&mut self) -> Metered<Option<Vec<Case>>> {
        if let Some(marking) = self.samples.as_ref().and_then(Samples::farthest) {
            let cell = self.cell_of(&marking);
            return match self.fitted(&cell)? {
                Some(case) => Ok(Some(vec![case])),
                None => self.widenings(&cell).map(Some),
            };
        }
        let marking = match self.space.find_box(self.left, self.meter)? {
            Some((_, Found::Marking(marking))) => marking,
            Some((path, _)) => return self.widenings(&path).map(Some),
            None => return Ok(None),
        };
        if let Some(samples) = &mut self.samples {
            samples.add_around(self.space, &marking, self.left, self.meter)?;
        }
        // No sample fell here, so the part is thin, and those around it may mislead.
        let cell = self.cell_of(&marking);
        let mut cases = self.widenings(&cell)?;
        cases.extend(self.fitted(&cell)?);
        Ok(Some(cases))
    }

    /// A widest box around `cell` by the bounds that suit the samples best.
    fn fitted(&mut self, cell: &Case) -> Metered<Option<Case>> {
        for _ in 0..MOST_FITS {
            let Some(samples) = &self.samples else { break };
            let case = samples.fit(cell, &self.cuts, self.meter)?;
            if self.is_allowed(&case)? {
                return self.widened(case, &Vec::from_iter(0..cell.len())).map(Some);
            }
        }
        Ok(None)
    }

    /// The smallest box around a marking. It has a range on each level, so any of them can stay.
    fn cell_of(&self, marking: &[u32]) -> Case {
        let range = |(&level, cuts): (&u32, &BTreeSet<u32>)| {
            let count = self.space.levels.count(level, marking);
            let first = cuts.range(..=count).next_back().map_or(0, |&cut| cut);
            let next = cuts.iter().find(|&&cut| cut > count);
            Range { level, first, last: next.map_or(ENDLESS, |next| next - 1) }
        };
        self.cuts.iter().map(range).collect()
    }

    /// How many places a case names, and how large its numbers are.
    fn weight(&self, case: &Case) -> (usize, u64) {
        let one = |range: &Range| match self.space.levels.dimension(range.level) {
            Dimension::Place(_) => (1, u64::from(range.first)),
            Dimension::Sum(sum) => {
                (sum.terms.len(), sum.terms.iter().map(|term| term.1.unsigned_abs()).sum())
            }
        };
        case.iter().map(one).fold((0, 0), |all, one| (all.0 + one.0, all.1.saturating_add(one.1)))
    }

    fn is_allowed(&mut self, case: &Case) -> Metered<bool> {
        if let Some(samples) = &self.samples
            && samples.refute(case, self.meter)?
        {
            return Ok(false);
        }
        let has_path = self.space.has_path_in(self.out, case, self.meter)?;
        if !has_path || !self.has_sums {
            return Ok(!has_path);
        }
        let set = self.space.of_box(case, self.meter)?;
        let wrong = self.space.store.and(set, self.out, self.meter)?;
        let wrong = self.space.store.and(wrong, !self.space.infeasible, self.meter)?;
        let found = self.space.find(wrong, self.meter)?;
        if let (Found::Marking(marking), Some(samples)) = (&found, &mut self.samples) {
            samples.add_around(self.space, marking, self.left, self.meter)?;
        }
        Ok(found == Found::Nothing)
    }

    /// Some widest boxes around `seed`: with the sums let go first, and with each of them last.
    fn widenings(&mut self, seed: &Case) -> Metered<Vec<Case>> {
        let is_sum =
            |at: &usize| matches!(self.space.levels.dimension(seed[*at].level), Dimension::Sum(_));
        let (sums, places): (Vec<usize>, Vec<usize>) = (0..seed.len()).partition(is_sum);
        let mut orders = vec![[&sums[..], &places[..]].concat()];
        for &kept in sums.iter().take(MOST_BOXES / 8) {
            let others = sums.iter().copied().filter(|&sum| sum != kept);
            orders.push(others.chain(places.iter().copied()).chain([kept]).collect());
        }
        if (2..=MOST_BOXES / 8).contains(&places.len()) {
            orders.push(orders[0].iter().rev().copied().collect());
        }
        orders.iter().map(|order| self.widened(seed.clone(), order)).collect()
    }

    /// `case` with as many bounds dropped as can be, in `order`, and the others moved far out.
    fn widened(&mut self, mut case: Case, order: &[usize]) -> Metered<Case> {
        for is_dropping in [true, false] {
            for &at in order {
                let Range { level, first, last } = case[at];
                let cuts = self.cuts.get(&level).into_iter().flatten().copied();
                let mut firsts: Vec<_> = cuts.clone().filter(|&cut| cut < first).collect();
                let ends = cuts.filter(|&cut| cut > 0 && cut - 1 > last).map(|cut| cut - 1);
                let mut lasts: Vec<_> = ends.chain((last != ENDLESS).then_some(ENDLESS)).collect();
                lasts.reverse();
                if is_dropping {
                    firsts.truncate(1);
                    lasts.truncate(1);
                }
                self.move_out(&mut case, &firsts, |case, first| case[at].first = first)?;
                self.move_out(&mut case, &lasts, |case, last| case[at].last = last)?;
            }
        }
        case.retain(|range| (range.first, range.last) != (0, ENDLESS));
        Ok(case)
    }

    /// Draws the bounds of sums in towards 0 while that loses no marking, as a remainder may allow:
    /// an even `b` that is at most `4*t + 1` is at most `4*t`.
    fn round_off(&mut self, case: &mut Case) -> Metered<()> {
        let scale = |range: &Range| match self.space.levels.dimension(range.level) {
            Dimension::Sum(sum) => Some((sum.scale, sum.value(range.first), sum.value(range.last))),
            Dimension::Place(_) => None,
        };
        let scales: Vec<_> = case.iter().map(scale).collect();
        if !scales.iter().any(|scale| matches!(scale, Some((Scale::Cyclic { .. }, ..)))) {
            return Ok(());
        }
        for (at, scale) in scales.into_iter().enumerate() {
            let Some((Scale::Signed { .. }, least, most)) = scale else { continue };
            for (is_first, room) in [(true, -least), (false, most)] {
                for _ in 0..room.min(MOST_ROUNDING) {
                    let (mut rim, Range { first, last, .. }) = (case.clone(), case[at]);
                    let count = if is_first { first } else { last };
                    (rim[at].first, rim[at].last) = (count, count);
                    let rim = self.space.of_box(&rim, self.meter)?;
                    if first == last
                        || [0, ENDLESS].contains(&count)
                        || !self.space.is_empty(rim, self.meter)?
                    {
                        break;
                    }
                    case[at].first += u32::from(is_first);
                    case[at].last -= u32::from(!is_first);
                }
            }
        }
        Ok(())
    }

    /// Sets a bound to the first of `choices`, which go from wide to narrow, that is allowed.
    fn move_out(
        &mut self,
        case: &mut Case,
        choices: &[u32],
        set: impl Fn(&mut Case, u32),
    ) -> Metered<()> {
        let (mut wide, mut narrow) = (0, choices.len());
        while wide < narrow {
            let (middle, mut wider) = (wide.midpoint(narrow), case.clone());
            set(&mut wider, choices[middle]);
            if self.is_allowed(&wider)? {
                (*case, narrow) = (wider, middle);
            } else {
                wide = middle + 1;
            }
        }
        Ok(())
    }
}
