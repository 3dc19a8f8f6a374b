//! Tina's `.net` format. Nodes need no declaration, and several declarations of one add up. A line
//! end is white space: it is a keyword that ends a declaration.

use std::borrow::Cow;

use super::repeats::Repeats;
use super::{count, in_name, is_timed_interval, special_role, timed};
use crate::input::error::{Error, ErrorKind, Quoted, Result};
use crate::input::names::Map;
use crate::input::nets::draft::{Arc, Draft, Role};
use crate::input::nets::foreign;
use crate::input::scanner::{Comments, Scanner};
use crate::unfold::Outranking;

const KEYWORDS: [&str; 6] = ["net", "tr", "pl", "pr", "lb", "nt"];

/// Starts a note, as `nt` does, but only at the start of a line.
const OLD_NOTE: &str = "na";

pub fn recognises(text: &str) -> bool {
    let first = Scanner::new(text, Comments::Hash).peek(in_name);
    KEYWORDS.contains(&first) || first == OLD_NOTE
}

/// Where a keyword starts a declaration.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keywords {
    /// As in Tina.
    Anywhere,
    /// Elsewhere it is a name. This is for files that Tina's rule gives no meaning.
    AtLineStart,
}

pub fn read(text: &str) -> Result<Draft> {
    read_with(text, Keywords::Anywhere).or_else(|error| match error.kind() {
        ErrorKind::Invalid => read_with(text, Keywords::AtLineStart).or(Err(error)),
        _ => Err(error),
    })
}

fn read_with(text: &str, keywords: Keywords) -> Result<Draft> {
    let mut reader = Reader {
        scanner: Scanner::new(text, Comments::Hash),
        keywords,
        draft: Draft::default(),
        places: Map::default(),
        transitions: Map::default(),
        repeats: Repeats::default(),
        early_labels: Vec::new(),
    };
    while !reader.scanner.rest().is_empty() {
        reader.declaration()?;
    }
    for (node, label) in std::mem::take(&mut reader.early_labels) {
        // A label that is given later in the file wins.
        if let Some(name) = reader.name_of(&node).filter(|name| name.is_empty()) {
            *name = label.into();
        }
    }
    reader.repeats.note(text, &mut reader.draft);
    Ok(reader.draft)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    keywords: Keywords,
    draft: Draft,
    places: Map<Cow<'a, str>, usize>,
    transitions: Map<Cow<'a, str>, usize>,
    repeats: Repeats,
    /// The node and the label of each `lb` that came before its node.
    early_labels: Vec<(Cow<'a, str>, Cow<'a, str>)>,
}

impl<'a> Reader<'a> {
    fn declaration(&mut self) -> Result<()> {
        self.refuse_script()?;
        let start = self.scanner;
        match self.scanner.word(in_name, "").unwrap_or_default() {
            "net" if self.at_end() && (start.starts_line || self.is_lenient()) => {}
            "net" if self.at_end() => return Err(self.scanner.expected("the name of the net")),
            "net" if self.scanner.rest().starts_with('{') => self.draft.name = self.name()?.into(),
            "net" if start.starts_line => {
                self.draft.name = self.scanner.word(|c| !c.is_whitespace(), "a name")?.into();
            }
            "net" => self.draft.name = self.name()?.into(),
            "tr" => self.transition_declaration()?,
            "pl" => self.place_declaration()?,
            "pr" => self.priorities(start.offset)?,
            "lb" => {
                let (node, label) = (self.name()?, self.name()?);
                match self.name_of(&node) {
                    Some(name) => *name = label.into(),
                    None => {
                        self.draft.count_on_arc()?;
                        self.early_labels.push((node, label));
                    }
                }
            }
            // A note: its name, 0 or 1, and its text.
            "nt" | OLD_NOTE => {
                self.name()?;
                count(&mut self.scanner)?;
                self.name()?;
            }
            _ => return Err(start.expected("`tr`, `pl`, `net`, `lb`, `nt` or `pr`")),
        }
        Ok(())
    }

    fn is_lenient(&self) -> bool {
        self.keywords == Keywords::AtLineStart
    }

    fn at_end(&self) -> bool {
        let (word, starts_line) = (self.scanner.peek(in_name), self.scanner.starts_line);
        self.scanner.rest().is_empty()
            || (KEYWORDS.contains(&word) && (starts_line || !self.is_lenient()))
            || (word == OLD_NOTE && starts_line)
    }

    /// The commands of a `.tpn` script would pass for the names of places.
    fn refuse_script(&self) -> Result<()> {
        if self.scanner.is_at_margin() && foreign::is_tina_command(self.scanner.rest()) {
            return Err(foreign::tina_script().at(self.scanner.offset));
        }
        Ok(())
    }

    fn name_of(&mut self, node: &str) -> Option<&mut String> {
        match (self.transitions.get(node), self.places.get(node)) {
            (Some(&transition), _) => Some(&mut self.draft.transitions[transition].label.name),
            (None, Some(&place)) => Some(&mut self.draft.places[place].label.name),
            (None, None) => None,
        }
    }

