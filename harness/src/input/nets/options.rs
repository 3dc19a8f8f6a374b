//! Choices in reading a net.

use std::time::Instant;

use crate::input::room::Limit;
use crate::unfold;

/// Choices in reading a net.
///
/// ```
/// let options = svs::ReadOptions::default().ignore_priorities(true);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) ignore_priorities: bool,
    pub(super) ignore_time: bool,
    pub(in crate::input) unfolding: unfold::Options,
    pub(in crate::input) extent: Extent,
    pub(super) page: Option<String>,
    pub(super) defines: Vec<(String, String)>,
}

/// How much of a coloured net is wanted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Extent {
    #[default]
    Whole,
    /// Its outline, if it can stay folded.
    Outline,
    /// Only what tells whether a name is right: no element is marked, and no instance exists.
    Names,
}

impl ReadOptions {
    pub(in crate::input) fn limit(&self) -> Limit {
        Limit { deadline: self.unfolding.deadline, bytes: self.unfolding.memory }
    }

    /// Reads a net with priorities as if it had none. Immediate transitions beside timed ones are
    /// priorities too. Such a net has more runs than the file's.
    #[must_use]
    pub fn ignore_priorities(mut self, ignore: bool) -> Self {
        self.ignore_priorities = ignore;
        self
    }

    /// Gives a constant or a template of the model this value, in place of the file's.
    #[must_use]
    pub fn define(mut self, name: &str, value: &str) -> Self {
        self.defines.push((name.into(), value.into()));
        self
    }

    /// Reads a timed net without its time, where it would be refused. A note says which verdicts
    /// still hold for the timed net.
    #[must_use]
    pub fn ignore_time(mut self, ignore: bool) -> Self {
        self.ignore_time = ignore;
        self
    }

    /// Promises that every question is about the markings that the initial one reaches. A coloured
    /// net then loses its dead colours and bindings, and a reset may take its bound from the net's
    /// invariants. Such a net says nothing true of other markings.
    #[must_use]
    pub fn reachable_only(mut self, only: bool) -> Self {
        self.unfolding.is_reachable_only = only;
        self
    }

    /// Announces a capacity that [`Model::change`](crate::Model::change) is going to set: of a
    /// place or one of its elements, or for `None` of all that are not named. Resets and priorities
    /// are unfolded for the capacities that are known here.
    #[must_use]
    pub fn expect_capacity(mut self, place: Option<&str>, capacity: u32) -> Self {
        match place {
            Some(place) => self.unfolding.capacities.push((place.into(), capacity)),
            None => self.unfolding.capacity = Some(capacity),
        }
        self
    }

    /// As [`expect_capacity`](Self::expect_capacity), for initial tokens. That matters with
    /// [`reachable_only`](Self::reachable_only).
    #[must_use]
    pub fn expect_tokens(mut self, place: &str, tokens: u32) -> Self {
        self.unfolding.tokens.push((place.into(), tokens));
        self
    }

    /// Picks the net of this name in a GreatSPN project, in place of the first.
    #[must_use]
    pub fn page(mut self, name: &str) -> Self {
        self.page = Some(name.into());
        self
    }

    /// Refuses a net that is still being read or unfolded at this time.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Instant) -> Self {
        self.unfolding.deadline = Some(deadline);
        self
    }

    /// Refuses a net that takes more than about this many bytes to read or to unfold.
    #[must_use]
    pub fn with_memory(mut self, bytes: u64) -> Self {
        self.unfolding.memory = Some(bytes);
        self
    }
}
