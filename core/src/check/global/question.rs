//! Tells the global properties by their shape, however they are spelt.

use alloc::vec;
use alloc::vec::Vec;

use crate::formula::{Comparison, Formula};
use crate::hash::HashMap;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// A formula, and whether it is meant as it stands or negated.
#[derive(Clone, Copy)]
pub(super) struct Signed<'f>(pub(super) &'f Formula, pub(super) bool);

impl<'f> Signed<'f> {
    fn of(mut formula: &'f Formula, mut sign: bool) -> Self {
        while let Formula::Not(operand) = formula {
            (formula, sign) = (operand, !sign);
        }
        Self(formula, sign)
    }

    fn negated(self) -> Self {
        Self(self.0, !self.1)
    }

    pub(super) fn formula(self) -> Formula {
        if self.1 { self.0.clone() } else { !self.0.clone() }
    }

    /// The operands, if it is a conjunction.
    fn conjuncts(self) -> Option<Vec<Self>> {
        match self {
            Self(Formula::And(all), true) | Self(Formula::Or(all), false) => {
                Some(all.iter().map(|part| Self::of(part, self.1)).collect())
            }
            _ => None,
        }
    }

    /// The goal, if it is an `EF`.
    fn goal(self) -> Option<Self> {
        match self {
            Self(Formula::EF(goal), true) => Some(Self::of(goal, true)),
            Self(Formula::EU(hold, goal), true) if **hold == Formula::True => {
                Some(Self::of(goal, true))
            }
            Self(Formula::AG(always), false) => Some(Self::of(always, false)),
            _ => None,
        }
    }

    /// The operand, if it is an `AG`.
    fn invariant(self) -> Option<Self> {
        self.negated().goal().map(Self::negated)
    }

    /// The transitions, if it says that one of them can fire some time.
    fn fires(self, net: &Net) -> Option<Vec<TransitionId>> {
        let Self(Formula::Fireable(any), true) = self.goal()? else { return None };
        any.iter().all(|t| t.index() < net.transitions().len()).then(|| any.clone())
    }

    /// The sum, if it says that this can change.
    fn changes(self, net: &Net) -> Option<Comparison> {
        let [Self(low, true), Self(high, true)] = self.goal()?.negated().conjuncts()?[..] else {
            return None;
        };
        let start = net.initial_marking();
        let [Formula::Compare(low), Formula::Compare(high)] =
            [low, high].map(|side| side.with_initial_marking(start))
        else {
            return None;
        };
        let opposite = high.terms.iter().map(|&(place, weight)| (place, -weight));
        let is_equation = low.bound == -high.bound && low.terms.iter().copied().eq(opposite);
        (is_equation && is_of(&low, net) && low.value(start) == low.bound).then_some(low)
    }

    /// The places, if it says that they hold at most one token together.
    fn is_safe(self, net: &Net) -> Option<Vec<PlaceId>> {
        let Self(Formula::Compare(sum), true) = self else { return None };
        let is_plain =
            sum.bound == 1 && sum.terms.iter().all(|term| term.1 == 1) && is_of(sum, net);
        is_plain.then(|| sum.terms.iter().map(|term| term.0).collect())
    }
}

fn is_of(sum: &Comparison, net: &Net) -> bool {
    sum.terms.iter().all(|term| term.0.index() < net.places().len())
}

/// What each part of a conjunction asks.
pub(super) enum Kind {
    /// That some transition of a set can fire.
    Fire(Vec<Vec<TransitionId>>),
    /// That one of the set can always fire again.
    Live(Vec<Vec<TransitionId>>),
    /// That a set of places never holds two tokens.
    Safe(Vec<Vec<PlaceId>>),
}

pub(super) struct Question<'f> {
    pub(super) kind: Kind,
    /// The conjunction, and whether the formula is that or its negation.
    pub(super) whole: Signed<'f>,
    pub(super) sign: bool,
    /// The conjuncts. Those of [`Kind::Safe`] stand under one `AG`.
    pub(super) parts: Vec<Signed<'f>>,
}

impl<'f> Question<'f> {
    pub(super) fn of(formula: &'f Formula, net: &Net) -> Option<Self> {
        [true, false].into_iter().find_map(|sign| {
            let whole = Signed::of(formula, sign);
            let parts =
                whole.invariant().unwrap_or(whole).conjuncts().filter(|parts| parts.len() > 1)?;
            let each = parts.iter().copied();
            let kind = if whole.invariant().is_some() {
                Kind::Safe(each.map(|part| part.is_safe(net)).collect::<Option<_>>()?)
            } else if parts[0].invariant().is_some() {
                Kind::Live(each.map(|part| part.invariant()?.fires(net)).collect::<Option<_>>()?)
            } else if parts[0].fires(net).is_some() {
                Kind::Fire(each.map(|part| part.fires(net)).collect::<Option<_>>()?)
            } else {
                Kind::Fire(changers(
                    &each.map(|part| part.changes(net)).collect::<Option<Vec<_>>>()?,
                    net,
                ))
            };
            Some(Self { kind, whole, sign, parts })
        })
    }
}

/// For each sum, the transitions that change it. It can change just if one of them can fire.
fn changers(sums: &[Comparison], net: &Net) -> Vec<Vec<TransitionId>> {
    let mut weights = vec![Vec::new(); net.places().len()];
    for (index, sum) in sums.iter().enumerate() {
        sum.terms.iter().for_each(|&(place, weight)| weights[place.index()].push((index, weight)));
    }
    let mut changers = vec![Vec::new(); sums.len()];
    for transition in net.transitions() {
        let mut changes = HashMap::<usize, i128>::default();
        for arc in net.arcs(transition) {
            for &(index, weight) in &weights[arc.place.index()] {
                *changes.entry(index).or_default() += i128::from(weight) * i128::from(arc.effect());
            }
        }
        changes.into_iter().filter(|it| it.1 != 0).for_each(|it| changers[it.0].push(transition));
    }
    changers
}
