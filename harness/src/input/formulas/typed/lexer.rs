//! From text in our own grammar to tokens.

use std::borrow::Cow;

use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::context::Context;
use crate::input::formulas::tokens::{Kind, Tokens, quoted_length};
use crate::input::names::Names;

/// Each spelling and its meaning; a longer spelling before its prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("-->", "-->"), ("<->", "<->"), ("<=>", "<->"), ("->", "->"), ("=>", "->"), ("&&", "&&"), ("/\\", "&&"),
    ("||", "||"), ("\\/", "||"), ("<=", "<="), (">=", ">="), ("==", "=="), ("!=", "!="),
    ("<>", "!="), ("&", "&&"), ("|", "||"), ("^", "^"), ("=", "=="), ("<", "<"), (">", ">"),
    ("!", "!"), ("~", "!"), ("+", "+"), ("-", "-"), ("*", "*"), ("%", "%"), (",", ","), ("(", "("),
    (")", ")"), ("[", "["), ("]", "]"), (";", ";"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
    ("¬", "!"), ("∧", "&&"), ("∨", "||"), ("⊕", "^"), ("→", "->"), ("⇒", "->"), ("↔", "<->"),
    ("⇔", "<->"),
];

/// The signs of `all(i: 0..N)`, which only an unfolded model has a use for.
const INDEX_SIGNS: [&str; 3] = [":", "..=", ".."];

/// The tokens of `text[start..]`, without comments.
pub fn tokens<'a>(text: &'a str, start: usize, context: &Context<'_>) -> Result<Tokens<'a>> {
    let (mut tokens, mut end, mut after_word) = (Tokens::new(text), start, false);
    loop {
        // A `#` that touches a word may be meant as part of a name, and starts no comment.
        let rest = &text[end..];
        let touches = after_word && !rest.starts_with(char::is_whitespace);
        let rest = if touches { rest } else { skip_comments(rest) };
        if rest.is_empty() {
            return tokens.push(Kind::End, end..end, context).map(|()| tokens);
        }
        let offset = text.len() - rest.len();
        let (kind, length) = token(rest, context.names).map_err(|error| error.at(offset))?;
        (end, after_word) = (offset + length, kind == Kind::Word);
        tokens.push(kind, offset..end, context)?;
    }
}

pub fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !text.starts_with('#') && !text.starts_with("//") {
            return text;
        }
        text = text.split_once('\n').map_or("", |(_, rest)| rest);
    }
}

pub fn is_word_character(c: char) -> bool {
    let is_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || matches!(c, '_' | '.' | '\'') || is_accent
}

fn token(text: &str, names: &Names) -> Result<(Kind, usize)> {
    if text.starts_with('"') {
        return quoted_length(text).map(|length| (Kind::Quoted, length));
    }
    let mut word = word(text, names)?;
    if names.is_unfolded() {
        if let Some(sign) = INDEX_SIGNS.into_iter().find(|sign| text.starts_with(sign)) {
            return Ok((Kind::Sign(sign), sign.len()));
        }
        word = word.split("..").next().unwrap_or(word);
    }
    if !word.is_empty() {
        let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
        return Ok((if is_number { Kind::Number } else { Kind::Word }, word.len()));
    }
    let sign = SIGNS.iter().find(|(spelling, _)| text.starts_with(spelling));
    sign.map(|&(spelling, sign)| (Kind::Sign(sign), spelling.len())).ok_or_else(|| {
        let found = text.chars().next().unwrap_or_default();
        Error::invalid(format!(
            "unexpected {found:?}; a name that holds it goes in \"double quotes\""
        ))
    })
}

/// A hyphen is a minus, unless it joins the parts of a name that the net has.
fn word<'a>(text: &'a str, names: &Names) -> Result<&'a str> {
    const LONGEST_JOINED: usize = 256;
    let plain = &text[..text.find(|c| !is_word_character(c)).unwrap_or(text.len())];
    if plain.is_empty() || !text[plain.len()..].starts_with('-') {
        return Ok(plain);
    }
    let joins = |&(_, c): &(usize, char)| c == '-' || is_word_character(c);
    let last = text.char_indices().take(LONGEST_JOINED).take_while(joins).last();
    let joined = text[..last.map_or(0, |(at, c)| at + c.len_utf8())].trim_end_matches('-');
    let is_known = names.places.has(joined) || names.transitions.has(joined);
    if joined.len() <= plain.len()
        || !(is_known || ["is-fireable", "tokens-count"].contains(&joined))
    {
        return Ok(plain);
    }
    let is_term = |part: &str| names.places.has(part) || part.parse::<u32>().is_ok();
    if names.places.has(joined) && joined.split('-').all(is_term) {
        let advice = "put the name in double quotes, or spaces around the minus";
        return Err(Error::invalid(format!(
            "{} is a name and a difference; {advice}",
            Quoted(joined)
        )));
    }
    Ok(joined)
}

pub fn quote(name: &str) -> Cow<'_, str> {
    if name.chars().all(is_word_character) && !name.bytes().all(|byte| byte.is_ascii_digit()) {
        return name.into();
    }
    in_quotes(name)
}

pub fn in_quotes(name: &str) -> Cow<'_, str> {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into()
}
