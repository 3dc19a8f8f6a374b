//! The file formats of nets. Each reader fills a `Draft`, and refuses what it does not know.

mod draft;
mod lola;
mod pnml;
mod scanner;
mod tina;

use super::error::{Error, Result};
use super::xml;

pub use draft::{Reading, explain};

/// Choices in reading a net.
///
/// ```
/// let options = svs::ReadOptions::default().ignore_priorities(true);
/// ```
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    ignore_priorities: bool,
}

impl ReadOptions {
    /// Reads a net with priorities as if it had none, where it would be refused. Immediate
    /// transitions beside timed ones are priorities too. Such a net has more runs than the file's.
    #[must_use]
    pub fn ignore_priorities(mut self, ignore: bool) -> Self {
        self.ignore_priorities = ignore;
        self
    }
}

pub fn read(text: &str, options: &ReadOptions) -> Result<Reading> {
    let draft = if xml::is_xml(text) {
        pnml::read(text)?
    } else if tina::recognises(text) {
        tina::read(text)?
    } else if lola::recognises(text) {
        lola::read(text)?
    } else if text.trim().is_empty() {
        return Err(Error::invalid("the file is empty"));
    } else {
        let message = "this is not a net in PNML, TAPAAL's .tapn, Tina's .net or LoLA's .lola";
        return Err(Error::invalid(message).at(text.len() - text.trim_start().len()));
    };
    draft.finish(options.ignore_priorities)
}
