//! The words and signs of a formula in either text grammar.

use std::borrow::Cow;
use std::ops::Range;

use super::context::{Context, NODE_BYTES};
use super::linear::Relation;
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::limits::FORMULA_TOKENS;
use crate::input::names::Map;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A keyword or a name: only its neighbours tell which.
    Word,
    /// A name, whatever its neighbours.
    Name,
    /// A name in double quotes.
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
    /// What it is part of, for messages.
    whole: Whole,
}

/// What a row of tokens makes.
#[derive(Clone, Copy)]
pub enum Whole {
    Formula,
    Statement,
}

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

    pub fn relation(self) -> Option<Relation> {
        Some(match self.kind {
            Kind::Sign("<") => Relation::Less,
            Kind::Sign("<=") => Relation::AtMost,
            Kind::Sign("==") => Relation::Equal,
            Kind::Sign("!=") => Relation::Unequal,
            Kind::Sign(">=") => Relation::AtLeast,
            Kind::Sign(">") => Relation::Greater,
            _ => return None,
        })
    }

    /// Whether a comparison can go on with this token after a place or a number.
    pub fn follows_term(self) -> bool {
        self.relation().is_some() || matches!(self.kind, Kind::Sign("+" | "-" | "*" | "%"))
    }

    /// The text, without quotes and escapes.
    pub fn name(self) -> Cow<'a, str> {
        if self.kind == Kind::Quoted { unquote(self.text).into() } else { self.text.into() }
    }

    /// Whether it may be a name.
    pub fn is_name(self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Name | Kind::Quoted)
    }

    pub fn expected(self, what: &str) -> Error {
        let message = match (self.kind, self.whole) {
            (Kind::End, Whole::Formula) => format!("expected {what}, but the formula ends"),
            (Kind::End, Whole::Statement) => format!("expected {what}, but the statement ends"),
            _ => format!("expected {what}, found {}", Quoted(self.text)),
        };
        Error::invalid(message).at(self.offset)
    }
}

/// A cursor over the tokens of one formula. The last is `End`.
pub struct Tokens<'a> {
    text: &'a str,
    tokens: Vec<Token<'a>>,
    whole: Whole,
    /// The position of each `(`, and of each `[`, that is not closed so far.
    open: [Vec<usize>; 2],
    /// The position of the closing bracket for that of each opening one.
    closing: Map<usize, usize>,
    pub position: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self::of(Whole::Formula, text)
    }

    pub fn of(whole: Whole, text: &'a str) -> Self {
        let (tokens, open, closing) = Default::default();
        Self { text, tokens, whole, open, closing, position: 0 }
    }

    /// Adds the token that stands at `range` of the text.
    pub fn push(&mut self, kind: Kind, range: Range<usize>, context: &Context<'_>) -> Result<()> {
        let (position, offset) = (self.tokens.len(), range.start);
        if position > FORMULA_TOKENS {
            let message =
                format!("the formula is longer than the limit of {FORMULA_TOKENS} words and signs");
            return Err(Error::new(ErrorKind::Limit, message).at(offset));
        }
        context.take(NODE_BYTES + size_of::<Token<'_>>()).map(|()| self.add(kind, range))
    }

    /// As `push`, for a caller that keeps to the limits itself.
    pub fn add(&mut self, kind: Kind, range: Range<usize>) {
        let (position, offset) = (self.tokens.len(), range.start);
        match kind {
            Kind::Sign(sign @ ("(" | "[")) => self.open[usize::from(sign == "[")].push(position),
            Kind::Sign(sign @ (")" | "]")) => {
                let open = self.open[usize::from(sign == "]")].pop();
                self.closing.extend(open.map(|open| (open, position)));
            }
            _ => {}
        }
        self.tokens.push(Token { kind, text: &self.text[range], offset, whole: self.whole });
    }

    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = Token<'a>> {
        self.tokens.iter().copied()
    }

    pub fn at_position(&self, position: usize) -> Token<'a> {
        self.tokens[position.min(self.tokens.len() - 1)]
    }

    pub fn ahead(&self, distance: usize) -> Token<'a> {
        self.at_position(self.position + distance)
    }

    pub fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub fn take(&mut self) -> Token<'a> {
        let token = self.peek();
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    /// Passes the next token, or the whole bracket that it opens.
    pub fn skip(&mut self) {
        self.position = self.closing.get(&self.position).copied().unwrap_or(self.position);
        self.take();
    }

    /// The token that starts at an offset of the text.
    pub fn at(&self, offset: usize) -> Option<Token<'a>> {
        self.tokens
            .binary_search_by_key(&offset, |token| token.offset)
            .ok()
            .map(|at| self.tokens[at])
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

    /// What `read` makes of each name in `(a, b)`, end to end.
    pub fn arguments<T>(&mut self, read: impl Fn(&mut Self) -> Result<Vec<T>>) -> Result<Vec<T>> {
        self.expect("(")?;
        let mut found = read(self)?;
        while self.eat(&[","]) {
            found.append(&mut read(self)?);
        }
        self.expect(")").map(|()| found)
    }

    /// The token after the bracket that closes the one at this distance.
    pub fn after_bracket(&self, distance: usize) -> Option<Token<'a>> {
        self.closing.get(&(self.position + distance)).map(|close| self.tokens[close + 1])
    }

    /// Whether a bracket is next that holds a formula, and not a sum as in `(p + q) >= 1`.
    pub fn opens_formula(&self) -> bool {
        self.peek().is("(") && !self.after_bracket(0).is_some_and(Token::follows_term)
    }

    /// The text from the token at `start` up to the one at `end`.
    pub fn between(&self, start: usize, end: usize) -> &'a str {
        let offset = |position: usize| self.tokens[position.min(self.tokens.len() - 1)].offset;
        self.text[offset(start)..offset(end)].trim_end()
    }
}

/// The length of the quoted name that `text` starts with, both quotes included.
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

/// A quoted name without its quotes and escapes.
pub fn unquote(quoted: &str) -> String {
    let mut name = String::new();
    let mut rest = quoted[1..quoted.len() - 1].chars().peekable();
    while let Some(c) = rest.next() {
        name.push(rest.next_if(|next| c == '\\' && matches!(next, '"' | '\\')).unwrap_or(c));
    }
    name
}
