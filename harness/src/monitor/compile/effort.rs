//! The step counter of the search for tables, and the limits of time and memory around it.
//!
//! Steps decide where each stage of the search ends, so the same input gives the same tables. A
//! clock or a limit on memory never ends a single stage: it ends the whole search.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use svs_core::{Budget, Net, Unknown};

use crate::Limits;

/// The limits are looked at once in so many steps.
const POLL_INTERVAL: usize = 1 << 14;
/// So many steps may follow the deadline, so that a small table is made even if solving took all
/// the time. They take under a tenth of a second.
const OVERTIME: usize = 1 << 22;
/// So much memory is granted whatever the limit, as is that of the program itself.
const LEAST_MEMORY: usize = 8 << 20;
/// The solver asks whether to stop once in about so many of these steps.
const STEPS_BETWEEN_QUESTIONS: usize = 4096;

/// The steps of a stage are used up, or a limit is exceeded.
pub(in crate::monitor) struct Spent;

pub(super) type Limited<T> = Result<T, Spent>;

/// The time and the memory for all the tables of a monitor.
pub(in crate::monitor) struct Allowance {
    stop: Arc<dyn Fn() -> bool + Send + Sync>,
    deadline: Option<Instant>,
    memory: usize,
    overtime: AtomicUsize,
    exceeded: OnceLock<Unknown>,
}

impl Allowance {
    pub(in crate::monitor) fn unlimited() -> Arc<Self> {
        Self::new(Arc::new(|| false), None, usize::MAX)
    }

    /// For so many properties, whose solutions hold `taken` bytes.
    pub(in crate::monitor) fn of(
        limits: &Limits,
        net: &Net,
        properties: usize,
        taken: usize,
    ) -> Arc<Self> {
        let time = limits.timeout.saturating_mul(properties.try_into().unwrap_or(u32::MAX));
        let deadline = Instant::now().checked_add(time).into_iter().chain(limits.deadline).min();
        // The last quarter is for what is not counted, and for what the allocator wastes.
        let memory = usize::try_from(limits.memory_for(net) / 4 * 3).unwrap_or(usize::MAX);
        Self::new(limits.stop.clone(), deadline, memory.saturating_sub(taken).max(LEAST_MEMORY))
    }

    fn new(
        stop: Arc<dyn Fn() -> bool + Send + Sync>,
        deadline: Option<Instant>,
        memory: usize,
    ) -> Arc<Self> {
        Arc::new(Self { stop, deadline, memory, overtime: 0.into(), exceeded: OnceLock::new() })
    }

    /// The limit that ended the search, if one did.
    pub(in crate::monitor) fn exceeded(&self) -> Option<Unknown> {
        self.exceeded.get().copied()
    }

    /// Whether the work may go on, after so many more steps. Once it may not, it never may again.
    pub(super) fn check_time(&self, steps: usize) -> Limited<()> {
        let is_late = (self.stop)() || self.deadline.is_some_and(|end| Instant::now() >= end);
        if is_late && self.overtime.fetch_add(steps, Ordering::Relaxed) > OVERTIME {
            let _ = self.exceeded.set(Unknown::Stopped);
        }
        self.exceeded().map_or(Ok(()), |_| Err(Spent))
    }

    pub(super) fn check_memory(&self, bytes: usize) -> Limited<()> {
        if bytes <= self.memory {
            return Ok(());
        }
        let _ = self.exceeded.set(Unknown::Memory);
        Err(Spent)
    }

    /// Does work of the solver's that has `bytes` of memory if the limits allow so much.
    pub(in crate::monitor) fn lend<T>(
        &self,
        bytes: usize,
        work: impl FnOnce(Budget) -> Result<T, Unknown>,
    ) -> Option<T> {
        let stop = || self.check_time(STEPS_BETWEEN_QUESTIONS).is_err();
        let result = work(Budget::unlimited().with_memory(bytes.min(self.memory)).with_stop(&stop));
        if matches!(result, Err(Unknown::Memory)) {
            let _ = self.check_memory(bytes);
        }
        result.ok()
    }
}

/// The steps that are left for a stage of the work.
pub(super) struct Effort {
    pub(super) allowance: Arc<Allowance>,
    left: usize,
    since_poll: usize,
}

impl Effort {
    pub(super) fn new(allowance: &Arc<Allowance>, steps: usize) -> Self {
        Self { allowance: allowance.clone(), left: steps, since_poll: 0 }
    }

    /// Gives the next stage its steps.
    pub(super) fn allow(&mut self, steps: usize) {
        self.left = if self.allowance.exceeded().is_some() { 0 } else { steps };
    }

    /// A step takes about as long as following one edge of a diagram.
    pub(super) fn spend(&mut self, steps: usize) -> Limited<()> {
        let mut left = self.left.checked_sub(steps);
        self.since_poll += steps.min(self.left);
        if self.since_poll >= POLL_INTERVAL {
            let steps = std::mem::take(&mut self.since_poll);
            left = left.filter(|_| self.allowance.check_time(steps).is_ok());
        }
        self.left = left.unwrap_or(0);
        left.map(drop).ok_or(Spent)
    }
}
