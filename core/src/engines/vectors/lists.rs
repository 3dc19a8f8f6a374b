//! The solver's set operations on lists of symbolic vectors in one coding.

use alloc::rc::Rc;

use super::set::{AnySet, Set};
use super::store::{Store, Totals};
use crate::budget::{Meter, Metered};
use crate::engines::{Engine, Grid, Side};
use crate::id::{PlaceId, TransitionId};
use crate::net::{Arc, Net};
use crate::sets::marking_set::MarkingSet;
use crate::sets::symbolic::{Coding, List, Piece, VectorRef};

/// An engine for as long as its coding has every count that an operation needs.
pub(super) struct Lists<'n, C: Coding> {
    pub(super) net: &'n Net,
    pub(super) grid: Rc<Grid>,
    pub(super) store: Store<C>,
    /// Scratch space: for two vectors that were fired, and for any other.
    pub(super) best: Piece<C::Point>,
    pub(super) fired: Piece<C::Point>,
    pub(super) piece: Piece<C::Point>,
}

/// [`Lists`] in any coding.
pub(super) trait AnyLists: Engine<Set = Set> {
    /// The canonical form, as a list that is only to be read.
    fn canonical_list(&mut self, set: &Set, meter: &Meter) -> Metered<Set>;

    /// As [`Engine::use_grid`], without a copy.
    fn share_grid(&mut self, grid: Rc<Grid>);
}

impl<'n, C: Coding> Lists<'n, C> {
    pub(super) fn new(net: &'n Net, grid: Rc<Grid>, coding: C, totals: Totals) -> Self {
        let store = Store::new(coding, net.places().len(), totals);
        let (best, fired, piece) = Default::default();
        Self { net, grid, store, best, fired, piece }
    }

    fn arcs_of<'a>(
        &self,
        moves: &'a [TransitionId],
    ) -> impl Iterator<Item = &'n [Arc]> + use<'a, 'n, C> {
        let net = self.net;
        moves.iter().map(move |&transition| net.arcs(transition))
    }
}

impl<C: Coding> AnyLists for Lists<'_, C> {
    fn canonical_list(&mut self, set: &Set, meter: &Meter) -> Metered<Set> {
        let set = self.store.own(set, meter)?;
        let list = self.store.canonical(&set, meter)?;
        let written = list.bounds() * (1 + self.net.places().len()) * size_of::<u32>();
        meter.fits(self.store.bytes() + list.bytes() + 2 * written)?;
        Ok(self.store.keep(list))
    }

    fn share_grid(&mut self, grid: Rc<Grid>) {
        self.grid = grid;
    }
}

