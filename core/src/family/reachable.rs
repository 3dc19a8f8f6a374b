//! The markings that a family reaches, and that satisfy a formula.
//!
//! A care set may hold markings that are not reached. Where it is not exact, the reached markings
//! are a second question: those from which the net, with its arcs turned round, gets back into the
//! family.

use alloc::vec::Vec;

use super::inquiry::Inquiry;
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

pub(super) fn settle(inquiry: &mut Inquiry, meter: &Meter) -> Metered<()> {
    let mut reached = (Set::NOTHING, Set::EVERYTHING);
    let result = settle_both(inquiry, &mut reached, meter);
    let (certain, possible) =
        if inquiry.is_scope_exact { (inquiry.scope, inquiry.scope) } else { reached };
    let rest = &Meter::new(&Budget::unlimited().with_memory(meter.spare(0)));
    inquiry.keep_reached(certain, possible, rest)?;
    if inquiry.is_settled() { Ok(()) } else { Err(result.err().unwrap_or(Unknown::Overflow)) }
}

fn settle_both(inquiry: &mut Inquiry, reached: &mut (Set, Set), meter: &Meter) -> Metered<()> {
    let mut tasks = Tasks::new(inquiry);
    inquiry.question.wants_scope = true;
    let is_done = |inquiry: &Inquiry| inquiry.is_settled() && inquiry.is_scope_exact;
    while !is_done(inquiry) && meter.spent() < HEAD_START {
        tasks.turn(inquiry, meter)?;
    }
    if is_done(inquiry) {
        return Ok(());
    }
    let net = inquiry.question.net.reversed().ok_or(Unknown::Overflow)?;
    let is_fixed = |place: &_| inquiry.question.varied.binary_search(place).is_err();
    let fixed = net
        .places()
        .filter(is_fixed)
        .map(|p| p.equals(inquiry.question.net.initial_marking()[p.index()]));
    let (mut terms, all) = (Terms::new(), Vec::from_iter(net.places()));
    let fixed = terms.lower(&net, &Formula::And(fixed.collect()), meter)?;
    let condition = terms.import(&inquiry.terms, inquiry.question.condition, meter)?;
    let start = terms.and([fixed, condition]);
    let question = Question::of_values(&net, &all, Term::TRUE, terms.until(Term::TRUE, start));
    let back = &mut Inquiry::new(question, terms, meter)?;
    back.question.with_sums = inquiry.question.with_sums;
    let mut back_tasks = Tasks::new(back);
    if inquiry.question.with_sums {
        let structure = Structure::new(inquiry.question.net, inquiry.start_of_runs(), meter)?;
        let equations = structure
            .invariants
            .iter()
            .filter(|i| i.terms().iter().any(|t| structure.most(t.0).is_none_or(|most| most > 2)));
        let halves = equations
            .flat_map(|invariant| Comparison::equation(invariant.terms(), invariant.total()));
        back_tasks.hints =
            halves.filter(|half| half.terms.len() > 1).map(Guess::of).collect::<Vec<_>>();
    }
    loop {
        meter.holding(back_tasks.bytes() + back.bytes(), || tasks.turn(inquiry, meter))?;
        if !back.is_settled() {
            meter.holding(tasks.bytes() + inquiry.bytes(), || back_tasks.turn(back, meter))?;
            let possible = back.space.store.or(back.holds, back.open, meter)?;
            let dimension = |level| -> Dimension { back.space.levels.dimension(level) };
            let [certain, possible] = inquiry.space.take(
                (&back.space.store, [back.holds, possible]),
                dimension,
                meter,
            )?;
            *reached = (certain, possible);
        }
        let store = &mut inquiry.space.store;
        // Left to decide: markings that may be reached and are open, or hold and are not surely reached.
        let doubtful = store.and(inquiry.holds, !reached.0, meter)?;
        let doubtful = store.or(doubtful, inquiry.open, meter)?;
        let doubtful = store.and(doubtful, reached.1, meter)?;
        let doubtful = store.and(doubtful, inquiry.scope, meter)?;
        if is_done(inquiry) || inquiry.space.is_empty(doubtful, meter)? {
            return Ok(());
        }
    }
}
