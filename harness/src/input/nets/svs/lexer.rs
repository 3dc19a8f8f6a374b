//! From the text of a model to its statements, each a row of tokens.

use crate::input::error::{Error, ErrorKind, Result};
use crate::input::formulas::{
    Kind, Tokens, Whole, is_word_character, quoted_length, skip_comments,
};
use crate::input::limits::FORMULA_TOKENS;
use crate::input::names::Symbols;
use crate::input::room::Room;

/// The words that start a statement, where they start a line.
#[rustfmt::skip]
pub const KEYWORDS: [&str; 10] = [
    "const", "type", "place", "transition", "uncontrollable", "clock", "forcible", "fair",
    "strongly", "property",
];

/// A longer spelling stands before its prefixes.
#[rustfmt::skip]
const SIGNS: &[&str] = &[
    "..=", "..", "->", "&&", "||", "<=", ">=", "==", "!=", "<", ">", "=", "!", "+", "-", "*", "%",
    ",", ":", "(", ")", "[", "]", "{", "}",
];

/// What a token may need in the end: itself, and its part of an arc or an expression.
const TOKEN_BYTES: usize = 160;

pub struct Lexer<'a> {
    text: &'a str,
    /// Where the last token ends.
    end: usize,
    room: Room,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, end: 0, room: Room::default() }
    }

    /// The next statement. It ends before the next line that starts with a keyword.
    pub fn statement(&mut self, symbols: &Symbols) -> Result<Option<Tokens<'a>>> {
        let mut tokens = Tokens::of(Whole::Statement, self.text);
        for _ in 0..FORMULA_TOKENS {
            let rest = skip_comments(&self.text[self.end..]);
            let start = self.text.len() - rest.len();
            let gap = &self.text[self.end..start];
            let is_next =
                gap.contains('\n') && starts_statement(rest, gap.ends_with('\n'), symbols);
            if rest.is_empty() && tokens.is_empty() {
                return Ok(None);
            } else if rest.is_empty() || (is_next && !tokens.is_empty()) {
                tokens.add(Kind::End, self.end..self.end);
                return Ok(Some(tokens));
            }
            let (kind, length) = token(rest);
            self.room.take(TOKEN_BYTES).map_err(|error| error.at(start))?;
            self.end = start + length;
            tokens.add(kind, start..self.end);
        }
        let message =
            format!("the statement is longer than the limit of {FORMULA_TOKENS} words and signs");
        Err(Error::new(ErrorKind::Limit, message).at(tokens.peek().offset))
    }
}

/// A misspelt keyword counts too, if it is not indented, so that the rest of its statement is read.
fn starts_statement(text: &str, is_at_margin: bool, symbols: &Symbols) -> bool {
    let word = word(text);
    let after = text[word.len()..].trim_start_matches([' ', '\t']);
    let names_something = after.starts_with(|c| c == '"' || is_word_character(c));
    match symbols.get(word) {
        // A place may be called `clock`.
        Some(_) => KEYWORDS.contains(&word) && names_something,
        None if KEYWORDS.contains(&word) => true,
        None => is_at_margin && names_something && meant_keyword(word).is_some(),
    }
}

/// The keyword that a word is, but for a slip.
pub fn meant_keyword(word: &str) -> Option<&'static str> {
    let word = (4..=16).contains(&word.len()).then(|| word.to_lowercase())?;
    let is_close = |keyword: &&str| strsim::osa_distance(&word, keyword) <= 1 + keyword.len() / 8;
    KEYWORDS.into_iter().find(is_close)
}

pub fn word(text: &str) -> &str {
    let word = &text[..text.find(|c| !is_word_character(c)).unwrap_or(text.len())];
    word.split("..").next().unwrap_or(word)
}

/// A character that is no part of the format is a sign that nothing expects.
fn token(text: &str) -> (Kind, usize) {
    let word = word(text);
    if !word.is_empty() {
        let is_number = word.bytes().all(|byte| byte.is_ascii_digit());
        return (if is_number { Kind::Number } else { Kind::Word }, word.len());
    }
    if let Some(sign) = SIGNS.iter().find(|&sign| text.starts_with(sign)) {
        return (Kind::Sign(sign), sign.len());
    }
    let quoted = text.starts_with('"').then(|| quoted_length(text).ok()).flatten();
    match quoted.filter(|&length| !text[..length].contains('\n')) {
        Some(length) => (Kind::Quoted, length),
        None => (Kind::Sign("?"), text.chars().next().map_or(0, char::len_utf8)),
    }
}
