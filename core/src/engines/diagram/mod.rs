//! The diagram engine: sets as hash-consed diagrams, with one level a place and intervals of counts
//! on the edges. It takes any number of places.

mod algebra;
mod boolean;
mod cache;
mod canonical;
mod image;
mod layers;
mod multivalued;
mod order;
mod reach;
mod region;
mod relation;
mod store;

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered, Unknown};
use crate::engines::{Axis, Engine, Grid, Side};
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::sets::marking_set::MarkingSet;
use canonical::UPWARD_TAG;
use image::Image;
use relation::{Direction, Places, Relations};

pub(crate) use canonical::Canonical;
pub(crate) use layers::{Layers, Relation};
pub(crate) use multivalued::{Node, Saturation};
pub(crate) use order::{Arrangement, Candidates, Groups, Hints, around_shared_places};
pub use region::{Coordinate, Fork, Region};
pub(crate) use store::{ENDLESS, Edge, Set, Store};

/// An operation whose cached results are told from those of others by a tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Step(Rounding),
    Saturate(Rounding, Relation),
}

/// The number of a grid and a side; `None` is exact.
type Rounding = Option<(usize, Side)>;

pub(crate) struct Diagram<'n> {
    net: Cow<'n, Net>,
    /// The places from this one on are [signed](crate::engines::ZERO).
    first_signed: usize,
    /// The place at each level.
    order: Vec<PlaceId>,
    /// The level of each place.
    levels: Vec<u32>,
    /// For each place, a count above which the sets need not be right.
    bounds: Vec<Option<u32>>,
    store: Store,
    relations: Relations,
    /// The grids used so far, each as its axes by level, and the number of the current one.
    grids: Vec<Vec<Axis>>,
    grid: usize,
    grid_bytes: usize,
    tags: HashMap<Operation, u32>,
    next_tag: u32,
}

impl<'n> Diagram<'n> {
    pub(crate) fn new(net: &'n Net, order: Vec<PlaceId>) -> Self {
        Self::with_signed(Cow::Borrowed(net), order, usize::MAX)
    }

    /// A diagram for a net whose places are signed from `first_signed` on.
    #[inline(never)] // Its locals must not stay on the stack while the solver runs.
    pub(crate) fn with_signed(net: Cow<'n, Net>, order: Vec<PlaceId>, first_signed: usize) -> Self {
        let mut levels = vec![0; order.len()];
        (0..).zip(&order).for_each(|(level, place)| levels[place.index()] = level);
        Self {
            net,
            first_signed,
            order,
            levels,
            bounds: Vec::new(),
            store: Store::new(),
            relations: Relations::new(),
            grids: Vec::new(),
            grid: 0,
            grid_bytes: 0,
            tags: HashMap::default(),
            next_tag: UPWARD_TAG + 1,
        }
    }

    /// A diagram for markings that keep within `bounds`. It needs no edge for the counts above.
    pub(crate) fn with_bounds(self, bounds: Vec<Option<u32>>) -> Self {
        Self { bounds, ..self }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes() + self.bytes_beside_store()
    }

    /// The nodes, and the place at each of their levels.
    pub(crate) fn nodes(&self) -> (&Store, &[PlaceId]) {
        (&self.store, &self.order)
    }

    fn bytes_beside_store(&self) -> usize {
        self.relations.bytes() + self.grid_bytes
    }

    /// The first of the operation's tags. Saturation has one for each level.
    fn tag(&mut self, operation: Operation) -> Metered<u32> {
        if let Some(&tag) = self.tags.get(&operation) {
            return Ok(tag);
        }
        let tag = self.next_tag;
        self.next_tag = tag.checked_add(self.order.len() as u32 + 1).ok_or(Unknown::Memory)?;
        self.tags.insert(operation, tag);
        Ok(tag)
    }

    fn relation(
        &mut self,
        moves: &[TransitionId],
        direction: Direction,
        meter: &Meter,
    ) -> Metered<Relation> {
        let places =
            Places { levels: &self.levels, bounds: &self.bounds, first_signed: self.first_signed };
        self.relations.of(&self.net, places, moves, direction, meter)
    }

    fn image(
        &mut self,
        side: Option<Side>,
        meter: &Meter,
        run: impl FnOnce(&Image, &mut Store) -> Metered<Set>,
    ) -> Metered<Set> {
        let step_tag = self.tag(Operation::Step(side.map(|side| (self.grid, side))))?;
        let axes = self.grids.get(self.grid).map_or(&[][..], Vec::as_slice);
        let image = Image { relations: &self.relations, axes, side, step_tag, meter };
        // An operation that was cut short leaves its edges behind.
        self.store.stack.clear();
        meter.spend(1)?;
        meter.holding(self.bytes_beside_store(), || run(&image, &mut self.store))
    }

