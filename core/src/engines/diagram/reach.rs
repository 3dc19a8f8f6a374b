//! Forward reach, and questions about single markings.

use alloc::vec;
use alloc::vec::Vec;

use super::relation::Direction;
use super::store::{ENDLESS, Edge};
use super::{Diagram, Set};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::{Engine, Side};
use crate::hash::HashSet;
use crate::id::{PlaceId, TransitionId};

impl Diagram<'_> {
    /// The set of one marking.
    pub(crate) fn singleton(&mut self, marking: &[u32], meter: &Meter) -> Metered<Set> {
        self.between(|place| (marking[place.index()], Some(marking[place.index()])), meter)
    }

    /// The markings in which each place has from a least count to a most, if it has one.
    pub(crate) fn between(
        &mut self,
        range: impl Fn(PlaceId) -> (u32, Option<u32>),
        meter: &Meter,
    ) -> Metered<Set> {
        self.order.clone().into_iter().rev().try_fold(Set::EVERYTHING, |below, place| {
            let (least, most) = range(place);
            let bound = self.bounds.get(place.index()).copied().flatten();
            let mut pieces = vec![(0, Set::NOTHING), (least, below)];
            if let Some(most) = most.filter(|&most| bound.is_none_or(|bound| most < bound)) {
                pieces.push((most.checked_add(1).ok_or(Unknown::Overflow)?, Set::NOTHING));
            }
            self.piecewise(place, &pieces[usize::from(least == 0)..], meter)
        })
    }

    /// What `moves` reach from `start` inside `within`: rounded to `side`, or exactly.
    pub(crate) fn forward(
        &mut self,
        (start, within): (Set, Set),
        moves: &[TransitionId],
        side: Option<Side>,
        meter: &Meter,
    ) -> Metered<Set> {
        let relation = self.relation(moves, Direction::Forward, meter)?;
        self.close(start, within, relation, side, meter)
    }

    /// The greatest count of each place in a set that is not empty; `u32::MAX` if there is none.
    pub(crate) fn maxima(&self, set: Set, meter: &Meter) -> Metered<Vec<u32>> {
        let mut maxima = vec![0; self.order.len()];
        let (mut pending, mut seen) = (vec![(set, 0)], HashSet::default());
        while let Some((set, level)) = pending.pop() {
            meter.spend(1)?;
            meter.fits(self.bytes() + 3 * seen.allocation_size())?;
            let Some(&place) = self.order.get(level as usize) else { continue };
            let mut cursor = self.store.edges(set, level);
            loop {
                let Edge { last, child } = cursor.edge;
                if child != Set::NOTHING {
                    let most = last.min(self.bounds[place.index()].unwrap_or(ENDLESS));
                    maxima[place.index()] = most.max(maxima[place.index()]);
                    if seen.insert((child, level)) {
                        pending.push((child, level + 1));
                    }
                }
                if last == ENDLESS {
                    break;
                }
                self.store.advance(&mut cursor);
            }
        }
        Ok(maxima)
    }

    /// How many times `drift` can be added to `marking` before it takes another path through `set`.
    pub(crate) fn repetition_bound(&self, mut set: Set, marking: &[u32], drift: &[i64]) -> u64 {
        let mut bound = u64::MAX;
        while !set.is_constant() {
            let place = self.order[self.store.level(set) as usize].index();
            let (count, change) = (marking[place], drift[place]);
            let Some((first, edge)) = self.store.branches(set).find(|(_, edge)| edge.last >= count)
            else {
                return 0;
            };
            if change < 0 {
                bound = bound.min(u64::from(count - first) / change.unsigned_abs());
            } else if change > 0 && edge.last != ENDLESS {
                bound = bound.min(u64::from(edge.last - count) / change.unsigned_abs());
            }
            set = edge.child;
        }
        bound
    }
}
