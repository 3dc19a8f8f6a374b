//! The choice of a coding: each operation first says which counts its result may have.

use alloc::boxed::Box;
use alloc::rc::Rc;

use super::lists::{AnyLists, Lists};
use super::set::Set;
use super::store::Totals;
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::{Engine, Grid, Side};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::sets::marking_set::MarkingSet;
use crate::sets::symbolic::{Cuts, Packing, Plain, SymbolicVectorSet, count_before};

/// Makes the lists for counts that are too many to pack.
type Unpacked<'n> = fn(&'n Net, Rc<Grid>, Totals) -> Box<dyn AnyLists + 'n>;

pub(crate) struct Vectors<'n> {
    net: &'n Net,
    grid: Rc<Grid>,
    /// Every count that a bound has had. None is ever dropped, so each set fits each later coding.
    cuts: Cuts,
    /// The number of cuts for which `lists` were made.
    coded: usize,
    lists: Box<dyn AnyLists + 'n>,
    unpacked: Unpacked<'n>,
    totals: Totals,
}

impl<'n> Vectors<'n> {
    /// An engine for a net of at most `N` places.
    pub(crate) fn new<const N: usize>(net: &'n Net) -> Metered<Self> {
        if net.places().len() > N {
            return Err(Unknown::TooManyPlaces);
        }
        Ok(Self::with_unpacked(net, |net, grid, totals| {
            Box::new(Lists::new(net, grid, Plain::<N>, totals))
        }))
    }

    #[inline(never)] // Its locals must not stay on the stack while the solver runs.
    fn with_unpacked(net: &'n Net, unpacked: Unpacked<'n>) -> Self {
        let (grid, mut cuts, totals): (Rc<Grid>, Cuts, Totals) = Default::default();
        let lists = packed::<1>(net, grid.clone(), &cuts, totals.clone());
        // Guards are not rounded in the places that they only read.
        for arc in net.transitions().flat_map(|transition| net.arcs(transition)) {
            let blocked = arc.blocked_from.and_then(|count| u32::try_from(count).ok());
            blocked.into_iter().chain([arc.takes]).for_each(|n| cuts.add(arc.place.index(), n));
        }
        Self { net, grid, cuts, coded: 0, lists, unpacked, totals }
    }

    /// The most symbolic vectors that any one set has had.
    pub(crate) fn peak(&self) -> usize {
        self.totals.peak.get()
    }

    /// The set as the public type, with the net's places first.
    pub(crate) fn symbolic<const N: usize>(
        &mut self,
        set: &Set,
        meter: &Meter,
    ) -> Metered<SymbolicVectorSet<N>> {
        let canonical = self.lists().canonical_list(set, meter)?;
        let written = (canonical.bounds() + 2 * set.bounds()) * size_of::<([u32; N], [u64; 2])>();
        meter.fits(self.totals.account.get() + written)?;
        let places = self.net.places().len();
        Ok(SymbolicVectorSet::decoded(
            |visit| canonical.each_bound(places, visit),
            |visit| set.each_bound(places, visit),
        ))
    }

    /// Enters the counts that an exact `pre` of `set` may have.
    fn add_cuts_before(&mut self, set: &Set, moves: &[TransitionId], meter: &Meter) -> Metered<()> {
        let mut used = Cuts::default();
        set.each_cut(&mut |place, count| used.add(place, count));
        for arc in moves.iter().flat_map(|&transition| self.net.arcs(transition)) {
            meter.spend(1)?;
            let counts = used.of(arc.place.index()).filter_map(|n| count_before(arc, n).ok());
            counts.for_each(|count| self.cuts.add(arc.place.index(), count));
        }
        Ok(())
    }

    /// The lists in a coding that has all the cuts.
    #[inline]
    fn lists(&mut self) -> &mut dyn AnyLists {
        if self.coded != self.cuts.len() {
            self.recode();
        }
        &mut *self.lists
    }

