//! From solutions to one table of threshold tests, in bounded time and memory.

mod diagram;
mod effort;
mod everywhere;
pub(super) mod program;
mod quantity;
mod table;
mod vectors;

use std::collections::BTreeSet;
use std::io;
use std::sync::Arc;

use svs_core::{FamilySolution, Net, Solution};

use crate::stack;
use diagram::{Deadlines, Plan, SolvedProperty, cost};
use effort::Spent;
use everywhere::{analyse, places_in_use};
use program::{MOST_TESTS, Parts, Program, Record, Starts};
use quantity::Catalogue;
use table::{About, Cut, Table, Target};

pub(super) use diagram::Findings;
pub(super) use effort::Allowance;

const MEMORY_TO_TIDY: usize = 200 << 20;

/// How the tests of a property are arranged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// For each property, the better of the two.
    #[default]
    Auto,
    /// A decision diagram, in an order found by search.
    Diagram,
    /// The symbolic vectors, one after the other. With a scope, the fewest that are found to agree
    /// with the property there.
    Vectors,
}

/// What one property costs on the device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cost {
    /// The flash of its tests, guards and due steps, those that it shares with other properties included.
    pub flash_bytes: usize,
    /// The most tests that one verdict takes.
    pub worst_case_steps: usize,
}

/// Why a property cannot be added.
pub(super) enum Misfit {
    TooManyTests,
    SumTooLarge,
    NoDueSteps,
    Thread(io::Error),
}

/// The tests of all properties so far.
pub(super) struct Compiler<'n> {
    net: &'n Net,
    form: Form,
    is_scoped: bool,
    allowance: Arc<Allowance>,
    table: Table,
    catalogue: Catalogue,
    /// Where a path goes with false, true and unknown.
    leaves: [Target; 3],
    starts: Vec<Starts>,
    /// What the device will hold.
    records: BTreeSet<Record>,
}

impl<'n> Compiler<'n> {
    pub(super) fn new(
        net: &'n Net,
        form: Form,
        is_scoped: bool,
        allowance: Arc<Allowance>,
    ) -> Self {
        // Without a scope, a marking above a capacity is unknown. Asked last, that costs the same
        // few tests however many properties there are.
        let mut table = Table::default();
        let above = |place| {
            let threshold = net.capacity(place).filter(|_| !is_scoped)?.checked_add(1)?;
            Some(Cut { place: place.index() as u32, threshold })
        };
        let leaves = Target::VERDICTS.map(|verdict| {
            let cuts = net.places().filter_map(above);
            cuts.fold(verdict, |next, cut| table.test(cut, next, Target::UNKNOWN))
        });
        let (catalogue, starts, records) = Default::default();
        Self { net, form, is_scoped, allowance, table, catalogue, leaves, starts, records }
    }

    /// Adds a property that speaks of all markings.
    pub(super) fn add(&mut self, solution: &Solution) -> Result<Findings, Misfit> {
        let (net, form) = (self.net, self.form);
        if let Some(region) = solution.closed_region() {
            return on_deep_stack(net.places().len(), || {
                let property =
                    SolvedProperty::of_regions(net, region, region, None, &self.allowance);
                self.add_property(&mut property?)
            })?;
        }
        let (used, cuts) = places_in_use(net, solution, &self.allowance)?;
        // With more cuts than a monitor has tests, no diagram fits.
        let searches = form != Form::Vectors && cuts <= MOST_TESTS;
        let (found, findings, deadlines) = on_deep_stack(net.places().len(), || {
            analyse(net, solution, used, searches, &self.allowance)
        })??;
        let chain = (form != Form::Diagram).then(|| vectors::chain(net, solution)).flatten();
        let room = MOST_TESTS.saturating_sub(self.records.len());
        let ranked = found.into_iter().chain(chain).map(|(mut table, root)| {
            ((table.steps(&[root]).len() > room, cost(&mut table, root)), table, root)
        });
        let (_, table, root) = ranked.min_by_key(|&(rank, ..)| rank).ok_or(Misfit::TooManyTests)?;
        self.adopt(Plan { table, root, guards: Vec::new() }, deadlines)?;
        Ok(findings)
    }

