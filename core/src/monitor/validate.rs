//! The rules that a blob's tables keep, so that no use of them fails or goes on for ever.

use super::Monitor;
use super::record::{
    Arc, Choice, Cut, FALSE, NO_GUARD, Operand, Place, Sum, Term, Test, UNKNOWN, number,
};

/// Whether a condition holds for each record of a table. A `const fn` has no iterators.
macro_rules! all {
    ($record:ident in $table:expr => $condition:expr) => {{
        let mut rest = $table;
        loop {
            let [$record, later @ ..] = rest else { break true };
            if !$condition {
                break false;
            }
            rest = later;
        }
    }};
}

impl Monitor<'_> {
    pub(super) const fn is_valid(&self) -> bool {
        let places = self.places.len();
        let has_one_kind_of_test = self.short_tests.is_empty()
            || (self.is_scoped() && self.tests.is_empty() && places <= Test::<4>::COMPARISON);
        has_one_kind_of_test
            && self.bits() <= places
            && self.records.len() <= FALSE
            && if self.choices.is_empty() {
                self.arcs_are_valid()
            } else {
                self.choices_are_valid()
            }
            && self.walks_end(self.tests)
            && self.walks_end(self.short_tests)
            && all!(place in self.places => Place(place).initial() <= Place(place).most())
            && all!(root in self.roots => self.is_start(number(root)))
            && all!(guard in self.guards => number(guard) == NO_GUARD || self.is_start(number(guard)))
            && all!(sum in self.sums => is_part(Sum(sum).terms(), self.terms.len()))
            && all!(term in self.terms => Term(term).place() < places)
            && all!(place in self.lists => number(place) < places)
            && (self.is_scoped() || (self.sums.is_empty() && self.lists.is_empty()))
            && (self.weights.is_empty() || self.weights.len() == places)
    }

    /// The transitions divide the arcs between them. In version 1 each names its places in order.
    const fn arcs_are_valid(&self) -> bool {
        let (mut ends, mut arcs, mut start) = (self.ends, self.arcs, 0);
        while let [end, later_ends @ ..] = ends {
            let end = u32::from_le_bytes(*end);
            let Some(count) = end.checked_sub(start) else { return false };
            let Some((mut own, later_arcs)) = arcs.split_at_checked(count as usize) else {
                return false;
            };
            let mut limit = self.places.len();
            while let [before @ .., arc] = own {
                if Arc(arc).place() >= limit {
                    return false;
                }
                if !self.is_scoped() {
                    limit = Arc(arc).place();
                }
                own = before;
            }
            (ends, arcs, start) = (later_ends, later_arcs, end);
        }
        arcs.is_empty() && self.ends.len() == self.transitions as usize
    }

    /// Each transition has a first choice, and each choice leads to later ones or names arcs.
    const fn choices_are_valid(&self) -> bool {
        let (mut rest, places) = (self.choices, self.places.len());
        while let [before @ .., choice] = rest {
            let targets = Choice(choice).targets();
            let is_valid = if Choice(choice).place() == Choice::ARCS {
                targets[0] <= targets[1] && targets[1] as u64 <= self.arcs.len() as u64
            } else {
                Choice(choice).place() < places
                    && all!(next in targets.as_slice() => *next == Choice::BLOCKED
                        || (rest.len() as u64 <= *next as u64 && (*next as u64) < self.choices.len() as u64))
            };
            if !is_valid {
                return false;
            }
            rest = before;
        }
        self.transitions as usize <= self.choices.len()
            && self.guards.is_empty()
            && all!(arc in self.arcs => Arc(arc).place() < places)
    }

    /// Each test reads what the tables have, and leads to later tests or to verdicts.
    const fn walks_end<const SIZE: usize>(&self, tests: &[[u8; SIZE]]) -> bool {
        let (mut rest, verdicts) = (tests, Test::<SIZE>::FALSE);
        while let [before @ .., test] = rest {
            let targets = Test(test).targets();
            let is_later = all!(target in targets.as_slice() =>
                (rest.len() <= *target && *target < tests.len())
                    || (verdicts <= *target && *target <= verdicts + 2));
            if !(is_later && self.can_answer(Test(test))) {
                return false;
            }
            rest = before;
        }
        tests.len() <= verdicts
    }

    const fn can_answer<const SIZE: usize>(&self, test: Test<'_, SIZE>) -> bool {
        if test.place() != Test::<SIZE>::COMPARISON {
            return test.place() < self.places.len();
        }
        if test.cut() < self.tests.len() || self.records.len() <= test.cut() {
            return false;
        }
        let cut = Cut(&self.records[test.cut()]);
        match cut.operand() {
            Operand::Place(place) => place < self.places.len(),
            Operand::Sum(sum) => sum < self.sums.len(),
            Operand::AllMarked => {
                let (start, end) = cut.list();
                start < end && is_part(start..end, self.lists.len())
            }
        }
    }

    const fn is_start(&self, target: usize) -> bool {
        matches!(target, FALSE..=UNKNOWN) || target < self.tests.len() + self.short_tests.len()
    }
}

const fn is_part(range: core::ops::Range<usize>, length: usize) -> bool {
    range.start <= range.end && range.end <= length
}
