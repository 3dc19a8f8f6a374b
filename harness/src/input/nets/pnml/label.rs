//! The values that PNML attaches to nodes and arcs, in all their spellings.

use std::borrow::Cow;
use std::fmt::Display;

use super::Reader;
use super::symmetric::Term;
use crate::input::count;
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::xml::{Element, trim};

/// Whether an element or an attribute is only for the eye.
#[rustfmt::skip]
pub fn is_decoration(name: &str) -> bool {
    matches!(name,
        "graphics" | "name" | "label" | "labels" | "description" | "comment" | "note"
        | "documentation" | "annotation" | "arcpath" | "orientation" | "angle" | "position"
        | "x" | "y" | "positionX" | "positionY" | "nameOffsetX" | "nameOffsetY" | "markingOffsetX"
        | "markingOffsetY" | "displayName" | "invisible" | "silent")
}

/// The refusal of an element that no reader took.
pub fn unknown(element: Element<'_>) -> Error {
    unknown_name(element.name, &element.to_string()).at(element.offset)
}

pub fn unknown_name(name: &str, what: &str) -> Error {
    match name {
        "hlinitialMarking" | "hlinscription" | "declaration" | "condition" | "guard"
        | "multiset" | "structure" | "variable" | "expression" | "readVariable"
        | "writeVariable" | "tuple" | "value" => Error::coloured(what),
        "time" | "delay" | "interval" | "duration" | "timeInterval" | "eft" | "lft" => {
            Error::unsupported(what, "time intervals and delays")
        }
        _ => {
            let message = format!("{what} is not known, and could change the meaning of the net");
            Error::new(ErrorKind::Unsupported, message)
        }
    }
}

pub fn flag(text: &str) -> Result<bool> {
    match &*text.trim().to_lowercase() {
        "true" | "1" => Ok(true),
        "false" | "0" | "" => Ok(false),
        _ => Err(Error::invalid(format!("{} is neither true nor false", Quoted(text)))),
    }
}

/// Stores a value that a file may state twice, but not in two ways.
pub fn agree<T: PartialEq>(slot: &mut Option<T>, value: Option<T>, what: &str) -> Result<()> {
    if slot.is_some() && value.is_some() && *slot != value {
        return Err(Error::invalid(format!("two different {what}s are given")));
    }
    *slot = value.or(slot.take());
    Ok(())
}

