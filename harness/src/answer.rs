//! The form of an answer for one marking, and why a question may be refused.

use std::fmt;

use svs_core::{Bound, Count, Formula};

use crate::input::{ONE_MARKING, Property, Query};

/// What a [`Query`](crate::Query) comes to. It displays as the Model Checking Contest spells it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// Whether a formula holds.
    Holds(bool),
    /// The most tokens that some places hold together.
    Bound(Bound),
    /// A number of markings or of firings; `None` if they are infinitely many.
    Count(Option<Count>),
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(true) => f.pad("TRUE"),
            Self::Holds(false) => f.pad("FALSE"),
            Self::Bound(Bound::Tokens(tokens)) => tokens.fmt(f),
            Self::Count(Some(count)) => f.pad(&count.to_string()),
            Self::Bound(Bound::Unbounded) | Self::Count(None) => f.pad("inf"),
        }
    }
}

/// Why an engine cannot take a net or a property.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EngineError {
    /// The net has this many places, which is too many for the vectors engine.
    TooManyPlaces(usize),
    /// The crate was built without its feature `vectors`.
    NoVectors,
    /// The engine does not answer this kind of question.
    #[non_exhaustive]
    Unfit {
        /// The engine's name.
        engine: &'static str,
        /// What it cannot do, in words.
        task: &'static str,
    },
    /// A property asks for numbers, where only formulas are taken.
    #[non_exhaustive]
    NoFormula {
        /// The property's id.
        id: String,
        /// What it asks for, in words.
        asks: &'static str,
    },
    /// A property names the initial count of a varied place, and is asked of reached markings.
    #[non_exhaustive]
    OneMarking {
        /// The property's id.
        id: String,
    },
}

impl fmt::Display for EngineError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooManyPlaces(places) => write!(
                f,
                "the vectors engine takes at most 64 places, and the net has {places}; \
                 use the engine `auto` or `diagram`"
            ),
            Self::NoVectors => f.write_str("svs was built without its feature `vectors`"),
            Self::Unfit { engine, task } => {
                write!(f, "the engine `{engine}` cannot {task}; use `auto` or `diagram`")
            }
            Self::NoFormula { id, asks } => write!(
                f,
                "{} asks for {asks}, which is no formula; \
                 check it for one marking, with an engine other than `vectors`",
                id.escape_debug()
            ),
            Self::OneMarking { id } => write!(f, "`{}` {ONE_MARKING}", id.escape_debug()),
        }
    }
}

impl std::error::Error for EngineError {}

/// The formula of a property that must be one.
pub(crate) fn formula_of(property: &Property) -> Result<&Formula, EngineError> {
    let asks = match &property.query {
        Query::Formula(formula) => return Ok(formula),
        Query::UpperBound(_) => "an upper bound",
        Query::StateSpace(_) => "a figure of the state space",
    };
    Err(EngineError::NoFormula { id: property.id.clone(), asks })
}
