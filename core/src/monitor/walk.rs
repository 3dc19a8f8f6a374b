//! Walking the tests, from a first one to a verdict.

use core::num::NonZeroU32;

use super::record::{Cut, NumberRecord, Operand, Sum, Term, Test, UNKNOWN, number, verdict};
use super::{Monitor, Tokens};
use crate::id::PropertyId;

/// No net has more. A larger number in a place's field stands for something else.
const MOST_PLACES: usize = 0xffff;

/// A marking, which need not be written out.
pub(super) trait Counts: Copy {
    /// `None` for a place that the net lacks.
    fn tokens(self, place: usize) -> Option<u32>;

    #[inline(always)]
    fn is_marked(self, place: &NumberRecord) -> bool {
        matches!(self.tokens(number(place)), Some(1..))
    }

    #[inline(never)]
    fn are_all_marked(self, places: &[NumberRecord]) -> bool {
        places.iter().all(|place| self.is_marked(place))
    }
}

impl<T: Tokens> Counts for &[T] {
    #[inline(always)]
    fn tokens(self, place: usize) -> Option<u32> {
        self.get(place).map(|&tokens| tokens.into())
    }
}

/// A tracker's counts. Their number is a constant, which makes the bounds checks cheap.
impl<T: Tokens, const N: usize> Counts for &[T; N] {
    #[inline(always)]
    fn tokens(self, place: usize) -> Option<u32> {
        self.get(place).map(|&tokens| tokens.into()).filter(|_| place < MOST_PLACES)
    }

    /// Ten at a time, since a loop would cost almost as much as its work.
    #[inline(never)]
    fn are_all_marked(self, mut places: &[NumberRecord]) -> bool {
        let both = |a, b| self.is_marked(a) && self.is_marked(b);
        loop {
            let (are_marked, rest) = match places {
                [a, b, c, d, e, f, g, h, i, j, rest @ ..] => {
                    (both(a, b) && both(c, d) && both(e, f) && both(g, h) && both(i, j), rest)
                }
                [a, rest @ ..] => (self.is_marked(a), rest),
                [] => return true,
            };
            if !are_marked {
                rarely();
                return false;
            }
            places = rest;
        }
    }
}

impl Monitor<'_> {
    /// The verdict of a monitor of version 1, in a marking of the right length.
    ///
    /// [`Self::walk`] gives the same. This loop calls nothing, so it needs few registers.
    #[inline(always)]
    pub(super) fn plain_verdict(
        &self,
        property: PropertyId,
        marking: &[impl Tokens],
    ) -> Option<bool> {
        let mut at = number(self.roots.get(property.index())?);
        // The verdicts are numbered beyond any table, and a comparison's place beyond any net. So
        // the two bounds checks, which safe code needs anyway, also find the end and a test's kind.
        while let Some(test) = self.records.get(at).map(Test) {
            at = if test.place() < self.plain_length {
                test.target(marking.tokens(test.place())?)
            } else {
                rarely();
                let cut = Cut(self.records.get(test.cut())?);
                let (below, above) = (test.target(0), test.target(1));
                if marking.tokens(cut.place())? < cut.threshold() { below } else { above }
            };
        }
        verdict(at)
    }

    /// The verdict of any monitor, in a marking of any length.
    #[inline(never)]
    pub(super) fn any_verdict(
        &self,
        property: PropertyId,
        marking: &[impl Tokens],
    ) -> Option<bool> {
        if marking.len() != self.state_length.into() {
            return None;
        }
        verdict(self.walk(self.root(property), marking))
    }

    /// Where the walk for a property starts.
    #[inline(always)]
    pub(super) fn root(&self, property: PropertyId) -> usize {
        self.roots.get(property.index()).map_or(UNKNOWN, number)
    }

    /// The target in which the walk from `start` ends.
    #[inline(always)]
    pub(super) fn walk(&self, start: usize, marking: impl Counts) -> usize {
        if self.short_tests.is_empty() {
            self.follow(self.tests, start, marking)
        } else {
            self.follow(self.short_tests, start, marking)
        }
    }

    #[inline(always)]
    fn follow<const SIZE: usize>(
        &self,
        tests: &[[u8; SIZE]],
        mut at: usize,
        marking: impl Counts,
    ) -> usize {
        while let Some(test) = tests.get(at).map(Test) {
            let tokens = marking.tokens(test.place());
            if let Some(tokens) = tokens.filter(|_| test.place() != Test::<SIZE>::COMPARISON) {
                at = test.target(tokens);
                continue;
            }
            rarely();
            // Validation has shown that each lookup succeeds.
            let Some(cut) = self.records.get(test.cut()).map(Cut) else { return UNKNOWN };
            let passes = match marking.tokens(cut.place()) {
                Some(tokens) => tokens >= cut.threshold(),
                None => match cut.operand() {
                    Operand::AllMarked => {
                        let (start, end) = cut.list();
                        let places = self.lists.get(..end).and_then(|all| all.get(start..));
                        places.is_some_and(|places| marking.are_all_marked(places))
                    }
                    _ => self.reaches(cut, marking),
                },
            };
            at = if passes { test.target(1) } else { test.target(0) };
        }
        at
    }

    /// The answer to a cut that asks about a sum.
    #[inline(never)]
    fn reaches(&self, cut: Cut<'_>, marking: impl Counts) -> bool {
        matches!(cut.operand(), Operand::Sum(sum) if self.value(sum, marking) >= cut.threshold().into())
    }

    /// The value of the sum with this number. The writer keeps the weights so small that nothing
    /// wraps, whatever the marking.
    #[inline(always)]
    fn value(&self, sum: usize, marking: impl Counts) -> i64 {
        let Some(sum) = self.sums.get(sum).map(Sum) else { return 0 };
        let (modulus, mut value) = (NonZeroU32::new(sum.modulus()), sum.constant());
        for term in self.terms.get(sum.terms()).unwrap_or_default().iter().map(Term) {
            let tokens = marking.tokens(term.place()).unwrap_or(0);
            value = match modulus {
                None => value.wrapping_add(i64::from(term.weight()) * i64::from(tokens)),
                // All operands are below 2^16, which spares the device a division in 64 bits.
                Some(modulus) => {
                    let product = (tokens % modulus).wrapping_mul(term.weight() as u32);
                    (product.wrapping_add(value as u32) % modulus).into()
                }
            };
        }
        value
    }
}

/// The most tests on a walk from `root`.
pub(super) const fn longest_walk<const SIZE: usize>(tests: &[[u8; SIZE]], root: usize) -> usize {
    // Cut the table, from its end, into layers within which no test leads to another. A walk
    // then takes at most one test of each layer.
    let (mut rest, mut layers, mut layer_end) = (tests, 0, usize::MAX);
    while let [before @ .., test] = rest {
        if before.len() < root {
            break;
        }
        let [a, b, c] = Test(test).targets();
        if a < layer_end || b < layer_end || c < layer_end {
            (layers, layer_end) = (layers + 1, rest.len());
        }
        rest = before;
    }
    layers
}

/// Tells the optimiser which branch to keep out of the inner loop.
#[cold]
pub(super) const fn rarely() {}
