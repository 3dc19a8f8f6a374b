//! Orders of levels that keep related places close. An order never shows in an answer.
//!
//! | Term | Meaning |
//! | --- | --- |
//! | Item | What is put in order: a place, or a block of places that stay together |
//! | Group | Items that belong together, such as those of one transition, with a weight |
//! | Span | The number of levels from a group's first item to its last |
//! | Cut | The border between two levels |
//!
//! A small net gets one order, by [`Groups::order`]. On a large net no one method is reliable, so
//! [`Candidates`] makes several.

mod arrangements;
mod candidates;
mod clusters;
mod layout;
mod rank;
#[cfg(test)]
mod tests;
mod units;

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::id::PlaceId;
use crate::net::Net;
use layout::{Layout, Sifting};

pub(crate) use arrangements::Arrangement;
pub(crate) use candidates::{Candidates, Hints};
pub(crate) use units::around_shared_places;

/// The steps for polishing all starts together. Only a large net uses them up.
const SIFTING_STEPS: u64 = 400_000;

/// How far an item may move is this divided by the size of the groups, but from 4 to 64 levels.
const SIFTING_EFFORT: usize = 1_000_000;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Group {
    /// Two or more, sorted.
    items: Vec<usize>,
    weight: i64,
}

impl Group {
    #[inline]
    fn has(&self, item: usize) -> bool {
        match self.items[..] {
            [a, b] => a == item || b == item,
            [a, b, c] => a == item || b == item || c == item,
            [a, b, c, d] => a == item || b == item || c == item || d == item,
            _ => self.items.binary_search(&item).is_ok(),
        }
    }
}

/// Some items, and the groups that tie them together.
#[derive(Clone)]
pub(crate) struct Groups {
    /// The number of places in each item.
    sizes: Vec<i64>,
    list: Vec<Group>,
}

impl Groups {
    /// The places, with a group for each transition.
    pub(crate) fn of(net: &Net) -> Self {
        let mut groups = Self::none(vec![1; net.places().len()]);
        for transition in net.transitions() {
            groups.add(net.arcs(transition).iter().map(|arc| arc.place), 1);
        }
        groups
    }

    fn none(sizes: Vec<i64>) -> Self {
        Self { sizes, list: Vec::new() }
    }

    pub(crate) fn add(&mut self, places: impl Iterator<Item = PlaceId>, weight: i64) {
        self.add_items(places.map(PlaceId::index).collect(), weight);
    }

    fn add_items(&mut self, mut items: Vec<usize>, weight: i64) {
        items.sort_unstable();
        items.dedup();
        if items.len() > 1 {
            self.list.push(Group { items, weight });
        }
    }

    /// The items, and their entries in the groups: the work of one pass.
    fn size(&self) -> usize {
        self.sizes.len() + self.list.iter().map(|group| group.items.len()).sum::<usize>()
    }

    /// Makes one group of those that have the same items.
    fn merge_equals(&mut self) {
        self.list.sort_unstable();
        self.list.dedup_by(|next, kept| {
            let is_equal = next.items == kept.items;
            if is_equal {
                kept.weight += next.weight;
            }
            is_equal
        });
    }

    /// For each item, the numbers of its groups.
    fn by_item(&self) -> Vec<Vec<usize>> {
        let mut by_item = vec![Vec::new(); self.sizes.len()];
        for (index, group) in self.list.iter().enumerate() {
            group.items.iter().for_each(|&item| by_item[item].push(index));
        }
        by_item
    }

    /// The places from the top level down: the best of several starts, each improved until the
    /// groups span few levels.
    #[inline(never)] // Its locals must not stay on the stack while the solver runs.
    pub(crate) fn order(mut self, starts: usize, meter: &Meter) -> Metered<Vec<PlaceId>> {
        let places = self.sizes.len();
        meter.fits(24 * (places + self.list.len()) * (starts + 4) + 24 * self.size())?;
        self.merge_equals();
        let by_item = self.by_item();
        let given = Layout::new(&self, &by_item, (0..places).collect());
        let mut layouts = vec![given.clone().pulled_together(meter)?];
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 1..starts.min(places) {
            // A search from the far end of another runs along the net, and not across it.
            let far = given.spread_from(random.usize(..places), meter)?.order[places - 1];
            layouts.push(given.spread_from(far, meter)?.pulled_together(meter)?);
        }
        layouts.sort_by_key(Layout::cost);
        let reach = (SIFTING_EFFORT / self.size().max(1)).clamp(4, 64);
        let sifting = Sifting { reach, passes: 8, drifts: true };
        meter.slice(SIFTING_STEPS, || {
            layouts.iter_mut().try_for_each(|layout| layout.sift(sifting, meter))
        })?;
        Ok(layouts.into_iter().min_by_key(Layout::cost).unwrap_or(given).into_places())
    }
}

/// The level of each item of an order.
fn levels_of(order: &[usize]) -> Vec<usize> {
    let mut levels = vec![0; order.len()];
    order.iter().enumerate().for_each(|(level, &item)| levels[item] = level);
    levels
}
