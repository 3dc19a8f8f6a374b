//! From solutions to one table of threshold tests, in bounded time and memory.

mod diagram;
mod search;
mod table;
mod vectors;

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::{io, panic, thread};

use svs_core::{Net, Solution};

use diagram::Diagram;
use search::{Search, cost};
use table::{Cut, Map, Step, Table, Target};
use vectors::Sparse;

/// The number of the verdict false; true and unknown follow. The tests are numbered below it.
const FIRST_VERDICT: u16 = 0xff00;
/// Cuts count as tests.
pub(super) const MOST_TESTS: usize = FIRST_VERDICT as usize;

/// The place of a test that asks about a cut.
const COMPARISON: u16 = 0xffff;

/// The steps for each stage of the work on one property.
const EFFORT: usize = 1 << 20;

/// How the tests of a property are arranged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// For each property, the better of the two.
    #[default]
    Auto,
    /// A decision diagram, in an order found by search.
    Diagram,
    /// The symbolic vectors, one after the other.
    Vectors,
}

/// What one property costs on the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The flash of its tests, those that it shares with other properties included.
    pub flash_bytes: usize,
    /// The most tests that one verdict takes.
    pub worst_case_steps: usize,
}

/// The tests of all properties, as `docs/blob.md` has them.
#[derive(Clone, Debug)]
pub(super) struct Program {
    pub(super) roots: Vec<u16>,
    pub(super) tests: Vec<[u16; 4]>,
    pub(super) cuts: Vec<[u32; 2]>,
}

/// The tests of all properties so far.
pub(super) struct Compiler<'n> {
    net: &'n Net,
    form: Form,
    table: Table,
    /// Where a walk goes with false, true and unknown.
    leaves: [Target; 3],
    roots: Vec<Target>,
    /// What the device will hold.
    tests: BTreeSet<Target>,
    cuts: BTreeSet<Cut>,
}

impl<'n> Compiler<'n> {
    pub(super) fn new(net: &'n Net, form: Form) -> Self {
        // A marking above a capacity is unknown. Asked last, that costs the same few tests however
        // many properties there are.
        let mut table = Table::default();
        let above = |place| {
            let threshold = net.capacity(place)?.checked_add(1)?;
            Some(Cut { place: place.index() as u32, threshold })
        };
        let leaves = Target::VERDICTS.map(|verdict| {
            let cuts = net.places().filter_map(above);
            cuts.fold(verdict, |next, cut| table.test(cut, next, Target::UNKNOWN))
        });
        let (roots, tests, cuts) = Default::default();
        Self { net, form, table, leaves, roots, tests, cuts }
    }

    /// Adds a property; `None` if its tests do not fit.
    pub(super) fn add(&mut self, solution: &Solution) -> io::Result<Option<Cost>> {
        let mut candidates = Vec::new();
        if self.form != Form::Vectors {
            candidates.extend(diagram_form(self.net, solution)?);
        }
        if self.form != Form::Diagram {
            candidates.extend(vectors::chain(self.net, solution));
        }
        Ok(self.add_cheapest(candidates))
    }

    fn add_cheapest(&mut self, mut candidates: Vec<(Table, Target)>) -> Option<Cost> {
        let room = MOST_TESTS.saturating_sub(self.tests.len() + self.cuts.len());
        let ranked = candidates.iter_mut().map(|(table, root)| {
            ((table.steps(&[*root]).len() > room, cost(table, *root)), table, *root)
        });
        let (_, table, root) = ranked.min_by_key(|&(rank, ..)| rank)?;
        let root = self.table.import(table, root, self.leaves);
        self.roots.push(root);
        let mut steps = self.table.steps(&[root]);
        let cuts = cuts(&steps);
        self.tests.extend(steps.iter().map(|&(target, _)| target));
        self.cuts.extend(&cuts);
        let flash_bytes = size_of::<u16>() + (steps.len() + cuts.len()) * size_of::<[u16; 4]>();
        let cost = Cost { flash_bytes, worst_case_steps: heights(&mut steps)[&root] };
        (self.tests.len() + self.cuts.len() <= MOST_TESTS).then_some(cost)
    }

