//! Short work on an answer, after finding the answer has taken all the time.

use std::cell::{Cell, OnceCell};
use std::time::{Duration, Instant};

use svs_core::{Budget, Unknown};

/// Most open brackets are counted and written down within this.
const OVERTIME: Duration = Duration::from_millis(100);

/// The work may ask this often whether to stop before the clock counts. That is a few milliseconds,
/// and keeps a small answer the same on a slow machine.
const FREE_POLLS: u32 = 64;

/// The time that all the work on one answer shares. It runs from the first need of it.
#[derive(Default)]
pub(super) struct Overtime {
    end: OnceCell<Instant>,
}

impl Overtime {
    /// Does `work` within `budget`, or else in what is left of the overtime.
    pub(super) fn run<T>(
        &self,
        budget: &Budget,
        work: impl Fn(&Budget) -> Result<T, Unknown>,
    ) -> Result<T, Unknown> {
        match work(budget) {
            Err(Unknown::Stopped) => {}
            done => return done,
        }
        let (end, polls) = (*self.end.get_or_init(|| Instant::now() + OVERTIME), Cell::new(0));
        let is_over = || polls.replace(polls.get() + 1) >= FREE_POLLS && Instant::now() >= end;
        work(&budget.with_stop(&is_over)).map_err(|_| Unknown::Stopped)
    }
}
