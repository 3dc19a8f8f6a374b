//! Finds the run of one operator that is known to have one.

use alloc::vec;
use alloc::vec::Vec;
use core::cell::OnceCell;

use super::reduced::ReducedSearch;
use super::replay::{fold, replay};
use super::shorten::names;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::checker::Checker;
use crate::check::engines::explicit::{Explorer, PathGoal, Purpose};
use crate::check::schedule::state::SharedState;
use crate::check::schedule::table::{FIRST_TURN, Part};
use crate::check::shared::{Ending, Repeat, Trace, Witness};
use crate::formula::{Memo, Node, Term};
use crate::reduction::Need;

/// The steps of the first try. Each further try doubles them.
const FIRST_TRY: u64 = 16 * FIRST_TURN;

/// From a try of this many steps on, a reduced copy is tried too. Its runs are seldom the shortest,
/// so the user's net has the first tries to itself.
const FIRST_REDUCED_TRY: u64 = 16 * FIRST_TRY;

/// When breadth-first search no longer fits in memory, the tries still go on up to this many steps:
/// some seconds.
const LAST_TRY: u64 = 1 << 26;

/// When the short runs need too large a count, the search for a longer one ends with this try.
const LAST_OVERFLOWING_TRY: u64 = 1 << 21;

/// The most random runs among which the briefest is chosen.
const RUNS_COMPARED: usize = 64;

/// The part of a try's steps that one operand may take in one marking.
pub(super) const OPERAND_SHARE: u64 = 16;

impl Checker<'_> {
    /// The run of a temporal operator: one that is true, or a `Control` without goals that is false.
    pub(super) fn leg(&mut self, operator: Node, meter: &Meter) -> Metered<Trace> {
        let shared = &mut self.portfolio.shared;
        let mut rewritten = Memo::default();
        for operand in operator.operands().map(Term::positive) {
            rewritten.insert(operand, shared.facts.rewrite(&mut shared.terms, operand, meter)?);
        }
        let term = shared.terms.as_given(operator.map(|operand| operand.image(&rewritten)));
        let mut trace = self.any_leg(term, meter)?;
        self.portfolio.shared.shorten(term, &mut trace, meter);
        Ok(trace)
    }

    /// Steps that cannot be refused, up to where `demand` is false. `enforced`, that a shield with
    /// deadlines can keep `demand`, is false all along: so no forcible step would have helped.
    ///
    /// There is such a run. A marking drops out of the fixpoint because `demand` is false, or because
    /// an uncontrollable step or a clock's leads to one that dropped out before.
    pub(super) fn run_without_rescue(
        &mut self,
        enforced: Term,
        demand: Term,
        meter: &Meter,
    ) -> Metered<Trace> {
        let (shared, lost) = (&mut self.portfolio.shared, !enforced);
        let path_goal =
            PathGoal { term: lost, hold: lost, goal: !demand, endless: false, uncontrolled: true };
        for steps in (0..).map(|tries| FIRST_TRY << tries).take_while(|&steps| steps <= LAST_TRY) {
            let witness = shared.explore(enforced, meter, |explorer| {
                meter.attempt(steps, || explorer.and_back(|it| it.breadth_first(&path_goal, steps)))
            })?;
            if let Some(witness) = witness.flatten() {
                return replay(shared.net, &witness, meter)?.ok_or(Unknown::Overflow);
            }
            shared.bracket_for_trace(enforced, steps, meter)?;
        }
        Err(Unknown::Memory)
    }

    /// Some reachable marking that satisfies `goal`, if there is one.
    pub(crate) fn marking_with(&mut self, goal: Term, meter: &Meter) -> Metered<Option<Vec<u32>>> {
        let terms = &mut self.portfolio.shared.terms;
        let as_given = terms.as_given(Node::Until { hold: Term::TRUE, goal });
        let reduced = terms.until(Term::TRUE, goal);
        let is_reached = self.decide(reduced, meter)?.holds;
        is_reached.then(|| Ok(self.any_leg(as_given, meter)?.end)).transpose()
    }

    fn any_leg(&mut self, term: Term, meter: &Meter) -> Metered<Trace> {
        let (mut steps, mut lack) = (FIRST_TRY, Unknown::Memory);
        let copy = OnceCell::new();
        // A cycle of a reduced copy need not be one of the net.
        let is_automaton = matches!(self.portfolio.shared.terms[term], Node::Accepted(_));
        let mut may_reduce = self.portfolio.selection.has(Part::Reductions) && !is_automaton;
        let mut on_copy = None;
        while steps <= LAST_TRY.max(meter.spare(0) as u64 / size_of::<u32>() as u64) {
            let shared = &mut self.portfolio.shared;
            if steps >= FIRST_REDUCED_TRY && core::mem::take(&mut may_reduce) {
                let reduce = || shared.reduce(term, Need::Trace, meter);
                on_copy =
                    meter.holding(shared.bytes(), reduce)?.map(|r| ReducedSearch::new(r, &copy));
            }
            if let Some(on_copy) = &mut on_copy
                && let Some(trace) = on_copy.try_leg(shared, steps, meter)?
            {
                return Ok(trace);
            }
            let held = on_copy.as_ref().map_or(0, ReducedSearch::bytes);
            match meter.holding(held, || shared.try_leg(term, steps, meter)) {
                Ok(Some(trace)) => return Ok(trace),
                Ok(None) => {}
                Err(Unknown::Overflow) if steps >= LAST_OVERFLOWING_TRY => {
                    return Err(Unknown::Overflow);
                }
                Err(why @ (Unknown::Memory | Unknown::Overflow)) => lack = why,
                Err(why) => return Err(why),
            }
            steps = steps.saturating_mul(2);
            shared.bracket_for_trace(term, steps / 4, meter)?;
        }
        Err(lack)
    }
}

