//! The transitions that a counterexample starves, where fairness would make the formula true.

use svs::{Answer, Checked, Limits, Property};
use svs_core::{Checker, Ending, Fairness, Formula, Method, Net, Trace, TransitionId};

/// The arcs that are looked at on the way round a loop, and the steps for the second verdict. Past
/// the first there is no hint, and past the second it is given unconfirmed.
const MOST_ARCS: u64 = 20_000_000;
const MOST_STEPS: u64 = 2_000_000;

/// Transitions that a loop never fires, each by its first alternative.
pub struct Starved {
    pub transitions: Vec<TransitionId>,
    /// Whether they are enabled only now and then, so that it takes strong fairness to fire them.
    pub needs_strong: bool,
}

impl Starved {
    /// `None` unless the formula is false, by a run that ends in an unfair loop.
    pub fn of(net: &Net, property: &Property, checked: &Checked, limits: &Limits) -> Option<Self> {
        let trace = checked.trace.as_ref()?.as_ref().ok()?;
        let starved =
            Self::in_loop(net, trace).filter(|_| checked.answer == Ok(Answer::Holds(false)))?;
        // A family's run starts at its witness, of which the net's own marking says nothing.
        (checked.witness.is_some() || !fails_fairly(net, property.formula()?, limits))
            .then_some(starved)
    }

    fn in_loop(net: &Net, trace: &Trace) -> Option<Self> {
        let Ending::Loop(round) = trace.ending() else { return None };
        let arcs: u64 = net.transitions().map(|t| 1 + net.arcs(t).len() as u64).sum();
        let length = |repeat: &svs_core::Repeat| {
            repeat.times.saturating_mul(repeat.transitions.len() as u64)
        };
        let steps = round.iter().map(length).fold(0, u64::saturating_add);
        if steps.saturating_mul(arcs + net.places().len() as u64) > MOST_ARCS {
            return None;
        }
        // Each instance that has not fired, with the number of markings that have enabled it.
        let mut waiting =
            Vec::from_iter(net.instances().map(|instance| (net.alternatives(instance), 0)));
        let mut marking = trace.end().to_vec();
        for &step in
            round.iter().flat_map(|repeat| (0..repeat.times).flat_map(|_| &repeat.transitions))
        {
            waiting.retain_mut(|(alternatives, enabled)| {
                *enabled += u64::from(alternatives.clone().any(|t| net.is_enabled(t, &marking)));
                !alternatives.clone().any(|t| t == step)
            });
            marking = net.fire(step, &marking)?;
        }
        // A loop that heaps tokens up enables other transitions in later rounds.
        if marking != trace.end() {
            return None;
        }
        let needs_strong = waiting.iter().all(|&(_, enabled)| enabled < steps);
        waiting.retain(|&(_, enabled)| enabled >= if needs_strong { 1 } else { steps });
        let transitions = Vec::from_iter(waiting.into_iter().filter_map(|(mut all, _)| all.next()));
        (!transitions.is_empty()).then_some(Self { transitions, needs_strong })
    }
}

/// Whether the formula is shown to be false even if every transition is strongly fair.
fn fails_fairly(net: &Net, formula: &Formula, limits: &Limits) -> bool {
    let fairness = net.instances().map(|instance| Fairness::strong(net.alternatives(instance)));
    let fair = Formula::fair(fairness, formula.clone());
    let verdict = limits.run(net, |budget| {
        Checker::new(net, Method::Auto)
            .check(&fair, &budget.with_steps(MOST_STEPS))
            .map(|verdict| verdict.holds)
    });
    matches!(verdict, Ok(Ok(false)))
}
