//! The *linking equations* of a net with sum places: those that hold between its sums and its places.
//!
//! Each sum equals its terms. A cell can meet two such equations, or one and an invariant, each by
//! itself and not both together. Cancelling a place between them gives an equation that shows it.
//! Whatever is made so is true in every marking that meets the first two.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::sum_net::SumNet;
use crate::budget::{Meter, Metered};
use crate::family::space::tracked::Scale;
use crate::formula::{Comparison, normalise};
use crate::id::PlaceId;
use crate::structure::Invariants;

/// The most equations that are made by cancelling.
const MOST_COMBINED: usize = 16;

/// The greatest weight in one of them.
const MOST_WEIGHT: i64 = 1 << 20;

/// `Σ terms == total`.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Equation {
    terms: Vec<(PlaceId, i64)>,
    total: i128,
}

impl Equation {
    /// The combination of two in which the places that have the weights `mine` and `theirs` cancel.
    fn cancelled(&self, mine: i64, other: &Self, theirs: i64) -> Option<Self> {
        let mut weights = BTreeMap::new();
        for (link, times) in [(self, theirs), (other, mine.checked_neg()?)] {
            for &(place, weight) in &link.terms {
                let part =
                    weight.checked_mul(times).filter(|n| n.unsigned_abs() <= MOST_WEIGHT as u64)?;
                *weights.entry(place).or_insert(0) += part;
            }
        }
        let mut terms: Vec<_> = weights.into_iter().filter(|term| term.1 != 0).collect();
        let (ours, others) =
            (self.total.checked_mul(theirs.into())?, other.total.checked_mul(mine.into())?);
        let (total, divisor) = (ours.checked_sub(others)?, i128::from(normalise(&mut terms)));
        (total.checked_rem(divisor)? == 0).then(|| Self { terms, total: total / divisor })
    }
}

/// The linking equations of the signed sums, each as two inequalities. With `invariants`, they hold only in the
/// markings that meet those.
pub(crate) fn links(
    sum_net: &SumNet,
    invariants: Option<&Invariants>,
    meter: &Meter,
) -> Metered<Vec<Comparison>> {
    let mut all = Vec::new();
    for (place, sum) in
        sum_net.tracked().filter(|(_, sum)| matches!(sum.scale, Scale::Signed { .. }))
    {
        all.push(Equation {
            terms: [&sum.terms[..], &[(place, -1)]].concat(),
            total: sum.value(0),
        });
    }
    let sums = all.len();
    for invariant in invariants.iter().flat_map(|all| all.iter()).filter(|_| sums > 0) {
        all.push(Equation { terms: invariant.terms().to_vec(), total: invariant.total() });
    }
    let own =
        |link: &Equation| link.terms.iter().filter(|term| term.0.index() < sum_net.own).count();
    let mut combined = Vec::new();
    for (at, link) in all[..sums].iter().enumerate() {
        for other in &all[at + 1..] {
            meter.spend(1 + link.terms.len() / 4)?;
            for &(place, mine) in &link.terms {
                let Ok(shared) = other.terms.binary_search_by_key(&place, |term| term.0) else {
                    continue;
                };
                meter.spend(link.terms.len() + other.terms.len())?;
                let new = link.cancelled(mine, other, other.terms[shared].1);
                // One with more places than both says less than they do.
                combined.extend(new.filter(|new| own(new) <= own(link).max(own(other))));
            }
            combined.sort_unstable_by(|a, b| own(a).cmp(&own(b)).then(a.cmp(b)));
            combined.dedup();
            combined.truncate(MOST_COMBINED);
        }
    }
    all.truncate(sums);
    Ok(all
        .iter()
        .chain(&combined)
        .flat_map(|link| Comparison::equation(&link.terms, link.total))
        .collect())
}
