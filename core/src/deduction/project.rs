//! Projection: constraints on some variables that imply a solution for the others.
//!
//! A variable can go if each of its lower bounds lies so far below each upper one that an integer
//! fits between, as in the dark shadow of Pugh's Omega test. Or else it is set to one of its bounds,
//! or to a fixed distance from that. Either way the rest implies a solution. A known solution
//! chooses a way that it still meets.

use alloc::vec;
use alloc::vec::Vec;

use num_integer::{gcd, lcm};

use super::claim::small;
use crate::budget::{Meter, Metered};

/// A shadow may have this many more constraints than it replaces.
const MOST_GROWTH: usize = 6;

/// `constant + Σ weight * variable` is at least 0, or else a multiple of `modulus`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Constraint {
    pub(super) modulus: Option<i64>,
    pub(super) weights: Vec<i64>,
    pub(super) constant: i64,
}

impl Constraint {
    pub(super) fn zero(variables: usize) -> Self {
        Self { modulus: None, weights: vec![0; variables], constant: 0 }
    }

    pub(super) fn of(variable: usize, variables: usize) -> Self {
        let mut one = Self::zero(variables);
        one.weights[variable] = 1;
        one
    }

    pub(super) fn plus(self, constant: i64) -> Self {
        Self { constant: self.constant + constant, ..self }
    }

    /// With the opposite sum.
    pub(super) fn negated(&self) -> Self {
        let weights = self.weights.iter().map(|weight| -weight).collect();
        Self { modulus: self.modulus, weights, constant: -self.constant }
    }

    pub(super) fn add(&mut self, times: i64, other: &Self) -> Metered<()> {
        let others = other.weights.iter().chain([&other.constant]);
        for (cell, &added) in self.weights.iter_mut().chain([&mut self.constant]).zip(others) {
            *cell = small(i128::from(*cell) + i128::from(times) * i128::from(added))?;
        }
        Ok(())
    }

    fn value(&self, values: &[i64]) -> i128 {
        let parts = self.weights.iter().zip(values).map(|(&w, &v)| i128::from(w) * i128::from(v));
        parts.sum::<i128>() + i128::from(self.constant)
    }

    /// The same without a common factor; `None` if it has no variable, and so is true.
    fn reduced(mut self) -> Option<Self> {
        if let Some(modulus) = self.modulus {
            let cells = self.weights.iter_mut().chain([&mut self.constant]);
            cells.for_each(|cell| *cell = cell.rem_euclid(modulus));
        }
        self.weights.iter().find(|&&weight| weight != 0)?;
        let factor = self.weights.iter().copied().fold(self.modulus.unwrap_or(0), gcd);
        let cells = self.weights.iter_mut().chain([&mut self.constant]).chain(&mut self.modulus);
        cells.for_each(|cell| *cell = cell.div_euclid(factor));
        Some(self)
    }
}

