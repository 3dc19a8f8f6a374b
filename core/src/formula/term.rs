//! Formulas as the engines see them: shared subformulas, few operators, and free negation.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{Index, Not};

use super::{Comparison, Formula, Remainder};
use crate::budget::{Meter, Metered, Unknown};
use crate::hash::{HashMap, HashSet};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// A [`Node`] of a [`Terms`] table, or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Term(u32);

impl Term {
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);
    /// `!EX true`.
    pub(crate) const DEADLOCK: Self = Self(3);

    pub(crate) const fn constant(value: bool) -> Self {
        Self(!value as u32)
    }

    pub(crate) const fn as_constant(self) -> Option<bool> {
        if self.0 < 2 { Some(self.0 == 0) } else { None }
    }

    pub(crate) const fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub(crate) const fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    pub(crate) const fn negate_if(self, negate: bool) -> Self {
        Self(self.0 ^ negate as u32)
    }

    pub(crate) const fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl Not for Term {
    type Output = Self;

    fn not(self) -> Self {
        self.negate_if(true)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    True,
    /// Its first weight is positive, and its weights have no common factor.
    Atom(Comparison),
    And(Box<[Term]>),
    /// `EX`.
    Next(Term),
    /// `E[hold U goal]`.
    Until {
        hold: Term,
        goal: Term,
    },
    /// On some run `hold` holds to the end, or up to and in a marking where `release` does.
    /// It is `!A[!release U !hold]`, and with `release` false it is `EG hold`.
    Release {
        release: Term,
        hold: Term,
    },
    Remainder(Remainder),
    /// `controllable`: what to keep, and then the goals.
    Control(Box<[Term]>),
}

impl Node {
    pub(crate) fn operands(&self) -> impl Iterator<Item = Term> {
        let (list, pair): (&[Term], _) = match *self {
            Self::True | Self::Atom(_) | Self::Remainder(_) => (&[], [None, None]),
            Self::And(ref operands) | Self::Control(ref operands) => (operands, [None, None]),
            Self::Next(operand) => (&[], [Some(operand), None]),
            Self::Until { hold: a, goal: b } | Self::Release { release: a, hold: b } => {
                (&[], [Some(a), Some(b)])
            }
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }
}

struct Entry {
    node: Node,
    depth: u32,
    has_fixpoint: bool,
    is_plain: bool,
}

/// A table in which equal subformulas are one entry. An operand comes before its users.
pub(crate) struct Terms {
    nodes: Vec<Entry>,
    index: HashMap<Node, Term>,
    bytes: usize,
}

impl Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.nodes[term.index()].node
    }
}

impl Terms {
    pub(crate) fn new() -> Self {
        let mut terms = Self { nodes: Vec::new(), index: HashMap::default(), bytes: 0 };
        terms.intern(Node::True);
        terms.intern(Node::Next(Term::TRUE));
        terms
    }

    /// About how much heap the table holds, with what a checker keeps for each term.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    /// How deep the temporal operators nest; 0 for a property of the marking alone.
    pub(crate) fn depth(&self, term: Term) -> u32 {
        self.nodes[term.index()].depth
    }

    /// Whether it uses a temporal operator other than `EX`.
    pub(crate) fn has_fixpoint(&self, term: Term) -> bool {
        self.nodes[term.index()].has_fixpoint
    }

    /// Whether it is plain CTL, without `controllable` and without remainders.
    pub(crate) fn is_plain(&self, term: Term) -> bool {
        self.nodes[term.index()].is_plain
    }

    /// Frees what only serves to enter more terms. On a device that is a tenth of the solver's heap.
    pub(crate) fn into_finished(mut self) -> Self {
        self.nodes.shrink_to_fit();
        Self { index: HashMap::default(), ..self }
    }

    pub(super) fn intern(&mut self, node: Node) -> Term {
        if let Some(&term) = self.index.get(&node) {
            return term;
        }
        let term = Term((self.nodes.len() as u32) << 1);
        let temporal =
            !matches!(node, Node::True | Node::Atom(_) | Node::Remainder(_) | Node::And(_));
        let below = node.operands().map(|operand| self.depth(operand)).max().unwrap_or(0);
        let weights = if let Node::Atom(comparison) = &node { comparison.terms.len() } else { 0 };
        self.bytes += 4 * size_of::<Node>() + 32 * weights + 8 * node.operands().count();
        let has_fixpoint =
            matches!(node, Node::Until { .. } | Node::Release { .. } | Node::Control(_))
                || node.operands().any(|operand| self.has_fixpoint(operand));
        let is_plain = !matches!(node, Node::Control(_) | Node::Remainder(_))
            && node.operands().all(|operand| self.is_plain(operand));
        self.nodes.push(Entry {
            node: node.clone(),
            depth: below + u32::from(temporal),
            has_fixpoint,
            is_plain,
        });
        self.index.insert(node, term);
        term
    }

    /// Every node that `root` uses, itself included: without sign, operands first.
    pub(crate) fn below(&self, root: Term) -> Vec<Term> {
        let (mut found, mut seen) = (vec![root.positive()], HashSet::default());
        let mut next = 0;
        while let Some(&term) = found.get(next) {
            found.extend(self[term].operands().map(Term::positive).filter(|&t| seen.insert(t)));
            next += 1;
        }
        found.sort_unstable();
        found
    }

