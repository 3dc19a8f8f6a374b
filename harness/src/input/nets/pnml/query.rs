//! The queries that TAPAAL saves with a net, and the features that decide what they mean.

use super::Reader;
use super::label::flag;
use crate::input::error::{Error, Result};
use crate::input::formulas::TapaalQuery;
use crate::input::xml::Element;

/// What the file's `<feature>` says.
#[derive(Clone, Copy, Default)]
pub struct Features {
    pub is_coloured: bool,
    pub is_game: bool,
    pub is_timed: bool,
}

impl<'a> Reader<'_, 'a> {
    /// Time and colours show where they are used. Distributions are always written, and only this
    /// says whether they count.
    pub(super) fn feature(&mut self, element: Element<'a>) -> Result<Features> {
        let text = |key| element.attribute(key).map(Option::unwrap_or_default);
        let has = |key| flag(&text(key)?).map_err(|error| error.at(element.offset));
        if has("isStochastic")? {
            let refusal = Error::unsupported("`isStochastic`", "TAPAAL's random time delays");
            self.draft.has_time(refusal.at(element.offset));
        }
        Ok(Features {
            is_coloured: has("isColored")?,
            is_game: has("isGame")?,
            is_timed: has("isTimed")?,
        })
    }

    /// The query that is the file's `number`th.
    pub(super) fn query(&mut self, element: Element<'a>, number: usize) -> Result<TapaalQuery> {
        let text = |key| element.attribute(key).map(Option::unwrap_or_default);
        let mut formula = text("query")?;
        while let Some(child) = self.xml.child_or_text(element, &mut "".into())? {
            if child.name == "formula" {
                formula = self.xml.source(child)?.into();
            }
        }
        self.draft.room.take(size_of::<TapaalQuery>() + formula.len())?;
        let name = text("name")?;
        Ok(TapaalQuery {
            name: if name.is_empty() { format!("query {number}") } else { name.into() },
            logic: text("type")?.into(),
            is_active: text("active")? != "false",
            formula: formula.into(),
        })
    }
}
