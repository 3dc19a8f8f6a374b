//! Conditions on a marking that share their parts, as the nodes of a decision diagram do.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;
use core::ops::{Index, Not};

use crate::budget::{Meter, Metered};
use crate::formula::{Comparison, Formula, Memo, Node, Remainder, Terms, gain, merged, normalise};
use crate::hash::{HashMap, HashSet};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// A [`Gate`] of some [`Predicates`], or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate(u32);

impl Predicate {
    /// Holds everywhere.
    pub const TRUE: Self = Self(0);
    /// Holds nowhere.
    pub const FALSE: Self = Self(1);

    /// The number of its gate, which is higher than those of the gate's operands.
    pub const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether it holds where its gate does not.
    pub const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(super) const fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }

    pub(super) const fn positive(self) -> Self {
        Self(self.0 & !1)
    }
}

impl Not for Predicate {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

/// An operator of [`Predicates`], with its operands.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Gate {
    /// A comparison. Its first weight is positive.
    Compare(Comparison),
    /// A remainder.
    Remainder(Remainder),
    /// All the operands hold. There may be none.
    And(Box<[Predicate]>),
    /// If the first operand holds then the second does, and otherwise the third.
    If([Predicate; 3]),
}

impl Gate {
    /// The predicates that it joins.
    pub fn operands(&self) -> &[Predicate] {
        match self {
            Self::Compare(_) | Self::Remainder(_) => &[],
            Self::And(operands) => operands,
            Self::If(operands) => operands,
        }
    }
}

/// A table of conditions on a marking, in which equal parts are one entry. No rule that simplifies
/// an entry assumes that counts are natural numbers.
///
/// Its methods panic on a predicate of another table.
#[derive(Clone, Debug)]
pub struct Predicates {
    gates: Vec<Gate>,
    index: HashMap<Gate, Predicate>,
    bytes: usize,
}

impl Index<Predicate> for Predicates {
    type Output = Gate;

    fn index(&self, predicate: Predicate) -> &Gate {
        &self.gates[predicate.index()]
    }
}

impl Default for Predicates {
    fn default() -> Self {
        let mut table = Self { gates: Vec::new(), index: HashMap::default(), bytes: 0 };
        table.intern(Gate::And(Box::new([])));
        table
    }
}

