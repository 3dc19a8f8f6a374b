//! Why solutions make no tables.

use std::fmt;

use svs_core::Unknown;

use crate::monitor::compile::program::MOST_TESTS;

/// Why there are no tables.
#[derive(Debug)]
#[non_exhaustive]
pub enum TableError {
    /// There are more than 65,535 places, transitions or properties.
    TooLarge,
    /// With the property of this name, the tables need more tests than a monitor holds.
    TooManyTests(String),
    /// The solution of the property of this name is not over the net's places.
    OtherNet(String),
    /// The system refused a thread.
    Thread(std::io::Error),
    /// The property of this name needs a sum that a device cannot work out.
    SumTooLarge(String),
    /// No marking of the family was found for a tracker to start from.
    NoStart,
    /// The search for the tables ran out of time or memory, or was told to stop.
    Limit(Unknown),
    /// Keeping the past would take too many cases, or endlessly many.
    Untrackable,
    /// For the property of this name, no due steps were found that are sure to meet its deadlines.
    NoDueSteps(String),
}

impl fmt::Display for TableError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge => f.write_str(
                "a monitor holds at most 65535 each of places, transitions and properties",
            ),
            Self::TooManyTests(name) => write!(
                f,
                "with the property {name:?}, the tables do not fit in a monitor's {MOST_TESTS} tests"
            ),
            Self::OtherNet(name) => write!(f, "the property {name:?} was solved on another net"),
            Self::Thread(error) => error.fmt(f),
            Self::SumTooLarge(name) => write!(
                f,
                "the property {name:?} needs a sum that is too large for a monitor: its weights \
                 may add up to 2^30, and a divisor may be 65535"
            ),
            Self::Limit(Unknown::Memory) => {
                f.write_str("the search for the tables ran out of memory")
            }
            Self::Limit(_) => f.write_str("the search for the tables ran out of time"),
            Self::NoDueSteps(name) => write!(
                f,
                "for the property {name:?}, no table was found that says in every marking which \
                 forcible step is due"
            ),
            Self::Untrackable => Unknown::Untrackable.fmt(f),
            Self::NoStart => f.write_str(
                "no marking of the family was found for a tracker to start from; make the \
                 initial marking one of them",
            ),
        }
    }
}

impl std::error::Error for TableError {}
