//! The tests of all properties in the device's form, as `docs/blob.md` has them.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use svs_core::Net;

use super::quantity::Catalogue;
use super::table::{About, Cut, Map, Step, Table, Target};

/// The number of the verdict false; true and unknown follow. The tests are numbered below it.
pub(in crate::monitor) const FIRST_VERDICT: u16 = 0xff00;
/// The same among short tests, whose fields are bytes.
pub(in crate::monitor) const FIRST_SHORT_VERDICT: u16 = 0xfc;
/// Cuts count as tests.
pub(in crate::monitor) const MOST_TESTS: usize = FIRST_VERDICT as usize;
/// The place of a test that asks about a cut.
pub(in crate::monitor) const COMPARISON: u16 = 0xffff;
/// In place of a guard.
pub(in crate::monitor) const NO_GUARD: u16 = 0xffff;

/// The question of a comparison.
#[derive(Clone, Debug)]
pub(in crate::monitor) enum Comparison {
    Place {
        place: u32,
        threshold: u32,
    },
    Sum {
        sum: usize,
        threshold: u32,
    },
    /// A part of [`Program::lists`].
    AllMarked(Range<usize>),
}

#[derive(Clone, Debug)]
pub(in crate::monitor) struct StoredSum {
    /// A part of [`Program::terms`].
    pub(in crate::monitor) terms: Range<usize>,
    /// 0 if there is none.
    pub(in crate::monitor) modulus: u32,
    pub(in crate::monitor) constant: i64,
}

#[derive(Clone, Debug, Default)]
pub(in crate::monitor) struct Program {
    pub(in crate::monitor) roots: Vec<u16>,
    pub(in crate::monitor) guards: Vec<u16>,
    /// A property, a transition as the monitor numbers them, and the walk that says if it is due.
    pub(in crate::monitor) due: Vec<[u16; 3]>,
    /// A comparison's third field counts the cuts from 0.
    pub(in crate::monitor) tests: Vec<[u16; 4]>,
    /// Whether each field of the tests can be a byte.
    pub(in crate::monitor) can_be_short: bool,
    pub(in crate::monitor) cuts: Vec<Comparison>,
    pub(in crate::monitor) sums: Vec<StoredSum>,
    pub(in crate::monitor) terms: Vec<(u32, i32)>,
    pub(in crate::monitor) lists: Vec<u32>,
}

impl Program {
    /// Whether the counts of the sums' terms, the listed places and the due steps fit their 16 bits.
    pub(in crate::monitor) fn fits(&self) -> bool {
        self.terms.len().max(self.lists.len()).max(self.due.len()) <= u16::MAX.into()
    }

    /// The tests with two bytes for each field. The numbers of the cuts go on from the last test's.
    pub(in crate::monitor) fn long_tests(&self) -> impl Iterator<Item = [u16; 4]> {
        self.tests.iter().map(|&[a, b, c, place]| {
            [a, b, if place == COMPARISON { c + self.tests.len() as u16 } else { c }, place]
        })
    }

    /// The tests with a byte for each field, if they [can be](Self::can_be_short).
    pub(in crate::monitor) fn short_tests(&self) -> impl Iterator<Item = [u8; 4]> {
        let short = |field: u16| match field {
            COMPARISON => u8::MAX,
            FIRST_VERDICT.. => (field - FIRST_VERDICT + FIRST_SHORT_VERDICT) as u8,
            _ => field as u8,
        };
        self.tests.iter().map(move |test| test.map(short))
    }
}

/// Where the walks of one property start.
#[derive(Clone)]
pub(super) struct Starts {
    pub(super) root: Target,
    /// For each transition, the first test of its guard, if it has one. It may end early.
    pub(super) guards: Vec<Option<Target>>,
    /// Transitions as the monitor numbers them, each with the tests that say if it is due.
    pub(super) due: Vec<(usize, Target)>,
}

impl Starts {
    pub(super) fn all(&self) -> impl Iterator<Item = Target> {
        let due = self.due.iter().map(|entry| entry.1);
        self.guards.iter().flatten().copied().chain([self.root]).chain(due)
    }
}

/// What the device has to store for the paths from some starts.
pub(super) struct Parts {
    steps: Vec<(Target, Step)>,
    /// Each once, and in order.
    cuts: Vec<Cut>,
}

impl Parts {
    pub(super) fn of(table: &mut Table, starts: &[Target]) -> Self {
        let steps = table.steps(starts);
        let compared = steps.iter().map(|(_, step)| step.cut).filter(|cut| !cut.is_quick());
        let cuts = compared.collect::<BTreeSet<_>>().into_iter().collect();
        Self { steps, cuts }
    }

