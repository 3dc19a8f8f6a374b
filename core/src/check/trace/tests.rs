//! Shortening, against a plain breadth-first search.

use std::collections::{BTreeSet, VecDeque};
use std::prelude::rust_2024::*;

use super::distance::Distance;
use super::pruning::{Pruner, cut_loops};
use super::*;
use crate::Method;
use crate::check::schedule::state::SharedState;
use crate::id::TransitionId;
use crate::random_test::judge::{Graph, fire};
use crate::random_test::random::{self, atom, seeds};

/// An until, and a random run that shows it.
struct Case {
    net: Net,
    hold: Formula,
    goal: Formula,
    run: Vec<TransitionId>,
}

impl Case {
    fn holds(&self, formula: &Formula, marking: &[u32]) -> bool {
        Graph::explore(&self.net, vec![marking.to_vec()], 0).judge(formula)[0] == Some(true)
    }

    fn is_shown_by(&self, run: &[TransitionId]) -> bool {
        let end = run.iter().try_fold(self.net.initial_marking().to_vec(), |marking, &t| {
            fire(&self.net, t, &marking).filter(|_| self.holds(&self.hold, &marking))
        });
        end.is_some_and(|end| self.holds(&self.goal, &end))
    }

    /// The firings of the shortest run, unless the search takes many markings.
    fn least(&self) -> Option<usize> {
        let start = self.net.initial_marking().to_vec();
        let (mut seen, mut open) = (BTreeSet::from([start.clone()]), VecDeque::from([(start, 0)]));
        while let Some((marking, depth)) = open.pop_front().filter(|_| seen.len() < 500) {
            if self.holds(&self.goal, &marking) {
                return Some(depth);
            } else if self.holds(&self.hold, &marking) {
                let next = self.net.transitions().filter_map(|t| fire(&self.net, t, &marking));
                open.extend(
                    next.filter(|next| seen.insert(next.clone())).map(|next| (next, depth + 1)),
                );
            }
        }
        None
    }
}

fn cases(count: u64) -> impl Iterator<Item = (u64, Case)> {
    seeds(count).filter_map(|(seed, mut rng)| {
        let net = random::sparse_net(&mut rng);
        let [a, b, c] = [0; 3].map(|_| atom(&mut rng, &net, 3));
        let (hold, goal) = match seed % 4 {
            0 => (Formula::True, a & b),
            1 => (Formula::True, Formula::Deadlock | (a & !b)),
            2 => (Formula::True, a),
            _ => (a | b, c),
        };
        let (mut marking, mut run) = (net.initial_marking().to_vec(), Vec::new());
        for _ in 0..rng.usize(5..40) {
            let next = net.transitions().filter_map(|t| Some((t, fire(&net, t, &marking)?)));
            let Some((transition, next)) = rng.choice(Vec::from_iter(next)) else { break };
            run.push(transition);
            marking = next;
        }
        let case = Case { net, hold, goal, run };
        (case.run.len() > 2 && case.is_shown_by(&case.run)).then_some((seed, case))
    })
}

#[test]
fn each_way_of_pruning_leaves_a_witness() {
    let (mut before, mut after, mut least, meter) = (0, 0, 0, &Meter::new(&Budget::unlimited()));
    for (seed, case) in cases(2000) {
        let (net, mut shared) = (&case.net, SharedState::new(&case.net));
        let [hold, goal] = [&case.hold, &case.goal].map(|formula| {
            let term = shared.lower(formula, meter).unwrap();
            Distance::to(term, &shared.terms, net, meter).unwrap().unwrap()
        });
        let mut pruner = Pruner { net, hold: (case.hold != Formula::True).then_some(hold), goal };
        let [mut cut, mut pruned] = [case.run.clone(), case.run.clone()];
        cut_loops(net, &mut cut, meter).unwrap();
        pruner.prune(&mut pruned, meter).unwrap();
        let mut steps = replay::fold(&[Repeat { transitions: case.run.clone(), times: 1 }]);
        pruner.lower_repeats(&mut steps, meter).unwrap();
        let lowered = steps.iter().flat_map(|step| step.transitions.repeat(step.times as usize));
        let grouped = pruner.grouped(&case.run, meter).unwrap();
        for run in [cut, pruned.clone(), lowered.collect()].into_iter().chain(grouped) {
            assert!(run.len() <= case.run.len() && case.is_shown_by(&run), "seed {seed}");
        }
        if let Some(firings) = case.least() {
            (before, after, least) =
                (before + case.run.len(), after + pruned.len(), least + firings);
        }
    }
    assert!(least > 50 && before > 4 * least && after < 2 * least, "{before} {after} {least}");
}

#[test]
fn a_minimised_trace_is_as_short_as_a_plain_search_finds() {
    let mut compared = 0;
    for (seed, case) in cases(4000) {
        let Some(least) = case.least() else { continue };
        let formula = Formula::eu(case.hold.clone(), case.goal.clone());
        let steps = vec![Repeat { transitions: case.run.clone(), times: 1 }];
        let mut trace = Trace { steps, end: Vec::new(), ending: Ending::Reached };
        let proved = Checker::new(&case.net, Method::Auto).minimise(
            &formula,
            &mut trace,
            &Budget::unlimited(),
        );
        let run = trace.steps.iter().flat_map(|step| step.transitions.repeat(step.times as usize));
        let run = Vec::from_iter(run);
        assert_eq!((proved, run.len()), (Ok(true), least), "seed {seed}");
        assert!(case.is_shown_by(&run), "seed {seed}");
        compared += usize::from(least > 1);
    }
    assert!(compared > 20, "{compared}");
}
