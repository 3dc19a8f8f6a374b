//! The *space* of an answer: diagrams over some places of a net, and over sums of those. The other
//! places keep their initial count. A sum gets its level when a set first needs it.
//!
//! A path of such a diagram may hold no marking, as `p >= 2`, `q == 0`, `p - q <= 0` does. Those
//! that have been found are *infeasible*, and any set may hold them or not.

mod conjunction;
pub(super) mod export;
pub(super) mod integers;
mod program;
pub(super) mod sieve;
pub(super) mod tracked;

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::{ENDLESS, Set, Store};
use crate::formula::{Comparison, Remainder, weighted_sum};
use crate::hash::HashMap;
use crate::id::PlaceId;
use tracked::{Guess, Scale, Threshold, Tracked};

/// A place's level is its rank shifted by this, which leaves room for the sums that end in it.
const RANK_SHIFT: u32 = 10;

/// The counts at which an edge starts, by level.
pub(super) type Cuts = BTreeMap<u32, BTreeSet<u32>>;

/// What a level stands for.
#[derive(Clone, Copy)]
pub(super) enum Dimension<'a> {
    Place(PlaceId),
    Sum(&'a Tracked),
}

#[derive(Clone)]
pub(super) struct Space {
    pub(super) store: Store,
    pub(super) levels: Levels,
    pub(super) infeasible: Set,
    /// Sums that no set may use, but that may make one shorter to write down.
    pub(super) ideas: Vec<Guess>,
}

#[derive(Clone)]
pub(super) struct Levels {
    /// The places that the space ranges over, from the top level down.
    order: Vec<PlaceId>,
    of_place: Vec<Option<u32>>,
    /// The sums that follow each of those places, which is the lowest of their own.
    sums: Vec<Vec<Tracked>>,
    /// The counts of the other places, and zeros.
    pub(super) base: Vec<u32>,
}

