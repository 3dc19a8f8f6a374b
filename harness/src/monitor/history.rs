//! The bits in which a monitor keeps the past.

use svs_core::{Family, Formula, Net, PlaceId, Unknown};

use super::TableError;
use crate::Limits;

/// The net on which to solve and compile `formulas`, if some look back: the model's, with
/// [a bit](Family::with_history) for each operator of the past. `family` is the monitor's scope, and
/// [goes with](Family::over) the new net.
pub fn net_with_history<'a>(
    net: &Net,
    family: Option<&Family<'_>>,
    formulas: impl IntoIterator<Item = &'a Formula>,
    limits: &Limits,
) -> Result<Option<Net>, TableError> {
    let formulas = Vec::from_iter(formulas.into_iter().filter(|formula| formula.looks_back()));
    if formulas.is_empty() {
        return Ok(None);
    }
    // Without a scope, a run may start anywhere.
    let anywhere = Family::new(net, net.places()).map_err(|_| TableError::NoStart)?;
    let made =
        limits.run(net, |budget| family.unwrap_or(&anywhere).with_history(&formulas, budget));
    match made.map_err(TableError::Thread)? {
        Ok(net) => Ok(Some(net)),
        Err(Unknown::Untrackable) => Err(TableError::Untrackable),
        Err(why) => Err(TableError::Limit(why)),
    }
}

/// A condition on a marking with its bits, in the model's own terms.
///
/// `None` if it asks about the bit of `once`, `historically` or `since`. A step that cannot change
/// such an operator leaves its bit alone, so no formula says just what the bit holds.
pub(super) fn without_bits(condition: &Formula, net: &Net) -> Option<Formula> {
    let first = net.without_history().places().len();
    let is_bit = |place: PlaceId| place.index() >= first;
    let all =
        |operands: &[Formula]| operands.iter().map(|f| without_bits(f, net)).collect::<Option<_>>();
    Some(match condition {
        Formula::Not(operand) => !without_bits(operand, net)?,
        Formula::And(operands) => Formula::And(all(operands)?),
        Formula::Or(operands) => Formula::Or(all(operands)?),
        Formula::Remainder(sum) if sum.terms().iter().any(|term| is_bit(term.0)) => return None,
        Formula::Compare(sum) if sum.terms().iter().any(|term| is_bit(term.0)) => {
            let &[(bit, weight)] = sum.terms() else { return None };
            let operator = net.bits().nth(bit.index() - first)?.1;
            match (0 <= sum.bound(), i128::from(weight) <= sum.bound(), operator) {
                (true, true, _) => Formula::And(Vec::new()),
                (false, false, _) => Formula::False,
                (false, true, Formula::Fired(_) | Formula::Previously(_)) => operator.clone(),
                (true, false, Formula::Fired(_) | Formula::Previously(_)) => !operator.clone(),
                _ => return None,
            }
        }
        other => other.clone(),
    })
}
