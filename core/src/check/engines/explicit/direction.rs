//! A sense of direction: which transitions work towards a formula, and how far off it is.

use alloc::vec::Vec;
use core::ops::Range;

use super::Explorer;
use super::cursor::Shift;
use crate::formula::{Node, Term, Terms};
use crate::hash::HashMap;
use crate::id::TransitionId;

/// A term as a guide sees it.
pub(super) enum Aim<'a> {
    /// A comparison or a remainder, with its sign.
    Literal,
    Deadlock,
    All(Parts<'a>),
    Any(Parts<'a>),
    /// The term is true only where this operand is.
    Now(Term),
    /// The term is true only where some run reaches this operand.
    Later(Term),
    /// Nothing is known to be needed.
    Nothing,
}

/// The operands of a conjunction or a disjunction.
#[derive(Clone, Copy)]
pub(super) struct Parts<'a>(&'a [Term], bool);

impl Parts<'_> {
    pub(super) fn iter(self) -> impl ExactSizeIterator<Item = Term> {
        self.0.iter().map(move |operand| operand.negate_if(self.1))
    }
}

impl<'a> Aim<'a> {
    #[inline]
    pub(super) fn of(terms: &'a Terms, term: Term) -> Self {
        match (&terms[term], term.is_negated()) {
            (Node::True, false) => Self::Nothing,
            (Node::True, true) => Self::Any(Parts(&[], false)),
            (Node::Atom(_) | Node::Remainder(_), _) => Self::Literal,
            (Node::And(_), _) if terms.is_highly_shared(term) => Self::Nothing,
            (Node::And(operands), false) => Self::All(Parts(operands, false)),
            (Node::And(operands), true) => Self::Any(Parts(operands, true)),
            (Node::Next(Term::TRUE), true) => Self::Deadlock,
            // `AX` is true in a dead marking, whatever its operand.
            (Node::Next(_), true) => Self::Nothing,
            (&Node::Next(goal) | &Node::Until { goal, .. }, false) => Self::Later(goal),
            (&Node::Until { goal, .. }, true) => Self::Now(!goal),
            (&Node::Release { hold, .. }, false) => Self::Now(hold),
            (&Node::Release { hold, .. }, true) => Self::Later(!hold),
            (Node::Control(operands), false) => Self::Now(operands[0]),
            (Node::Control(_), true) | (Node::Accepted(_), _) => Self::Nothing,
        }
    }

    /// Like [`Self::of`], for a guess that may be wrong: `AX f` is likeliest where `f` is.
    #[inline]
    pub(super) fn guessed(terms: &'a Terms, term: Term) -> Self {
        match terms[term] {
            Node::Next(operand) if term.is_negated() && term != Term::DEADLOCK => {
                Self::Later(!operand)
            }
            _ => Self::of(terms, term),
        }
    }
}

/// The *helpers* of a literal are the transitions that can make it true. Each has a *gain*: how far
/// one firing moves the sum the right way.
#[derive(Default)]
pub(super) struct Helpers {
    ranges: HashMap<Term, Range<usize>>,
    pub(super) all: Vec<(TransitionId, u64)>,
}

impl Helpers {
    pub(super) fn bytes(&self) -> usize {
        self.ranges.allocation_size() + size_of_val(&self.all[..])
    }
}

/// If a literal compares one place with a constant, the only shift that can make it true.
#[inline]
pub(super) fn only_shift(terms: &Terms, literal: Term) -> Option<Shift> {
    match &terms[literal] {
        // The first weight of a comparison is positive.
        Node::Atom(atom) if atom.terms.len() == 1 => {
            Some(Shift::new(atom.terms[0].0, literal.is_negated()))
        }
        _ => None,
    }
}

impl Explorer<'_> {
    /// Where the helpers of a literal lie in [`Helpers::all`].
    pub(super) fn helpers(&mut self, literal: Term) -> Range<usize> {
        let (cursor, helpers) = (&mut self.work.cursor, &mut self.work.helpers);
        cursor.touch(4);
        if let Some(range) = helpers.ranges.get(&literal) {
            return range.clone();
        }
        let (weights, is_remainder): (Vec<_>, _) = match &self.context.terms[literal] {
            Node::Atom(atom) => (atom.terms.clone(), false),
            Node::Remainder(atom) => {
                (atom.terms.iter().map(|&(p, w)| (p, w.into())).collect(), true)
            }
            _ => (Vec::new(), false),
        };
        let mut changes = Vec::new();
        for (place, weight) in weights {
            for &transition in
                [false, true].iter().flat_map(|&up| cursor.wiring.makers(Shift::new(place, up)))
            {
                let effect = cursor.wiring.effect(transition, place);
                changes.push((transition, i128::from(weight) * i128::from(effect)));
            }
        }
        cursor.touch(16 + 8 * changes.len());
        changes.sort_unstable_by_key(|change| change.0);
        let gain = |parts: &[(TransitionId, i128)]| {
            let change: i128 = parts.iter().map(|part| part.1).sum();
            let gain = match is_remainder {
                true => i128::from(change != 0),
                false if literal.is_negated() => change,
                false => -change,
            };
            (gain > 0).then(|| (parts[0].0, u64::try_from(gain).unwrap_or(u64::MAX)))
        };
        let start = helpers.all.len();
        helpers.all.extend(changes.chunk_by(|a, b| a.0 == b.0).filter_map(gain));
        helpers.ranges.insert(literal, start..helpers.all.len());
        start..helpers.all.len()
    }

    /// How many tokens a false literal is from being true; 1 if that is not known.
    #[inline]
    pub(super) fn shortfall(&mut self, literal: Term) -> u64 {
        let gap = match (&self.context.terms[literal], self.work.cursor.slack(literal)) {
            (Node::Atom(_), Some(slack)) if slack < 0 => -slack,
            (Node::Atom(_), Some(slack)) => slack + 1,
            _ => 1,
        };
        u64::try_from(gap).unwrap_or(u64::MAX)
    }

    /// A guess at how far `term` is from being true: the tokens that its literals lack, summed over
    /// a conjunction, and the least over a disjunction.
    pub(super) fn distance(&mut self, term: Term) -> u64 {
        self.work.cursor.touch(3);
        if self.work.cursor.holds(term) == Some(true) {
            return 0;
        }
        match Aim::guessed(self.context.terms, term) {
            Aim::Literal => self.shortfall(term),
            Aim::Deadlock => self.work.cursor.breadth() as u64,
            Aim::All(parts) => {
                parts.iter().map(|part| self.distance(part)).fold(0, u64::saturating_add)
            }
            Aim::Any(parts) => {
                let mut least = u64::MAX;
                // No false state formula is nearer than 1.
                let nearest = u64::from(self.context.terms.depth(term) == 0);
                for part in parts.iter() {
                    least = least.min(self.distance(part));
                    if least <= nearest {
                        break;
                    }
                }
                least
            }
            Aim::Now(operand) | Aim::Later(operand) => self.distance(operand),
            Aim::Nothing => 0,
        }
    }

    /// The distance after an enabled transition; `here` is the one before it.
    #[inline]
    pub(super) fn distance_after(
        &mut self,
        transition: TransitionId,
        term: Term,
        here: u64,
    ) -> u64 {
        let cursor = &mut self.work.cursor;
        cursor.touch(3);
        let is_read =
            cursor.wiring.effects(transition).iter().any(|effect| cursor.is_in_focus(effect.0));
        if is_read || term == Term::DEADLOCK {
            self.after(transition, |explorer| Ok(explorer.distance(term))).unwrap_or(u64::MAX)
        } else {
            here
        }
    }
}
