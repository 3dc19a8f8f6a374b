//! Verdicts for one marking. Several engines take turns, with more steps in each round, and each
//! uses what the others have proved.

mod bound;
mod explicit;
mod facts;
mod model;
mod symbolic;

use alloc::vec::Vec;

use crate::budget::{Meter, Work};
use crate::formula::{Term, Terms};
use crate::structure::may_fire;
use crate::{Budget, Formula, Net, TransitionId, Unknown};
use explicit::{Explorer, Memory, View};
use facts::Facts;
use model::Model;
use symbolic::Symbolic;

pub use bound::Bound;
pub use explicit::{Repeat, Trace};

/// Which engines a [`Checker`] uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// All of them, in turns.
    #[default]
    Auto,
    /// The state equation, and brackets on diagrams.
    Diagram,
    /// Explicit search and random runs.
    Explicit,
}

/// What took the last step to a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Technique {
    /// Rewriting the formula, and reading the initial marking.
    Reduction,
    /// Invariants and the state equation.
    StateEquation,
    /// Brackets on diagrams.
    Diagram,
    /// Explicit search or random runs.
    Explicit,
}

/// The value of a formula in the initial marking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verdict {
    /// Whether the formula holds.
    pub holds: bool,
    /// How that was found.
    pub technique: Technique,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Task {
    Search,
    Walk,
    Structure,
    Everywhere,
    Reachable,
    Grids,
}

/// Answers questions about a net's initial marking, and keeps its work from one to the next.
///
/// ```
/// use svs_core::{Budget, Checker, Formula, Method, Net};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 2_000_000), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let net = net.build()?;
///
/// let mut checker = Checker::new(&net, Method::Auto);
/// let budget = Budget::unlimited().with_memory(64 << 20);
/// assert!(checker.check(&Formula::ef(q.at_least(1_000_000)), &budget)?.holds);
/// assert!(checker.check(&Formula::af(Formula::Deadlock), &budget)?.holds);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Checker<'n> {
    net: &'n Net,
    method: Method,
    terms: Terms,
    facts: Facts,
    transitions: Option<Vec<TransitionId>>,
    model: Option<Model<'n>>,
    explicit: Memory,
    symbolic: [Option<Symbolic<'n>>; 3],
}

impl<'n> Checker<'n> {
    /// A checker that has done no work yet.
    pub fn new(net: &'n Net, method: Method) -> Self {
        Self {
            net,
            method,
            terms: Terms::new(),
            facts: Facts::default(),
            transitions: None,
            model: None,
            explicit: Memory::new(),
            symbolic: [None, None, None],
        }
    }

    /// Whether `formula` holds in the initial marking. The budget's memory covers all that the
    /// checker keeps.
    pub fn check(&mut self, formula: &Formula, budget: &Budget) -> Result<Verdict, Unknown> {
        let meter = &Meter::new(budget);
        let root = self.terms.lower(self.net, formula, meter)?;
        self.decide(root, meter)
    }

    /// A firing sequence that shows a true `EF` or `EU`, or a false `AG`. For any other formula or
    /// verdict there is none.
    pub fn trace(&mut self, formula: &Formula, budget: &Budget) -> Result<Option<Trace>, Unknown> {
        let meter = &Meter::new(budget);
        let mut lower = |formula: &Formula| self.terms.lower(self.net, formula, meter);
        let (hold, goal) = match formula {
            Formula::Not(operand) => return self.trace(operand, budget),
            Formula::EF(goal) => (Term::TRUE, lower(goal)?),
            Formula::AG(safe) => (Term::TRUE, !lower(safe)?),
            Formula::EU(hold, goal) => (lower(hold)?, lower(goal)?),
            _ => return Ok(None),
        };
        // Reduction could change the goal, and the trace must end in the one that was asked for.
        let term = self.terms.until_as_given(hold, goal);
        if !self.decide(term, meter)?.holds {
            return Ok(None);
        }
        for round in 0.. {
            let steps = FIRST_TURN << (4 + round).min(40);
            let goal = self.facts.rewrite(&mut self.terms, goal, meter, |_, _| Ok(None))?;
            let hold = self.facts.rewrite(&mut self.terms, hold, meter, |_, _| Ok(None))?;
            let term = self.terms.until_as_given(hold, goal);
            if let Some(trace) = self.explore(meter, |explorer| explorer.trace(term, steps))? {
                return Ok(Some(trace));
            }
        }
        Err(Unknown::Steps)
    }

    fn decide(&mut self, mut root: Term, meter: &Meter) -> Work<Verdict> {
        let mut tasks = match self.method {
            Method::Auto => {
                alloc::vec![
                    Task::Search,
                    Task::Walk,
                    Task::Structure,
                    Task::Everywhere,
                    Task::Reachable,
                    Task::Grids
                ]
            }
            Method::Diagram => {
                alloc::vec![Task::Structure, Task::Everywhere, Task::Reachable, Task::Grids]
            }
            Method::Explicit => alloc::vec![Task::Search, Task::Walk],
        };
        self.explicit.forget();
        for symbolic in &mut self.symbolic {
            if symbolic.as_ref().is_some_and(|s| s.bytes() > meter.spare(0) / 4) {
                *symbolic = None;
            }
            symbolic.iter_mut().for_each(Symbolic::restart);
        }
        let (mut technique, mut failure) = (Technique::Reduction, Unknown::Memory);
        let (mut turn, mut round) = (0, 0);
        root = self.simplify(root, meter)?;
        loop {
            if let Some(holds) = root.as_constant() {
                return Ok(Verdict { holds, technique });
            }
            if turn == tasks.len() {
                (turn, round) = (0, round + 1);
            }
            let &task = tasks.get(turn).ok_or(failure)?;
            let steps = FIRST_TURN << round.min(40);
            let steps = self.share(task, steps, round);
            technique = match task {
                Task::Search | Task::Walk => Technique::Explicit,
                Task::Structure => Technique::StateEquation,
                Task::Everywhere | Task::Reachable | Task::Grids => Technique::Diagram,
            };
            let result =
                if steps == 0 { Ok(()) } else { self.take_turn(task, &mut root, steps, meter) };
            match result {
                Ok(()) => turn += 1,
                Err(why @ (Unknown::Memory | Unknown::Overflow)) => {
                    failure = why;
                    match tasks.remove(turn) {
                        task @ (Task::Everywhere | Task::Reachable | Task::Grids) => {
                            self.symbolic[task as usize - 3] = None
                        }
                        _ => self.explicit.forget(),
                    }
                }
                Err(why) => return Err(why),
            }
            root = self.simplify(root, meter)?;
        }
    }

