//! The net's arcs in flat arrays, by transition and by place.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Not;

use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// One list for each index, all in one array.
pub(super) struct Lists<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Lists<T> {
    /// `count` lists from pairs of an index and an item. The items of a list keep their order.
    pub(super) fn new(count: usize, pairs: &[(u32, T)]) -> Self {
        let mut starts = vec![0; count + 1];
        for &(index, _) in pairs {
            starts[index as usize] += 1;
        }
        for index in 0..count {
            starts[index + 1] += starts[index];
        }
        let mut items: Vec<T> = pairs.iter().map(|pair| pair.1).collect();
        for &(index, item) in pairs.iter().rev() {
            starts[index as usize] -= 1;
            items[starts[index as usize] as usize] = item;
        }
        Self { starts, items }
    }

    #[inline]
    pub(super) fn get(&self, index: usize) -> &[T] {
        &self.items[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.starts[..]) + size_of_val(&self.items[..])
    }
}

/// A *shift* is a change of one place in one direction. `!shift` is the other direction.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Shift(u32);

impl Shift {
    #[inline]
    pub(crate) fn new(place: PlaceId, up: bool) -> Self {
        Self((place.index() as u32) << 1 | u32::from(up))
    }

    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub(crate) fn place(self) -> PlaceId {
        PlaceId::new(self.0 >> 1)
    }

    #[inline]
    pub(crate) fn is_up(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Shift {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A bound that a transition sets on one place.
#[derive(Clone, Copy)]
pub(crate) struct Condition {
    /// The only change that can make it true: up for a lower bound, and down for an upper one.
    pub(crate) needs: Shift,
    /// The least or the most tokens that it allows.
    limit: u32,
}

impl Condition {
    /// By how many tokens `marking` meets it; negative if it does not.
    #[inline]
    pub(crate) fn margin(self, marking: &[u32]) -> i64 {
        let above = i64::from(marking[self.needs.place().index()]) - i64::from(self.limit);
        if self.needs.is_up() { above } else { -above }
    }

    #[inline]
    pub(crate) fn is_met(self, marking: &[u32]) -> bool {
        self.margin(marking) >= 0
    }
}

pub(crate) struct Wiring {
    /// The transitions that may fire. The others have no arcs here.
    pub(crate) transitions: Vec<TransitionId>,
    /// The number of all the net's transitions.
    pub(crate) transition_ids: usize,
    conditions: Lists<Condition>,
    effects: Lists<(PlaceId, i64)>,
    makers: Lists<TransitionId>,
    users: Lists<(TransitionId, Condition)>,
}

impl Wiring {
    pub(super) fn new(net: &Net, transitions: &[TransitionId]) -> Self {
        let (shifts, transition_ids) = (2 * net.places().len(), net.transitions().len());
        let mut transitions = transitions.to_vec();
        transitions.retain(|&t| net.arcs(t).iter().all(|arc| arc.blocked_from != Some(0)));
        let (mut conditions, mut effects) = (Vec::new(), Vec::new());
        let (mut makers, mut users) = (Vec::new(), Vec::new());
        for &transition in &transitions {
            let index = transition.index() as u32;
            for arc in net.arcs(transition) {
                let mut require = |up: bool, limit: u32| {
                    let condition = Condition { needs: Shift::new(arc.place, up), limit };
                    conditions.push((index, condition));
                    users.push((condition.needs.0, (transition, condition)));
                };
                if arc.takes > 0 {
                    require(true, arc.takes);
                }
                if let Some(blocked_from) = arc.blocked_from {
                    require(false, u32::try_from(blocked_from - 1).unwrap_or(u32::MAX));
                }
                if arc.effect() != 0 {
                    effects.push((index, (arc.place, arc.effect())));
                    makers.push((Shift::new(arc.place, arc.effect() > 0).0, transition));
                }
            }
        }
        let users = Lists::new(shifts, &users);
        for own in conditions.chunk_by_mut(|a, b| a.0 == b.0) {
            own.sort_unstable_by_key(|(_, condition)| users.get(condition.needs.index()).len());
        }
        Self {
            transitions,
            transition_ids,
            conditions: Lists::new(transition_ids, &conditions),
            effects: Lists::new(transition_ids, &effects),
            makers: Lists::new(shifts, &makers),
            users,
        }
    }

    /// What must hold for a transition to fire. Conditions that few others share come first.
    #[inline]
    pub(crate) fn conditions(&self, transition: TransitionId) -> &[Condition] {
        self.conditions.get(transition.index())
    }

    /// The places that a transition changes, and by how much.
    #[inline]
    pub(crate) fn effects(&self, transition: TransitionId) -> &[(PlaceId, i64)] {
        self.effects.get(transition.index())
    }

    /// What a transition adds to one place.
    pub(crate) fn effect(&self, transition: TransitionId, place: PlaceId) -> i64 {
        let effects = self.effects(transition);
        effects.binary_search_by_key(&place, |effect| effect.0).map_or(0, |at| effects[at].1)
    }

    /// The transitions whose firing makes a shift.
    #[inline]
    pub(crate) fn makers(&self, shift: Shift) -> &[TransitionId] {
        self.makers.get(shift.index())
    }

    /// The conditions that a shift can make true, and its opposite false, with their transitions.
    #[inline]
    pub(crate) fn users(&self, shift: Shift) -> &[(TransitionId, Condition)] {
        self.users.get(shift.index())
    }

    /// The number of conditions and effects: the touches of one pass over the net.
    pub(crate) fn size(&self) -> usize {
        self.conditions.items.len() + self.effects.items.len()
    }
}
