//! Formulas about one run, as in LTL, and the assumptions that make a run fair.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{BitAnd, BitOr, Not};

use super::Formula;
use crate::id::TransitionId;

/// A formula about one endless run. [`Formula::all_runs`] and [`Formula::some_run`] make a
/// [`Formula`] of it.
///
/// A run that comes to a dead marking repeats that marking for ever, by no transition.
///
/// ```
/// use svs_core::{Formula, PathFormula, PlaceId};
///
/// let (alarm, open) = (PlaceId::new(0), PlaceId::new(1));
/// let opens = PathFormula::from(alarm.at_least(1)).implies(PathFormula::finally(open.at_least(1)));
/// let requirement = Formula::all_runs(PathFormula::globally(opens));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PathFormula {
    /// The formula holds in the run's first marking.
    State(Formula),
    /// The operand does not hold.
    Not(Box<PathFormula>),
    /// Every operand holds.
    And(Vec<PathFormula>),
    /// Some operand holds.
    Or(Vec<PathFormula>),
    /// Both operands hold, or neither.
    Iff(Box<PathFormula>, Box<PathFormula>),
    /// `X`: the operand holds from the second marking on.
    Next(Box<PathFormula>),
    /// `F`: the operand holds from some marking on.
    Finally(Box<PathFormula>),
    /// `G`: the operand holds from every marking on.
    Globally(Box<PathFormula>),
    /// `U`: the second operand comes to hold, and the first holds until then.
    Until(Box<PathFormula>, Box<PathFormula>),
    /// `R`: the second operand holds all along, or up to and where the first does.
    Release(Box<PathFormula>, Box<PathFormula>),
    /// `W`: the first operand holds until the second does, or all along.
    WeakUntil(Box<PathFormula>, Box<PathFormula>),
}

macro_rules! constructors {
    ($($function:ident $variant:ident $text:literal ($($operand:ident),*);)*) => {$(
        #[doc = concat!("`", $text, "`.")]
        pub fn $function($($operand: impl Into<Self>),*) -> Self {
            Self::$variant($(Box::new($operand.into())),*)
        }
    )*};
}

impl PathFormula {
    constructors! {
        next Next "X operand" (operand);
        finally Finally "F operand" (operand);
        globally Globally "G operand" (operand);
        until Until "hold U goal" (hold, goal);
        release Release "release R hold" (release, hold);
        weak_until WeakUntil "hold W goal" (hold, goal);
    }

    /// `self <-> other`.
    #[must_use]
    pub fn iff(self, other: Self) -> Self {
        Self::Iff(Box::new(self), Box::new(other))
    }

    /// `self -> consequence`.
    #[must_use]
    pub fn implies(self, consequence: Self) -> Self {
        !self | consequence
    }

    /// Calls `visit` with each of the formulas that it is built from.
    pub(crate) fn each_state<'a>(&'a self, visit: &mut dyn FnMut(&'a Formula)) {
        match self {
            Self::State(formula) => visit(formula),
            Self::Not(f) | Self::Next(f) | Self::Finally(f) | Self::Globally(f) => {
                f.each_state(visit);
            }
            Self::And(list) | Self::Or(list) => list.iter().for_each(|f| f.each_state(visit)),
            Self::Iff(f, g) | Self::Until(f, g) | Self::Release(f, g) | Self::WeakUntil(f, g) => {
                f.each_state(visit);
                g.each_state(visit);
            }
        }
    }
}

impl From<Formula> for PathFormula {
    fn from(formula: Formula) -> Self {
        Self::State(formula)
    }
}

connectives!(PathFormula);

/// An assumption about the runs that count, for [`Formula::fair`]. Its transitions count as one:
/// that is enabled where any of them is, and fires when any of them does.
///
/// A run that ends in a dead marking is fair.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Fairness {
    transitions: Vec<TransitionId>,
    is_strong: bool,
}

impl Fairness {
    /// A run in which the transition stays enabled from some point on fires it again and again.
    pub fn weak(transitions: impl IntoIterator<Item = TransitionId>) -> Self {
        let mut transitions = Vec::from_iter(transitions);
        transitions.sort_unstable();
        transitions.dedup();
        Self { transitions, is_strong: false }
    }

    /// A run in which the transition is enabled again and again fires it again and again.
    pub fn strong(transitions: impl IntoIterator<Item = TransitionId>) -> Self {
        Self { is_strong: true, ..Self::weak(transitions) }
    }

    /// The transitions, in order.
    pub fn transitions(&self) -> &[TransitionId] {
        &self.transitions
    }

    /// Whether it is [strong](Self::strong).
    pub fn is_strong(&self) -> bool {
        self.is_strong
    }
}
