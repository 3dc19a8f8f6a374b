//! Guards, and the conditions inside multisets.
//!
//! | Binds | Operators |
//! | --- | --- |
//! | Tightest | Comparisons, `in`, `!in` |
//! | | `!`, then `&&`, then `\|\|` |
//! | Loosest | `->`, then `<->`; both group to the left |

use super::numbers::{check_size, depends_on_marking};
use super::parser::Parser;
use crate::input::error::Result;
use crate::unfold::{Expr, Operator};

const COMPARISONS: [(&str, Operator); 6] = [
    ("==", Operator::Equal),
    ("!=", Operator::NotEqual),
    ("<", Operator::Less),
    ("<=", Operator::LessOrEqual),
    (">", Operator::Greater),
    (">=", Operator::GreaterOrEqual),
];

/// A condition on colours, and on the marking.
pub struct Condition {
    pub colours: Expr,
    /// Places, each with how its tokens compare to a number. All must hold.
    pub tests: Vec<(usize, Operator, i64)>,
}

impl From<Expr> for Condition {
    fn from(colours: Expr) -> Self {
        Self { colours, tests: Vec::new() }
    }
}

impl Condition {
    pub fn of_colours(self) -> Result<Expr> {
        if self.tests.is_empty() { Ok(self.colours) } else { Err(depends_on_marking()) }
    }
}

impl Parser<'_, '_> {
    pub fn condition(&mut self) -> Result<Condition> {
        let mut left = self.implication()?;
        while self.tokens.eat("<->") {
            let right = self.implication()?.of_colours()?;
            left = Expr::binary(Operator::Equal, left.of_colours()?, right).into();
            check_size(&left.colours)?;
        }
        Ok(left)
    }

    fn implication(&mut self) -> Result<Condition> {
        let mut left = self.disjunction()?;
        while self.tokens.eat("->") {
            let right = self.disjunction()?.of_colours()?;
            left = Expr::Or(vec![negated(left.of_colours()?), right]).into();
            check_size(&left.colours)?;
        }
        Ok(left)
    }

    fn disjunction(&mut self) -> Result<Condition> {
        let first = self.conjunction()?;
        if self.tokens.peek() != "||" {
            return Ok(first);
        }
        let mut operands = vec![first.of_colours()?];
        while self.tokens.eat("||") {
            operands.push(self.conjunction()?.of_colours()?);
        }
        Ok(Expr::Or(operands).into())
    }

    fn conjunction(&mut self) -> Result<Condition> {
        let Condition { colours, mut tests } = self.negation()?;
        let mut operands = vec![colours];
        while self.tokens.eat("&&") {
            let next = self.negation()?;
            operands.push(next.colours);
            tests.extend(next.tests);
        }
        let colours = if operands.len() == 1 { operands.remove(0) } else { Expr::And(operands) };
        Ok(Condition { colours, tests })
    }

    fn negation(&mut self) -> Result<Condition> {
        let mut is_negated = false;
        while self.tokens.eat("!") {
            is_negated = !is_negated;
        }
        let operand = self.comparison()?;
        Ok(match operand.tests[..] {
            _ if !is_negated => operand,
            [(place, operator, bound)] if operand.colours == Expr::TRUE => {
                Condition { tests: vec![(place, opposite(operator), bound)], ..operand }
            }
            _ => negated(operand.of_colours()?).into(),
        })
    }

    fn comparison(&mut self) -> Result<Condition> {
        let is_logical = |token| {
            matches!(token, "True" | "False" | "in") || COMPARISONS.iter().any(|c| c.0 == token)
        };
        if let Some(constant) = self.tokens.one_of(&["True", "False"]) {
            return Ok(Expr::from(i64::from(constant == "True")).into());
        } else if self.bracketed().take_while(|&token| token != "when").any(is_logical) {
            self.tokens.take();
            return self.until(")", Self::condition);
        }
        let outer = std::mem::take(&mut self.provisos);
        let mut condition = if self.is_at_colour() {
            self.colour_comparison()?.into()
        } else {
            self.number_comparison()?
        };
        // A comparison with a colour that does not exist is false.
        let mut provisos = std::mem::replace(&mut self.provisos, outer);
        if !provisos.is_empty() {
            provisos.push(condition.colours);
            condition.colours = Expr::And(provisos);
        }
        Ok(condition)
    }

    fn colour_comparison(&mut self) -> Result<Expr> {
        let left = self.colour(None)?;
        let is_negated = self.tokens.ahead(1) == "in" && self.tokens.eat("!");
        if self.tokens.eat("in") {
            let is_member = self.colour_set(Some(&left.class))?.holds(&left);
            return Ok(if is_negated { negated(is_member) } else { is_member });
        }
        let operator = self.comparison_sign()?;
        let right = self.colour(Some(&left.class))?.of(&left.class)?;
        Ok(Expr::binary(operator, left.value, right.value))
    }

    fn number_comparison(&mut self) -> Result<Condition> {
        let (left, operator, right) = (self.number()?, self.comparison_sign()?, self.number()?);
        let (place, operator, own, other) = match (left.tokens, right.tokens) {
            (None, None) => return Ok(left.compare(operator, right)?.into()),
            (Some((place, 1)), None) => (place, operator, left, right),
            (None, Some((place, 1))) => (place, mirrored(operator), right, left),
            _ => return Err(depends_on_marking()),
        };
        let bound = other.combine("-", own.without_tokens())?.integer()?;
        let bound = bound.number().ok_or_else(depends_on_marking)?;
        Ok(Condition { colours: Expr::TRUE, tests: vec![(place, operator, bound)] })
    }

    fn comparison_sign(&mut self) -> Result<Operator> {
        let found = COMPARISONS.iter().find(|(sign, _)| self.tokens.eat(sign));
        found.map(|&(_, operator)| operator).ok_or_else(|| self.tokens.expected("a comparison"))
    }
}

fn negated(condition: Expr) -> Expr {
    Expr::Not(condition.into())
}

/// The comparison with its sides swapped.
fn mirrored(operator: Operator) -> Operator {
    match operator {
        Operator::Less => Operator::Greater,
        Operator::LessOrEqual => Operator::GreaterOrEqual,
        Operator::Greater => Operator::Less,
        Operator::GreaterOrEqual => Operator::LessOrEqual,
        symmetric => symmetric,
    }
}

/// The comparison that holds just when this one does not.
fn opposite(operator: Operator) -> Operator {
    match operator {
        Operator::Equal => Operator::NotEqual,
        Operator::NotEqual => Operator::Equal,
        Operator::Less => Operator::GreaterOrEqual,
        Operator::LessOrEqual => Operator::Greater,
        Operator::Greater => Operator::LessOrEqual,
        _ => Operator::Less,
    }
}
