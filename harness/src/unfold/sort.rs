//! The finite types that index places and transitions.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// A value of a sort: a number of a range, or the position of a name in an enumeration.
pub type Colour = i64;

/// A range of integers or an enumeration. It is cheap to clone.
///
/// A product is a list of sorts, and the sort of plain tokens is the empty list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort(Arc<Details>);

#[derive(Debug, PartialEq, Eq)]
struct Details {
    name: String,
    first: Colour,
    count: u32,
    /// Empty for a range.
    names: Vec<String>,
}

impl Sort {
    /// The `count` integers from `first` on, or `None` if they pass the largest one.
    pub fn range(name: &str, first: i64, count: u32) -> Option<Self> {
        first.checked_add(count.into()).and(first.checked_sub(1))?;
        Some(Self(Arc::new(Details { name: name.into(), first, count, names: Vec::new() })))
    }

    /// The colours 0, 1, ... under these names, which must differ.
    pub fn enumeration(name: &str, names: Vec<String>) -> Self {
        let count = u32::try_from(names.len()).expect("no file holds so many names");
        Self(Arc::new(Details { name: name.into(), first: 0, count, names }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn first(&self) -> Colour {
        self.0.first
    }

    pub fn last(&self) -> Colour {
        self.0.first + i64::from(self.0.count) - 1
    }

    pub fn count(&self) -> u32 {
        self.0.count
    }

    pub fn colours(&self) -> RangeInclusive<Colour> {
        self.first()..=self.last()
    }

    pub fn contains(&self, colour: Colour) -> bool {
        self.colours().contains(&colour)
    }

    /// The names of an enumeration's colours. A range has none.
    pub fn names(&self) -> &[String] {
        &self.0.names
    }

    /// The colour that [`show`](Self::show) writes as `text`.
    pub fn find(&self, text: &str) -> Option<Colour> {
        match self.names() {
            [] => text.parse().ok().filter(|&colour| self.contains(colour)),
            names => names.iter().position(|name| name == text).map(|at| at as Colour),
        }
    }

    /// A colour's name, or else its number.
    pub fn show(&self, colour: Colour) -> impl fmt::Display + '_ {
        Shown(usize::try_from(colour).ok().and_then(|at| self.names().get(at)), colour)
    }
}

struct Shown<'a>(Option<&'a String>, Colour);

impl fmt::Display for Shown<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(name) => f.write_str(name),
            None => self.1.fmt(f),
        }
    }
}

/// `holds[0, bus]`, or the bare name if there are no indices.
pub fn indexed_name(name: &str, sorts: &[Sort], indices: &[Colour]) -> String {
    use fmt::Write;
    let mut text = String::with_capacity(name.len() + 10 * indices.len());
    text.push_str(name);
    for (position, (sort, &colour)) in sorts.iter().zip(indices).enumerate() {
        text.push_str(if position == 0 { "[" } else { ", " });
        _ = write!(text, "{}", sort.show(colour));
    }
    if !indices.is_empty() {
        text.push(']');
    }
    text
}
