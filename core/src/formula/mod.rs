//! Formulas over a net's places and transitions: as users write them, and as the engines see them.

/// `!`, `&` and `|` for an enum with the variants `Not`, `And` and `Or`.
macro_rules! connectives {
    ($formula:ty) => {
        impl Not for $formula {
            type Output = Self;

            fn not(self) -> Self {
                Self::Not(Box::new(self))
            }
        }

        connectives!($formula, BitAnd bitand And);
        connectives!($formula, BitOr bitor Or);
    };
    ($formula:ty, $operator:ident $method:ident $variant:ident) => {
        impl $operator for $formula {
            type Output = Self;

            /// A chain stays flat, however long.
            fn $method(self, other: Self) -> Self {
                let mut operands = match self {
                    Self::$variant(operands) => operands,
                    first => vec![first],
                };
                operands.push(other);
                Self::$variant(operands)
            }
        }
    };
}

mod automaton;
mod initial;
mod node;
mod path;
mod reduce;
mod remainder;
mod rewrite;
mod sum;
mod tense;
mod term;
#[cfg(test)]
mod tests;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::{BitAnd, BitOr, Not};

use crate::id::TransitionId;

pub(crate) use automaton::{Automaton, Constraint, Edge};
pub(crate) use initial::StandIn;
pub(crate) use node::{Node, Operators};
pub use path::{Fairness, PathFormula};
pub use remainder::Remainder;
pub use sum::{Comparison, Sum};
pub(crate) use sum::{gain, merged, normalise, weighted_sum};
pub(crate) use tense::Tense;
pub(crate) use term::{Memo, Term, Terms};

/// A formula about a marking: CTL, with [LTL](PathFormula), [fairness](Formula::fair) and the
/// [past](Formula::fired).
///
/// In CTL a run ends in a dead marking. There `EX f` is false, `AX f` is true, and `EG f` and `AF f` both
/// equal `f`.
///
/// ```
/// use svs_core::{Formula, PlaceId};
///
/// let (p, q) = (PlaceId::new(0), PlaceId::new(1));
/// let recovers = Formula::ag(Formula::ef((p + 2 * q).at_most(3) & !Formula::Deadlock));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Formula {
    /// Holds in every marking.
    True,
    /// Holds in no marking.
    False,
    /// No transition is enabled.
    Deadlock,
    /// One of these transitions is enabled.
    Fireable(Vec<TransitionId>),
    /// A comparison of token counts.
    Compare(Comparison),
    /// The operand does not hold.
    Not(Box<Formula>),
    /// Every operand holds.
    And(Vec<Formula>),
    /// Some operand holds.
    Or(Vec<Formula>),
    /// The operand holds after some firing.
    EX(Box<Formula>),
    /// The operand holds after every firing.
    AX(Box<Formula>),
    /// Some run reaches the operand.
    EF(Box<Formula>),
    /// Every run reaches the operand.
    AF(Box<Formula>),
    /// The operand holds all along some run.
    EG(Box<Formula>),
    /// The operand holds all along every run.
    AG(Box<Formula>),
    /// On some run the first operand holds until the second does.
    EU(Box<Formula>, Box<Formula>),
    /// On every run the first operand holds until the second does.
    AU(Box<Formula>, Box<Formula>),
    /// A sum of token counts leaves a given remainder.
    Remainder(Remainder),
    /// A shield can keep a property, and keep goals within reach. See [`Formula::controllable`].
    Controllable {
        /// What must always hold.
        keep: Box<Formula>,
        /// What must each stay reachable.
        goals: Vec<Formula>,
    },
    /// Both operands hold, or neither.
    Iff(Box<Formula>, Box<Formula>),
    /// On some run the first operand holds until the second does, or all along.
    EW(Box<Formula>, Box<Formula>),
    /// On every run the first operand holds until the second does, or all along.
    AW(Box<Formula>, Box<Formula>),
    /// `A (f)`: every run satisfies the path formula.
    AllRuns(Box<PathFormula>),
    /// `E (f)`: some run satisfies the path formula.
    SomeRun(Box<PathFormula>),
    /// The operand, with `A` and `E` ranging over the fair runs. See [`Formula::fair`].
    Fair {
        /// What a run must meet to be fair.
        fairness: Vec<Fairness>,
        /// The formula that is read so.
        operand: Box<Formula>,
    },
    /// The last step was one of these transitions. See [`Formula::fired`].
    Fired(Vec<TransitionId>),
    /// The operand held one step ago.
    Previously(Box<Formula>),
    /// The operand has held at some step, this one included.
    Once(Box<Formula>),
    /// The operand has held at every step, this one included.
    Historically(Box<Formula>),
    /// The second operand has held, and the first at every step after that.
    Since(Box<Formula>, Box<Formula>),
}

