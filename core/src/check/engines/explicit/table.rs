//! What the depth-first search knows of each pair of a term and a marking.

use alloc::vec::Vec;

use super::cursor::MarkingId;
use crate::formula::Term;
use crate::hash::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Unseen,
    /// The term's value in the net itself, however it was found.
    Known(bool),
    /// A search for the term has the marking at this position of its stack.
    Open(u32),
}

#[derive(Default)]
pub(super) struct Table {
    /// For each marking, the first term that was noted there. Most markings meet only one.
    first: Vec<(Term, Status)>,
    others: HashMap<(Term, MarkingId), Status>,
    /// For each operand, how often a search ran out of steps inside it.
    delays: HashMap<Term, u32>,
}

/// It is constant, so it is never searched for.
const NO_TERM: Term = Term::TRUE;

impl Table {
    pub(super) fn bytes(&self) -> usize {
        self.first.capacity() * size_of::<(Term, Status)>() + self.others.allocation_size()
    }

    #[inline]
    pub(super) fn get(&self, term: Term, marking: MarkingId) -> Status {
        match self.first.get(marking.index()) {
            Some(&(first, status)) if first == term => status,
            None | Some((NO_TERM, _)) => Status::Unseen,
            Some(_) => self.others.get(&(term, marking)).copied().unwrap_or(Status::Unseen),
        }
    }

    #[inline]
    pub(super) fn set(&mut self, term: Term, marking: MarkingId, status: Status) {
        if self.first.len() <= marking.index() {
            self.first.resize(marking.index() + 1, (NO_TERM, Status::Unseen));
        }
        match &mut self.first[marking.index()] {
            slot if slot.0 == term || slot.0 == NO_TERM => *slot = (term, status),
            _ => drop(self.others.insert((term, marking), status)),
        }
    }

    pub(super) fn delays(&self, operand: Term) -> u32 {
        self.delays.get(&operand).copied().unwrap_or(0)
    }

    pub(super) fn note_delay(&mut self, operand: Term) {
        let delays = self.delays.entry(operand).or_default();
        *delays = delays.saturating_add(1);
    }
}