    /// The tests and the cuts.
    pub(super) fn records(&self) -> impl Iterator<Item = Record> {
        let tests = self.steps.iter().map(|&(target, _)| Record::Test(target));
        tests.chain(self.cuts.iter().map(|&cut| Record::Cut(cut)))
    }

    pub(super) fn can_be_short(&self, net: &Net) -> bool {
        // There are no more cuts than tests.
        self.steps.len() <= FIRST_SHORT_VERDICT.into() && net.places().len() <= u8::MAX.into()
    }

    /// The flash for these parts, one root and so many guards.
    pub(super) fn bytes(&self, catalogue: &Catalogue, is_short: bool, guards: usize) -> usize {
        let (mut sums, mut terms, mut listed) = (BTreeSet::new(), BTreeSet::new(), 0);
        for cut in &self.cuts {
            match cut.about() {
                About::Place(_) => {}
                About::List(list) => listed += catalogue.lists[list].len(),
                About::Sum(sum) => {
                    sums.insert(sum);
                    terms.insert(&catalogue.sums[sum].terms);
                }
            }
        }
        let terms: usize = terms.iter().map(|terms| terms.len()).sum();
        let tests = self.steps.len() * if is_short { 4 } else { 8 };
        tests + 8 * self.cuts.len() + 14 * sums.len() + 6 * terms + 2 * (listed + 1 + guards)
    }

    /// The most steps on a path from each target.
    pub(super) fn heights(&mut self) -> Map<Target, usize> {
        self.steps.sort_unstable_by_key(|&(target, _)| target);
        let mut heights: Map<_, _> =
            Target::VERDICTS.into_iter().map(|verdict| (verdict, 0)).collect();
        for (target, step) in &self.steps {
            heights
                .insert(*target, 1 + step.targets.iter().fold(0, |most, t| heights[t].max(most)));
        }
        heights
    }

    /// Numbers the tests. Those with longer paths come first. So each leads to later ones, and the
    /// device can read the exact worst case off the table.
    pub(super) fn into_program(
        mut self,
        net: &Net,
        catalogue: &Catalogue,
        starts: &[Starts],
    ) -> Program {
        let heights = self.heights();
        self.steps.sort_by_key(|(target, _)| Reverse(heights[target]));
        let mut numbers: Map<_, _> = Target::VERDICTS.into_iter().zip(FIRST_VERDICT..).collect();
        numbers.extend(self.steps.iter().map(|&(target, _)| target).zip(0..));
        let record = |&(_, Step { cut, targets }): &(Target, Step)| {
            let [a, b, c] = targets.map(|target| numbers[&target]);
            match self.cuts.binary_search(&cut) {
                Ok(index) => [a, b, index as u16, COMPARISON],
                Err(_) => [a, b, c, cut.place as u16],
            }
        };
        let guards = starts.iter().flat_map(|own| &own.guards);
        let due = starts.iter().zip(0..).flat_map(|(own, property)| {
            own.due.iter().map(move |&(transition, start)| (property, transition as u16, start))
        });
        let mut program = Program {
            roots: starts.iter().map(|own| numbers[&own.root]).collect(),
            guards: guards.map(|guard| guard.map_or(NO_GUARD, |g| numbers[&g])).collect(),
            due: due.map(|(property, step, start)| [property, step, numbers[&start]]).collect(),
            tests: self.steps.iter().map(record).collect(),
            can_be_short: self.can_be_short(net),
            ..Program::default()
        };
        let (mut sums, mut terms) = (Map::default(), Map::default());
        for cut in &self.cuts {
            let threshold = cut.threshold;
            program.cuts.push(match cut.about() {
                About::Place(place) => Comparison::Place { place, threshold },
                About::List(list) => {
                    Comparison::AllMarked(append(&mut program.lists, catalogue.lists[list].clone()))
                }
                About::Sum(number) => {
                    let sum = &catalogue.sums[number];
                    let terms = terms.entry(&sum.terms).or_insert_with(|| {
                        append(&mut program.terms, sum.terms.iter().map(|&(p, w)| (p, w as i32)))
                    });
                    let sum = *sums.entry(number).or_insert_with(|| {
                        let (modulus, constant) = (sum.modulus.unwrap_or(0), sum.constant as i64);
                        program.sums.push(StoredSum { terms: terms.clone(), modulus, constant });
                        program.sums.len() - 1
                    });
                    Comparison::Sum { sum, threshold }
                }
            });
        }
        program
    }
}

/// An entry of the device's table of tests and cuts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Record {
    Test(Target),
    Cut(Cut),
}

/// Returns where the items now are.
fn append<T>(all: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<usize> {
    let start = all.len();
    all.extend(items);
    start..all.len()
}
