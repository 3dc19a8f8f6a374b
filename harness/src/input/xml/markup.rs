//! Comments, processing instructions and the DOCTYPE. They say nothing of the net, but a fault in
//! one may hide a part of it.

use memchr::memmem;

use super::bytes::skip_space;
use super::{malformed, name};
use crate::input::error::{Error, Result};

/// Groups inside one another in the declaration of an element.
const MOST_DEPTH: usize = 100;

/// What stands between `open`, with which `text` starts, and `close`; and the length of all three.
pub fn between<'a>(text: &'a str, open: &str, close: &str) -> Result<(&'a str, usize)> {
    let length = memmem::find(&text.as_bytes()[open.len()..], close.as_bytes());
    let length = length.ok_or_else(|| malformed(format!("this `{open}` has no `{close}`")))?;
    Ok((&text[open.len()..][..length], open.len() + length + close.len()))
}

/// The length of the comment that `text` starts with.
pub fn comment(text: &str) -> Result<usize> {
    let (inside, length) = between(text, "<!--", "-->")?;
    if inside.contains("--") || inside.ends_with('-') {
        return Err(malformed("this comment holds `--`, or its `-->` is missing"));
    }
    Ok(length)
}

/// The length of a processing instruction. That of XML itself may stand only first.
pub fn instruction(text: &str, is_first: bool) -> Result<usize> {
    let (inside, length) = between(text, "<?", "?>")?;
    let mut cursor = Cursor { text: inside, at: name::plain(inside, 0).unwrap_or(0) };
    let cause = match &inside[..cursor.at] {
        "xml" if is_first && cursor.declaration().is_some() => return Ok(length),
        "xml" if is_first => {
            "the declaration must be like `<?xml version=\"1.0\" encoding=\"UTF-8\"?>`"
        }
        target if target.eq_ignore_ascii_case("xml") => {
            "`<?xml` must be the very start of the file"
        }
        target if !target.is_empty() && (cursor.rest().is_empty() || cursor.space()) => {
            return Ok(length);
        }
        _ => "this `<?` lacks a name, or a space after it",
    };
    Err(malformed(cause))
}

/// The length of a `<!DOCTYPE`.
pub fn doctype(text: &str) -> Result<usize> {
    let mut cursor = Cursor { text, at: "<!DOCTYPE".len() };
    let broken = || malformed("this `<!DOCTYPE` is broken, or never closed");
    cursor.spaced_name().ok_or_else(broken)?;
    if cursor.space() && cursor.rest().starts_with(['S', 'P']) {
        cursor.external_id(false).ok_or_else(broken)?;
    }
    let has_subset = cursor.sign("[");
    while has_subset && !cursor.sign("]") {
        let rest = cursor.rest();
        if rest.starts_with("<!--") {
            cursor.at += comment(rest)?;
        } else if rest.starts_with("<?") {
            cursor.at += instruction(rest, false)?;
        } else if ["<!ENTITY", "<!ATTLIST", "%"].iter().any(|start| rest.starts_with(start)) {
            // Declared defaults would add attributes that no tag shows.
            return Err(Error::unsupported(
                "<!DOCTYPE>",
                "declarations of entities and attributes",
            ));
        } else {
            cursor.element_or_notation().ok_or_else(broken)?;
        }
    }
    if cursor.sign(">") { Ok(cursor.at) } else { Err(broken()) }
}

/// Each method that gives an `Option` takes one production of XML 1.0, or fails.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn space(&mut self) -> bool {
        let end = skip_space(self.text.as_bytes(), self.at);
        std::mem::replace(&mut self.at, end) < end
    }

    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.rest().starts_with(word);
        self.at += if is_next { word.len() } else { 0 };
        is_next
    }

    /// As `eat`, after any space.
    fn sign(&mut self, sign: &str) -> bool {
        self.space();
        self.eat(sign)
    }

    fn name(&mut self) -> Option<()> {
        name::qualified(self.text, self.at).map(|(_, end)| self.at = end)
    }

    fn spaced_name(&mut self) -> Option<()> {
        self.space().then(|| self.name())?
    }

    fn literal(&mut self) -> Option<&'a str> {
        let quote = self.rest().chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
        let (inside, _) = self.rest()[1..].split_once(quote)?;
        self.at += inside.len() + 2;
        Some(inside)
    }

    /// The value of ` key="value"`. If that does not come next, nothing is taken.
    fn setting(&mut self, key: &str) -> Option<&'a str> {
        let mut ahead = *self;
        (ahead.space() && ahead.eat(key) && ahead.sign("=")).then(|| ahead.space())?;
        ahead.literal().inspect(|_| *self = ahead)
    }

    fn declaration(&mut self) -> Option<()> {
        let minor = self.setting("version")?.strip_prefix("1.")?;
        let is_label = |label: &str| {
            label.starts_with(|c: char| c.is_ascii_alphabetic())
                && label.is_ascii()
                && name::plain(label, 0) == Some(label.len())
        };
        let is_sound = !minor.is_empty()
            && minor.bytes().all(|byte| byte.is_ascii_digit())
            && self.setting("encoding").is_none_or(is_label)
            && self.setting("standalone").is_none_or(|value| matches!(value, "yes" | "no"));
        (is_sound && self.rest().trim_ascii().is_empty()).then_some(())
    }

    fn external_id(&mut self, is_notation: bool) -> Option<()> {
        if self.eat("PUBLIC") {
            let is_public =
                |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
            self.space().then(|| self.literal())?.filter(|id| id.chars().all(is_public))?;
            if is_notation && self.rest().trim_ascii_start().starts_with('>') {
                return Some(());
            }
        } else if !self.eat("SYSTEM") {
            return None;
        }
        self.space().then(|| self.literal())?.map(drop)
    }

    fn element_or_notation(&mut self) -> Option<()> {
        let is_element = self.eat("<!ELEMENT");
        (is_element || self.eat("<!NOTATION")).then(|| self.spaced_name())??;
        self.space()
            .then(|| if is_element { self.content() } else { self.external_id(true) })??;
        self.sign(">").then_some(())
    }

    fn content(&mut self) -> Option<()> {
        let start = *self;
        if self.eat("EMPTY") || self.eat("ANY") {
            return Some(());
        } else if !self.eat("(").then(|| self.sign("#PCDATA"))? {
            *self = start;
            return self.particle(0);
        }
        let mut has_names = false;
        while self.sign("|") {
            self.space();
            self.name()?;
            has_names = true;
        }
        (self.eat(")") && (self.eat("*") || !has_names)).then_some(())
    }

    fn particle(&mut self, depth: usize) -> Option<()> {
        if depth < MOST_DEPTH && self.sign("(") {
            self.particle(depth + 1)?;
            self.space();
            let separator = if self.rest().starts_with('|') { "|" } else { "," };
            while self.sign(separator) {
                self.particle(depth + 1)?;
            }
            self.eat(")").then_some(())?;
        } else {
            self.name()?;
        }
        self.at += usize::from(self.rest().starts_with(['?', '*', '+']));
        Some(())
    }
}
