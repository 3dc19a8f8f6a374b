//! The dense simplex method in exact integers, for small programs whose vertices are needed. A
//! number that outgrows `i64` ends the work with `Overflow`.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered, Unknown};

/// `scale * variable = cells[0] + Σ cells[1 + j] * column j`, with a positive scale.
#[derive(Clone)]
pub(crate) struct Row {
    scale: i64,
    cells: Vec<i64>,
}

impl Row {
    /// `keep * self.cells + times * other.cells`, over the scale `keep * self.scale`.
    fn add(&mut self, keep: i64, times: i64, other: &Self, meter: &Meter) -> Metered<()> {
        meter.spend(1 + self.cells.len() / 32)?;
        let mut fits = true;
        for (cell, &added) in self.cells.iter_mut().zip(&other.cells) {
            let sum = i128::from(*cell) * i128::from(keep) + i128::from(added) * i128::from(times);
            *cell = sum as i64;
            fits &= sum.unsigned_abs() < 1 << 62;
        }
        self.scale = self.scale.checked_mul(keep).filter(|_| fits).ok_or(Unknown::Overflow)?;
        let mut factor = self.scale;
        for &cell in &self.cells {
            if factor == 1 {
                return Ok(());
            } else if cell != 0 {
                factor = num_integer::gcd(factor, cell);
            }
        }
        meter.spend(self.cells.len() / 8)?;
        self.cells.iter_mut().chain([&mut self.scale]).for_each(|cell| *cell /= factor);
        Ok(())
    }

    /// Puts `solved`, the row of the variable that was in `column`, in that column's stead.
    fn substitute(&mut self, column: usize, solved: &Self, meter: &Meter) -> Metered<()> {
        match core::mem::take(&mut self.cells[column]) {
            0 => Ok(()),
            times => self.add(solved.scale, times, solved, meter),
        }
    }
}

/// Linear equations over variables that are all at least 0, solved for a vertex. After an error it
/// must not be used again.
#[derive(Clone)]
pub(crate) struct Tableau {
    rows: Vec<(usize, Row)>,
    /// The variable of each cell after the first.
    columns: Vec<usize>,
    /// The first so many variables stay 0. The rows show how they would change the others.
    parameters: usize,
}

impl Tableau {
    /// So many variables, with no constraint yet.
    pub(crate) fn new(variables: usize) -> Self {
        Self::with_parameters(0, variables)
    }

    pub(crate) fn with_parameters(parameters: usize, variables: usize) -> Self {
        Self { columns: (0..variables).collect(), rows: Vec::new(), parameters }
    }

    pub(crate) fn bytes(&self) -> usize {
        (self.rows.len() + 1) * (8 * self.columns.len() + 64)
    }

