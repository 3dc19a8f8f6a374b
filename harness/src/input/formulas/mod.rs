//! Formulas: typed, in a text file, or in the contest's XML.

mod atom;
mod contest;
mod list;
mod parser;
mod tokens;

use svs_core::{Formula, PlaceId};

use super::error::{Error, ErrorKind, Result};
use super::limits::{FORMULA_DEPTH, FORMULA_TOKENS};
use super::names::Names;
use super::xml;

pub use tokens::quote;

/// A question about a net, with its name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Property {
    /// Its name in the file; or, if it has none, the formula as it was typed.
    pub id: String,
    /// What it asks.
    pub query: Query,
}

impl Property {
    /// A property that comes from no file.
    pub fn new(id: impl Into<String>, query: Query) -> Self {
        Self { id: id.into(), query }
    }
}

/// What a [`Property`] asks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// Whether a formula holds.
    Formula(Formula),
    /// The most tokens that these places hold together in a reachable marking.
    UpperBound(Vec<PlaceId>),
}

pub fn parse(text: &str, names: &Names) -> Result<Formula> {
    parser::parse(tokens::Tokens::new(text, 0, names)?, names)
}

pub fn read(text: &str, names: &Names) -> Result<Vec<Property>> {
    let read = if xml::is_xml(text) { contest::read } else { list::read };
    let properties = read(text, names)?;
    if properties.is_empty() {
        return Err(Error::invalid("the file holds no formula"));
    }
    Ok(properties)
}

/// The depth one level below `depth`, if the limit allows it.
fn deeper(depth: usize) -> Result<usize> {
    if depth < FORMULA_DEPTH {
        return Ok(depth + 1);
    }
    let message = format!("the formula is nested deeper than the limit of {FORMULA_DEPTH}");
    Err(Error::new(ErrorKind::Limit, message))
}

fn check_length(tokens: usize) -> Result<()> {
    if tokens <= FORMULA_TOKENS {
        return Ok(());
    }
    let message =
        format!("the formula is longer than the limit of {FORMULA_TOKENS} words and signs");
    Err(Error::new(ErrorKind::Limit, message))
}
