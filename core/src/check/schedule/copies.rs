//! Reduced copies of the net, which take turns with the user's net.
//!
//! The user's net keeps its work for the formulas to come. A copy serves one question of one
//! formula, and only its verdict is true of the user's net. When a portfolio proves something that
//! shrinks a question, the net is reduced again.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::OnceCell;
use core::slice;

use super::portfolio::Portfolio;
use super::state::SharedState;
use super::table::{LEMMA_DIVISOR, Pace};
use crate::budget::{Meter, Metered};
use crate::check::shared::{Technique, Verdict};
use crate::formula::{Term, Terms};
use crate::net::Net;
use crate::reduction::{self, Need, Reduced};

/// With more questions than this, the root has one copy for all of them.
const FEW_QUESTIONS: usize = 4;

/// At most this many lemmas have copies at one time.
const FEW_LEMMAS: usize = 3;

/// A copy starts from nothing, so it must be at most this many hundredths of the net it replaces.
const WORTHWHILE_PERCENT: usize = 90;

/// If a copy keeps more than this many hundredths of the places, the diagram engines run only on
/// the user's net, where all formulas share their results.
const DIAGRAM_PERCENT: usize = 60;

/// Reducing may take a formula's steps divided by this.
const REDUCING_DIVISOR: u64 = 5;

/// The rules that keep all of CTL hardly depend on the formula. Once they have failed this often
/// on a net, they are not tried alone again.
const FRUITLESS_TRIES: u32 = 2;

/// The most copies of one formula. Their nets stay until it is decided.
pub(crate) const MOST_COPIES: usize = 16;

/// What a reduction depends on. While it stays the same, another would find nothing new.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Knowledge {
    root: Term,
    has_bounds: bool,
}

impl Knowledge {
    fn of(shared: &SharedState, root: Term) -> Self {
        Self { root, has_bounds: shared.structure.is_some() }
    }
}

struct ReducedCopy<'c> {
    portfolio: Portfolio<'c>,
    /// The next round that it runs.
    round: u32,
    /// What its own net was last reduced with.
    reduced_with: Knowledge,
}

/// A part of the root, or a lemma, that is reduced by itself.
struct Task<'c> {
    /// The part as it was when the root was divided, and as the facts have left it.
    given: Term,
    current: Term,
    is_lemma: bool,
    /// What the user's net was last reduced with.
    reduced_with: Option<Knowledge>,
    copy: Option<ReducedCopy<'c>>,
}

impl Task<'_> {
    fn new(given: Term, is_lemma: bool) -> Self {
        Self { given, current: given, is_lemma, reduced_with: None, copy: None }
    }

    fn bytes(&self) -> usize {
        self.copy.as_ref().map_or(0, |copy| copy.portfolio.bytes())
    }
}

pub(crate) struct Copies<'c> {
    /// Room for the nets, which the portfolios borrow.
    storage: slice::Iter<'c, OnceCell<Net>>,
    stored_bytes: usize,
    /// The meter's reading from which another reduction is affordable.
    next_reduction: u64,
    /// The root as it was when it was divided.
    root: Term,
    tasks: Vec<Task<'c>>,
}

impl<'c> Copies<'c> {
    /// Divides the root of the `original` portfolio into tasks. `nets` is the room for their nets.
    pub(crate) fn new(nets: &'c [OnceCell<Net>], original: &Portfolio, meter: &Meter) -> Self {
        let (root, questions) = (original.root, original.shared.terms.questions(original.root));
        let parts = if questions.len() <= FEW_QUESTIONS { questions } else { vec![root] };
        let tasks = parts.into_iter().map(|part| Task::new(part, false)).collect();
        Self { storage: nets.iter(), stored_bytes: 0, next_reduction: meter.spent(), root, tasks }
    }

    /// Makes tasks of some lemmas.
    pub(crate) fn offer(&mut self, lemmas: impl Iterator<Item = Term>) {
        for lemma in lemmas {
            if self.count(true) < FEW_LEMMAS && self.tasks.iter().all(|task| task.current != lemma)
            {
                self.tasks.push(Task::new(lemma, true));
            }
        }
    }

    fn count(&self, of_lemmas: bool) -> usize {
        self.tasks.iter().filter(|task| task.is_lemma == of_lemmas).count()
    }

