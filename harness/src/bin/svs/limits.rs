//! The time, memory and threads of a run, and what to tell a user who meets them.

use std::fmt;
use std::num::NonZeroUsize;
use std::str::FromStr;
use std::thread;
use std::time::Duration;

use svs::Limits;
use svs_core::{Net, Unknown};

use crate::system;
use crate::terminal::show_progress;

/// An amount of memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Size(pub u64);

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a size such as 512M or 2G; a bare number is in megabytes";
        let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        let shift = match unit.to_ascii_uppercase().as_str() {
            "B" => 0,
            "K" | "KB" | "KIB" => 10,
            "" | "M" | "MB" | "MIB" => 20,
            "G" | "GB" | "GIB" => 30,
            "T" | "TB" | "TIB" => 40,
            _ => return Err(EXPECTED),
        };
        let bytes = number.trim().parse::<f64>().map_err(|_| EXPECTED)? * (1u64 << shift) as f64;
        if bytes >= 1.0 { Ok(Self(bytes as u64)) } else { Err(EXPECTED) }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            bytes @ ..0x10_0000 => write!(f, "{} KB", bytes.div_ceil(1024)),
            bytes => write!(f, "{} MB", bytes >> 20),
        }
    }
}

/// Parses a number of seconds; `inf` is no limit.
pub fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("expected seconds, such as 2 or 0.5, or inf")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// What a formula has left of its timeout. A formula that takes only a moment is still answered.
pub fn rest_of(timeout: Duration, spent: Duration) -> Duration {
    timeout.saturating_sub(spent).max(timeout.min(Duration::from_millis(50)))
}

/// The threads that the user asked for, or else one for each core.
pub fn threads(jobs: Option<NonZeroUsize>) -> usize {
    jobs.or_else(|| thread::available_parallelism().ok()).map_or(1, usize::from)
}

/// Limits for work on `net` that also heed Ctrl-C and show progress, and the advice that goes with them.
pub fn prepare(net: &Net, timeout: Duration, memory: Size, threads: usize) -> (Limits, Advice) {
    let show = |done, all| {
        show_progress(format_args!("{done} of {all} done; Ctrl-C stops and prints what is known"))
    };
    let limits = Limits::default()
        .with_timeout(timeout)
        .with_memory(memory.0)
        .with_threads(threads)
        .with_stop(system::interrupted)
        .with_progress(show);
    let granted = Size(limits.memory_for(net));
    system::catch_interrupts();
    system::give_back_large_blocks(granted.0 / threads as u64);
    (limits, Advice { timeout, memory: granted, confined: granted < memory })
}

/// What to tell a user who meets a limit.
#[derive(Clone, Copy, Debug)]
pub struct Advice {
    timeout: Duration,
    memory: Size,
    /// Whether the system, and not the user, set `memory`.
    confined: bool,
}

impl Advice {
    /// Why an answer is unknown.
    pub fn cause(&self, unknown: Unknown) -> String {
        let (seconds, memory) = (self.timeout.as_secs_f64(), self.memory);
        match unknown {
            Unknown::Stopped if system::interrupted() => "interrupted".to_owned(),
            Unknown::Stopped => format!("out of time after {seconds} s"),
            Unknown::Memory => format!("out of memory at {memory}"),
            other => other.to_string(),
        }
    }

    /// The same, and what to try.
    pub fn explain(&self, unknown: Unknown) -> String {
        let remedy = match unknown {
            Unknown::Stopped if system::interrupted() => "",
            Unknown::Stopped | Unknown::Folded => "; try a longer --timeout",
            Unknown::Memory if self.confined => {
                ", which is all that the system allows; free some, or raise its limit"
            }
            Unknown::Memory => "; try a larger --memory",
            Unknown::Overflow => "; try smaller counts, or a --capacity, which changes the net",
            _ => "",
        };
        self.cause(unknown) + remedy
    }
}

/// Why an answer is unknown, as a word for scripts.
pub fn reason(unknown: Unknown) -> &'static str {
    match unknown {
        Unknown::Stopped if system::interrupted() => "interrupted",
        Unknown::Stopped => "timeout",
        Unknown::Memory => "memory",
        Unknown::Overflow => "overflow",
        Unknown::NoHistory
        | Unknown::NoStart
        | Unknown::Untrackable
        | Unknown::TooManyEventualities => "unsupported",
        _ => "other",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_units_and_default_to_megabytes() {
        for text in ["1536", "1536M", "1536 MiB", "1.5g", "1572864KB"] {
            assert_eq!(text.parse(), Ok(Size(1536 << 20)), "{text}");
        }
        for text in ["", "0", "-1G", "G", "nan", "2 parsecs"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }

    #[test]
    fn seconds_are_not_negative_and_do_not_overflow() {
        assert_eq!(parse_seconds("0.25"), Ok(Duration::from_millis(250)));
        assert_eq!(parse_seconds("1e30"), Ok(Duration::MAX));
        assert!(parse_seconds("-1").is_err() && parse_seconds("nan").is_err());
    }
}