impl Levels {
    pub(super) fn dimension(&self, level: u32) -> Dimension<'_> {
        let (rank, slot) = ((level >> RANK_SHIFT) as usize, level % (1 << RANK_SHIFT));
        match slot.checked_sub(1) {
            None => Dimension::Place(self.order[rank]),
            Some(slot) => Dimension::Sum(&self.sums[rank][slot as usize]),
        }
    }

    pub(super) fn of_place(&self, place: PlaceId) -> Option<u32> {
        self.of_place[place.index()]
    }

    /// The places that the space ranges over, from the top level down.
    pub(super) fn order(&self) -> &[PlaceId] {
        &self.order
    }

    /// The places that the space ranges over, in the net's order.
    pub(super) fn places(&self) -> Vec<PlaceId> {
        let mut places = self.order.clone();
        places.sort_unstable();
        places
    }

    pub(super) fn count(&self, level: u32, marking: &[u32]) -> u32 {
        match self.dimension(level) {
            Dimension::Place(place) => marking[place.index()],
            Dimension::Sum(sum) => sum.count(marking),
        }
    }

    /// The terms of places in the space, and what the others add up to.
    fn split(&self, terms: &[(PlaceId, i64)]) -> (Vec<(PlaceId, i64)>, i128) {
        let inner = terms.iter().copied().filter(|term| self.of_place(term.0).is_some());
        (inner.collect(), weighted_sum(terms, &self.base))
    }

    /// The level of a sum that `fits`, or else of `new`.
    fn of_sum(&mut self, new: Tracked, fits: impl Fn(&Tracked) -> bool) -> Metered<u32> {
        let lowest = new.terms.iter().filter_map(|term| self.of_place(term.0)).max().unwrap_or(0);
        let sums = &mut self.sums[(lowest >> RANK_SHIFT) as usize];
        let slot = sums.iter().position(fits).unwrap_or(sums.len());
        if slot + 1 == 1 << RANK_SHIFT {
            return Err(Unknown::Memory);
        }
        if slot == sums.len() {
            sums.push(new);
        }
        Ok(lowest + 1 + slot as u32)
    }

    /// Where `Σ terms <= bound`.
    pub(super) fn comparison(
        &mut self,
        store: &mut Store,
        Comparison { terms, bound }: &Comparison,
        meter: &Meter,
    ) -> Metered<Set> {
        meter.spend(1 + terms.len() / 4)?;
        let (terms, rest) = self.split(terms);
        let (threshold, is_above) = Threshold::of(Comparison { terms, bound: bound - rest });
        let is_positive = threshold.terms.iter().all(|term| term.1 > 0);
        let above = match threshold.terms[..] {
            _ if is_positive && threshold.least <= 0 => Set::EVERYTHING,
            [] => Set::NOTHING,
            [(place, _)] if threshold.least <= u32::MAX.into() => {
                let level = self.of_place(place).unwrap_or_default();
                store.range(level, threshold.least as u32, ENDLESS, meter)?
            }
            _ => {
                let level =
                    self.of_sum(threshold.tracked(), |sum| sum.cut(&threshold).is_some())?;
                let Dimension::Sum(sum) = self.dimension(level) else {
                    unreachable!("a sum's level")
                };
                store.range(level, sum.cut(&threshold).unwrap_or_default(), ENDLESS, meter)?
            }
        };
        Ok(if is_above { above } else { !above })
    }

    /// Where `Σ terms` leaves from `first` to `last`, when divided by `modulus`.
    pub(super) fn remainders(
        &mut self,
        store: &mut Store,
        (terms, modulus): (&[(PlaceId, i64)], u32),
        (first, last): (u32, u32),
        meter: &Meter,
    ) -> Metered<Set> {
        let Some(divisor) = NonZeroU32::new(modulus).filter(|_| first < modulus) else {
            return Ok(Set::NOTHING);
        };
        let width = last.min(modulus - 1) - first;
        let (terms, rest) = self.split(terms);
        let from = Remainder::new(terms.into_iter(), i128::from(first) - rest, divisor);
        let (first, last) = (from.remainder, u64::from(from.remainder) + u64::from(width));
        if from.terms.is_empty() {
            let holds = first == 0 || last >= modulus.into();
            return Ok(if holds { Set::EVERYTHING } else { Set::NOTHING });
        }
        let sum = Tracked::of_remainder(&from);
        let level = self.of_sum(sum.clone(), |other| *other == sum)?;
        // No count reaches the modulus, so the last remainder may as well have no end.
        let end = |last: u64| if last + 1 >= modulus.into() { ENDLESS } else { last as u32 };
        let upper = store.range(level, first, end(last), meter)?;
        let Some(wrapped) = last.checked_sub(modulus.into()) else { return Ok(upper) };
        let lower = store.range(level, 0, end(wrapped), meter)?;
        store.or(lower, upper, meter)
    }

    /// Where the count of a dimension is `count` or more.
    fn at_least(
        &mut self,
        store: &mut Store,
        of: Dimension,
        count: u32,
        meter: &Meter,
    ) -> Metered<Set> {
        match of {
            Dimension::Place(place) => match self.of_place(place) {
                Some(level) => store.range(level, count, ENDLESS, meter),
                None if self.base[place.index()] >= count => Ok(Set::EVERYTHING),
                None => Ok(Set::NOTHING),
            },
            Dimension::Sum(Tracked { terms, scale: Scale::Cyclic { modulus } }) => {
                self.remainders(store, (terms, *modulus), (count, ENDLESS), meter)
            }
            Dimension::Sum(sum) => {
                self.comparison(store, &Comparison::at_least(&sum.terms, sum.value(count)), meter)
            }
        }
    }
}

impl Space {
    /// The space over `order`, in which the other places have their count in `marking`.
    pub(super) fn new(order: Vec<PlaceId>, marking: &[u32]) -> Metered<Self> {
        if order.len() >= (u32::MAX >> RANK_SHIFT) as usize {
            return Err(Unknown::Memory);
        }
        let (mut of_place, mut base) = (vec![None; marking.len()], marking.to_vec());
        for (rank, place) in (0..).zip(&order) {
            (of_place[place.index()], base[place.index()]) = (Some(rank << RANK_SHIFT), 0);
        }
        let levels = Levels { sums: vec![Vec::new(); order.len()], order, of_place, base };
        Ok(Self { store: Store::new(), levels, infeasible: Set::NOTHING, ideas: Vec::new() })
    }

    /// Whether it has so few places that an answer is likely to be read, and worth making short.
    pub(super) fn has_few_places(&self) -> bool {
        self.levels.order.len() <= 12
    }

