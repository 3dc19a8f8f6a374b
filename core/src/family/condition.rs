//! Formulas about one marking, as the condition of a family is.

use crate::budget::{Meter, Metered};
use crate::formula::{Formula, Term, Terms};
use crate::net::Net;

pub(super) fn is_temporal(formula: &Formula) -> bool {
    match formula {
        Formula::True | Formula::False | Formula::Deadlock | Formula::Fireable(_) => false,
        Formula::Compare(_) | Formula::Remainder(_) => false,
        Formula::Not(operand) => is_temporal(operand),
        Formula::And(operands) | Formula::Or(operands) => operands.iter().any(is_temporal),
        Formula::Iff(left, right) => is_temporal(left) || is_temporal(right),
        Formula::EX(_) | Formula::EF(_) | Formula::EG(_) | Formula::EU(..) | Formula::EW(..) => {
            true
        }
        Formula::AX(_) | Formula::AF(_) | Formula::AG(_) | Formula::AU(..) | Formula::AW(..) => {
            true
        }
        Formula::Controllable { .. } => true,
    }
}

/// `term` with `deadlock` spelt out as bounds on places. It then means the same in a net with other
/// transitions.
pub(super) fn spell_out(terms: &mut Terms, net: &Net, term: Term, meter: &Meter) -> Metered<Term> {
    if !terms.below(term).contains(&!Term::DEADLOCK) {
        return Ok(term);
    }
    let live = terms.lower(net, &Formula::Fireable(net.transitions().collect()), meter)?;
    terms.substitute(term, |part| (part == !Term::DEADLOCK).then_some(live), meter)
}
