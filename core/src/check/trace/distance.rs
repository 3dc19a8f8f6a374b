//! How many firings it takes at least to make a state formula true.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::formula::{Memo, Node, Term, Terms};
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::net::Net;

/// No run is so long, and a sum of two does not overflow.
const NEVER: u64 = u64::MAX / 4;

enum Part {
    True,
    /// An atom or a remainder, with the most that one firing adds to its sum and takes from it.
    Atom(Node, [u128; 2]),
    /// Each operand by its position, and whether it is negated.
    And(Vec<(usize, bool)>),
    IsLive,
}

/// It is 0 just where the formula holds, and one firing lowers it by 1 at most.
pub(super) struct Distance {
    /// Operands first, and the formula last.
    parts: Vec<Part>,
    is_negated: bool,
    /// For each part, the firings to make it false, and true.
    values: Vec<[u64; 2]>,
    /// Whether each transition may change it.
    is_visible: Vec<bool>,
    /// The steps that working it out takes.
    pub(super) cost: usize,
}

impl Distance {
    /// `None` if the term has a temporal operator.
    pub(super) fn to(term: Term, terms: &Terms, net: &Net, meter: &Meter) -> Metered<Option<Self>> {
        let mut changers = vec![Vec::new(); net.places().len()];
        for transition in net.transitions() {
            meter.spend(1 + net.arcs(transition).len())?;
            for arc in net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
                changers[arc.place.index()].push((transition, arc.effect()));
            }
        }
        let (mut parts, mut positions, mut cost) = (Vec::new(), Memo::default(), 0);
        let mut is_visible = vec![false; net.transitions().len()];
        for part in terms.below(term) {
            let sum: Vec<(_, i128)> = match &terms[part] {
                Node::Atom(atom) => {
                    atom.terms.iter().map(|&(p, weight)| (p, weight.into())).collect()
                }
                Node::Remainder(atom) => atom.terms.iter().map(|&(p, _)| (p, 1)).collect(),
                _ => Vec::new(),
            };
            let mut changes = HashMap::<TransitionId, i128>::default();
            for &(place, weight) in &sum {
                meter.spend(1 + changers[place.index()].len())?;
                for &(transition, effect) in &changers[place.index()] {
                    *changes.entry(transition).or_default() += weight * i128::from(effect);
                    is_visible[transition.index()] = true;
                }
            }
            let most =
                |sign: i128| changes.values().fold(0, |most, change| most.max(sign * change));
            cost += 1 + sum.len() + terms[part].operands().count();
            positions.insert(part, parts.len());
            parts.push(match &terms[part] {
                Node::True => Part::True,
                atom @ (Node::Atom(_) | Node::Remainder(_)) => {
                    Part::Atom(atom.clone(), [1, -1].map(|sign| most(sign).unsigned_abs()))
                }
                Node::And(all) => Part::And(
                    all.iter().map(|o| (positions[&o.positive()], o.is_negated())).collect(),
                ),
                Node::Next(Term::TRUE) => {
                    is_visible.fill(true);
                    cost += is_visible.len() / 4;
                    Part::IsLive
                }
                _ => return Ok(None),
            });
        }
        let (values, is_negated) = (vec![[0; 2]; parts.len()], term.is_negated());
        Ok(Some(Self { parts, is_negated, values, is_visible, cost: 1 + cost / 8 }))
    }

    pub(super) fn sees(&self, transition: TransitionId) -> bool {
        self.is_visible[transition.index()]
    }

    pub(super) fn from(&mut self, net: &Net, marking: &[u32]) -> u64 {
        let unless = |holds: bool| [holds.into(), (!holds).into()];
        let firings = |gap: i128, rate: u128| match (gap, rate) {
            (..=0, _) => 0,
            (_, 0) => NEVER,
            _ => gap.unsigned_abs().div_ceil(rate).min(NEVER.into()) as u64,
        };
        for (at, part) in self.parts.iter().enumerate() {
            self.values[at] = match part {
                Part::Atom(Node::Atom(atom), [up, down]) => {
                    let excess = atom.value(marking) - atom.bound;
                    [firings(1 - excess, *up), firings(excess, *down)]
                }
                Part::Atom(Node::Remainder(atom), _) => unless(atom.holds(marking)),
                Part::True | Part::Atom(..) => [NEVER, 0],
                Part::IsLive => unless(!net.is_dead(marking)),
                Part::And(all) => {
                    all.iter().fold([NEVER, 0], |[spoil, make], &(at, is_negated)| {
                        let [to_false, to_true] =
                            [is_negated, !is_negated].map(|v| self.values[at][usize::from(v)]);
                        [spoil.min(to_false), make.max(to_true)]
                    })
                }
            };
        }
        self.values[self.parts.len() - 1][usize::from(!self.is_negated)]
    }

    pub(super) fn holds(&mut self, net: &Net, marking: &[u32], meter: &Meter) -> Metered<bool> {
        meter.spend(self.cost).map(|()| self.from(net, marking) == 0)
    }
}
