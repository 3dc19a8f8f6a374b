//! The file formats of nets. Each reader fills a `Draft`, and refuses what it does not know.

mod draft;
mod foreign;
mod greatspn;
mod lola;
mod mist;
mod options;
mod pnml;
mod reading;
mod svs;
mod tina;
mod unfolded;

use super::error::{Error, Quoted, Result};
use super::xml;

pub use options::{Extent, ReadOptions};
pub use reading::{Reading, explain};
pub use svs::is_keyword as is_svs_keyword;
pub use unfolded::{check_change, outranking_note};

pub fn read(text: &str, options: &ReadOptions) -> Result<Reading> {
    let draft = if greatspn::recognises(text) {
        greatspn::read(text, options)?
    } else if options.page.is_some() {
        return Err(Error::invalid("--page picks a net of a GreatSPN project, and this is none"));
    } else if svs::recognises(text) {
        return svs::read(text, options);
    } else if let Some((name, _)) = options.defines.first() {
        return Err(Error::invalid(format!("-D: the net has no constant {}", Quoted(name))));
    } else if xml::is_xml(text) {
        pnml::read(text)?
    } else if tina::text::recognises(text) {
        tina::text::read(text)?
    } else if tina::drawing::recognises(text) {
        tina::drawing::read(text)?
    } else if mist::recognises(text) {
        mist::read(text)?
    } else if lola::recognises(text) {
        lola::read(text)?
    } else if svs::resembles(text) {
        return svs::read(text, options);
    } else if text.trim().is_empty() {
        return Err(Error::invalid("the file is empty"));
    } else {
        return Err(foreign::text(text));
    };
    draft.finish(options)
}
