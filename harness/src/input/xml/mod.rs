//! A cursor over XML that builds no tree. Entities that a document declares are never expanded.

mod attributes;
mod bytes;
mod element;
mod escape;
mod lexer;
mod markup;
mod name;
mod namespaces;

use std::borrow::Cow;
use std::fmt;

use super::error::{Error, ErrorKind, Quoted, Result};
use lexer::{Item, Lexer};

pub use element::Element;

pub fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

pub struct Xml<'a> {
    lexer: Lexer<'a>,
    /// Whether children of another namespace are skipped. Otherwise they go by their local names.
    pub skips_foreign: bool,
    /// The first that was.
    pub skipped: Option<Element<'a>>,
}

/// What the root is a child of.
const OUTSIDE: Element<'_> =
    Element { name: "", offset: 0, attributes: "", is_plain: true, depth: 0, is_foreign: false };

impl<'a> Xml<'a> {
    fn over(lexer: Lexer<'a>) -> Self {
        Self { lexer, skips_foreign: false, skipped: None }
    }

    /// The root's start tag, if the text is sound that far.
    pub fn root(text: &'a str) -> Option<Element<'a>> {
        is_xml(text).then(|| Self::over(Lexer::unchecked(text)).child(OUTSIDE).ok()?)?
    }

    /// Reads the root with `read`, then checks that the rest of the document is sound.
    pub fn document<T>(
        text: &'a str,
        read: impl FnOnce(&mut Self, Element<'a>) -> Result<T>,
    ) -> Result<T> {
        let mut xml = Self::over(Lexer::new(text)?);
        let root = xml.child(OUTSIDE)?.ok_or_else(|| Error::invalid("the XML has no element"))?;
        let value = read(&mut xml, root).map_err(|error| xml.first_cause(error))?;
        match xml.child(OUTSIDE)? {
            Some(second) => Err(second.invalid("comes after the end of the document")),
            None => Ok(value),
        }
    }

    /// After a missing end tag, elements turn up where they do not belong. So if an element around
    /// the reader's `error` is never closed, that is the better thing to say.
    fn first_cause(&mut self, error: Error) -> Error {
        let position = self.lexer.offset;
        while error.kind() != ErrorKind::Limit && self.lexer.depth() > 1 {
            let Err(broken) = self.lexer.next() else { continue };
            let is_around = broken.offset().is_some_and(|offset| offset < position);
            return if is_around { broken } else { error };
        }
        error
    }

    /// The next child of `parent`. What was left unread of the previous child is skipped.
    pub fn child(&mut self, parent: Element<'a>) -> Result<Option<Element<'a>>> {
        while self.lexer.depth() >= parent.depth {
            self.lexer.skip_space();
            let offset = self.lexer.offset;
            match self.lexer.next()? {
                Item::Start(child) if child.is_foreign && self.skips_foreign => {
                    self.skip(child, parent)
                }
                Item::Start(child) if child.depth == parent.depth + 1 => return Ok(Some(child)),
                Item::Text(text)
                    if self.lexer.depth() == parent.depth && !text.trim().is_empty() =>
                {
                    return Err(
                        Error::invalid(format!("stray text {}", Quoted(text.trim()))).at(offset)
                    );
                }
                Item::Finished => break,
                _ => {}
            }
        }
        Ok(None)
    }

    #[cold]
    fn skip(&mut self, foreign: Element<'a>, parent: Element<'a>) {
        self.skipped = self.skipped.or((foreign.depth == parent.depth + 1).then_some(foreign));
    }

    /// The next child of `parent`, with the text before it added to `text`. White space at the
    /// start of `text` may be left out.
    pub fn child_or_text(
        &mut self,
        parent: Element<'a>,
        text: &mut Cow<'a, str>,
    ) -> Result<Option<Element<'a>>> {
        while self.lexer.depth() >= parent.depth {
            if text.is_empty() {
                self.lexer.skip_space();
            }
            match self.lexer.next()? {
                Item::Start(child) if child.is_foreign && self.skips_foreign => {
                    self.skip(child, parent)
                }
                Item::Start(child) if child.depth == parent.depth + 1 => return Ok(Some(child)),
                Item::Text(_) if self.lexer.depth() > parent.depth => {}
                Item::Text(more) if text.is_empty() => *text = more,
                Item::Text(more) => text.to_mut().push_str(&more),
                Item::Finished => break,
                _ => {}
            }
        }
        Ok(None)
    }

    /// A shortcut for an element that has just started: the text of its first child, if that is a
    /// plain `<text>`. Otherwise nothing is read.
    #[inline]
    pub fn simple_text(&mut self) -> Option<&'a str> {
        self.lexer.simple_text()
    }

    /// The trimmed text of an element that may hold nothing else.
    pub fn text(&mut self, element: Element<'a>) -> Result<Cow<'a, str>> {
        let mut text = Cow::Borrowed("");
        match self.child_or_text(element, &mut text)? {
            Some(child) => Err(child.invalid(&format!("is not expected in {element}"))),
            None => Ok(trim(text)),
        }
    }

    /// Calls `visit` with each element inside `ancestor`, and the text that it starts with.
    pub fn descendants(
        &mut self,
        ancestor: Element<'a>,
        mut visit: impl FnMut(Element<'a>, &str) -> Result<()>,
    ) -> Result<()> {
        let (mut open, mut text) = (None, String::new());
        while self.lexer.depth() >= ancestor.depth {
            if text.is_empty() {
                self.lexer.skip_space();
            }
            let next = match self.lexer.next()? {
                Item::Text(more) => {
                    text.push_str(&more);
                    continue;
                }
                Item::Start(element) => Some(element),
                Item::End => None,
                Item::Finished => break,
            };
            if let Some(element) = std::mem::replace(&mut open, next) {
                visit(element, text.trim()).map_err(|error| error.at(element.offset))?;
            }
            text.clear();
        }
        Ok(())
    }

    /// The text of an element that has just started, with its tags.
    pub fn source(&mut self, element: Element<'a>) -> Result<&'a str> {
        self.descendants(element, |_, _| Ok(()))?;
        Ok(&self.lexer.text[element.offset..self.lexer.offset])
    }
}

fn malformed(cause: impl fmt::Display) -> Error {
    Error::invalid(format!("broken XML: {cause}"))
}

#[inline]
pub fn trim(text: Cow<'_, str>) -> Cow<'_, str> {
    // Most texts have nothing to trim, and looking at two bytes is the quickest way to see that.
    let bytes = text.as_bytes();
    if bytes.first().into_iter().chain(bytes.last()).all(u8::is_ascii_graphic) {
        return text;
    }
    match text {
        Cow::Borrowed(text) => text.trim().into(),
        Cow::Owned(text) => text.trim().to_owned().into(),
    }
}
