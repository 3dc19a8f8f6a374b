//! Equations for remainders in a row, as a range: `p % 60 <= 14`.

use svs_core::{Formula, Remainder};

use super::{Binding, Displayed, peel};
use crate::input::formulas::comparison::MOST_REMAINDERS;

/// The remainders that the first of `operands` list one after the other: as `==` in a disjunction,
/// and as `!=` in a conjunction. It gives the first equation and the last remainder.
fn listed<'f>(
    operands: impl Iterator<Item = &'f Formula>,
    binding: Binding,
) -> Option<(&'f Remainder, u32)> {
    let mut equations = operands.take(MOST_REMAINDERS).map_while(|operand| match peel(operand) {
        (Formula::Remainder(it), is_negated) if is_negated == (binding == Binding::And) => Some(it),
        _ => None,
    });
    let first = equations.next().filter(|first| !first.terms().is_empty())?;
    let is_alike = |it: &&Remainder| (it.terms(), it.modulus()) == (first.terms(), first.modulus());
    let next = (first.remainder() + 1..first.modulus()).zip(equations.take_while(is_alike));
    Some((first, next.take_while(|(expected, it)| it.remainder() == *expected).last()?.0))
}

impl Displayed<'_> {
    /// `(p + q) % 3`.
    pub(super) fn left_by(&self, remainder: &Remainder) -> String {
        let terms = remainder.terms().iter().map(|&(place, weight)| (place, weight.into()));
        let sum = self.speller.sum(&terms.collect::<Vec<_>>(), 0);
        let sum = if let [(_, 1)] = remainder.terms() { sum } else { format!("({sum})") };
        format!("{sum} % {}", remainder.modulus())
    }

    /// The range that the first of `operands` make, and how many they are.
    pub(super) fn remainders(
        &self,
        operands: &[&Formula],
        binding: Binding,
    ) -> Option<(String, usize)> {
        let (equation, last) = listed(operands.iter().copied(), binding)?;
        let (left, first) = (self.left_by(equation), equation.remainder());
        let text = match (first == 0, last + 1 == equation.modulus(), binding == Binding::Or) {
            (true, _, true) => format!("{left} <= {last}"),
            (true, _, false) => format!("{left} > {last}"),
            (_, true, true) => format!("{left} >= {first}"),
            (_, true, false) => format!("{left} < {first}"),
            // Both bounds must be read again, and be worth their length.
            _ if last == first + 1 || equation.modulus() as usize > 2 * MOST_REMAINDERS => {
                return None;
            }
            (.., true) => format!("{left} >= {first} && {left} <= {last}"),
            (.., false) => format!("({left} < {first} || {left} > {last})"),
        };
        Some((text, (last - first + 1) as usize))
    }

    /// All of `operands` as one comparison, which needs no brackets.
    pub(super) fn one_bound(&self, operands: &[Formula], binding: Binding) -> Option<String> {
        let (first, last) = listed(operands.iter(), binding)?;
        let is_at_an_end = first.remainder() == 0 || last + 1 == first.modulus();
        let (text, length) = self.remainders(&Vec::from_iter(operands), binding)?;
        (is_at_an_end && length == operands.len()).then_some(text)
    }
}
