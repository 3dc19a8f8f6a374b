//! Formulas with their negations pushed down, and with the evidence for each temporal operator.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::Unproved;
use super::predicate::Predicate;
use crate::budget::Meter;
use crate::formula::Formula;
use crate::id::{PlaceId, TransitionId};

/// A formula of CTL in which only formulas of one marking are negated.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Claim {
    /// A formula that does not look ahead.
    State(Formula),
    /// Every operand holds.
    And(Vec<Claim>),
    /// Some operand holds.
    Or(Vec<Claim>),
    /// A temporal operator.
    Temporal(Box<Temporal>),
}

/// What a temporal operator says of a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operator {
    /// After the first step the goal holds.
    Next,
    /// The run comes to the goal, and `hold` holds before that.
    Until,
    /// `hold` holds to the end of the run, or up to and in a marking where the goal does.
    Release,
}

/// A temporal operator, and markings in which it is shown to hold.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Temporal {
    /// What it says of a run.
    pub operator: Operator,
    /// Whether it speaks of all runs, or else of some.
    pub is_universal: bool,
    /// What holds on the way.
    pub hold: Claim,
    /// Where the way ends.
    pub goal: Claim,
    /// It holds in the markings of the invariant that meet this.
    pub set: Predicate,
    /// For [`Operator::Until`]: how far those markings are from the goal.
    pub rank: Vec<Phase>,
    /// If it speaks of some run: transitions that lead on, each where it is enabled and its predicate
    /// holds. They are those of the net [without history](crate::Net::without_history).
    pub moves: Vec<(TransitionId, Predicate)>,
}

/// One piece of a lexicographic ranking function. The rank of a marking is the position of the first
/// phase that holds it, and then that phase's sum, which is never negative there.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Phase {
    /// The markings of this phase, or of an earlier one.
    pub set: Predicate,
    /// The weights of the sum.
    pub weights: Vec<(PlaceId, i64)>,
    /// What is added to them.
    pub constant: i128,
}

impl Temporal {
    fn new(operator: Operator, is_universal: bool, hold: Claim, goal: Claim) -> Self {
        let (set, rank, moves) = (Predicate::FALSE, Vec::new(), Vec::new());
        Self { operator, is_universal, hold, goal, set, rank, moves }
    }
}

impl Claim {
    /// `formula`, or else its negation, with no evidence yet.
    pub(super) fn of(formula: &Formula, holds: bool, meter: &Meter) -> Result<Self, Unproved> {
        use Formula::{AF, AG, AU, AW, AX, EF, EG, EU, EW, EX};

        meter.spend(8)?;
        // Each `<->` and weak until doubles an operand, and nothing is shared.
        meter.fits(meter.spent().saturating_mul(16).try_into().unwrap_or(usize::MAX))?;
        if !formula.looks_ahead() {
            return Ok(Self::State(if holds { formula.clone() } else { !formula.clone() }));
        }
        let same = |operand| Self::of(operand, holds, meter);
        let join = |all: bool, parts| if all == holds { Self::And(parts) } else { Self::Or(parts) };
        let is_universal = matches!(formula, AX(_) | AF(_) | AG(_) | AU(..) | AW(..)) == holds;
        // The negation of an until is a release, with the operands swapped, and the other way round.
        let temporal = |is_until: bool, hold, goal| {
            let operator = if is_until == holds { Operator::Until } else { Operator::Release };
            let (hold, goal) = if holds { (hold, goal) } else { (goal, hold) };
            Self::temporal(operator, is_universal, hold, goal)
        };
        Ok(match formula {
            Formula::Not(operand) => Self::of(operand, !holds, meter)?,
            Formula::And(parts) => join(true, parts.iter().map(same).collect::<Result<_, _>>()?),
            Formula::Or(parts) => join(false, parts.iter().map(same).collect::<Result<_, _>>()?),
            Formula::Iff(left, right) => {
                let case = |value| -> Result<_, Unproved> {
                    let right = Self::of(right, value == holds, meter)?;
                    Ok(Self::And(vec![Self::of(left, value, meter)?, right]))
                };
                Self::Or(vec![case(true)?, case(false)?])
            }
            EX(f) | AX(f) => Self::temporal(Operator::Next, is_universal, Self::TRUE, same(f)?),
            EF(f) | AF(f) => temporal(true, same(&Formula::True)?, same(f)?),
            EG(f) | AG(f) => temporal(false, same(f)?, same(&Formula::False)?),
            EU(f, g) | AU(f, g) => temporal(true, same(f)?, same(g)?),
            EW(f, g) | AW(f, g) => temporal(false, join(false, vec![same(f)?, same(g)?]), same(g)?),
            // Any finite run can go on fairly, so fairness changes none of these.
            Formula::Fair { operand, .. }
                if !operand.contains(|it| matches!(it, EG(_) | EW(..) | AF(_) | AU(..))) =>
            {
                same(operand)?
            }
            _ => return Err(Unproved::Operator),
        })
    }

    pub(super) const TRUE: Self = Self::State(Formula::True);

    pub(super) fn temporal(operator: Operator, is_universal: bool, hold: Self, goal: Self) -> Self {
        Self::Temporal(Box::new(Temporal::new(operator, is_universal, hold, goal)))
    }

    /// `AG self`, as a claim about all of the invariant.
    pub(super) fn always(self) -> Self {
        let always = Temporal::new(Operator::Release, true, self, Self::State(Formula::False));
        Self::Temporal(Box::new(Temporal { set: Predicate::TRUE, ..always }))
    }

    /// The formula of one marking that it says to hold in all reachable ones, if that is all it says.
    pub(super) fn as_invariant(&self) -> Option<Formula> {
        let is_false = |claim: &Self| match claim {
            Self::State(Formula::Not(operand)) => **operand == Formula::True,
            other => matches!(other, Self::State(Formula::False)),
        };
        match self {
            Self::And(parts) => {
                parts.iter().map(Self::as_invariant).collect::<Option<_>>().map(Formula::And)
            }
            Self::Temporal(it)
                if it.operator == Operator::Release && it.is_universal && is_false(&it.goal) =>
            {
                match &it.hold {
                    Self::State(formula) => Some(formula.clone()),
                    inner => inner.as_invariant(),
                }
            }
            _ => None,
        }
    }
}
