//! Dropping many empty paths at once.
//!
//! A bracket that was found without a sum approximates a slanted border by a staircase. Joined with one that
//! has the sum, it has an empty path for each step. Adding up the ranges along the paths finds
//! those far sooner than a linear program for each.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

use super::tracked::{Scale, Tracked};
use super::{Dimension, Space};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{ENDLESS, Edge, Set, Store};
use crate::hash::HashMap;

/// The least and the most that some terms add up to; `None` is no limit.
type Span = (Option<i128>, Option<i128>);

struct Sieve<'a> {
    store: &'a mut Store,
    sum: &'a Tracked,
    level: u32,
    /// The level and the weight of each term, from the top down.
    terms: Vec<(u32, i64)>,
    done: HashMap<(Set, Span), Set>,
    meter: &'a Meter<'a>,
}

impl Space {
    /// A set with the markings of `set`, and without the paths on which the ranges of a sum's places
    /// rule out the range of the sum.
    pub(crate) fn sifted(&mut self, mut set: Set, meter: &Meter) -> Metered<Set> {
        let mut used = BTreeSet::new();
        self.store.each_node(&[set], meter, |node| _ = used.insert(self.store.level(node)))?;
        for level in used {
            let Dimension::Sum(sum) = self.levels.dimension(level) else { continue };
            let term = |&(place, weight)| Some((self.levels.of_place(place)?, weight));
            let mut terms: Vec<_> = sum.terms.iter().filter_map(term).collect();
            terms.sort_unstable();
            let mut sieve = Sieve {
                store: &mut self.store,
                sum,
                level,
                terms,
                done: HashMap::default(),
                meter,
            };
            set = sieve.keep(set, 0, (Some(0), Some(0)))?;
        }
        Ok(set)
    }
}

fn plus(span: Span, weight: i64, first: u32, last: u32) -> Span {
    let times = |count: u32| i128::from(weight) * i128::from(count);
    let (near, far) = (Some(times(first)), (last != ENDLESS).then(|| times(last)));
    let (least, most) = if weight > 0 { (near, far) } else { (far, near) };
    let add = |a: Option<i128>, b: Option<i128>| Some(a? + b?);
    (add(span.0, least), add(span.1, most))
}

impl Sieve<'_> {
    /// Whether no value in `span` gives the sum's level a count from `first` to `last`.
    fn rules_out(&self, (least, most): Span, first: u32, last: u32) -> bool {
        match self.sum.scale {
            Scale::Signed { .. } => {
                (first > 0 && most.is_some_and(|most| most < self.sum.value(first)))
                    || (last != ENDLESS && least.is_some_and(|least| least > self.sum.value(last)))
            }
            Scale::Cyclic { modulus } => least.filter(|_| least == most).is_some_and(|value| {
                !(first..=last).contains(&(value.rem_euclid(modulus.into()) as u32))
            }),
        }
    }

    /// What stays of `set`, where the terms before `next` add up to `span`.
    fn keep(&mut self, set: Set, mut next: usize, mut span: Span) -> Metered<Set> {
        let level = self.store.level(set);
        while let Some(&(_, weight)) = self.terms.get(next).filter(|term| term.0 < level) {
            (next, span) = (next + 1, plus(span, weight, 0, ENDLESS));
        }
        let is_cyclic = matches!(self.sum.scale, Scale::Cyclic { .. });
        if level > self.level || span == (None, None) || (is_cyclic && span.0 != span.1) {
            return Ok(set);
        }
        if let Some(&kept) = self.done.get(&(set, span)) {
            return Ok(kept);
        }
        let mut edges = Vec::new();
        for (first, Edge { last, child }) in self.store.branches(set).collect::<Vec<_>>() {
            self.meter.spend(1)?;
            let child = match self.terms.get(next) {
                Some(&(at, weight)) if at == level => {
                    self.keep(child, next + 1, plus(span, weight, first, last))?
                }
                _ if level < self.level => self.keep(child, next, span)?,
                _ if self.rules_out(span, first, last) => Set::NOTHING,
                _ => child,
            };
            edges.push(Edge { last, child });
        }
        let kept = self.store.node(level, &edges, self.meter)?;
        self.meter.fits(self.store.bytes() + 3 * self.done.allocation_size())?;
        self.done.insert((set, span), kept);
        Ok(kept)
    }
}
