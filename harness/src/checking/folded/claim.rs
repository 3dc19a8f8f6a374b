//! A formula about whole places and transitions of a coloured net, in few operators.

use svs_core::{Comparison, Formula, PathFormula, PlaceId, Sum, TransitionId};

use super::path::Path;
use crate::unfold::Unfolding;

/// Its constructors work constants out where they can.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Claim {
    Constant(bool),
    Compare(Comparison),
    Fireable(Vec<TransitionId>),
    Deadlock,
    Not(Box<Claim>),
    And(Vec<Claim>),
    EX(Box<Claim>),
    /// What must hold and the goal, on every run or on some.
    Until {
        on_all: bool,
        operands: Box<[Claim; 2]>,
    },
    /// LTL's `A`, with the state formulas of its path.
    AllRuns(Path, Vec<Claim>),
}

/// A claim, and the value that it is wanted to have.
pub type Wanted<'a> = (&'a Claim, bool);

impl std::ops::Not for Claim {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(holds) => Self::Constant(!holds),
            Self::Not(operand) => *operand,
            other => Self::Not(Box::new(other)),
        }
    }
}

impl Claim {
    /// `None` for a formula with an operator that only the unfolded net can answer.
    pub fn of(formula: &Formula) -> Option<Self> {
        let finally = |on_all, goal| Self::until(on_all, Self::Constant(true), goal);
        Some(match formula {
            Formula::True => Self::Constant(true),
            Formula::False => Self::Constant(false),
            Formula::Deadlock => Self::Deadlock,
            Formula::Fireable(transitions) => Self::Fireable(transitions.clone()),
            Formula::Compare(sum) => {
                let fits = |number: i128| number.unsigned_abs() <= u32::MAX.into();
                let weights = sum.terms().iter().map(|term| term.1.into());
                weights.chain([sum.bound()]).all(fits).then(|| Self::Compare(sum.clone()))?
            }
            Formula::Not(f) => !Self::of(f)?,
            Formula::And(all) => Self::and(all.iter().map(Self::of).collect::<Option<_>>()?),
            Formula::Or(any) => {
                !Self::and(any.iter().map(|f| Some(!Self::of(f)?)).collect::<Option<_>>()?)
            }
            Formula::EX(f) => Self::ex(Self::of(f)?),
            Formula::AX(f) => !Self::ex(!Self::of(f)?),
            Formula::EF(f) => finally(false, Self::of(f)?),
            Formula::AF(f) => finally(true, Self::of(f)?),
            Formula::EG(f) => !finally(true, !Self::of(f)?),
            Formula::AG(f) => !finally(false, !Self::of(f)?),
            Formula::EU(f, g) => Self::until(false, Self::of(f)?, Self::of(g)?),
            Formula::AU(f, g) => Self::until(true, Self::of(f)?, Self::of(g)?),
            Formula::AllRuns(path) => Self::all_runs(path, true)?,
            Formula::SomeRun(path) => !Self::all_runs(path, false)?,
            _ => return None,
        })
    }

    fn all_runs(path: &PathFormula, value: bool) -> Option<Self> {
        let mut states = Vec::new();
        Path::of(path, value, &mut states).map(|path| Self::AllRuns(path, states))
    }

    /// Operands without a temporal operator come first, since they are quick to try.
    pub fn and(mut operands: Vec<Self>) -> Self {
        operands.retain(|operand| *operand != Self::Constant(true));
        operands.sort_by_cached_key(Self::is_temporal);
        match &operands[..] {
            [] => Self::Constant(true),
            [_] => operands.remove(0),
            all if all.contains(&Self::Constant(false)) => Self::Constant(false),
            _ => Self::And(operands),
        }
    }

    pub fn ex(operand: Self) -> Self {
        match operand {
            Self::Constant(true) => !Self::Deadlock,
            Self::Constant(false) => operand,
            _ => Self::EX(Box::new(operand)),
        }
    }

    pub fn until(on_all: bool, hold: Self, goal: Self) -> Self {
        match (hold, goal) {
            (Self::Constant(false), goal) | (_, goal @ Self::Constant(_)) => goal,
            (hold, goal) => Self::Until { on_all, operands: Box::new([hold, goal]) },
        }
    }

    pub fn operands(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Compare(_) | Self::Fireable(_) | Self::Deadlock => &[],
            Self::Not(operand) | Self::EX(operand) => std::slice::from_ref(operand),
            Self::And(operands) | Self::AllRuns(_, operands) => operands,
            Self::Until { operands, .. } => &operands[..],
        }
    }

    /// The same operator on the image of each operand.
    pub fn map(&self, mut image: impl FnMut(&Self) -> Self) -> Self {
        match self {
            Self::Constant(_) | Self::Compare(_) | Self::Fireable(_) | Self::Deadlock => {
                self.clone()
            }
            Self::Not(operand) => !image(operand),
            Self::And(operands) => Self::and(operands.iter().map(image).collect()),
            Self::EX(operand) => Self::ex(image(operand)),
            Self::AllRuns(path, states) => {
                Self::AllRuns(path.clone(), states.iter().map(image).collect())
            }
            Self::Until { on_all, operands } => {
                Self::until(*on_all, image(&operands[0]), image(&operands[1]))
            }
        }
    }

    pub fn is_temporal(&self) -> bool {
        matches!(self, Self::EX(_) | Self::Until { .. } | Self::AllRuns(..))
            || self.operands().iter().any(Self::is_temporal)
    }

    pub fn size(&self) -> u64 {
        1 + self.operands().iter().map(Self::size).sum::<u64>()
    }

    /// The formula for the unfolded net: a place is the sum of its elements, and a transition is
    /// any of its instances.
    pub fn unfolded(&self, map: &Unfolding) -> Formula {
        let mut operands = self.operands().iter().map(|operand| operand.unfolded(map));
        let mut next = || operands.next().expect("an operator has its operands");
        match self {
            Self::Constant(true) => Formula::True,
            Self::Constant(false) => Formula::False,
            Self::Deadlock => Formula::Deadlock,
            Self::Compare(sum) => {
                let side = |sign: i64| {
                    let terms = sum.terms().iter().filter(|term| term.1.signum() == sign);
                    let terms = terms.flat_map(|&(place, weight)| {
                        elements(map, place)
                            .map(move |element| weight.unsigned_abs() as u32 * element)
                    });
                    terms.sum::<Sum>() + (-i128::from(sign) * sum.bound()).max(0) as u32
                };
                side(1).at_most(side(-1))
            }
            Self::Fireable(transitions) => {
                let instances = transitions.iter().flat_map(|t| map.transitions[t.index()].plain());
                Formula::Fireable(instances.map(TransitionId::new).collect())
            }
            Self::Not(_) => !next(),
            Self::And(_) => Formula::And(operands.collect()),
            Self::EX(_) => Formula::ex(next()),
            Self::AllRuns(path, states) => Formula::all_runs(path.formula(&|at, value| {
                if value { states[at].unfolded(map) } else { !states[at].unfolded(map) }
            })),
            Self::Until { on_all: true, .. } => Formula::au(next(), next()),
            Self::Until { on_all: false, .. } => Formula::eu(next(), next()),
        }
    }
}

pub fn elements(map: &Unfolding, place: PlaceId) -> impl Iterator<Item = PlaceId> {
    map.places[place.index()].plain().map(PlaceId::new)
}
