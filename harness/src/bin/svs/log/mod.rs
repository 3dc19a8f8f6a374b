//! Reading logged runs, one step at a time and in constant memory.

mod activities;
mod layout;
mod table;
mod text;
mod traces;
mod xes;

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::rc::Rc;

use anyhow::{Context, Result, ensure};
use flate2::bufread::MultiGzDecoder;
use svs::Model;

use activities::Activities;
use layout::Layout;
use table::Table;
use text::Text;
use xes::Xes;

pub use activities::Activity;
pub use traces::{Rounds, Trace};

/// An event, and the line that tells of it.
pub struct Step {
    pub activity: Rc<Activity>,
    pub line: u64,
}

pub enum Entry {
    Step(Rc<Activity>),
    /// No more steps of this case will come.
    CaseEnds,
    /// A line that tells of no step.
    Remark,
    End,
}

/// The names or the numbers of a CSV file's columns, as the user gave them. In XES they are keys.
#[derive(Clone, Copy)]
pub struct Columns<'a> {
    pub activity: Option<&'a str>,
    pub case: Option<&'a str>,
}

pub enum Contents<'a> {
    Log(Box<Log<'a>>),
    /// What `svs check --trace` wrote.
    Traces(Vec<Trace>),
}

pub struct Log<'a> {
    activities: Activities<'a>,
    /// For messages.
    name: String,
    rows: Rows,
    /// That of the last entry, if the log has cases.
    pub case: Option<String>,
}

enum Rows {
    Lines { text: Text, line: String },
    Table(Table),
    Xes(Xes),
}

/// `-` is standard input.
pub fn open<'a>(path: &Path, columns: Columns<'_>, model: &'a Model) -> Result<Contents<'a>> {
    let (source, name): (Box<dyn Read>, _) = if path == Path::new("-") {
        (Box::new(io::stdin()), "standard input".to_owned())
    } else {
        let name = path.display().to_string();
        (Box::new(File::open(path).with_context(|| format!("cannot read {name}"))?), name)
    };
    read(source, &name, columns, Activities::new(model)).context(name)
}

fn read<'a>(
    source: Box<dyn Read>,
    name: &str,
    columns: Columns<'_>,
    mut activities: Activities<'a>,
) -> Result<Contents<'a>> {
    let mut source = BufReader::new(source);
    let is_gzip = source.fill_buf()?.starts_with(&[0x1f, 0x8b]);
    let mut text =
        Text::new(if is_gzip { Box::new(MultiGzDecoder::new(source)) } else { Box::new(source) });
    let start = String::from_utf8_lossy(text.fill_buf()?).into_owned();
    let is_step = activities.find(start.lines().next().unwrap_or_default().trim()).is_ok();
    if !is_step && columns.activity.is_none() && traces::recognises(&start) {
        return traces::read(text, &mut activities).map(Contents::Traces);
    }
    let (rows, has_cases) = if !is_step && xes::recognises(&start) {
        (Rows::Xes(Xes::new(text, columns)), true)
    } else {
        match layout::detect(&mut text, columns, &mut activities)? {
            Some(layout @ Layout { case, .. }) => {
                (Rows::Table(Table::new(text, layout)), case.is_some())
            }
            None => {
                ensure!(columns.case.is_none() || text.is_overrun(), "--case needs CSV or XES");
                (Rows::Lines { text, line: String::new() }, false)
            }
        }
    };
    let case = has_cases.then(String::new);
    Ok(Contents::Log(Box::new(Log { activities, name: name.into(), rows, case })))
}

impl Log<'_> {
    /// The next entry, with the number of its line.
    pub fn entry(&mut self) -> Result<(u64, Entry)> {
        let (activities, case) = (&mut self.activities, self.case.as_mut());
        let (line, entry) = match &mut self.rows {
            Rows::Lines { text, line } => (text.line(), of_line(text, line, activities)),
            Rows::Table(table) => table.entry(activities, case),
            Rows::Xes(xes) => xes.entry(activities, case),
        };
        Ok((line, entry.with_context(|| format!("{}: line {line}", self.name))?))
    }
}

fn of_line(text: &mut Text, line: &mut String, activities: &mut Activities<'_>) -> Result<Entry> {
    text.start_row();
    line.clear();
    if text.read_line(line)? == 0 {
        return Ok(Entry::End);
    }
    match line.trim() {
        "" => Ok(Entry::Remark),
        line => match activities.find(line) {
            Err(_) if is_remark(line) => Ok(Entry::Remark),
            found => Ok(Entry::Step(found?)),
        },
    }
}

/// A spreadsheet writes `#N/A`, `#REF!` and the like where a value is lost, and that is no remark.
fn is_remark(line: &str) -> bool {
    let is_lost_value = |rest: &str| {
        let word = rest.split([',', ';', '\t', '|']).next().unwrap_or_default();
        word.ends_with(['!', '?']) && !word.contains(|c: char| c == ' ' || c.is_lowercase())
            || matches!(word, "N/A" | "NV" | "N/D")
    };
    line.is_empty() || line.strip_prefix('#').is_some_and(|rest| !is_lost_value(rest))
}
