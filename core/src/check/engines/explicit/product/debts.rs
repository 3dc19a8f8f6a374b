//! What a step of the product leaves owed, as a row of words. What some steps leave owed together
//! is the `&` of their rows, and a cycle is accepted and fair if that is *settled*.
//!
//! The first word holds the eventualities that are postponed. Each 64 constraints of fairness add
//! two: which of them do not fire, and which are enabled if weak, or disabled if strong.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::Metered;
use crate::check::engines::explicit::Explorer;
use crate::formula::{Automaton, Constraint};
use crate::id::TransitionId;

const BITS: usize = u64::BITS as usize;

pub(super) struct Debts {
    /// For each two words of fairness, the bits of the strong constraints.
    strong: Vec<u64>,
}

impl Debts {
    pub(super) fn of(automaton: &Automaton) -> Self {
        let chunks = automaton.fairness().chunks(BITS);
        let word = |chunk: &[_]| bits(chunk, |fair: &Constraint| fair.is_strong);
        Self { strong: chunks.map(word).collect() }
    }

    /// The words of a row.
    pub(super) fn width(&self) -> usize {
        1 + 2 * self.strong.len()
    }

    /// The row of no step at all.
    pub(super) fn all(&self) -> Vec<u64> {
        vec![u64::MAX; self.width()]
    }

    /// For each two words of fairness, the constraints that a cycle with this row breaks.
    fn broken<'a>(&'a self, row: &'a [u64]) -> impl Iterator<Item = u64> {
        row[1..].chunks(2).zip(&self.strong).map(|(pair, strong)| pair[0] & (pair[1] ^ strong))
    }

    pub(super) fn is_settled(&self, row: &[u64]) -> bool {
        row[0] == 0 && self.broken(row).all(|broken| broken == 0)
    }

    /// Whether fewer steps could settle `row`: it breaks no more than strong constraints.
    pub(super) fn may_settle(&self, row: &[u64]) -> bool {
        row[0] == 0
            && self.broken(row).zip(&self.strong).all(|(broken, strong)| broken & !strong == 0)
    }

    /// Whether `step` starts where a strong constraint is enabled that `row` breaks.
    pub(super) fn is_to_blame(&self, row: &[u64], step: &[u64]) -> bool {
        self.broken(row).zip(step[1..].chunks(2)).any(|(broken, pair)| broken & !pair[1] != 0)
    }

    /// Whether `step` pays some of what `row` owes.
    pub(super) fn pays(&self, row: &[u64], step: &[u64]) -> bool {
        let mut pairs = self.broken(row).zip(step[1..].chunks(2)).zip(&self.strong);
        row[0] & !step[0] != 0
            || pairs.any(|((broken, pair), strong)| broken & !(pair[0] & (pair[1] | strong)) != 0)
    }
}

fn bits<T>(items: &[T], mut test: impl FnMut(&T) -> bool) -> u64 {
    items.iter().enumerate().fold(0, |word, (bit, item)| word | u64::from(test(item)) << bit)
}

pub(super) fn join(row: &mut [u64], other: &[u64]) {
    row.iter_mut().zip(other).for_each(|(word, other)| *word &= other);
}

impl Explorer<'_> {
    /// Appends the row of a step from here. A dead marking steps by no transition.
    #[inline]
    pub(super) fn push_row(
        &mut self,
        automaton: &Automaton,
        (postponed, transition): (u64, Option<TransitionId>),
        rows: &mut Vec<u64>,
    ) -> Metered<()> {
        rows.push(postponed);
        let origin = transition.map(|transition| self.context.net.origin(transition));
        for chunk in automaton.fairness().chunks(BITS) {
            let mut steady = 0;
            for (bit, fair) in chunk.iter().enumerate() {
                steady |= u64::from(self.search(fair.enabled)? != fair.is_strong) << bit;
            }
            rows.extend([bits(chunk, |fair| !origin.is_some_and(|t| fair.has(t))), steady]);
        }
        Ok(())
    }
}
