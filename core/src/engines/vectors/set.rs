//! Finished sets, shared by reference. Each knows its coding, so it outlives a change of that.

use alloc::rc::Rc;
use alloc::vec;
use core::any::Any;
use core::cell::{Cell, OnceCell, RefCell};
use core::ops::Deref;

use crate::sets::symbolic::{Coding, List, VectorRef};

/// A set in any coding.
pub(super) type Set = Rc<dyn AnySet>;

/// What can be done with a set whose coding is not known.
pub(crate) trait AnySet: Any {
    /// The number of includes and excludes.
    fn bounds(&self) -> usize;

    fn contains(&self, marking: &[u32]) -> bool;

    /// Visits the counts of each include and then of its excludes, and says which is an exclude.
    fn each_bound(&self, places: usize, visit: &mut dyn FnMut(&[u32], bool));

    /// See [`Coding::each_cut`].
    fn each_cut(&self, visit: &mut dyn FnMut(usize, u32));

    /// Its copy in a later coding, once one was needed.
    fn recoded(&self) -> &RefCell<Option<Set>>;
}

/// The bytes of all sets that are alive.
pub(super) type Account = Rc<Cell<usize>>;

/// A list in its widest form, so that equal sets are equal lists.
pub(super) struct Stored<C: Coding> {
    list: List<C::Point>,
    pub(super) coding: Rc<C>,
    pub(super) complement: OnceCell<Rc<Self>>,
    recoded: RefCell<Option<Set>>,
    account: Account,
}

impl<C: Coding> Stored<C> {
    pub(super) fn new(list: List<C::Point>, coding: &Rc<C>, account: &Account) -> Rc<Self> {
        let (coding, account) = (coding.clone(), account.clone());
        let (complement, recoded) = Default::default();
        let set = Self { list, coding, complement, recoded, account };
        set.account.update(|bytes| bytes + set.bytes());
        Rc::new(set)
    }

    fn bytes(&self) -> usize {
        size_of::<(usize, usize, Self)>() + self.list.bytes()
    }

    pub(super) fn is_everything(&self) -> bool {
        self.len() == 1 && self.get(0) == VectorRef::everything()
    }
}

impl<C: Coding> Deref for Stored<C> {
    type Target = List<C::Point>;

    fn deref(&self) -> &Self::Target {
        &self.list
    }
}

impl<C: Coding> Drop for Stored<C> {
    fn drop(&mut self) {
        self.account.update(|bytes| bytes - self.bytes());
    }
}

impl<C: Coding> AnySet for Stored<C> {
    fn bounds(&self) -> usize {
        self.list.bounds()
    }

    fn contains(&self, marking: &[u32]) -> bool {
        self.list.contains(&self.coding.encode_marking(marking))
    }

    fn each_bound(&self, places: usize, visit: &mut dyn FnMut(&[u32], bool)) {
        let mut counts = vec![0; 2 * places];
        self.list.decode(&*self.coding, counts.split_at_mut(places).into(), visit);
    }

    fn each_cut(&self, visit: &mut dyn FnMut(usize, u32)) {
        self.coding.each_cut(&self.list, visit);
    }

    fn recoded(&self) -> &RefCell<Option<Set>> {
        &self.recoded
    }
}
