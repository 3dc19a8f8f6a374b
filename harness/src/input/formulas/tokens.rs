//! The words and signs of a typed formula.

use std::borrow::Cow;
use std::collections::HashMap;

use super::check_length;
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or a name: only its neighbours tell which.
    Word,
    Quoted,
    Number,
    /// By its usual spelling.
    Sign(&'static str),
    End,
}

#[derive(Clone, Copy)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub offset: usize,
}

/// Each spelling and its meaning; a longer spelling before its prefixes.
#[rustfmt::skip]
const SIGNS: &[(&str, &str)] = &[
    ("<->", "<->"), ("->", "->"), ("&&", "&&"), ("||", "||"), ("<=", "<="), (">=", ">="),
    ("==", "=="), ("!=", "!="), ("<>", "!="), ("&", "&&"), ("|", "||"), ("=", "=="), ("<", "<"),
    (">", ">"), ("!", "!"), ("+", "+"), ("-", "-"), ("*", "*"), (",", ","), ("(", "("), (")", ")"),
    ("[", "["), ("]", "]"), (";", ";"), ("≤", "<="), ("≥", ">="), ("≠", "!="),
    ("¬", "!"), ("∧", "&&"), ("∨", "||"), ("→", "->"), ("↔", "<->"),
];

impl<'a> Token<'a> {
    /// Whether this is the sign, or the word in either letter case.
    pub fn is(self, spelling: &str) -> bool {
        match self.kind {
            Kind::Sign(sign) => sign == spelling,
            Kind::Word => self.text.eq_ignore_ascii_case(spelling),
            _ => false,
        }
    }

    pub fn is_any(self, spellings: &[&str]) -> bool {
        spellings.iter().any(|spelling| self.is(spelling))
    }

    pub fn is_relation(self) -> bool {
        matches!(self.kind, Kind::Sign("<" | "<=" | "==" | "!=" | ">=" | ">"))
    }

    /// Whether a sum can go on with this token.
    pub fn follows_term(self) -> bool {
        self.is_relation() || matches!(self.kind, Kind::Sign("+" | "-" | "*"))
    }

    /// The text, without quotes and escapes.
    pub fn name(self) -> Cow<'a, str> {
        if self.kind != Kind::Quoted {
            return self.text.into();
        }
        let mut name = String::new();
        let mut rest = self.text[1..self.text.len() - 1].chars().peekable();
        while let Some(c) = rest.next() {
            name.push(rest.next_if(|next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
        }
        name.into()
    }

    pub fn expected(self, what: &str) -> Error {
        let message = match self.kind {
            Kind::End => format!("expected {what}, but the formula ends"),
            _ => format!("expected {what}, found {}", Quoted(self.text)),
        };
        Error::invalid(message).at(self.offset)
    }
}

/// A cursor over the tokens of one formula. The last is `End`.
pub struct Tokens<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    /// The position of the `)` for that of each `(`.
    closing: HashMap<usize, usize>,
    pub position: usize,
}

impl<'a> Tokens<'a> {
    /// The tokens of `text[start..]`, up to a comment.
    pub fn new(text: &'a str, start: usize, names: &Names) -> Result<Self> {
        let (mut tokens, mut end) = (Vec::new(), start);
        let (mut open, mut closing) = (Vec::new(), HashMap::new());
        loop {
            // A `#` that touches a word may be meant as part of a name, and starts no comment.
            let rest = &text[end..];
            let after_word = matches!(tokens.last(), Some(Token { kind: Kind::Word, .. }));
            let touches = after_word && !rest.starts_with(char::is_whitespace);
            let rest = if touches { rest } else { skip_comments(rest) };
            if rest.is_empty() {
                tokens.push(Token { kind: Kind::End, text: "", offset: end });
                return Ok(Self { text, tokens, closing, position: 0 });
            }
            let offset = text.len() - rest.len();
            let (kind, length) = token(rest, names).map_err(|error| error.at(offset))?;
            check_length(tokens.len() + 1).map_err(|error| error.at(offset))?;
            match kind {
                Kind::Sign("(") => open.push(tokens.len()),
                Kind::Sign(")") => closing.extend(open.pop().map(|open| (open, tokens.len()))),
                _ => {}
            }
            tokens.push(Token { kind, text: &rest[..length], offset });
            end = offset + length;
        }
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    pub fn eat(&mut self, spellings: &[&str]) -> bool {
        let found = self.peek().is_any(spellings);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, spelling: &str) -> Result<()> {
        if self.eat(&[spelling]) {
            Ok(())
        } else {
            Err(self.peek().expected(&format!("`{spelling}`")))
        }
    }

    /// Whether a bracket is next that holds a formula, and not a sum as in `(p + q) >= 1`.
    pub fn opens_formula(&self) -> bool {
        let is_in_sum = |&close: &usize| self.tokens[close + 1].follows_term();
        self.peek().is("(") && !self.closing.get(&self.position).is_some_and(is_in_sum)
    }

    /// The text from the token at `start` up to the one at `end`.
    pub fn between(&self, start: usize, end: usize) -> &'a str {
        let offset = |position: usize| self.tokens[position.min(self.tokens.len() - 1)].offset;
        self.text[offset(start)..offset(end)].trim_end()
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

fn is_word_character(c: char) -> bool {
    let is_accent = ('\u{300}'..='\u{36f}').contains(&c);
    c.is_alphanumeric() || matches!(c, '_' | '.' | '\'') || is_accent
}

fn token(text: &str, names: &Names) -> Result<(Kind, usize)> {
    if text.starts_with('"') {
        return quoted_length(text).map(|length| (Kind::Quoted, length));
    }
    let word = word(text, names)?;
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

pub fn quoted_length(text: &str) -> Result<usize> {
    let mut escaped = false;
    let closes = |byte: u8| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    let inside = text.bytes().skip(1).position(closes);
    inside.map(|length| length + 2).ok_or_else(|| Error::invalid("this quote is never closed"))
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
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\"")).into()
}
