//! The signs of time. Each is refused, unless the caller asks for the net without its time.

use std::borrow::Cow;

use super::Reader;
use crate::input::error::{Quoted, Result};
use crate::input::xml::Element;

pub const INTERVALS: &str = "time intervals other than [0,inf)";

impl<'a> Reader<'_, 'a> {
    /// TAPAAL's bound on the age of a place's tokens.
    pub(super) fn invariant(&mut self, bound: &str) {
        if !["", "<inf"].contains(&&*bound.replace(' ', "")) {
            self.timed(Quoted(bound), "time invariants");
        }
    }

    /// TAPAAL's ages of the tokens that an arc takes. On a transport arc a number follows.
    pub(super) fn interval(&mut self, interval: &str) {
        let compact = interval.split(':').next().unwrap_or_default().replace(' ', "");
        let from = compact.strip_prefix('[').and_then(|rest| rest.strip_suffix(",inf)"));
        if from.is_none_or(|from| self.tapaal.value_of(from).unwrap_or(from) != "0") {
            self.timed(Quoted(interval), INTERVALS);
        }
    }

    /// The invariants or intervals that TAPAAL gives to single colours.
    pub(super) fn colour_times(&mut self, list: Element<'a>) -> Result<Vec<Cow<'a, str>>> {
        let mut times = Vec::new();
        self.xml.descendants(list, |part, _| {
            part.attribute("inscription").map(|inscription| times.extend(inscription))
        })?;
        Ok(times)
    }

    /// Tina's MathML interval. Only that from 0 to infinity leaves a transition untimed.
    pub(super) fn delay(&mut self, delay: Element<'a>) -> Result<()> {
        let (mut bounds, mut closed) = (Vec::new(), true);
        self.xml.descendants(delay, |part, text| {
            match part.name {
                "interval" => {
                    closed = part.attribute("closure")?.is_none_or(|c| c.starts_with("closed"))
                }
                "cn" | "ci" | "infinity" => bounds.push(format!("{}{text}", part.name)),
                _ => {}
            }
            Ok(())
        })?;
        match &bounds[..] {
            [from, to] if closed && from == "cn0" && ["ciinfty", "infinity"].contains(&&**to) => {}
            _ => self.timed(delay, INTERVALS),
        }
        Ok(())
    }
}
