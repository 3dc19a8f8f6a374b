//! Why a build script has no monitor.

use std::path::PathBuf;
use std::process::ExitStatus;
use std::{fmt, io};

/// Why a [`Build`](crate::Build) failed. `Debug` shows the message too, since that is what `main` prints.
#[non_exhaustive]
pub enum BuildError {
    /// This program cannot be run.
    Program(PathBuf, io::Error),
    /// It made no monitor. This is how it ended, and what it said.
    Refused(ExitStatus, String),
    /// This file cannot be written.
    Write(PathBuf, io::Error),
}

impl fmt::Display for BuildError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Program(program, error) => write!(
                f,
                "cannot run {}: {error}; install svs, or set the variable SVS to its path",
                program.display()
            ),
            Self::Refused(status, said) => write!(f, "`svs monitor` failed ({status}):\n{said}"),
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
