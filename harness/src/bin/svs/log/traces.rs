//! The traces that `svs check --trace` writes, as text or as JSON.

use std::collections::BTreeMap;
use std::io::BufRead;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use svs_core::PlaceId;

use super::activities::{Activities, Activity};
use super::text::Text;
use crate::lists::split_list;

/// Some steps, so many times in a row.
pub struct Rounds {
    pub activities: Vec<Rc<Activity>>,
    pub times: u64,
    pub line: u64,
}

#[derive(Default)]
pub struct Trace {
    /// That of its formula.
    pub id: String,
    /// The counts with which it starts, where it is of a family.
    pub start: Vec<(PlaceId, u32)>,
    pub steps: Vec<Rounds>,
    /// The marked places that the steps lead to, unless the list was cut short.
    pub end: Option<Vec<(PlaceId, u32)>>,
    /// Whether it says that nothing is enabled there.
    pub is_dead: bool,
    /// What it says can go on for ever from there.
    pub repeats: Vec<Rounds>,
}

pub fn recognises(start: &str) -> bool {
    let first = start.lines().find(|line| !is_aside(line)).unwrap_or_default();
    ["{\"id\":", "TRUE    ", "FALSE   ", "UNKNOWN "].iter().any(|word| first.starts_with(word))
        || start.lines().any(|line| line.starts_with("  trace:"))
}

/// Standard error may have been saved along with the answers.
fn is_aside(line: &str) -> bool {
    line.trim().is_empty() || line.starts_with("note: ") || line.starts_with("warning: ")
}

/// Formulas without a trace are passed over.
pub fn read(mut text: Text, activities: &mut Activities<'_>) -> Result<Vec<Trace>> {
    text.allow_long_rows();
    let mut reader =
        Reader { activities, traces: Vec::new(), next: Trace::default(), section: None };
    for (line, number) in text.lines().zip(1..) {
        let line = line?;
        let read = match line {
            _ if is_aside(&line) => continue,
            _ if line.starts_with('{') => reader.json(&line, number),
            _ => reader.text(&line, number),
        };
        read.with_context(|| format!("line {number}"))?;
    }
    ensure!(
        !reader.traces.is_empty(),
        "these verdicts have no trace; `svs check --trace` writes one"
    );
    Ok(reader.traces)
}

#[derive(Deserialize)]
struct JsonLine {
    id: String,
    #[serde(default)]
    witness: BTreeMap<String, u32>,
    trace: Option<JsonTrace>,
}

#[derive(Deserialize)]
struct JsonTrace {
    steps: Vec<JsonRounds>,
    places: Vec<String>,
    end: Vec<u32>,
    ending: Option<String>,
    #[serde(default)]
    r#loop: Vec<JsonRounds>,
}

#[derive(Deserialize)]
struct JsonRounds {
    transitions: Vec<String>,
    times: u64,
}

/// The part of the last trace that indented lines add to.
#[derive(Clone, Copy)]
enum Section {
    Steps,
    Loop,
}

struct Reader<'r, 'a> {
    activities: &'r mut Activities<'a>,
    traces: Vec<Trace>,
    /// What is known of the formula whose trace may come next.
    next: Trace,
    section: Option<Section>,
}

impl Reader<'_, '_> {
    fn json(&mut self, text: &str, line: u64) -> Result<()> {
        let JsonLine { id, witness, trace } = serde_json::from_str(text)?;
        let Some(JsonTrace { steps, places, end, ending, r#loop }) = trace else { return Ok(()) };
        let mut rounds = |all: Vec<JsonRounds>| -> Result<Vec<_>> {
            all.into_iter().map(|each| self.rounds(each.transitions, each.times, line)).collect()
        };
        let (steps, repeats) = (rounds(steps)?, rounds(r#loop)?);
        let end = Some(self.counts(places.into_iter().zip(end).filter(|&(_, count)| count > 0))?);
        let (start, is_dead) = (self.counts(witness)?, ending.as_deref() == Some("dead"));
        self.traces.push(Trace { id, start, steps, end, is_dead, repeats });
        Ok(())
    }

    fn text(&mut self, text: &str, line: u64) -> Result<()> {
        let is_cut = text.contains("--all");
        if let Some(steps) = text.strip_prefix("    ") {
            let Some(section) = self.section else { return Ok(()) };
            ensure!(!is_cut, "the trace is cut short; write it with --all, or with --format json");
            let counted = steps.split_once(" times: ");
            let counted = counted.and_then(|(times, steps)| Some((times.parse().ok()?, steps)));
            let (times, steps) = counted.unwrap_or((1, steps));
            let rounds = self.rounds(split_list(steps), times, line)?;
            if let Some(trace) = self.traces.last_mut() {
                if let Section::Loop = section { &mut trace.repeats } else { &mut trace.steps }
                    .push(rounds);
            }
            return Ok(());
        }
        self.section = None;
        let Some(text) = text.strip_prefix("  ") else {
            let id = text.split_once(' ').map_or(text, |(_, id)| id).trim().into();
            self.next = Trace { id, ..Trace::default() };
            return Ok(());
        };
        let end = ["ends with ", "comes to "].iter().find_map(|words| text.strip_prefix(words));
        let end = end.filter(|_| !is_cut).map(|list| self.listed(list)).transpose()?;
        if let Some(list) = text.strip_prefix("fails for ") {
            ensure!(!is_cut, "the start is cut short; write it with --all, or with --format json");
            self.next.start = self.listed(list)?;
        } else if text.starts_with("trace:") {
            self.traces.push(std::mem::take(&mut self.next));
            self.section = Some(Section::Steps);
        } else if text.starts_with("then repeats for ever") {
            self.section = Some(Section::Loop);
        } else if let Some(trace) = self.traces.last_mut() {
            trace.is_dead |= text.starts_with("there no transition is enabled");
            trace.end = end.or(trace.end.take());
        }
        Ok(())
    }

    fn rounds(&mut self, names: Vec<String>, times: u64, line: u64) -> Result<Rounds> {
        let found = names
            .iter()
            .map(|name| self.activities.find(name).or_else(|_| self.activities.find(name.trim())));
        let activities = found.collect::<Result<Vec<_>, _>>()?;
        ensure!(!activities.is_empty(), "a step names no transition");
        Ok(Rounds { activities, times, line })
    }

    /// `p=3, q=1`.
    fn listed(&self, list: &str) -> Result<Vec<(PlaceId, u32)>> {
        let item = |item: String| {
            let (place, count) = item.trim().rsplit_once('=').context("expected PLACE=COUNT")?;
            Ok((place.to_owned(), count.parse()?))
        };
        let items = split_list(if list == "no tokens" { "" } else { list });
        self.counts(items.into_iter().map(item).collect::<Result<Vec<_>>>()?)
    }

    fn counts(
        &self,
        named: impl IntoIterator<Item = (String, u32)>,
    ) -> Result<Vec<(PlaceId, u32)>> {
        named
            .into_iter()
            .map(|(name, count)| Ok((self.activities.model.place(&name)?, count)))
            .collect()
    }
}
