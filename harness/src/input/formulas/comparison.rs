//! Sums, their comparisons and their upper bounds, which both text grammars write alike.

use std::num::NonZeroU32;

use svs_core::Formula;

use super::context::Context;
use super::expression::Type;
use super::linear::{Linear, Relation};
use super::tokens::{Kind, Token, Tokens};
use super::{Query, binding, constant, reference};
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::{Names, Symbol};
use crate::unfold::Expr;

/// A comparison such as `p % 60 < 15` is spelt out, as at most so many equations.
pub const MOST_REMAINDERS: usize = 1 << 12;

pub fn comparison(tokens: &mut Tokens<'_>, context: &Context<'_>, depth: usize) -> Result<Formula> {
    let first = tokens.peek();
    if compares_colours(tokens, context) {
        let condition = context.in_scope(|scope| scope.comparison(tokens, 0))?;
        let value = context.value(&condition.of_type(&Type::Condition)?, first.offset)?;
        return Ok(constant(value != 0));
    }
    let left = product(tokens, context, depth)?;
    if tokens.eat(&["%"]) {
        return remainder(tokens, left, context, depth);
    }
    let left = rest_of_sum(left, tokens, context, depth)?;
    let sign = tokens.take();
    let relation = sign.relation().ok_or_else(|| sign.expected("a comparison such as `<=`"))?;
    let right = sum(tokens, context, depth)?;
    if tokens.peek().relation().is_some() {
        let message = "comparisons do not chain; join them with `&&`";
        return Err(Error::invalid(message).at(tokens.peek().offset));
    }
    match left.value().zip(right.value()) {
        Some(_) if first.kind == Kind::Number && context.names.places.has(first.text) => {
            let message =
                format!("this compares two numbers; the place is written \"{}\"", first.text);
            Err(Error::invalid(message).at(first.offset))
        }
        Some((left, right)) if context.names.is_unfolded() => {
            Ok(constant(relation.holds(left, right)))
        }
        _ => Ok(left.compare(relation, right)),
    }
}

/// Whether a comparison starts with a value of an enumeration, as `m == bus` does.
fn compares_colours(tokens: &Tokens<'_>, context: &Context<'_>) -> bool {
    let first = (0..).map(|distance| tokens.ahead(distance)).find(|token| !token.is("("));
    matches!(first.and_then(|first| named_value(first, context)), Some((_, Type::Colour(_))))
}

/// The value of a constant or an index. A place of the same name comes first.
fn named_value(token: Token<'_>, context: &Context<'_>) -> Option<(Expr, Type)> {
    let name = (context.names.is_unfolded() && token.is_name()).then(|| token.name())?;
    context.in_scope(|scope| scope.lookup(&name)).filter(|_| !context.names.places.has(&name))
}

/// The `(p + q)` of `max(p + q)`.
pub fn upper_bound(tokens: &mut Tokens<'_>, context: &Context<'_>) -> Result<Query> {
    let offset = tokens.peek().offset;
    tokens.expect("(")?;
    let sum = sum(tokens, context, 0)?;
    tokens.expect(")")?;
    sum.upper_bound(context).map_err(|error| error.at(offset))
}

/// The `3 == 1` of `p % 3 == 1`.
fn remainder(
    tokens: &mut Tokens<'_>,
    dividend: Linear,
    context: &Context<'_>,
    depth: usize,
) -> Result<Formula> {
    let divisor = modulus(tokens, context, depth)?;
    let sign = tokens.take();
    let relation =
        sign.relation().ok_or_else(|| sign.expected("a comparison after a remainder"))?;
    let first = tokens.peek();
    let remainder =
        sum(tokens, context, depth)?.value().ok_or_else(|| first.expected("a number"))?;
    let remainder = match u32::try_from(remainder) {
        Ok(remainder) if remainder < divisor.get() => remainder,
        _ if context.is_skipping() => return Ok(Formula::False),
        _ => return Err(first.expected(&format!("a remainder below {divisor}"))),
    };
    let leaves = |remainder| dividend.clone().leaves(remainder, divisor);
    let holds_below = match relation {
        Relation::Equal => return Ok(leaves(remainder)),
        Relation::Unequal => return Ok(!leaves(remainder)),
        _ => relation.holds(0, 1),
    };
    let split = remainder + u32::from(relation.holds(0, 0) == holds_below);
    let (below, above) = (0..split, split..divisor.get());
    let (fewer, holds) =
        if below.len() <= above.len() { (below, holds_below) } else { (above, !holds_below) };
    if fewer.len() > MOST_REMAINDERS {
        let message =
            format!("over {MOST_REMAINDERS} remainders meet this comparison, and as many fail it");
        return Err(Error::invalid(message).at(sign.offset));
    }
    if !context.is_skipping() {
        context.spell_out(fewer.len() * (size_of::<Formula>() + dividend.bytes()))?;
    }
    Ok(match holds {
        true => Formula::Or(fewer.map(leaves).collect()),
        false => Formula::And(fewer.map(|remainder| !leaves(remainder)).collect()),
    })
}

