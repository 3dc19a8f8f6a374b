//! The turns of the explicit engines.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::engines::explicit::{Context, Explorer, PathGoal, Purpose, Workspace};
use crate::check::engines::symbolic::Symbolic;
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::formula::{Node, Term, Terms};
use crate::id::TransitionId;

/// The fewest steps that are worth giving to one question.
const SHORTEST_TRY: u64 = 200;

/// A turn is divided into no more tries than this, or none would be long enough to succeed. It takes
/// as many questions as its steps last for, from a new one on in each round.
const MOST_TRIES: usize = 16;

/// With this many questions of plain reachability, half a turn of runs looks for all their goals.
const MANY_GOALS: usize = 6;

pub(crate) struct Search;

impl Prover for Search {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let questions = shared.terms.questions(turn.root);
        shared.ask_each(&questions, turn, meter, |explorer, question, steps| {
            meter.slice(steps, || explorer.search(question))
        })
    }

    fn restart(&mut self, shared: &mut SharedState, _: &Meter) {
        shared.forget_markings();
    }

    fn retire(&mut self, shared: &mut SharedState) {
        shared.forget_markings();
    }
}

pub(crate) struct BestFirst;

impl BestFirst {
    /// The path goal of a question, if it has a goal and each of its markings is quick to judge.
    fn path_goal(terms: &Terms, question: Term) -> Option<PathGoal> {
        let is_quick = |path_goal: &PathGoal| {
            !terms.has_fixpoint(path_goal.hold) && !terms.has_fixpoint(path_goal.goal)
        };
        PathGoal::of(terms, question).filter(|path_goal| !path_goal.endless && is_quick(path_goal))
    }
}

impl Prover for BestFirst {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let mut questions = shared.terms.questions(turn.root);
        questions.retain(|&question| Self::path_goal(&shared.terms, question).is_some());
        shared.ask_each(&questions, turn, meter, |explorer, question, steps| {
            let Some(path_goal) = Self::path_goal(explorer.context.terms, question) else {
                return Ok(None);
            };
            let outcome =
                meter.slice(steps, || explorer.best_first(&path_goal, Purpose::Verdict))?;
            Ok(outcome.map(|witness| witness.is_some() == (path_goal.term == question)))
        })
    }

    fn retire(&mut self, shared: &mut SharedState) {
        shared.forget_markings();
    }
}

pub(crate) struct Runs;

impl Prover for Runs {
    fn take_turn(&mut self, shared: &mut SharedState, turn: Turn, meter: &Meter) -> Metered<()> {
        let mut questions = shared.terms.questions(turn.root);
        let turn = Turn { steps: turn.steps - shared.sweep(&mut questions, turn, meter)?, ..turn };
        shared.ask_each(&questions, turn, meter, |explorer, question, steps| {
            // Runs cannot refute a path goal whose operands have no fixpoint: the searches do that.
            let terms = explorer.context.terms;
            let path_goal = PathGoal::of(terms, question);
            let flat = path_goal.filter(|path_goal| {
                !terms.has_fixpoint(path_goal.hold) && !terms.has_fixpoint(path_goal.goal)
            });
            let claims = flat
                .as_ref()
                .map_or(&[question, !question][..], |path_goal| {
                    core::slice::from_ref(&path_goal.term)
                })
                .to_vec();
            let steps = steps / claims.len() as u64;
            for claim in claims {
                if meter.slice(steps, || explorer.prove(claim, steps))? == Some(true) {
                    return Ok(Some(claim == question));
                }
            }
            Ok(None)
        })
    }

    fn retire(&mut self, shared: &mut SharedState) {
        shared.forget_markings();
    }
}

impl SharedState<'_> {
    /// Shares the steps of a turn among some of the root's questions.
    fn ask_each(
        &mut self,
        questions: &[Term],
        Turn { root, steps }: Turn,
        meter: &Meter,
        answer: impl Fn(&mut Explorer, Term, u64) -> Metered<Option<bool>>,
    ) -> Metered<()> {
        let end = meter.spent().saturating_add(steps);
        let steps = (steps / questions.len().clamp(1, MOST_TRIES) as u64).max(SHORTEST_TRY);
        let is_many = questions.len() > MOST_TRIES;
        let first =
            if is_many { fastrand::Rng::with_seed(end).usize(..questions.len()) } else { 0 };
        for &question in questions[first..].iter().chain(&questions[..first]) {
            if is_many && meter.spent() >= end {
                break;
            }
            if let Some(value) =
                self.explore(question, meter, |explorer| answer(explorer, question, steps))?
            {
                self.facts.initially(question, value);
                if self.facts.settles(&self.terms, root, question) {
                    break;
                }
            }
        }
        Ok(())
    }

    /// If many of `questions` are an `EF` of a state formula, proves and removes those whose goals
    /// some runs happen to meet. Gives the steps of the turn that were set aside for that.
    fn sweep(&mut self, questions: &mut Vec<Term>, turn: Turn, meter: &Meter) -> Metered<u64> {
        let plain = |&question: &Term| match self.terms[question] {
            Node::Until { hold: Term::TRUE, goal } if self.terms.depth(goal) == 0 => {
                Some((question, goal))
            }
            _ => None,
        };
        let (plain, goals): (Vec<_>, Vec<_>) = questions.iter().filter_map(plain).unzip();
        let steps = turn.steps / 2;
        if goals.len() < MANY_GOALS || steps < goals.len() as u64 {
            return Ok(0);
        }
        let is_met = self.explore(turn.root, meter, |explorer| explorer.sweep(&goals, steps))?;
        for (&question, _) in plain.iter().zip(&is_met).filter(|(_, is_met)| **is_met) {
            self.facts.initially(question, true);
        }
        questions
            .retain(|question| !plain.binary_search(question).is_ok_and(|index| is_met[index]));
        Ok(steps)
    }

    /// Makes runs for about `steps` that begin with the firings of `counts`, in any order that
    /// works. If one proves `question`, an `Until`, that becomes a fact. The counts are only a hint.
    pub(crate) fn follow(
        &mut self,
        question: Term,
        counts: &[(TransitionId, u64)],
        steps: u64,
        meter: &Meter,
    ) -> Metered<bool> {
        let Some(path_goal) = PathGoal::of(&self.terms, question) else { return Ok(false) };
        let witness = self.explore(question, meter, |explorer| {
            meter.attempt(steps, || explorer.walk(&path_goal, Purpose::Verdict, counts))
        })?;
        let is_proved = witness.flatten().is_some();
        if is_proved {
            self.facts.initially(path_goal.term, true);
        }
        Ok(is_proved)
    }

    fn forget_markings(&mut self) {
        self.explicit.iter_mut().for_each(Workspace::forget);
    }

    /// Runs `work` on an explorer in the initial marking. It is quickest for formulas within `focus`.
    pub(crate) fn explore<T>(
        &mut self,
        focus: Term,
        meter: &Meter,
        work: impl FnOnce(&mut Explorer) -> Metered<T>,
    ) -> Metered<T> {
        let held = self.bytes() - self.explicit_bytes();
        self.transitions(meter)?;
        meter.holding(held, || {
            let transitions = self.transitions.as_deref().unwrap_or_default();
            let oracles: Vec<&Symbolic> = self.symbolic.iter().flatten().collect();
            let context = Context { net: self.net, terms: &self.terms, oracles: &oracles, meter };
            work(&mut Explorer::new(context, &mut self.explicit, transitions, focus)?)
        })
    }
}
