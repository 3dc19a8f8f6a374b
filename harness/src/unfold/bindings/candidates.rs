//! A guard solved for one variable, so that `j == (i + 1) % N` tries one `j` and not all.
//!
//! Candidates need only include every solution: the guard itself is still checked.

use crate::unfold::expr::{Expr, Operator};
use crate::unfold::sort::{Colour, Sort};

/// Values of one variable, in terms of those that are bound before it.
pub enum Candidates {
    Exactly(Expr),
    AtLeast(Expr),
    AtMost(Expr),
    /// All values if the condition has this truth, and otherwise none.
    If(Expr, bool),
    Intersection(Vec<Candidates>),
    Union(Vec<Candidates>),
}

/// Sorted and disjoint, with both ends included.
pub type Intervals = Vec<(Colour, Colour)>;

impl Candidates {
    /// Whether they are a few values, however large the sort.
    pub fn are_few(&self) -> bool {
        match self {
            Self::Exactly(_) => true,
            Self::AtLeast(_) | Self::AtMost(_) | Self::If(..) => false,
            Self::Intersection(parts) => parts.iter().any(Self::are_few),
            Self::Union(parts) => parts.iter().all(Self::are_few),
        }
    }

    /// Pushes those from `low` to `high`, in order. An undefined term rules nothing out.
    pub fn push(&self, binding: &[Colour], (low, high): (Colour, Colour), found: &mut Intervals) {
        let value = |expr: &Expr| expr.value(binding, &[]).ok();
        let start = found.len();
        let (from, to) = match self {
            Self::Exactly(expr) => value(expr).map_or((low, high), |only| (only, only)),
            Self::AtLeast(expr) => (value(expr).unwrap_or(low), high),
            Self::AtMost(expr) => (low, value(expr).unwrap_or(high)),
            Self::If(expr, truth) if value(expr).is_some_and(|is| (is != 0) != *truth) => return,
            Self::If(..) => (low, high),
            Self::Intersection(parts) => {
                found.extend((low <= high).then_some((low, high)));
                for part in parts {
                    let end = found.len();
                    if end == start {
                        break;
                    }
                    (start..end).for_each(|at| part.push(binding, found[at], found));
                    found.drain(start..end);
                }
                return;
            }
            Self::Union(parts) => {
                parts.iter().for_each(|part| part.push(binding, (low, high), found));
                let mut pieces = found.split_off(start);
                pieces.sort_unstable();
                for (from, to) in pieces {
                    match found[start..].last_mut() {
                        Some(last) if from <= last.1 => last.1 = to.max(last.1),
                        _ => found.push((from, to)),
                    }
                }
                return;
            }
        };
        found.extend(Some((from.max(low), to.min(high))).filter(|(from, to)| from <= to));
    }
}

/// The variable to solve for.
pub struct Unknown<'a> {
    pub variable: usize,
    pub sort: &'a Sort,
    pub is_bound: &'a [bool],
}

