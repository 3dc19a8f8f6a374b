//! Making finished sets in one coding, within the memory of the budget.

use alloc::rc::Rc;
use core::any::Any;
use core::cell::Cell;

use super::set::{Account, Set, Stored};
use crate::budget::{Meter, Metered};
use crate::sets::symbolic::{Coding, Gaps, List, Sweep, VectorRef};

/// What the stores of all codings keep count of together.
#[derive(Clone, Default)]
pub(super) struct Totals {
    pub(super) account: Account,
    /// The most vectors in any list so far.
    pub(super) peak: Rc<Cell<usize>>,
}

pub(super) struct Store<C: Coding> {
    pub(super) coding: Rc<C>,
    pub(super) nothing: Rc<Stored<C>>,
    pub(super) everything: Rc<Stored<C>>,
    pub(super) gaps: Gaps<C::Point>,
    sweep: Sweep<C::Point>,
    places: usize,
    totals: Totals,
}

impl<C: Coding> Store<C> {
    pub(super) fn new(coding: C, places: usize, totals: Totals) -> Self {
        let coding = Rc::new(coding);
        let nothing = Stored::new(List::new(), &coding, &totals.account);
        let everything = Stored::new(List::of(VectorRef::everything()), &coding, &totals.account);
        let (gaps, sweep) = Default::default();
        Self { coding, nothing, everything, gaps, sweep, places, totals }
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes_beside_sweep() + self.sweep.bytes()
    }

    fn bytes_beside_sweep(&self) -> usize {
        size_of::<Self>() + self.totals.account.get() + self.coding.bytes() + self.gaps.bytes()
    }

    /// The set in this store's coding, which has every count that an earlier one had.
    pub(super) fn own(&self, set: &Set, meter: &Meter) -> Metered<Rc<Stored<C>>> {
        self.as_own(set).map_or_else(|| self.recode(set, meter), Ok)
    }

    /// As `own`, if that takes no work.
    pub(super) fn as_own(&self, set: &Set) -> Option<Rc<Stored<C>>> {
        let cast = |set: Set| {
            let stored = (set as Rc<dyn Any>).downcast::<Stored<C>>().ok();
            stored.filter(|stored| Rc::ptr_eq(&stored.coding, &self.coding))
        };
        cast(set.clone()).or_else(|| cast(set.recoded().borrow().clone()?))
    }

    /// Every coding keeps the lexicographic order, so the copy is in its widest form too.
    #[inline(never)]
    fn recode(&self, set: &Set, meter: &Meter) -> Metered<Rc<Stored<C>>> {
        meter.spend(set.bounds() * (1 + self.places / 8))?;
        meter.fits(self.bytes() + 2 * set.bounds() * size_of::<(C::Point, u64)>())?;
        let mut list = List::new();
        set.each_bound(self.places, &mut |counts, is_exclude| {
            list.push_bound(self.coding.encode(counts), is_exclude);
        });
        let copy = self.keep(list);
        set.recoded().replace(Some(copy.clone()));
        Ok(copy)
    }

    /// Takes in a list that is in its widest form.
    pub(super) fn keep(&self, mut list: List<C::Point>) -> Rc<Stored<C>> {
        if list.is_empty() {
            return self.nothing.clone();
        }
        list.shrink_to_fit();
        Stored::new(list, &self.coding, &self.totals.account)
    }

    /// `keep - remove` in its widest form. Operands that are no finished sets hold `loose` bytes.
    pub(super) fn sweep(
        &mut self,
        operands: [&List<C::Point>; 2],
        loose: usize,
        meter: &Meter,
    ) -> Metered<List<C::Point>> {
        let (mut out, held) = (List::new(), self.bytes_beside_sweep() + loose);
        meter.holding(held, || self.sweep.widest(operands, &mut out, meter))?;
        self.swept(operands[0].len().max(out.len()), meter);
        Ok(out)
    }

    pub(super) fn canonical(&mut self, set: &Stored<C>, meter: &Meter) -> Metered<List<C::Point>> {
        let (mut out, held) = (List::new(), self.bytes_beside_sweep());
        meter.holding(held, || self.sweep.canonical(set, &mut out, meter))?;
        self.swept(out.len(), meter);
        Ok(out)
    }

    fn swept(&mut self, vectors: usize, meter: &Meter) {
        self.totals.peak.update(|peak| peak.max(vectors));
        // Scratch space only saves time, so it goes when it is much of the memory that is left.
        if !self.has_room_for(self.sweep.bytes(), meter) {
            (self.gaps, self.sweep) = Default::default();
        }
    }

    /// Whether these bytes are a small part of the memory that is left.
    pub(super) fn has_room_for(&self, bytes: usize, meter: &Meter) -> bool {
        meter.spare(self.bytes()) / 16 >= bytes
    }

    /// The set `keep - remove`, with `loose` as for `sweep`.
    pub(super) fn subtract(
        &mut self,
        operands: [&List<C::Point>; 2],
        loose: usize,
        meter: &Meter,
    ) -> Metered<Rc<Stored<C>>> {
        self.sweep(operands, loose, meter).map(|list| self.keep(list))
    }

    /// The union of the vectors that `fill` pushes.
    pub(super) fn collect(
        &mut self,
        meter: &Meter,
        fill: impl FnOnce(&mut List<C::Point>) -> Metered<()>,
    ) -> Metered<Rc<Stored<C>>> {
        let mut union = List::new();
        meter.holding(self.bytes(), || fill(&mut union))?;
        self.finish(&union, meter)
    }

    pub(super) fn finish(
        &mut self,
        union: &List<C::Point>,
        meter: &Meter,
    ) -> Metered<Rc<Stored<C>>> {
        self.subtract([union, &List::new()], union.bytes(), meter)
    }

    /// The markings that `set` lacks. Formulas negate a set on every grid, so it is remembered.
    pub(super) fn complement(&mut self, set: &Stored<C>, meter: &Meter) -> Metered<Rc<Stored<C>>> {
        if let Some(complement) = set.complement.get() {
            return Ok(complement.clone());
        }
        if set.is_empty() || set.is_everything() {
            return Ok(if set.is_empty() { &self.everything } else { &self.nothing }.clone());
        }
        let complement = self.subtract([&self.everything.clone(), set], 0, meter)?;
        if self.has_room_for(4 * (size_of::<Stored<C>>() + complement.bytes()), meter) {
            set.complement.get_or_init(|| complement.clone());
        }
        Ok(complement)
    }

    pub(super) fn difference(
        &mut self,
        a: &Stored<C>,
        b: &Stored<C>,
        meter: &Meter,
    ) -> Metered<Rc<Stored<C>>> {
        if a.is_everything() { self.complement(b, meter) } else { self.subtract([a, b], 0, meter) }
    }

    pub(super) fn is_subset(
        &mut self,
        a: &Stored<C>,
        b: &Stored<C>,
        meter: &Meter,
    ) -> Metered<bool> {
        meter.spend(1)?;
        if core::ptr::eq(a, b) || b.is_everything() || **a == **b {
            return Ok(true);
        }
        meter.holding(self.bytes(), || self.gaps.is_subset(a, b, meter))
    }
}
