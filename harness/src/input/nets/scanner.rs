//! A cursor over the text formats.

use crate::input::error::{Error, Quoted, Result};

#[derive(Clone, Copy)]
pub struct Scanner<'a> {
    text: &'a str,
    pub offset: usize,
    /// The opening and the closing mark of each sort of comment.
    comments: &'static [(&'static str, &'static str)],
    /// Whether the next word is the first of its line.
    pub starts_line: bool,
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str, comments: &'static [(&'static str, &'static str)]) -> Self {
        let mut scanner = Self { text, offset: 0, comments, starts_line: true };
        scanner.advance(0);
        scanner.starts_line = true;
        scanner
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.offset..]
    }

    /// Takes `length` bytes, and skips the space and the comments after them. A comment that is
    /// never closed stays, for the reader to stumble on.
    pub fn advance(&mut self, length: usize) -> &'a str {
        let (taken, after) = self.rest().split_at(length);
        let mut rest = after.trim_start();
        while let Some((open, close)) = self.comments.iter().find(|marks| rest.starts_with(marks.0))
        {
            rest = match rest[open.len()..].split_once(close) {
                Some((_, rest)) => rest.trim_start(),
                None if *close == "\n" => "",
                None => break,
            };
        }
        self.starts_line = after[..after.len() - rest.len()].contains('\n');
        self.offset = self.text.len() - rest.len();
        taken
    }

    pub fn is_at_margin(&self) -> bool {
        self.text[..self.offset].ends_with('\n')
    }

    pub fn eat(&mut self, sign: &str) -> bool {
        let found = self.rest().starts_with(sign);
        if found {
            self.advance(sign.len());
        }
        found
    }

    pub fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign) { Ok(()) } else { Err(self.expected(&format!("`{sign}`"))) }
    }

    /// The longest run of such characters ahead.
    pub fn peek(&self, belongs: fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        &rest[..rest.find(|c| !belongs(c)).unwrap_or(rest.len())]
    }

    pub fn word(&mut self, belongs: fn(char) -> bool, what: &str) -> Result<&'a str> {
        match self.peek(belongs).len() {
            0 => Err(self.expected(what)),
            length => Ok(self.advance(length)),
        }
    }

    pub fn expected(&self, what: &str) -> Error {
        let message = match self.peek(|c| !c.is_whitespace()) {
            "" => format!("expected {what}, but the file ends"),
            found => format!("expected {what}, found {}", Quoted(found)),
        };
        Error::invalid(message).at(self.offset)
    }
}
