//! `svs convert`: the plain net in another format.

use std::path::PathBuf;

use anyhow::{Result, bail};
use svs::{Destination, NetFormat};

use crate::args::{NetArgs, PlacesBy};
use crate::status::Status;
use crate::terminal::note;

const EXAMPLES: &str = "\
Examples:
  svs convert model.svs -D N=5 -o model.pnml
  svs convert drawing.PNPRO --to svs";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Convert {
    #[command(flatten)]
    net: NetArgs,
    /// What to write [default: what the output's name ends with, or pnml for standard output]
    #[arg(long, value_enum, value_name = "FORMAT")]
    to: Option<NetFormat>,
    /// The file to write; - is standard output
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
}

impl Convert {
    pub fn run(self) -> Result<Status> {
        let file = Destination::new(&self.output, [&self.net.net])?;
        let ending = self.output.extension().map(|ending| ending.to_string_lossy().to_lowercase());
        let format = match (self.to, ending.as_deref()) {
            (Some(format), _) => format,
            (None, Some("svs")) => NetFormat::Svs,
            (None, Some("pnml" | "xml") | None) => NetFormat::Pnml,
            (None, Some(other)) => {
                bail!("svs writes .pnml and .svs, not .{other}; choose with --to")
            }
        };
        let converted = self.net.read(PlacesBy::File, None)?.convert(format);
        file.write(converted.text.as_bytes())?;
        converted.notes.iter().for_each(|text| note(format_args!("note: {text}")));
        Ok(Status::Done)
    }
}
