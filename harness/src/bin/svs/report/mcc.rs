//! The contest's `FORMULA` and `STATE_SPACE` lines.

use std::fmt::Display;
use std::io::{self, Write};

use svs::{Checked, Property, Query};
use svs_core::Technique;

pub fn write_check(out: &mut impl Write, property: &Property, checked: &Checked) -> io::Result<()> {
    let is_figure = matches!(property.query, Query::StateSpace(_));
    write(out, is_figure, &property.id, checked.answer.as_ref().ok(), checked.technique)
}

/// As [`write_check`], with an unbounded place as the contest itself spells it.
pub fn write_entry(out: &mut impl Write, property: &Property, checked: &Checked) -> io::Result<()> {
    match (&property.query, &checked.answer) {
        (Query::UpperBound(_), Ok(answer)) if answer.to_string() == "inf" => {
            write(out, false, &property.id, Some("+inf"), checked.technique)
        }
        _ => write_check(out, property, checked),
    }
}

/// `is_figure` says that the line is about the state space.
pub fn write(
    out: &mut impl Write,
    is_figure: bool,
    id: &str,
    answer: Option<impl Display>,
    technique: Option<Technique>,
) -> io::Result<()> {
    // Readers split the line at white space.
    let id = id.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    let words = match technique {
        Some(Technique::Reduction) => "QUERY_REDUCTION",
        Some(Technique::StateEquation) => "TOPOLOGICAL STATE_EQUATION",
        Some(Technique::Diagram) => "DECISION_DIAGRAMS ABSTRACTIONS",
        Some(Technique::Explicit) => "EXPLICIT",
        Some(Technique::NetReduction) => "STRUCTURAL_REDUCTION",
        _ => "IMPLICIT",
    };
    let kind = if is_figure { "STATE_SPACE" } else { "FORMULA" };
    match answer.map(|answer| answer.to_string()).as_deref() {
        Some("inf") if is_figure => writeln!(out, "{kind} {id} +inf TECHNIQUES {words}"),
        Some(answer) => writeln!(out, "{kind} {id} {answer} TECHNIQUES {words}"),
        None => writeln!(out, "{kind} {id} CANNOT_COMPUTE"),
    }
}