impl<C: Coding> Engine for Lists<'_, C> {
    type Set = Set;

    fn nothing(&self) -> Set {
        self.store.nothing.clone()
    }

    fn everything(&self) -> Set {
        self.store.everything.clone()
    }

    fn at_least(&mut self, place: PlaceId, count: u32, meter: &Meter) -> Metered<Set> {
        meter.spend(2)?;
        meter.fits(self.store.bytes())?;
        let include = &self.store.coding.at_least(place.index(), count);
        Ok(self.store.keep(List::of(VectorRef { include, exclude: &[] })))
    }

    fn union(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        let (a, b) = (self.store.own(a, meter)?, self.store.own(b, meter)?);
        for (small, large) in [(&b, &a), (&a, &b)] {
            if self.store.is_subset(small, large, meter)? {
                return Ok(large.clone());
            }
        }
        Ok(self.store.collect(meter, |union| {
            a.iter().chain(b.iter()).try_for_each(|vector| union.try_push(vector, meter))
        })?)
    }

    fn intersection(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        let (a, b) = (self.store.own(a, meter)?, self.store.own(b, meter)?);
        if a.is_everything() {
            return Ok(b);
        }
        for (small, large) in [(&a, &b), (&b, &a)] {
            if self.store.is_subset(small, large, meter)? {
                return Ok(small.clone());
            }
        }
        Ok(self.store.collect(meter, |common| {
            a.iter().try_for_each(|vector| common.push_common(vector, &b, &mut self.piece, meter))
        })?)
    }

    fn difference(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        let (a, b) = (self.store.own(a, meter)?, self.store.own(b, meter)?);
        Ok(if b.is_empty() { a } else { self.store.difference(&a, &b, meter)? })
    }

    fn is_empty(&self, set: &Set) -> bool {
        set.bounds() == 0
    }

    fn is_identical(&self, a: &Set, b: &Set) -> bool {
        Rc::ptr_eq(a, b)
            || self.store.as_own(a).zip(self.store.as_own(b)).is_some_and(|(a, b)| **a == **b)
    }

    fn is_subset(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<bool> {
        if Rc::ptr_eq(a, b) {
            return meter.spend(1).map(|()| true);
        }
        let (a, b) = (self.store.own(a, meter)?, self.store.own(b, meter)?);
        self.store.is_subset(&a, &b, meter)
    }

    fn contains(&self, set: &Set, marking: &[u32]) -> bool {
        AnySet::contains(&**set, marking)
    }

    fn pre(&mut self, set: &Set, moves: &[TransitionId], meter: &Meter) -> Metered<Set> {
        let set = self.store.own(set, meter)?;
        let images = self.images(&set, self.arcs_of(moves), None, meter)?;
        Ok(self.store.finish(&images, meter)?)
    }

    fn without_pre(
        &mut self,
        from: &Set,
        set: &Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Set> {
        let (from, set) = (self.store.own(from, meter)?, self.store.own(set, meter)?);
        let images = self.images(&set, self.arcs_of(moves), None, meter)?;
        Ok(self.store.subtract([&from, &images], images.bytes(), meter)?)
    }

    fn use_grid(&mut self, grid: &Grid) {
        self.share_grid(Rc::new(grid.clone()));
    }

    fn round(&mut self, set: &Set, side: Side, meter: &Meter) -> Metered<Set> {
        let set = self.store.own(set, meter)?;
        if side == Side::Possible {
            return Ok(self.grow(&set, meter)?);
        }
        let outside = self.store.complement(&set, meter)?;
        let outside = self.grow(&outside, meter)?;
        Ok(self.store.complement(&outside, meter)?)
    }

    fn step(
        &mut self,
        set: &Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Set> {
        let set = self.store.own(set, meter)?;
        let images = match side {
            Side::Possible => self.images(&set, self.arcs_of(moves), Some(side), meter)?,
            Side::Certain => {
                self.certain_step(&set, &self.store.everything.clone(), moves, meter)?
            }
        };
        Ok(self.store.finish(&images, meter)?)
    }

    fn step_inside(
        &mut self,
        open: &Set,
        done: &Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Set> {
        let (open, done) = (self.store.own(open, meter)?, self.store.own(done, meter)?);
        let mut target = List::new();
        let push = || open.iter().chain(done.iter()).try_for_each(|v| target.try_push(v, meter));
        meter.holding(self.store.bytes(), push)?;
        let cells =
            meter.holding(target.bytes(), || self.certain_step(&target, &open, moves, meter))?;
        Ok(self.store.finish(&cells, meter)?)
    }

    fn saturate(
        &mut self,
        goal: &Set,
        hold: &Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Set> {
        let (goal, hold) = (self.store.own(goal, meter)?, self.store.own(hold, meter)?);
        Ok(self.least_fixpoint(goal, &List::new(), &hold, moves, side, meter)?)
    }

    fn saturate_further(
        &mut self,
        [done, more]: [&Set; 2],
        hold: &Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Set> {
        let (goal, hold) = (self.union(more, done, meter)?, self.store.own(hold, meter)?);
        let (goal, done) = (self.store.own(&goal, meter)?, self.store.own(done, meter)?);
        Ok(self.least_fixpoint(goal, &done, &hold, moves, Side::Certain, meter)?)
    }

    fn piecewise(&mut self, place: PlaceId, pieces: &[(u32, Set)], meter: &Meter) -> Metered<Set> {
        let mut whole = List::new();
        for (index, (first, set)) in pieces.iter().enumerate() {
            let from = |count: u32| self.store.coding.at_least(place.index(), count);
            let (set, next) =
                (self.store.own(set, meter)?, pieces.get(index + 1).map(|p| from(p.0)));
            let slab = VectorRef { include: &from(*first), exclude: next.as_slice() };
            meter.holding(self.store.bytes(), || {
                whole.push_common(slab, &set, &mut self.piece, meter)
            })?;
        }
        Ok(self.store.finish(&whole, meter)?)
    }

    fn canonical(&mut self, set: &Set, meter: &Meter) -> Metered<MarkingSet> {
        let (list, places) = (self.canonical_list(set, meter)?, self.net.places().len());
        let mut vectors = MarkingSet::empty(places);
        vectors.reserve(0, list.bounds());
        list.each_bound(places, &mut |counts, is_exclude| vectors.push_bound(counts, is_exclude));
        Ok(vectors)
    }
}
