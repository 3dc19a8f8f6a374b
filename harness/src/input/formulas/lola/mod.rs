//! LoLA's grammar of formulas.
//!
//! It differs from ours in its names, which may hold nearly any sign; in its comments; in its `:`,
//! which joins formulas, while a line end is white space; and in how its operators group.

mod lexer;
mod parser;

use super::Property;
use super::context::Context;
use crate::input::error::Result;
use crate::input::scanner::{Comments, Scanner};

pub use lexer::has_own_words;

/// One formula of a text.
pub struct Entry {
    /// The formula on one line.
    pub id: String,
    pub property: Result<Property>,
    /// Whether it relies on a rule of LoLA's that our own grammar does not share.
    pub is_contested: bool,
}

/// The formulas of a text. One that is refused does not end them, unless its words are unreadable.
pub fn entries<'a>(text: &'a str, context: &'a Context<'a>) -> impl Iterator<Item = Entry> {
    let mut next = Some(Scanner::new(text, Comments::Lola));
    std::iter::from_fn(move || {
        let mut scanner = next.take()?;
        let tokens = lexer::tokens(text, &mut scanner, context);
        if tokens.is_ok() && scanner.eat(":") {
            next = Some(scanner);
        }
        Some(match tokens {
            Ok(tokens) => parser::parse(tokens, context),
            Err(error) => Entry { id: "FORMULA".into(), property: Err(error), is_contested: false },
        })
    })
}