impl Predicates {
    fn intern(&mut self, gate: Gate) -> Predicate {
        *self.index.entry(gate).or_insert_with_key(|gate| {
            self.bytes += 4 * size_of::<Gate>() + 8 * gate.operands().len();
            self.bytes += if let Gate::Compare(sum) = gate { 32 * sum.terms.len() } else { 0 };
            self.gates.push(gate.clone());
            Predicate((self.gates.len() as u32 - 1) << 1)
        })
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// `Σ weight * place <= bound`.
    pub fn at_most(&mut self, terms: &[(PlaceId, i64)], bound: i128) -> Predicate {
        let mut terms = merged(terms.to_vec());
        let divisor = normalise(&mut terms);
        if divisor == 0 {
            return Predicate::TRUE.negate_if(bound < 0);
        }
        let bound = bound.div_euclid(divisor.abs().into());
        let bound = if divisor < 0 { -bound - 1 } else { bound };
        self.intern(Gate::Compare(Comparison { terms, bound })).negate_if(divisor < 0)
    }

    /// `place >= count`.
    pub fn at_least(&mut self, place: PlaceId, count: i128) -> Predicate {
        !self.at_most(&[(place, 1)], count - 1)
    }

    /// `Σ weight * place` leaves what `value` leaves.
    pub fn leaves(
        &mut self,
        terms: &[(PlaceId, i64)],
        value: i128,
        modulus: NonZeroU32,
    ) -> Predicate {
        let remainder = Remainder::new(terms.iter().copied(), value, modulus);
        if remainder.terms.is_empty() {
            return Predicate::TRUE.negate_if(remainder.remainder != 0);
        }
        self.intern(Gate::Remainder(remainder))
    }

    /// All of `operands` hold.
    pub fn and(&mut self, operands: impl IntoIterator<Item = Predicate>) -> Predicate {
        let mut all = Vec::from_iter(operands.into_iter().filter(|&it| it != Predicate::TRUE));
        all.sort_unstable();
        all.dedup();
        match all[..] {
            [Predicate::FALSE, ..] => Predicate::FALSE,
            [only] => only,
            _ if all.windows(2).any(|pair| pair[0] == !pair[1]) => Predicate::FALSE,
            _ => self.intern(Gate::And(all.into())),
        }
    }

    /// One of `operands` holds.
    pub fn or(&mut self, operands: impl IntoIterator<Item = Predicate>) -> Predicate {
        !self.and(operands.into_iter().map(Not::not))
    }

    /// `then` where `test` holds, and `otherwise` elsewhere.
    pub fn choose(&mut self, test: Predicate, then: Predicate, otherwise: Predicate) -> Predicate {
        match (test, then, otherwise) {
            _ if test.is_negated() => self.choose(!test, otherwise, then),
            _ if test == Predicate::TRUE || then == otherwise => then,
            (_, Predicate::TRUE, other) => self.or([test, other]),
            (_, Predicate::FALSE, other) => self.and([!test, other]),
            (_, other, Predicate::TRUE) => self.or([!test, other]),
            (_, other, Predicate::FALSE) => self.and([test, other]),
            _ => {
                let negate = then.is_negated();
                let branches = [test, then.negate_if(negate), otherwise.negate_if(negate)];
                self.intern(Gate::If(branches)).negate_if(negate)
            }
        }
    }

    /// The gates that `roots` use, without sign, operands first.
    pub fn below(&self, roots: &[Predicate]) -> Vec<Predicate> {
        let (mut seen, mut pending, mut found) = (HashSet::default(), roots.to_vec(), vec![]);
        while let Some(predicate) = pending.pop().map(Predicate::positive) {
            if seen.insert(predicate) {
                found.push(predicate);
                pending.extend(self[predicate].operands());
            }
        }
        found.sort_unstable();
        found
    }

    /// The places that `roots` name, in order.
    pub(super) fn places(&self, roots: &[Predicate]) -> Vec<PlaceId> {
        let mut places = Vec::new();
        for gate in self.below(roots) {
            match &self[gate] {
                Gate::Compare(sum) => places.extend(sum.terms.iter().map(|term| term.0)),
                Gate::Remainder(sum) => places.extend(sum.terms.iter().map(|term| term.0)),
                Gate::And(_) | Gate::If(_) => {}
            }
        }
        places.sort_unstable();
        places.dedup();
        places
    }

    /// Holds in a marking if `root` holds once each of `changes` is added to its place.
    pub fn after(&mut self, root: Predicate, changes: &[(PlaceId, i64)]) -> Predicate {
        self.map_sums(root, |terms| (terms.to_vec(), gain(terms, changes.iter().copied())))
    }

    /// `root` with a number in place of each place that has a `count`.
    pub(super) fn fix(
        &mut self,
        root: Predicate,
        count: impl Fn(PlaceId) -> Option<u32>,
    ) -> Predicate {
        self.map_sums(root, |terms| {
            let part =
                |&(place, weight): &(_, i64)| Some(i128::from(count(place)?) * i128::from(weight));
            let free = terms.iter().copied().filter(|term| count(term.0).is_none());
            (free.collect(), terms.iter().filter_map(part).sum())
        })
    }

    /// `root` with each sum replaced by some terms plus a constant.
    fn map_sums(
        &mut self,
        root: Predicate,
        replace: impl Fn(&[(PlaceId, i64)]) -> (Vec<(PlaceId, i64)>, i128),
    ) -> Predicate {
        let mut images: HashMap<Predicate, Predicate> = HashMap::default();
        for predicate in self.below(&[root]) {
            let image = |it: Predicate| images[&it.positive()].negate_if(it.is_negated());
            let new = match self[predicate].clone() {
                Gate::Compare(sum) => {
                    let (terms, constant) = replace(&sum.terms);
                    self.at_most(&terms, sum.bound - constant)
                }
                Gate::Remainder(sum) => {
                    let (terms, modulus) = parts_of(&sum);
                    let (terms, constant) = replace(&terms);
                    self.leaves(&terms, i128::from(sum.remainder) - constant, modulus)
                }
                Gate::And(operands) => self.and(operands.iter().copied().map(image)),
                Gate::If([a, b, c]) => self.choose(image(a), image(b), image(c)),
            };
            images.insert(predicate, new);
        }
        images[&root.positive()].negate_if(root.is_negated())
    }

    /// That `transition` is enabled.
    pub fn enabled(&mut self, net: &Net, transition: TransitionId) -> Predicate {
        let mut bounds = Vec::new();
        for arc in net.arcs(transition) {
            bounds.extend((arc.takes > 0).then(|| self.at_least(arc.place, arc.takes.into())));
            bounds.extend(arc.blocked_from.map(|limit| !self.at_least(arc.place, limit.into())));
        }
        self.and(bounds)
    }

    /// Enters a formula that does not look ahead. It is right where no count is negative.
    pub(crate) fn state(
        &mut self,
        net: &Net,
        formula: &Formula,
        meter: &Meter,
    ) -> Metered<Predicate> {
        let mut terms = Terms::new();
        let root = terms.lower(net, formula, meter)?;
        let (root, mut images) = (terms.spell_out(net, root, meter)?, Memo::<Predicate>::default());
        for term in terms.below(root) {
            meter.spend(2)?;
            let new = match &terms[term] {
                Node::Atom(sum) => self.at_most(&sum.terms, sum.bound),
                Node::Remainder(sum) => self.intern(Gate::Remainder(sum.clone())),
                conjunction => self.and(
                    conjunction.operands().map(|t| images[&t.positive()].negate_if(t.is_negated())),
                ),
            };
            images.insert(term, new);
        }
        Ok(images[&root.positive()].negate_if(root.is_negated()))
    }

    /// The value of `root` in a marking.
    #[cfg(test)]
    pub(crate) fn holds(&self, root: Predicate, marking: &[u32]) -> bool {
        let holds = |operand: &Predicate| self.holds(*operand, marking);
        root.is_negated()
            != match &self[root] {
                Gate::Compare(sum) => sum.holds(marking),
                Gate::Remainder(sum) => sum.holds(marking),
                Gate::And(operands) => operands.iter().all(holds),
                Gate::If([test, then, other]) => holds(if holds(test) { then } else { other }),
            }
    }
}

/// The terms of a remainder as those of a comparison, and its modulus.
pub(super) fn parts_of(sum: &Remainder) -> (Vec<(PlaceId, i64)>, NonZeroU32) {
    let terms = sum.terms.iter().map(|&(place, weight)| (place, weight.into())).collect();
    (terms, NonZeroU32::new(sum.modulus).unwrap_or(NonZeroU32::MIN))
}
