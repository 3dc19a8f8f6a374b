//! Several errors of one text, each shown as rustc would.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The characters of a line that are shown on either side of an error.
const CONTEXT: usize = 2_000;

/// One error, with the line that it is on.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    message: String,
    number: usize,
    line: String,
    /// The byte of `line` at which the cause starts.
    offset: usize,
}

impl Diagnostic {
    pub fn new(message: String, text: &str, offset: usize) -> Self {
        let offset = (0..=offset.min(text.len())).rfind(|&at| text.is_char_boundary(at));
        let (before, after) = text.split_at(offset.unwrap_or(0));
        let number = 1 + before.matches('\n').count();
        // The renderer turns tabs into spaces, and no other control character may reach it.
        let shown = |c: char| if c.is_control() && c != '\t' { ' ' } else { c };
        let mut line =
            String::from_iter(before.rsplit('\n').next().unwrap_or_default().chars().map(shown));
        let offset = line.len();
        line.extend(after.lines().next().unwrap_or_default().chars().take(CONTEXT).map(shown));
        Self { message, number, line, offset }
    }

    /// The word, the quoted name or else the character at which the cause starts.
    fn span(&self) -> std::ops::Range<usize> {
        let rest = &self.line[self.offset..];
        let length = match rest.strip_prefix('"') {
            Some(quoted) => quoted.find('"').map_or(1, |end| end + 2),
            None => rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len()),
        };
        self.offset..self.offset + length.max(rest.chars().next().map_or(0, char::len_utf8))
    }

    /// A message is a cause, and after a semicolon outside backticks it may give advice.
    fn cause_and_advice(&self) -> (&str, Option<&str>) {
        let is_outside = |&at: &usize| self.message[..at].matches('`').count().is_multiple_of(2);
        match self.message.match_indices("; ").map(|found| found.0).find(is_outside) {
            Some(at) => (&self.message[..at], Some(&self.message[at + 2..])),
            None => (&self.message, None),
        }
    }

    fn group<'a>(&'a self, file: Option<&'a str>) -> Group<'a> {
        let (cause, advice) = self.cause_and_advice();
        let mark = AnnotationKind::Primary.span(self.span());
        let mark = mark.label(advice.map(|advice| format!("help: {advice}")));
        let snippet = Snippet::source(&self.line).line_start(self.number).path(file);
        Level::ERROR.primary_title(cause).element(snippet.annotation(mark))
    }
}

/// The first has no `error: ` before it, as whoever prints an error adds that.
pub fn render(diagnostics: &[Diagnostic], file: Option<&str>) -> String {
    let renderer = Renderer::plain();
    let each = diagnostics.iter().map(|diagnostic| renderer.render(&[diagnostic.group(file)]));
    let all = Vec::from_iter(each).join("\n\n");
    all.strip_prefix("error: ").unwrap_or(&all).to_owned()
}
