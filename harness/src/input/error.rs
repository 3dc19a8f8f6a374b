//! Why an input was refused, and where.

use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use super::report::{self, Diagnostic};

pub(super) type Result<T> = std::result::Result<T, Error>;

/// The sort of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The file cannot be read.
    Io,
    /// The input breaks the rules of its format, or names something that the net lacks.
    Invalid,
    /// The net's tokens carry values, in a form that is not read.
    Coloured,
    /// The net has priorities whose meaning is not known. See [`ReadOptions`](crate::ReadOptions).
    Priorities,
    /// The input uses something else that is not modelled, such as time, or a reset without a bound.
    Unsupported,
    /// The input is past a limit on size or depth.
    Limit,
}

/// Why a net or a formula was refused. It displays as `file:line:column: cause`, then the line
/// with a caret. That of a `.svs` model displays all errors of the file, as rustc does.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    file: Option<PathBuf>,
    /// Readers know only a byte offset. `in_text` turns it into a position.
    offset: Option<usize>,
    position: Option<Position>,
    /// All errors of the text, this one first, if its reader goes on after one.
    report: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
struct Position {
    line: usize,
    column: usize,
    before: String,
    after: String,
}

impl Error {
    /// The sort of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The line and the column of the cause, counted from 1.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.position.as_ref().map(|position| (position.line, position.column))
    }

    pub(super) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let (message, file, offset, position) = (message.into(), None, None, None);
        Self(Box::new(Details { kind, message, file, offset, position, report: Vec::new() }))
    }

    /// One error that shows all these, in the order of the text. `None` if there are none.
    pub(super) fn all_of(mut errors: Vec<Self>, text: &str) -> Option<Self> {
        errors.sort_by_key(Self::offset);
        let diagnostic = |Self(error): &Self| {
            Diagnostic::new(error.message.clone(), text, error.offset.unwrap_or(0))
        };
        let report = errors.iter().map(diagnostic).collect();
        let mut first = errors.into_iter().next()?;
        first.0.report = report;
        Some(first)
    }

    pub(super) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(super) fn io(error: std::io::Error) -> Self {
        error.downcast().unwrap_or_else(|error| Self::new(ErrorKind::Io, error.to_string()))
    }

    /// `what` has `feature`, a plural, that would change the meaning.
    pub(super) fn unsupported(what: impl fmt::Display, feature: &str) -> Self {
        Self::new(ErrorKind::Unsupported, format!("{what}: {feature} are not supported"))
    }

    pub(super) fn coloured(what: impl fmt::Display) -> Self {
        let advice = "coloured nets are read only as PNML's symmetric nets or TAPAAL's; export \
                      it as one, or unfold it to a place/transition net";
        Self::new(ErrorKind::Coloured, format!("{what}: {advice}"))
    }

    /// Sets the byte offset, unless a more exact one is known.
    pub(super) fn at(mut self, offset: usize) -> Self {
        self.0.offset.get_or_insert(offset);
        self
    }

    pub(super) fn offset(&self) -> Option<usize> {
        self.0.offset
    }

    /// Adds advice to the cause.
    pub(super) fn advise(mut self, advice: &str) -> Self {
        self.0.message = format!("{}; {advice}", self.0.message);
        self
    }

    /// Says what was being read.
    pub(super) fn about(mut self, subject: impl fmt::Display) -> Self {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    pub(super) fn in_text(mut self, text: &str) -> Self {
        const CONTEXT: usize = 60;
        let split = self.0.offset.and_then(|offset| {
            (0..=offset.min(text.len())).rev().find_map(|at| text.split_at_checked(at))
        });
        let Some((before, after)) = split else { return self };
        let line = 1 + before.matches('\n').count();
        let before = before.rsplit('\n').next().unwrap_or_default();
        let after = after.lines().next().unwrap_or_default();
        let column = 1 + before.chars().count();
        let hidden = (column - 1).saturating_sub(CONTEXT);
        let dots = |cut: bool| if cut { "..." } else { "" }.chars();
        let before = dots(hidden > 0).chain(before.chars().skip(hidden)).collect();
        let cut = after.chars().nth(CONTEXT).is_some();
        let after = after.chars().take(CONTEXT).chain(dots(cut)).collect();
        self.0.position = Some(Position { line, column, before, after });
        self
    }

    pub(super) fn in_file(mut self, file: &Path) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Details { message, file, position, report, .. } = &*self.0;
        let file = file.as_ref().map(|file| file.to_string_lossy().replace(char::is_control, " "));
        if !report.is_empty() {
            return write_printable(f, &report::render(report, file.as_deref()));
        }
        match (file, position) {
            (Some(file), Some(at)) => write!(f, "{file}:{}:{}: ", at.line, at.column)?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(at)) if at.line > 1 => {
                write!(f, "line {}, column {}: ", at.line, at.column)?;
            }
            (None, Some(at)) => write!(f, "column {}: ", at.column)?,
            (None, None) => {}
        }
        write_printable(f, message)?;
        let Some(Position { before, after, .. }) = position else { return Ok(()) };
        let before = before.trim_start();
        write_printable(f, &format!("\n  {before}{after}"))?;
        write!(f, "\n  {}^", " ".repeat(before.chars().count()))
    }
}

/// A file's control characters must not reach the terminal, and a tab would move the caret.
fn write_printable(f: &mut fmt::Formatter<'_>, text: &str) -> fmt::Result {
    text.chars().try_for_each(|c| f.write_char(if c.is_control() && c != '\n' { ' ' } else { c }))
}

impl std::error::Error for Error {}

/// The user's text in a message: in backticks, and cut short.
pub(super) struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cut = self.0.char_indices().nth(200).map(|(at, _)| at);
        let shown = self.0[..cut.unwrap_or(self.0.len())].replace(char::is_control, " ");
        write!(f, "`{shown}{}`", if cut.is_some() { "..." } else { "" })
    }
}
