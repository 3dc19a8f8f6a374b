//! Sums whose remainder no transition changes.

use alloc::vec;
use alloc::vec::Vec;

use num_integer::gcd;

use crate::budget::{Meter, Metered};
use crate::deduction::lattice::{Row, diagonal, plainest_factor};
use crate::family::space::tracked::{Guess, Scale, Tracked};
use crate::id::PlaceId;
use crate::structure::Structure;

/// The most sums that are tried for one pattern, or for none.
const MOST_SUMS: usize = 3;

/// The least multiple of a sum of places whose remainder by `modulus` stays as it is.
fn by(row: &Row, modulus: u32) -> Tracked {
    let m = i64::from(modulus);
    let times = m / gcd(m, row.divisor);
    let weights = row.weights.iter().map(|weight| weight.rem_euclid(m) * times % m);
    let terms = (0..).map(PlaceId::new).zip(weights).filter(|term| term.1 != 0).collect();
    Tracked { terms, scale: Scale::Cyclic { modulus } }
}

/// The diagonal form of the incidence matrix.
fn rows(structure: &Structure, meter: &Meter) -> Metered<Vec<Row>> {
    let net = structure.net;
    let mut effects = vec![vec![0; structure.transitions.len()]; net.places().len()];
    for (column, &transition) in structure.transitions.iter().enumerate() {
        net.arcs(transition)
            .iter()
            .for_each(|arc| effects[arc.place.index()][column] = arc.effect());
    }
    diagonal(effects, meter)
}

/// The shortest of `sums` that hold one of `places`, each with the least weight on the first of those.
fn shortest(sums: impl Iterator<Item = Tracked>, places: &[PlaceId]) -> Vec<Tracked> {
    let mut sums: Vec<_> = sums.filter_map(|sum| plainest(sum, places)).collect();
    sums.sort_by_key(|sum| sum.terms.len());
    sums.dedup();
    sums.truncate(MOST_SUMS);
    sums
}

/// A sum whose remainder tells as much as that of `sum`: `q % 3` for `(4*q) % 6`.
fn plainest(Tracked { mut terms, scale }: Tracked, places: &[PlaceId]) -> Option<Tracked> {
    let Scale::Cyclic { modulus } = scale else { return None };
    let common = terms.iter().fold(i64::from(modulus), |common, term| gcd(common, term.1));
    let m = i64::from(modulus) / common;
    let first = terms.iter().find(|term| places.contains(&term.0))?.1 / common;
    let times = plainest_factor(first, m);
    terms.iter_mut().for_each(|term| term.1 = term.1 / common * times % m);
    Some(Tracked { terms, scale: Scale::Cyclic { modulus: m as u32 } })
}

/// For a pattern along `place`: sums that hold it and keep their remainder, and the place alone.
pub(crate) fn of_period(
    structure: &Structure,
    place: PlaceId,
    modulus: u32,
    meter: &Meter,
) -> Metered<Vec<Guess>> {
    let rows = meter.attempt(u64::MAX, || rows(structure, meter))?.unwrap_or_default();
    let mut sums = shortest(rows.iter().map(|row| by(row, modulus)), &[place]);
    let alone = Tracked { terms: vec![(place, 1)], scale: Scale::Cyclic { modulus } };
    if !sums.contains(&alone) {
        sums.truncate(MOST_SUMS - 1);
        sums.push(alone);
    }
    Ok(sums.into_iter().map(Guess::Remainder).collect())
}

/// The remainders that no flow explains, of sums that hold one of `places`. A pattern that runs
/// along a slanted border shows along no single place, and is often one of these.
pub(crate) fn of_net(
    structure: &Structure,
    places: &[PlaceId],
    most_modulus: usize,
    meter: &Meter,
) -> Metered<Vec<Guess>> {
    let rows = meter.attempt(u64::MAX, || rows(structure, meter))?.unwrap_or_default();
    let sums = rows.iter().filter_map(|row| {
        let modulus = u32::try_from(row.divisor).ok()?;
        (2..=most_modulus).contains(&(modulus as usize)).then(|| by(row, modulus))
    });
    Ok(shortest(sums, places).into_iter().map(Guess::Remainder).collect())
}
