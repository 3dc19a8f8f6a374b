//! Formulas on a net in which every run ends.
//!
//! Where no transition can fire for ever, each run comes to a dead marking. So what holds in all
//! dead markings can always be reached, and what fails in all of them cannot be kept for ever.

use crate::budget::{Meter, Metered};
use crate::formula::{Node, Operators, Term, Terms};

/// If `term` is an `EF` or an `EG`: it or its negation, and a formula without temporal operators
/// that makes this claim true everywhere, if it holds in each dead marking that can be reached.
pub(super) fn by_the_end(
    terms: &mut Terms,
    term: Term,
    meter: &Meter,
) -> Metered<Option<(Term, Term)>> {
    let (claim, needed) = match terms[term] {
        Node::Until { hold: Term::TRUE, goal } => (term, goal),
        Node::Release { release: Term::FALSE, hold } => (!term, !hold),
        _ => return Ok(None),
    };
    if !terms.uses_only(needed, Operators::CTL) {
        return Ok(None);
    }
    Ok(Some((claim, needed.image(&terms.when_dead(needed, meter)?))))
}
