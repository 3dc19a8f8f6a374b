//! Our own grammar of formulas.

mod atom;
mod chain;
mod lexer;
mod list;
mod operators;
mod parser;

use super::Query;
use super::context::Context;
use crate::input::error::Result;

pub use lexer::{in_quotes, is_word_character, quote, skip_comments};
pub use list::{has_formula_as_name, read};

pub fn parse(text: &str, context: &Context<'_>) -> Result<Query> {
    parse_from(text, 0, context)
}

/// The formula that goes from `start` to the end of the text.
pub fn parse_from(text: &str, start: usize, context: &Context<'_>) -> Result<Query> {
    let tokens = lexer::tokens(text, start, context)?;
    let is_new = |token: &super::Token<'_>| {
        let words = ["X", "F", "G", "fired", "previously", "once", "historically", "since"];
        words.contains(&token.text) && context.names.symbols.get(token.text).is_none()
    };
    let word = tokens.iter().find(is_new).filter(|_| context.names.is_unfolded());
    parser::parse(tokens, context).map_err(|error| match word {
        Some(_) => crate::input::Error::unsupported("it speaks of runs", "LTL and the past"),
        None => error,
    })
}
