//! Final markings, as ProM and pm4py save them. Their ids and counts are checked only when a formula
//! says `final`.

use super::Reader;
use super::label::Field;
use crate::input::error::Result;
use crate::input::xml::Element;

impl<'a> Reader<'_, 'a> {
    pub(super) fn final_markings(&mut self, list: Element<'a>) -> Result<()> {
        while let Some(marking) = self.xml.child(list)? {
            let mut tokens = Vec::new();
            while let Some(place) = self.xml.child(marking)? {
                let id = place.attribute("idref")?.unwrap_or_default();
                let mut count = String::new();
                while let Some(child) = self.xml.child(place)? {
                    if child.name == "text" {
                        count = self.xml.text(child)?.trim().into();
                    }
                }
                self.draft.room.take(64 + id.len() + count.len())?;
                tokens.push((id.into(), count));
            }
            self.draft.final_markings.push(tokens);
        }
        Ok(())
    }

    /// ProM's data nets have one final marking, and write it in the places.
    pub(super) fn final_tokens(&mut self, id: &str, field: Field<'a>) -> Result<()> {
        let count = self.value(field)?;
        self.draft.room.take(64 + id.len() + count.len())?;
        if self.draft.final_markings.is_empty() {
            self.draft.final_markings.push(Vec::new());
        }
        self.draft.final_markings[0].extend((!count.is_empty()).then(|| (id.into(), count.into())));
        Ok(())
    }
}
