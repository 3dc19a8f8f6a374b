//! Finds a leg on a reduced copy of the net, and maps it back.

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::replay::{fold, replay};
use crate::budget::{Meter, Metered, Unknown};
use crate::check::schedule::state::SharedState;
use crate::check::shared::{Ending, Repeat, Trace, Witness};
use crate::formula::{Node, Term};
use crate::net::Net;
use crate::reduction::{self, Reduced, Scripts};

/// A copy that is reduced for the trace of one operator.
pub(super) struct ReducedSearch<'c> {
    shared: SharedState<'c>,
    operator: Term,
    scripts: Scripts,
}

impl<'c> ReducedSearch<'c> {
    pub(super) fn new(reduced: Reduced, storage: &'c OnceCell<Net>) -> Self {
        let mut shared = SharedState::new(storage.get_or_init(|| reduced.net));
        shared.terms = reduced.terms;
        Self { shared, operator: reduced.root, scripts: reduced.scripts }
    }

    pub(super) fn bytes(&self) -> usize {
        self.shared.bytes() + reduction::bytes(self.shared.net)
    }

    /// Looks for about `steps` for the operator's leg in the net of the `original` shared state.
    pub(super) fn try_leg(
        &mut self,
        original: &SharedState,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Trace>> {
        let held = original.bytes() + reduction::bytes(self.shared.net);
        let work = || match self.shared.try_leg(self.operator, steps, meter)? {
            Some(trace) => self.map_back(&trace, original.net, meter),
            None => Ok(None),
        };
        Ok(meter.holding(held, || meter.attempt(u64::MAX, work))?.flatten())
    }

    fn map_back(&self, found: &Trace, net: &Net, meter: &Meter) -> Metered<Option<Trace>> {
        let expand = |Repeat { transitions, times }: &Repeat| {
            Ok(Repeat { transitions: self.scripts.expand(transitions, meter)?, times: *times })
        };
        let opening = self.scripts.opening(meter)?.into_iter();
        let opening = opening.map(|(transitions, times)| Ok(Repeat { transitions, times }));
        let stem = opening.chain(found.steps.iter().map(expand)).collect::<Metered<_>>()?;
        let cycle = match &found.ending {
            Ending::Loop(cycle) => cycle.iter().map(expand).collect::<Metered<_>>()?,
            _ => Vec::new(),
        };
        let Some(mut trace) = replay(net, &Witness { stem, cycle }, meter)? else {
            return Ok(None);
        };
        // The copy's goal counts: it may have lost the options that the net's goal has besides.
        let terms = &self.shared.terms;
        let must_die = matches!(terms[self.operator], Node::Until { goal, .. }
            if terms.conjuncts(goal).any(|part| part == Term::DEADLOCK));
        if must_die || found.ending == Ending::Dead {
            run_out(net, &mut trace, meter)?;
            trace.ending = found.ending.clone();
        }
        Ok(Some(trace))
    }
}

/// Fires on until the marking is dead. Where the copy is dead, the net has only invisible firings
/// left, and finitely many: those that the reduction put off or left out.
fn run_out(net: &Net, trace: &mut Trace, meter: &Meter) -> Metered<()> {
    loop {
        let before = trace.steps.len();
        for transition in net.transitions() {
            let arcs = net.arcs(transition);
            meter.spend(1 + arcs.len() / 4)?;
            let mut times = 0;
            while net.is_enabled(transition, &trace.end) {
                meter.spend(1 + arcs.len() / 4)?;
                for arc in arcs {
                    let count = &mut trace.end[arc.place.index()];
                    let after = (*count - arc.takes).checked_add(arc.gives);
                    *count = after.ok_or(Unknown::Overflow)?;
                }
                times += 1;
            }
            if times > 0 {
                meter.fits(4 * size_of_val(&trace.steps[..]))?;
                trace.steps.push(Repeat { transitions: alloc::vec![transition], times });
            }
        }
        if trace.steps.len() == before {
            trace.steps = fold(&trace.steps);
            return Ok(());
        }
    }
}

#[cfg(test)]
mod tests {
    use std::prelude::rust_2024::*;

    use super::*;
    use crate::random_test::judge::{Graph, fire};
    use crate::random_test::random::{self, atom, seeds};
    use crate::reduction::Need;
    use crate::{Budget, Formula};

    /// The markings that `steps` pass, by the judge's firing rule, after those of `run`.
    fn extend(net: &Net, run: &mut Vec<Vec<u32>>, steps: &[Repeat]) {
        for step in steps {
            for &transition in (0..step.times).flat_map(|_| &step.transitions) {
                run.push(fire(net, transition, &run[run.len() - 1]).unwrap());
            }
        }
    }

    #[test]
    fn a_leg_of_a_reduced_net_is_a_witness_in_the_net() {
        let (mut expanded, meter) = (0, &Meter::new(&Budget::unlimited()));
        for (seed, mut rng) in seeds(2000) {
            let net = random::sparse_net(&mut rng);
            let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 60);
            let [a, b] = [0; 2].map(|_| atom(&mut rng, &net, 2));
            let (hold, goal, is_endless) = match seed % 5 {
                0 => (Formula::True, a & b, false),
                1 => (Formula::True, Formula::Deadlock, false),
                2 => (Formula::True, Formula::Deadlock | (a & b), false),
                3 => (a, b, false),
                _ => (a, Formula::False, true),
            };
            let mut shared = SharedState::new(&net);
            let [h, g] = [&hold, &goal].map(|operand| shared.lower(operand, meter).unwrap());
            let term = shared.terms.as_given(if is_endless {
                Node::Release { release: g, hold: h }
            } else {
                Node::Until { hold: h, goal: g }
            });
            if graph.judge(&shared.terms.raise(term))[0] != Some(true) {
                continue;
            }
            let (reduced, storage) = (shared.reduce(term, Need::Trace, meter), OnceCell::new());
            let mut on_copy = ReducedSearch::new(reduced.unwrap().unwrap(), &storage);
            let trace = on_copy.try_leg(&shared, 50_000, meter).unwrap();
            assert!(trace.is_some(), "seed {seed}: no trace");
            let trace = trace.unwrap();
            let mut run = vec![net.initial_marking().to_vec()];
            extend(&net, &mut run, &trace.steps);
            assert_eq!(run.last(), Some(&trace.end), "seed {seed}");
            let holds = |formula: &Formula, marking: &Vec<u32>| {
                Graph::explore(&net, vec![marking.clone()], 0).judge(formula)[0] == Some(true)
            };
            match &trace.ending {
                Ending::Loop(cycle) => extend(&net, &mut run, cycle),
                Ending::Dead => assert!(holds(&Formula::Deadlock, &trace.end), "seed {seed}"),
                _ => assert!(holds(&goal, &trace.end), "seed {seed}"),
            }
            let mut before_goal = run.iter().take_while(|marking| !holds(&goal, marking));
            assert!(before_goal.all(|marking| holds(&hold, marking)), "seed {seed}");
            let is_smaller = on_copy.shared.net.transitions().len() < net.transitions().len();
            expanded += u32::from(is_smaller && run.len() > 2);
        }
        assert!(expanded > 100, "{expanded} traces were mapped back");
    }
}
