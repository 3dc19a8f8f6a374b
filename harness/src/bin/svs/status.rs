//! How a command ends.

use std::process::ExitCode;

/// The exit status of bad input or usage, which is also clap's.
pub const BAD_INPUT: u8 = 2;

/// The outcome of a command that ran to its end. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    /// Every formula was decided, or solved exactly.
    Done,
    /// Some formula is left open.
    Open,
    /// Something that was asserted is false, or a verdict is wrong.
    Refuted,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Done => 0,
            Status::Refuted => 1,
            Status::Open => 3,
        })
    }
}
