//! The token counts, with a record of what changed.

use alloc::vec::Vec;

use super::scatter;
use crate::id::PlaceId;

/// The parts of the cursor that catch up with the counts, each when it is next asked.
#[derive(Clone, Copy)]
pub(super) enum Follower {
    Enabled,
    Circuit,
    Store,
}

const FOLLOWERS: usize = 3;

#[derive(Clone, Copy)]
struct Notes {
    /// The count that each follower last saw.
    seen: [u32; FOLLOWERS],
    /// A bit for each follower that wants to hear of the next change.
    listening: u8,
    /// The depth of the latest bookmark for which the count has been saved.
    saved_at: u32,
}

/// A marking to come back to.
#[must_use]
pub(crate) struct Bookmark {
    depth: u32,
    saved: usize,
    hash: u64,
}

pub(super) struct Counts {
    marking: Vec<u32>,
    notes: Vec<Notes>,
    changed: [Vec<PlaceId>; FOLLOWERS],
    /// For each open bookmark, each place that has changed since: its count and `saved_at` before.
    saved: Vec<(PlaceId, u32, u32)>,
    /// The number of open bookmarks.
    depth: u32,
    /// A weighted sum of the counts, so that a change updates it at once. It only tells markings
    /// apart: equal hashes are always followed by a comparison of counts.
    hash: u64,
    pub(super) touches: usize,
}

impl Counts {
    pub(super) fn new(start: &[u32]) -> Self {
        let listening = 1 << Follower::Enabled as u8 | 1 << Follower::Store as u8;
        let notes = |&count: &u32| Notes { seen: [count; FOLLOWERS], listening, saved_at: 0 };
        Self {
            marking: start.to_vec(),
            notes: start.iter().map(notes).collect(),
            changed: Default::default(),
            saved: Vec::new(),
            depth: 0,
            hash: 0,
            touches: 0,
        }
    }

    #[inline]
    pub(super) fn marking(&self) -> &[u32] {
        &self.marking
    }

    /// Adds to a count, unless the sum is no count.
    #[inline]
    pub(super) fn add(&mut self, place: PlaceId, change: i64) -> bool {
        let sum = u32::try_from(i64::from(self.marking[place.index()]) + change);
        sum.map(|count| self.set(place, count)).is_ok()
    }

    #[inline]
    pub(super) fn set(&mut self, place: PlaceId, count: u32) {
        let notes = &mut self.notes[place.index()];
        if notes.saved_at != self.depth {
            self.saved.push((place, self.marking[place.index()], notes.saved_at));
            notes.saved_at = self.depth;
        }
        self.write(place, count);
    }

    #[inline]
    fn write(&mut self, place: PlaceId, count: u32) {
        let before = core::mem::replace(&mut self.marking[place.index()], count);
        let change = u64::from(count).wrapping_sub(before.into());
        self.hash = self.hash.wrapping_add(change.wrapping_mul(scatter(0, place.index()).into()));
        let listening = core::mem::take(&mut self.notes[place.index()].listening);
        for (follower, changed) in self.changed.iter_mut().enumerate() {
            if listening >> follower & 1 == 1 {
                changed.push(place);
            }
        }
        self.touches += 3;
    }

    /// A place whose count differs from the one that `follower` last saw, with both counts.
    #[inline]
    pub(super) fn next_change(&mut self, follower: Follower) -> Option<(PlaceId, u32, u32)> {
        while let Some(place) = self.changed[follower as usize].pop() {
            let (notes, now) = (&mut self.notes[place.index()], self.marking[place.index()]);
            notes.listening |= 1 << follower as u8;
            self.touches += 2;
            let before = core::mem::replace(&mut notes.seen[follower as usize], now);
            if before != now {
                return Some((place, before, now));
            }
        }
        None
    }

    #[inline]
    pub(super) fn has_changes(&self, follower: Follower) -> bool {
        !self.changed[follower as usize].is_empty()
    }

    /// Starts or stops telling `follower`, which has caught up, about a place.
    pub(super) fn listen(&mut self, follower: Follower, place: PlaceId, listens: bool) {
        let (notes, bit) = (&mut self.notes[place.index()], 1 << follower as u8);
        notes.seen[follower as usize] = self.marking[place.index()];
        notes.listening = if listens { notes.listening | bit } else { notes.listening & !bit };
    }

    pub(super) fn bookmark(&mut self) -> Bookmark {
        self.depth += 1;
        Bookmark { depth: self.depth, saved: self.saved.len(), hash: self.hash }
    }

    #[inline]
    pub(super) fn is_at(&mut self, bookmark: &Bookmark) -> bool {
        let unchanged =
            |&(place, count, _): &(PlaceId, u32, u32)| self.marking[place.index()] == count;
        self.hash == bookmark.hash && self.saved[bookmark.saved..].iter().all(unchanged)
    }

    pub(super) fn return_to(&mut self, bookmark: Bookmark) {
        while self.saved.len() > bookmark.saved
            && let Some((place, count, saved_at)) = self.saved.pop()
        {
            self.notes[place.index()].saved_at = saved_at;
            self.write(place, count);
        }
        self.depth = bookmark.depth - 1;
    }
}
