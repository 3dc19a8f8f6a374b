//! Arithmetic as GreatSPN does it.

use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::unfold::{Expr, Operator};

/// Of an expression that depends on colours. Dividing copies operands, so a short text could stand
/// for a huge one.
const MOST_OPERATORS: usize = 400;

/// The context decides whether `N / 2` divides integers or reals, so a number is worked out both ways.
#[derive(Clone)]
pub struct Number {
    /// `None` if it holds a real.
    integer: Option<Expr>,
    /// `None` if it is no constant.
    real: Option<f64>,
    /// A multiple of a place's tokens, which comes on top of `integer`.
    pub tokens: Option<(usize, i64)>,
}

pub fn depends_on_marking() -> Error {
    Error::unsupported("this use of `#`", "such expressions of the marking").advise(
        "a guard may compare places with constants, joined by `&&`, and an arc may move all that a \
         place holds",
    )
}

impl From<Expr> for Number {
    fn from(integer: Expr) -> Self {
        Self { real: integer.number().map(|n| n as f64), integer: Some(integer), tokens: None }
    }
}

impl Number {
    pub fn parse(digits: &str) -> Result<Self> {
        match (digits.parse::<i64>(), digits.parse()) {
            (Ok(integer), _) => Ok(Expr::from(integer).into()),
            (_, Ok(real)) if digits.contains('.') => Ok(Self::real(Some(real))),
            _ => Err(Error::invalid(format!("{} is too large", Quoted(digits)))),
        }
    }

    fn real(real: Option<f64>) -> Self {
        Self { integer: None, real, tokens: None }
    }

    pub fn tokens_of(place: usize) -> Self {
        Self { integer: Some(0.into()), real: None, tokens: Some((place, 1)) }
    }

    /// As the value of a constant of this type.
    pub fn constant(self, is_real: bool) -> Result<Self> {
        if is_real {
            return Ok(Self::real(Some(self.real_constant()?)));
        }
        Ok(Expr::from(self.integer_constant()?).into())
    }

    pub fn integer(self) -> Result<Expr> {
        if self.tokens.is_some() {
            return Err(depends_on_marking());
        }
        self.integer.ok_or_else(|| Error::invalid("a real stands where an integer is needed"))
    }

    pub fn integer_constant(self) -> Result<i64> {
        self.integer()?.value(&[], &[]).map_err(|why| Error::invalid(why.cause()))
    }

    fn real_constant(&self) -> Result<f64> {
        match (self.real, self.tokens) {
            (_, Some(_)) => Err(depends_on_marking()),
            (Some(real), _) if real.is_finite() => Ok(real),
            (Some(_), _) => Err(Error::invalid("a real number has no finite value")),
            (None, _) => Err(Error::unsupported("a real", "reals that depend on colours")),
        }
    }

    /// `self operator other`, for one of `+ - * /` or a function of two numbers.
    pub fn combine(self, operator: &str, other: Self) -> Result<Self> {
        if operator == "Binomial" {
            return binomial(self.integer_constant()?, other.integer_constant()?);
        }
        let factor =
            |number: &Self| number.integer.as_ref()?.number().filter(|_| number.tokens.is_none());
        let scaled = |(place, own): (usize, i64), factor: Option<i64>| -> Result<_> {
            Ok((place, factor.and_then(|by| own.checked_mul(by)).ok_or_else(depends_on_marking)?))
        };
        let tokens = match (self.tokens, operator, other.tokens) {
            (None, _, None) => None,
            (Some(only), "+" | "-", None) | (None, "+", Some(only)) => Some(only),
            (Some(only), "*", None) => Some(scaled(only, factor(&other))?),
            (None, "*", Some(only)) => Some(scaled(only, factor(&self))?),
            _ => return Err(depends_on_marking()),
        };
        let real = self.real.zip(other.real).map(|(a, b)| match operator {
            "+" => a + b,
            "-" => a - b,
            "*" => a * b,
            "Mod" => a % b,
            "Min" => a.min(b),
            "Max" => a.max(b),
            "Pow" => a.powf(b),
            _ => a / b,
        });
        let integer = self.integer.zip(other.integer).map(|(a, b)| arithmetic(a, operator, b));
        Self { integer: integer.transpose()?, real, tokens }.within_limits()
    }

