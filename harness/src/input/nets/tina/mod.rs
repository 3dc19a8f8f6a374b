//! Tina's formats: `.net` is its text, and `.ndr` is what its editor saves. They write names,
//! counts and the kinds of arc alike.

pub mod drawing;
mod repeats;
pub mod text;

use super::draft::Role;
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::scanner::Scanner;

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// Digits, then perhaps `K`, `M` or `G` for a power of a thousand.
fn count(scanner: &mut Scanner<'_>) -> Result<u32> {
    let offset = scanner.offset;
    let sign = usize::from(scanner.rest().starts_with('-'));
    let length = scanner.rest()[sign..].find(|c| !in_name(c) && c != '.');
    let text = match length.map_or(scanner.rest().len(), |length| sign + length) {
        0 => return Err(scanner.expected("a number")),
        length => scanner.advance(length),
    };
    let scaled = [('K', 1_000), ('M', 1_000_000), ('G', 1_000_000_000)]
        .into_iter()
        .find_map(|(suffix, factor)| Some((text.strip_suffix(suffix)?, factor)));
    let (digits, factor) = scaled.unwrap_or((text, 1));
    let count = count::parse(digits)
        .and_then(|count| count.checked_mul(factor).ok_or_else(|| count::too_large(text)));
    count.map_err(|error| error.at(offset))
}

/// The sign before the weight of an arc that is not ordinary. `flow` is the arc's direction.
fn special_role(scanner: &mut Scanner<'_>, flow: Role) -> Result<Option<Role>> {
    let offset = scanner.offset;
    let role = if scanner.eat("?-") {
        Role::Inhibits
    } else if scanner.eat("?") {
        Role::Reads
    } else if scanner.eat("!") {
        return Err(Error::unsupported("`!`", "stopwatch and reset arcs").at(offset));
    } else {
        return Ok(None);
    };
    if flow == Role::Gives {
        let message = "a read or inhibitor arc goes from a place to a transition";
        return Err(Error::invalid(message).at(offset));
    }
    Ok(Some(role))
}

/// Reads an interval such as `[1,5]` or `]0,w[`. Only `[0,w[` leaves a transition untimed.
fn is_timed_interval(scanner: &mut Scanner<'_>) -> Result<bool> {
    let opening = scanner.advance(1);
    let earliest = time(scanner)?;
    scanner.expect(",")?;
    let latest = time(scanner)?;
    if !scanner.rest().starts_with(['[', ']']) {
        return Err(scanner.expected("`]` or `[`"));
    }
    Ok([opening, earliest, latest, scanner.advance(1)] != ["[", "0", "w", "["])
}

/// A number, or `w` for infinity. In a drawing, a `-` before it makes that end of the interval open.
fn time<'a>(scanner: &mut Scanner<'a>) -> Result<&'a str> {
    match scanner.peek(|c| in_name(c) || c == '-' || c == '.') {
        word if word == "w" || word.parse::<f64>().is_ok() => Ok(scanner.advance(word.len())),
        _ => Err(scanner.expected("a time")),
    }
}

fn timed(transition: &str) -> Error {
    let what = format!("transition {}", Quoted(transition));
    Error::unsupported(what, "time intervals other than [0,w[")
}
