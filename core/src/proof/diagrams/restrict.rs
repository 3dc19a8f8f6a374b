//! From sets to short predicates.

use alloc::vec;
use alloc::vec::Vec;

use super::{Reached, exact_set};
use crate::budget::{Meter, Metered};
use crate::engines::Engine;
use crate::engines::diagram::Set;
use crate::hash::HashMap;
use crate::proof::predicate::{Predicate, Predicates};

/// The steps for the diagram of the markings that meet the place invariants.
const EQUATION_STEPS: u64 = 3_000_000;

impl Reached<'_> {
    /// The reachable markings as a predicate: a bound on each place, the place invariants if that
    /// makes it shorter, and what else it takes.
    pub(in crate::proof) fn invariant(
        &mut self,
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Predicate> {
        let maxima = self.maxima.clone();
        let inside = self.diagram.between(|place| (0, Some(maxima[place.index()])), meter)?;
        let bound = |(place, most): (_, u32)| predicates.at_most(&[(place, 1)], most.into());
        let mut parts = Vec::from_iter(self.net.places().zip(maxima).map(bound));
        let mut rest = self.predicate((self.all, inside), predicates, meter)?;

        let halves =
            Vec::from_iter(self.equations.iter().map(|it| predicates.at_most(&it.terms, it.bound)));
        let beside_equations = meter.attempt(EQUATION_STEPS, || {
            let mut care = inside;
            for &half in &halves {
                let half = exact_set(&mut self.diagram, &self.grid, (predicates, half), meter)?;
                care = self.and(care, half, meter)?;
            }
            self.predicate((self.all, care), predicates, meter)
        })?;
        let size = |predicate| predicates.below(&[predicate]).len();
        if let Some(other) =
            beside_equations.filter(|&it| 2 * (size(it) + halves.len()) < size(rest))
        {
            parts.extend(halves);
            rest = other;
        }
        Ok(predicates.and(parts.into_iter().chain([rest])))
    }

    /// A predicate that equals `set` within `care`, and is kept small by its freedom elsewhere.
    pub(super) fn predicate(
        &mut self,
        sets: (Set, Set),
        predicates: &mut Predicates,
        meter: &Meter,
    ) -> Metered<Predicate> {
        self.restrict(sets, (predicates, &mut HashMap::default()), meter)
    }

    /// Coudert and Madre's *restrict*.
    fn restrict(
        &mut self,
        (set, care): (Set, Set),
        (predicates, done): (&mut Predicates, &mut HashMap<(Set, Set), Predicate>),
        meter: &Meter,
    ) -> Metered<Predicate> {
        if set.is_constant() || set == care || set == !care {
            return Ok(Predicate::TRUE
                .negate_if(set == Set::NOTHING || (set == !care && !set.is_constant())));
        } else if let Some(&known) = done.get(&(set, care)) {
            return Ok(known);
        }
        meter.spend(4)?;
        meter.fits(self.bytes() + predicates.bytes() + done.allocation_size())?;
        let (store, order) = self.diagram.nodes();
        let level = store.level(set).min(store.level(care));
        let edges = |of: Set| match store.level(of) == level {
            true => Vec::from_iter(store.branches(of).map(|(first, edge)| (first, edge.child))),
            false => vec![(0, of)],
        };
        let (place, own, cared) = (order[level as usize], edges(set), edges(care));
        let at =
            |edges: &[(u32, Set)], count| edges[edges.partition_point(|it| it.0 <= count) - 1].1;
        let mut firsts = Vec::from_iter(own.iter().chain(&cared).map(|edge| edge.0));
        firsts.sort_unstable();
        firsts.dedup();
        // Each run of counts that leads to one child, with all that matters there.
        let mut pieces: Vec<(u32, Set, Set)> = Vec::new();
        for first in firsts.into_iter().filter(|&first| at(&cared, first) != Set::NOTHING) {
            match pieces.last_mut() {
                Some(last) if last.1 == at(&own, first) => {
                    last.2 = self.diagram.union(&last.2, &at(&cared, first), meter)?;
                }
                _ => pieces.push((first, at(&own, first), at(&cared, first))),
            }
        }
        let mut above: Option<(u32, Predicate)> = None;
        for (first, child, care) in pieces.into_iter().rev() {
            let mut own = self.restrict((child, care), (predicates, done), meter)?;
            if let Some((next, higher)) = above {
                let test = predicates.at_least(place, next.into());
                own = predicates.choose(test, higher, own);
            }
            above = Some((first, own));
        }
        let whole = above.map_or(Predicate::FALSE, |it| it.1);
        done.insert((set, care), whole);
        Ok(whole)
    }
}
