//! A start tag and its attributes.

use std::borrow::Cow;
use std::fmt;

use super::bytes::find_any;
use super::{attributes, escape};
use crate::input::error::{Error, Result};

/// A start tag.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    /// Without its namespace prefix.
    pub name: &'a str,
    pub offset: usize,
    /// The text after the name. It is well formed, and decoded only if someone asks.
    pub(super) attributes: &'a str,
    /// Whether they passed [`attributes::check_plain`].
    pub(super) is_plain: bool,
    pub(super) depth: usize,
    /// Whether its namespace is another than the document's.
    pub(super) is_foreign: bool,
}

impl<'a> Element<'a> {
    /// The attributes, but for those of XML itself.
    pub fn attributes(self) -> Attributes<'a> {
        Attributes { rest: self.attributes, is_plain: self.is_plain }
    }

    pub(super) fn raw_attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        attributes::all(self.attributes)
    }

    pub fn attribute(self, key: &str) -> Result<Option<Cow<'a, str>>> {
        let mut found = None;
        for attribute in self.attributes() {
            let (name, value) = attribute?;
            if name == key {
                found = Some(value);
            }
        }
        Ok(found)
    }

    pub fn required(self, key: &str) -> Result<Cow<'a, str>> {
        let value = self.attribute(key)?.filter(|value| !value.is_empty());
        value.ok_or_else(|| self.invalid(&format!("has no `{key}`")))
    }

    pub fn invalid(self, predicate: &str) -> Error {
        Error::invalid(format!("{self} {predicate}")).at(self.offset)
    }
}

impl fmt::Display for Element<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "<{:.100}>", self.name)
    }
}

/// The names and decoded values of an element's attributes.
pub struct Attributes<'a> {
    rest: &'a str,
    is_plain: bool,
}

impl<'a> Iterator for Attributes<'a> {
    type Item = Result<(&'a str, Cow<'a, str>)>;

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        } else if !self.is_plain {
            return self.in_any_form();
        }
        let bytes = self.rest.as_bytes();
        let open = find_any(bytes, 0, [b'"'])?;
        let close = find_any(bytes, open + 1, [b'"'])?;
        let (name, value) = (&self.rest[1..open - 1], &self.rest[open + 1..close]);
        self.rest = &self.rest[close + 1..];
        Some(Ok((name, value.into())))
    }
}

impl<'a> Attributes<'a> {
    #[inline(never)]
    fn in_any_form(&mut self) -> Option<Result<(&'a str, Cow<'a, str>)>> {
        loop {
            let (name, value, rest) = attributes::first(self.rest)?;
            self.rest = rest;
            if name.starts_with("xml") || name.starts_with("xsi:") {
                continue;
            } else if value.bytes().any(|byte| byte < b' ' || byte == b'&') {
                return Some(escape::attribute(value).map(|value| (name, value.into())));
            }
            return Some(Ok((name, value.into())));
        }
    }
}
