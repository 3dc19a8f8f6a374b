//! Counting the steps of a token game, and ending it.

use crate::unfold::Refusal;

/// The game cannot go on: it is out of time or steps, or a term has no value.
#[derive(Debug)]
pub struct Halt;

impl From<Box<Refusal>> for Halt {
    fn from(_: Box<Refusal>) -> Self {
        Self
    }
}

/// A step takes some tens of nanoseconds, as those of the core do.
pub struct Pace<'a> {
    pub stop: &'a dyn Fn() -> bool,
    pub steps: u64,
    pub limit: u64,
    next_poll: u64,
}

impl<'a> Pace<'a> {
    pub fn new(stop: &'a dyn Fn() -> bool) -> Self {
        Self { stop, steps: 0, limit: u64::MAX, next_poll: 0 }
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<(), Halt> {
        self.steps += steps;
        if self.steps >= self.next_poll {
            if self.steps > self.limit || (self.stop)() {
                return Err(Halt);
            }
            self.next_poll = self.steps + 1024;
        }
        Ok(())
    }
}
