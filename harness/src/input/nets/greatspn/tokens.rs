//! The words and signs of an expression.

use crate::input::error::{Error, Quoted, Result};

/// Each sign comes before those that it starts with.
const LONG_SIGNS: [&str; 11] = ["<->", "->", "&&", "||", "++", "--", "..", "==", "!=", "<=", ">="];

/// A cursor over the tokens. Past the end it gives the empty one.
pub struct Tokens<'t> {
    all: Vec<&'t str>,
    at: usize,
}

impl<'t> Tokens<'t> {
    pub fn new(text: &'t str) -> Self {
        let (mut all, mut rest) = (Vec::new(), text.trim_start());
        while let Some(first) = rest.chars().next() {
            let sign = || LONG_SIGNS.iter().find(|&sign| rest.starts_with(sign));
            let length = match number_length(rest) {
                0 if in_name(first) => rest.find(|c| !in_name(c)).unwrap_or(rest.len()),
                0 => sign().map_or(first.len_utf8(), |sign| sign.len()),
                length => length,
            };
            all.push(&rest[..length]);
            rest = rest[length..].trim_start();
        }
        Self { all, at: 0 }
    }

    pub fn rest(&self) -> &[&'t str] {
        &self.all[self.at..]
    }

    /// The token after so many others.
    pub fn ahead(&self, skipped: usize) -> &'t str {
        self.rest().get(skipped).copied().unwrap_or_default()
    }

    pub fn peek(&self) -> &'t str {
        self.ahead(0)
    }

    pub fn take(&mut self) -> &'t str {
        let token = self.peek();
        self.at += usize::from(!token.is_empty());
        token
    }

    pub fn eat(&mut self, token: &str) -> bool {
        self.peek() == token && !self.take().is_empty()
    }

    /// Takes the next token if it is one of these.
    pub fn one_of(&mut self, tokens: &[&str]) -> Option<&'t str> {
        tokens.contains(&self.peek()).then(|| self.take())
    }

    pub fn expect(&mut self, token: &str) -> Result<()> {
        if self.eat(token) { Ok(()) } else { Err(self.expected(&format!("`{token}`"))) }
    }

    pub fn name(&mut self, what: &str) -> Result<&'t str> {
        if is_name(self.peek()) { Ok(self.take()) } else { Err(self.expected(what)) }
    }

    pub fn expected(&self, what: &str) -> Error {
        Error::invalid(match self.peek() {
            "" => format!("expected {what}, but it ends"),
            found => format!("expected {what}, found {}", Quoted(found)),
        })
    }
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn is_name(token: &str) -> bool {
    token.starts_with(|c: char| in_name(c) && !c.is_ascii_digit())
}

/// That of `12`, `1.5`, `.5` or `1.5e-3`. A point needs a digit after it, so `1..3` is a range.
fn number_length(text: &str) -> usize {
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    if !text[whole..].starts_with('.') || digits(whole + 1) == whole + 1 {
        return whole;
    }
    let fraction = digits(whole + 1);
    let exponent = match text.as_bytes()[fraction..] {
        [b'e' | b'E', b'+' | b'-', ..] => fraction + 2,
        [b'e' | b'E', ..] => fraction + 1,
        _ => return fraction,
    };
    if digits(exponent) > exponent { digits(exponent) } else { fraction }
}
