//! Whether the memory will hold what is being read, and whether there is time to read it.
//!
//! A failed allocation aborts a Rust program. So a reader estimates what it will need as it goes,
//! and now and then asks for that much in a way that may fail.

use std::cell::Cell;
use std::time::Instant;

use super::error::{Error, ErrorKind, Result};

/// Less than this is taken for granted, so that a small input costs no trial.
const GRANTED: usize = 1 << 20;

/// The caller's limits on one file.
#[derive(Clone, Copy, Default)]
pub struct Limit {
    pub deadline: Option<Instant>,
    pub bytes: Option<u64>,
}

thread_local! {
    /// Every layer of every reader heeds it, so it is not handed down through them.
    static LIMIT: Cell<Limit> = Cell::default();
}

impl Limit {
    /// Runs `read` under this limit.
    pub fn on<T>(self, read: impl FnOnce() -> T) -> T {
        struct Outer(Limit);
        impl Drop for Outer {
            fn drop(&mut self) {
                LIMIT.set(self.0);
            }
        }
        let _outer = Outer(LIMIT.replace(self));
        read()
    }

    /// What is left of the limit in force, while so many bytes are held.
    pub fn beside(held: usize) -> Self {
        let limit = LIMIT.get();
        Self { bytes: limit.bytes.map(|bytes| bytes.saturating_sub(held as u64)), ..limit }
    }

    /// Fails if the limit in force allows no more time, or not so many bytes.
    pub fn check(needed: u64) -> Result<()> {
        let Self { deadline, bytes } = LIMIT.get();
        let cause = if needed > GRANTED as u64 && bytes.is_some_and(|bytes| needed > bytes) {
            "reading it takes more memory than is allowed; try a larger --memory"
        } else if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            "the time ran out while it was read; try a longer --timeout"
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::Limit, cause))
    }
}

/// The memory that one reading is expected to need.
#[derive(Clone, Copy, Debug, Default)]
pub struct Room {
    needed: usize,
    /// How much a trial has shown to be there.
    assured: usize,
    /// The need at which the caller's limit was last checked.
    checked: usize,
}

impl Room {
    /// Counts on `bytes` more.
    #[inline]
    pub fn take(&mut self, bytes: usize) -> Result<()> {
        self.needed = self.needed.saturating_add(bytes);
        if self.needed - self.checked <= GRANTED { Ok(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Result<()> {
        self.checked = self.needed;
        Limit::check(self.needed as u64)?;
        if self.needed.saturating_add(GRANTED) <= self.assured { Ok(()) } else { self.assure() }
    }

    /// Tries again for all that is counted on, since reading has used up some of what was there.
    pub fn confirm(&mut self) -> Result<()> {
        if self.needed <= GRANTED { Ok(()) } else { self.assure() }
    }

    /// Asks for an eighth more than is needed, so that trials are few.
    #[cold]
    fn assure(&mut self) -> Result<()> {
        let wanted = self.needed.saturating_add(GRANTED.max(self.needed / 8));
        let mut trial = Vec::<u8>::new();
        trial.try_reserve_exact(wanted).map_err(|_| no_memory())?;
        // The compiler may drop an allocation that nothing uses.
        std::hint::black_box(&mut trial);
        self.assured = wanted;
        Ok(())
    }
}

pub fn no_memory() -> Error {
    Error::new(ErrorKind::Limit, "the input is too large for the memory")
}
