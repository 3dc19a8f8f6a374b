//! Whether a box with sums holds a marking: by remainders, and by cuts and branching on the exact
//! simplex method.

use alloc::vec;
use alloc::vec::Vec;

use super::integers::{Found, Range};
use super::tracked::{Scale, Tracked};
use super::{Dimension, Levels};
use crate::budget::{Meter, Metered, Unknown};
use crate::deduction::lattice::{Span, has_no_point};
use crate::deduction::simplex::Tableau;
use crate::engines::diagram::ENDLESS;
use crate::formula::weighted_sum;
use crate::id::PlaceId;

/// The linear programs for one box, at first. Branching need not end where the box has no bounds.
const BRANCHES: usize = 200;

/// The first of them are for cuts, which end a search along a line that misses every whole point.
const CUTS: usize = 8;

/// The combinations of remainders that are tried for one box, at first.
const RESIDUES: usize = 1 << 12;

/// A box whose sums do not hold in its least corner.
struct Program<'a> {
    /// The least corner. The variables are what the places have above it, and then a quotient for
    /// each sum.
    corner: Vec<u32>,
    /// The places of the sums, in order, with the room that each has.
    places: Vec<(PlaceId, Option<u32>)>,
    sums: Vec<(&'a Tracked, Range)>,
}

pub(super) fn solve(levels: &Levels, ranges: &[Range], meter: &Meter) -> Metered<Found> {
    meter.spend(1 + ranges.len() / 4 + levels.base.len() / 64)?;
    let (mut corner, mut sums) = (levels.base.clone(), Vec::new());
    for &range in ranges {
        match levels.dimension(range.level) {
            Dimension::Place(place) => corner[place.index()] = range.first,
            Dimension::Sum(_) if (range.first, range.last) == (0, ENDLESS) => {}
            Dimension::Sum(sum) => sums.push((sum, range)),
        }
    }
    if sums.iter().all(|(sum, range)| (range.first..=range.last).contains(&sum.count(&corner))) {
        return Ok(Found::Marking(corner));
    }
    let room = |&(place, _): &(PlaceId, i64)| {
        let range = ranges.iter().find(|range| Some(range.level) == levels.of_place(place));
        (place, range.filter(|range| range.last != ENDLESS).map(|range| range.last - range.first))
    };
    let mut places: Vec<_> = sums.iter().flat_map(|(sum, _)| sum.terms.iter().map(room)).collect();
    places.sort_unstable();
    places.dedup();
    let program = Program { corner, places, sums };
    if meter.attempt(u64::MAX, || program.misses_lattice(meter))? == Some(true) {
        return Ok(Found::Nothing);
    }
    match program.branch(meter) {
        Ok(Found::Perhaps) | Err(Unknown::Overflow) if program.residues_clash(meter)? => {
            Ok(Found::Nothing)
        }
        Err(Unknown::Overflow) => Ok(Found::Perhaps),
        found => found,
    }
}

/// Adds `constant + Σ terms >= 0`, and says whether a solution is left.
fn require(
    tableau: &mut Tableau,
    constant: i128,
    terms: impl Iterator<Item = (usize, i64)>,
    meter: &Meter,
) -> Metered<bool> {
    let constant = i64::try_from(constant).ok().filter(|n| n.unsigned_abs() < 1 << 62);
    let slack = tableau.express(constant.ok_or(Unknown::Overflow)?, terms, meter)?;
    tableau.require(slack, meter)
}

