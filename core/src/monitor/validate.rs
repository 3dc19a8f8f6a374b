//! The rules that a blob's tables keep, so that no use of them fails or goes on for ever.

use super::Monitor;
use super::record::{Choice, Cut, Due, FALSE, NO_GUARD, Operand, Sum, Term, Test, UNKNOWN, number};

/// How many arcs and choices the header announces. Only validation needs that.
#[derive(Clone, Copy)]
pub(super) struct Rows {
    pub(super) arcs: u32,
    pub(super) choices: u32,
}

/// Whether a condition holds for each record of a table, or each index of a range. A `const fn` has
/// no iterators.
macro_rules! all {
    ($index:ident from $start:expr, $end:expr => $condition:expr) => {{
        let mut $index = $start;
        while $index < $end && $condition {
            $index += 1;
        }
        $index >= $end
    }};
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
    pub(super) const fn is_valid(&self, rows: Rows) -> bool {
        let places = self.state_length as usize;
        let has_one_kind_of_test = self.short_tests.is_empty()
            || (self.is_scoped() && self.tests.is_empty() && places <= Test::<4>::COMPARISON);
        has_one_kind_of_test
            && self.bits() <= places
            && self.records.len() <= FALSE
            && if self.has_choices {
                self.choices_are_valid(rows)
            } else {
                self.ends_are_valid(rows)
            }
            && all!(arc from 0, rows.arcs as usize => self.arc(arc).place < places)
            && self.walks_end(self.tests)
            && self.walks_end(self.short_tests)
            && all!(place from 0, places => self.place(place).initial <= self.place(place).most)
            && all!(root in self.roots => self.is_start(number(root)))
            && all!(guard in self.guards => number(guard) == NO_GUARD || self.is_start(number(guard)))
            && all!(due in self.due => Due(due).property() < self.roots.len()
                && Due(due).transition() < self.transitions
                && self.is_start(Due(due).start()))
            && all!(sum in self.sums => is_part(Sum(sum).terms(), self.terms.len()))
            && all!(term in self.terms => Term(term).place() < places)
            && all!(place in self.lists => number(place) < places)
            && (self.is_scoped() || (self.sums.is_empty() && self.lists.is_empty()))
            && (self.weights.is_empty() || self.weights.len() == places)
    }

    /// The transitions divide the arcs between them. Without a scope each names its places in order.
    const fn ends_are_valid(&self, rows: Rows) -> bool {
        let mut start = 0;
        all!(transition from 0, self.transitions as usize => {
            let (first, end) = (start, self.end(transition));
            start = end;
            is_part(first..end, rows.arcs as usize)
                && (self.is_scoped()
                    || all!(arc from first.saturating_add(1), end => self.arc(arc - 1).place < self.arc(arc).place))
        }) && start == rows.arcs as usize
    }

    /// Each transition has a first choice, and each choice leads to later ones or names arcs.
    const fn choices_are_valid(&self, rows: Rows) -> bool {
        self.transitions as u32 <= rows.choices
            && self.guards.is_empty()
            && all!(at from 0, rows.choices => {
                let Choice { place, targets, .. } = self.choice(at as usize);
                if place == Choice::ARCS {
                    targets[0] <= targets[1] && targets[1] <= rows.arcs
                } else {
                    place < self.state_length as usize
                        && all!(next in targets.as_slice() =>
                            *next == Choice::BLOCKED || (at < *next && *next < rows.choices))
                }
            })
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
            return test.place() < self.state_length as usize;
        }
        if test.cut() < self.tests.len() || self.records.len() <= test.cut() {
            return false;
        }
        let cut = Cut(&self.records[test.cut()]);
        match cut.operand() {
            Operand::Place(place) => place < self.state_length as usize,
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
