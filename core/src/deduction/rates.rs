//! A deadlock of a dataflow graph, by its rates alone.
//!
//! Let each place of a siphon be lowered by one transition only. If some numbers of firings would
//! leave each of them lacking, no run makes more: the first transition to do so would find no more
//! tokens in its place than those numbers leave there. That is the least action principle of chip
//! firing, and it asks for no order of the firings, however irregular the rates make it.
//!
//! A *repetition vector* fires each transition and changes no place. If there is one, the numbers
//! may as well be negative, and only the lattice of their effects matters.

use alloc::vec;
use alloc::vec::Vec;

use super::claim::small;
use super::deadlock::Lacks;
use super::project::Constraint;
use super::runs::Loop;
use super::{Deduction, Proved};
use crate::budget::{Meter, Metered};
use crate::net::Arc;

/// A vector of the lattice, and how often the known solution takes it.
struct Column {
    /// Its effect on each place of the siphon, and then its firings of each transition.
    cells: Vec<i64>,
    times: i64,
}

impl Deduction<'_> {
    /// `AF deadlock`, where `run` leads to a [fatal siphon](Self::fatal_siphon).
    pub(super) fn by_rates(&mut self, siphon: &Lacks, run: &[Loop], start: &[u32]) -> Proved {
        let net = self.net;
        let lacks = |arc: &Arc| siphon.get(&arc.place).is_some_and(|&count| arc.takes >= count);
        let starved =
            Vec::from_iter(net.transitions().filter(|&it| net.arcs(it).iter().any(lacks)));
        self.meter.spend(net.transitions().len() * (1 + siphon.len()))?;
        for &place in siphon.keys() {
            let arcs = net.transitions().flat_map(|transition| net.arcs(transition));
            // One that only tests the place could fire while the other has yet to lower it.
            if arcs.filter(|arc| arc.place == place && arc.takes > 0).count() > 1 {
                return Ok(None);
            }
        }
        let mut columns = Vec::new();
        for &transition in &starved {
            let effect = |place| {
                net.arcs(transition).iter().find(|arc| arc.place == place).map_or(0, Arc::effect)
            };
            let own = starved.iter().map(|&other| i64::from(other == transition));
            let firings = |(body, rounds): &Loop| {
                body.iter().filter(|&&it| it == transition).count() as i128 * i128::from(*rounds)
            };
            columns.push(Column {
                cells: siphon.keys().copied().map(effect).chain(own).collect(),
                times: small(run.iter().map(firings).sum())?,
            });
        }
        let rank = echelon(&mut columns, siphon.len(), self.meter)?;
        let is_repetition = |column: &Column| {
            [1, -1]
                .iter()
                .any(|sign| column.cells[siphon.len()..].iter().all(|cell| sign * cell > 0))
        };
        if !columns.drain(rank..).any(|column| is_repetition(&column)) {
            return Ok(None);
        }
        let mut all = Vec::new();
        for (row, (place, &count)) in siphon.iter().enumerate() {
            let mut weights = vec![0; start.len()];
            weights[place.index()] = -1;
            weights.extend(columns.iter().map(|column| -column.cells[row]));
            all.push(Constraint { modulus: None, weights, constant: i64::from(count) - 1 });
        }
        let values =
            start.iter().map(|&count| count.into()).chain(columns.iter().map(|it| it.times));
        self.projected(all, values.collect()).map(Some)
    }
}

/// Changes the basis by Euclid's algorithm, until the first `rows` cells are 0 in all but as few
/// columns as can be. Those come first, and it gives their number.
fn echelon(columns: &mut [Column], rows: usize, meter: &Meter) -> Metered<usize> {
    let mut rank = 0;
    for row in 0..rows {
        loop {
            meter.spend(columns.len() + rows)?;
            columns[rank..].sort_by_key(|it| (it.cells[row] == 0, it.cells[row].abs()));
            match &mut columns[rank..] {
                [least, other, ..] if other.cells[row] != 0 => {
                    let factor = i128::from(other.cells[row] / least.cells[row]);
                    for (cell, &part) in other.cells.iter_mut().zip(&least.cells) {
                        *cell = small(i128::from(*cell) - factor * i128::from(part))?;
                    }
                    least.times =
                        small(i128::from(least.times) + factor * i128::from(other.times))?;
                }
                rest => {
                    rank += usize::from(rest.first().is_some_and(|it| it.cells[row] != 0));
                    break;
                }
            }
        }
    }
    Ok(rank)
}
