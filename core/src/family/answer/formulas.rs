//! Boxes and vectors as formulas.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Coordinate, ENDLESS};
use crate::family::space::integers::Range;
use crate::family::space::tracked::{Scale, Tracked};
use crate::family::space::{Dimension, Space};
use crate::formula::{Comparison, Formula, Remainder};
use crate::id::PlaceId;
use crate::sets::marking_set::MarkingSet;

/// The conjunction or the disjunction of some formulas, flat and without needless brackets.
pub(super) fn join(parts: impl Iterator<Item = Formula>, is_conjunction: bool) -> Formula {
    let mut all = Vec::new();
    for part in parts {
        match part {
            // A pair of bounds stays together, to be shown as an equation.
            Formula::Or(inner) if !is_conjunction => all.extend(inner),
            part => all.push(part),
        }
    }
    match all.len() {
        0 if is_conjunction => Formula::True,
        0 => Formula::False,
        1 => all.remove(0),
        _ if is_conjunction => Formula::And(all),
        _ => Formula::Or(all),
    }
}

/// That a level's count is in a range, or with `is_negated` that it is not.
pub(super) fn of_range(
    space: &Space,
    &Range { level, first, last }: &Range,
    is_negated: bool,
) -> Formula {
    let (terms, zero) = match space.levels.dimension(level) {
        Dimension::Place(place) => (vec![(place, 1)], 0),
        Dimension::Sum(Tracked { terms, scale: Scale::Cyclic { modulus } }) => {
            return of_remainders(terms, *modulus, (first, last), is_negated);
        }
        Dimension::Sum(sum) => (sum.terms.clone(), sum.value(0)),
    };
    let at_most = |count: u32| {
        Formula::Compare(Comparison { terms: terms.clone(), bound: zero + i128::from(count) })
    };
    let at_least =
        |count: u32| Formula::Compare(Comparison::at_least(&terms, zero + i128::from(count)));
    if is_negated && first == last && first > 0 && last != ENDLESS {
        return !(at_most(last) & at_least(first));
    }
    let lower = (first > 0).then(|| if is_negated { at_most(first - 1) } else { at_least(first) });
    let upper =
        (last != ENDLESS).then(|| if is_negated { at_least(last + 1) } else { at_most(last) });
    let bounds = if first == last { [upper, lower] } else { [lower, upper] };
    join(bounds.into_iter().flatten(), !is_negated)
}

/// That a sum's remainder is in a range or is not, by the fewer of the remainders inside and outside.
fn of_remainders(
    terms: &[(PlaceId, i64)],
    modulus: u32,
    (first, last): (u32, u32),
    is_negated: bool,
) -> Formula {
    let terms: Vec<_> = terms.iter().map(|&(place, weight)| (place, weight as u32)).collect();
    let leaves =
        |remainder| Formula::Remainder(Remainder { terms: terms.clone(), modulus, remainder });
    let (first, end) = (first.min(modulus), last.min(modulus - 1) + 1);
    let inside = end.saturating_sub(first);
    let lists_inside = if 2 * u64::from(inside) == modulus.into() {
        !is_negated
    } else {
        inside < modulus - inside
    };
    let listed = if lists_inside {
        (first..end).chain(0..0)
    } else {
        (0..first).chain(end.max(first)..modulus)
    };
    if lists_inside != is_negated {
        join(listed.map(leaves), false)
    } else {
        join(listed.map(|left| !leaves(left)), true)
    }
}

/// Vectors as a formula, bound by bound.
pub(super) fn of_vectors(
    vectors: &MarkingSet,
    places: &[PlaceId],
    sums: &[Coordinate],
    meter: &Meter,
) -> Metered<Formula> {
    let bound = |at: usize, count: u32, is_negated: bool| {
        let (terms, least) = match at.checked_sub(places.len()).map(|at| &sums[at]) {
            None => (vec![(places[at], 1)], i128::from(count)),
            Some(sum) => {
                let terms: Vec<_> = places
                    .iter()
                    .copied()
                    .zip(sum.weights.iter().copied())
                    .filter(|term| term.1 != 0)
                    .collect();
                if let Some(modulus) = sum.modulus {
                    return of_remainders(&terms, modulus, (count, ENDLESS), is_negated);
                }
                (terms, i128::from(count) - sum.constant)
            }
        };
        Formula::Compare(if is_negated {
            Comparison { terms, bound: least - 1 }
        } else {
            Comparison::at_least(&terms, least)
        })
    };
    let (mut cases, mut bytes) = (Vec::new(), vectors.bytes());
    for vector in vectors.iter() {
        let include = vector.include();
        let mut parts: Vec<_> = (0..include.len())
            .filter(|&at| include[at] > 0)
            .map(|at| bound(at, include[at], false))
            .collect();
        bytes += 128 * parts.len();
        for exclude in vector.exclude() {
            meter.spend(1 + exclude.len() / 8)?;
            let above = (0..include.len()).filter(|&at| exclude[at] > include[at]);
            bytes += 128 * above.clone().count();
            parts.push(join(above.map(|at| bound(at, exclude[at], true)), false));
        }
        meter.fits(bytes)?;
        cases.push(join(parts.into_iter(), true));
    }
    Ok(join(cases.into_iter(), false))
}
