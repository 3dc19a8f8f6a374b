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

pub use lexer::{in_quotes, is_word_character, quote};
pub use list::{has_formula_as_name, read};

pub fn parse(text: &str, context: &Context<'_>) -> Result<Query> {
    parser::parse(lexer::tokens(text, 0, context)?, context)
}
