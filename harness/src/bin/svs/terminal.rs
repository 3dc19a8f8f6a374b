//! What only a person should see: colour, progress and notes.

use std::env;
use std::fmt::{self, Display};
use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use clap::builder::styling::{AnsiColor, Style};

/// Writes to standard error, with a line end. It never panics, and no text can steer the terminal.
pub fn note(message: impl Display) {
    write_note("", message);
}

/// A note on why the command failed.
pub fn error(message: impl Display) {
    let style = Palette::of(&io::stderr()).bad;
    write_note(&format!("{style}error:{style:#} "), message);
}

fn write_note(prefix: &str, message: impl Display) {
    clear_progress();
    let message = message.to_string();
    let lines = Vec::from_iter(message.split('\n').map(|line| Printable(line).to_string()));
    let _ = io::stderr().write_all(format!("{prefix}{}\n", lines.join("\n")).as_bytes());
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

/// Text as one word of a shell's command.
pub fn shell_word(text: &str) -> String {
    if text.chars().all(|c| c.is_alphanumeric() || "_,.".contains(c)) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// Text from a file, made safe to show: it cannot break a line or steer the terminal.
pub struct Printable<'a>(pub &'a str);

impl Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // These turn the direction of the text that follows.
        let is_override = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        self.0.chars().try_for_each(|c| {
            if c.is_control() || is_override(c) { c.escape_default().fmt(f) } else { c.fmt(f) }
        })
    }
}

/// The width of the line of progress that is on the terminal now.
static PROGRESS_WIDTH: AtomicUsize = AtomicUsize::new(0);

/// Redraws one line of standard error in place, on a terminal only.
pub fn show_progress(message: fmt::Arguments) {
    /// A run shorter than this shows nothing.
    const DELAY: Duration = Duration::from_millis(500);
    /// A line that wraps cannot be redrawn.
    const COLUMNS: usize = 79;
    static START: LazyLock<Option<Instant>> =
        LazyLock::new(|| is_capable(&io::stderr()).then(Instant::now));

    let Some(elapsed) = START.map(|start| start.elapsed()) else { return };
    if elapsed >= DELAY {
        let (minutes, seconds) = (elapsed.as_secs() / 60, elapsed.as_secs() % 60);
        let line = format!("[{minutes}:{seconds:02}] {}", Printable(&message.to_string()));
        let width = line.chars().count().min(COLUMNS);
        let width = PROGRESS_WIDTH.fetch_max(width, Ordering::Relaxed).max(width);
        let _ = write!(io::stderr(), "\r{line:width$.width$}");
    }
}

/// Wipes the line of progress, to make way for other output.
pub fn clear_progress() {
    if let width @ 1.. = PROGRESS_WIDTH.swap(0, Ordering::Relaxed) {
        let _ = write!(io::stderr(), "\r{:width$}\r", "");
    }
}