    #[inline(never)]
    fn recode(&mut self) {
        let (net, grid, totals) = (self.net, self.grid.clone(), self.totals.clone());
        self.coded = self.cuts.len();
        self.lists = match self.coded {
            ..=64 => packed::<1>(net, grid, &self.cuts, totals),
            65..=128 => packed::<2>(net, grid, &self.cuts, totals),
            129..=Cuts::MOST => packed::<4>(net, grid, &self.cuts, totals),
            _ => (self.unpacked)(net, grid, totals),
        };
    }
}

fn packed<'n, const W: usize>(
    net: &'n Net,
    grid: Rc<Grid>,
    cuts: &Cuts,
    totals: Totals,
) -> Box<dyn AnyLists + 'n> {
    Box::new(Lists::new(net, grid, Packing::<W>::new(net.places().len(), cuts), totals))
}

impl Engine for Vectors<'_> {
    type Set = Set;

    fn nothing(&self) -> Set {
        self.lists.nothing()
    }

    fn everything(&self) -> Set {
        self.lists.everything()
    }

    fn at_least(&mut self, place: PlaceId, count: u32, meter: &Meter) -> Metered<Set> {
        self.cuts.add(place.index(), count);
        self.lists().at_least(place, count, meter)
    }

    fn union(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        self.lists().union(a, b, meter)
    }

    fn intersection(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        self.lists().intersection(a, b, meter)
    }

    fn difference(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        self.lists().difference(a, b, meter)
    }

    fn is_empty(&self, set: &Set) -> bool {
        self.lists.is_empty(set)
    }

    fn is_identical(&self, a: &Set, b: &Set) -> bool {
        self.lists.is_identical(a, b)
    }

    fn is_subset(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<bool> {
        self.lists().is_subset(a, b, meter)
    }

    fn contains(&self, set: &Set, marking: &[u32]) -> bool {
        self.lists.contains(set, marking)
    }

    fn pre(&mut self, set: &Set, moves: &[TransitionId], meter: &Meter) -> Metered<Set> {
        self.add_cuts_before(set, moves, meter)?;
        self.lists().pre(set, moves, meter)
    }

    fn without_pre(
        &mut self,
        from: &Set,
        set: &Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Set> {
        self.add_cuts_before(set, moves, meter)?;
        self.lists().without_pre(from, set, moves, meter)
    }

    fn use_grid(&mut self, grid: &Grid) {
        for place in self.net.places() {
            let cuts = grid.axis(place).cuts().take(Cuts::MOST + 1);
            cuts.for_each(|count| self.cuts.add(place.index(), count));
        }
        self.grid = Rc::new(grid.clone());
        self.lists.share_grid(self.grid.clone());
    }

    fn round(&mut self, set: &Set, side: Side, meter: &Meter) -> Metered<Set> {
        self.lists().round(set, side, meter)
    }

    fn step(
        &mut self,
        set: &Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Set> {
        self.lists().step(set, moves, side, meter)
    }

    fn step_inside(
        &mut self,
        open: &Set,
        done: &Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Set> {
        self.lists().step_inside(open, done, moves, meter)
    }

    fn saturate(
        &mut self,
        goal: &Set,
        hold: &Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Set> {
        self.lists().saturate(goal, hold, moves, side, meter)
    }

    fn saturate_further(
        &mut self,
        sets: [&Set; 2],
        hold: &Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Set> {
        self.lists().saturate_further(sets, hold, moves, meter)
    }

    fn piecewise(&mut self, place: PlaceId, pieces: &[(u32, Set)], meter: &Meter) -> Metered<Set> {
        pieces.iter().for_each(|&(first, _)| self.cuts.add(place.index(), first));
        self.lists().piecewise(place, pieces, meter)
    }

    fn canonical(&mut self, set: &Set, meter: &Meter) -> Metered<MarkingSet> {
        self.lists().canonical(set, meter)
    }
}
