//! The two representations of sets on which the solver works, and the trait that they share.

mod comparison;
pub(crate) mod diagram;
mod grid;
pub(crate) mod vectors;

pub(crate) use comparison::{comparison_set, remainder_set};
pub(crate) use grid::{Axis, CutPoints, Grid, ZERO};

use crate::budget::{Meter, Metered};
use crate::id::{PlaceId, TransitionId};
use crate::sets::marking_set::MarkingSet;

/// One side of a bracket, and so the direction in which a set is rounded to the grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Side {
    /// Too small if anything. Rounding shrinks a set to the cells inside it.
    Certain,
    /// Too large if anything. Rounding grows a set to the cells that it touches.
    Possible,
}

impl Side {
    pub(crate) fn other(self) -> Self {
        match self {
            Self::Certain => Self::Possible,
            Self::Possible => Self::Certain,
        }
    }
}

/// Sets of markings of one net, over all natural numbers: the solver cuts them to the capacities.
///
/// A set may have bounds that are off the grid. An operation that would need a bound above
/// `u32::MAX` fails with `Overflow`.
pub(crate) trait Engine {
    type Set: Clone;

    fn nothing(&self) -> Self::Set;

    fn everything(&self) -> Self::Set;

    /// The markings with at least `count` tokens in `place`.
    fn at_least(&mut self, place: PlaceId, count: u32, meter: &Meter) -> Metered<Self::Set>;

    fn union(&mut self, a: &Self::Set, b: &Self::Set, meter: &Meter) -> Metered<Self::Set>;

    fn intersection(&mut self, a: &Self::Set, b: &Self::Set, meter: &Meter) -> Metered<Self::Set>;

    fn difference(&mut self, a: &Self::Set, b: &Self::Set, meter: &Meter) -> Metered<Self::Set>;

    fn is_empty(&self, set: &Self::Set) -> bool;

    /// Whether they are stored alike. It costs next to nothing, and may miss that sets are equal.
    fn is_identical(&self, a: &Self::Set, b: &Self::Set) -> bool;

    fn is_subset(&mut self, a: &Self::Set, b: &Self::Set, meter: &Meter) -> Metered<bool>;

    fn contains(&self, set: &Self::Set, marking: &[u32]) -> bool;

    /// Exactly the markings from which one of `moves` leads into `set`.
    fn pre(&mut self, set: &Self::Set, moves: &[TransitionId], meter: &Meter)
    -> Metered<Self::Set>;

    /// Exactly the markings of `from` from which none of `moves` leads into `set`.
    fn without_pre(
        &mut self,
        from: &Self::Set,
        set: &Self::Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Self::Set> {
        let before = self.pre(set, moves, meter)?;
        self.difference(from, &before, meter)
    }

    /// Sets the grid to which the operations below round.
    fn use_grid(&mut self, grid: &Grid);

    /// *Shrinks* a set to the cells inside it (`Certain`), or *grows* it to those that it touches.
    fn round(&mut self, set: &Self::Set, side: Side, meter: &Meter) -> Metered<Self::Set>;

    /// `pre`, rounded. An engine may round each move by itself, and leave alone the places that a
    /// move does not touch: the result must lie on `side` of `pre`, and have only bounds that are
    /// on the grid or in `set`.
    fn step(
        &mut self,
        set: &Self::Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Self::Set> {
        let before = self.pre(set, moves, meter)?;
        self.round(&before, side, meter)
    }

    /// The part of `open` from which a certain [`step`](Self::step) leads into `open` or `done`.
    fn step_inside(
        &mut self,
        open: &Self::Set,
        done: &Self::Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Self::Set> {
        let target = self.union(open, done, meter)?;
        let before = self.step(&target, moves, Side::Certain, meter)?;
        self.intersection(&before, open, meter)
    }

    /// The least `Y` that holds `goal` and `hold ∩ step(Y)`. On the `Certain` side an engine may add
    /// other markings from which `moves` do lead through `hold` to `goal`, and with all of the net's
    /// transitions it may miss cells that only parts of `Y` fill together.
    fn saturate(
        &mut self,
        goal: &Self::Set,
        hold: &Self::Set,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Self::Set>;

    /// A certain [`saturate`](Self::saturate) of the union of two sets. The first is the result of
    /// one with no less `hold` and `moves`, so an engine need not fire from it again.
    fn saturate_further(
        &mut self,
        [done, more]: [&Self::Set; 2],
        hold: &Self::Set,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Self::Set> {
        let goal = self.union(more, done, meter)?;
        self.saturate(&goal, hold, moves, Side::Certain, meter)
    }

    /// The set that equals each piece's set from that piece's count of tokens in `place` up to the
    /// next piece's. The first count is 0, and the sets depend only on places of a higher `rank`.
    fn piecewise(
        &mut self,
        place: PlaceId,
        pieces: &[(u32, Self::Set)],
        meter: &Meter,
    ) -> Metered<Self::Set> {
        let (mut whole, mut above) = (self.nothing(), self.nothing());
        for (first, set) in pieces.iter().rev() {
            let from = self.at_least(place, *first, meter)?;
            let slab = self.difference(&from, &above, meter)?;
            let piece = self.intersection(&slab, set, meter)?;
            (whole, above) = (self.union(&whole, &piece, meter)?, from);
        }
        Ok(whole)
    }

    /// The order in which the engine likes to see places.
    fn rank(&self, place: PlaceId) -> usize {
        place.index()
    }

    /// The canonical form, with the places in the net's order.
    fn canonical(&mut self, set: &Self::Set, meter: &Meter) -> Metered<MarkingSet>;

    /// The nodes of the sets, if they are diagrams, with `set` and the place at each level.
    fn as_diagram(&self, _set: &Self::Set) -> Option<(&diagram::Store, diagram::Set, &[PlaceId])> {
        None
    }

    /// Lets the engine free every set but these.
    fn keep_only<'a>(
        &mut self,
        _sets: impl Iterator<Item = &'a mut Self::Set>,
        _: &Meter,
    ) -> Metered<()>
    where
        Self: Sized,
        Self::Set: 'a,
    {
        Ok(())
    }
}
