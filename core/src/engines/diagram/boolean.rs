//! The Boolean operations of diagrams, and the walks along edges that they share with firing.

use core::ops::Not;

use super::store::{Cursor, ENDLESS, Edge, Set, Store};
use crate::budget::{Meter, Metered};

impl Store {
    /// The node at `level` whose children are `child` of those of `set`.
    #[inline]
    pub(super) fn map(
        &mut self,
        set: Set,
        level: u32,
        meter: &Meter,
        mut child: impl FnMut(&mut Self, Set) -> Metered<Set>,
    ) -> Metered<Set> {
        let (base, mut cursor) = (self.stack.len(), self.edges(set, level));
        loop {
            let result = child(self, cursor.edge.child)?;
            self.push(base, cursor.edge.last, result);
            if cursor.edge.last == ENDLESS {
                return self.finish(base, level, meter);
            }
            self.advance(&mut cursor);
        }
    }

    /// The node at `level` whose children are `child` of those of `a` and `b`, count by count.
    #[inline]
    pub(super) fn zip(
        &mut self,
        (a, b): (Set, Set),
        level: u32,
        meter: &Meter,
        mut child: impl FnMut(&mut Self, Set, Set) -> Metered<Set>,
    ) -> Metered<Set> {
        let (base, mut a, mut b) = (self.stack.len(), self.edges(a, level), self.edges(b, level));
        // The latest edge stays off the stack, and so do nodes of one edge or two.
        let mut latest = Edge { last: ENDLESS, child: Set::NOTHING };
        loop {
            let last = a.edge.last.min(b.edge.last);
            let result = child(self, a.edge.child, b.edge.child)?;
            let is_new = latest.last != ENDLESS && latest.child != result;
            if last == ENDLESS && self.stack.len() == base {
                meter.spend(1)?;
                return if is_new {
                    self.intern_pair(latest, result, level, meter)
                } else {
                    Ok(result)
                };
            }
            if is_new {
                self.stack.push(latest);
            }
            latest = Edge { last, child: result };
            if last == ENDLESS {
                self.stack.push(latest);
                return self.finish(base, level, meter);
            }
            self.advance_both(&mut a, &mut b, last);
        }
    }

    #[inline]
    fn advance_both(&self, a: &mut Cursor, b: &mut Cursor, last: u32) {
        if a.edge.last == last {
            self.advance(a);
        }
        if b.edge.last == last {
            self.advance(b);
        }
    }

    #[inline]
    pub(crate) fn and(&mut self, a: Set, b: Set, meter: &Meter) -> Metered<Set> {
        let (a, b) = (a.min(b), a.max(b));
        if a.is_constant() {
            Ok(if a == Set::NOTHING { a } else { b })
        } else if a.0 ^ b.0 < 2 {
            Ok(if a == b { a } else { Set::NOTHING })
        } else if let Some(set) = self.intersections.get([a.0, b.0]) {
            Ok(set)
        } else {
            self.intersect(a, b, meter)
        }
    }

    #[inline(never)]
    fn intersect(&mut self, a: Set, b: Set, meter: &Meter) -> Metered<Set> {
        let level = self.level(a).min(self.level(b));
        let set = self.zip((a, b), level, meter, |store, a, b| store.and(a, b, meter))?;
        self.intersections.insert([a.0, b.0], set);
        if self.intersections.is_crowded() {
            self.intersections.grow(meter.spare(self.bytes()));
        }
        Ok(set)
    }

    #[inline]
    pub(crate) fn or(&mut self, a: Set, b: Set, meter: &Meter) -> Metered<Set> {
        self.and(!a, !b, meter).map(Not::not)
    }

    /// Whether `a ⊆ b`. It builds no node, and stops at the first marking that says no.
    pub(crate) fn is_subset(&mut self, a: Set, b: Set, meter: &Meter) -> Metered<bool> {
        if a == b || a == Set::NOTHING || b == Set::EVERYTHING {
            return Ok(true);
        }
        if a == !b || a.is_constant() || b.is_constant() {
            return Ok(false);
        }
        let key = [a.min(!b).0, a.max(!b).0];
        if let Some(outside) = self.intersections.get(key) {
            return Ok(outside == Set::NOTHING);
        }
        meter.spend(1)?;
        let level = self.level(a).min(self.level(b));
        let (mut a, mut b) = (self.edges(a, level), self.edges(b, level));
        while self.is_subset(a.edge.child, b.edge.child, meter)? {
            let last = a.edge.last.min(b.edge.last);
            if last == ENDLESS {
                self.intersections.insert(key, Set::NOTHING);
                return Ok(true);
            }
            self.advance_both(&mut a, &mut b, last);
        }
        Ok(false)
    }
}
