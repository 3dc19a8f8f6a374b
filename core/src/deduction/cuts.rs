//! Ruling out a solution of the state equation that is no run: by [siphons](super::siphons), or
//! because it is not in integers.

use alloc::collections::BTreeSet;
use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use super::bounds::Bounds;
use super::claim::{Linear, TOLERANCE, small};
use super::lattice::{Row, diagonal, plainest_factor};
use super::refute::{Found, Refutation, Search};
use super::simplex::Tableau;
use crate::budget::Metered;
use crate::formula::{Remainder, Term, weighted_sum};

/// Where there is a solution in integers, cuts by remainders may go on for ever and not meet it. So
/// many are made at first.
const ROUNDINGS: usize = 8;

/// A constraint that the solution meets with nothing to spare.
struct Tight {
    /// Its position on the trail, and that of the constraint that makes it an equation.
    at: usize,
    opposite: Option<usize>,
}

/// A sum of tight constraints, and what it leaves in every solution in integers from this start.
struct Congruence {
    /// The constraints that are no equations, by their variable.
    terms: Vec<(usize, i64)>,
    left: i64,
    /// That a start makes it leave as much, and that a start makes it leave nothing.
    alike: Term,
    nothing: Term,
    uses: BTreeSet<usize>,
}

impl Search<'_> {
    /// Goes on from a solution that meets the goal.
    pub(super) fn cut(
        &mut self,
        tableau: Tableau,
        values: Vec<f64>,
        depth: usize,
    ) -> Metered<Found> {
        let is_fraction = |value: f64| (value - libm::round(value)).abs() > TOLERANCE;
        let has_fraction = values.iter().any(|&value| is_fraction(value));
        let mut tight = if has_fraction { self.tight(&values)? } else { Vec::new() };
        tight.sort_by_key(|it| it.opposite.is_none());
        let equations = tight.partition_point(|it| it.opposite.is_some());
        // This ends the case at once, and a siphon would split it.
        if let Some(congruence) = self.congruence(&tight[..equations])? {
            return self.round(tableau, congruence, depth);
        }
        let halves = |variable, most: i64| {
            let below = Linear::at_most([variable], most);
            [below.clone(), below.negated()]
        };
        let around = |variable| Ok(halves(variable, small(values[variable] as i128)?));
        let (bounds, ends) = (Bounds::of(self), self.net.places().map(|p| self.variables.end(p)));
        let congruence = if equations < tight.len() { self.congruence(&tight)? } else { None };
        // If a bounded place were fixed at its count, that congruence might be one of equations.
        if congruence.is_some()
            && let Some((end, most)) = ends.clone().find_map(|end| {
                let (least, most) = bounds.of_variable(end);
                (least < most && values[end] > most as f64 - TOLERANCE).then_some((end, most))
            })
        {
            return self.split_on(tableau, &halves(end, most - 1), depth);
        }
        if let Some(options) = self.siphon_or_trap(&values)? {
            return self.split_on(tableau, &options, depth);
        }
        // A split far out would make a reason that holds for this start alone.
        let is_near = |end: usize| values[end] < 1.0 || bounds.of_variable(end).1 < i64::MAX;
        if let Some(end) = ends.clone().find(|&end| is_fraction(values[end]) && is_near(end)) {
            return self.split_on(tableau, &around(end)?, depth);
        }
        let most = self.meter.growing(ROUNDINGS);
        if let Some(congruence) = congruence.filter(|_| self.roundings < most) {
            return self.round(tableau, congruence, depth);
        }
        // Without a reason to keep wide, any split will do.
        if !self.variables.starts.is_one()
            && self.roundings < 2 * most
            && let Some(variable) = self.variables.free().find(|&it| is_fraction(values[it]))
        {
            self.roundings += 1;
            let found = self.split_on(tableau, &around(variable)?, depth);
            self.roundings -= 1;
            return found;
        }
        Ok(Err(values))
    }

    fn tight(&self, values: &[f64]) -> Metered<Vec<Tight>> {
        let (first, places) = (self.variables.free().end, self.variables.places);
        let all = Vec::from_iter((0..self.trail.len()).filter(|at| values[first + at] < TOLERANCE));
        self.meter.spend(all.len() * all.len() / 8)?;
        let with_opposite = |&at: &usize| {
            let own =
                if at < places { &Linear::at_least([first + at], 0) } else { &self.trail[at].0 };
            let opposite = own.plus(-1).negated();
            let is_opposite = |&it: &usize| {
                let other = &self.trail[it].0;
                it >= places
                    && (*other == opposite || other.emptied().any(|empty| empty == first + at))
            };
            Tight { at, opposite: all.iter().copied().find(is_opposite) }
        };
        let mut tight = Vec::from_iter(all.iter().map(with_opposite));
        let seconds =
            BTreeSet::from_iter(tight.iter().filter_map(|it| it.opposite.filter(|&o| o > it.at)));
        tight.retain(|it| !seconds.contains(&it.at));
        Ok(tight)
    }

    /// Adds a multiple of a variable to `cells`: a weight for each start, firing and quotient, and
    /// then a constant.
    fn expand(&self, cells: &mut [i64], variable: usize, times: i64) -> Metered<()> {
        let last = cells.len() - 1;
        let Some(at) = variable.checked_sub(last) else {
            cells[variable] = small(i128::from(cells[variable]) + i128::from(times))?;
            return Ok(());
        };
        let (Linear { terms, constant }, times) = (&self.trail[at].0, i128::from(times));
        self.meter.spend(1 + terms.len() / 8)?;
        cells[last] = small(i128::from(cells[last]) + times * i128::from(*constant))?;
        terms.iter().try_for_each(|it| self.expand(cells, it.0, small(times * i128::from(it.1))?))
    }

    /// A sum of `tight` that whole firings change by multiples of some modulus, and that is none.
    fn congruence(&mut self, tight: &[Tight]) -> Metered<Option<Congruence>> {
        let free = self.variables.free();
        let mut rows = vec![vec![0; free.end + 1]; tight.len()];
        for (cells, it) in rows.iter_mut().zip(tight) {
            self.expand(cells, free.end + it.at, 1)?;
        }
        let effects = rows.iter().map(|cells| cells[free.clone()].to_vec()).collect();
        for Row { mut weights, divisor } in diagonal(effects, self.meter)? {
            let Some(modulus) = u32::try_from(divisor).ok().and_then(NonZeroU32::new) else {
                continue;
            };
            let reduce = |number: i128| number.rem_euclid(divisor.into()) as i64;
            let mut loose = weights.iter().zip(tight).filter(|(_, it)| it.opposite.is_none());
            let first = loose.find(|(weight, _)| *weight % divisor != 0);
            let factor = first.map_or(1, |(&weight, _)| plainest_factor(weight, divisor));
            weights.iter_mut().for_each(|w| *w = reduce(i128::from(*w) * i128::from(factor)));
            let sum = |cell: usize| {
                let parts = weights.iter().zip(&rows);
                reduce(parts.map(|(&w, cells)| i128::from(w) * i128::from(cells[cell])).sum())
            };
            let left = sum(free.end);
            if left == 0 {
                continue;
            }
            let starts = Vec::from_iter(self.net.places().map(|place| (place, sum(place.index()))));
            let here = weighted_sum(&starts, self.variables.starts.least);
            let [alike, nothing] = [here, here - i128::from(left)].map(|value| {
                self.terms.remainder(Remainder::new(starts.iter().copied(), value, modulus))
            });
            let (mut terms, mut uses) = (Vec::new(), BTreeSet::new());
            for (weight, it) in weights.into_iter().zip(tight).filter(|(weight, _)| *weight != 0) {
                uses.extend([it.at].into_iter().chain(it.opposite).map(|at| self.trail[at].1));
                terms.extend(it.opposite.is_none().then_some((free.end + it.at, weight)));
            }
            return Ok(Some(Congruence { terms, left, alike, nothing, uses }));
        }
        Ok(None)
    }

    /// A sum that is not negative is at least what it leaves. One of equations leaves nothing.
    fn round(&mut self, tableau: Tableau, sum: Congruence, depth: usize) -> Metered<Found> {
        let Congruence { terms, left, alike, nothing, mut uses } = sum;
        if terms.is_empty() {
            return Ok(Ok(Refutation { reasons: vec![!nothing], uses }));
        }
        self.roundings += 1;
        let mut found = self.solve_with(tableau, Linear { terms, constant: -left }, depth)?;
        self.roundings -= 1;
        if let Ok(refutation) = &mut found
            && refutation.uses.remove(&depth)
        {
            refutation.reasons.push(alike);
            refutation.uses.append(&mut uses);
        }
        Ok(found)
    }
}
