//! `svs inspect`: reading a monitor's blob back.

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use svs::monitor::{Inspection, net_with_history};
use svs::{Model, Property};
use svs_core::{BlobError, Monitor};

use super::monitor::ReportFormat;
use crate::args::{FormulaArgs, LimitArgs, NetArgs, PlacesBy, RecoveryArgs, ScopeArgs};
use crate::report;
use crate::report::inspect::{Comparison, Report};
use crate::status::Status;
use crate::terminal::note;

const EXAMPLES: &str = "\
Examples:
  svs inspect update.bin                     What does it hold?
  svs inspect update.bin uart.net            Is it this net's? Its rules then have the net's names.
  svs inspect update.bin uart.net 'controllable(lost == 0)' --uncontrollable 'irq_*'
                                             Has it the digest of this property?

Give the flags that `svs monitor` was given for the net and its family.

Exit status:
  0  the blob is valid, and is that of the model if there is one
  1  it is another model's, or has the digest of other properties
  2  it is no valid blob, or bad usage";

/// No device has more flash, and a file may have no end.
const MOST_BYTES: u64 = 256 << 20;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("net", |net| net.required(false).index(2)))]
#[command(mut_arg("formulas", |formulas| formulas.index(3)))]
pub struct Inspect {
    /// What `svs monitor --emit bin` wrote, or a slot of flash that starts with it; - is standard input
    #[arg(index = 1)]
    blob: PathBuf,
    #[command(flatten)]
    net: Option<NetArgs>,
    #[command(flatten)]
    formulas: FormulaArgs,
    #[command(flatten)]
    recovery: RecoveryArgs,
    /// The order of the places in a marking
    #[arg(long, value_enum, default_value_t, value_name = "ORDER")]
    places_by: PlacesBy,
    /// The form of the report
    #[arg(long, value_enum, default_value = "text")]
    format: ReportFormat,
    /// Show the net and each test too, and cut nothing short
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    scope: ScopeArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl Inspect {
    pub fn run(mut self) -> Result<Status> {
        let file = self.blob.display().to_string();
        let area = self.read().with_context(|| file.clone())?;
        let bytes = Monitor::blob_in(&area).map_err(|error| match error {
            BlobError::NotABlob => anyhow::anyhow!("{error}; `svs monitor --emit bin` writes one"),
            _ => error.into(),
        });
        let bytes = bytes.with_context(|| file.clone())?;
        let mut blob = Inspection::of(bytes, None).with_context(|| file.clone())?;
        if let more @ 1.. = area.len() - bytes.len() {
            note(format_args!("note: {file}: {more} more bytes follow the blob"));
        }
        let mut comparison = None;
        if let Some(net) = &self.net {
            self.scope.reachable |= blob.is_scoped;
            let (mut model, _) = net.read_for_scope(self.places_by, &self.scope, &self.limits)?;
            self.recovery.mark(&mut model)?;
            // Another net's names would mislead.
            if comparison.insert(self.compare(&blob, &model)?).is_of_model {
                blob = Inspection::of(bytes, Some(&model))?;
            } else if blob.is_scoped || blob.bits > 0 {
                note(
                    "note: the fingerprint also covers --vary, --given and --marking, and what the properties ask of the past",
                );
            }
        } else {
            ensure!(self.formulas.is_empty(), "properties can be compared only with their net");
        }
        let differs = comparison
            .as_ref()
            .is_some_and(|it| !it.is_of_model || it.has_properties == Some(false));
        let report = Report { blob: &blob, comparison, all: self.all };
        report::print(|out| match self.format {
            ReportFormat::Text => report.text(out),
            ReportFormat::Json => report.json(out),
        })?;
        Ok(if differs { Status::Refuted } else { Status::Done })
    }

    fn read(&self) -> Result<Vec<u8>> {
        let stream: Box<dyn Read> = match self.blob.to_str() {
            Some("-") => Box::new(io::stdin()),
            _ => Box::new(File::open(&self.blob)?),
        };
        let mut bytes = Vec::new();
        stream.take(MOST_BYTES).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// If the command line names no property, those of the model are tried: all, and each alone. That
    /// none of these fits then says nothing about the digest.
    fn compare(&self, blob: &Inspection, model: &Model) -> Result<Comparison> {
        let (family, limits) =
            (self.scope.read(model, &self.limits)?, self.limits.limits(model.net()).0);
        let is_named = !self.formulas.is_empty();
        let all =
            if is_named { self.formulas.read(model)? } else { model.saved_queries().properties };
        let alone = all.chunks(1).filter(|_| !is_named && blob.properties.len() == 1);
        let mut comparison =
            Comparison { is_of_model: false, has_properties: None, ids: Vec::new() };
        for properties in [&all[..]].into_iter().chain(alone) {
            let formulas = || properties.iter().filter_map(Property::formula);
            let history = match blob.bits {
                0 => None,
                _ => net_with_history(model.net(), family.as_ref(), formulas(), &limits)?,
            };
            if !blob.is_for(history.as_ref().unwrap_or(model.net()), family.as_ref()) {
                continue;
            }
            let has_properties = blob.has_digest_of(model.net(), formulas());
            comparison.is_of_model = true;
            comparison.has_properties = has_properties.filter(|&fits| fits || is_named);
            if has_properties == Some(true) {
                comparison.ids = properties.iter().map(|property| property.id.clone()).collect();
            }
            if has_properties != Some(false) {
                break;
            }
        }
        Ok(comparison)
    }
}
