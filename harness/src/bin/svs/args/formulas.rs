//! The flags that say what is asked.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use svs::{Examination, Model, Property, Query, SavedQueries};
use svs_core::Formula;

use super::examination_parser;
use crate::status::Status;
use crate::terminal::{Printable, note};

#[derive(Args)]
pub struct FormulaArgs {
    /// CTL or LTL formulas, such as 'AG (p + q <= 1)' [default: those of the net's file]
    #[arg(value_name = "FORMULA")]
    formulas: Vec<String>,
    /// A file of formulas: the contest's XML, or text with one a line
    #[arg(long, value_name = "FILE")]
    pub(super) properties: Vec<PathBuf>,
    /// Take only these of the files' properties; a name may hold * and ?
    #[arg(long, value_name = "NAME")]
    property: Vec<String>,
    /// The formulas of a contest examination, such as Liveness or CTLFireability
    #[arg(long, value_name = "NAME", ignore_case = true, value_delimiter = ',')]
    #[arg(hide_possible_values = true, value_parser = examination_parser())]
    pub(super) examination: Vec<Examination>,
}

impl FormulaArgs {
    /// Whether the command line names no formula.
    pub fn is_empty(&self) -> bool {
        self.formulas.is_empty() && self.property.is_empty() && !self.names_files()
    }

    /// How many there are, before any file is read. A file is taken to hold as many as the contest's.
    pub(super) fn likely_count(&self) -> u32 {
        const IN_A_FILE: usize = 16;
        let files = self.properties.len() + self.examination.len();
        (self.formulas.len() + IN_A_FILE * files).max(1).try_into().unwrap_or(u32::MAX)
    }

    fn names_files(&self) -> bool {
        !(self.properties.is_empty() && self.examination.is_empty())
    }

    /// For a command that must have all that `--property` names.
    pub fn read(&self, model: &Model) -> Result<Vec<Property>> {
        let (properties, status) = self.read_some(model, false)?;
        ensure!(status == Status::Done, "--property names a query that is left out");
        Ok(properties)
    }

    /// The typed formulas, each with its text for an id; then the files'; then the examinations'.
    /// With none of these, the queries that the net's file holds. The status is open if one is
    /// left out that `--property` names, or any at all where `needs_all`.
    pub fn read_some(&self, model: &Model, needs_all: bool) -> Result<(Vec<Property>, Status)> {
        let mut properties = Vec::new();
        for (text, number) in self.formulas.iter().zip(1..) {
            let property = model.parse_property(text);
            properties.push(property.with_context(|| format!("formula {number}"))?);
        }
        let is_picked = !self.property.is_empty();
        let mut offered = if is_picked || self.is_empty() {
            model.saved_queries()
        } else {
            SavedQueries::default()
        };
        for path in &self.properties {
            offered.properties.extend(model.read_properties(path)?);
        }
        for examination in &self.examination {
            offered.properties.extend(examination.properties(model)?);
        }
        let chosen: Result<Vec<_>, _> = if is_picked {
            self.property.iter().map(|list| offered.matching(list)).collect()
        } else {
            Ok(vec![offered])
        };
        let mut has_left_out = false;
        for queries in chosen.context("--property")? {
            queries.notes.iter().for_each(|text| note(format_args!("note: {}", Printable(text))));
            has_left_out |= !queries.notes.is_empty();
            properties.extend(queries.properties);
        }
        let is_timeless = |p: &&Property| matches!(&p.query, Query::Formula(f) if is_timeless(f));
        if let Some(first) = properties.iter().skip(self.formulas.len()).find(is_timeless) {
            note(format_args!(
                "note: `{:.60}` has no temporal operator, so it speaks only of the marking at hand; \
                 AG or EF before it asks about all that follow",
                Printable(&first.id).to_string()
            ));
        }
        if properties.is_empty() {
            let lead = if has_left_out { "no query is left to answer; " } else { "" };
            bail!("{lead}give a formula, such as 'EF deadlock', or --properties FILE");
        }
        let is_open = has_left_out && (needs_all || is_picked);
        Ok((properties, if is_open { Status::Open } else { Status::Done }))
    }
}

fn is_timeless(formula: &Formula) -> bool {
    match formula {
        Formula::Not(operand) => is_timeless(operand),
        Formula::Iff(left, right) => is_timeless(left) && is_timeless(right),
        Formula::And(operands) | Formula::Or(operands) => {
            !operands.is_empty() && operands.iter().all(is_timeless)
        }
        Formula::Deadlock | Formula::Fireable(_) | Formula::Compare(_) | Formula::Remainder(_) => {
            true
        }
        _ => false,
    }
}