    /// The temporal terms, without sign, that `root` joins with `!` and `&&` alone.
    pub(crate) fn questions(&self, root: Term) -> Vec<Term> {
        let (mut pending, mut found) = (vec![root], Vec::new());
        while let Some(term) = pending.pop() {
            match &self[term] {
                _ if self.depth(term) == 0 => {}
                Node::And(operands) => pending.extend(operands),
                _ => found.push(term.positive()),
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The term of a temporal operator, not reduced.
    pub(crate) fn as_given(&mut self, operator: Node) -> Term {
        self.intern(operator)
    }

    /// The comparisons that `root` uses.
    pub(crate) fn atoms(&self, root: Term) -> impl Iterator<Item = &Comparison> {
        self.below(root).into_iter().filter_map(|term| match &self[term] {
            Node::Atom(comparison) => Some(comparison),
            _ => None,
        })
    }

    /// Enters a formula, reduced.
    pub(crate) fn lower(&mut self, net: &Net, formula: &Formula, meter: &Meter) -> Metered<Term> {
        meter.spend(2)?;

        let mut lower = |operand: &Formula| self.lower(net, operand, meter);
        let term = match formula {
            Formula::True => Term::TRUE,
            Formula::False => Term::FALSE,
            Formula::Deadlock => Term::DEADLOCK,
            Formula::Not(operand) => !lower(operand)?,
            Formula::Fireable(transitions) => {
                let guards = transitions.iter().map(|&t| self.guard(net, t, meter));
                let guards = guards.collect::<Metered<Vec<_>>>()?;
                self.or(guards)
            }
            Formula::Compare(comparison) => {
                if comparison.terms.iter().any(|(p, _)| p.index() >= net.places().len()) {
                    return Err(Unknown::ForeignId);
                }
                self.atom(comparison.clone())
            }
            Formula::And(operands) | Formula::Or(operands) => {
                let operands = operands.iter().map(lower).collect::<Metered<Vec<_>>>()?;
                if matches!(formula, Formula::And(_)) {
                    self.and(operands)
                } else {
                    self.or(operands)
                }
            }
            Formula::EX(operand) | Formula::AX(operand) => {
                let dual = matches!(formula, Formula::AX(_));
                let operand = lower(operand)?.negate_if(dual);
                self.next(operand).negate_if(dual)
            }
            Formula::EF(goal) | Formula::AG(goal) => {
                let dual = matches!(formula, Formula::AG(_));
                let goal = lower(goal)?.negate_if(dual);
                self.until(Term::TRUE, goal).negate_if(dual)
            }
            Formula::EG(hold) | Formula::AF(hold) => {
                let dual = matches!(formula, Formula::AF(_));
                let hold = lower(hold)?.negate_if(dual);
                self.release(Term::FALSE, hold).negate_if(dual)
            }
            Formula::EU(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                self.until(hold, goal)
            }
            Formula::AU(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                !self.release(!hold, !goal)
            }
            Formula::EW(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                let either = self.or([hold, goal]);
                self.release(goal, either)
            }
            Formula::AW(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                let neither = self.and([!hold, !goal]);
                !self.until(!goal, neither)
            }
            Formula::Iff(left, right) => {
                let (left, right) = (lower(left)?, lower(right)?);
                let cases = [self.and([left, right]), self.and([!left, !right])];
                self.or(cases)
            }
            Formula::Remainder(remainder) => {
                if remainder.terms.iter().any(|(p, _)| p.index() >= net.places().len()) {
                    return Err(Unknown::ForeignId);
                }
                self.remainder(remainder.clone())
            }
            Formula::Controllable { keep, goals } => {
                let operands = [&**keep].into_iter().chain(goals).map(lower);
                let operands = operands.collect::<Metered<Vec<_>>>()?;
                self.control(operands[0], operands[1..].to_vec())
            }
        };
        meter.spend(self[term].operands().count() / 4)?;
        meter.fits(self.bytes)?;
        Ok(term)
    }

    /// A formula that means what `term` does.
    pub(crate) fn raise(&self, term: Term) -> Formula {
        let formula = match &self[term] {
            Node::True => Formula::True,
            Node::Atom(comparison) => Formula::Compare(comparison.clone()),
            Node::Remainder(remainder) => Formula::Remainder(remainder.clone()),
            Node::And(operands) => Formula::And(operands.iter().map(|&t| self.raise(t)).collect()),
            &Node::Next(operand) => Formula::ex(self.raise(operand)),
            &Node::Until { hold, goal } => Formula::eu(self.raise(hold), self.raise(goal)),
            &Node::Release { release, hold } => {
                !Formula::au(self.raise(!release), self.raise(!hold))
            }
            Node::Control(operands) => {
                let goals = operands[1..].iter().map(|&goal| self.raise(goal));
                Formula::controllable(self.raise(operands[0]), goals)
            }
        };
        if term.is_negated() { !formula } else { formula }
    }

    /// That a transition is enabled, as bounds on its places.
    pub(crate) fn guard(
        &mut self,
        net: &Net,
        transition: TransitionId,
        meter: &Meter,
    ) -> Metered<Term> {
        if transition.index() >= net.transitions().len() {
            return Err(Unknown::ForeignId);
        }
        meter.spend(net.arcs(transition).len() * 2)?;
        let mut bounds = Vec::new();
        for arc in net.arcs(transition) {
            bounds.push(!self.below_count(arc.place, arc.takes.into()));
            bounds.extend(arc.blocked_from.map(|limit| self.below_count(arc.place, limit)));
        }
        Ok(self.and(bounds))
    }

    /// `place < count`.
    pub(crate) fn below_count(&mut self, place: PlaceId, count: u64) -> Term {
        self.atom(Comparison { terms: vec![(place, 1)], bound: i128::from(count) - 1 })
    }
}