impl Unknown<'_> {
    /// The values for which all the conditions may hold.
    pub fn solve_all(&self, conditions: &[Expr]) -> Candidates {
        let relevant = conditions.iter().filter(|condition| self.is_in(condition));
        Candidates::Intersection(relevant.filter_map(|part| self.solve(part, true)).collect())
    }

    /// The values for which the condition may have this truth; `None` for all.
    fn solve(&self, condition: &Expr, truth: bool) -> Option<Candidates> {
        if is_known(condition, self.is_bound) {
            return Some(Candidates::If(condition.clone(), truth));
        }
        match condition {
            Expr::Not(operand) => self.solve(operand, !truth),
            Expr::And(parts) | Expr::Or(parts) => {
                let solved = parts.iter().map(|part| self.solve(part, truth));
                if matches!(condition, Expr::And(_)) == truth {
                    Some(Candidates::Intersection(solved.flatten().collect()))
                } else {
                    solved.collect::<Option<_>>().map(Candidates::Union)
                }
            }
            Expr::Binary(operator, sides) => {
                let [left, right] = &**sides;
                match (operator, truth) {
                    (Operator::Equal, true) | (Operator::NotEqual, false) => (self
                        .root(left, right))
                    .map(|(root, _)| root)
                    .or_else(|| self.modular_root(left, right))
                    .or_else(|| self.modular_root(right, left))
                    .map(Candidates::Exactly),
                    (Operator::Less | Operator::LessOrEqual, _) => self.side(left, right, truth),
                    (Operator::Greater | Operator::GreaterOrEqual, _) => {
                        self.side(right, left, truth)
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The side of the root, with the root, on which `left` is below `right`, or else is not.
    fn side(&self, left: &Expr, right: &Expr, is_below: bool) -> Option<Candidates> {
        let (root, rises) = self.root(left, right)?;
        Some(if rises == is_below { Candidates::AtMost(root) } else { Candidates::AtLeast(root) })
    }

    /// Where `left - right` is zero, rounded down, and whether it rises, if it is linear.
    fn root(&self, left: &Expr, right: &Expr) -> Option<(Expr, bool)> {
        let ((slope, left), (other, right)) = (self.linear(left)?, self.linear(right)?);
        let slope = slope.checked_sub(other).filter(|&slope| slope != 0)?;
        let gap = if slope > 0 { subtract(right, left) } else { subtract(left, right) };
        let root = match slope.checked_abs()? {
            1 => gap,
            slope => Expr::binary(Operator::Divide, gap, slope.into()),
        };
        Some((root, slope > 0))
    }

    /// The one solution of `(rest ± x) % modulus == target`, where `x` has no more values than that.
    fn modular_root(&self, wrapped: &Expr, target: &Expr) -> Option<Expr> {
        let (inner, steps, modulus) = match wrapped {
            Expr::Binary(Operator::Remainder, both) => (&both[0], 0, both[1].number()?),
            Expr::Shift(inner, steps, sort) => (&**inner, *steps, sort.count().into()),
            _ => return None,
        };
        if !is_known(target, self.is_bound) || modulus < self.sort.count().into() {
            return None;
        }
        let (slope, rest) = self.linear(inner)?;
        let target = subtract(target.clone(), steps.into());
        let congruent = match slope {
            1 => subtract(target, rest),
            -1 => subtract(rest, target),
            _ => return None,
        };
        let first = Expr::Number(self.sort.first());
        let position = subtract(congruent, first.clone());
        let position = Expr::binary(Operator::Remainder, position, modulus.into());
        Some(Expr::binary(Operator::Add, position, first))
    }

    /// The expression as `slope * x + rest`, where `rest` is known.
    fn linear(&self, expr: &Expr) -> Option<(i64, Expr)> {
        match expr {
            Expr::Variable(variable) if *variable == self.variable => Some((1, 0.into())),
            _ if is_known(expr, self.is_bound) => Some((0, expr.clone())),
            Expr::Binary(operator, both) => {
                let ((a, left), (b, right)) = (self.linear(&both[0])?, self.linear(&both[1])?);
                let slope = match operator {
                    Operator::Add | Operator::Subtract => operator.apply(a, b).ok()?,
                    Operator::Multiply if a == 0 => b.checked_mul(left.number()?)?,
                    Operator::Multiply if b == 0 => a.checked_mul(right.number()?)?,
                    _ => return None,
                };
                Some((slope, Expr::binary(*operator, left, right)))
            }
            _ => None,
        }
    }

    fn is_in(&self, expr: &Expr) -> bool {
        expr.has(&|part| matches!(part, Expr::Variable(variable) if *variable == self.variable))
    }
}

/// Whether all its variables are bound.
pub fn is_known(expr: &Expr, is_bound: &[bool]) -> bool {
    !expr.has(&|part| matches!(part, Expr::Variable(at) if is_bound.get(*at) == Some(&false)))
}

fn subtract(a: Expr, b: Expr) -> Expr {
    if b.number() == Some(0) { a } else { Expr::binary(Operator::Subtract, a, b) }
}
