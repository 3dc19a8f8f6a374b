//! Tables of threshold tests, in which equal tests are one entry.

use std::collections::HashMap;

use foldhash::fast::FixedState;

/// A map that takes the same steps in every run.
pub(super) type Map<K, V> = HashMap<K, V, FixedState>;

/// The question "does `place` hold at least `threshold` tokens?".
///
/// Numbers that no place has stand for the sums and the lists of a `Catalogue`. A list asks whether
/// all its places are marked, and its threshold is its length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Cut {
    pub(super) place: u32,
    pub(super) threshold: u32,
}

/// What a cut asks about.
pub(super) enum About {
    Place(u32),
    Sum(usize),
    List(usize),
}

impl Cut {
    const FIRST_SUM: u32 = 1 << 16;
    const FIRST_LIST: u32 = 1 << 31;

    pub(super) fn of_sum(number: u32, threshold: u32) -> Self {
        Self { place: Self::FIRST_SUM + number, threshold }
    }

    pub(super) fn of_list(number: u32, length: u32) -> Self {
        Self { place: Self::FIRST_LIST + number, threshold: length }
    }

    pub(super) fn about(self) -> About {
        match self.place {
            ..Self::FIRST_SUM => About::Place(self.place),
            Self::FIRST_LIST.. => About::List((self.place - Self::FIRST_LIST) as usize),
            _ => About::Sum((self.place - Self::FIRST_SUM) as usize),
        }
    }

    /// Whether the device answers it by "0, 1 or more?", with no comparison.
    pub(super) fn is_quick(self) -> bool {
        self.threshold <= 2 && self.place < Self::FIRST_SUM
    }

    /// About the time that the device takes for it, where a quick one takes 1.
    pub(super) fn time(self) -> u32 {
        match self.about() {
            About::Place(_) if self.is_quick() => 1,
            About::Place(_) => 2,
            About::Sum(_) => 10,
            About::List(_) => 2 + self.threshold * 2 / 3,
        }
    }
}

/// A verdict, or a test of some [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Target(u32);

impl Target {
    pub(super) const FALSE: Self = Self(0);
    pub(super) const TRUE: Self = Self(1);
    pub(super) const UNKNOWN: Self = Self(2);
    pub(super) const VERDICTS: [Self; 3] = [Self::FALSE, Self::TRUE, Self::UNKNOWN];

    /// Its position among the tests; `None` for a verdict.
    fn test(self) -> Option<usize> {
        (self.0 as usize).checked_sub(Self::VERDICTS.len())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Test {
    pub(super) cut: Cut,
    pub(super) below: Target,
    pub(super) above: Target,
}

/// A test as the device takes it: neighbouring quick tests of one place are a single step.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub(super) cut: Cut,
    /// For 0, 1 and more tokens if the cut is quick; else below it, and twice above it.
    pub(super) targets: [Target; 3],
}

#[derive(Default)]
pub(super) struct Table {
    /// Each test after those that it leads to, with the time of the slowest path from it.
    tests: Vec<(Test, u32)>,
    index: Map<Test, Target>,
    /// For each test, the number of the last search that saw it.
    seen: Vec<u32>,
    searches: u32,
}

impl Table {
    pub(super) fn len(&self) -> usize {
        self.tests.len()
    }

    pub(super) fn get(&self, target: Target) -> Option<Test> {
        target.test().map(|index| self.tests[index].0)
    }

    /// The time of the slowest path from `target`.
    pub(super) fn time(&self, target: Target) -> u32 {
        target.test().map_or(0, |index| self.tests[index].1)
    }

    pub(super) fn test(&mut self, cut: Cut, below: Target, above: Target) -> Target {
        if below == above {
            return below;
        }
        let test = Test { cut, below, above };
        let time =
            cut.time() + self.step(test).targets.iter().fold(0, |most, &t| self.time(t).max(most));
        *self.index.entry(test).or_insert_with(|| {
            self.tests.push((test, time));
            Target((self.tests.len() - 1 + Target::VERDICTS.len()) as u32)
        })
    }

    fn step(&self, test: Test) -> Step {
        let follow = |count| {
            let (mut at, mut next) = (Some(test), Target::UNKNOWN);
            while let Some(t) = at.filter(|t| t.cut.place == test.cut.place && t.cut.is_quick()) {
                next = if count < t.cut.threshold { t.below } else { t.above };
                at = self.get(next);
            }
            next
        };
        let compared = [test.below, test.above, test.above];
        Step {
            cut: test.cut,
            targets: if test.cut.is_quick() { [0, 1, 2].map(follow) } else { compared },
        }
    }

    /// The steps that paths from `roots` may take, in no particular order.
    pub(super) fn steps(&mut self, roots: &[Target]) -> Vec<(Target, Step)> {
        let tests = self.reached(roots, |table, test| table.step(test).targets);
        tests.into_iter().map(|(target, test)| (target, self.step(test))).collect()
    }

    fn reached<const N: usize>(
        &mut self,
        roots: &[Target],
        next: impl Fn(&Self, Test) -> [Target; N],
    ) -> Vec<(Target, Test)> {
        self.searches += 1;
        self.seen.resize(self.tests.len(), 0);
        let (mut found, mut pending) = (Vec::new(), roots.to_vec());
        while let Some(target) = pending.pop() {
            let Some(index) = target.test() else { continue };
            if std::mem::replace(&mut self.seen[index], self.searches) != self.searches {
                let test = self.tests[index].0;
                found.push((target, test));
                pending.extend(next(self, test));
            }
        }
        found
    }

    /// Copies the paths from `root` out of another table, and ends them in `leaves` in place of
    /// false, true and unknown.
    pub(super) fn import(&mut self, from: &mut Self, root: Target, leaves: [Target; 3]) -> Target {
        let mut copies: Map<_, _> = Target::VERDICTS.into_iter().zip(leaves).collect();
        let mut tests = from.reached(&[root], |_, test| [test.below, test.above]);
        tests.sort_unstable_by_key(|&(target, _)| target);
        for (target, test) in tests {
            copies.insert(target, self.test(test.cut, copies[&test.below], copies[&test.above]));
        }
        copies[&root]
    }
}
