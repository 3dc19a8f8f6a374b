//! Firing on diagrams: one step, rounding to a grid, and saturation.

use super::layers::Relation;
use super::relation::{Relations, Shift};
use super::store::{BOTTOM, ENDLESS, Edge, Set, Store};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::{Axis, Side};

/// One way of firing: exactly, or rounded to one side on one grid.
#[derive(Clone, Copy)]
pub(super) struct Image<'a> {
    pub(super) relations: &'a Relations,
    /// The grid's axis at each level.
    pub(super) axes: &'a [Axis],
    pub(super) side: Option<Side>,
    /// Tells this way's cached steps from those of others.
    pub(super) step_tag: u32,
    pub(super) meter: &'a Meter<'a>,
}

impl Image<'_> {
    /// The image of `set` under any one transition of `relation`.
    #[inline]
    pub(super) fn step(&self, store: &mut Store, set: Set, relation: Relation) -> Metered<Set> {
        if set == Set::NOTHING || relation == Relation::NONE {
            Ok(Set::NOTHING)
        } else if relation == Relation::IDENTITY {
            Ok(set)
        } else if let Some(image) = store.results.get([set.0, relation.0, self.step_tag]) {
            Ok(image)
        } else {
            self.new_step(store, set, relation)
        }
    }

    #[inline(never)]
    fn new_step(&self, store: &mut Store, set: Set, relation: Relation) -> Metered<Set> {
        let (layer, level) = (self.relations.layer(relation), store.level(set));
        let image = if level < layer.level {
            store.map(set, level, self.meter, |store, child| self.step(store, child, relation))?
        } else {
            let mut image = self.step(store, set, layer.rest)?;
            for branch in &layer.branches {
                let part = self.fire(store, set, layer.level, branch)?;
                image = store.or(image, part, self.meter)?;
            }
            image
        };
        store.remember([set.0, relation.0, self.step_tag], image, self.meter)
    }

    /// The image under transitions that do the same at `level`, the first that they touch.
    fn fire(
        &self,
        store: &mut Store,
        set: Set,
        level: u32,
        branch: &(Shift, Relation),
    ) -> Metered<Set> {
        let (shift, below) = branch;
        let base = store.stack.len();
        if shift.first > 0 {
            store.push(base, shift.first as u32 - 1, Set::NOTHING);
        }
        let mut cursor = store.seek(set, level, (shift.first + shift.offset).max(0) as u32);
        loop {
            let Edge { last, child } = cursor.edge;
            let end =
                if last == ENDLESS { Shift::NO_END } else { i64::from(last) + 1 - shift.offset };
            if end.min(shift.end) > shift.most || end.min(shift.end) == Shift::NO_END {
                store.push(base, ENDLESS, child);
                break;
            }
            let last = u32::try_from(end.min(shift.end) - 1).ok().filter(|&last| last < ENDLESS);
            store.push(base, last.ok_or(Unknown::Overflow)?, child);
            if end >= shift.end {
                store.push(base, ENDLESS, Set::NOTHING);
                break;
            }
            store.advance(&mut cursor);
        }
        self.regroup(store, base, level, |store, child| self.step(store, child, *below))
    }

    /// Rounds the edges on the stack from `base` on to whole cells, and makes a node of them with
    /// `child` of each child.
    #[inline]
    fn regroup(
        &self,
        store: &mut Store,
        base: usize,
        level: u32,
        mut child: impl FnMut(&mut Store, Set) -> Metered<Set>,
    ) -> Metered<Set> {
        let out = store.stack.len();
        let rounding = self.side.map(|side| (side, &self.axes[level as usize]));
        let (mut index, mut first, mut passed) = (base, 0, 0);
        loop {
            let Edge { mut last, child: mut set } = store.stack[index];
            if let Some((side, axis)) = rounding {
                let (cell_first, cell_last) = axis.later_cell(last, &mut passed);
                if cell_last != last && cell_first > first {
                    last = cell_first - 1;
                } else {
                    while store.stack[index].last < cell_last {
                        index += 1;
                        let other = store.stack[index].child;
                        set = match side {
                            Side::Certain => store.and(set, other, self.meter)?,
                            Side::Possible => store.or(set, other, self.meter)?,
                        };
                    }
                    last = cell_last;
                }
            }
            let result = child(store, set)?;
            store.push(out, last, result);
            if last == ENDLESS {
                break;
            }
            first = last + 1;
            index += usize::from(store.stack[index].last == last);
        }
        let node = store.finish(out, level, self.meter)?;
        store.stack.truncate(base);
        Ok(node)
    }

    /// `set` rounded at every level.
    pub(super) fn round(&self, store: &mut Store, set: Set) -> Metered<Set> {
        // No step is cached under the empty relation.
        let key = [set.0, Relation::NONE.0, self.step_tag];
        if let Some(rounded) = set.is_constant().then_some(set).or_else(|| store.results.get(key)) {
            return Ok(rounded);
        }
        let (base, level) = (store.stack.len(), store.level(set));
        let mut cursor = store.edges(set, level);
        store.stack.push(cursor.edge);
        while cursor.edge.last != ENDLESS {
            store.advance(&mut cursor);
            store.stack.push(cursor.edge);
        }
        let rounded = self.regroup(store, base, level, |store, child| self.round(store, child))?;
        store.remember(key, rounded, self.meter)
    }

    /// The least set that holds `set` and all of its own image within `hold`.
    ///
    /// Lower levels reach their fixpoint before a transition that starts higher up fires, which
    /// keeps the diagrams on the way small. `tags` is where this way's tags for saturation start.
    #[inline]
    pub(super) fn saturate(
        &self,
        store: &mut Store,
        set: Set,
        hold: Set,
        relation: Relation,
        tags: u32,
    ) -> Metered<Set> {
        let top = self.relations.layer(relation).level;
        if set.is_constant() || hold == Set::NOTHING || hold == set || top == BOTTOM {
            Ok(set)
        } else if let Some(closed) = store.closures.get([set.0, hold.0, tags + top]) {
            Ok(closed)
        } else {
            self.new_saturate(store, set, hold, relation, tags)
        }
    }

    #[inline(never)]
    fn new_saturate(
        &self,
        store: &mut Store,
        start: Set,
        hold: Set,
        relation: Relation,
        tags: u32,
    ) -> Metered<Set> {
        let layer = self.relations.layer(relation);
        let level = layer.level.min(store.level(start)).min(store.level(hold));
        let (branches, lower) = if level == layer.level {
            (&layer.branches[..], layer.rest)
        } else {
            (&[][..], relation)
        };
        let below = |store: &mut Store, set| {
            store.zip((set, hold), level, self.meter, |store, set, hold| {
                self.saturate(store, set, hold, lower, tags)
            })
        };
        let (mut set, mut idle) = (below(store, start)?, 0);
        for branch in branches.iter().cycle() {
            if idle == branches.len() {
                break;
            }
            let image = self.fire(store, set, level, branch)?;
            let image = store.and(image, hold, self.meter)?;
            let more = store.or(set, image, self.meter)?;
            (set, idle) = if more == set { (set, idle + 1) } else { (below(store, more)?, 0) };
        }
        for from in [start, set] {
            store.closures.insert([from.0, hold.0, tags + layer.level], set);
        }
        if store.closures.is_crowded() {
            store.closures.grow(self.meter.spare(store.bytes()));
        }
        Ok(set)
    }
}