impl SharedState<'_> {
    pub(super) fn try_leg(
        &mut self,
        term: Term,
        steps: u64,
        meter: &Meter,
    ) -> Metered<Option<Trace>> {
        let path_goal = PathGoal::of(&self.terms, term);
        let witness = self.explore(term, meter, |explorer| {
            match (path_goal, &explorer.context.terms[term]) {
                (Some(path_goal), _) => explorer.witness(&path_goal, steps),
                (None, Node::Accepted(automaton)) => explorer.lasso(term, automaton, steps),
                (None, _) => explorer.one_step(term, steps),
            }
        });
        let has_overflowed = matches!(witness, Err(Unknown::Overflow));
        let witness = match witness {
            Ok(None) | Err(Unknown::Overflow) => {
                match self.run_to_target(term, 4 * steps, meter)? {
                    None => self.covering_run(term, steps, meter)?,
                    found => found,
                }
            }
            found => found?,
        };
        let trace = witness.map(|witness| replay(self.net, &witness, meter)).transpose()?;
        let Some(mut trace) = trace.flatten() else {
            return if has_overflowed { Err(Unknown::Overflow) } else { Ok(None) };
        };
        let is_endless = path_goal.is_some_and(|path_goal| path_goal.endless)
            || matches!(self.terms[term], Node::Accepted(_));
        if is_endless && self.net.is_dead(&trace.end) {
            trace.ending = Ending::Dead;
        }
        Ok(Some(trace))
    }
}

/// The transitions that a reader of the trace has to look at.
fn length(witness: &Witness) -> usize {
    names(&fold(&witness.stem)) + names(&fold(&witness.cycle))
}

impl Explorer<'_> {
    /// The shortest witness if that is found in about `steps`, or else the briefest of several.
    fn witness(&mut self, path_goal: &PathGoal, steps: u64) -> Metered<Option<Witness>> {
        let meter = self.context.meter;
        let mut has_overflowed = false;
        let shortest = meter.attempt(steps, || {
            let found = self.and_back(|explorer| explorer.breadth_first(path_goal, steps));
            found.inspect_err(|why| has_overflowed = *why == Unknown::Overflow)
        })?;
        if let Some(witness) = shortest.flatten() {
            return Ok(Some(witness));
        }
        let mut best = None;
        if !path_goal.endless {
            best = meter.attempt(steps, || self.best_first(path_goal, Purpose::Trace))?.flatten();
        }
        let end = meter.spent().saturating_add(steps);
        for _ in 0..RUNS_COMPARED {
            let left = end.saturating_sub(meter.spent());
            let Some(run) = meter.attempt(left, || self.walk(path_goal, Purpose::Trace, &[]))?
            else {
                break;
            };
            best = best.into_iter().chain(run).min_by_key(length);
        }
        // One that passes the largest count on its way does not replay.
        if has_overflowed {
            let run =
                best.as_ref().map(|best| replay(self.context.net, best, meter)).transpose()?;
            run.flatten().ok_or(Unknown::Overflow)?;
        }
        Ok(best)
    }

    /// A firing after which the operand of `term`, an `EX`, is true.
    fn one_step(&mut self, term: Term, steps: u64) -> Metered<Option<Witness>> {
        let mut moves = self.cursor().enabled().to_vec();
        moves.sort_unstable();
        let (terms, steps) = (self.context.terms, steps / moves.len().max(1) as u64);
        for (operand, transition) in
            terms[term].operands().flat_map(|o| moves.iter().map(move |&t| (o, t)))
        {
            self.pay()?;
            let shown = self.context.meter.attempt(u64::MAX, || {
                self.after(transition, |explorer| explorer.shows(operand, steps))
            })?;
            if shown == Some(true) {
                let stem = vec![Repeat { transitions: vec![transition], times: 1 }];
                return Ok(Some(Witness { stem, cycle: Vec::new() }));
            }
        }
        Ok(None)
    }

    /// Whether a search or a proof, of about `steps` each, finds `term` true here.
    pub(super) fn shows(&mut self, term: Term, steps: u64) -> Metered<bool> {
        match self.context.meter.attempt(steps, || self.search(term))? {
            Some(value) => Ok(value),
            None => self.prove(term, steps),
        }
    }
}
