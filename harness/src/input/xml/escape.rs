//! XML's own entities, and references to characters. Those that a document declares are refused.

use super::{malformed, name};
use crate::input::error::{Quoted, Result};

/// The character that the `&name;` at the start of `text` stands for, and the reference's length.
pub fn reference(text: &str) -> Result<(char, usize)> {
    let length = text[1..].find(|c: char| !c.is_alphanumeric() && !"#_-.".contains(c));
    let Some(length) = length.filter(|&length| text[1 + length..].starts_with(';')) else {
        return Err(malformed("a `&` that starts no entity; write `&amp;`"));
    };
    let name = &text[1..=length];
    let numbered = |digits, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
    let character = match (name, name.strip_prefix("#x"), name.strip_prefix('#')) {
        ("lt", ..) => Some('<'),
        ("gt", ..) => Some('>'),
        ("amp", ..) => Some('&'),
        ("apos", ..) => Some('\''),
        ("quot", ..) => Some('"'),
        (_, Some(digits), _) => numbered(digits, 16),
        (_, _, Some(digits)) => numbered(digits, 10),
        _ => None,
    };
    let unknown = || malformed(format!("unknown entity {}", Quoted(name)));
    Ok((
        character.filter(|&character| name::is_allowed(character)).ok_or_else(unknown)?,
        length + 2,
    ))
}

/// The value of an attribute. XML makes a space of each tab and line end in it.
pub fn attribute(mut raw: &str) -> Result<String> {
    let mut value = String::with_capacity(raw.len());
    while let Some(next) = raw.chars().next() {
        let (character, length) = match next {
            '&' => reference(raw)?,
            '\r' if raw.starts_with("\r\n") => (' ', 2),
            '\t' | '\n' | '\r' => (' ', 1),
            plain => (plain, plain.len_utf8()),
        };
        value.push(character);
        raw = &raw[length..];
    }
    Ok(value)
}
