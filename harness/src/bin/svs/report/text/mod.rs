//! Answers for a person.

mod advice;
mod bounds;
mod check;
mod solve;

use std::io::{self, Write};

use svs::Model;
use svs_core::{Count, PlaceId};

use crate::terminal::{Palette, Printable, plural};

/// The lines of a list, and the items of a line, that are shown without `--all`.
const LINES: usize = 20;
const ITEMS: usize = 40;

const SEE_ALL: &str = "--all shows everything";

pub struct Text {
    palette: Palette,
    all: bool,
    /// As a formula would spell them.
    places: Vec<String>,
}

impl Text {
    pub fn new(model: &Model, palette: Palette, all: bool) -> Self {
        let name = |place| Printable(&model.spell_place(place)).to_string();
        Self { palette, all, places: model.net().places().map(name).collect() }
    }

    fn write_list(
        &self,
        out: &mut impl Write,
        mut lines: impl ExactSizeIterator<Item = String>,
        noun: &str,
    ) -> io::Result<()> {
        let shown = if self.all { usize::MAX } else { LINES };
        lines.by_ref().take(shown).try_for_each(|line| writeln!(out, "    {line}"))?;
        match lines.len() {
            0 => Ok(()),
            left => writeln!(out, "    ... and {}; {SEE_ALL}", plural(left, noun)),
        }
    }

    fn join(&self, items: impl Iterator<Item = String>, separator: &str) -> String {
        let shown = if self.all { usize::MAX } else { ITEMS };
        let mut items: Vec<_> = items.take(shown.saturating_add(1)).collect();
        if let Some(cut) = items.get_mut(shown) {
            *cut = format!("... ({SEE_ALL})");
        }
        items.join(separator)
    }

    /// `p=3, q=1`, without the empty places.
    fn tokens(&self, places: impl Iterator<Item = PlaceId>, counts: &[u32]) -> String {
        let marked = places.zip(counts).filter(|&(_, &count)| count > 0);
        let list = self.join(marked.map(|(place, &count)| self.value(place, count)), ", ");
        if list.is_empty() { "no tokens".to_owned() } else { list }
    }

    /// `p=3, q=0`. Of many places only the marked ones are named.
    fn values(&self, places: &[PlaceId], counts: &[u32]) -> String {
        const FEW: usize = 8;
        if places.len() > FEW {
            return self.tokens(places.iter().copied(), counts);
        }
        self.join(places.iter().zip(counts).map(|(&place, &count)| self.value(place, count)), ", ")
    }

    fn value(&self, place: PlaceId, count: u32) -> String {
        format!("{}={count}", self.places[place.index()])
    }
}

/// All the digits, and for a long number its size at a glance.
pub fn spell_count(count: &Count) -> String {
    let size = count.log10();
    if size < 9.0 {
        return count.to_string();
    }
    // From 9.95 on, the mantissa would be shown as 10.0.
    let exponent = (size - 0.995_f64.log10()).floor();
    format!("{count} (about {:.1}e{exponent})", 10_f64.powf(size - exponent).max(1.0))
}
