//! Why a build script has no monitor.

use std::path::PathBuf;
use std::{fmt, io};

use svs_core::{FamilyError, Unknown};

use crate::input::Error;
use crate::monitor::{TableError, Warning};

/// Why a [`Build`](super::Build) failed. `Debug` shows the message too, since that is what `main` prints.
#[non_exhaustive]
pub enum BuildError {
    /// The net or a formula was refused.
    Input(Error),
    /// The property of this name asks for an upper bound.
    NoFormula(String),
    /// The property of this name was not solved exactly, for this reason.
    NotExact(String, Unknown),
    /// The solutions make no tables.
    Tables(TableError),
    /// This file cannot be written.
    Write(PathBuf, io::Error),
    /// The varied places and the conditions make no family.
    Family(FamilyError),
    /// There is a condition, but no place varies.
    NothingVaries,
    /// The build is [strict](super::Build::strict), and the monitor has these warnings.
    Strict(Vec<Warning>),
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::NoFormula(name) => {
                write!(f, "{name:?} asks for an upper bound, which is no formula")
            }
            Self::NotExact(name, why) => write!(
                f,
                "{name:?} was not solved exactly: {why}; try a scope (`reachable` or `vary`), \
                 a larger `timeout` or `memory`, a `capacity`, or `allow_unknown`"
            ),
            Self::Tables(error @ (TableError::TooManyTests(_) | TableError::NoDueSteps(_))) => {
                write!(
                    f,
                    "{error}; try a scope (`reachable` or `vary`), fewer properties or a simpler formula"
                )
            }
            Self::Tables(error @ TableError::Limit(_)) => {
                write!(f, "{error}; try a larger `timeout` or `memory`")
            }
            Self::Strict(warnings) => {
                f.write_str("the build is strict, and the monitor has warnings:")?;
                let line = |warning: &Warning| warning.to_string().replace(char::is_control, " ");
                warnings.iter().try_for_each(|warning| write!(f, "\n  {}", line(warning)))
            }
            Self::Family(error) => error.fmt(f),
            Self::NothingVaries => {
                f.write_str("`given` needs `vary`, to say which places may change")
            }
            Self::Tables(error) => error.fmt(f),
            Self::Write(path, error) => write!(f, "cannot write {}: {error}", path.display()),
        }
    }
}

impl fmt::Debug for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for BuildError {}

impl From<Error> for BuildError {
    fn from(error: Error) -> Self {
        Self::Input(error)
    }
}