macro_rules! unary {
    ($($function:ident $variant:ident),*) => {$(
        #[doc = concat!("`", stringify!($variant), " operand`.")]
        pub fn $function(operand: Self) -> Self {
            Self::$variant(Box::new(operand))
        }
    )*};
}

impl Formula {
    unary!(ex EX, ax AX, ef EF, af AF, eg EG, ag AG);

    /// `E[hold U goal]`.
    pub fn eu(hold: Self, goal: Self) -> Self {
        Self::EU(Box::new(hold), Box::new(goal))
    }

    /// `A[hold U goal]`.
    pub fn au(hold: Self, goal: Self) -> Self {
        Self::AU(Box::new(hold), Box::new(goal))
    }

    /// `E[hold W goal]`.
    pub fn ew(hold: Self, goal: Self) -> Self {
        Self::EW(Box::new(hold), Box::new(goal))
    }

    /// `A[hold W goal]`.
    pub fn aw(hold: Self, goal: Self) -> Self {
        Self::AW(Box::new(hold), Box::new(goal))
    }

    /// `A (path)`.
    pub fn all_runs(path: PathFormula) -> Self {
        Self::AllRuns(Box::new(path))
    }

    /// `E (path)`.
    pub fn some_run(path: PathFormula) -> Self {
        Self::SomeRun(Box::new(path))
    }

    /// `operand`, in which `A` and `E` range over the runs that meet all of `fairness`, and any that
    /// is assumed further out.
    ///
    /// Any finite run can go on fairly. So in CTL only `EG`, `EW`, `AF` and `AU` change.
    pub fn fair(fairness: impl IntoIterator<Item = Fairness>, operand: Self) -> Self {
        Self::Fair { fairness: fairness.into_iter().collect(), operand: Box::new(operand) }
    }

    /// The last step was a firing of `transition`. It is false at the start.
    ///
    /// This and the other operators of the past look back along the run from the initial marking,
    /// and their operands hold no future operator. A [`Checker`](crate::Checker) and a
    /// [`Family`](crate::Family) know where runs start. [`solve`](crate::solve) does not, and
    /// answers [`Unknown::NoHistory`](crate::Unknown::NoHistory).
    pub fn fired(transition: TransitionId) -> Self {
        Self::Fired(vec![transition])
    }

    /// `previously operand`. It is false at the start.
    pub fn previously(operand: Self) -> Self {
        Self::Previously(Box::new(operand))
    }

    /// `once operand`.
    pub fn once(operand: Self) -> Self {
        Self::Once(Box::new(operand))
    }

    /// `historically operand`.
    pub fn historically(operand: Self) -> Self {
        Self::Historically(Box::new(operand))
    }

    /// `hold since start`.
    pub fn since(hold: Self, start: Self) -> Self {
        Self::Since(Box::new(hold), Box::new(start))
    }

    /// `self <-> other`.
    #[must_use]
    pub fn iff(self, other: Self) -> Self {
        Self::Iff(Box::new(self), Box::new(other))
    }

    /// `controllable(keep, goal, ...)`. It holds in the greatest set of markings `Z` such that:
    ///
    /// - `keep` holds all over `Z`;
    /// - no [uncontrollable](crate::TransitionBuilder::uncontrollable) transition leads out of `Z`;
    /// - from each marking of `Z`, [forcible](crate::TransitionKind) steps inside `Z` lead to one
    ///   where no step of a clock leaves `Z`;
    /// - from each marking of `Z`, some run inside `Z` reaches each goal.
    ///
    /// So a shield that refuses just the steps that leave `Z` is safe, and refuses no more than it
    /// must. The operands speak of the net without a shield.
    pub fn controllable(keep: Self, goals: impl IntoIterator<Item = Self>) -> Self {
        Self::Controllable { keep: Box::new(keep), goals: goals.into_iter().collect() }
    }

    /// The transition is enabled.
    pub fn fireable(transition: TransitionId) -> Self {
        Self::Fireable(vec![transition])
    }

    /// `self -> consequence`.
    #[must_use]
    pub fn implies(self, consequence: Self) -> Self {
        !self | consequence
    }
}

connectives!(Formula);
