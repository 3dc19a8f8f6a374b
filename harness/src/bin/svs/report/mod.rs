//! Answers as text for a person, as JSON lines, or in the contest's words.

mod bounds;
pub mod json;
pub mod mcc;
pub mod text;

use std::io::{self, BufWriter, StdoutLock, Write};

use anyhow::{Context, Result};
use clap::ValueEnum;
use svs::{Model, Property};
use svs_core::Technique;

use crate::limits::Limits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// For a person
    #[default]
    Text,
    /// One object a line, a line a formula
    Json,
    /// The Model Checking Contest's FORMULA lines
    Mcc,
}

/// What an answer is about.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub model: &'a Model,
    pub property: &'a Property,
    /// The marking that verdicts are about, unless it is above a capacity.
    pub marking: Option<&'a [u32]>,
    pub limits: &'a Limits,
}

pub type Output = BufWriter<StdoutLock<'static>>;

/// Writes one answer to standard output, and sends it on at once.
pub fn print(write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out).and_then(|()| out.flush()).context("cannot write to standard output")
}

/// A technique's name in JSON.
pub fn technique_name(technique: Technique) -> &'static str {
    match technique {
        Technique::Reduction => "reduction",
        Technique::StateEquation => "state-equation",
        Technique::Diagram => "diagram",
        Technique::Explicit => "explicit",
        _ => "other",
    }
}