/// Constraints on the first `kept` variables, which `values` meets as it does `all`.
pub(super) fn project(
    mut all: Vec<Constraint>,
    mut values: Vec<i64>,
    kept: usize,
    meter: &Meter,
) -> Metered<Vec<Constraint>> {
    loop {
        meter.spend(all.len() * (1 + values.len() / 2))?;
        all = all.into_iter().filter_map(Constraint::reduced).collect();
        all.sort_unstable();
        all.dedup_by(|weaker, it| {
            it.modulus.is_none() && weaker.modulus.is_none() && weaker.weights == it.weights
        });
        if let Some(shadow) = smallest_shadow(&all, &values, kept, meter)? {
            all = shadow;
            continue;
        }
        let slacks = all.iter().map(|it| small(it.value(&values))).collect::<Metered<Vec<_>>>()?;
        // The nearest bound on each side of each variable. Half of an equation loses no solution,
        // and one of weight 1 needs no remainder.
        let nearest = |(variable, sign): (usize, i64)| {
            let bounds = all.iter().zip(&slacks).enumerate();
            let bounds = bounds
                .filter(|(_, (it, _))| it.modulus.is_none() && sign * it.weights[variable] > 0);
            let distances = bounds.map(|(at, (it, slack))| {
                let weight = it.weights[variable].abs();
                let is_loose = *slack > 0 || all.binary_search(&it.negated()).is_err();
                (is_loose, slack / weight, weight, at)
            });
            distances
                .min()
                .map(|(is_loose, distance, weight, at)| (is_loose, weight, distance, variable, at))
        };
        let sides = (kept..values.len()).flat_map(|variable| [(variable, 1), (variable, -1)]);
        let in_remainder = || {
            let has = |it: &Constraint| (kept..values.len()).find(|&at| it.weights[at] != 0);
            all.iter().find_map(has)
        };
        let Some((_, weight, distance, variable, at)) = sides.filter_map(nearest).min() else {
            // A variable without a bound keeps its value.
            let Some(variable) = in_remainder() else { return Ok(all) };
            all.push(Constraint::of(variable, values.len()).plus(-values[variable]));
            continue;
        };
        // A remainder would split the reason into as many as the weight, and a value into fewer.
        if (0..weight).contains(&values[variable]) && weight > 1 && slacks[at] > 0 {
            let equation = Constraint::of(variable, values.len()).plus(-values[variable]);
            all.iter_mut().try_for_each(|it| it.add(-it.weights[variable], &equation))?;
            continue;
        }
        let mut period = 1;
        for it in all.iter().filter(|it| it.weights[variable] != 0) {
            let modulus = it.modulus.unwrap_or(1);
            period = small(lcm(
                i128::from(period),
                (modulus / gcd(modulus, it.weights[variable])).into(),
            ))?;
        }
        let (sign, moved) = (all[at].weights[variable].signum(), distance - distance % period);
        values[variable] -= sign * moved;
        let equation = all[at].clone().plus(moved * weight - slacks[at]);
        for it in all.iter_mut().filter(|it| it.weights[variable] != 0) {
            let mut new = Constraint::zero(values.len());
            new.add(weight, it)?;
            new.add(-sign * it.weights[variable], &equation)?;
            let scaled = it.modulus.map(|modulus| small(i128::from(modulus) * i128::from(weight)));
            *it = Constraint { modulus: scaled.transpose()?, ..new };
        }
        all.push(Constraint { modulus: Some(weight), ..equation });
    }
}

/// `all` without one more variable, if some dark shadow is small and `values` meets it.
fn smallest_shadow(
    all: &[Constraint],
    values: &[i64],
    kept: usize,
    meter: &Meter,
) -> Metered<Option<Vec<Constraint>>> {
    let side =
        |variable: usize, sign: i64| all.iter().filter(move |it| sign * it.weights[variable] > 0);
    let mut candidates = Vec::new();
    for variable in kept..values.len() {
        let [lower, upper] = [1, -1].map(|sign| side(variable, sign).count());
        if lower + upper > 0
            && lower * upper <= lower + upper + MOST_GROWTH
            && all.iter().all(|it| it.modulus.is_none() || it.weights[variable] == 0)
        {
            candidates.push((lower * upper, variable));
        }
    }
    candidates.sort_unstable();
    for (pairs, variable) in candidates {
        meter.spend(pairs * (1 + values.len() / 4))?;
        let mut shadow = Vec::new();
        for (lower, upper) in
            side(variable, 1).flat_map(|it| side(variable, -1).map(move |up| (it, up)))
        {
            let (a, b) = (lower.weights[variable], -upper.weights[variable]);
            let mut sum =
                Constraint::zero(values.len()).plus(-small(i128::from(a - 1) * i128::from(b - 1))?);
            sum.add(b, lower)?;
            sum.add(a, upper)?;
            shadow.push(sum);
        }
        if shadow.iter().all(|it| it.value(values) >= 0) {
            shadow.extend(all.iter().filter(|it| it.weights[variable] == 0).cloned());
            return Ok(Some(shadow));
        }
    }
    Ok(None)
}
