//! The file formats of nets. Each reader fills a `Draft`, and refuses what it does not know.

mod draft;
mod foreign;
mod lola;
mod mist;
mod options;
mod pnml;
mod tina;
mod unfolded;

use super::error::{Error, Result};
use super::xml;

pub use draft::{Reading, explain};
pub use options::ReadOptions;
pub use unfolded::check_change;

pub fn read(text: &str, options: &ReadOptions) -> Result<Reading> {
    let draft = if xml::is_xml(text) {
        pnml::read(text)?
    } else if tina::text::recognises(text) {
        tina::text::read(text)?
    } else if tina::drawing::recognises(text) {
        tina::drawing::read(text)?
    } else if mist::recognises(text) {
        mist::read(text)?
    } else if lola::recognises(text) {
        lola::read(text)?
    } else if text.trim().is_empty() {
        return Err(Error::invalid("the file is empty"));
    } else {
        return Err(foreign::text(text));
    };
    draft.finish(options)
}
