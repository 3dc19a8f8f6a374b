//! What a computation may spend, and why it may end without an answer.

use core::cell::Cell;
use core::fmt;

/// Why there is no exact answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unknown {
    /// The caller said stop.
    Stopped,
    /// The budget's steps were spent.
    Steps,
    /// The budget's memory was spent.
    Memory,
    /// The answer needs a token count above `u32::MAX`.
    Overflow,
    /// The formula names a place or transition that the net lacks.
    ForeignId,
    /// The net has more places than the chosen `N`.
    TooManyPlaces,
    /// The formula looks back, but is asked of markings that no run has led to.
    NoHistory,
    /// An operator of the past cannot be kept in a bit: its operand has a future operator, or falls
    /// into too many cases, as a comparison of unbounded places does.
    Untrackable,
    /// A path formula has more than 64 different untils, `F` included.
    TooManyEventualities,
    /// The formula names the initial count of a varied place, but is asked of reached markings.
    NoStart,
    /// The answer needs the unfolding of a coloured net that is too large to unfold.
    Folded,
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stopped => "the solver was told to stop",
            Self::Steps => "the step budget was spent",
            Self::Memory => "the memory budget was spent",
            Self::Overflow => "a token count above 4294967295 would be needed",
            Self::ForeignId => "the formula names a place or transition that the net lacks",
            Self::TooManyPlaces => "the net has more places than the vectors have room for",
            Self::NoHistory => "the formula looks back, but a marking alone has no past",
            Self::Untrackable => {
                "an operand of the past looks ahead, or needs small capacities on the places that it compares"
            }
            Self::TooManyEventualities => "a path formula has more than 64 untils",
            Self::NoStart => "a marking does not tell the initial count of a varied place",
            Self::Folded => "the answer needs the unfolded net, which is too large",
        })
    }
}

impl core::error::Error for Unknown {}

/// Limits on one computation.
///
/// ```
/// use svs_core::Budget;
///
/// let start = std::time::Instant::now();
/// let late = || start.elapsed().as_secs() >= 2;
/// let budget = Budget::unlimited().with_memory(64 << 20).with_stop(&late);
/// ```
#[derive(Clone, Copy)]
pub struct Budget<'a> {
    memory: usize,
    steps: u64,
    stop: Option<&'a dyn Fn() -> bool>,
}

impl<'a> Budget<'a> {
    /// No limit. Some sets are no finite union of vectors, and solving for one then goes on until
    /// the counts overflow or the allocator fails.
    pub const fn unlimited() -> Self {
        Self { memory: usize::MAX, steps: u64::MAX, stop: None }
    }

    /// At most about this many bytes of heap.
    #[must_use]
    pub const fn with_memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// At most about this many steps, each some tens of nanoseconds on a desktop. Unlike a clock,
    /// steps give the same answer in every run of one build.
    #[must_use]
    pub const fn with_steps(self, steps: u64) -> Self {
        Self { steps, ..self }
    }

    /// Asks `stop` every thousand steps or so, and ends when it says `true`.
    #[must_use]
    pub const fn with_stop(self, stop: &'a dyn Fn() -> bool) -> Self {
        Self { stop: Some(stop), ..self }
    }
}

impl fmt::Debug for Budget<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("memory", &self.memory)
            .field("steps", &self.steps)
            .finish_non_exhaustive()
    }
}

/// The result of work that may run out of budget.
pub(crate) type Metered<T> = Result<T, Unknown>;

/// A budget while it is being spent.
pub(crate) struct Meter<'a> {
    stop: Option<&'a dyn Fn() -> bool>,
    memory: Cell<usize>,
    spent: Cell<u64>,
    limit: Cell<u64>,
    next_poll: Cell<u64>,
    poll_interval: Cell<u32>,
}

impl<'a> Meter<'a> {
    /// The steps between two calls of `stop`, at most and at least.
    const POLL_INTERVAL: u32 = 1024;
    const SHORTEST_POLL_INTERVAL: u32 = 8;

