//! From text to tags, with a check that the text is well formed, as XML 1.0 with namespaces has it.
//!
//! A net is mostly short tags, and for those `quick-xml` takes more instructions than all the rest
//! of reading. This lexer builds nothing for a tag but two slices.

use std::borrow::Cow;

use super::bytes::{find_any, skip_space};
use super::element::Element;
use super::namespaces::Namespaces;
use super::{attributes, escape, malformed, markup, name};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::limits::XML_DEPTH;

pub enum Item<'a> {
    Start(Element<'a>),
    Text(Cow<'a, str>),
    End,
    /// The end of the file, with no element open.
    Finished,
}

pub struct Lexer<'a> {
    pub text: &'a str,
    pub offset: usize,
    /// Where the name of each open element starts and ends.
    open: Vec<(usize, usize)>,
    /// Whether the last tag was one like `<a/>`, whose end is still to be told.
    is_in_empty: bool,
    namespaces: Namespaces<'a>,
    /// Whether a DOCTYPE or an element has come.
    is_past_doctype: bool,
    /// Whether `]]>` may stand anywhere, so that each text must be searched for it.
    has_cdata_end: bool,
}

impl<'a> Lexer<'a> {
    /// For a look at the first tag. It does not check the characters.
    pub fn unchecked(text: &'a str) -> Self {
        Self {
            text,
            offset: 0,
            open: Vec::new(),
            is_in_empty: false,
            namespaces: Namespaces::default(),
            is_past_doctype: false,
            has_cdata_end: false,
        }
    }

    pub fn new(text: &'a str) -> Result<Self> {
        let has_cdata_end = name::check_characters(text)
            .map_err(|at| malformed("XML does not allow this control character").at(at))?;
        Ok(Self { has_cdata_end, ..Self::unchecked(text) })
    }

    /// The number of open elements.
    pub fn depth(&self) -> usize {
        self.open.len()
    }

    #[inline]
    pub fn skip_space(&mut self) {
        if !self.is_in_empty {
            self.offset = skip_space(self.text.as_bytes(), self.offset);
        }
    }

