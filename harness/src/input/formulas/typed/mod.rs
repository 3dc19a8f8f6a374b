//! Our own grammar of formulas.

mod atom;
mod chain;
mod lexer;
mod list;
mod operators;
mod parser;
mod prefix;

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
    parser::parse(lexer::tokens(text, start, context)?, context)
}
