//! Families of markings: for which numbers of clients and buffers does a formula hold?
//!
//! The parts, lowest first:
//!
//! | Module | What it does |
//! | --- | --- |
//! | `space/` | Sets of values over places and sums, and whether such a set is empty |
//! | `question` | What is asked |
//! | `progress`, `shape` | What is known so far of the formula, and of the net |
//! | `grids/`, `vectors` | Brackets on a net that has a place for each sum, and on the other engine |
//! | `probe`, `points/` | Verdicts of the checker, widened to all larger values |
//! | `ending` | Subformulas that the dead markings decide |
//! | `safety` | `AG` of a state formula for all values, in one question to the checker |
//! | `learner/` | Finding the sums |
//! | `tasks/`, `check`, `reachable` | Who works when, for each kind of question |
//! | `past`, `initial` | Formulas that look back or name an initial count, on a net with more places |
//! | `answer/` | The answer, and its short form |

mod answer;
mod check;
mod ending;
mod grids;
mod initial;
mod learner;
mod past;
mod points;
mod probe;
mod progress;
mod proof;
mod question;
mod reachable;
mod safety;
mod shape;
mod space;
mod tasks;
#[cfg(test)]
mod tests;
mod vectors;

use alloc::vec::Vec;
use core::fmt;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, StandIn, Tense, Terms};
use crate::id::PlaceId;
use crate::net::Net;
use crate::reduction::essential;
use answer::record::Record;
use progress::Progress;
use question::{AnswerOver, Question};
use tasks::Tasks;

pub use answer::FamilySolution;
pub use answer::description::Description;
pub use answer::summary::Summary;
pub use check::FamilyVerdict;
#[cfg(test)]
pub(crate) use probe::find_run;

/// The steps for showing that a condition leaves no value. If they do not suffice, the family is
/// taken as it is, and an answer about it may be the empty set.
const EMPTINESS_STEPS: u64 = 2_000_000;

/// The steps for finding the planes that a closed answer approximates by staircases.
const EXPLAINING_STEPS: u64 = 100_000;

/// The steps for narrowing a monitor's scope once its formula is solved.
const SCOPE_STEPS: u64 = 100_000;

/// Why a family cannot be made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FamilyError {
    /// A place or transition is not part of the net.
    ForeignId,
    /// The condition has a temporal operator.
    Temporal,
    /// No values meet the condition.
    Empty,
}

impl fmt::Display for FamilyError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::ForeignId => "a place or transition is not part of this net",
            Self::Temporal => "the condition of a family cannot have a temporal operator",
            Self::Empty => "the family is empty: no values of the varied places meet its condition",
        })
    }
}

impl core::error::Error for FamilyError {}

/// Some initial markings of a net: the *varied* places start with any count within their capacity
/// that meets a condition, and the others as in the net.
///
/// ```
/// use svs_core::{Budget, Family, Formula, Net};
///
/// // Each task takes two buffers, one at a time, and then gives them back.
/// let mut net = Net::builder();
/// let (tasks, buffers) = (net.place("tasks", 1), net.place("buffers", 2));
/// let waiting = net.place("waiting", 0);
/// net.transition("first").takes(tasks, 1).takes(buffers, 1).gives(waiting, 1);
/// net.transition("second").takes(waiting, 1).takes(buffers, 1).gives(tasks, 1).gives(buffers, 2);
/// let net = net.build()?;
///
/// let family = Family::new(&net, [tasks, buffers])?.given(tasks.at_least(1))?;
/// let deadlocks = family.solve(&Formula::ef(Formula::Deadlock), &Budget::unlimited());
/// assert!(deadlocks.is_exact());
/// assert_eq!(deadlocks.verdict(&[1000, 1000]), Some(true));
/// assert_eq!(deadlocks.verdict(&[1000, 1001]), Some(false));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// Its methods recurse along the places: allow about 1 KB of stack for each.
#[derive(Clone, Debug)]
pub struct Family<'n> {
    net: &'n Net,
    varied: Vec<PlaceId>,
    condition: Formula,
}

impl<'n> Family<'n> {
    /// The family in which these places vary. With none, it is the net's initial marking alone.
    pub fn new(
        net: &'n Net,
        varied: impl IntoIterator<Item = PlaceId>,
    ) -> Result<Self, FamilyError> {
        let mut varied: Vec<_> = varied.into_iter().collect();
        varied.sort_unstable();
        varied.dedup();
        if varied.last().is_some_and(|place| place.index() >= net.places().len()) {
            return Err(FamilyError::ForeignId);
        }
        Ok(Self { net, varied, condition: Formula::True })
    }

