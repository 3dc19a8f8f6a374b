//! What every parser of formulas shares: the net and the limits.

use std::cell::Cell;

use svs_core::{Formula, Net};

use crate::input::error::{Error, ErrorKind, Result};
use crate::input::limits::{FORMULA_DEPTH, SPELT_OUT_BYTES};
use crate::input::names::Names;
use crate::input::room::{Room, no_memory};
use crate::stack;

/// The parsers recurse. Formulas this deep are read on the caller's stack, and deeper ones on a
/// thread of their own. Few of the contest's are deeper.
const SHALLOW: usize = 32;

/// The stack of that thread. An unoptimised build needs half of it at the limit of depth.
const DEEP_STACK: usize = 16 << 20;

/// What one operator or atom of a formula takes, with the allocator's share.
pub const NODE_BYTES: usize = size_of::<Formula>() + 16;

/// The net that formulas speak of.
#[derive(Clone, Copy)]
pub struct NamedNet<'a> {
    pub net: &'a Net,
    pub names: &'a Names,
}

impl NamedNet<'_> {
    /// Runs a parser, on a stack that is large enough for its input.
    pub(super) fn read<T: Send>(
        self,
        parser: impl Fn(&Context<'_>) -> Result<T> + Sync,
    ) -> Result<T> {
        let shallow = Context::new(self, SHALLOW);
        let result = parser(&shallow);
        if !shallow.was_too_deep.get() {
            return result;
        }
        drop(result);
        let deep = || parser(&Context::new(self, FORMULA_DEPTH));
        stack::with_size(DEEP_STACK, deep).map_err(|_| no_memory())?
    }
}

/// The state of reading one file or one typed formula.
pub struct Context<'a> {
    pub net: &'a Net,
    pub names: &'a Names,
    deepest: usize,
    /// The greatest depth since [`Self::measuring`] began.
    reached: Cell<usize>,
    was_too_deep: Cell<bool>,
    room: Cell<Room>,
    spelt_out: Cell<usize>,
}

impl<'a> Context<'a> {
    fn new(NamedNet { net, names }: NamedNet<'a>, deepest: usize) -> Self {
        let (room, spelt_out) = (Cell::new(Room::default()), Cell::new(0));
        let (reached, was_too_deep) = (Cell::new(0), Cell::new(false));
        Self { net, names, deepest, reached, was_too_deep, room, spelt_out }
    }

    /// The depth one level below `depth`, if the limit allows it.
    pub fn deeper(&self, depth: usize) -> Result<usize> {
        if depth < self.deepest {
            self.reached.set(self.reached.get().max(depth + 1));
            return Ok(depth + 1);
        }
        self.was_too_deep.set(true);
        let message = format!("the formula is nested deeper than the limit of {FORMULA_DEPTH}");
        Err(Error::new(ErrorKind::Limit, message))
    }

    /// Reads a chain of connectives that starts at `depth`, and that may [`sink`](Self::sink).
    pub fn measuring<T>(&self, depth: usize, read: impl FnOnce() -> T) -> T {
        let outer = self.reached.replace(depth);
        let result = read();
        self.reached.set(self.reached.get().max(outer));
        result
    }

    /// Puts what the current chain has read one level deeper. A connective that groups to the left
    /// does so, as the second of `a xor b xor c`.
    pub fn sink(&self) -> Result<()> {
        self.deeper(self.reached.get()).map(drop)
    }

    /// Counts on memory for something that the text shows.
    pub fn take(&self, bytes: usize) -> Result<()> {
        let mut room = self.room.get();
        room.take(bytes).map(|()| self.room.set(room))
    }

    /// Counts on memory for something that the text only stands for.
    pub fn spell_out(&self, bytes: usize) -> Result<()> {
        self.spelt_out.set(self.spelt_out.get().saturating_add(bytes));
        if self.spelt_out.get() > SPELT_OUT_BYTES {
            let limit = SPELT_OUT_BYTES >> 20;
            let message = format!("spelt out, the formulas so far pass the limit of {limit} MiB");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.take(bytes)
    }

    /// Starts to count afresh, for a second reading of the same text.
    pub fn start_over(&self) {
        self.spelt_out.set(0);
    }
}
