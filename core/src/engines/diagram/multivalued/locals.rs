//! The local states of one level, numbered as they are found.

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::net::Arc;

/// The marked places of a block in order, with their tokens.
type Marked = Box<[(PlaceId, u32)]>;

/// The local state after a firing that takes a count above `u32::MAX`.
pub(super) const OVERFLOW: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Locals {
    list: Vec<Marked>,
    numbers: HashMap<Marked, u32>,
    bytes: usize,
}

impl Locals {
    pub(super) fn len(&self) -> usize {
        self.list.len()
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    pub(super) fn get(&self, local: u32) -> &[(PlaceId, u32)] {
        &self.list[local as usize]
    }

    pub(super) fn number(&mut self, marked: Marked) -> u32 {
        *self.numbers.entry(marked).or_insert_with_key(|marked| {
            self.bytes += 160 + 2 * size_of_val(&**marked);
            self.list.push(marked.clone());
            self.list.len() as u32 - 1
        })
    }

    /// The local state after a firing with these arcs in the block, if they allow it.
    pub(super) fn after(&mut self, local: u32, arcs: &[Arc]) -> Option<u32> {
        let marked = self.get(local);
        let find = |place| marked.binary_search_by_key(&place, |part| part.0);
        let tokens = |arc: &Arc| find(arc.place).map_or(0, |at| marked[at].1);
        if !arcs.iter().all(|arc| arc.allows(tokens(arc))) {
            return None;
        }
        let is_left =
            |part: &(PlaceId, u32)| arcs.binary_search_by_key(&part.0, |arc| arc.place).is_err();
        let mut next: Vec<_> = marked.iter().copied().filter(is_left).collect();
        for arc in arcs {
            match (tokens(arc) - arc.takes).checked_add(arc.gives) {
                Some(0) => {}
                Some(count) => next.push((arc.place, count)),
                None => return Some(OVERFLOW),
            }
        }
        next.sort_unstable();
        Some(self.number(next.into()))
    }
}
