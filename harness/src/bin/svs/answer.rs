//! The form of an answer for one marking.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use svs_core::Bound;

/// A verdict or an upper bound. Its text is the contest's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub enum Answer {
    Holds(bool),
    Tokens(u64),
    Unbounded,
}

impl From<Bound> for Answer {
    fn from(bound: Bound) -> Self {
        match bound {
            Bound::Tokens(tokens) => Self::Tokens(tokens),
            Bound::Unbounded => Self::Unbounded,
        }
    }
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(true) => f.pad("TRUE"),
            Self::Holds(false) => f.pad("FALSE"),
            Self::Tokens(tokens) => tokens.fmt(f),
            Self::Unbounded => f.pad("inf"),
        }
    }
}

impl FromStr for Answer {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.to_ascii_lowercase().as_str() {
            "true" => Ok(Self::Holds(true)),
            "false" => Ok(Self::Holds(false)),
            "inf" | "+inf" => Ok(Self::Unbounded),
            other => other.parse().map(Self::Tokens).map_err(|_| format!("`{text}` is no verdict")),
        }
    }
}

impl From<Answer> for String {
    fn from(answer: Answer) -> Self {
        answer.to_string()
    }
}

impl TryFrom<String> for Answer {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}
