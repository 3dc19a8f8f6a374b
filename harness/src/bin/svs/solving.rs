//! Sets of markings for many formulas, in parallel.

use anyhow::{Result, bail};
use clap::ValueEnum;
use svs::{Property, Query};
use svs_core::{Budget, Count, Formula, MarkingSet, Net, Solution, Unknown};

use crate::limits::Limits;
use crate::pool::{self, Order, Timed, Work};
use crate::vectors::Vectors;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum SolveEngine {
    /// The faster engine for this net
    #[default]
    Auto,
    /// Symbolic vector sets, for up to 64 places
    Vectors,
    /// Decision diagrams, for any number of places
    Diagram,
}

type Solver = fn(&Net, &Formula, &Budget) -> Solution;

impl SolveEngine {
    fn solver(self, net: &Net) -> Result<Solver> {
        match self {
            Self::Auto => Self::fastest_for(net).solver(net),
            Self::Vectors => Ok(Vectors::fitting(net)?.solve),
            Self::Diagram => Ok(svs_core::solve),
        }
    }

    /// What `auto` stands for. The vectors win only where both take well under a millisecond, and
    /// lose by far elsewhere (`docs/benchmarks.md`).
    fn fastest_for(_net: &Net) -> Self {
        Self::Diagram
    }
}

/// What was found out about one formula.
pub struct Solved {
    pub solution: Solution,
    /// The number of certain markings, if it was asked for.
    pub count: Option<Result<Count, Unknown>>,
}

/// Formulas to solve on one net.
pub struct Solving<'a> {
    net: &'a Net,
    formulas: Vec<&'a Formula>,
    solver: Solver,
    count_up_to: Option<u32>,
}

impl<'a> Solving<'a> {
    /// Fails if the engine cannot take the net, or a property is no formula.
    pub fn new(net: &'a Net, properties: &'a [Property], engine: SolveEngine) -> Result<Self> {
        let formulas = properties.iter().map(|Property { id, query, .. }| match query {
            Query::Formula(formula) => Ok(formula),
            _ => bail!("{id} asks for an upper bound, which is no formula; use `svs check`"),
        });
        let formulas = formulas.collect::<Result<_>>()?;
        Ok(Self { net, formulas, solver: engine.solver(net)?, count_up_to: None })
    }

    /// Also counts the markings with at most so many tokens a place.
    pub fn counting_up_to(self, most: Option<u32>) -> Self {
        Self { count_up_to: most, ..self }
    }

    /// Reports each formula's position and solution, in input order.
    pub fn run(
        &self,
        limits: &Limits,
        report: impl FnMut(usize, Timed<Solved>) -> Result<()>,
    ) -> Result<()> {
        pool::run(self, limits, Order::Input, report)
    }
}

impl Work for Solving<'_> {
    type State = ();
    type Answer = Solved;

    fn tasks(&self) -> usize {
        self.formulas.len()
    }

    fn start(&self) {}

    fn answer(&self, (): &mut (), task: usize, budget: &Budget) -> Solved {
        let solution = (self.solver)(self.net, self.formulas[task], budget);
        // An open bracket has used up the time, yet most sets are counted in an instant.
        let instant = budget.with_stop(&|| false).with_steps(1 << 18);
        let count = self.count_up_to.map(|most| {
            let count = |budget| solution.certain().count_up_to(most, budget);
            count(budget).or_else(|why| count(&instant).map_err(|_| why))
        });
        Solved { solution, count }
    }

    fn is_starved(solved: &Solved) -> bool {
        solved.solution.unknown() == Some(Unknown::Memory)
            || solved.count == Some(Err(Unknown::Memory))
    }

    /// The second try had less time, so it may not have got as far.
    fn better(first: Solved, second: Solved) -> Solved {
        let rank = |Solved { solution, .. }: &Solved| {
            (solution.is_exact(), solution.certain().len() + solution.possible().len())
        };
        if rank(&first) > rank(&second) { first } else { second }
    }

    fn bytes(Solved { solution, .. }: &Solved) -> usize {
        let bytes = |set: &MarkingSet| {
            let bounds: usize = set.iter().map(|vector| 1 + vector.exclude().len()).sum();
            bounds * set.places() * size_of::<u32>()
        };
        bytes(solution.certain()) + solution.unknown().map_or(0, |_| bytes(solution.possible()))
    }
}