    fn close(
        &mut self,
        set: Set,
        hold: Set,
        relation: Relation,
        side: Option<Side>,
        meter: &Meter,
    ) -> Metered<Set> {
        let tags = self.tag(Operation::Saturate(side.map(|side| (self.grid, side)), relation))?;
        self.image(side, meter, |image, store| image.saturate(store, set, hold, relation, tags))
    }
}

impl Engine for Diagram<'_> {
    type Set = Set;

    fn nothing(&self) -> Set {
        Set::NOTHING
    }

    fn everything(&self) -> Set {
        Set::EVERYTHING
    }

    fn at_least(&mut self, place: PlaceId, count: u32, meter: &Meter) -> Metered<Set> {
        self.store.require(self.levels[place.index()], count, Set::EVERYTHING, meter)
    }

    fn union(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        self.store.or(*a, *b, meter)
    }

    fn intersection(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        self.store.and(*a, *b, meter)
    }

    fn difference(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<Set> {
        self.store.and(*a, !*b, meter)
    }

    fn is_empty(&self, set: &Set) -> bool {
        *set == Set::NOTHING
    }

    fn is_identical(&self, a: &Set, b: &Set) -> bool {
        a == b
    }

    fn is_subset(&mut self, a: &Set, b: &Set, meter: &Meter) -> Metered<bool> {
        self.store.is_subset(*a, *b, meter)
    }

    fn contains(&self, set: &Set, marking: &[u32]) -> bool {
        self.store.holds(*set, |level| marking[self.order[level as usize].index()])
    }

    fn pre(&mut self, set: &Set, moves: &[TransitionId], meter: &Meter) -> Metered<Set> {
        let relation = self.relation(moves, Direction::Backward, meter)?;
        self.image(None, meter, |image, store| image.step(store, *set, relation))
    }

    fn use_grid(&mut self, grid: &Grid) {
        let same = |axes: &Vec<Axis>| axes.iter().eq(self.order.iter().map(|&p| grid.axis(p)));
        self.grid = self.grids.iter().rposition(same).unwrap_or(self.grids.len());
        if self.grid == self.grids.len() {
            self.grid_bytes += grid.bytes();
            self.grids.push(self.order.iter().map(|&place| grid.axis(place).clone()).collect());
        }
    }

    fn round(&mut self, set: &Set, side: Side, meter: &Meter) -> Metered<Set> {
        self.image(Some(side), meter, |image, store| image.round(store, *set))
    }

    fn step(
        &mut self,
        set: &Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Set> {
        let relation = self.relation(moves, Direction::Backward, meter)?;
        self.image(Some(side), meter, |image, store| image.step(store, *set, relation))
    }

    fn saturate(
        &mut self,
        goal: &Set,
        hold: &Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Set> {
        let relation = self.relation(moves, Direction::Backward, meter)?;
        self.close(*goal, *hold, relation, Some(side), meter)
    }

    fn piecewise(&mut self, place: PlaceId, pieces: &[(u32, Set)], meter: &Meter) -> Metered<Set> {
        let base = self.store.stack.len();
        let lasts = pieces[1..].iter().map(|piece| piece.0 - 1).chain([ENDLESS]);
        pieces.iter().zip(lasts).for_each(|(piece, last)| self.store.push(base, last, piece.1));
        self.store.finish(base, self.levels[place.index()], meter)
    }

    fn rank(&self, place: PlaceId) -> usize {
        self.levels[place.index()] as usize
    }

    fn canonical(&mut self, set: &Set, meter: &Meter) -> Metered<MarkingSet> {
        Canonical::of(&mut self.store, &self.order, *set, meter)
    }

    fn as_diagram(&self, set: &Set) -> Option<(&Store, Set, &[PlaceId])> {
        Some((&self.store, *set, &self.order))
    }

    fn keep_only<'a>(
        &mut self,
        sets: impl Iterator<Item = &'a mut Set>,
        meter: &Meter,
    ) -> Metered<()> {
        // While memory is plenty, the cached results are worth more than the room.
        if self.bytes() < meter.spare(0).min(256 << 20) / 8 {
            return Ok(());
        }
        let (mut fresh, mut copies) = (Store::new(), HashMap::default());
        let mut copy =
            |set: &'a mut Set| Ok((fresh.import(&self.store, *set, &mut copies, meter)?, set));
        let moved =
            meter.holding(self.bytes(), || sets.map(&mut copy).collect::<Metered<Vec<_>>>())?;
        moved.into_iter().for_each(|(copy, set)| *set = copy);
        (self.store, self.next_tag) = (fresh, UPWARD_TAG + 1);
        self.tags.clear();
        (self.grids, self.grid_bytes) = (Vec::new(), 0);
        Ok(())
    }
}