    #[inline(always)]
    pub fn next(&mut self) -> Result<Item<'a>> {
        if self.is_in_empty {
            self.is_in_empty = false;
            self.open.pop();
            return Ok(Item::End);
        }
        let (bytes, start) = (self.text.as_bytes(), self.offset);
        match bytes[start..] {
            [b'<', b'/', ..] => self.end_tag().map(|()| Item::End),
            [b'<', b'!' | b'?', ..] | [b'&', ..] => self.special().map(Item::Text),
            [b'<', ..] => self.start_tag().map(Item::Start),
            // This comes last, so that a file of another kind is first called what it is.
            [] if self.open.is_empty() => {
                self.namespaces.undeclared.take().map_or(Ok(Item::Finished), Err)
            }
            [] => Err(self.unclosed("the file ends inside it")),
            _ => {
                self.offset = find_any(bytes, start, [b'<', b'&']).unwrap_or(bytes.len());
                if self.has_cdata_end || self.open.is_empty() {
                    self.check_text(start)?;
                }
                Ok(Item::Text(self.text[start..self.offset].into()))
            }
        }
    }

    /// Takes a whole `<text>` element that comes next, if it holds only characters that need no check.
    /// Nearly every label of a net is one, and [`Self::next`] would take three calls for it.
    #[inline]
    pub fn simple_text(&mut self) -> Option<&'a str> {
        const OPEN: &[u8] = b"<text>";
        const CLOSE: &[u8] = b"</text>";
        let (bytes, depth) = (self.text.as_bytes(), self.depth() + 1);
        let start = skip_space(bytes, self.offset) + OPEN.len();
        if self.is_in_empty
            || self.has_cdata_end
            || depth > XML_DEPTH
            || self.namespaces.matter_at(depth)
            || bytes.get(start - OPEN.len()..start)? != OPEN
        {
            return None;
        }
        let end =
            find_any(bytes, start, [b'<', b'&']).filter(|&end| bytes[end..].starts_with(CLOSE))?;
        self.offset = end + CLOSE.len();
        Some(&self.text[start..end])
    }

    #[cold]
    fn check_text(&self, start: usize) -> Result<()> {
        let text = &self.text[start..self.offset];
        match text.find("]]>") {
            Some(at) => {
                Err(malformed("this `]]>` ends no CDATA section; write `]]&gt;`").at(start + at))
            }
            None if self.open.is_empty() && !text.trim_ascii().is_empty() => {
                Err(malformed(format!("stray text {}", Quoted(text.trim_ascii()))).at(start))
            }
            None => Ok(()),
        }
    }

    #[inline(always)]
    fn start_tag(&mut self) -> Result<Element<'a>> {
        let (text, offset) = (self.text, self.offset);
        let (local, name_end) = name::qualified(text, offset + 1).ok_or_else(|| self.no_tag())?;
        let plain_end = attributes::check_plain(text.as_bytes(), name_end);
        let (end, has_namespaces) = match plain_end {
            Some(end) => (end, false),
            None => attributes::check(text, name_end).map_err(|error| error.at(offset))?,
        };
        if self.open.len() == XML_DEPTH {
            let message = format!("elements are nested deeper than the limit of {XML_DEPTH}");
            return Err(Error::new(ErrorKind::Limit, message).at(offset));
        }
        self.is_in_empty = text.as_bytes()[end] == b'/';
        self.open.push((offset + 1, name_end));
        self.offset = end + 1 + usize::from(self.is_in_empty);
        let (name, attributes, depth) =
            (&text[local..name_end], &text[name_end..end], self.depth());
        let mut element = Element {
            name,
            offset,
            attributes,
            is_plain: plain_end.is_some(),
            depth,
            is_foreign: false,
        };
        if has_namespaces || local > offset + 1 || self.namespaces.matter_at(depth) {
            self.is_past_doctype = true;
            let prefix = text[offset + 1..local].trim_end_matches(':');
            element.is_foreign = self.namespaces.enter(element, prefix, &self.open)?;
        }
        Ok(element)
    }

    #[cold]
    fn no_tag(&self) -> Error {
        malformed("a `<` that starts no tag; write `&lt;`").at(self.offset)
    }

    #[inline(always)]
    fn end_tag(&mut self) -> Result<()> {
        let (bytes, start) = (self.text.as_bytes(), self.offset + 2);
        if let Some(&(from, to)) = self.open.last() {
            let close = skip_space(bytes, start + to - from);
            if bytes.get(close) == Some(&b'>') && bytes[start..].starts_with(&bytes[from..to]) {
                self.offset = close + 1;
                self.open.pop();
                return Ok(());
            }
        }
        Err(self.mismatch())
    }

    #[cold]
    fn mismatch(&self) -> Error {
        let rest = &self.text[self.offset + 2..];
        let Some((name, _)) = rest.split_once('>') else {
            return malformed("the file ends inside this tag").at(self.offset);
        };
        let tag = format!("</{:.100}>", name.split_whitespace().next().unwrap_or_default());
        if self.open.is_empty() {
            return malformed(format!("{tag} closes nothing")).at(self.offset);
        }
        self.unclosed(&format!("{tag} comes first, in line {}", self.line(self.offset)))
    }

    /// The error for the innermost open element.
    #[cold]
    fn unclosed(&self, why: &str) -> Error {
        let (from, to) = self.open.last().copied().unwrap_or((1, 1));
        let (name, line) = (&self.text[from..to], self.line(from));
        malformed(format!("the <{name:.100}> of line {line} is never closed: {why}")).at(from - 1)
    }

    fn line(&self, offset: usize) -> usize {
        1 + self.text[..offset].matches('\n').count()
    }

    /// The text of an entity or a CDATA section. A comment or a declaration has none.
    #[inline(never)]
    fn special(&mut self) -> Result<Cow<'a, str>> {
        let (text, length) = self.special_text().map_err(|error| error.at(self.offset))?;
        self.offset += length;
        Ok(text)
    }

    fn special_text(&mut self) -> Result<(Cow<'a, str>, usize)> {
        let (rest, is_inside) = (&self.text[self.offset..], !self.open.is_empty());
        let length = if rest.starts_with("<!--") {
            markup::comment(rest)?
        } else if rest.starts_with("<?") {
            markup::instruction(rest, self.offset == 0)?
        } else if rest.starts_with("<!DOCTYPE")
            && !std::mem::replace(&mut self.is_past_doctype, true)
        {
            markup::doctype(rest)?
        } else if rest.starts_with('&') && is_inside {
            return escape::reference(rest).map(|(c, length)| (c.to_string().into(), length));
        } else if rest.starts_with("<![CDATA[") && is_inside {
            return markup::between(rest, "<![CDATA[", "]]>")
                .map(|(data, length)| (data.into(), length));
        } else if rest.starts_with('&') {
            return Err(malformed("stray text outside the root element"));
        } else {
            return Err(malformed(
                "this `<!` starts no comment, CDATA section or DOCTYPE that may stand here",
            ));
        };
        Ok(("".into(), length))
    }
}
