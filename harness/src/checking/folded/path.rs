//! A formula of LTL about one run, with its negations moved in to the state formulas.

use svs_core::{Formula, PathFormula};

use super::claim::Claim;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Path {
    /// The claim at this position of a list has this value.
    State(usize, bool),
    And(Vec<Path>),
    Or(Vec<Path>),
    Next(Box<Path>),
    Until(Box<[Path; 2]>),
    Release(Box<[Path; 2]>),
}

impl Path {
    /// The formula, or for `false` its negation. Its state formulas are added to `states`. `None`
    /// for an operator that would need an operand twice.
    pub fn of(formula: &PathFormula, value: bool, states: &mut Vec<Claim>) -> Option<Self> {
        let mut of = |formula| Self::of(formula, value, states);
        // Each operator in both forms: as it is, and negated.
        let until = |is_until: bool, both| match is_until == value {
            true => Self::Until(Box::new(both)),
            false => Self::Release(Box::new(both)),
        };
        Some(match formula {
            PathFormula::State(formula) => Self::state(Claim::of(formula)?, value, states),
            PathFormula::Not(operand) => Self::of(operand, !value, states)?,
            PathFormula::And(parts) | PathFormula::Or(parts) => {
                let is_and = matches!(formula, PathFormula::And(_)) == value;
                parts.iter().map(of).collect::<Option<_>>().map(if is_and {
                    Self::And
                } else {
                    Self::Or
                })?
            }
            PathFormula::Next(operand) => Self::Next(Box::new(of(operand)?)),
            PathFormula::Finally(operand) | PathFormula::Globally(operand) => {
                let (operand, is_finally) =
                    (of(operand)?, matches!(formula, PathFormula::Finally(_)));
                until(
                    is_finally,
                    [Self::state(Claim::Constant(is_finally), value, states), operand],
                )
            }
            PathFormula::Until(hold, goal) => until(true, [of(hold)?, of(goal)?]),
            PathFormula::Release(goal, hold) => until(false, [of(goal)?, of(hold)?]),
            _ => return None,
        })
    }

    fn state(claim: Claim, value: bool, states: &mut Vec<Claim>) -> Self {
        states.push(claim);
        Self::State(states.len() - 1, value)
    }

    pub fn negated(&self) -> Self {
        let all = |parts: &[Self]| parts.iter().map(Self::negated).collect();
        match self {
            Self::State(at, value) => Self::State(*at, !value),
            Self::And(parts) => Self::Or(all(parts)),
            Self::Or(parts) => Self::And(all(parts)),
            Self::Next(operand) => Self::Next(Box::new(operand.negated())),
            Self::Until(both) => Self::Release(Box::new(both.each_ref().map(Self::negated))),
            Self::Release(both) => Self::Until(Box::new(both.each_ref().map(Self::negated))),
        }
    }

    pub fn operands(&self) -> &[Self] {
        match self {
            Self::State(..) => &[],
            Self::And(parts) | Self::Or(parts) => parts,
            Self::Next(operand) => std::slice::from_ref(operand),
            Self::Until(both) | Self::Release(both) => &both[..],
        }
    }

    /// Visits the position and the value of each of its state formulas.
    pub fn for_each_state(&self, visit: &mut impl FnMut(usize, bool)) {
        match *self {
            Self::State(at, value) => visit(at, value),
            _ => self.operands().iter().for_each(|operand| operand.for_each_state(visit)),
        }
    }

    /// The same operator on the image of each operand. `state` gives the formula for a claim's value.
    pub fn map(
        &self,
        state: &impl Fn(usize, bool) -> Formula,
        image: impl Fn(&Self) -> PathFormula,
    ) -> PathFormula {
        let boxed = |path| Box::new(image(path));
        match self {
            Self::State(at, value) => PathFormula::State(state(*at, *value)),
            Self::And(parts) => PathFormula::And(parts.iter().map(&image).collect()),
            Self::Or(parts) => PathFormula::Or(parts.iter().map(&image).collect()),
            Self::Next(operand) => PathFormula::Next(boxed(operand)),
            Self::Until(both) => PathFormula::Until(boxed(&both[0]), boxed(&both[1])),
            Self::Release(both) => PathFormula::Release(boxed(&both[0]), boxed(&both[1])),
        }
    }

    pub fn formula(&self, state: &impl Fn(usize, bool) -> Formula) -> PathFormula {
        self.map(state, |operand| operand.formula(state))
    }

    /// What it comes down to in a dead marking, which repeats for ever.
    pub fn when_dead(&self, state: &impl Fn(usize, bool) -> Formula) -> Formula {
        let all = |parts: &[Self]| parts.iter().map(|part| part.when_dead(state)).collect();
        match self {
            Self::State(at, value) => state(*at, *value),
            Self::And(parts) => Formula::And(all(parts)),
            Self::Or(parts) => Formula::Or(all(parts)),
            Self::Next(operand) => operand.when_dead(state),
            Self::Until(both) | Self::Release(both) => both[1].when_dead(state),
        }
    }
}
