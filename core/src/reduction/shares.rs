//! How the tokens of one place of a reduced net can lie in the places that it stands for.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::RangeInclusive;

use num_bigint::BigUint;

use crate::budget::{Meter, Metered};
use crate::id::PlaceId;

/// That a place of the user's net holds `least` tokens or more, and fewer than `end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Test {
    pub(crate) place: PlaceId,
    pub(crate) least: u64,
    pub(crate) end: Option<u64>,
}

/// Tokens that are shared in any way among some places and some [`Parallel`]s.
#[derive(Default)]
pub(crate) struct Shares {
    /// In order, once they are [sorted](Self::sort).
    places: Vec<PlaceId>,
    parallels: Vec<Parallel>,
}

/// Each of the members holds all the tokens of the whole, and a constant number more.
struct Parallel {
    members: Vec<(Shares, u64)>,
}

impl Shares {
    pub(super) fn of(place: PlaceId) -> Self {
        Self { places: vec![place], parallels: Vec::new() }
    }

    /// From now on the tokens may lie in `other` too.
    pub(super) fn join(&mut self, mut other: Self) {
        self.places.append(&mut other.places);
        self.parallels.append(&mut other.parallels);
    }

    /// Notes that `other` always holds `extra` tokens more than this.
    pub(super) fn accompany(&mut self, other: Self, extra: u32) {
        if !self.places.is_empty() || self.parallels.len() > 1 {
            let own = core::mem::take(self);
            self.parallels.push(Parallel { members: vec![(own, 0)] });
        }
        self.parallels[0].members.push((other, extra.into()));
    }

    /// Sorts its places, and shows each of them to `visit`.
    pub(super) fn sort(&mut self, visit: &mut impl FnMut(PlaceId)) {
        self.places.sort_unstable();
        self.places.iter().copied().for_each(&mut *visit);
        let members = self.parallels.iter_mut().flat_map(|parallel| &mut parallel.members);
        members.for_each(|member| member.0.sort(visit));
    }

    /// By how many tokens one of its places can exceed the whole.
    pub(crate) fn excess(&self) -> u64 {
        let members = self.parallels.iter().flat_map(|parallel| &parallel.members);
        members.map(|(member, extra)| member.excess() + extra).max().unwrap_or(0)
    }

    /// For each number of `tokens`, the most that the `counted` places can hold together. That is
    /// convex in the shares, so it is greatest where one share has all.
    pub(crate) fn most(&self, tokens: &[u64], counted: &dyn Fn(PlaceId) -> bool) -> Vec<u64> {
        let is_counted = self.places.iter().copied().any(counted);
        let mut gains = Vec::from_iter(tokens.iter().map(|&all| if is_counted { all } else { 0 }));
        let mut idle = 0u64;
        for parallel in &self.parallels {
            // The last is what it holds when it has no share.
            let mut held = vec![0u64; tokens.len() + 1];
            for (member, extra) in &parallel.members {
                let own = Vec::from_iter(tokens.iter().chain([&0]).map(|all| all + extra));
                let own = member.most(&own, counted);
                held.iter_mut().zip(own).for_each(|(held, own)| *held = held.saturating_add(own));
            }
            let least = held[tokens.len()];
            gains.iter_mut().zip(held).for_each(|(gain, held)| *gain = (held - least).max(*gain));
            idle = idle.saturating_add(least);
        }
        gains.into_iter().map(|gain| gain.saturating_add(idle)).collect()
    }

    /// In how many ways `tokens` can lie so that they pass those of `tests` that are about its places.
    pub(crate) fn ways(&self, tokens: u32, tests: &[Test], meter: &Meter) -> Metered<BigUint> {
        Ok(self.series(tokens.into()..=tokens.into(), tests, meter)?.swap_remove(0))
    }

    /// The ways for each number of `tokens`.
    fn series(
        &self,
        tokens: RangeInclusive<u64>,
        tests: &[Test],
        meter: &Meter,
    ) -> Metered<Vec<BigUint>> {
        let factors = self.parallels.len() + usize::from(!self.places.is_empty());
        let each = if factors == 1 { tokens.clone() } else { 0..=*tokens.end() };
        let length = usize::try_from(each.end() - each.start() + 1).unwrap_or(usize::MAX);
        let bytes = length.saturating_mul(256);
        meter.fits(bytes)?;
        let factor = |index: usize| match self.parallels.get(index) {
            Some(parallel) => meter.holding(bytes, || parallel.series(&each, tests, meter)),
            None => {
                let is_own = |test: &Test| self.places.binary_search(&test.place).is_ok();
                let own: Vec<_> = tests.iter().copied().filter(is_own).collect();
                each.clone().map(|n| spread(n, self.places.len() as u64, &own, meter)).collect()
            }
        };
        let mut series = factor(0)?;
        for index in 1..factors {
            let (next, totals) =
                (factor(index)?, if index + 1 == factors { &tokens } else { &each });
            let convolved = |total: u64| {
                meter.spend(
                    (total as usize + 1) * (2 + series[total as usize].bits() as usize / 256),
                )?;
                Ok(series
                    .iter()
                    .zip(next[..=total as usize].iter().rev())
                    .map(|(a, b)| a * b)
                    .sum())
            };
            series = totals.clone().map(convolved).collect::<Metered<_>>()?;
        }
        Ok(series)
    }
}

impl Parallel {
    fn series(
        &self,
        tokens: &RangeInclusive<u64>,
        tests: &[Test],
        meter: &Meter,
    ) -> Metered<Vec<BigUint>> {
        let mut product = Vec::from_iter(tokens.clone().map(|_| BigUint::from(1u8)));
        for (member, extra) in &self.members {
            let own = member.series(tokens.start() + extra..=tokens.end() + extra, tests, meter)?;
            product.iter_mut().zip(own).for_each(|(product, ways)| *product *= ways);
        }
        Ok(product)
    }
}

/// In how many ways `tokens` can lie in so many `places`, of which some must pass a test each.
fn spread(tokens: u64, places: u64, tests: &[Test], meter: &Meter) -> Metered<BigUint> {
    meter.spend(2)?;
    if let Some((test, others)) = tests.split_first() {
        let with_at_least = |count: Option<u64>| match count.and_then(|n| tokens.checked_sub(n)) {
            Some(left) => spread(left, places, others, meter),
            None => Ok(BigUint::ZERO),
        };
        let too_many = with_at_least(test.end.map(|end| end.max(test.least)))?;
        return Ok(with_at_least(Some(test.least))? - too_many);
    }
    // A binomial coefficient.
    let (mut ways, chosen) = (BigUint::from(1u8), tokens.min(places - 1));
    for step in 1..=chosen {
        meter.spend(1 + ways.bits() as usize / 512)?;
        ways = ways * (tokens + places - 1 - chosen + step) / step;
    }
    Ok(ways)
}
