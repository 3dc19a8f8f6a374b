//! Sums that whole numbers of steps change only by multiples.
//!
//! Whole multiples of rows and of columns make a matrix of effects diagonal, as in Smith's normal
//! form. Each row is then a sum that every step changes by a multiple of the row's entry.

use alloc::vec::Vec;

use num_integer::{Integer, gcd};

use crate::budget::{Meter, Metered, Unknown};

/// A weight for each row of a matrix, such that each entry of their sum is a multiple of `divisor`.
pub(crate) struct Row {
    pub(crate) weights: Vec<i64>,
    /// 0 for a sum that nothing changes.
    pub(crate) divisor: i64,
}

/// The rows of the diagonal form of `effects`, which has a column for each step.
pub(crate) fn diagonal(effects: Vec<Vec<i64>>, meter: &Meter) -> Metered<Vec<Row>> {
    let rows = effects.len();
    let width = rows + effects.first().map_or(0, Vec::len);
    meter.spend(rows * width / 16)?;
    // Each holds a weight for each row, and then the effect of each step on that sum.
    let with_weights = |(at, effects): (usize, Vec<i64>)| {
        Vec::from_iter((0..rows).map(|row| i64::from(row == at)).chain(effects))
    };
    let mut left = Vec::from_iter(effects.into_iter().enumerate().map(with_weights));
    let mut done = Vec::new();
    for column in rows..width {
        // Euclid's algorithm on the rows leaves one that this step changes.
        while let Some(at) = (0..left.len())
            .filter(|&at| left[at][column] != 0)
            .min_by_key(|&at| left[at][column].unsigned_abs())
        {
            meter.spend(1 + (left.len() + width) / 16)?;
            let mut pivot = left.swap_remove(at);
            let divisor = pivot[column];
            for row in left.iter_mut().filter(|row| row[column] != 0) {
                meter.spend(1 + width / 16)?;
                let times = i128::from(row[column] / divisor);
                for (cell, &other) in row.iter_mut().zip(&pivot) {
                    let new = i128::from(*cell) - times * i128::from(other);
                    *cell = Some(new as i64)
                        .filter(|_| new.abs() < 1 << 62)
                        .ok_or(Unknown::Overflow)?;
                }
            }
            if left.iter().all(|row| row[column] == 0) {
                // Multiples of this column now change no other row.
                pivot[column + 1..].iter_mut().for_each(|cell| *cell %= divisor);
                let Some(other) = (column + 1..width).find(|&other| pivot[other] != 0) else {
                    pivot.truncate(rows);
                    done.push(Row { weights: pivot, divisor: divisor.abs() });
                    break;
                };
                left.iter_mut().chain([&mut pivot]).for_each(|row| row.swap(column, other));
            }
            left.push(pivot);
        }
    }
    done.extend(left.iter().map(|row| Row { weights: row[..rows].to_vec(), divisor: 0 }));
    Ok(done)
}

/// A factor that has no divisor in common with `modulus`, and that makes `weight` leave the least.
/// A sum tells as much after it is multiplied by that.
pub(crate) fn plainest_factor(weight: i64, modulus: i64) -> i64 {
    let euclid = weight.rem_euclid(modulus).extended_gcd(&modulus);
    let step = modulus / euclid.gcd;
    let mut factors = (0..=euclid.gcd).map(|times| euclid.x.rem_euclid(step) + times * step);
    factors.find(|&factor| gcd(factor, modulus) == 1).unwrap_or(1)
}

/// As [`plainest_factor`], for several weights: they leave the least in all, and then the earliest
/// do. Sums that tell the same get the same weights, if the modulus is small enough to try each factor.
pub(crate) fn plainest_common_factor(weights: &[i64], modulus: i64, meter: &Meter) -> Metered<i64> {
    const MOST_TRIES: i64 = 1 << 12;
    if weights.len() < 2 || modulus > MOST_TRIES {
        return Ok(weights.first().map_or(1, |&weight| plainest_factor(weight, modulus)));
    }
    meter.spend(modulus as usize * weights.len() / 8)?;
    let left = |factor: i64| {
        weights.iter().map(move |weight| weight.rem_euclid(modulus) * factor % modulus)
    };
    let total = |factor| left(factor).sum::<i64>();
    let factors = (1..modulus).filter(|&factor| gcd(factor, modulus) == 1);
    Ok(factors
        .min_by(|&a, &b| total(a).cmp(&total(b)).then_with(|| left(a).cmp(left(b))))
        .unwrap_or(1))
}

/// `least <= Σ weight * variable <= most`, where the variables are any integers.
pub(crate) struct Span {
    pub(crate) weights: Vec<i128>,
    pub(crate) least: i128,
    pub(crate) most: i128,
}

/// Whether it is proved that no integers meet all of `spans`.
///
/// A span takes only multiples of its weights' common factor. If that leaves it one value, Euclid's
/// algorithm changes the variables until just one is in it, and that one is put into the others.
pub(crate) fn has_no_point(mut spans: Vec<Span>, meter: &Meter) -> Metered<bool> {
    let minus = |a: i128, times: i128, b: i128| {
        let new = times.checked_mul(b).and_then(|part| a.checked_sub(part));
        new.filter(|new| new.unsigned_abs() < 1 << 120).ok_or(Unknown::Overflow)
    };
    loop {
        for span in &mut spans {
            meter.spend(1 + span.weights.len() / 2)?;
            let factor = span.weights.iter().copied().fold(0, gcd);
            if factor > 1 {
                span.weights.iter_mut().for_each(|weight| *weight /= factor);
                (span.least, span.most) =
                    (-(-span.least).div_euclid(factor), span.most.div_euclid(factor));
            }
            if span.least > span.most || (factor == 0 && !(span.least..=span.most).contains(&0)) {
                return Ok(true);
            }
        }
        let Some(at) = spans.iter().position(|span| span.least == span.most) else {
            return Ok(false);
        };
        let mut equation = spans.swap_remove(at);
        loop {
            meter.spend(1 + spans.len() / 2)?;
            let weights = &mut equation.weights;
            let mut used = Vec::from_iter((0..weights.len()).filter(|&it| weights[it] != 0));
            used.sort_unstable_by_key(|&it| weights[it].unsigned_abs());
            if let [small, large, ..] = used[..] {
                let times = weights[large] / weights[small];
                for span in spans.iter_mut().chain([&mut equation]) {
                    span.weights[large] = minus(span.weights[large], times, span.weights[small])?;
                }
                continue;
            }
            // Its weight is the common factor, which is 1 or -1.
            for (&only, span) in used.iter().cycle().zip(&mut spans) {
                let times = core::mem::take(&mut span.weights[only]) * weights[only];
                span.least = minus(span.least, times, equation.least)?;
                span.most = minus(span.most, times, equation.least)?;
            }
            break;
        }
    }
}
