//! Answers about a family of markings, for many formulas at once.

use std::io;
use std::time::Duration;

use svs_core::proof::Unproved;
use svs_core::{Budget, Count, Description, Family, FamilySolution, Formula, MarkingSet};
use svs_core::{Region, Summary, Unknown};

use super::{Overtime, SolveEngine, bytes_of, formulas_of};
use crate::answer::EngineError;
use crate::input::Property;
use crate::run::pool::{self, Batch, Order};
use crate::run::{Allowance, Limits};
use crate::smtlib::Certificate;
use crate::vectors::Vectors;

/// How many of the least values in doubt are looked for.
const LEAST_IN_DOUBT: usize = 5;

/// The steps for that, which leave some of the overtime for a summary.
const LEAST_STEPS: u64 = 300_000;

/// The steps for the summary of an open answer. One that needs more is too long to quote.
const SUMMARY_STEPS: u64 = 1_000_000;

/// The markings that an answer about a family speaks of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Domain {
    /// Those of the family, as values of the varied places: [`Family::solve`].
    #[default]
    Values,
    /// Those that the family reaches: [`Family::solve_reachable`].
    Reachable,
    /// The same, but others may be in the sets too: [`Family::solve_for_monitor`].
    Monitor,
}

/// A [`FamilySolution`] written down.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Written {
    /// Where some place varies: short formulas, and vectors that may overlap.
    Short(Box<Description>),
    /// Where none does: the canonical forms.
    #[non_exhaustive]
    Canonical {
        /// Where the formula holds.
        certain: MarkingSet,
        /// Where it may hold, if the solution is open.
        possible: Option<MarkingSet>,
    },
}

/// What was found out about one formula on a family.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FamilySolved {
    /// Where it holds, as diagrams.
    pub solution: FamilySolution,
    /// The same written down, which can be too large even if the solution is exact. It is `None`
    /// for [`Domain::Monitor`].
    pub written: Option<Result<Written, Unknown>>,
    /// For [`Domain::Values`], formulas that take the family's condition for granted, where they may
    /// say more or be shorter than `written`.
    pub summary: Summary,
    /// A few of the [least values](FamilySolution::least_in_doubt) for which the answer is open.
    pub least_in_doubt: Vec<Vec<u32>>,
    /// The number of certain markings, if it was [asked for](FamilySolving::counting_up_to).
    pub count: Option<Result<Count, Unknown>>,
    /// There if a [proof](FamilySolving::proving) was asked for, and it would cover some value.
    pub proof: Option<Result<Certificate, Unproved>>,
    /// How long it took.
    pub time: Duration,
}

impl FamilySolved {
    /// What is certain and what is possible, as the plainest diagrams that are at hand.
    pub(crate) fn regions(&self) -> [&Region; 2] {
        match &self.written {
            Some(Ok(Written::Short(short))) => short.regions().map(<[_; 2]>::each_ref),
            _ => None,
        }
        .unwrap_or([self.solution.certain(), self.solution.possible()])
    }
}

/// Formulas to be solved on one family, on threads.
///
/// ```
/// use svs::{FamilySolving, Limits, Model, Property, Query, SolveEngine, Written};
/// use svs_core::Family;
///
/// let model = Model::parse("tr pack loose*2 -> packs")?;
/// let family = Family::new(model.net(), model.places_matching("loose,packs")?)?;
/// let properties = [Property::new("fills", Query::Formula(model.parse_formula("EF packs >= 1000")?))];
///
/// let solving = FamilySolving::new(&family, &properties, SolveEngine::Auto)?;
/// let solved = solving.collect(&Limits::default())?.remove(0);
/// let Some(Ok(Written::Short(answer))) = solved.written else { panic!() };
/// assert_eq!(model.display(answer.condition()).to_string(), "loose + 2*packs >= 2000");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct FamilySolving<'a> {
    family: &'a Family<'a>,
    formulas: Vec<(&'a Property, &'a Formula)>,
    domain: Domain,
    /// Takes the place of the diagrams.
    vectors: Option<Vectors>,
    count_up_to: Option<u32>,
    proves: bool,
}

impl<'a> FamilySolving<'a> {
    /// Asks for the values of the varied places. It fails if the engine cannot take the net, or a
    /// property is no formula.
    pub fn new(
        family: &'a Family<'a>,
        properties: impl IntoIterator<Item = &'a Property>,
        engine: SolveEngine,
    ) -> Result<Self, EngineError> {
        let (formulas, vectors) = (formulas_of(properties)?, engine.vectors(family.net())?);
        Ok(Self {
            family,
            formulas,
            domain: Domain::Values,
            vectors,
            count_up_to: None,
            proves: false,
        })
    }

    /// Asks about other markings. The vectors engine takes only [`Domain::Values`].
    pub fn over(self, domain: Domain) -> Result<Self, EngineError> {
        if self.vectors.is_some() && domain != Domain::Values {
            return Err(EngineError::Unfit { engine: "vectors", task: "find reachable markings" });
        }
        for (property, _) in self.formulas.iter().filter(|_| domain != Domain::Values) {
            let refusal = |_| EngineError::OneMarking { id: property.id.clone() };
            property.fit_for_reached(self.family.varied()).map_err(refusal)?;
        }
        Ok(Self { domain, ..self })
    }

    /// Also counts the answer's markings with at most so many tokens in each of its places.
    pub fn counting_up_to(self, most: Option<u32>) -> Self {
        Self { count_up_to: most, ..self }
    }

