//! Whether a text is in our own grammar or in LoLA's.
//!
//! Most texts have one reading, or the same in both. Where it matters, the file's ending decides,
//! or else a word that is LoLA's alone. If nothing does, the text is refused.

use std::path::Path;

use super::context::Context;
use super::display::Displayed;
use super::{Property, Query, lola, typed};
use crate::input::error::{Error, ErrorKind, Result};

/// What a file's name says of its grammar.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Ending {
    Own,
    Lola,
    Other,
}

impl Ending {
    fn of(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.') {
            Some((_, "txt")) => Self::Own,
            Some((_, "formula" | "task" | "lola")) => Self::Lola,
            _ => Self::Other,
        }
    }
}

const NAME_IT: &str = "in a file named *.formula it is read as LoLA reads it";

/// A typed formula is in our own grammar. One that is not may be LoLA's, if that is beyond doubt.
pub fn parse(text: &str, context: &Context<'_>) -> Result<Property> {
    let id = text.trim();
    typed::parse(text, context).map(|query| Property::new(id, query)).or_else(|error| {
        let mut entries = lola::entries(text, context);
        match (error.kind(), entries.next(), entries.next()) {
            (ErrorKind::Invalid, Some(only), None) if !only.is_contested => {
                only.property.map(|property| Property { id: id.into(), ..property }).or(Err(error))
            }
            _ => Err(error),
        }
    })
}

pub fn read(text: &str, path: &Path, context: &Context<'_>) -> Result<Vec<Property>> {
    let ending = Ending::of(path);
    let own = typed::read(text, context);
    context.start_over();
    let mut is_contested = false;
    let as_lola = lola::entries(text, context).map(|entry| {
        is_contested |= entry.is_contested;
        entry.property
    });
    let as_lola: Result<Vec<Property>> = as_lola.collect();
    let is_for_lola = ending == Ending::Lola || lola::has_own_words(text);
    match (own, as_lola) {
        (Ok(own), Ok(lola)) if agree(&own, &lola, context) => Ok(own),
        (Ok(own), Ok(_)) if ending == Ending::Own && !typed::has_formula_as_name(text) => Ok(own),
        (Err(_), Ok(lola)) if !is_contested => Ok(lola),
        (_, Ok(lola)) if is_for_lola => Ok(lola),
        (Ok(own), Ok(lola)) => {
            let cause = if own.len() == lola.len() {
                "LoLA groups these operators in another way: add brackets"
            } else {
                "LoLA's `:` joins formulas, and ours ends a name: put the name in double quotes"
            };
            Err(Error::invalid(format!("this file has two readings, since {cause}"))
                .advise(NAME_IT))
        }
        (Err(error), Ok(_)) => Err(error.advise(NAME_IT)),
        (Ok(_), Err(error)) if ending != Ending::Own && is_lolas(&error, is_for_lola, text) => {
            Err(error)
        }
        (Ok(own), Err(_)) => Ok(own),
        (Err(_), Err(error)) if is_for_lola && !has_own_signs(text) => Err(error),
        (Err(error), Err(_)) => Err(error),
    }
}

/// Whether LoLA's refusal stands, though our own grammar has a reading. A faulty formula before
/// LoLA's `:` must not pass for a name, and a formula that is too deep must not be regrouped.
fn is_lolas(error: &Error, is_for_lola: bool, text: &str) -> bool {
    match error.kind() {
        ErrorKind::Limit => is_for_lola,
        ErrorKind::Unsupported => typed::has_formula_as_name(text),
        _ => is_for_lola && typed::has_formula_as_name(text),
    }
}

fn has_own_signs(text: &str) -> bool {
    ["==", "&&", "||"].iter().any(|sign| text.contains(sign))
}

/// Whether two readings ask the same. Their text shows that, where their trees may differ in how a
/// conjunction is nested.
fn agree(first: &[Property], second: &[Property], context: &Context<'_>) -> bool {
    let text = |formula| Displayed::plain(formula, context.names).to_string();
    first.len() == second.len()
        && first.iter().zip(second).all(|pair| match (&pair.0.query, &pair.1.query) {
            (Query::Formula(first), Query::Formula(second)) => text(first) == text(second),
            (first, second) => first == second,
        })
}
