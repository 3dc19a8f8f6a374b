//! Telling from the first lines of a log where its transitions and its cases stand.

use std::io::BufRead;

use anyhow::{Result, anyhow, bail, ensure};
use csv::{ReaderBuilder, StringRecord};

use super::activities::Activities;
use super::text::Text;
use super::{Columns, is_remark};
use crate::terminal::{Printable, note};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// Without `--column`, a CSV file's column has one of these names.
const USUAL_NAMES: [&str; 4] = ["transition", "event", "concept:name", "activity"];
/// Without `--case`, only the name that process miners use makes cases.
const USUAL_CASE: &str = "case:concept:name";
/// A title and the like may stand above the header, in at most so many lines.
const MOST_TITLE_LINES: usize = 20;

/// That of a CSV file. The columns count from 0.
#[derive(Clone, Copy)]
pub struct Layout {
    pub delimiter: u8,
    pub activity: usize,
    pub case: Option<usize>,
    /// The fields of the header, or of the first row.
    pub width: usize,
}

pub fn csv_reader(delimiter: u8) -> ReaderBuilder {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    builder
}

/// The fields of a line with each delimiter, the one that makes the most first.
fn splits(line: &str) -> Vec<(u8, StringRecord)> {
    let split = |delimiter| {
        Some((
            delimiter,
            csv_reader(delimiter).from_reader(line.as_bytes()).records().next()?.ok()?,
        ))
    };
    let mut splits: Vec<_> = DELIMITERS.into_iter().filter_map(split).collect();
    splits.sort_by_key(|(_, fields)| std::cmp::Reverse(fields.len()));
    splits
}

fn numbered(column: Option<&str>) -> Result<Option<usize>> {
    let number = column.and_then(|column| column.parse::<usize>().ok());
    ensure!(number != Some(0), "columns count from 1");
    Ok(number.map(|number| number - 1))
}

fn named(fields: &StringRecord, name: &str) -> Result<Option<usize>> {
    let is_named =
        |field: &str| field.trim().trim_matches('"').to_lowercase() == name.trim().to_lowercase();
    let mut found = fields.iter().enumerate().filter(|(_, field)| is_named(field));
    match (found.next(), found.next()) {
        (_, Some(_)) => bail!("two columns are named `{name}`; give the number of one"),
        (only, None) => Ok(only.map(|(index, _)| index)),
    }
}

/// A line that says where the activities are.
struct Header {
    delimiter: u8,
    activity: usize,
    fields: StringRecord,
}

impl Header {
    /// If this line has one of these names.
    fn with_name(line: &str, names: &[&str]) -> Result<Option<Self>> {
        for (delimiter, fields) in splits(line.trim_start_matches('#')) {
            for name in names {
                if let Some(activity) = named(&fields, name)? {
                    return Ok(Some(Self { delimiter, activity, fields }));
                }
            }
        }
        Ok(None)
    }

    /// If this line has a transition in that column.
    fn with_step(line: &str, activity: usize, activities: &mut Activities<'_>) -> Option<Self> {
        let (delimiter, fields) = splits(line).into_iter().find(|(_, fields)| {
            fields.get(activity).is_some_and(|field| activities.find(field.trim()).is_ok())
        })?;
        Some(Self { delimiter, activity, fields })
    }

    fn layout(self, case: Option<&str>) -> Result<Option<Layout>> {
        let Self { delimiter, activity, fields } = self;
        let found = numbered(case)?.or(named(&fields, case.unwrap_or(USUAL_CASE))?);
        if let Some(name) = case.filter(|_| found.is_none()) {
            bail!("--case: no column is named `{name}`");
        }
        Ok(Some(Layout { delimiter, activity, case: found, width: fields.len() }))
    }
}

