//! A net for a person.

use std::io::{self, Write};

use svs::{Model, Outline};
use svs_core::{Arc, Count, Invariant, Invariants, PlaceId, TransitionId, TransitionKind};

use crate::report::text::spell_count;
use crate::terminal::{Printable, plural};

/// The lines of a section, and the terms of a sum, that are shown without `--all`.
const LINES: usize = 50;
const TERMS: usize = 20;

/// `invariants` may be the reason why there are none. `markings` is as the state space
/// gives it, if it was found.
pub fn write(
    out: &mut impl Write,
    model: &Model,
    invariants: Result<&Invariants, String>,
    markings: Option<Option<&Count>>,
    all: bool,
) -> io::Result<()> {
    let (lines, terms) = if all { (usize::MAX, usize::MAX) } else { (LINES, TERMS) };
    let (net, text) = (model.net(), Text { model, lines, terms });
    text.write_summary(out)?;
    text.write_family(out)?;
    if let Some(count) = markings {
        let count = count.map_or("infinitely many".into(), spell_count);
        writeln!(out, "Reachable markings: {count}")?;
    }

    let found = invariants.as_ref().ok();
    let places = net.places().map(|place| text.place(place, found.and_then(|f| f.bound(place))));
    text.write_table(out, ["Place", "tokens", "capacity", "bound"], places)?;
    let transitions = Vec::from_iter(net.instances()).into_iter().map(|t| text.transition(t));
    text.write_table(out, ["Transition", "takes -> gives"], transitions)?;
    match invariants {
        Ok(found) if found.iter().len() == 0 => writeln!(out, "\nNo invariant was found."),
        Ok(found) => {
            text.write_table(out, ["Invariant"], found.iter().map(|i| [text.invariant(i)]))
        }
        Err(why) => writeln!(out, "\nInvariants and bounds are unknown: {why}"),
    }
}

struct Text<'a> {
    model: &'a Model,
    lines: usize,
    terms: usize,
}

/// `spelt` is the node's name as a formula would spell it.
fn titled(spelt: &str, name: &str, id: &str) -> String {
    let title = if name == id { spelt.into() } else { format!("{spelt} ({})", Model::quote(id)) };
    Printable(&title).to_string()
}

