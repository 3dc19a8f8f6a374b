//! Answers as text for a person, as JSON lines, or in the contest's words.

pub mod inspect;
pub mod json;
pub mod mcc;
pub mod monitor;
pub mod replay;
mod set;
pub mod starved;
pub mod text;

use std::io::{self, BufWriter, Write};

use anyhow::{Context, Result};
use clap::ValueEnum;
use svs::{Destination, Model, Property};
use svs_core::{PlaceId, Technique};

use crate::limits::Advice;
use crate::proofs::Filed;
use crate::terminal;

pub use set::SetAnswer;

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
pub struct ReportContext<'a> {
    pub model: &'a Model,
    pub property: &'a Property,
    /// The marking that verdicts are about, unless it is above a capacity.
    pub marking: Option<&'a [u32]>,
    /// The places that vary.
    pub varied: &'a [PlaceId],
    pub advice: Advice,
    /// There with `--proof`.
    pub proof: Option<&'a Filed>,
}

impl ReportContext<'_> {
    pub fn write_proof(&self, out: &mut impl Write) -> io::Result<()> {
        self.proof.map_or(Ok(()), |filed| filed.write(out))
    }
}

pub type Output = BufWriter<Box<dyn Write>>;

/// Writes one answer to standard output, and sends it on at once.
pub fn print(write: impl FnOnce(&mut Output) -> io::Result<()>) -> Result<()> {
    print_beside(None, write)
}

/// As [`print`]; but if the command's `file` is standard output, the answer goes to standard error.
pub fn print_beside(
    file: Option<&Destination>,
    write: impl FnOnce(&mut Output) -> io::Result<()>,
) -> Result<()> {
    terminal::clear_progress();
    let (stream, name): (Box<dyn Write>, _) = if file.is_some_and(Destination::is_stdout) {
        (Box::new(io::stderr().lock()), "error")
    } else {
        (Box::new(io::stdout().lock()), "output")
    };
    let mut out = BufWriter::new(stream);
    let written = write(&mut out).and_then(|()| out.flush());
    written.with_context(|| format!("cannot write to standard {name}"))
}

/// The place or transition that gives an examination of the whole net its verdict.
fn culprit(context: ReportContext, checked: &svs::Checked) -> Option<(svs::Examination, String)> {
    let examination = svs::Examination::named(&context.property.id)?;
    Some((examination, examination.culprit(context.model, checked.culprit?)?))
}

/// A technique's name in JSON.
pub fn technique_name(technique: Technique) -> &'static str {
    match technique {
        Technique::Reduction => "reduction",
        Technique::StateEquation => "state-equation",
        Technique::Diagram => "diagram",
        Technique::Explicit => "explicit",
        Technique::NetReduction => "net-reduction",
        _ => "other",
    }
}
