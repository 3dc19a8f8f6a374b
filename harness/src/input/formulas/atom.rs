//! The formulas that hold no other: constants, `fireable` and comparisons of sums.

use svs_core::{Formula, PlaceId, Sum};

use super::deeper;
use super::tokens::{Kind, Token, Tokens};
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::{Names, nearest};

pub fn atom(tokens: &mut Tokens<'_>, names: &Names, depth: usize) -> Result<Formula> {
    let (first, second) = (tokens.peek(), tokens.ahead(1));
    if first.is_any(&["fireable", "is-fireable", "isFireable", "is_fireable"]) && second.is("(") {
        return Ok(Formula::Fireable(arguments(tokens, |name| names.transition(name))?));
    }
    if second.follows_term() || first.is_any(&["(", "-", "tokens-count"]) {
        return comparison(tokens, names, depth);
    }
    let name = first.name();
    let formula = match first.kind {
        _ if first.is("true") => Formula::True,
        _ if first.is("false") => Formula::False,
        _ if first.is("deadlock") => Formula::Deadlock,
        Kind::Number => return Err(second.expected("a comparison such as `<=`")),
        Kind::Sign(_) | Kind::End => return Err(first.expected("a formula")),
        // TAPAAL writes a transition for "it is fireable".
        _ if names.transitions.has(&name) && !names.places.has(&name) => {
            Formula::fireable(names.transition(&name).map_err(|error| error.at(first.offset))?)
        }
        _ => return Err(lone_word(first, names).at(first.offset)),
    };
    tokens.take();
    Ok(formula)
}

fn lone_word(word: Token<'_>, names: &Names) -> Error {
    const KEYWORDS: [&str; 10] =
        ["true", "false", "deadlock", "fireable", "EX", "EF", "EG", "AX", "AF", "AG"];
    let name = word.name();
    let quoted = Quoted(&name);
    Error::invalid(if names.places.has(&name) {
        format!("the place {quoted} needs a comparison, such as `>= 1`")
    } else if word.is_any(&["X", "F", "G"]) {
        format!("{quoted} needs `E` or `A` before it: formulas are CTL, not LTL")
    } else if word.is("fireable") {
        "`fireable` needs transitions in brackets: `fireable(t)`".into()
    } else if word.is_any(&["and", "or", "U"]) {
        return word.expected("a formula");
    } else {
        let near = nearest(&name, KEYWORDS.into_iter());
        match near
            .or_else(|| names.places.nearest(&name))
            .or_else(|| names.transitions.nearest(&name))
        {
            Some(near) => format!("unknown word {quoted}; did you mean {}?", Quoted(near)),
            None => format!("{quoted} is no keyword, place or transition"),
        }
    })
}

/// The names in `word(a, b)`.
fn arguments<T>(tokens: &mut Tokens<'_>, find: impl Fn(&str) -> Result<T>) -> Result<Vec<T>> {
    tokens.take();
    tokens.expect("(")?;
    let mut found = Vec::new();
    loop {
        let token = tokens.take();
        if matches!(token.kind, Kind::Sign(_) | Kind::End) {
            return Err(token.expected("a name"));
        }
        found.push(find(&token.name()).map_err(|error| error.at(token.offset))?);
        if !tokens.eat(&[","]) {
            return tokens.expect(")").map(|()| found);
        }
    }
}

/// Weighted places and constants (`None`). A weight is never beyond `u32::MAX` either way.
type Terms = Vec<(Option<PlaceId>, i64)>;

fn comparison(tokens: &mut Tokens<'_>, names: &Names, depth: usize) -> Result<Formula> {
    let first = tokens.peek();
    let mut terms = sum(tokens, names, depth)?;
    let relation = tokens.take();
    if !relation.is_relation() {
        return Err(relation.expected("a comparison such as `<=`"));
    }
    terms.extend(sum(tokens, names, depth)?.into_iter().map(|(place, weight)| (place, -weight)));
    if tokens.peek().is_relation() {
        let message = "comparisons do not chain; join them with `&&`";
        return Err(Error::invalid(message).at(tokens.peek().offset));
    }
    if terms.iter().all(|term| term.0.is_none()) && names.places.has(first.text) {
        let message = format!("this compares two numbers; the place is written \"{}\"", first.text);
        return Err(Error::invalid(message).at(first.offset));
    }
    let side = |sign: i64| -> Sum {
        let weighted = terms.iter().filter_map(|&(place, weight)| {
            let weight = u32::try_from(sign * weight).ok()?;
            Some(place.map_or(weight.into(), |place| weight * place))
        });
        weighted.sum()
    };
    let (left, right) = (side(1), side(-1));
    Ok(match relation.kind {
        Kind::Sign("<") => left.less_than(right),
        Kind::Sign("<=") => left.at_most(right),
        Kind::Sign(">=") => left.at_least(right),
        Kind::Sign(">") => left.greater_than(right),
        Kind::Sign("==") => left.equals(right),
        _ => !left.equals(right),
    })
}

fn sum(tokens: &mut Tokens<'_>, names: &Names, depth: usize) -> Result<Terms> {
    let mut terms = Terms::new();
    loop {
        let sign = if tokens.eat(&["-"]) { -1 } else { 1 };
        let mut product = vec![(None, sign)];
        loop {
            let offset = tokens.peek().offset;
            let factor = if tokens.eat(&["("]) {
                let inner = sum(tokens, names, deeper(depth).map_err(|error| error.at(offset))?);
                inner.and_then(|inner| tokens.expect(")").map(|()| inner))
            } else {
                simple_factor(tokens, names)
            };
            product = factor.and_then(|f| multiply(product, f)).map_err(|e| e.at(offset))?;
            if !tokens.eat(&["*"]) {
                break;
            }
        }
        terms.append(&mut product);
        if !tokens.eat(&["+"]) && !tokens.peek().is("-") {
            return Ok(terms);
        }
    }
}

fn simple_factor(tokens: &mut Tokens<'_>, names: &Names) -> Result<Terms> {
    if tokens.peek().is("tokens-count") {
        return arguments(tokens, |name| Ok((Some(names.place(name)?), 1)));
    }
    let token = tokens.take();
    let is_numeric = token.text.starts_with(|c: char| c.is_ascii_digit())
        && token.text.parse::<f64>().is_ok()
        && (token.kind == Kind::Number || !names.places.has(token.text));
    Ok(vec![match token.kind {
        Kind::Sign(_) | Kind::End => return Err(token.expected("a place or a number")),
        _ if is_numeric => (None, count::parse(token.text)?.into()),
        _ => (Some(names.place(&token.name())?), 1),
    }])
}

fn multiply(left: Terms, right: Terms) -> Result<Terms> {
    let (factor, mut terms) = match (&left[..], &right[..]) {
        (_, &[(None, 1)]) => return Ok(left),
        (_, &[(None, factor)]) => (factor, left),
        (&[(None, factor)], _) => (factor, right),
        _ => return Err(Error::invalid("one side of `*` must be a number")),
    };
    for (_, weight) in &mut terms {
        let product = i128::from(*weight) * i128::from(factor);
        if product.abs() > u32::MAX.into() {
            return Err(count::too_large(&product.abs().to_string()));
        }
        *weight = product as i64;
    }
    Ok(terms)
}
