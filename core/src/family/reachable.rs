//! The markings that a family reaches, and that satisfy a formula.
//!
//! A care set may hold markings that are not reached. Where it is not exact, the reached markings
//! are a second question: those from which the net, with its arcs turned round, gets back into the
//! family.

use alloc::vec::Vec;

use super::progress::Progress;
use super::question::Question;
use super::space::Dimension;
use super::space::tracked::Guess;
use super::tasks::Tasks;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::formula::{Comparison, Formula, Term, Terms};
use crate::structure::Structure;

/// The steps that the first question gets alone. Most nets of one marking are settled by then.
const HEAD_START: u64 = 200_000;

/// The least steps for joining the two answers once the budget is spent.
const LAST_STEPS: u64 = 1_000_000;

pub(super) fn settle(progress: &mut Progress, meter: &Meter) -> Metered<()> {
    let mut reached = (Set::NOTHING, Set::EVERYTHING);
    let result = settle_both(progress, &mut reached, meter);
    let (certain, possible) =
        if progress.is_scope_exact { (progress.scope, progress.scope) } else { reached };
    let steps = if result.is_ok() { u64::MAX } else { LAST_STEPS.max(meter.spent() / 16) };
    let rest = &Meter::new(&Budget::unlimited().with_memory(meter.spare(0)).with_steps(steps));
    progress.keep_reached(certain, possible, rest).map_err(|why| result.err().unwrap_or(why))?;
    if progress.is_settled() { Ok(()) } else { Err(result.err().unwrap_or(Unknown::Overflow)) }
}

fn settle_both(progress: &mut Progress, reached: &mut (Set, Set), meter: &Meter) -> Metered<()> {
    let mut tasks = Tasks::new(Vec::new());
    progress.question.wants_scope = true;
    let is_done = |progress: &Progress| progress.is_settled() && progress.is_scope_exact;
    let mut goes_on = true;
    while goes_on && !is_done(progress) && meter.spent() < HEAD_START {
        goes_on = take_turn(&mut tasks, progress, meter)?;
    }
    if is_done(progress) {
        return Ok(());
    }
    let net = progress.question.net.reversed().ok_or(Unknown::Overflow)?;
    let is_fixed = |place: &_| progress.question.varied.binary_search(place).is_err();
    let fixed = net
        .places()
        .filter(is_fixed)
        .map(|p| p.equals(progress.question.net.initial_marking()[p.index()]));
    let (mut terms, all) = (Terms::new(), Vec::from_iter(net.places()));
    let fixed = terms.lower(&net, &Formula::And(fixed.collect()), meter)?;
    let condition = terms.import(&progress.terms, progress.question.condition, meter)?;
    let start = terms.and([fixed, condition]);
    let question = Question::of_values(&net, &all, Term::TRUE, terms.until(Term::TRUE, start));
    let back = &mut Progress::new(question, terms, meter)?;
    back.question.with_sums = progress.question.with_sums;
    let mut hints = Vec::new();
    if progress.question.with_sums {
        let structure = Structure::new(progress.question.net, progress.start_of_runs(), meter)?;
        let equations = structure
            .invariants
            .iter()
            .filter(|i| i.terms().iter().any(|t| structure.most(t.0).is_none_or(|most| most > 2)));
        let halves = equations
            .flat_map(|invariant| Comparison::equation(invariant.terms(), invariant.total()));
        hints.extend(halves.filter(|half| half.terms.len() > 1).map(Guess::of));
    }
    let (mut back_tasks, mut is_taken) = (Tasks::new(hints), false);
    loop {
        let held = back_tasks.bytes() + back.bytes();
        goes_on = goes_on && meter.holding(held, || take_turn(&mut tasks, progress, meter))?;
        if !back.is_settled() {
            meter.holding(tasks.bytes() + progress.bytes(), || back_tasks.turn(back, meter))?;
        }
        // The second question may be settled before it has had a turn.
        if !core::mem::replace(&mut is_taken, back.is_settled()) {
            let possible = back.space.store.or(back.holds, back.open, meter)?;
            let dimension = |level| -> Dimension { back.space.levels.dimension(level) };
            let [certain, possible] = progress.space.take(
                (&back.space.store, [back.holds, possible]),
                dimension,
                meter,
            )?;
            *reached = (certain, possible);
        }
        meter.spend(1)?;
        let store = &mut progress.space.store;
        // Left to decide: markings that may be reached and are open, or hold and are not surely reached.
        let doubtful = store.and(progress.holds, !reached.0, meter)?;
        let doubtful = store.or(doubtful, progress.open, meter)?;
        let doubtful = store.and(doubtful, reached.1, meter)?;
        let doubtful = store.and(doubtful, progress.scope, meter)?;
        if is_done(progress) || progress.space.is_empty(doubtful, meter)? {
            return Ok(());
        }
    }
}

/// A turn on the first question. It says whether more turns can follow: once the formula is settled,
/// a failure to narrow the scope leaves that to the second question.
fn take_turn<'n>(
    tasks: &mut Tasks<'n>,
    progress: &mut Progress<'n>,
    meter: &Meter,
) -> Metered<bool> {
    match tasks.turn(progress, meter) {
        Err(Unknown::Memory | Unknown::Overflow) if progress.is_settled() => Ok(false),
        result => result.map(|()| true),
    }
}