    /// The values at the present vertex, roughly. Each constraint has added its slack as a variable.
    pub(crate) fn values(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.rows.len() + self.columns.len()];
        for (variable, row) in &self.rows {
            values[*variable] = row.cells[0] as f64 / row.scale as f64;
        }
        values
    }

    /// A positive multiple of the last constraint, as a constant and weighted variables. If that left
    /// no solution, the constant is negative, and only parameters have a positive weight.
    pub(crate) fn last_row(&self) -> (i64, impl Iterator<Item = (usize, i64)>) {
        let cells = &self.rows[self.rows.len() - 1].1.cells;
        let terms = self.columns.iter().copied().zip(cells[1..].iter().copied());
        (cells[0], terms.filter(|term| term.1 != 0))
    }

    /// The value of a variable at the present vertex, as a numerator and a positive denominator.
    pub(crate) fn value(&self, variable: usize) -> (i64, i64) {
        let row = self.rows.iter().find(|row| row.0 == variable);
        row.map_or((0, 1), |(_, row)| (row.cells[0], row.scale))
    }

    /// `constant + Σ weight * variable`, in terms of the columns.
    pub(crate) fn express(
        &self,
        constant: i64,
        terms: impl Iterator<Item = (usize, i64)>,
        meter: &Meter,
    ) -> Metered<Row> {
        let mut sum = Row { scale: 1, cells: vec![0; self.columns.len() + 1] };
        sum.cells[0] = constant;
        // Where each variable is: in a row, or else in a cell.
        let mut places = vec![Err(0); self.rows.len() + self.columns.len()];
        self.rows.iter().for_each(|(variable, row)| places[*variable] = Ok(row));
        (1..).zip(&self.columns).for_each(|(cell, &variable)| places[variable] = Err(cell));
        meter.spend(1 + places.len() / 32)?;
        for (variable, weight) in terms {
            let times = weight.checked_mul(sum.scale).ok_or(Unknown::Overflow)?;
            match places[variable] {
                Ok(row) => sum.add(row.scale, times, row, meter)?,
                Err(cell) => {
                    let total = sum.cells[cell].checked_add(times);
                    sum.cells[cell] =
                        total.filter(|n| n.unsigned_abs() < 1 << 62).ok_or(Unknown::Overflow)?;
                }
            }
        }
        Ok(sum)
    }

    /// Gomory's cut: a slack that is negative at this vertex if `variable` has a fraction there, and
    /// a natural number wherever all the variables are.
    ///
    /// The scale divides `cells[0] + Σ cells[j] * column j`. So `Σ (-cells[j] mod scale) * column j`,
    /// which is not negative, leaves the remainder of `cells[0]`, and is at least that.
    pub(crate) fn cut(&self, variable: usize) -> Option<Row> {
        let (_, Row { scale, cells }) = self.rows.iter().find(|row| row.0 == variable)?;
        let columns = cells[1..].iter().map(|cell| (-cell).rem_euclid(*scale));
        let cells = [-cells[0].rem_euclid(*scale)].into_iter().chain(columns).collect();
        Some(Row { scale: *scale, cells })
    }

    /// Moves to a vertex at which `objective`, which has an upper bound, is greatest.
    pub(crate) fn maximise(&mut self, mut objective: Row, meter: &Meter) -> Metered<()> {
        self.refine_until(&mut objective, |_| false, meter).map(drop)
    }

    /// Adds the constraint `slack >= 0`, and says whether a solution is left.
    pub(crate) fn require(&mut self, mut slack: Row, meter: &Meter) -> Metered<bool> {
        let endless = self.refine_until(&mut slack, |slack| slack.cells[0] >= 0, meter)?;
        let met = slack.cells[0] >= 0;
        self.rows.push((self.rows.len() + self.columns.len(), slack));
        if let Some(column) = endless {
            self.pivot(self.rows.len() - 1, column, meter)?;
        }
        Ok(met || endless.is_some())
    }

    /// Raises `objective` until it is `enough` or at its greatest, or gives a column along which
    /// it rises without limit.
    fn refine_until(
        &mut self,
        objective: &mut Row,
        enough: impl Fn(&Row) -> bool,
        meter: &Meter,
    ) -> Metered<Option<usize>> {
        for pivots in 0.. {
            meter.spend(1 + self.rows.len() / 8 + self.columns.len() / 16)?;
            let rising = (1 + self.parameters..objective.cells.len())
                .filter(|&column| objective.cells[column] > 0);
            // The steepest column is quick. Bland's rule, the least variable, cannot cycle.
            let column = if pivots < 2 * self.rows.len() {
                rising.max_by_key(|&column| objective.cells[column])
            } else {
                rising.min_by_key(|&column| self.columns[column - 1])
            };
            let Some(column) = column.filter(|_| !enough(objective)) else { break };
            let falling = self.rows.iter().enumerate().filter(|(_, row)| row.1.cells[column] < 0);
            let tightest = falling.min_by(|(_, a), (_, b)| {
                let cross =
                    |a: &Row, b: &Row| i128::from(a.cells[0]) * -i128::from(b.cells[column]);
                cross(&a.1, &b.1).cmp(&cross(&b.1, &a.1)).then(a.0.cmp(&b.0))
            });
            let Some((leaving, _)) = tightest else { return Ok(Some(column)) };
            self.pivot(leaving, column, meter)?;
            objective.substitute(column, &self.rows[leaving].1, meter)?;
        }
        Ok(None)
    }

    /// Swaps the variables of a row and a column.
    fn pivot(&mut self, leaving: usize, column: usize, meter: &Meter) -> Metered<()> {
        let (before, rest) = self.rows.split_at_mut(leaving);
        let ((variable, solved), after) = rest.split_first_mut().ok_or(Unknown::Overflow)?;
        core::mem::swap(variable, &mut self.columns[column - 1]);
        let factor = core::mem::replace(&mut solved.cells[column], -solved.scale);
        solved.scale = factor.abs();
        solved.cells.iter_mut().for_each(|cell| *cell *= -factor.signum());
        before
            .iter_mut()
            .chain(after)
            .try_for_each(|(_, row)| row.substitute(column, solved, meter))
    }
}
