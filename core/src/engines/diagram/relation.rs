//! What a net's transitions do to the intervals of a diagram.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::layers::{Layer, Layers, Relation};
use crate::budget::{Meter, Metered};
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::net::{Arc, Net};

/// What a transition does at one level: a count from `first` to before `end` is in the result if
/// that count plus `offset` is in the operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Shift {
    pub(super) first: i64,
    pub(super) end: i64,
    pub(super) offset: i64,
    /// Counts above this are never reached, and may as well go with it.
    pub(super) most: i64,
}

impl Shift {
    pub(super) const NO_END: i64 = i64::MAX;

    /// A signed place blocks nothing, and its lowest edge has no start.
    fn signed(arc: &Arc, direction: Direction) -> Self {
        let offset = if direction == Direction::Backward { arc.effect() } else { -arc.effect() };
        Self { first: i64::MIN / 2, end: Self::NO_END, offset, most: Self::NO_END }
    }

    fn new(arc: &Arc, direction: Direction, most: Option<u32>) -> Self {
        let most = most.map_or(Self::NO_END, i64::from);
        let end = |moved: i64| arc.blocked_from.map_or(Self::NO_END, |count| count as i64 + moved);
        let (first, end, offset) = match direction {
            Direction::Backward => (arc.takes, end(0), arc.effect()),
            Direction::Forward if most == Self::NO_END => {
                (arc.gives, end(arc.effect()), -arc.effect())
            }
            Direction::Forward => {
                (arc.gives, end(arc.effect()).min(most + 1 + arc.effect()), -arc.effect())
            }
        };
        Self { first: first.into(), end, offset, most }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Direction {
    Backward,
    Forward,
}

pub(super) struct Relations {
    layers: Layers<Shift>,
    by_moves: [HashMap<Box<[TransitionId]>, Relation>; 2],
    bytes: usize,
}

/// What a diagram knows of a net's places.
#[derive(Clone, Copy)]
pub(super) struct Places<'a> {
    pub(super) levels: &'a [u32],
    pub(super) bounds: &'a [Option<u32>],
    pub(super) first_signed: usize,
}

impl Relations {
    pub(super) fn new() -> Self {
        Self { layers: Layers::new(), by_moves: Default::default(), bytes: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.layers.bytes()
    }

    #[inline]
    pub(super) fn layer(&self, relation: Relation) -> &Layer<Shift> {
        self.layers.get(relation)
    }

    pub(super) fn of(
        &mut self,
        net: &Net,
        Places { levels, bounds, first_signed }: Places,
        moves: &[TransitionId],
        direction: Direction,
        meter: &Meter,
    ) -> Metered<Relation> {
        if let Some(&relation) = self.by_moves[direction as usize].get(moves) {
            return Ok(relation);
        }
        let mut lists: Vec<Vec<(u32, Shift)>> = Vec::with_capacity(moves.len());
        let mut building = self.bytes();
        for &transition in moves {
            meter.spend(1 + net.arcs(transition).len())?;
            building += 6 * size_of::<Shift>() * net.arcs(transition).len();
            meter.fits(building)?;
            let shift = |arc: &Arc| {
                let place = arc.place.index();
                if place >= first_signed {
                    return (levels[place], Shift::signed(arc, direction));
                }
                (levels[place], Shift::new(arc, direction, bounds.get(place).copied().flatten()))
            };
            let mut arcs: Vec<_> = net.arcs(transition).iter().map(shift).collect();
            arcs.sort_unstable();
            if arcs.iter().all(|(_, shift)| shift.first < shift.end && shift.first <= shift.most) {
                lists.push(arcs);
            }
        }
        let relation = self.layers.relation(lists);
        self.by_moves[direction as usize].insert(moves.into(), relation);
        self.bytes += size_of_val(moves) + 64;
        meter.fits(self.bytes())?;
        Ok(relation)
    }
}