impl Program<'_> {
    fn variable(&self, place: PlaceId) -> usize {
        self.places.partition_point(|other| other.0 < place)
    }

    /// Whether the remainders and equations leave some range no whole point. That takes no search,
    /// however large the moduli are.
    fn misses_lattice(&self, meter: &Meter) -> Metered<bool> {
        if self.sums.iter().all(|(sum, _)| sum.most().is_none()) {
            return Ok(false);
        }
        let (width, mut spans) = (self.places.len() + self.sums.len(), Vec::new());
        for (variable, &(_, room)) in self.places.iter().enumerate() {
            let weights = Vec::from_iter((0..width).map(|at| i128::from(at == variable)));
            spans.extend(room.map(|room| Span { weights, least: 0, most: room.into() }));
        }
        for (quotient, &(sum, range)) in (self.places.len()..).zip(&self.sums) {
            if sum.most().is_none() && (range.first == 0 || range.last == ENDLESS) {
                continue;
            }
            let mut weights = vec![0; width];
            sum.terms
                .iter()
                .for_each(|&(place, weight)| weights[self.variable(place)] = weight.into());
            weights[quotient] = sum.most().map_or(0, |most| -1 - i128::from(most));
            let last = range.last.min(sum.most().unwrap_or(ENDLESS));
            let [least, most] = [range.first, last]
                .map(|it| sum.value(it) - weighted_sum(&sum.terms, &self.corner));
            spans.push(Span { weights, least, most });
        }
        has_no_point(spans, meter)
    }

    /// The program over fractions; `None` if it has no solution.
    fn relaxed(&self, meter: &Meter) -> Metered<Option<Tableau>> {
        let mut tableau = Tableau::new(self.places.len() + self.sums.len());
        let mut is_feasible = true;
        let mut add = |constant, terms: &[(usize, i64)], sign: i64| {
            let terms = terms.iter().map(|&(variable, weight)| (variable, sign * weight));
            is_feasible = is_feasible && require(&mut tableau, constant, terms, meter)?;
            Ok(())
        };
        for (variable, &(_, room)) in self.places.iter().enumerate() {
            if let Some(room) = room {
                add(room.into(), &[(variable, 1)], -1)?;
            }
        }
        for (quotient, &(sum, range)) in (self.places.len()..).zip(&self.sums) {
            let mut terms: Vec<_> = sum.terms.iter().map(|&(p, w)| (self.variable(p), w)).collect();
            let at_corner = weighted_sum(&sum.terms, &self.corner);
            let (has_least, last) = match sum.scale {
                Scale::Signed { .. } => (range.first > 0, range.last),
                Scale::Cyclic { modulus } => {
                    terms.push((quotient, -i64::from(modulus)));
                    (true, range.last.min(modulus - 1))
                }
            };
            if has_least {
                add(at_corner - sum.value(range.first), &terms, 1)?;
            }
            if last != ENDLESS {
                add(sum.value(last) - at_corner, &terms, -1)?;
            }
        }
        Ok(is_feasible.then_some(tableau))
    }

    /// Cuts a fraction off, or splits on it with the lower half first, until one solution has none.
    fn branch(&self, meter: &Meter) -> Metered<Found> {
        let mut pending = Vec::from_iter(self.relaxed(meter)?);
        for round in 0..meter.growing(BRANCHES) {
            let Some(mut tableau) = pending.pop() else { return Ok(Found::Nothing) };
            let fewest = tableau.express(0, (0..self.places.len()).map(|v| (v, -1)), meter)?;
            tableau.maximise(fewest, meter)?;
            let values: Vec<_> =
                (0..self.places.len() + self.sums.len()).map(|v| tableau.value(v)).collect();
            let Some(variable) = values.iter().position(|(above, below)| above % below != 0) else {
                let mut marking = self.corner.clone();
                for (&(place, _), (above, below)) in self.places.iter().zip(values) {
                    let count = i64::from(marking[place.index()]) + above / below;
                    marking[place.index()] = count.try_into().map_err(|_| Unknown::Overflow)?;
                }
                return Ok(Found::Marking(marking));
            };
            if round < CUTS
                && let Some(cut) = tableau.cut(variable)
            {
                if tableau.require(cut, meter)? {
                    pending.push(tableau);
                }
                continue;
            }
            let floor = i128::from(values[variable].0 / values[variable].1);
            for (constant, sign) in [(-floor - 1, 1), (floor, -1)] {
                let mut half = tableau.clone();
                if require(&mut half, constant, [(variable, sign)].into_iter(), meter)? {
                    pending.push(half);
                }
            }
        }
        Ok(Found::Perhaps)
    }

    /// Whether no remainders of the places fit the sums. A solution would leave some that do.
    fn residues_clash(&self, meter: &Meter) -> Metered<bool> {
        let (mut modulus, most) = (2u64, meter.growing(RESIDUES) as u64);
        for (sum, _) in &self.sums {
            if let Scale::Cyclic { modulus: own } = sum.scale {
                modulus = num_integer::lcm(modulus, own.into());
                if modulus > most {
                    return Ok(false);
                }
            }
        }
        let total = modulus.checked_pow(self.places.len() as u32);
        let Some(total) = total.filter(|&total| total <= most) else { return Ok(false) };
        let mut residues = vec![0; self.corner.len()];
        for mut number in 0..total {
            meter.spend(1)?;
            for (place, _) in &self.places {
                residues[place.index()] = (number % modulus) as u32;
                number /= modulus;
            }
            let fits = |&(sum, range): &(&Tracked, Range)| match sum.scale {
                Scale::Cyclic { .. } => (range.first..=range.last).contains(&sum.count(&residues)),
                Scale::Signed { .. } => {
                    let above = weighted_sum(&sum.terms, &residues) - sum.value(range.first);
                    let is_open = range.first == 0 || range.last == ENDLESS;
                    is_open || above.rem_euclid(modulus.into()) <= (range.last - range.first).into()
                }
            };
            if self.sums.iter().all(fits) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
