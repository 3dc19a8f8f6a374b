//! The verdicts on which the contest's tools agreed.

use std::fmt;
use std::io::ErrorKind;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};

use super::text;
use super::verdict::Verdict;

/// A published verdict.
#[derive(Clone, Debug, PartialEq)]
pub enum Expected {
    Exactly(Verdict),
    /// A bound such as `4.0000E+0009`, and half a unit of its last digit.
    Rounded {
        value: f64,
        slack: f64,
    },
}

impl Expected {
    /// `None` where there is no verdict. The contest writes -1 for a figure that was not computed.
    pub fn parse(word: &str) -> Result<Option<Self>> {
        if matches!(word, "?" | "-1" | "CANNOT_COMPUTE" | "DO_NOT_COMPETE") {
            return Ok(None);
        }
        let exactly = word.parse().map(Self::Exactly);
        exactly.or_else(|why| Self::rounded(word).ok_or_else(|| anyhow!(why))).map(Some)
    }

    fn rounded(word: &str) -> Option<Self> {
        let (mantissa, exponent) = word.split_once(['E', 'e'])?;
        let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
        let slack = 10_f64.powf(exponent.parse::<f64>().ok()? - decimals as f64) / 2.0;
        Some(Self::Rounded { value: word.parse().ok()?, slack })
    }

    pub fn agrees_with(&self, answer: &Verdict) -> bool {
        match (self, answer) {
            (Self::Exactly(expected), _) => expected == answer,
            (Self::Rounded { value, slack }, Verdict::Number(digits)) => {
                digits.parse().is_ok_and(|number: f64| (number - value).abs() <= *slack)
            }
            (Self::Rounded { .. }, _) => false,
        }
    }
}

impl fmt::Display for Expected {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exactly(answer) => answer.fmt(f),
            Self::Rounded { value, .. } => write!(f, "{value:E}"),
        }
    }
}

/// One `FORMULA` or `STATE_SPACE` line.
#[derive(Clone, Debug, PartialEq)]
pub struct Published {
    pub id: String,
    pub verdict: Option<Expected>,
}

/// The lines of a file of verdicts; `None` if there is no such file.
pub fn read(path: &Path) -> Result<Option<Vec<Published>>> {
    let parsed = match text::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
        text => text.map_err(Into::into).and_then(|text| parse(&text)),
    };
    parsed.map(Some).with_context(|| path.display().to_string())
}

fn parse(text: &str) -> Result<Vec<Published>> {
    let lines = text.lines().zip(1..).filter_map(|(line, number)| {
        let mut words = line.split_whitespace();
        matches!(words.next(), Some("FORMULA" | "STATE_SPACE")).then(|| {
            let (id, word) = words.next().zip(words.next()).unwrap_or_default();
            let verdict = Expected::parse(word).with_context(|| format!("line {number}"))?;
            Ok(Published { id: id.to_owned(), verdict })
        })
    });
    lines.collect()
}

/// The published line for each of `ids`.
///
/// From 2023 on the formulas' ids hold a year and the verdicts' do not. The verdicts then follow the
/// formulas' ids sorted as strings, which need not be the order of their numbers.
pub fn align<'a>(ids: &[String], lines: &'a [Published]) -> Result<Vec<Option<&'a Published>>> {
    let by_id: Vec<_> = ids.iter().map(|id| lines.iter().find(|line| line.id == *id)).collect();
    let found = by_id.iter().flatten().count();
    if found == ids.len().min(lines.len()) {
        return Ok(by_id);
    }
    let counts = (lines.len(), ids.len());
    ensure!(
        counts.0 == counts.1,
        "its {} verdicts match the {} formulas neither by id nor in number",
        counts.0,
        counts.1
    );
    let rank = |id| ids.iter().filter(|&other| other < id).count();
    Ok(ids.iter().map(|id| lines.get(rank(id))).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn agrees(word: &str, answer: &str) -> bool {
        Expected::parse(word).unwrap().unwrap().agrees_with(&answer.parse().unwrap())
    }

    #[test]
    fn a_rounded_bound_agrees_up_to_its_last_digit() {
        assert!(agrees("4.0000E+0009", "4000000010"));
        assert!(agrees("4.0000E+0009", "3999950000"));
        assert!(!agrees("4.0000E+0009", "4000050001"));
        assert!(!agrees("4.0000E+0009", "inf"));
        assert!(!agrees("4000000000", "4000000010"));
        assert!(agrees("+inf", "inf"));
        assert!(!agrees("inf", "18446744073709551615"));
    }

    #[test]
    fn later_years_go_by_the_sorted_ids() {
        let lines =
            parse("N X\nFORMULA N-00 TRUE T\nFORMULA N-01 ? T\nFORMULA N-02 FALSE T").unwrap();
        let aligned = |ids: &[&str]| {
            let ids: Vec<_> = ids.iter().map(|&id| id.to_owned()).collect();
            let lines = align(&ids, &lines).ok()?.into_iter();
            Some(lines.map(|line| line.map_or("-", |line| &line.id)).collect::<Vec<_>>().join(" "))
        };
        assert_eq!(aligned(&["N-2024-00", "N-2024-01", "N-2023-02"]).unwrap(), "N-01 N-02 N-00");
        assert_eq!(aligned(&["N-02", "N-00", "N-01", "N-03"]).unwrap(), "N-02 N-00 N-01 -");
        assert_eq!(aligned(&["N-2024-00", "N-2024-01"]), None);
    }

    #[test]
    fn a_figure_that_was_not_computed_has_no_verdict() {
        assert_eq!(
            parse("STATE_SPACE TRANSITIONS -1 TECHNIQUES EXPLICIT").unwrap()[0].verdict,
            None
        );
    }

    #[test]
    fn a_bad_verdict_names_its_line() {
        let error = parse("N X\nFORMULA N-00 MAYBE").unwrap_err();
        assert_eq!(format!("{error:#}"), "line 2: `MAYBE` is no verdict");
    }
}