    fn share(&self, task: Task, steps: u64, round: u32) -> u64 {
        let most = self
            .model
            .as_ref()
            .map(|model| self.net.places().filter_map(|p| model.most(p)).max().unwrap_or(0));
        let most =
            most.unwrap_or(0).max(self.net.initial_marking().iter().copied().max().unwrap_or(0));
        let exact = self.symbolic[1].as_ref().is_some_and(Symbolic::is_exact);
        match task {
            Task::Search => steps,
            Task::Walk => steps * 4,
            Task::Everywhere => steps * 2,
            Task::Structure => {
                if round % 3 == 0 {
                    steps
                } else {
                    0
                }
            }
            Task::Reachable if exact => steps * 8,
            Task::Reachable => {
                if most <= 16 {
                    steps * 8
                } else if most <= 1000 {
                    steps
                } else {
                    0
                }
            }
            Task::Grids if most <= 16 => {
                if exact || round < 4 {
                    0
                } else {
                    steps
                }
            }
            Task::Grids => steps * 4,
        }
    }

    fn simplify(&mut self, root: Term, meter: &Meter) -> Work<Term> {
        let root = self.facts.at_start(&mut self.terms, root, self.net.initial_marking());
        let root = self.facts.rewrite(&mut self.terms, root, meter, |_, _| Ok(None))?;
        Ok(self.facts.at_start(&mut self.terms, root, self.net.initial_marking()))
    }

    fn take_turn(&mut self, task: Task, root: &mut Term, steps: u64, meter: &Meter) -> Work<()> {
        let start = self.net.initial_marking();
        if matches!(task, Task::Search | Task::Walk) {
            let questions = self.terms.questions(*root);
            let steps = (steps / questions.len().max(1) as u64).max(200);
            for question in questions {
                let value = self.explore(meter, |explorer| {
                    if task == Task::Search {
                        return meter.slice(steps, || explorer.search(question, start));
                    }
                    for value in [true, false] {
                        let proof = meter.slice(steps, || {
                            explorer.prove(question.negate_if(!value), start, None, steps / 2)
                        })?;
                        if proof.flatten().is_some() {
                            return Ok(Some(value));
                        }
                    }
                    Ok(None)
                })?;
                if let Some(value) = value {
                    self.facts.initially(question, value);
                    if self.facts.at_start(&mut self.terms, *root, start).as_constant().is_some() {
                        break;
                    }
                }
            }
            return Ok(());
        }
        self.analyse(meter)?;
        let Self { model: Some(model), terms, facts, .. } = self else { return Ok(()) };
        if task == Task::Structure {
            *root = facts.rewrite(terms, *root, meter, |terms, term| {
                model.constant(terms, term, steps, meter)
            })?;
            return Ok(());
        }
        let index = task as usize - 3;
        let others = self.symbolic.iter().enumerate().filter(|other| other.0 != index);
        let held = others.flat_map(|other| other.1).map(Symbolic::bytes).sum::<usize>()
            + self.explicit.bytes();
        let symbolic = match &mut self.symbolic[index] {
            Some(symbolic) => symbolic,
            slot => slot.insert(Symbolic::new(
                model,
                model.order(task == Task::Grids, meter)?,
                task != Task::Everywhere,
            )),
        };
        let work = || {
            if task == Task::Reachable {
                symbolic.reach_exactly(model, meter)?;
            }
            while root.as_constant().is_none() {
                symbolic.refine(model, terms, *root, facts, meter)?;
                *root = facts.at_start(terms, *root, start);
                *root = facts.rewrite(terms, *root, meter, |_, _| Ok(None))?;
                *root = facts.at_start(terms, *root, start);
            }
            Ok(())
        };
        meter.holding(held, || meter.slice(steps, work)).map(drop)
    }

    fn analyse(&mut self, meter: &Meter) -> Work<()> {
        if self.model.is_none() {
            let transitions = may_fire(self.net, self.net.initial_marking(), meter)?;
            self.model = Some(Model::new(self.net, &transitions, &mut self.terms, meter)?);
        }
        Ok(())
    }

    fn explore<T>(
        &mut self,
        meter: &Meter,
        work: impl FnOnce(&mut Explorer) -> Work<T>,
    ) -> Work<T> {
        let transitions = match &mut self.transitions {
            Some(transitions) => transitions,
            slot => slot.insert(may_fire(self.net, self.net.initial_marking(), meter)?),
        };
        let oracles: Vec<&Symbolic> = self.symbolic.iter().flatten().collect();
        let view =
            View { net: self.net, transitions, terms: &self.terms, oracles: &oracles, meter };
        let held = oracles.iter().map(|oracle| oracle.bytes()).sum();
        meter.holding(held, || work(&mut Explorer { view, memory: &mut self.explicit }))
    }
}

const FIRST_TURN: u64 = 2000;
