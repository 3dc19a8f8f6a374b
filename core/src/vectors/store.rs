//! Finished sets, shared by reference, and the account of the memory that they hold.

use alloc::rc::Rc;
use core::cell::Cell;
use core::ops::Deref;

use crate::budget::{Meter, Work};
use crate::sets::{Form, List, Sweep, View};

/// A list in its widest form, so that equal sets are equal lists.
pub(super) type Set<const N: usize> = Rc<Stored<N>>;

pub(super) struct Stored<const N: usize> {
    list: List<N>,
    account: Rc<Cell<usize>>,
}

impl<const N: usize> Stored<N> {
    fn new(list: List<N>, account: &Rc<Cell<usize>>) -> Set<N> {
        let set = Self { list, account: account.clone() };
        account.set(account.get() + set.bytes());
        Rc::new(set)
    }

    fn bytes(&self) -> usize {
        size_of::<(usize, usize, Self)>() + self.list.bytes()
    }

    pub(super) fn is_everything(&self) -> bool {
        self.len() == 1 && self.get(0) == View::EVERYTHING
    }
}

impl<const N: usize> Deref for Stored<N> {
    type Target = List<N>;

    fn deref(&self) -> &List<N> {
        &self.list
    }
}

impl<const N: usize> Drop for Stored<N> {
    fn drop(&mut self) {
        self.account.set(self.account.get() - self.bytes());
    }
}

pub(super) struct Store<const N: usize> {
    pub(super) nothing: Set<N>,
    pub(super) everything: Set<N>,
    pub(super) sweep: Sweep<N>,
    /// The most vectors in any list so far.
    pub(super) peak: usize,
    /// The bytes of all sets that are alive.
    account: Rc<Cell<usize>>,
}

impl<const N: usize> Store<N> {
    pub(super) fn new() -> Self {
        let account = Rc::default();
        let nothing = Stored::new(List::new(), &account);
        let everything = Stored::new(List::of(View::EVERYTHING), &account);
        Self { nothing, everything, sweep: Sweep::default(), peak: 0, account }
    }

    pub(super) fn bytes(&self) -> usize {
        self.account.get() + self.sweep.bytes()
    }

    /// `keep - remove` in `form`. Operands that are no finished sets hold `loose` bytes.
    pub(super) fn sweep(
        &mut self,
        [keep, remove]: [&List<N>; 2],
        loose: usize,
        form: Form,
        meter: &Meter,
    ) -> Work<List<N>> {
        let mut out = List::new();
        let held = self.account.get() + loose;
        meter.holding(held, || self.sweep.run(keep, remove, form, &mut out, meter))?;
        self.peak = self.peak.max(keep.len()).max(out.len());
        Ok(out)
    }

    /// The set `keep - remove`, with `loose` as for `sweep`.
    pub(super) fn subtract(
        &mut self,
        operands: [&List<N>; 2],
        loose: usize,
        meter: &Meter,
    ) -> Work<Set<N>> {
        let mut list = self.sweep(operands, loose, Form::Widest, meter)?;
        if list.is_empty() {
            return Ok(self.nothing.clone());
        }
        list.shrink_to_fit();
        Ok(Stored::new(list, &self.account))
    }

    /// The union of the vectors that `fill` pushes.
    pub(super) fn collect(
        &mut self,
        meter: &Meter,
        fill: impl FnOnce(&mut List<N>) -> Work<()>,
    ) -> Work<Set<N>> {
        let mut union = List::new();
        meter.holding(self.bytes(), || fill(&mut union))?;
        self.finish(&union, meter)
    }

    pub(super) fn finish(&mut self, union: &List<N>, meter: &Meter) -> Work<Set<N>> {
        self.subtract([union, &List::new()], union.bytes(), meter)
    }
}