    /// The portfolios that work on the root itself.
    fn portfolios(&self) -> impl Iterator<Item = &Portfolio<'c>> {
        let parts = self.tasks.iter().filter(|task| !task.is_lemma);
        parts.filter_map(|task| task.copy.as_ref()).map(|copy| &copy.portfolio)
    }

    pub(crate) fn may_finish(&self) -> bool {
        self.portfolios().any(Portfolio::may_finish)
    }

    pub(crate) fn bytes(&self) -> usize {
        self.stored_bytes + self.tasks.iter().map(Task::bytes).sum::<usize>()
    }

    pub(crate) fn pace_of_original(&self, original: &Portfolio) -> Pace {
        match self.portfolios().count() {
            0 => Pace::Among(1),
            _ if original.shared.reachable_set().is_some() => Pace::Among(1),
            portfolios if portfolios < self.count(false) => Pace::Among(portfolios + 1),
            _ => Pace::Background {
                has_diagrams: self
                    .portfolios()
                    .any(|portfolio| portfolio.selection != original.selection),
            },
        }
    }

    /// Lets each copy run up to `round`, and tells the `original` portfolio of their verdicts.
    /// Tasks that are neither in its root nor among `lemmas` any more are dropped.
    pub(crate) fn run_round(
        &mut self,
        original: &mut Portfolio,
        lemmas: &[Term],
        round: u32,
        meter: &Meter,
    ) -> Metered<()> {
        let paces = [self.count(false), LEMMA_DIVISOR * self.count(true)].map(Pace::Among);
        for _ in 0..self.tasks.len() {
            let mut task = self.tasks.remove(0);
            task.current = original.shared.simplify(task.current, meter)?;
            let terms = &original.shared.terms;
            let open = if task.is_lemma { lemmas } else { &terms.questions(original.root) };
            if original.root.as_constant().is_some()
                || !terms.questions(task.current).iter().any(|q| open.binary_search(q).is_ok())
            {
                continue;
            }
            let (held, pace) = (original.bytes() + self.bytes(), paces[usize::from(task.is_lemma)]);
            let work = || self.work_on(&mut task, original, (round, pace), meter);
            let Some(Verdict { holds, technique }) = meter.holding(held, work)? else {
                self.tasks.push(task);
                continue;
            };
            let shared = &mut original.shared;
            shared.facts.initially(task.given, holds);
            shared.facts.initially(task.current, holds);
            // Rewriting may have dissolved the part in the root, but not in the root as it was.
            let whole = shared.simplify(self.root, meter)?;
            let rest = shared.simplify(original.root, meter)?;
            original.root = if whole.as_constant().is_some() { whole } else { rest };
            original.technique = technique;
        }
        Ok(())
    }

    fn work_on(
        &mut self,
        task: &mut Task<'c>,
        original: &mut Portfolio,
        (round, pace): (u32, Pace),
        meter: &Meter,
    ) -> Metered<Option<Verdict>> {
        let before = meter.spent();
        if before >= self.next_reduction {
            self.reduce(task, original, meter)?;
            self.next_reduction += (meter.spent() - before) * REDUCING_DIVISOR;
        }
        while let Some(copy) = task.copy.as_mut().filter(|copy| copy.round <= round) {
            copy.portfolio.run_round(copy.round, pace, meter)?;
            match copy.portfolio.outcome(copy.round) {
                Some(Ok(verdict)) => return Ok(Some(verdict)),
                Some(Err(_)) => task.copy = None,
                None => copy.round += 1,
            }
        }
        Ok(None)
    }

    /// Reduces the user's net or else the task's copy, if more is known of it than last time.
    fn reduce(
        &mut self,
        task: &mut Task<'c>,
        original: &mut Portfolio,
        meter: &Meter,
    ) -> Metered<()> {
        let shared = &original.shared;
        let known = Knowledge::of(shared, task.current);
        if task.reduced_with.replace(known) != Some(known) {
            let has_next = reduction::needs_every_step(&shared.terms, task.current);
            if !has_next || shared.fruitless_reductions < FRUITLESS_TRIES {
                let held = task.bytes();
                let reduced =
                    meter.holding(held, || shared.reduce(task.current, Need::Verdict, meter))?;
                self.adopt(reduced, task, original, meter)?;
                original.shared.fruitless_reductions += u32::from(has_next && task.copy.is_none());
            }
        } else if let Some(ReducedCopy { portfolio, reduced_with, .. }) = &mut task.copy {
            let known = Knowledge::of(&portfolio.shared, portfolio.root);
            if core::mem::replace(reduced_with, known) != known {
                let reduce = || portfolio.shared.reduce(portfolio.root, Need::Verdict, meter);
                self.adopt(meter.holding(portfolio.bytes(), reduce)?, task, original, meter)?;
            }
        }
        Ok(())
    }

    /// Makes `reduced` the task's copy, if that is a gain.
    fn adopt(
        &mut self,
        reduced: Option<Reduced>,
        task: &mut Task<'c>,
        original: &Portfolio,
        meter: &Meter,
    ) -> Metered<()> {
        let Some(Reduced { net, terms, root, .. }) = reduced else { return Ok(()) };
        let before =
            task.copy.as_ref().map_or(original.shared.net, |copy| copy.portfolio.shared.net);
        let is_simpler = task.copy.as_ref().is_some_and(|ReducedCopy { portfolio, .. }| {
            operators(&terms, root) < operators(&portfolio.shared.terms, portfolio.root)
        });
        let is_gain = root.as_constant().is_some()
            || is_simpler
            || 100 * reduction::size(&net) < WORTHWHILE_PERCENT * reduction::size(before);
        if is_gain && let Some(room) = self.storage.next() {
            self.stored_bytes += reduction::bytes(&net);
            let is_far_smaller =
                100 * net.places().len() <= DIAGRAM_PERCENT * original.shared.net.places().len();
            let selection = if is_far_smaller {
                original.selection
            } else {
                original.selection.without_diagrams()
            };
            let mut portfolio = Portfolio::new(room.get_or_init(|| net), selection);
            portfolio.shared.terms = terms;
            portfolio.begin(root, meter)?;
            portfolio.technique = Technique::NetReduction;
            task.copy = Some(ReducedCopy {
                portfolio,
                round: 0,
                reduced_with: Knowledge { root, has_bounds: false },
            });
        }
        Ok(())
    }
}

/// How many subformulas of `root` are temporal.
fn operators(terms: &Terms, root: Term) -> usize {
    terms.below(root).into_iter().filter(|&term| terms.depth(term) > 0).count()
}