    /// Keeps the markings that also meet `condition`, which has no temporal operator.
    pub fn given(self, condition: Formula) -> Result<Self, FamilyError> {
        self.given_within(condition, &Budget::unlimited())
    }

    /// [`Self::given`] within a budget. If that runs out, an empty family is not noticed here, and
    /// each answer about it is the empty set.
    pub fn given_within(
        mut self,
        condition: Formula,
        budget: &Budget,
    ) -> Result<Self, FamilyError> {
        if condition.uses(Tense::Future) || condition.looks_back() {
            return Err(FamilyError::Temporal);
        }
        let condition = condition.with_initial(&StandIn::Place);
        self.condition = match self.condition {
            Formula::True => condition,
            earlier => earlier & condition,
        };
        let meter = &Meter::new(budget);
        let is_empty = || Ok(self.begin(&Formula::True, meter)?.is_empty);
        match meter.attempt(EMPTINESS_STEPS, is_empty) {
            Err(Unknown::ForeignId) => Err(FamilyError::ForeignId),
            Ok(Some(true)) => Err(FamilyError::Empty),
            _ => Ok(self),
        }
    }

    /// The net.
    pub fn net(&self) -> &'n Net {
        self.net
    }

    /// The varied places, in the net's order.
    pub fn varied(&self) -> &[PlaceId] {
        &self.varied
    }

    /// What the markings must meet.
    pub fn condition(&self) -> &Formula {
        &self.condition
    }

    /// The values of the varied places for which `formula` holds.
    ///
    /// If the budget runs out, the answer is a bracket, which is still true.
    pub fn solve(&self, formula: &Formula, budget: &Budget) -> FamilySolution {
        let mut record = Record::new(self.net.places().len(), self.copied(formula));
        let mut solved = self.values(formula, budget, |question, terms, meter| {
            let smaller =
                essential(question.net, question.varied, (&terms, question.formula), meter);
            let net = smaller.as_ref().unwrap_or(question.net);
            solution(Question { net, ..question }, terms, meter, |progress, meter| {
                settle(progress, &mut record, meter)
            })
        });
        solved.written = record.best;
        solved
    }

    /// [`Self::solve`] with symbolic vectors of `N` places. This engine follows no sums through the
    /// net and looks at markings that cannot occur, so it leaves more open.
    pub fn solve_with_vectors<const N: usize>(
        &self,
        formula: &Formula,
        budget: &Budget,
    ) -> FamilySolution {
        self.values(formula, budget, |question, terms, meter| {
            solution(question, terms, meter, |progress, meter| {
                vectors::refine_until::<N>(progress, meter, |_| Ok(false))
            })
        })
    }

    /// The markings that the family reaches and that satisfy `formula`, over all places. The
    /// answer uses no sums unless a place varies.
    ///
    /// A formula that [looks back](Formula::fired) must hold for every run that leads there.
    pub fn solve_reachable(&self, formula: &Formula, budget: &Budget) -> FamilySolution {
        let meter = &Meter::new(budget);
        self.or_unknown(match self.reached(formula, meter) {
            Err(Unknown::NoHistory) => self.reached_by_every_run(formula, meter),
            solved => solved,
        })
    }

    /// Sets over all places that are right in each marking that the family reaches, and say nothing
    /// of the others. That is what a monitor needs, and it is often easier than
    /// [`Self::solve_reachable`], which must also tell which markings those are.
    ///
    /// For a formula that looks back, ask a family of the net [with history](Self::with_history).
    pub fn solve_for_monitor(&self, formula: &Formula, budget: &Budget) -> FamilySolution {
        let meter = &Meter::new(budget);
        self.or_unknown(self.ask(formula, meter).and_then(|(question, terms)| {
            let question = Question { over: AnswerOver::Reached, ..question };
            solution(question, terms, meter, settle_with_scope)
        }))
    }

    /// Whether `formula` holds in every marking of the family.
    pub fn check(&self, formula: &Formula, budget: &Budget) -> Result<FamilyVerdict, Unknown> {
        self.verdict(formula, budget, check::check)
    }

    /// [`Self::check`] on the engine of [`Self::solve_with_vectors`].
    pub fn check_with_vectors<const N: usize>(
        &self,
        formula: &Formula,
        budget: &Budget,
    ) -> Result<FamilyVerdict, Unknown> {
        self.verdict(formula, budget, check::check_with_vectors::<N>)
    }

    fn verdict(
        &self,
        formula: &Formula,
        budget: &Budget,
        work: fn(&mut Progress, &Meter) -> Metered<FamilyVerdict>,
    ) -> Metered<FamilyVerdict> {
        let meter = &Meter::new(budget);
        let mut verdict = self.with_copies(formula, meter, |family, formula| {
            family.pose(formula, meter, |question, terms| {
                work(&mut Progress::new(question, terms, meter)?, meter)
            })
        })?;
        verdict.witness.iter_mut().for_each(|counts| counts.truncate(self.varied.len()));
        Ok(verdict)
    }

    /// For which values does `formula` hold?
    fn ask(&self, formula: &Formula, meter: &Meter) -> Metered<(Question<'_>, Terms)> {
        if !self.copied(formula).is_empty() {
            return Err(Unknown::NoStart);
        }
        Question::lower(self.net, &self.varied, (&self.condition, formula), meter)
    }

    fn begin(&self, formula: &Formula, meter: &Meter) -> Metered<Progress<'_>> {
        let (question, terms) = self.ask(formula, meter)?;
        Progress::new(question, terms, meter)
    }

    fn values(
        &self,
        formula: &Formula,
        budget: &Budget,
        work: impl FnOnce(Question, Terms, &Meter) -> Metered<FamilySolution>,
    ) -> FamilySolution {
        let meter = &Meter::new(budget);
        let mut solved = self.with_copies(formula, meter, |family, formula| {
            family.pose(formula, meter, |question, terms| work(question, terms, meter))
        });
        let copied = self.copied(formula);
        if !copied.is_empty() {
            // The budget may be spent, and this work is about linear in the answer.
            let meter = &Meter::new(&Budget::unlimited().with_memory(meter.spare(0)));
            solved =
                solved.and_then(|it| it.without_copies(self.net.places().len(), &copied, meter));
        }
        solved.unwrap_or_else(|why| FamilySolution::nothing_known(self.varied.clone(), why))
    }

    fn reached(&self, formula: &Formula, meter: &Meter) -> Metered<FamilySolution> {
        let (question, terms) = self.ask(formula, meter)?;
        let (over, with_sums) = (AnswerOver::Reached, !self.varied.is_empty());
        solution(Question { over, with_sums, ..question }, terms, meter, reachable::settle)
    }

    /// An answer over all places, if only that nothing is known.
    fn or_unknown(&self, solved: Metered<FamilySolution>) -> FamilySolution {
        solved.unwrap_or_else(|why| FamilySolution::nothing_known(self.net.places().collect(), why))
    }
}