impl Text<'_> {
    fn spelt(&self, place: PlaceId) -> String {
        Printable(&self.model.spell_place(place)).to_string()
    }

    fn write_summary(&self, out: &mut impl Write) -> io::Result<()> {
        let net = self.model.net();
        let arcs = || net.instances().flat_map(|transition| self.model.outline(transition).arcs);
        let inhibitors = arcs().filter(|arc| arc.inhibitor.is_some()).count();
        let ordinary = arcs().flat_map(|arc| [arc.takes, arc.gives]).filter(|&w| w > 0).count();
        let tokens: u64 = net.initial_marking().iter().copied().map(u64::from).sum();
        if !self.model.name().is_empty() {
            write!(out, "{}: ", Printable(self.model.name()))?;
        }
        let (places, transitions) = (net.places().len(), net.instances().count());
        write!(out, "{}, {}, ", plural(places, "place"), plural(transitions, "transition"))?;
        write!(out, "{}", plural(ordinary + inhibitors, "arc"))?;
        if inhibitors > 0 {
            write!(out, " ({})", plural(inhibitors, "inhibitor"))?;
        }
        writeln!(out, ", {tokens} token{}", if tokens == 1 { "" } else { "s" })
    }

    fn write_family(&self, out: &mut impl Write) -> io::Result<()> {
        let names = self.model.varied().into_iter().map(|p| self.spelt(p));
        let Some(names) = self.join(names, ", ") else { return Ok(()) };
        let given = self.model.display(&self.model.given()).to_string();
        writeln!(out, "Varied: {names}\nGiven: {}", Printable(&given))?;
        writeln!(out, "The tokens, bounds and invariants below are those of the least values.")
    }

    fn write_table<const COLUMNS: usize>(
        &self,
        out: &mut impl Write,
        heading: [&str; COLUMNS],
        rows: impl ExactSizeIterator<Item = [String; COLUMNS]>,
    ) -> io::Result<()> {
        const WIDEST_PADDING: usize = 48;
        if rows.len() == 0 {
            return Ok(());
        }
        let hidden = rows.len().saturating_sub(self.lines);
        let rows: Vec<_> =
            [heading.map(String::from)].into_iter().chain(rows.take(self.lines)).collect();
        let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
            let widest = rows.iter().map(|row| row[column].chars().count()).max();
            widest.unwrap_or(0).min(WIDEST_PADDING)
        });
        writeln!(out)?;
        for row in &rows {
            let cells = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  "));
            writeln!(out, "{}", cells.collect::<String>().trim_end())?;
        }
        if hidden > 0 {
            writeln!(out, "... and {hidden} more; --all shows everything")?;
        }
        Ok(())
    }

    fn place(&self, place: PlaceId, bound: Option<u64>) -> [String; 4] {
        let net = self.model.net();
        [
            titled(
                &self.model.spell_place(place),
                self.model.place_name(place),
                net.place_name(place),
            ),
            net.initial_marking()[place.index()].to_string(),
            net.capacity(place).map_or("none".into(), |capacity| capacity.to_string()),
            bound.map_or("none found".into(), |bound| bound.to_string()),
        ]
    }

    fn transition(&self, transition: TransitionId) -> [String; 2] {
        let net = self.model.net();
        let Outline { arcs, depends_on, .. } = self.model.outline(transition);
        let side = |weight: fn(&Arc) -> u32| {
            let terms = arcs.iter().map(|arc| (arc.place, u64::from(weight(arc))));
            self.sum(terms.filter(|term| term.1 > 0)).unwrap_or("nothing".into())
        };
        let mut rule = format!("{} -> {}", side(|arc| arc.takes), side(|arc| arc.gives));
        let inhibitors = arcs
            .iter()
            .filter_map(|arc| Some(format!("{} >= {}", self.spelt(arc.place), arc.inhibitor?)));
        if let Some(test) = self.join(inhibitors, " || ") {
            rule += &format!(", unless {test}");
        }
        if let Some(places) = self.join(depends_on.into_iter().map(|place| self.spelt(place)), ", ")
        {
            rule += &format!(", and more that depends on {places}");
        }
        if net.kind(transition) != TransitionKind::Controllable {
            rule += &format!(" ({})", net.kind(transition));
        }
        let (name, id) = (self.model.transition_name(transition), net.transition_name(transition));
        [titled(&self.model.spell_transition(transition), name, id), rule]
    }

    /// A formula that holds in every reachable marking.
    fn invariant(&self, invariant: &Invariant) -> String {
        let side = |sign: i64| {
            let terms = invariant.terms().iter().filter(|term| term.1.signum() == sign);
            self.sum(terms.map(|&(place, weight)| (place, weight.unsigned_abs())))
        };
        let left = side(1).unwrap_or("0".into());
        match (side(-1), invariant.total()) {
            (None, total) => format!("{left} == {total}"),
            (Some(right), 0) => format!("{left} == {right}"),
            (Some(right), total @ 1..) => format!("{left} == {right} + {total}"),
            (Some(right), total) => format!("{left} + {} == {right}", total.unsigned_abs()),
        }
    }

    fn sum(&self, terms: impl Iterator<Item = (PlaceId, u64)>) -> Option<String> {
        let terms = terms.map(|(place, weight)| match self.spelt(place) {
            name if weight == 1 => name,
            name => format!("{weight}*{name}"),
        });
        self.join(terms, " + ")
    }

    /// `None` if there are no parts.
    fn join(&self, mut parts: impl Iterator<Item = String>, separator: &str) -> Option<String> {
        let mut shown: Vec<String> = parts.by_ref().take(self.terms).collect();
        if let hidden @ 1.. = parts.count() {
            shown.push(format!("... ({hidden} more)"));
        }
        (!shown.is_empty()).then(|| shown.join(separator))
    }
}
