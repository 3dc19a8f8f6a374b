//! Each trace is replayed, and must be a run that shows the verdict by the definitions.

use std::prelude::rust_2024::*;

use super::judge::{Graph, Model, unroll};
use super::random::{self, Logic};
use super::{Case, Tally, cases};
use crate::{
    Budget, Checker, Ending, Fairness, Formula, Method, Net, PathFormula, Trace, TransitionId,
};

/// How often a loop is followed. By its last round the past repeats too.
const ROUNDS: usize = 6;

/// A trace as states of the judge, as far as that knows them. Those of a loop come after `end`.
struct Run<'a> {
    model: &'a Model<'a>,
    states: Vec<Option<usize>>,
    firings: Vec<TransitionId>,
    end: usize,
    /// Where the last round of a loop starts, if that leads back to the same marking.
    again: Option<usize>,
    ending: Ending,
    is_finite: bool,
}

impl Run<'_> {
    /// Whether `formula` has `value` at a position, or the judge cannot tell.
    fn has(&self, (formula, value): (&Formula, bool), fairness: &[Fairness], at: usize) -> bool {
        self.states[at]
            .is_none_or(|state| self.model.judge(formula, fairness)[state] != Some(!value))
    }

    fn is_fair(&self, fairness: &[Fairness]) -> bool {
        let steps = (self.again.unwrap_or(usize::MAX)..self.firings.len())
            .map(|at| Some((self.states[at]?, Some(self.firings[at]))));
        let steps = steps.collect::<Option<Vec<_>>>().filter(|steps| !steps.is_empty());
        steps.is_none_or(|steps| fairness.iter().all(|fair| self.model.is_fair(&steps, fair)))
    }

    /// Whether the run from `at` on is a fair lasso on which `path` has `value`.
    fn is_lasso(
        &self,
        (path, value): (&PathFormula, bool),
        fairness: &[Fairness],
        at: usize,
    ) -> bool {
        let Some(mut states) = self.states[at..].iter().copied().collect::<Option<Vec<_>>>() else {
            return true;
        };
        let again = match self.ending {
            Ending::Dead => {
                (0..ROUNDS).for_each(|_| {
                    states.push(self.model.after_death[states[states.len() - 1]].unwrap())
                });
                states.len() - 1
            }
            Ending::Loop(_) if self.again.is_some() => {
                states.pop();
                self.again.unwrap() - at
            }
            _ => return !self.is_finite,
        };
        self.is_fair(fairness)
            && self.model.on_lasso(path, (&states, again), fairness) != Some(!value)
    }

    /// Whether the run from `at` on shows all that one run can of `formula` having `value`.
    fn shows(&self, (formula, value): (&Formula, bool), fairness: &[Fairness], at: usize) -> bool {
        let stops = at == self.end && self.ending == Ending::Reached;
        let shows = |formula: &Formula, value, at| self.shows((formula, value), fairness, at);
        let keeps =
            |hold: &Formula, to: usize| (at..to).all(|at| self.has((hold, value), fairness, at));
        let lasts = |hold: &Formula| {
            self.ending != Ending::Reached
                && keeps(hold, self.states.len())
                && self.is_fair(fairness)
        };
        let arrives = |hold: &Formula, goal: &Formula| {
            (at..=self.end).any(|to| keeps(hold, to) && shows(goal, value, to))
        };
        // Under fairness a run that is released goes on to a fair loop.
        let passes = |hold: &Formula, goal: &Formula| {
            let is_released = |to| keeps(hold, to) && self.has((goal, value), fairness, to);
            !fairness.is_empty()
                && self.is_fair(fairness)
                && (at..self.states.len()).any(is_released)
        };
        let anywhere = if value { Formula::True } else { Formula::False };
        self.has((formula, value), fairness, at)
            && match (formula, value) {
                (Formula::Not(f), _) => shows(f, !value, at),
                (Formula::Fair { fairness: more, operand }, _) => {
                    self.shows((operand, value), &[fairness, more].concat(), at)
                }
                (Formula::And(all), true) | (Formula::Or(all), false) if stops => {
                    all.iter().all(|f| shows(f, value, at))
                }
                (Formula::And(list) | Formula::Or(list), _) => {
                    list.iter().any(|f| shows(f, value, at))
                }
                (Formula::Iff(f, g), _) => {
                    [f, g].iter().any(|f| shows(f, true, at) || shows(f, false, at))
                }
                (Formula::EX(f), true) | (Formula::AX(f), false) => {
                    at < self.end && shows(f, value, at + 1)
                }
                (Formula::EF(goal), true) | (Formula::AG(goal), false) => arrives(&anywhere, goal),
                (Formula::EU(hold, goal), true) => arrives(hold, goal),
                (Formula::EG(hold), true) | (Formula::AF(hold), false) => {
                    lasts(hold) || (stops && !self.is_finite)
                }
                (Formula::EW(f, g), true) => {
                    lasts(&(*f.clone() | *g.clone())) || arrives(f, g) || passes(f, g)
                }
                (Formula::AW(f, g), false) => arrives(g, &(*f.clone() | *g.clone())),
                (Formula::AU(f, g), false) => {
                    let either = *f.clone() | *g.clone();
                    lasts(g) || arrives(g, &either) || passes(g, &either)
                }
                (Formula::SomeRun(path), true) | (Formula::AllRuns(path), false) => {
                    self.is_lasso((path, value), fairness, at)
                }
                (Formula::Controllable { .. }, false) => {
                    matches!(self.ending, Ending::KeepBroken | Ending::GoalLost(_))
                        && self.has((formula, value), fairness, self.end)
                }
                _ => stops,
            }
    }
}

