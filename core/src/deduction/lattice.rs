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
