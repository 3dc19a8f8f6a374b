//! XES, the XML in which process miners keep logs: a `<trace>` of `<event>`s for each case.

use anyhow::{Context, Result, bail, ensure};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::activities::Activities;
use super::text::Text;
use super::{Columns, Entry};
use crate::terminal::note;

const NAME: &str = "concept:name";
const LIFECYCLE: &str = "lifecycle:transition";

pub fn recognises(start: &str) -> bool {
    ["<?xml", "<!--", "<log"].iter().any(|tag| start.trim_start().starts_with(tag))
}

/// An element whose children matter.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    Log,
    Trace,
    Event,
}

pub struct Xes {
    reader: Reader<Text>,
    buffer: Vec<u8>,
    /// The keys of the attributes that name an activity, and a case.
    keys: [String; 2],
    open: Vec<Open>,
    /// The open elements inside the last of `open`.
    others: u64,
    traces: u64,
    /// Whether the trace has had an event, after which its name stays.
    is_under_way: bool,
    /// Those of the event that is being read.
    line: u64,
    activity: Option<String>,
    lifecycle: Option<String>,
    has_skipped: bool,
}

impl Xes {
    pub fn new(text: Text, columns: Columns<'_>) -> Self {
        let mut reader = Reader::from_reader(text);
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            buffer: Vec::new(),
            keys: [columns.activity, columns.case].map(|key| key.unwrap_or(NAME).to_owned()),
            open: Vec::new(),
            others: 0,
            traces: 0,
            is_under_way: false,
            line: 0,
            activity: None,
            lifecycle: None,
            has_skipped: false,
        }
    }

    /// What the next tag means, with the number of its line.
    pub fn entry(
        &mut self,
        activities: &mut Activities<'_>,
        case: Option<&mut String>,
    ) -> (u64, Result<Entry>) {
        let mut buffer = std::mem::take(&mut self.buffer);
        buffer.clear();
        self.reader.get_mut().start_row();
        let event = self.reader.read_event_into(&mut buffer).context("broken XML");
        let line = self.reader.get_ref().line();
        let outcome = match event {
            Ok(Event::Start(tag)) => (line, self.start(&tag, line, case).map(|()| Entry::Remark)),
            Ok(Event::End(_)) => (self.line, self.end(activities)),
            Ok(Event::Eof) if self.open.is_empty() => (line, Ok(Entry::End)),
            Ok(Event::Eof) => (line - 1, Err(anyhow::anyhow!("the file ends inside its <log>"))),
            other => (line, other.map(|_| Entry::Remark)),
        };
        self.buffer = buffer;
        outcome
    }

    fn start(&mut self, tag: &BytesStart<'_>, line: u64, case: Option<&mut String>) -> Result<()> {
        let attribute = |name: &str| -> Result<_> {
            let Some(found) = tag.try_get_attribute(name)? else { return Ok(None) };
            Ok(Some(found.normalized_value(XmlVersion::Implicit1_0)?))
        };
        let value =
            || Ok::<_, anyhow::Error>(attribute("value")?.map(|value| value.trim().to_owned()));
        let inside = self.open.last().copied().filter(|_| self.others == 0);
        let opened = match (inside, tag.local_name().as_ref()) {
            (None, "log") if self.others == 0 => Open::Log,
            (None, name) if self.others == 0 => {
                bail!("<{name:.100}> is not the <log> of an XES file")
            }
            (Some(Open::Log), "trace") => {
                (self.traces, self.is_under_way) = (self.traces + 1, false);
                case.into_iter()
                    .for_each(|case| case.replace_range(.., &format!("#{}", self.traces)));
                Open::Trace
            }
            (Some(Open::Trace), "event") => {
                (self.line, self.activity, self.lifecycle, self.is_under_way) =
                    (line, None, None, true);
                Open::Event
            }
            (_, "event" | "trace") => {
                bail!("an <event> must be in a <trace>, and that in the <log>")
            }
            _ => {
                self.others += 1;
                match (inside, attribute("key")?.as_deref()) {
                    (Some(Open::Event), Some(key)) if key == self.keys[0] => {
                        self.activity = value()?
                    }
                    (Some(Open::Event), Some(LIFECYCLE)) => self.lifecycle = value()?,
                    (Some(Open::Trace), Some(key)) if key == self.keys[1] && !self.is_under_way => {
                        case.zip(value()?).into_iter().for_each(|(case, name)| *case = name);
                    }
                    _ => {}
                }
                return Ok(());
            }
        };
        self.open.push(opened);
        Ok(())
    }

    fn end(&mut self, activities: &mut Activities<'_>) -> Result<Entry> {
        if self.others > 0 {
            self.others -= 1;
            return Ok(Entry::Remark);
        }
        match self.open.pop() {
            Some(Open::Trace) => Ok(Entry::CaseEnds),
            Some(Open::Event) => self.step(activities),
            _ => Ok(Entry::Remark),
        }
    }

    /// A net that tells the phases of an activity apart calls them `name+start` and so on, as ProM
    /// does. In any other net an activity happens when it is complete.
    fn step(&mut self, activities: &mut Activities<'_>) -> Result<Entry> {
        let name = self.activity.as_deref().unwrap_or_default();
        ensure!(!name.is_empty(), "the <event> has no `{}`", self.keys[0]);
        let Some(phase) = self.lifecycle.as_deref() else {
            return Ok(Entry::Step(activities.find(name)?));
        };
        if let Some(activity) = activities.known(&format!("{name}+{phase}")) {
            return Ok(Entry::Step(activity));
        } else if phase.eq_ignore_ascii_case("complete") {
            return Ok(Entry::Step(activities.find(name)?));
        } else if !std::mem::replace(&mut self.has_skipped, true) {
            note("note: events whose `lifecycle:transition` is not `complete` are skipped");
        }
        Ok(Entry::Remark)
    }
}
