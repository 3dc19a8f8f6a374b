//! What the tables of a monitor with a scope say about its family.

use svs_core::{Budget, Checker, Family, Formula, Invariants, Method, Net, PlaceId};

use super::TableError;
use super::compile::Allowance;
use crate::stack;

/// The steps for each question about the family. Unlike a clock, they give the same tables in
/// every run.
const STEPS: u64 = 10_000_000;
const STEPS_FOR_A_WARNING: u64 = 200_000;

#[derive(Clone, Debug)]
pub(super) struct Scope {
    pub(super) varied: Vec<PlaceId>,
    pub(super) condition: Formula,
    /// Where a tracker starts. It is a marking of the family.
    pub(super) start: Vec<u32>,
    /// For each place, a count that it does not exceed in the scope.
    pub(super) bounds: Vec<u32>,
    /// A weight for each place, such that the weighted sum is the same all over the scope. It is
    /// empty if no invariant is known.
    pub(super) weights: Vec<i32>,
}

impl Scope {
    pub(super) fn of(family: &Family<'_>, allowance: &Allowance) -> Result<Self, TableError> {
        let net = family.net();
        // With a source for each varied place, a net reaches all that the family does.
        let mut fed = net.to_builder();
        for &place in family.varied() {
            fed.tokens(place, 0).transition("").gives(place, 1);
        }
        let invariants = fed.build().ok().and_then(|fed| {
            allowance.lend(usize::MAX, |budget| Invariants::of(&fed, &budget.with_steps(STEPS)))
        });
        let bound = |place| {
            let bound = invariants.as_ref().and_then(|known| known.bound(place)?.try_into().ok());
            bound.or(net.capacity(place)).unwrap_or(u32::MAX)
        };
        Ok(Self {
            varied: family.varied().to_vec(),
            condition: family.condition().clone(),
            start: start(family, allowance).ok_or(TableError::NoStart)?,
            bounds: net.places().map(bound).collect(),
            weights: invariants.as_ref().map_or(Vec::new(), |known| blend(net, known)),
        })
    }

    /// Whether it is proved, within a small effort, that a formula holds all over the scope.
    pub(super) fn always_has(&self, net: &Net, formula: Formula) -> bool {
        let check = || {
            let family = Family::new(net, self.varied.iter().copied()).ok()?;
            let family = family.given(self.condition.clone()).ok()?;
            family
                .check(&Formula::ag(formula), &Budget::unlimited().with_steps(STEPS_FOR_A_WARNING))
                .ok()
        };
        stack::with_size(stack::for_net(net), check)
            .ok()
            .flatten()
            .is_some_and(|verdict| verdict.holds)
    }
}

/// The net's initial marking, or if the family lacks it, one of the family's least.
fn start(family: &Family<'_>, allowance: &Allowance) -> Option<Vec<u32>> {
    let mut marking = family.net().initial_marking().to_vec();
    let is_member = *family.condition() == Formula::True
        || allowance
            .lend(usize::MAX, |budget| {
                Checker::new(family.net(), Method::Auto)
                    .check(family.condition(), &budget.with_steps(STEPS))
            })?
            .holds;
    if !is_member {
        let least = |budget: Budget| family.check(&Formula::False, &budget.with_steps(STEPS));
        let counts = allowance.lend(usize::MAX, least)?.witness?;
        for (place, count) in family.varied().iter().zip(counts) {
            marking[place.index()] = count;
        }
    }
    Some(marking)
}

/// Adds up the invariants, each times a factor that looks random. Any such sum is an invariant
/// too. It takes four bytes a place however many there are, and a marking that breaks some of them
/// keeps the sum only by a rare accident.
fn blend(net: &Net, invariants: &Invariants) -> Vec<i32> {
    // An invariant with a larger weight would leave no room for the factors.
    let is_small = |terms: &&[(PlaceId, i64)]| terms.iter().all(|term| term.1.abs() < 1 << 16);
    let mut loads = vec![0; net.places().len()];
    let mut chosen = Vec::new();
    for terms in invariants.iter().map(|invariant| invariant.terms()).filter(is_small) {
        if terms.iter().all(|&(place, weight)| loads[place.index()] + weight.abs() < 1 << 24) {
            terms.iter().for_each(|&(place, weight)| loads[place.index()] += weight.abs());
            chosen.push(terms);
        }
    }
    let Some(heaviest) = loads.into_iter().max().filter(|&load| load > 0) else {
        return Vec::new();
    };
    let most_factor = (i64::from(i32::MAX) / heaviest) as u64;
    let (mut weights, mut state) = (vec![0; net.places().len()], 1_u64);
    for terms in chosen {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        let factor = (1 + (state >> 32) % most_factor) as i64;
        for &(place, weight) in terms {
            weights[place.index()] += (factor * weight) as i32;
        }
    }
    weights
}
