//! What every parser of formulas shares: the net and the limits.

use std::cell::{Cell, RefCell};

use svs_core::{Formula, Net};

use super::binding::evaluate;
use super::expression::{Bound, Scope};
use crate::input::error::{Error, ErrorKind, Result};
use crate::input::limits::{FORMULA_DEPTH, REPEATED_TOKENS, SPELT_OUT_BYTES};
use crate::input::names::Names;
use crate::input::room::{Room, no_memory};
use crate::stack;
use crate::unfold::{Colour, Expr};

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
    /// The indices of the `sum`, `all` and `any` around the cursor, with their present values.
    pub(super) bound: RefCell<Vec<Bound>>,
    repeated_tokens: Cell<usize>,
    is_skipping: Cell<bool>,
    is_sampling: Cell<bool>,
}

impl<'a> Context<'a> {
    fn new(NamedNet { net, names }: NamedNet<'a>, deepest: usize) -> Self {
        Self {
            net,
            names,
            deepest,
            reached: Cell::default(),
            was_too_deep: Cell::default(),
            room: Cell::default(),
            spelt_out: Cell::default(),
            bound: RefCell::default(),
            repeated_tokens: Cell::default(),
            is_skipping: Cell::default(),
            is_sampling: Cell::default(),
        }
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

    /// Counts on memory for so many places or transitions under one name.
    pub fn spell_out_nodes(&self, count: usize) -> Result<()> {
        self.spell_out(count.saturating_sub(1) * size_of::<(u64, i64)>())
    }

    /// Counts the time for tokens that are read once more.
    pub fn read_again(&self, tokens: usize) -> Result<()> {
        self.repeated_tokens.set(self.repeated_tokens.get().saturating_add(tokens));
        if self.repeated_tokens.get() > REPEATED_TOKENS {
            let message =
                format!("spelt out, the formulas so far pass the limit of {REPEATED_TOKENS} words");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(())
    }

    /// Starts to count afresh, once what was read so far has been dropped.
    pub fn start_over(&self) {
        self.spelt_out.set(0);
        self.repeated_tokens.set(0);
    }

    pub fn in_scope<T>(&self, read: impl FnOnce(Scope<'_>) -> T) -> T {
        read(Scope { symbols: &self.names.symbols, bound: &self.bound.borrow() })
    }

    /// Gives values to the innermost indices.
    pub fn bind(&self, binding: &[Colour]) {
        for (bound, &colour) in self.bound.borrow_mut().iter_mut().rev().zip(binding.iter().rev()) {
            bound.expr = colour.into();
        }
    }

    /// If `skips`, reads a part whose value does not count, as the end of `i > 0 -> p[i - 1] == 0`
    /// where `i` is 0. Its indices may be out of range.
    pub fn skipping<T>(&self, skips: bool, read: impl FnOnce() -> T) -> T {
        let outer = self.is_skipping.replace(self.is_skipping() || skips);
        let result = read();
        self.is_skipping.set(outer);
        result
    }

    pub fn is_skipping(&self) -> bool {
        self.is_skipping.get()
    }

    /// From now on formulas are read only for their errors, and an index takes just the first and
    /// the last value of its type.
    pub fn sample(&self) {
        self.is_sampling.set(true);
    }

    pub fn is_sampling(&self) -> bool {
        self.is_sampling.get()
    }

    /// The value of an expression that starts at `offset`.
    pub fn value(&self, expr: &Expr, offset: usize) -> Result<i64> {
        evaluate(expr, offset).or_else(|error| if self.is_skipping() { Ok(0) } else { Err(error) })
    }
}
