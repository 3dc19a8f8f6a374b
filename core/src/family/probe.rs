//! Questions for the checker.

use alloc::vec::Vec;

use super::progress::Progress;
use crate::budget::{Meter, Metered};
use crate::check::{Checker, Method};
use crate::deduction::Run;
use crate::formula::{Term, Terms};
use crate::net::Net;
use crate::structure::Start;

/// What it costs to make a checker and drop it.
const SET_UP_STEPS: usize = 100;

/// The checker on a net whose initial marking changes.
pub(super) struct Probe(Net);

impl Probe {
    pub(super) fn new(net: &Net) -> Self {
        Self(net.clone())
    }

    /// The value of `term` in `marking`, if `steps` suffice.
    pub(super) fn value(
        &mut self,
        terms: &Terms,
        term: Term,
        (marking, steps): (&[u32], u64),
        meter: &Meter,
    ) -> Metered<Option<bool>> {
        if let Some(value) = term.as_constant() {
            return Ok(Some(value));
        }
        self.0.set_marking(marking);
        meter.attempt(steps, || {
            meter.spend(SET_UP_STEPS + self.0.places().len() + self.0.transitions().len())?;
            let mut checker = Checker::new(&self.0, Method::Auto);
            let root = checker.import(terms, term, meter)?;
            Ok(checker.decide(root, meter)?.holds)
        })
    }
}

/// A run from the net's initial marking to `goal`, if there is one.
pub(crate) fn find_run(
    net: &Net,
    terms: &Terms,
    goal: Term,
    meter: &Meter,
) -> Metered<Option<Run>> {
    meter.spend(SET_UP_STEPS + net.places().len() + net.transitions().len())?;
    let mut checker = Checker::new(net, Method::Auto);
    let goal = checker.import(terms, goal, meter)?;
    Ok(checker.reach(goal, meter)?.map(|trace| {
        let loops = trace.steps().iter().map(|step| (step.transitions.clone(), step.times));
        (Vec::from_iter(loops), trace.end().to_vec())
    }))
}

/// Whether the net with sources shows that no marking of `start` reaches `goal`; `None` if `steps`
/// do not suffice. That net reaches all that they do.
pub(super) fn stays_away(
    progress: &mut Progress,
    goal: Term,
    (start, steps): (&Start, u64),
    meter: &Meter,
) -> Metered<Option<bool>> {
    // A source is always enabled, so the goal must not speak of what fires next.
    let goal = progress.terms.spell_out(progress.question.net, goal, meter)?;
    if progress.terms.depth(goal) > 0 {
        return Ok(Some(false));
    }
    let never = !progress.terms.until(Term::TRUE, goal);
    Probe(start.with_sources(progress.question.net)).value(
        &progress.terms,
        never,
        (&start.marking, steps),
        meter,
    )
}
