//! Operands that differ only by an index, as one `all(i: Task)` or `any(i: Task)`.
//!
//! Each operand is spelt with each of its indices as `i`. If one spelling comes up for every value of
//! a type, then reading it for those values gives just those operands back.

use std::collections::BTreeMap;

use svs_core::{Formula, PlaceId};

use super::indices::{FEWEST, Speller};
use super::{Binding, Displayed, Piece, Position, peel};

/// An answer is a connective of connectives of bounds, and nothing deeper is looked into.
const DEEPEST: usize = 4;

/// With more operands than this, nobody reads the answer.
const MOST_OPERANDS: usize = 1000;

/// A text that does not depend on the order of operands or terms. It also gathers the places.
fn spelling(
    formula: &Formula,
    speller: Speller,
    depth: usize,
    places: &mut Vec<PlaceId>,
) -> Option<String> {
    let (formula, is_negated) = peel(formula);
    let mut sum = |terms: Vec<(PlaceId, u64)>| {
        places.extend(terms.iter().map(|term| term.0));
        let mut parts = speller.parts(&terms);
        parts.sort_unstable();
        parts
    };
    let text = match formula {
        Formula::Compare(comparison) => {
            let sides = [1, -1].map(|sign| {
                let terms = comparison.terms().iter().filter(|term| term.1.signum() == sign);
                sum(terms.map(|&(place, weight)| (place, weight.unsigned_abs())).collect())
            });
            format!("{sides:?} <= {}", comparison.bound())
        }
        Formula::Remainder(it) => {
            let parts =
                sum(it.terms().iter().map(|&(place, weight)| (place, weight.into())).collect());
            format!("{parts:?} % {} == {}", it.modulus(), it.remainder())
        }
        Formula::And(operands) | Formula::Or(operands) if depth < DEEPEST => {
            let operands = operands.iter().map(|it| spelling(it, speller, depth + 1, places));
            let mut operands = operands.collect::<Option<Vec<_>>>()?;
            operands.sort_unstable();
            format!(
                "{}({})",
                if matches!(formula, Formula::And(_)) { "and" } else { "or" },
                operands.join(", ")
            )
        }
        _ => return None,
    };
    Some(if is_negated { format!("!{text}") } else { text })
}

impl Displayed<'_> {
    /// Takes out the operands that an index can stand for, and gives the texts in their place.
    pub(super) fn take_symmetric(
        &self,
        operands: &mut Vec<&Formula>,
        binding: Binding,
    ) -> Vec<String> {
        if !self.speller.may_bind() || !(FEWEST..=MOST_OPERANDS).contains(&operands.len()) {
            return Vec::new();
        }
        // For a type and a spelling: the operand that has it, by the value of the index.
        let mut alike = BTreeMap::<_, (_, BTreeMap<_, _>)>::new();
        for (at, operand) in operands.iter().enumerate() {
            let (mut places, mut bounds) = (Vec::new(), Vec::new());
            spelling(operand, self.speller, 0, &mut places);
            for member in places.into_iter().filter_map(|place| self.speller.member(place)) {
                for bound in member.node.sorts.iter().zip(member.indices().iter().copied()) {
                    if !bounds.contains(&bound)
                        && (FEWEST..=operands.len()).contains(&(bound.0.count() as usize))
                    {
                        bounds.push(bound);
                    }
                }
            }
            for (sort, value) in bounds {
                let text = spelling(operand, self.speller.bind(sort, value), 0, &mut Vec::new());
                if let Some(key) = self.speller.sort_name(sort).zip(text) {
                    alike.entry(key).or_insert((sort, BTreeMap::new())).1.insert(value, at);
                }
            }
        }
        let (word, mut found) = (if binding == Binding::And { "all" } else { "any" }, Vec::new());
        for ((name, _), (sort, instances)) in
            alike.iter().filter(|(_, it)| it.1.len() == it.0.count() as usize)
        {
            let formula = operands[instances[&sort.first()]];
            let inner = Displayed { formula, speller: self.speller.bind(sort, sort.first()) };
            let body = inner.text(Piece::Formula(
                formula,
                Position { binding: Binding::Prefix, is_followed: false },
            ));
            let index = self.speller.free_names().next().unwrap_or_default();
            found.push((format!("{word}({index}: {name}) {body}"), instances));
        }
        // A ring can be read from either end of each link, so the plainest spelling comes first.
        found.sort_by_key(|(text, _)| (text.len(), text.clone()));
        let mut is_taken = vec![false; operands.len()];
        found.retain(|(_, instances)| {
            let is_new = instances.values().filter(|&&at| !is_taken[at]).count() >= FEWEST;
            instances.values().for_each(|&at| is_taken[at] |= is_new);
            is_new
        });
        let mut is_taken = is_taken.into_iter();
        operands.retain(|_| is_taken.next() == Some(false));
        found.into_iter().map(|(text, _)| text).collect()
    }
}
