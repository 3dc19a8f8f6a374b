//! The rows of a CSV file.

use anyhow::{Result, anyhow, bail, ensure};
use csv::StringRecord;

use super::activities::Activities;
use super::layout::{Layout, csv_reader};
use super::text::Text;
use super::{Entry, is_remark};

pub struct Table {
    reader: csv::Reader<Text>,
    row: StringRecord,
    layout: Layout,
    /// The lines above the first row.
    above: u64,
}

impl Table {
    pub fn new(text: Text, layout: Layout) -> Self {
        let above = text.line() - 1;
        Self {
            reader: csv_reader(layout.delimiter).from_reader(text),
            row: StringRecord::new(),
            layout,
            above,
        }
    }

    /// The next row, with the number of its line.
    pub fn entry(
        &mut self,
        activities: &mut Activities<'_>,
        case: Option<&mut String>,
    ) -> (u64, Result<Entry>) {
        let first = self.above + self.reader.position().line();
        self.reader.get_mut().start_row();
        match self.reader.read_record(&mut self.row) {
            // It has taken in all later rows, whose steps would be lost without a word.
            Ok(true) if self.reader.get_ref().is_overrun() => {
                (first, Err(anyhow!("a quote is never closed")))
            }
            Ok(true) => {
                // The reader skips blank lines, so only the row's end tells where it is.
                let breaks =
                    memchr::memchr_iter(b'\n', self.row.as_slice().as_bytes()).count() as u64;
                let line = (self.above + self.reader.position().line()).saturating_sub(1 + breaks);
                let entry = self.of_row(activities, case);
                (line.max(first), entry.or_else(|error| self.as_remark().ok_or(error)))
            }
            Ok(false) => (first, Ok(Entry::End)),
            Err(error) => (first, Err(error.into())),
        }
    }

    fn as_remark(&self) -> Option<Entry> {
        let first = self.row.get(0).unwrap_or_default().trim();
        let is_alone = self.row.iter().skip(1).all(|field| field.trim().is_empty());
        (is_remark(first)
            && (is_alone
                || first.starts_with("# ")
                || !first.is_empty() && self.layout.activity == 0))
            .then_some(Entry::Remark)
    }

    fn of_row(&self, activities: &mut Activities<'_>, case: Option<&mut String>) -> Result<Entry> {
        let Layout { width, activity, .. } = self.layout;
        let cell = |index: usize| {
            self.row
                .get(index)
                .map(str::trim)
                .ok_or_else(|| anyhow!("the row has no column {}", index + 1))
        };
        let name = cell(activity)?;
        // A field that has slipped shows as a name that is no transition. An empty one would not,
        // and nor would a case.
        let is_ragged = self.row.iter().skip(width).any(|field| !field.trim().is_empty());
        if is_ragged && (name.is_empty() || case.is_some())
            || self.row.len() < width && name.is_empty()
        {
            bail!("the row has {} fields, where the first has {width}", self.row.len());
        } else if name.is_empty() {
            return Ok(Entry::Remark);
        }
        if let Some((case, index)) = case.zip(self.layout.case) {
            case.replace_range(.., cell(index)?);
            ensure!(!case.is_empty(), "the row has no case");
        }
        Ok(Entry::Step(activities.find(name)?))
    }
}
