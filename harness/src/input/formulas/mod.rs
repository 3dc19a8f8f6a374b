//! Formulas: typed, in a text file, in the contest's XML, or saved with a net.
//!
//! There are three grammars: our own (`typed`), LoLA's (`lola`) and the XML (`contest`). `dialect`
//! chooses between the first two, which look alike.

mod assumptions;
mod binding;
mod comparison;
mod contest;
mod context;
mod derived;
mod dialect;
mod display;
mod expression;
mod linear;
mod lola;
mod path;
mod reference;
mod saved;
mod tokens;
mod typed;
mod workflow;

use std::ops::Range;
use std::path::Path;

use svs_core::{Formula, PlaceId};

use super::error::{Error, ErrorKind, Quoted, Result};
use super::xml;

pub use assumptions::Assumptions;
pub use binding::evaluate;
pub use context::NamedNet;
pub use display::{Displayed, DisplayedQuery, spelt};
pub use expression::{Bound, Scope, Type};
pub use reference::indices;
pub use saved::{Saved, SavedQueries, TapaalQuery};
pub use tokens::{Kind, Token, Tokens, Whole, quoted_length, unquote};
pub use typed::{is_word_character, quote, skip_comments};
pub use workflow::FinalMarking;

/// Why a property cannot be asked of the markings that a family reaches.
pub(crate) const ONE_MARKING: &str = "names the initial count of a varied place, which a marking \
    does not tell; ask `check` or `solve` about the values, without --reachable";

/// A question about a net, with its name.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Property {
    /// Its name in the file; or, if it has none, the formula as it was typed.
    pub id: String,
    /// What it asks.
    pub query: Query,
    /// Whether it is an examination of the whole net.
    pub(crate) is_global: bool,
}

impl Property {
    /// A property that comes from no file.
    pub fn new(id: impl Into<String>, query: Query) -> Self {
        Self { id: id.into(), query, is_global: false }
    }

    /// Whether it names an [initial count](PlaceId::initial), as `initial(p)`, LoLA's `INITIAL` and
    /// the contest's StableMarking do.
    pub fn uses_initial_marking(&self) -> bool {
        self.formula().is_some_and(|formula| !formula.initial_places().is_empty())
    }

    /// Its formula, unless it asks for a number.
    pub fn formula(&self) -> Option<&Formula> {
        if let Query::Formula(formula) = &self.query { Some(formula) } else { None }
    }

    /// Fails if it cannot be asked of the markings that are reached when these places vary.
    pub(crate) fn fit_for_reached(&self, varied: &[PlaceId]) -> Result<()> {
        let named = self.formula().map(Formula::initial_places).unwrap_or_default();
        if !named.iter().any(|place| varied.binary_search(place).is_ok()) {
            return Ok(());
        }
        let message = format!("{} {ONE_MARKING}", Quoted(&self.id));
        Err(Error::new(ErrorKind::Unsupported, message))
    }
}

/// What a [`Property`] asks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// Whether a formula holds.
    Formula(Formula),
    /// The most tokens that these places hold together in a reachable marking. A place counts as
    /// often as it is listed.
    UpperBound(Vec<PlaceId>),
    /// One figure of the reachable markings.
    StateSpace(Figure),
}

/// A number that the contest's `StateSpace` examination asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Figure {
    /// The reachable markings.
    Markings,
    /// The pairs of a reachable marking and a transition that it enables.
    Firings,
    /// The most tokens that one place ever holds.
    MostInPlace,
    /// The most tokens that all places ever hold together.
    MostInMarking,
}

impl Figure {
    pub(crate) const ALL: [Self; 4] =
        [Self::Markings, Self::Firings, Self::MostInPlace, Self::MostInMarking];

    /// What the contest calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Markings => "STATES",
            Self::Firings => "TRANSITIONS",
            Self::MostInPlace => "MAX_TOKEN_IN_PLACE",
            Self::MostInMarking => "MAX_TOKEN_PER_MARKING",
        }
    }
}

pub fn parse(text: &str, net: NamedNet<'_>) -> Result<Property> {
    net.read(|context| dialect::parse(text, context))
}

/// The properties in the `text` of the file at `path`.
pub fn read(text: &str, path: &Path, net: NamedNet<'_>) -> Result<Vec<Property>> {
    let properties = net.read(|context| {
        if xml::is_xml(text) {
            contest::read(text, path, context)
        } else {
            dialect::read(text, path, context)
        }
    })?;
    if properties.is_empty() {
        return Err(Error::invalid("the file holds no formula"));
    }
    Ok(properties)
}

/// What is wrong with the typed formulas that stand at these places of a text. One that is only
/// too large, or that cannot be checked, has no fault.
pub fn faults(text: &str, formulas: &[Range<usize>], net: NamedNet<'_>) -> Result<Vec<Error>> {
    net.read(|context| {
        context.sample();
        let fault = |formula: &Range<usize>| {
            context.start_over();
            let error = typed::parse_from(&text[..formula.end], formula.start, context).err()?;
            (error.kind() == ErrorKind::Invalid).then(|| error.at(formula.start))
        };
        Ok(formulas.iter().filter_map(fault).collect())
    })
}

/// The operands under a connective, or the only one alone.
pub fn join(connective: fn(Vec<Formula>) -> Formula, mut operands: Vec<Formula>) -> Formula {
    if operands.len() == 1 { operands.remove(0) } else { connective(operands) }
}

fn constant(value: bool) -> Formula {
    if value { Formula::True } else { Formula::False }
}

/// The value of a formula that is a constant.
fn truth(formula: &Formula) -> Option<bool> {
    match formula {
        Formula::True => Some(true),
        Formula::False => Some(false),
        Formula::Not(operand) => truth(operand).map(|value| !value),
        _ => None,
    }
}