fn modulus(tokens: &mut Tokens<'_>, context: &Context<'_>, depth: usize) -> Result<NonZeroU32> {
    let first = tokens.peek();
    let value = factor(tokens, context, depth).map_err(|error| error.at(first.offset))?.value();
    let value = value.ok_or_else(|| first.expected("a number"))?;
    (u32::try_from(value).ok().and_then(NonZeroU32::new))
        .or(context.is_skipping().then_some(NonZeroU32::MIN))
        .ok_or_else(|| first.expected("a modulus of 1 or more"))
}

fn sum(tokens: &mut Tokens<'_>, context: &Context<'_>, depth: usize) -> Result<Linear> {
    let first = product(tokens, context, depth)?;
    rest_of_sum(first, tokens, context, depth)
}

fn rest_of_sum(
    mut sum: Linear,
    tokens: &mut Tokens<'_>,
    context: &Context<'_>,
    depth: usize,
) -> Result<Linear> {
    // A minus is the sign of the next product.
    while tokens.eat(&["+"]) || tokens.peek().is("-") {
        sum = sum.plus(product(tokens, context, depth)?);
    }
    if tokens.peek().is("%") {
        let message = "a remainder is written as `(a + b) % 3 == 1`";
        return Err(Error::invalid(message).at(tokens.peek().offset));
    }
    Ok(sum)
}

fn product(tokens: &mut Tokens<'_>, context: &Context<'_>, depth: usize) -> Result<Linear> {
    let mut product = Linear::constant(1);
    loop {
        let mut is_negative = false;
        while tokens.eat(&["-"]) {
            is_negative = !is_negative;
        }
        let offset = tokens.peek().offset;
        let factor = factor(tokens, context, depth).map(|f| if is_negative { -f } else { f });
        product = factor.and_then(|factor| product.times(factor)).map_err(|e| e.at(offset))?;
        while let Some(dividend) = tokens.peek().is("%").then(|| product.value()).flatten() {
            tokens.take();
            let divisor = modulus(tokens, context, depth)?;
            product = Linear::integer(dividend.rem_euclid(divisor.get().into()))?;
        }
        if !tokens.eat(&["*"]) {
            return Ok(product);
        }
    }
}

fn factor(tokens: &mut Tokens<'_>, context: &Context<'_>, depth: usize) -> Result<Linear> {
    let names = context.names;
    if tokens.eat(&["("]) {
        let inner = sum(tokens, context, context.deeper(depth)?)?;
        return tokens.expect(")").map(|()| inner);
    }
    if tokens.eat(&["tokens-count"]) {
        return tokens.arguments(|tokens| reference::places(tokens, context)).map(Linear::places);
    }
    if tokens.peek().is("initial") && tokens.ahead(1).is("(") {
        tokens.take();
        return factor(tokens, context, depth).map(Linear::initial);
    }
    if binding::starts(tokens, &["sum"]) {
        let (depth, mut total) = (context.deeper(depth)?, Linear::default());
        let term = |tokens: &mut Tokens<'_>| product(tokens, context, depth);
        binding::for_each(tokens, context, term, |term| {
            total = std::mem::take(&mut total).plus(term);
            true
        })?;
        return Ok(total);
    }
    let token = tokens.peek();
    if let Some((value, kind)) = named_value(token, context) {
        tokens.take();
        return match (value.number(), kind) {
            (Some(number), Type::Number) => Linear::integer(number.into()),
            _ => Err(Error::invalid(format!(
                "{} is a value of a type, not a number",
                Quoted(token.text)
            ))),
        };
    }
    let is_numeric = token.text.starts_with(|c: char| c.is_ascii_digit())
        && token.text.parse::<f64>().is_ok()
        && (token.kind == Kind::Number || !names.places.has(token.text));
    match token.kind {
        Kind::Sign(_) | Kind::End => Err(token.expected("a place or a number")),
        _ if is_numeric => count::parse(tokens.take().text).map(Linear::constant),
        _ if token.text == "oo" && !names.places.has("oo") => {
            let error = Error::unsupported("`oo`", "LoLA's tests for unbounded counts");
            Err(error.advise("`MAX(p)` asks for the bound of a place"))
        }
        _ => reference::places(tokens, context)
            .map(Linear::places)
            .map_err(|error| misspelt_constant(token, context).unwrap_or(error)),
    }
}

/// The error for an unknown word that is close to a constant, and to no place.
fn misspelt_constant(token: Token<'_>, context: &Context<'_>) -> Option<Error> {
    let Names { places, transitions, symbols, .. } = context.names;
    let name = token.name();
    let is_explained =
        transitions.has(&name) || places.has(&name) || places.nearest(&name).is_some();
    let near = symbols.nearest(&name, |symbol| matches!(symbol, Symbol::Constant(_)));
    let near = Quoted(near.filter(|_| !is_explained)?);
    Some(Error::invalid(format!("no place or constant {}; did you mean {near}?", Quoted(&name))))
}