    /// A function of one number.
    pub fn apply(self, function: &str) -> Result<Self> {
        let rounded = |round: fn(f64) -> f64| match round(self.real_constant()?) {
            whole if whole.abs() < 1e15 => Ok(Expr::from(whole as i64).into()),
            _ => Err(too_large()),
        };
        let real = |function: fn(f64) -> f64| Ok(Self::real(Some(function(self.real_constant()?))));
        match function {
            "Abs" => Self::from(Expr::from(0)).combine("-", self.clone())?.combine("Max", self),
            "Factorial" => (1..=self.integer_constant()?)
                .try_fold(1, i64::checked_mul)
                .map(|product| Expr::from(product).into())
                .ok_or_else(too_large),
            "Ceil" => rounded(f64::ceil),
            "Floor" => rounded(f64::floor),
            "Round" => rounded(|real| (real + 0.5).floor()),
            "Sqrt" => real(f64::sqrt),
            "Log" => real(f64::ln),
            "Exp" => real(f64::exp),
            "Sin" => real(f64::sin),
            "Cos" => real(f64::cos),
            "Tan" => real(f64::tan),
            "Asin" => real(f64::asin),
            "Acos" => real(f64::acos),
            "Atan" => real(f64::atan),
            _ => Err(Error::unsupported(format_args!("`{function}`"), "such functions")),
        }
    }

    pub fn choose(condition: Expr, then: Self, otherwise: Self) -> Result<Self> {
        if let Ok(holds) = condition.value(&[], &[]) {
            return Ok(if holds != 0 { then } else { otherwise });
        }
        Self::from(Expr::If([condition, then.integer()?, otherwise.integer()?].into()))
            .within_limits()
    }

    /// `self operator other`, where neither depends on the marking.
    pub fn compare(self, operator: Operator, other: Self) -> Result<Expr> {
        if self.integer.is_some() && other.integer.is_some() {
            return Ok(Expr::binary(operator, self.integer()?, other.integer()?));
        }
        let (a, b) = (self.real_constant()?, other.real_constant()?);
        Ok(Expr::binary(operator, i64::from(a > b).into(), i64::from(a < b).into()))
    }

    /// The part that does not depend on the marking.
    pub fn without_tokens(self) -> Self {
        Self { tokens: None, ..self }
    }

    fn within_limits(self) -> Result<Self> {
        self.integer.as_ref().map_or(Ok(()), check_size).map(|()| self)
    }
}

pub fn check_size(expr: &Expr) -> Result<()> {
    fn size(expr: &Expr) -> usize {
        let sum = |operands: &[Expr]| 1 + operands.iter().map(size).sum::<usize>();
        match expr {
            Expr::Number(_) | Expr::Variable(_) | Expr::Index(_) => 0,
            Expr::Binary(_, both) => sum(&**both),
            Expr::If(parts) => sum(&**parts),
            Expr::And(operands) | Expr::Or(operands) => sum(operands),
            Expr::Not(only) | Expr::Shift(only, ..) | Expr::Lookup(only, _) => 1 + size(only),
        }
    }
    if size(expr) <= MOST_OPERATORS {
        return Ok(());
    }
    let message = format!("an expression of colours has more than {MOST_OPERATORS} operators");
    Err(Error::new(ErrorKind::Limit, message))
}

fn binomial(n: i64, k: i64) -> Result<Number> {
    if !(0..=n).contains(&k) {
        return Err(Error::invalid("`Binomial[n, k]` needs a `k` from 0 to `n`"));
    }
    let ways =
        (0..k.min(n - k)).try_fold(1i64, |ways, at| Some(ways.checked_mul(n - at)? / (at + 1)));
    ways.map(|ways| Expr::from(ways).into()).ok_or_else(too_large)
}

fn too_large() -> Error {
    Error::invalid("a number is too large")
}

fn arithmetic(a: Expr, operator: &str, b: Expr) -> Result<Expr> {
    let operator = match operator {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "Min" => Operator::Min,
        "Max" => Operator::Max,
        "Mod" => return Ok(towards_zero(Operator::Remainder, a, b)),
        "Pow" => {
            let constants = a.number().zip(b.number());
            let unknown = || Error::unsupported("`Pow`", "powers that depend on colours");
            let (base, exponent) = constants.ok_or_else(unknown)?;
            // A negative exponent makes a real, which an integer's context cuts off.
            let power = u32::try_from(exponent)
                .map_or(Some((base as f64).powf(exponent as f64) as i64), |exponent| {
                    base.checked_pow(exponent)
                });
            return power.map(Expr::from).ok_or_else(too_large);
        }
        _ => return Ok(towards_zero(Operator::Divide, a, b)),
    };
    Ok(Expr::binary(operator, a, b))
}

/// Euclid's quotient and remainder are those of GreatSPN if the dividend is not negative. GreatSPN's
/// change their sign with it.
fn towards_zero(operator: Operator, a: Expr, b: Expr) -> Expr {
    let negated = |expr| Expr::binary(Operator::Subtract, 0.into(), expr);
    let below_zero = negated(Expr::binary(operator, negated(a.clone()), b.clone()));
    match Expr::binary(Operator::Less, a.clone(), 0.into()) {
        Expr::Number(0) => Expr::binary(operator, a, b),
        Expr::Number(_) => below_zero,
        is_negative => Expr::If([is_negative, below_zero, Expr::binary(operator, a, b)].into()),
    }
}
