//! Open brackets that are written down while the work goes on.
//!
//! Which are tried, and for how many steps, depends on the steps spent alone. So a larger budget
//! writes all that a smaller one does, and perhaps narrower ones after them.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::Sets;
use super::description::Description;
use super::short::Effort;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::Set;
use crate::family::progress::Progress;
use crate::id::PlaceId;

/// Most answers close before so many steps.
const FIRST_STEPS: u64 = 400_000;

/// One try gets the steps spent so far divided by this, and no fewer than these.
const SHARE: u64 = 32;
const LEAST_STEPS: u64 = 50_000;

#[derive(Clone)]
pub(crate) struct Written {
    pub(super) sets: Sets,
    pub(super) description: Description,
}

pub(crate) struct Record {
    /// The number of the net's own places, and those that have [copies](crate::family::initial).
    copies: (usize, Vec<PlaceId>),
    /// `holds` and `open` after each turn that has changed them since the last was written.
    unwritten: Vec<[Set; 2]>,
    latest: Option<[Set; 2]>,
    /// How often a try on one of those has failed since.
    failures: u32,
    due: u64,
    pub(crate) best: Option<Box<Written>>,
}

impl Record {
    pub(crate) fn new(own: usize, copied: Vec<PlaceId>) -> Self {
        let (copies, unwritten) = ((own, copied), Vec::new());
        Self { copies, unwritten, latest: None, failures: 0, due: FIRST_STEPS, best: None }
    }

    /// Notes the bracket after a turn. Whenever the steps spent have grown by half, it writes that
    /// one, or else an earlier one.
    pub(crate) fn note(&mut self, progress: &mut Progress, meter: &Meter) -> Metered<()> {
        let bracket = [progress.holds, progress.open];
        if self.latest.replace(bracket) != Some(bracket) {
            self.unwritten.push(bracket);
        }
        let Some(last) = self.unwritten.len().checked_sub(1) else { return Ok(()) };
        if meter.spent() < self.due || progress.is_settled() {
            return Ok(());
        }
        let earlier = (last > 0).then_some(last >> (1 + self.failures).min(16));
        for at in [last].into_iter().chain(earlier) {
            let steps = LEAST_STEPS.max(meter.spent() / SHARE);
            let write = || self.write(progress, self.unwritten[at], meter);
            if let Some(written) = meter.attempt(steps, write)? {
                (self.best, self.failures) = (Some(Box::new(written)), 0);
                self.unwritten.drain(..=at);
                break;
            }
            self.failures += u32::from(at < last);
        }
        self.due = meter.spent() + meter.spent() / 2;
        Ok(())
    }

    fn write(&self, progress: &mut Progress, bracket: [Set; 2], meter: &Meter) -> Metered<Written> {
        let (mut sets, (own, copied)) = (Sets::of(progress, bracket, meter)?, &self.copies);
        if !copied.is_empty() {
            sets = sets.without_copies(*own, copied, meter)?;
        }
        Ok(Written {
            description: Description::in_part(sets.clone(), Effort::Sparing, meter)?,
            sets,
        })
    }
}

#[cfg(test)]
mod tests {
    use std::prelude::rust_2024::*;

    use crate::random_test::judge::Graph;
    use crate::{Budget, Family, Formula, Net};

    /// The answer is `a * b >= c`, which stays open.
    #[test]
    fn what_is_written_is_true_and_more_steps_never_write_less() {
        let mut net = Net::builder();
        let [a, b, c, used, on] = ["a", "b", "c", "used", "on"].map(|name| net.place(name, 0));
        let off = net.place("off", 1);
        net.transition("start").takes(a, 1).takes(off, 1).gives(on, 1);
        net.transition("count").takes(on, 1).takes(b, 1).takes(c, 1).gives(on, 1).gives(used, 1);
        net.transition("stop").takes(on, 1).gives(off, 1);
        net.transition("refill").takes(off, 1).takes(used, 1).gives(off, 1).gives(b, 1);
        let net = &net.build().unwrap();
        let counts = [0, 1, 2, 3, 4, 5, 7, 10, 16, 30];
        let marking =
            |n: usize| vec![counts[n / 100], counts[n / 10 % 10], counts[n % 10], 0, 0, 1];
        let graph = Graph::explore(net, (0..1000).map(marking).collect(), 0);
        let (family, mut known) = (Family::new(net, [a, b, c]).unwrap(), vec![false; 1000]);
        let mut totals = Vec::new();
        for steps in [600_000, 900_000, 1_300_000, 2_000_000, 4_000_000] {
            let budget = Budget::unlimited().with_steps(steps);
            let solution = family.solve(&Formula::ef(c.at_most(0)), &budget);
            let written = solution.described().unwrap();
            let [holds, open] =
                [written.condition(), written.doubt().unwrap()].map(|it| graph.judge(it));
            for (n, (known, at)) in known.iter_mut().zip(&graph.markings).enumerate() {
                let is_closed = open[n] == Some(false);
                assert!(is_closed || !*known, "{steps} steps lose {at:?}");
                assert_eq!(holds[n], Some(is_closed && at[0] * at[1] >= at[2]), "{at:?}");
                *known = is_closed;
            }
            totals.push(known.iter().filter(|&&known| known).count());
        }
        assert!(totals[0] < totals[4], "{totals:?}");
    }
}