    pub(super) fn contains(&self, set: Set, marking: &[u32]) -> bool {
        self.store.holds(set, |level| self.levels.count(level, marking))
    }

    pub(super) fn cuts(&self, sets: &[Set], meter: &Meter) -> Metered<Cuts> {
        let mut cuts = Cuts::new();
        self.store.each_node(sets, meter, |node| {
            let firsts = self.store.branches(node).map(|edge| edge.0);
            cuts.entry(self.store.level(node)).or_default().extend(firsts);
        })?;
        Ok(cuts)
    }

    /// Sets that have the cuts of the ideas, and those next to them.
    pub(super) fn idea_sets(&mut self, meter: &Meter) -> Metered<Vec<Set>> {
        let (Self { store, levels, ideas, .. }, mut sets) = (self, Vec::new());
        for idea in ideas {
            match idea {
                Guess::Threshold(Threshold { terms, least }) => {
                    for least in *least - 1..=*least + 1 {
                        sets.push(levels.comparison(
                            store,
                            &Comparison::at_least(terms, least),
                            meter,
                        )?);
                    }
                }
                Guess::Remainder(sum) => {
                    for count in 1..=sum.most().unwrap_or(0) {
                        sets.push(levels.at_least(store, Dimension::Sum(sum), count, meter)?);
                    }
                }
            }
        }
        Ok(sets)
    }

    /// The markings in which each place has from a least count to a most, if it has one.
    pub(super) fn between(
        &mut self,
        range: impl Fn(PlaceId) -> (u32, Option<u32>),
        meter: &Meter,
    ) -> Metered<Set> {
        let mut set = Set::EVERYTHING;
        for (rank, &place) in self.levels.order.iter().enumerate().rev() {
            let (level, (least, most)) = ((rank as u32) << RANK_SHIFT, range(place));
            let counts = self.store.range(level, least, most.unwrap_or(ENDLESS), meter)?;
            set = self.store.and(counts, set, meter)?;
        }
        Ok(set)
    }

    /// Sets of another store, whose levels are these dimensions, as they lie in this space.
    pub(super) fn take<'a, const N: usize>(
        &mut self,
        (from, mut sets): (&Store, [Set; N]),
        dimension: impl Fn(u32) -> Dimension<'a>,
        meter: &Meter,
    ) -> Metered<[Set; N]> {
        let Self { store, levels, .. } = self;
        let mut at_least = |store: &mut Store, level, count| {
            levels.at_least(store, dimension(level), count, meter)
        };
        let mut done = HashMap::default();
        for set in &mut sets {
            *set = store.translate((from, *set), &mut at_least, &mut done, meter)?;
        }
        Ok(sets)
    }

    /// The least and the most count of each place on the paths of `set`, by the index of the place.
    pub(super) fn hull(&self, set: Set, meter: &Meter) -> Metered<Vec<(u32, Option<u32>)>> {
        let ranks = self.levels.order.len();
        let mut ranges = vec![(ENDLESS, 0); ranks];
        // Each edge that skips places leaves them free: +1 at the first of those, -1 after the last.
        let mut skips = vec![0i64; ranks + 1];
        let mut skip = |from: usize, child: Set| {
            let to = self.store.level(child).div_ceil(1 << RANK_SHIFT) as usize;
            skips[from] += 1;
            skips[to.min(ranks)] -= 1;
        };
        skip(0, set);
        self.store.each_node(&[set], meter, |node| {
            let level = self.store.level(node);
            let rank = (level >> RANK_SHIFT) as usize;
            for (first, edge) in self.store.branches(node).filter(|(_, e)| e.child != Set::NOTHING)
            {
                skip(rank + 1, edge.child);
                if let Dimension::Place(_) = self.levels.dimension(level) {
                    ranges[rank] = (ranges[rank].0.min(first), ranges[rank].1.max(edge.last));
                }
            }
        })?;
        let mut hull: Vec<_> = self.levels.base.iter().map(|&count| (count, Some(count))).collect();
        let mut skipping = 0;
        for ((place, (least, most)), skips) in self.levels.order.iter().zip(ranges).zip(skips) {
            skipping += skips;
            hull[place.index()] =
                if skipping > 0 { (0, None) } else { (least, (most != ENDLESS).then_some(most)) };
        }
        Ok(hull)
    }
}