/// An attribute or a child of a node: editors use either for the same thing.
pub enum Field<'a> {
    Attribute(Cow<'a, str>),
    Child(Element<'a>),
}

impl<'a> Reader<'_, 'a> {
    /// Calls `read` with the name of each attribute and child. It returns whether it knows it.
    pub(super) fn fields(
        &mut self,
        element: Element<'a>,
        mut read: impl FnMut(&mut Self, &'a str, Field<'a>) -> Result<bool>,
    ) -> Result<()> {
        for attribute in element.attributes() {
            let (name, value) = attribute?;
            let here = |error: Error| error.at(element.offset);
            if !read(self, name, Field::Attribute(value)).map_err(here)? && !is_decoration(name) {
                return Err(here(unknown_name(name, &format!("the attribute {}", Quoted(name)))));
            }
        }
        while let Some(child) = self.xml.child(element)? {
            let known = read(self, child.name, Field::Child(child));
            if !known.map_err(|error| error.at(child.offset))? && !is_decoration(child.name) {
                return Err(unknown(child));
            }
        }
        Ok(())
    }

    /// Notes a sign of time in the node or arc that is being read.
    pub(super) fn timed(&mut self, what: impl Display, feature: &str) {
        self.time.get_or_insert_with(|| Error::unsupported(what, feature));
    }

    /// Ends a node or an arc: its error, or its sign of time, is said to be about it.
    pub(super) fn close<T>(
        &mut self,
        element: Element<'a>,
        result: Result<T>,
        subject: impl Fn() -> String,
    ) -> Result<T> {
        let locate = |error: Error| error.about(subject()).at(element.offset);
        if let Some(time) = self.time.take() {
            self.draft.has_time(locate(time));
        }
        self.classes.close(element.offset);
        result.map_err(locate)
    }

    pub(super) fn value(&mut self, field: Field<'a>) -> Result<Cow<'a, str>> {
        match field {
            Field::Attribute(value) => Ok(trim(value)),
            Field::Child(label) => self.label(label),
        }
    }

    /// The text of a label: its own, or that of its `text` or `value`, child or attribute.
    pub(super) fn label(&mut self, label: Element<'a>) -> Result<Cow<'a, str>> {
        self.label_or_term(label, None)
    }

    /// The term of a symmetric net's label. Its text is only for the eye, and so cannot stand alone.
    pub(super) fn term(&mut self, label: Element<'a>) -> Result<Option<Term<'a>>> {
        let mut term = None;
        let text = self.label_or_term(label, Some(&mut term))?;
        let may_be_empty = self.is_high_level || self.tapaal.is_in_use();
        if term.is_none() && !(text.is_empty() && may_be_empty) {
            return Err(Error::coloured(format!("{label} has no <structure>")).at(label.offset));
        }
        Ok(term)
    }

    /// As [`Self::term`], for a label that a node may have only once.
    pub(super) fn only_term(
        &mut self,
        label: Element<'a>,
        slot: &mut Option<Box<Term<'a>>>,
    ) -> Result<()> {
        if slot.is_some() {
            return Err(label.invalid("comes twice"));
        }
        self.term(label).map(|term| *slot = term.map(Box::new))
    }

    /// The text of a label. It may hold a `<structure>` if there is a `term` to put that in.
    #[inline]
    pub(super) fn label_or_term(
        &mut self,
        label: Element<'a>,
        mut term: Option<&mut Option<Term<'a>>>,
    ) -> Result<Cow<'a, str>> {
        let (mut found, mut own) = (None, Cow::Borrowed(""));
        let mut offer = |text: Cow<'a, str>| {
            let text = Some(trim(text)).filter(|text| !text.is_empty());
            agree(&mut found, text, "value").map_err(|error| error.at(label.offset))
        };
        let is_name = label.name == "name";
        for attribute in label.attributes() {
            match attribute? {
                ("value" | "text", value) => offer(value)?,
                (name, _) if is_name || name == "id" || is_decoration(name) => {}
                _ if label.name == "type" => return Err(Error::coloured(label).at(label.offset)),
                (name, _) => {
                    return Err(unknown_name(name, &format!("the attribute {}", Quoted(name))));
                }
            }
        }
        if let Some(text) = self.xml.simple_text() {
            offer(text.into())?;
        }
        while let Some(child) = self.xml.child_or_text(label, &mut own)? {
            match child.name {
                "text" | "value" => offer(self.plain_text(child)?)?,
                "graphics" | "toolspecific" => {}
                _ if is_name => {}
                "structure" => match term.take() {
                    Some(term) => *term = Term::read(self.xml, child, &mut self.draft.room)?,
                    None => return Err(unknown(child)),
                },
                _ => return Err(unknown(child)),
            }
        }
        offer(own)?;
        Ok(found.unwrap_or_default())
    }

    /// SNAKES puts objects where a plain net has text.
    fn plain_text(&mut self, element: Element<'a>) -> Result<Cow<'a, str>> {
        let mut text = Cow::Borrowed("");
        match self.xml.child_or_text(element, &mut text)? {
            Some(child) if child.name == "object" => Err(Error::coloured(child).at(child.offset)),
            Some(child) => Err(unknown(child)),
            None => Ok(text),
        }
    }

    /// A count, a TAPAAL constant, or PIPE's `Default,3`. `None` if the text is empty.
    pub(super) fn count(&mut self, text: &str) -> Result<Option<u32>> {
        if text.is_empty() {
            return Ok(None);
        }
        if let Some(value) = self.tapaal.value_of(text) {
            return count::parse(value).map(Some);
        }
        if text.starts_with(['[', '<']) || text.contains(['`', '\'']) {
            return Err(Error::coloured(format!("the tokens {}", Quoted(text))));
        }
        if !text.contains(',') || text.starts_with(|c: char| c.is_ascii_digit() || c == '-') {
            return count::parse(text).map(Some);
        }
        self.classes.read(text)
    }

    pub(super) fn count_in(&mut self, field: Field<'a>) -> Result<Option<u32>> {
        let text = self.value(field)?;
        self.count(&text)
    }
}
