//! Sets of markings, for many formulas at once.

mod family;
mod overtime;

use std::io;
use std::time::Duration;

use svs_core::{Bounds, Count, Formula, Net, Solution, Unknown};

use crate::answer::{EngineError, formula_of};
use crate::input::Property;
use crate::run::pool::{self, Batch, Order};
use crate::run::{Allowance, Limits};
use crate::vectors::Vectors;
use overtime::Overtime;

pub use family::{Domain, FamilySolved, FamilySolving, Written};

/// How [`Solving`] holds its sets. An exact answer does not depend on it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum SolveEngine {
    /// Today always `diagram`, which is faster on all but the smallest problems
    #[default]
    Auto,
    /// Symbolic vector sets, for up to 64 places
    Vectors,
    /// Decision diagrams, for any number of places
    Diagram,
}

impl SolveEngine {
    /// What takes the place of the diagrams.
    fn vectors(self, net: &Net) -> Result<Option<Vectors>, EngineError> {
        match self {
            Self::Auto | Self::Diagram => Ok(None),
            Self::Vectors => Vectors::fitting(net).map(Some),
        }
    }
}

/// What was found out about one formula.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solved {
    /// The markings that satisfy it.
    pub solution: Solution,
    /// The number of certain markings, if it was [asked for](Solving::counting_up_to). Where there
    /// is a [closed region](Solution::closed_region), it counts that.
    pub count: Option<Result<Count, Unknown>>,
    /// How long it took.
    pub time: Duration,
}

/// Formulas to be solved on one net, on threads.
///
/// ```
/// use svs::{Limits, Model, Property, Query, SolveEngine, Solving};
///
/// let model = Model::parse("tr halve p*2 -> q")?;
/// let properties = [Property::new("fills", Query::Formula(model.parse_formula("EF q >= 3")?))];
/// let solving = Solving::new(model.net(), &properties, SolveEngine::Auto)?.counting_up_to(Some(4));
/// let solved = solving.collect(&Limits::default())?.remove(0);
/// assert_eq!(solved.solution.verdict(&[4, 1]), Some(true));
/// assert_eq!(solved.count.unwrap()?.to_u128(), Some(14));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Solving<'a> {
    net: &'a Net,
    formulas: Vec<(&'a Property, &'a Formula)>,
    /// Takes the place of the diagrams.
    vectors: Option<Vectors>,
    count_up_to: Option<u32>,
}

impl<'a> Solving<'a> {
    /// Fails if the engine cannot take the net, or a property is no formula.
    pub fn new(
        net: &'a Net,
        properties: impl IntoIterator<Item = &'a Property>,
        engine: SolveEngine,
    ) -> Result<Self, EngineError> {
        let (formulas, vectors) = (formulas_of(properties)?, engine.vectors(net)?);
        Ok(Self { net, formulas, vectors, count_up_to: None })
    }

    /// Also counts the markings with at most so many tokens a place.
    pub fn counting_up_to(self, most: Option<u32>) -> Self {
        Self { count_up_to: most, ..self }
    }

    /// Reports each formula as soon as it and all before it are done, so that the sets need not all
    /// be in memory at once. It ends early if `report` fails, or if no thread can start.
    pub fn run<E: From<io::Error>>(
        &self,
        limits: &Limits,
        mut report: impl FnMut(&'a Property, Solved) -> Result<(), E>,
    ) -> Result<(), E> {
        pool::run(self, self.net, limits, Order::Input, |task, solved| {
            report(self.formulas[task].0, solved)
        })
    }

    /// All the results, in the order of the properties.
    pub fn collect(&self, limits: &Limits) -> io::Result<Vec<Solved>> {
        pool::collect(self, self.net, limits)
    }
}

fn formulas_of<'a>(
    properties: impl IntoIterator<Item = &'a Property>,
) -> Result<Vec<(&'a Property, &'a Formula)>, EngineError> {
    properties.into_iter().map(|property| Ok((property, formula_of(property)?))).collect()
}

/// The heap that some vectors take.
fn bytes_of<'a>(vectors: impl Iterator<Item = Bounds<'a>>) -> usize {
    vectors.map(|vector| (1 + vector.exclude().len()) * size_of_val(vector.include())).sum()
}

impl Batch for Solving<'_> {
    type State = ();
    type Output = Solved;

    fn tasks(&self) -> usize {
        self.formulas.len()
    }

    fn start(&self) {}

    fn work(&self, (): &mut (), task: usize, allowance: &Allowance) -> Solved {
        let (formula, budget) = (self.formulas[task].1, &allowance.budget());
        let solution = match self.vectors {
            Some(vectors) => vectors.solve(self.net, formula, budget),
            None => svs_core::solve(self.net, formula, budget),
        };
        let count = |most| {
            Overtime::default().run(budget, |budget| match solution.closed_region() {
                Some(region) => region.count_up_to(most, budget),
                None => solution.certain().count_up_to(most, budget),
            })
        };
        Solved { count: self.count_up_to.map(count), solution, time: Duration::ZERO }
    }

    fn set_time(solved: &mut Solved, time: Duration) {
        solved.time = time;
    }

    fn is_starved(solved: &Solved) -> bool {
        solved.solution.unknown() == Some(Unknown::Memory)
            || solved.count == Some(Err(Unknown::Memory))
    }

    /// The second try had less time, so it may not have got as far.
    fn better(first: Solved, second: Solved) -> Solved {
        let rank = |Solved { solution, .. }: &Solved| {
            let vectors = solution.certain().len() + solution.possible().len();
            (solution.is_exact(), solution.closed_region().is_some(), vectors)
        };
        if rank(&first) > rank(&second) { first } else { second }
    }

    fn bytes(Solved { solution, .. }: &Solved) -> usize {
        let possible = solution.unknown().map_or(0, |_| bytes_of(solution.possible().iter()));
        bytes_of(solution.certain().iter()) + possible
    }
}