    /// `t u > v`, or `v < t u`.
    fn priorities(&mut self, offset: usize) -> Result<()> {
        let (mut sides, mut sign) = ([Vec::new(), Vec::new()], None);
        while !self.at_end() {
            if sign.is_none() && self.scanner.rest().starts_with(['>', '<']) {
                sign = Some(self.scanner.advance(1));
            } else {
                sides[usize::from(sign.is_some())].push(self.transition()?);
            }
        }
        if sign.ok_or_else(|| self.scanner.expected("`>` or `<`"))? == "<" {
            sides.reverse();
        }
        if sides.iter().any(Vec::is_empty) {
            return Err(Error::invalid("`pr` needs a transition on each side").at(offset));
        }
        for &higher in &sides[0] {
            for &lower in &sides[1] {
                self.draft.count_on_arc()?;
                self.draft.outranks.push(Outranking { higher, lower, offset });
            }
        }
        Ok(())
    }

    fn transition_declaration(&mut self) -> Result<()> {
        let (offset, transition) = (self.scanner.offset, self.transition()?);
        if self.scanner.eat(":") {
            self.draft.transitions[transition].label.name = self.name()?.into();
        }
        while self.scanner.rest().starts_with(['[', ']']) {
            let offset = self.scanner.offset;
            if is_timed_interval(&mut self.scanner)? {
                let refusal = timed(&self.draft.transitions[transition].label.id);
                self.draft.has_time(refusal.at(offset));
            }
        }
        if !self.at_end() {
            self.repeats.transition(transition, offset);
        }
        self.arcs([Role::Takes, Role::Gives], |reader| Ok((reader.place()?, transition)))
    }

    fn place_declaration(&mut self) -> Result<()> {
        let place = self.place()?;
        if self.scanner.eat(":") {
            self.draft.places[place].label.name = self.name()?.into();
        }
        let offset = self.scanner.offset;
        if self.scanner.eat("(") {
            let tokens = count(&mut self.scanner)?;
            let known = &mut self.draft.places[place];
            if self.repeats.marking(place, offset) && known.tokens != tokens {
                let id = Quoted(&known.label.id);
                return Err(Error::invalid(format!("place {id} has two markings")).at(offset));
            }
            known.tokens = tokens;
            self.scanner.expect(")")?;
        }
        self.arcs([Role::Gives, Role::Takes], |reader| Ok((place, reader.transition()?)))
    }

    /// `inputs -> outputs`, or nothing. `ends` reads a name and gives the place and the transition.
    fn arcs(
        &mut self,
        [before, after]: [Role; 2],
        ends: impl Fn(&mut Self) -> Result<(usize, usize)>,
    ) -> Result<()> {
        if self.at_end() {
            return Ok(());
        }
        let mut flow = before;
        while !self.at_end() {
            if flow == before && self.scanner.eat("->") {
                flow = after;
                continue;
            }
            // This may be a misspelt keyword.
            if self.scanner.is_at_margin() {
                self.refuse_script()?;
                self.draft
                    .note("a line without a keyword goes on with the arcs before it, as in Tina");
            }
            let offset = self.scanner.offset;
            let (place, transition) = ends(self)?;
            let (role, weight) = match special_role(&mut self.scanner, flow)? {
                Some(role) => (role, count(&mut self.scanner)?),
                None if self.scanner.eat("*") => (flow, count(&mut self.scanner)?),
                None => (flow, 1),
            };
            self.draft.add_arc(Arc { place, transition, role, weight, offset })?;
        }
        if flow == after { Ok(()) } else { Err(self.scanner.expected("`->`")) }
    }

    fn place(&mut self) -> Result<usize> {
        let (offset, id) = (self.scanner.offset, self.name()?);
        if let Some(&known) = self.places.get(&id) {
            return Ok(known);
        }
        let place = self.draft.add_place(&id, offset)?;
        self.places.insert(id, place);
        Ok(place)
    }

    fn transition(&mut self) -> Result<usize> {
        let id = self.name()?;
        if let Some(&known) = self.transitions.get(&id) {
            return Ok(known);
        }
        let transition = self.draft.add_transition(&id)?;
        self.transitions.insert(id, transition);
        Ok(transition)
    }

    fn name(&mut self) -> Result<Cow<'a, str>> {
        let word = self.scanner.peek(in_name);
        if KEYWORDS.contains(&word) {
            if !self.is_lenient() {
                let advice = format!("a name that is a keyword goes in braces: `{{{word}}}`");
                return Err(self.scanner.expected("a name").advise(&advice));
            }
            self.draft.note(&format!("`{word}` is read as a name; for Tina, write `{{{word}}}`"));
        }
        if !word.is_empty() && self.scanner.rest()[word.len()..].starts_with('#') {
            self.draft
                .note("a `#` right after a name starts a comment; a name with one needs braces");
        }
        self.scanner.word_or_braces(in_name)
    }
}