/// A line, with those after it that a quoted field goes on over. It is empty at the end.
fn read_row(text: &mut Text) -> Result<String> {
    let mut row = String::new();
    text.start_row();
    let first = text.read_line(&mut row)?;
    let opens_field = |(at, _): (usize, _)| at == 0 || DELIMITERS.contains(&row.as_bytes()[at - 1]);
    if !row.rmatch_indices('"').next().is_some_and(opens_field) {
        return Ok(row);
    }
    for _ in 0..MOST_TITLE_LINES {
        if row.matches('"').count().is_multiple_of(2) {
            return Ok(row);
        }
        text.read_line(&mut row)?;
    }
    text.put_back(&row.split_off(first));
    Ok(row)
}

/// Reads up to the first step. `None` is a plain log, with one transition a line.
pub fn detect(
    text: &mut Text,
    columns: Columns<'_>,
    activities: &mut Activities<'_>,
) -> Result<Option<Layout>> {
    let (column, index) = (columns.activity, numbered(columns.activity)?);
    let names = column.map_or(USUAL_NAMES.to_vec(), |name| vec![name]);
    // The lines so far that are neither steps nor a known header, with their numbers.
    let mut others = Vec::<(u64, String)>::new();
    // A header may be a remark. Of several, the last one describes the rows.
    let mut remarked = None::<Header>;
    while others.len() <= MOST_TITLE_LINES {
        let (number, raw) = (text.line(), read_row(text)?);
        if raw.is_empty() {
            break;
        }
        let line = raw.trim_end_matches('\n');
        let is_step = column.is_none() && activities.find(line.trim()).is_ok();
        let row = index.and_then(|index| Header::with_step(line, index, activities));
        if is_step || row.is_some() {
            // Only one line can be a header. Any other may be a step with a mistake in it.
            match (&row, &others[..]) {
                (_, []) => {}
                (Some(_), [(number, header)]) => {
                    note(format_args!(
                        "note: line {number} is taken for a header: {}",
                        Printable(header)
                    ));
                }
                _ => break,
            }
            text.put_back(&raw);
            return row.map_or(Ok(None), |row| row.layout(columns.case));
        }
        let is_remark = is_remark(line.trim());
        // A remark that merely holds the usual word is no header.
        let may_be_header = index.is_none() && (column.is_some() || !is_remark);
        let header = if may_be_header { Header::with_name(line, &names)? } else { None };
        match (header, remarked.take()) {
            (header, earlier) if is_remark => remarked = header.or(earlier),
            (Some(header), _) => return header.layout(columns.case),
            (None, Some(earlier)) => {
                text.put_back(&raw);
                return earlier.layout(columns.case);
            }
            // A spreadsheet may name its delimiter in a line of its own.
            _ if line.starts_with("sep=") || index.is_some_and(|index| is_idle(line, index)) => {}
            _ => others.push((number, line.chars().take(200).collect())),
        }
    }
    let Some((number, line)) = others.first().filter(|_| remarked.is_none()) else {
        return Ok(None);
    };
    Err(match column {
        Some(column) if index.is_some() => anyhow!(
            "line {}: no transition of the net in column {column}; a header of more than one \
             line needs the column's name",
            others.get(1).map_or(*number, |second| second.0)
        ),
        Some(name) => anyhow!("no column is named `{name}`; line {number} is `{line}`"),
        None if line.bytes().any(|byte| DELIMITERS.contains(&byte)) => anyhow!(
            "line {number}: `{line}` is no transition; for a CSV file, give --column NAME or NUMBER"
        ),
        None => match activities.find(line.trim()) {
            Err(error) => anyhow!("line {number}: {error}"),
            Ok(_) => anyhow!("line {number}: `{line}...` is no transition"),
        },
    })
}

/// Whether the line is a row with nothing in that column.
fn is_idle(line: &str, index: usize) -> bool {
    let widest = splits(line).into_iter().next();
    widest.is_some_and(|(_, fields)| fields.get(index).is_some_and(|field| field.trim().is_empty()))
}