    /// Adds a property with a scope, and lowers the `bounds` of the places to those of the scope.
    pub(super) fn add_scoped(
        &mut self,
        solution: &FamilySolution,
        bounds: &mut [u32],
    ) -> Result<Findings, Misfit> {
        on_deep_stack(self.net.places().len() + solution.sums().len(), || {
            // A diagram takes its levels to be independent, so it would spend tests on paths that
            // contradict a sum.
            let tidy = || self.allowance.lend(MEMORY_TO_TIDY, |budget| solution.tidied(&budget));
            let tidied = if solution.sums().is_empty() { None } else { tidy() };
            let solution = tidied.as_ref().unwrap_or(solution);
            // What an exact solution leaves open cannot be reached.
            let possible =
                if solution.is_exact() { solution.certain() } else { solution.possible() };
            let scope = Some(solution.scope());
            let mut property = SolvedProperty::of_regions(
                self.net,
                solution.certain(),
                possible,
                scope,
                &self.allowance,
            )?;
            bounds.iter_mut().zip(property.bounds()).for_each(|(old, new)| *old = new.min(*old));
            self.add_property(&mut property)
        })?
    }

    fn add_property(&mut self, property: &mut SolvedProperty<'_>) -> Result<Findings, Misfit> {
        let plan = property.plan(&mut self.catalogue, self.form, self.is_scoped);
        let plan = plan.ok_or(Misfit::TooManyTests)?;
        let (findings, deadlines) = property.conclude(&mut self.catalogue, self.is_scoped)?;
        self.adopt(plan, deadlines).map(|()| findings)
    }

    fn adopt(&mut self, mut plan: Plan, mut deadlines: Deadlines) -> Result<(), Misfit> {
        let mut import = |start| self.table.import(&mut plan.table, start, self.leaves);
        let root = import(plan.root);
        let guards = plan.guards.iter().map(|guard| guard.map(&mut import)).collect();
        // Nothing is due unless the property holds, so these need not look at the capacities again.
        let due = deadlines.due.iter().map(|&(step, start)| {
            (step, self.table.import(&mut deadlines.table, start, Target::VERDICTS))
        });
        let due = due.collect();
        self.starts.push(Starts { root, guards, due });
        for record in self.parts(self.starts.len() - 1..self.starts.len()).records() {
            if let Record::Cut(cut) = record
                && let About::Sum(sum) = cut.about()
                && !self.catalogue.sums[sum].fits_the_device()
            {
                return Err(Misfit::SumTooLarge);
            }
            self.records.insert(record);
        }
        if self.records.len() > MOST_TESTS { Err(Misfit::TooManyTests) } else { Ok(()) }
    }

    fn parts(&mut self, properties: std::ops::Range<usize>) -> Parts {
        let starts = Vec::from_iter(self.starts[properties].iter().flat_map(Starts::all));
        Parts::of(&mut self.table, &starts)
    }

    /// The tests in the device's form, and what each property costs.
    pub(super) fn finish(mut self) -> (Program, Vec<Cost>) {
        // The guards are one table, with a row for each property. Only its end can be left off.
        let rows = self.starts.iter().rposition(|own| !own.guards.is_empty()).unwrap_or(0);
        for Starts { guards, .. } in &mut self.starts[..rows] {
            guards.resize(self.net.transitions().len(), None);
        }
        let count = self.starts.len();
        let all = self.parts(0..count);
        let is_short = self.is_scoped && all.can_be_short(self.net);
        let cost = |property: usize| {
            let mut parts = self.parts(property..property + 1);
            let Starts { root, guards, due } = &self.starts[property];
            let flash_bytes = parts.bytes(&self.catalogue, is_short, guards.len())
                + size_of::<[u16; 3]>() * due.len();
            Cost { flash_bytes, worst_case_steps: parts.heights()[root] }
        };
        let costs = (0..count).map(cost).collect();
        (all.into_program(self.net, &self.catalogue, &self.starts), costs)
    }
}

impl From<Spent> for Misfit {
    fn from(_: Spent) -> Self {
        Self::TooManyTests
    }
}

/// Does work that recurses along so many levels.
fn on_deep_stack<T: Send>(levels: usize, work: impl FnOnce() -> T + Send) -> Result<T, Misfit> {
    stack::with_size((2 << 20) + levels * 4096, work).map_err(Misfit::Thread)
}
