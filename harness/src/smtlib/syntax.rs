//! Terms and comments of SMT-LIB, as text.

use std::fmt::{Display, Write};

/// A name keeps at most so many characters of the user's.
const LONGEST_NAME: usize = 40;

/// A symbol that starts with `prefix`, and recalls a name of the user's. The prefix makes it unique.
pub(super) fn symbol(prefix: impl Display, name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let name = Vec::from_iter(words).join("_");
    match &name[..name.len().min(LONGEST_NAME)] {
        "" => prefix.to_string(),
        name => format!("{prefix}.{name}"),
    }
}

/// A user's text, such that it stays on the line of its comment.
pub(super) fn quoted(text: &str) -> String {
    let mut quoted = String::new();
    for c in text.chars() {
        if c.is_control() || matches!(c, '\u{2028}' | '\u{2029}') {
            quoted.extend(c.escape_default());
        } else {
            quoted.push(c);
        }
    }
    quoted
}

pub(super) fn number(value: i128) -> String {
    if value < 0 { format!("(- {})", value.unsigned_abs()) } else { value.to_string() }
}

/// `(function arguments...)`, or the bare name if there are none.
pub(super) fn call(function: &str, arguments: impl IntoIterator<Item = impl Display>) -> String {
    let mut text = format!("({function}");
    arguments.into_iter().for_each(|argument| _ = write!(text, " {argument}"));
    if text.len() == function.len() + 1 { function.to_owned() } else { text + ")" }
}

fn join(operator: &str, neutral: &str, parts: impl IntoIterator<Item = String>) -> String {
    let mut parts = Vec::from_iter(parts.into_iter().filter(|part| part != neutral));
    match parts.len() {
        0 => neutral.to_owned(),
        1 => parts.remove(0),
        _ => call(operator, parts),
    }
}

pub(super) fn and(parts: impl IntoIterator<Item = String>) -> String {
    join("and", "true", parts)
}

pub(super) fn or(parts: impl IntoIterator<Item = String>) -> String {
    join("or", "false", parts)
}

pub(super) fn plus(parts: impl IntoIterator<Item = String>) -> String {
    join("+", "0", parts)
}

pub(super) fn not(operand: &str) -> String {
    match operand {
        "true" => "false".to_owned(),
        "false" => "true".to_owned(),
        _ => format!("(not {operand})"),
    }
}

pub(super) fn times(weight: i128, factor: &str) -> String {
    if weight == 1 { factor.to_owned() } else { format!("(* {} {factor})", number(weight)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_cannot_end_a_symbol_or_a_comment() {
        assert_eq!(symbol("p3", "holds[0, bus]"), "p3.holds_0_bus");
        assert_eq!(symbol("p4", "|) (assert false"), "p4.assert_false");
        assert_eq!(symbol("p5", "温度"), "p5");
        assert_eq!(quoted("a\n(assert false)\r温"), "a\\n(assert false)\\r温");
    }
}
