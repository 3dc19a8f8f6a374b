//! The formulas that never need brackets, as text.

use svs_core::Formula;

use super::inequality::Inequality;
use super::{Binding, Displayed, name, peel};

fn inequality(formula: &Formula) -> Option<Inequality> {
    match peel(formula) {
        (Formula::Compare(comparison), is_negated) => Some(Inequality::new(comparison, is_negated)),
        _ => None,
    }
}

impl Displayed<'_> {
    /// The text of a formula that never needs brackets.
    pub(super) fn atom(&self, formula: &Formula, is_negated: bool) -> Option<String> {
        let (not, equals) = if is_negated { ("!", "!=") } else { ("", "==") };
        let constant = |value: bool| (value != is_negated).to_string();
        Some(match formula {
            Formula::True => constant(true),
            Formula::False => constant(false),
            Formula::And(none) if none.is_empty() => constant(true),
            Formula::Or(none) if none.is_empty() => constant(false),
            Formula::Fireable(none) | Formula::Fired(none) if none.is_empty() => constant(false),
            Formula::Remainder(remainder) if remainder.terms().is_empty() => {
                constant(remainder.remainder() == 0)
            }
            Formula::Deadlock => format!("{not}deadlock"),
            Formula::Fireable(transitions) => {
                format!(
                    "{not}fireable({})",
                    name::transitions(&self.speller.names.transitions, transitions)
                )
            }
            Formula::Fired(transitions) => {
                format!(
                    "{not}fired({})",
                    name::transitions(&self.speller.names.transitions, transitions)
                )
            }
            Formula::Compare(comparison) => {
                Inequality::new(comparison, is_negated).text(self.speller)
            }
            Formula::Remainder(remainder) => {
                format!("{} {equals} {}", self.left_by(remainder), remainder.remainder())
            }
            Formula::Or(all) if !is_negated => self.one_bound(all, Binding::Or)?,
            Formula::And(all) if !is_negated && all.len() > 2 => {
                self.one_bound(all, Binding::And)?
            }
            Formula::And(pair) if pair.len() == 2 => self.equation(&pair[0], &pair[1], equals)?,
            _ => return None,
        })
    }

    /// One equation, if two bounds hold a sum to one value.
    pub(super) fn equation(
        &self,
        first: &Formula,
        second: &Formula,
        equals: &str,
    ) -> Option<String> {
        let (first, second) = (inequality(first)?, inequality(second)?);
        first.meets(&second).then(|| first.equation(equals, self.speller))
    }
}
