//! What only a person should see: colour, progress and notes.

use std::env;
use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};

/// Writes a line to standard error. Unlike `eprintln!`, it never panics.
pub fn note(message: impl Display) {
    let _ = writeln!(io::stderr(), "{message}");
}

/// `1 vector`, `2 vectors`.
pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn is_capable(stream: &impl IsTerminal) -> bool {
    stream.is_terminal() && env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// The styles of one stream; all plain in a pipe, and under `NO_COLOR`.
#[derive(Clone, Copy, Default)]
pub struct Palette {
    pub good: Style,
    pub bad: Style,
    pub open: Style,
    pub heading: Style,
}

impl Palette {
    pub fn of(stream: &impl IsTerminal) -> Self {
        if !is_capable(stream) || env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) {
            return Self::default();
        }
        Self {
            good: AnsiColor::Green.on_default().bold(),
            bad: AnsiColor::Red.on_default().bold(),
            open: AnsiColor::Yellow.on_default().bold(),
            heading: Style::new().bold(),
        }
    }
}

/// Text from a file, made safe to show: it cannot break a line or steer the terminal.
pub struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c.is_control() {
            true => c.escape_default().fmt(f),
            false => c.fmt(f),
        })
    }
}

/// One line of standard error that is redrawn in place, on a terminal only.
pub struct Progress {
    start: Option<Instant>,
    width: usize,
}

impl Progress {
    /// How often to redraw.
    pub const INTERVAL: Duration = Duration::from_millis(200);
    /// A run shorter than this shows nothing.
    const DELAY: Duration = Duration::from_millis(500);
    /// A line that wraps cannot be redrawn.
    const COLUMNS: usize = 79;

    pub fn new() -> Self {
        Self { start: is_capable(&io::stderr()).then(Instant::now), width: 0 }
    }

    pub fn show(&mut self, message: fmt::Arguments) {
        let Some(elapsed) = self.start.map(|start| start.elapsed()) else { return };
        if elapsed >= Self::DELAY {
            let (minutes, seconds) = (elapsed.as_secs() / 60, elapsed.as_secs() % 60);
            let line = format!("[{minutes}:{seconds:02}] {message}");
            self.width = self.width.max(line.chars().count()).min(Self::COLUMNS);
            let _ = write!(io::stderr(), "\r{line:0$.0$}", self.width);
        }
    }

    /// Wipes the line, to make way for other output.
    pub fn clear(&mut self) {
        if self.width > 0 {
            let _ = write!(io::stderr(), "\r{:1$}\r", "", std::mem::take(&mut self.width));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.clear();
    }
}