    /// Whether to spend the rest of a formula's time on a proof of its answer, for [`Domain::Values`].
    /// That of an `AG` covers the values in the answer, and that of an `EF` the values outside it.
    pub fn proving(self, proves: bool) -> Self {
        Self { proves, ..self }
    }

    /// Reports each formula as soon as it and all before it are done. It ends early if `report`
    /// fails, or if no thread can start.
    pub fn run<E: From<io::Error>>(
        &self,
        limits: &Limits,
        mut report: impl FnMut(&'a Property, FamilySolved) -> Result<(), E>,
    ) -> Result<(), E> {
        pool::run(self, self.family.net(), limits, Order::Input, |task, solved| {
            report(self.formulas[task].0, solved)
        })
    }

    /// All the results, in the order of the properties.
    pub fn collect(&self, limits: &Limits) -> io::Result<Vec<FamilySolved>> {
        pool::collect(self, self.family.net(), limits)
    }

    fn write(&self, solution: &FamilySolution, budget: &Budget) -> Result<Written, Unknown> {
        if !self.family.varied().is_empty() || self.domain == Domain::Values {
            return solution.describe(budget).map(Box::new).map(Written::Short);
        }
        let certain = solution.certain().to_marking_set(budget)?;
        let possible = solution.unknown().map(|_| solution.possible().to_marking_set(budget));
        Ok(Written::Canonical { certain, possible: possible.transpose()? })
    }
}

impl Batch for FamilySolving<'_> {
    type State = ();
    type Output = FamilySolved;

    fn tasks(&self) -> usize {
        self.formulas.len()
    }

    fn start(&self) {}

    fn work(&self, (): &mut (), task: usize, allowance: &Allowance) -> FamilySolved {
        let (family, formula, budget) = (self.family, self.formulas[task].1, &allowance.budget());
        let solution = match (self.domain, self.vectors) {
            (Domain::Values, Some(vectors)) => vectors.solve_family(family, formula, budget),
            (Domain::Values, None) => family.solve(formula, budget),
            (Domain::Reachable, _) => family.solve_reachable(formula, budget),
            (Domain::Monitor, _) => family.solve_for_monitor(formula, budget),
        };
        let write = |budget: &Budget| self.write(&solution, budget);
        let written = (self.domain != Domain::Monitor).then(|| {
            match (solution.unknown(), solution.described()) {
                // The time is up, and whatever else were written might not be after more of it.
                (Some(Unknown::Stopped), Some(last)) => Ok(Written::Short(Box::new(last.clone()))),
                _ => write(budget),
            }
        });
        let is_said = solution.is_exact()
            && *family.condition() == Formula::True
            && matches!(written, Some(Ok(_)));
        let overtime = Overtime::default();
        let summarise = || {
            let steps = if solution.is_exact() { u64::MAX } else { SUMMARY_STEPS };
            let is_wanted = self.domain == Domain::Values && !is_said;
            is_wanted.then(|| {
                overtime.run(&budget.with_steps(steps), |it| solution.summarise(it)).ok()
            })?
        };
        // A closed answer that has taken all the time to write may still have a short formula.
        let early = solution.is_exact().then(summarise);
        let written = written.map(|written| match written {
            Err(Unknown::Stopped) => overtime.run(budget, write),
            written => written,
        });
        let mut least_in_doubt = Vec::new();
        if written.is_some() && !solution.is_exact() {
            let least = overtime.run(&budget.with_steps(LEAST_STEPS), |it| {
                solution.least_in_doubt(LEAST_IN_DOUBT, it)
            });
            least_in_doubt = least.unwrap_or_default();
        }
        let summary = early.unwrap_or_else(summarise).unwrap_or_default();
        let mut solved = FamilySolved {
            solution,
            written,
            summary,
            least_in_doubt,
            count: None,
            proof: None,
            time: Duration::ZERO,
        };
        let [certain, _] = solved.regions();
        let count = |most| overtime.run(budget, |budget| certain.count_up_to(most, budget));
        solved.count = self.count_up_to.map(count);
        solved.proof = match solved
            .written
            .as_ref()
            .filter(|_| self.proves && self.domain == Domain::Values)
        {
            Some(Ok(Written::Short(answer))) => crate::proving::of_answer(
                family,
                (&self.formulas[task].0.id, formula),
                answer,
                budget,
            ),
            Some(Err(why)) => Some(Err((*why).into())),
            _ => None,
        };
        solved
    }

    fn set_time(solved: &mut FamilySolved, time: Duration) {
        solved.time = time;
    }

    fn is_starved(solved: &FamilySolved) -> bool {
        solved.solution.unknown() == Some(Unknown::Memory)
            || matches!(solved.written, Some(Err(Unknown::Memory)))
            || solved.count == Some(Err(Unknown::Memory))
    }

    /// The second try had less time, so it may not have got as far.
    fn better(first: FamilySolved, second: FamilySolved) -> FamilySolved {
        let rank = |solved: &FamilySolved| {
            (solved.solution.is_exact(), matches!(solved.written, Some(Ok(_))), Self::bytes(solved))
        };
        if rank(&first) > rank(&second) { first } else { second }
    }

    fn bytes(solved: &FamilySolved) -> usize {
        match &solved.written {
            Some(Ok(Written::Short(short))) => bytes_of(short.certain().chain(short.possible())),
            Some(Ok(Written::Canonical { certain, possible })) => {
                bytes_of(certain.iter().chain(possible.iter().flat_map(MarkingSet::iter)))
            }
            _ => 0,
        }
    }
}