/// What `work` finds, or has found when it fails.
fn solution(
    question: Question,
    terms: Terms,
    meter: &Meter,
    work: impl FnOnce(&mut Progress, &Meter) -> Metered<()>,
) -> Metered<FamilySolution> {
    let mut progress = Progress::new(question, terms, meter)?;
    let unknown = work(&mut progress, meter).err();
    Ok(FamilySolution::of(progress, unknown, meter.spare(0)))
}

fn settle(progress: &mut Progress, record: &mut Record, meter: &Meter) -> Metered<()> {
    let mut tasks = Tasks::new(Vec::new());
    while !progress.is_settled() {
        tasks.turn(progress, meter)?;
        meter.holding(tasks.bytes() + progress.bytes(), || record.note(progress, meter))?;
    }
    // The answer stands whether or not it can be made shorter.
    _ = meter.attempt(EXPLAINING_STEPS, || tasks.explain(progress, meter));
    Ok(())
}

/// Closes the answer, and then works a little more on the scope, which the answer may not have needed. A
/// monitor is the smaller, and its report the truer, for each marking that the scope leaves out.
fn settle_with_scope(progress: &mut Progress, meter: &Meter) -> Metered<()> {
    let mut tasks = Tasks::new(Vec::new());
    tasks.settle(progress, meter)?;
    // Where a place varies, the scope is seldom exact, and more work would only add cuts to it.
    progress.question.wants_scope = progress.question.varied.is_empty();
    let end = meter.spent() + SCOPE_STEPS;
    while progress.question.wants_scope && !progress.is_scope_exact && meter.spent() < end {
        tasks.turn(progress, meter)?;
    }
    Ok(())
}
