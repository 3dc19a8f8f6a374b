//! The operators of terms, and the one table of what each of them is.

use alloc::boxed::Box;

use super::{Automaton, Comparison, Remainder, Term};

/// An operator with its operands.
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
    /// The automaton accepts some fair run from the marking.
    Accepted(Box<Automaton>),
}

/// A set of operators. Each engine and rule names those that it knows, and declines a term that
/// uses another. So a new operator meets no code that was not written for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Operators(u8);

impl Operators {
    /// Comparisons, connectives, `EX`, `EU` and `EG`.
    pub(crate) const CTL: Self = Self(1);
    pub(crate) const REMAINDER: Self = Self(2);
    pub(crate) const CONTROL: Self = Self(4);
    /// An automaton over all runs.
    pub(crate) const AUTOMATON: Self = Self(8);
    /// An automaton over the fair runs. It names transitions.
    pub(crate) const FAIRNESS: Self = Self(16);
    /// Either kind of automaton.
    pub(crate) const AUTOMATA: Self = Self::AUTOMATON.with(Self::FAIRNESS);

    pub(crate) const fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) const fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

/// How far from a marking an operator looks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Lookahead {
    None,
    OneStep,
    Fixpoint,
}

/// What an operator is.
#[derive(Clone, Copy, Debug)]
pub(super) struct Properties {
    pub(super) operator: Operators,
    pub(super) lookahead: Lookahead,
    /// A term that equals it in dead markings, if one of its operands or a constant always does.
    pub(super) when_dead: Option<Term>,
}

impl Node {
    pub(super) fn properties(&self) -> Properties {
        let (operator, lookahead, when_dead) = match *self {
            Self::True | Self::Atom(_) | Self::And(_) => (Operators::CTL, Lookahead::None, None),
            Self::Remainder(_) => (Operators::REMAINDER, Lookahead::None, None),
            // The one run from a dead marking has no step.
            Self::Next(_) => (Operators::CTL, Lookahead::OneStep, Some(Term::FALSE)),
            Self::Until { goal: last, .. } | Self::Release { hold: last, .. } => {
                (Operators::CTL, Lookahead::Fixpoint, Some(last))
            }
            Self::Control(_) => (Operators::CONTROL, Lookahead::Fixpoint, None),
            Self::Accepted(ref automaton) if automaton.fairness().is_empty() => {
                (Operators::AUTOMATON, Lookahead::Fixpoint, None)
            }
            Self::Accepted(_) => (Operators::FAIRNESS, Lookahead::Fixpoint, None),
        };
        Properties { operator, lookahead, when_dead }
    }

    pub(crate) fn operands(&self) -> impl Iterator<Item = Term> {
        let (list, pair): (&[Term], _) = match *self {
            Self::True | Self::Atom(_) | Self::Remainder(_) => (&[], [None, None]),
            Self::And(ref operands) | Self::Control(ref operands) => (operands, [None, None]),
            Self::Accepted(ref automaton) => (automaton.operands(), [None, None]),
            Self::Next(operand) => (&[], [Some(operand), None]),
            Self::Until { hold: a, goal: b } | Self::Release { release: a, hold: b } => {
                (&[], [Some(a), Some(b)])
            }
        };
        list.iter().copied().chain(pair.into_iter().flatten())
    }

    /// The same operator on the `image` of each operand.
    pub(crate) fn map(&self, mut image: impl FnMut(Term) -> Term) -> Self {
        match *self {
            Self::True | Self::Atom(_) | Self::Remainder(_) => self.clone(),
            Self::And(ref operands) => Self::And(operands.iter().map(|&t| image(t)).collect()),
            Self::Control(ref parts) => Self::Control(parts.iter().map(|&t| image(t)).collect()),
            Self::Accepted(ref automaton) => Self::Accepted(Box::new(automaton.map(image))),
            Self::Next(operand) => Self::Next(image(operand)),
            Self::Until { hold, goal } => Self::Until { hold: image(hold), goal: image(goal) },
            Self::Release { release, hold } => {
                Self::Release { release: image(release), hold: image(hold) }
            }
        }
    }
}
