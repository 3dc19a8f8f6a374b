//! Decides `AG f` for a whole family at once, for an `f` without temporal operators, on the net with
//! [sources](crate::structure::Start::with_sources).
//!
//! If that net keeps `f`, so does each marking of the family. If one of its runs breaks `f`, the
//! tokens that the sources add may as well be there from the start, unless they block a transition.

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::points::transfer::never_blocking;
use super::progress::Progress;
use crate::budget::{Meter, Metered};
use crate::check::{Checker, Method, Trace};
use crate::engines::diagram::Set;
use crate::formula::{Node, Term};
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::Start;

/// A run is known to exist when it is looked for, so it gets this many turns' steps.
const TURNS_FOR_A_RUN: u64 = 4;

pub(super) struct Safety<'s> {
    /// `AG f`.
    root: Term,
    /// `!f` and `EF !f`, among the checker's terms.
    goal: Term,
    violation: Term,
    start: Start,
    /// It keeps its work from turn to turn.
    checker: Checker<'s>,
}

impl<'s> Safety<'s> {
    /// `None` if the progress's root has another form. The net with sources is put in `storage`.
    pub(super) fn new(
        progress: &mut Progress,
        storage: &'s OnceCell<Net>,
        meter: &Meter,
    ) -> Metered<Option<Self>> {
        let (net, root) = (progress.question.net, progress.root);
        let Node::Until { hold: Term::TRUE, goal } = progress.terms[root] else { return Ok(None) };
        let goal = progress.terms.spell_out(net, goal, meter)?;
        if !root.is_negated() || progress.terms.depth(goal) > 0 {
            return Ok(None);
        }
        let (start, violation) = (progress.start_of_runs(), progress.terms.until(Term::TRUE, goal));
        let mut checker =
            Checker::new(storage.get_or_init(|| start.with_sources(net)), Method::Auto);
        let goal = checker.import(&progress.terms, goal, meter)?;
        let violation = checker.import(&progress.terms, violation, meter)?;
        Ok(Some(Self { root, goal, violation, start, checker }))
    }

    pub(super) fn bytes(&self) -> usize {
        self.checker.bytes()
    }

    /// Works for about `steps`, and says whether the net with sources has no more to tell.
    pub(super) fn turn(
        &mut self,
        progress: &mut Progress,
        steps: u64,
        meter: &Meter,
    ) -> Metered<bool> {
        let Self { checker, goal, violation, start, .. } = self;
        let Some(verdict) = meter.attempt(steps, || checker.decide(*violation, meter))? else {
            return Ok(false);
        };
        if !verdict.holds {
            progress.learn_true(self.root, Set::EVERYTHING, meter)?;
            return Ok(true);
        }
        let never_blocks = never_blocking(progress.question.net);
        if !start.varied.iter().all(|place| never_blocks[place.index()]) {
            return Ok(true);
        }
        let steps = steps.saturating_mul(TURNS_FOR_A_RUN);
        let Some(trace) = meter.attempt(steps, || checker.reach(*goal, meter))? else {
            return Ok(false);
        };
        if let Some(marking) = trace.and_then(|trace| self.start_of(&trace, progress.question.net))
        {
            learn_failure(progress, self.root, &marking, meter)?;
        }
        Ok(true)
    }

    /// The least start with all the tokens that the sources add in a run, unless a count overflows.
    fn start_of(&self, trace: &Trace, net: &Net) -> Option<Vec<u32>> {
        let mut marking = self.start.marking.clone();
        for repeat in trace.steps() {
            for transition in &repeat.transitions {
                if let Some(source) = transition.index().checked_sub(net.transitions().len()) {
                    let count = &mut marking[self.start.varied[source].index()];
                    *count = count.checked_add(repeat.times.try_into().ok()?)?;
                }
            }
        }
        (!marking.contains(&u32::MAX)).then_some(marking)
    }
}

/// Enters that `term` is false in one marking.
pub(super) fn learn_failure(
    progress: &mut Progress,
    term: Term,
    marking: &[u32],
    meter: &Meter,
) -> Metered<()> {
    let point = |place: PlaceId| (marking[place.index()], Some(marking[place.index()]));
    let point = progress.space.between(point, meter)?;
    progress.learn_true(!term, point, meter)
}