    pub(crate) fn new(budget: &Budget<'a>) -> Self {
        Self {
            stop: budget.stop,
            memory: Cell::new(budget.memory),
            spent: Cell::new(0),
            limit: Cell::new(budget.steps),
            next_poll: Cell::new(0),
            poll_interval: Cell::new(Self::POLL_INTERVAL),
        }
    }

    /// Spends steps. One step is about one cache miss, or a hundred instructions.
    #[inline]
    pub(crate) fn spend(&self, steps: usize) -> Metered<()> {
        let spent = self.spent.get() + steps as u64;
        self.spent.set(spent);
        if spent < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&self) -> Metered<()> {
        if self.stop.is_some_and(|stop| stop()) {
            return Err(Unknown::Stopped);
        }
        if self.spent() >= self.limit.get() {
            return Err(Unknown::Steps);
        }
        let next = self.spent() + u64::from(self.poll_interval.get());
        self.next_poll.set(next.min(self.limit.get()));
        Ok(())
    }

    /// Says that the formulas in hand have `size` terms and operands. Any step may walk over all of
    /// them, so the larger they are, the more often `stop` is asked.
    pub(crate) fn note_formula_size(&self, size: usize) {
        const TERMS_BETWEEN_POLLS: usize = 1 << 19;
        let interval = (TERMS_BETWEEN_POLLS / size.max(1)) as u32;
        let longest = self.poll_interval.get();
        self.poll_interval.set(interval.clamp(Self::SHORTEST_POLL_INTERVAL, longest));
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent.get()
    }

    pub(crate) fn steps_left(&self) -> u64 {
        self.limit.get().saturating_sub(self.spent())
    }

    /// A limit on some search that starts at `first`, and doubles whenever the steps spent have
    /// grown fourfold. So it keeps early work cheap, and only the budget is final.
    pub(crate) fn growing(&self, first: usize) -> usize {
        const FIRST_STEPS: u64 = 1 << 21;
        first.saturating_mul((self.spent() / FIRST_STEPS).isqrt().clamp(1, 1 << 12) as usize)
    }

    /// Fails unless a total of `bytes` fits in the budget. Ask before growing.
    #[inline]
    pub(crate) fn fits(&self, bytes: usize) -> Metered<()> {
        if bytes <= self.memory.get() { Ok(()) } else { Err(Unknown::Memory) }
    }

    /// What is left of the memory when `bytes` are in use.
    pub(crate) fn spare(&self, bytes: usize) -> usize {
        self.memory.get().saturating_sub(bytes)
    }

    /// Runs `work` while `bytes` of the budget are held elsewhere.
    pub(crate) fn holding<T>(&self, bytes: usize, work: impl FnOnce() -> T) -> T {
        let memory = self.memory.replace(self.memory.get().saturating_sub(bytes));
        let result = work();
        self.memory.set(memory);
        result
    }

    /// Like [`Self::slice`], for work that can be done without: `None` also stands for a lack of
    /// memory and for an overflow.
    pub(crate) fn attempt<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Metered<T>,
    ) -> Metered<Option<T>> {
        match self.slice(steps, work) {
            Err(Unknown::Memory | Unknown::Overflow) => Ok(None),
            other => other,
        }
    }

    /// Runs `work` for at most `steps`; `None` says that they were not enough.
    pub(crate) fn slice<T>(
        &self,
        steps: u64,
        work: impl FnOnce() -> Metered<T>,
    ) -> Metered<Option<T>> {
        let outer = self.limit.get();
        self.limit.set(outer.min(self.spent().saturating_add(steps)));
        self.next_poll.set(self.next_poll.get().min(self.limit.get()));
        let result = work();
        self.limit.set(outer);
        match result {
            Err(Unknown::Steps) if self.spent() < outer => Ok(None),
            other => other.map(Some),
        }
    }
}