    /// The tests in the device's form.
    ///
    /// Those with longer walks come first. So each leads to later ones, and the device can read the
    /// exact worst case off the table.
    pub(super) fn finish(mut self) -> Program {
        let mut steps = self.table.steps(&self.roots);
        let heights = heights(&mut steps);
        steps.sort_by_key(|(target, _)| Reverse(heights[target]));
        let mut numbers: Map<_, _> = Target::VERDICTS.into_iter().zip(FIRST_VERDICT..).collect();
        numbers.extend(steps.iter().map(|&(target, _)| target).zip(0..));
        let (cuts, first_cut) = (cuts(&steps), steps.len());
        let record = |(_, Step { cut, targets }): (Target, Step)| {
            let [a, b, c] = targets.map(|target| numbers[&target]);
            match cuts.binary_search(&cut) {
                Ok(index) => [a, b, (first_cut + index) as u16, COMPARISON],
                Err(_) => [a, b, c, cut.place as u16],
            }
        };
        let tests = steps.into_iter().map(record).collect();
        let cuts = cuts.iter().map(|cut| [cut.threshold, cut.place]).collect();
        Program { roots: self.roots.iter().map(|root| numbers[root]).collect(), tests, cuts }
    }
}

/// The most steps on a walk from each target.
fn heights(steps: &mut [(Target, Step)]) -> Map<Target, usize> {
    steps.sort_unstable_by_key(|&(target, _)| target);
    let mut heights: Map<_, _> = Target::VERDICTS.into_iter().map(|verdict| (verdict, 0)).collect();
    for (target, step) in steps {
        heights.insert(*target, 1 + step.targets.iter().fold(0, |most, t| heights[t].max(most)));
    }
    heights
}

/// The cuts that the device has to store, each once and in order.
fn cuts(steps: &[(Target, Step)]) -> Vec<Cut> {
    let compared = steps.iter().filter(|(_, step)| !step.cut.is_quick());
    compared.map(|(_, step)| step.cut).collect::<BTreeSet<_>>().into_iter().collect()
}

/// The tests of the diagram form; `None` if the effort does not suffice.
fn diagram_form(net: &Net, solution: &Solution) -> io::Result<Option<(Table, Target)>> {
    let Some((places, cuts)) = places_in_use(net, solution) else { return Ok(None) };
    let mut in_file_order = places.clone();
    in_file_order.sort_unstable();
    let search = |places: Vec<u32>| {
        let (levels, mut table) = (places.len(), Table::default());
        let built = Diagram::build(net, solution, places, 8 * EFFORT).ok()?;
        Search::run(built, levels, &mut table, EFFORT).map(|root| (table, root))
    };
    // The search recurses along the cuts.
    let builder = thread::Builder::new().stack_size((1 << 20) + cuts * 4096);
    thread::scope(|scope| {
        let work = || search(places).or_else(|| search(in_file_order));
        let outcome = builder.spawn_scoped(scope, work)?.join();
        Ok(outcome.unwrap_or_else(|payload| panic::resume_unwind(payload)))
    })
}

/// The places that a solution depends on, by their first mention: those of one bound stay together,
/// which suits a diagram. With them the number of cuts; `None` if a monitor has fewer tests.
fn places_in_use(net: &Net, solution: &Solution) -> Option<(Vec<u32>, usize)> {
    let (mut places, mut seen) = (Vec::new(), vec![false; net.places().len()]);
    let mut cuts = BTreeSet::new();
    for bounds in vectors::sets(solution).flat_map(|(set, _)| set.iter()) {
        let vector = Sparse::new(net, bounds);
        for cut in vector.include.into_iter().chain(vector.exclude.into_iter().flatten()) {
            if !std::mem::replace(&mut seen[cut.place as usize], true) {
                places.push(cut.place);
            }
            if cuts.insert(cut) && cuts.len() > MOST_TESTS {
                return None;
            }
        }
    }
    Some((places, cuts.len()))
}