fn replay<'a>(net: &Net, model: &'a Model, trace: Option<&Trace>, is_finite: bool) -> Run<'a> {
    let ending = trace.map_or(Ending::Reached, |trace| trace.ending().clone());
    let (mut firings, markings) =
        unroll(net, net.initial_marking(), trace.map_or(&[], Trace::steps));
    let (end, last, mut again) = (firings.len(), &markings[firings.len()], None);
    assert!(trace.is_none_or(|trace| trace.end() == last));
    match &ending {
        Ending::Dead => assert!(net.is_dead(last)),
        Ending::Loop(round) => {
            let (more, rounds) = unroll(net, last, &[&round[..]; ROUNDS].concat());
            let after = &rounds[more.len()];
            assert!(!more.is_empty() && last.iter().zip(after).all(|(a, b)| a <= b));
            again = (last == after).then_some(end + more.len() / ROUNDS * (ROUNDS - 1));
            firings.extend(more);
        }
        _ => {}
    }
    let mut states = vec![Some(0)];
    firings
        .iter()
        .for_each(|&t| states.push(states[states.len() - 1].and_then(|s| model.after(s, t))));
    Run { model, states, firings, end, again, ending, is_finite }
}

#[test]
fn a_trace_shows_all_that_one_run_can() {
    verdicts_and_traces(500, [Logic::Ctl, Logic::Control]);
}

#[test]
fn a_lasso_is_a_fair_run_that_shows_the_verdict() {
    verdicts_and_traces(600, [Logic::Runs, Logic::Past]);
}

fn verdicts_and_traces(count: u64, logics: [Logic; 2]) {
    let mut tally = Tally::default();
    for Case { seed, mut rng, net, tokens } in cases(count, 8, 4) {
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 80);
        let mut checker = Checker::new(
            &net,
            [Method::Auto, Method::Explicit, Method::Diagram][seed as usize % 3],
        );
        for _ in 0..if graph.markings.len() > 2 { 8 } else { 1 } {
            let formula = random::formula_in(logics[rng.usize(..2)], &mut rng, &net, tokens);
            let (model, is_finite) = (Model::new(&graph, &formula, 1), graph.is_whole());
            let Some(value) = model.judge(&formula, &[])[0] else { continue };
            let budget =
                Budget::unlimited().with_steps(if is_finite { 10_000_000 } else { 100_000 });
            let context = || format!("seed {seed}, {formula:?}\n{net:?}");
            let trace = match checker.explain(&formula, &budget) {
                // The past can split a small net into too many alternatives.
                Err(why) if is_finite && !formula.looks_back() => {
                    std::panic!("{why}: {}", context())
                }
                Err(_) => {
                    tally.note("verdicts", false);
                    continue;
                }
                Ok(trace) => trace,
            };
            let verdict = checker.check(&formula, &budget).ok().map(|verdict| verdict.holds);
            tally.compare("verdicts", verdict, Some(value), &context);
            if trace.iter().flat_map(Trace::steps).any(|step| step.times > 1000) {
                continue;
            }
            let run = replay(&net, &model, trace.as_ref(), is_finite);
            assert!(run.shows((&formula, value), &[], 0), "{trace:?}, {}", context());
            let kind = match trace.map(|_| run.ending) {
                None => "no trace",
                Some(Ending::Dead) => "traces that die",
                Some(Ending::Loop(_)) => "traces that loop",
                Some(_) => "traces that stop",
            };
            tally.note(kind, true);
        }
    }
    assert!(tally.0.values().filter(|counts| counts[0] > 30).count() == 5, "{:?}", tally.0);
    tally.finish(|_| 90);
}
