//! Tina's `.net` format. Nodes need no declaration, and several declarations of one add up.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::draft::{Arc, Draft, Role};
use super::scanner::Scanner;
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};

const KEYWORDS: [&str; 7] = ["net", "tr", "pl", "pr", "lb", "nt", "na"];
const DECLARATION: &str = "`tr`, `pl`, `net`, `lb`, `nt` or `pr`";

fn scanner(text: &str) -> Scanner<'_> {
    Scanner::new(text, &[("#", "\n")])
}

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

pub fn recognises(text: &str) -> bool {
    KEYWORDS.contains(&scanner(text).peek(in_name))
}

pub fn read(text: &str) -> Result<Draft> {
    let mut reader = Reader {
        scanner: scanner(text),
        draft: Draft::default(),
        places: HashMap::new(),
        transitions: HashMap::new(),
        marked: HashSet::new(),
    };
    while !reader.scanner.rest().is_empty() {
        reader.declaration()?;
    }
    Ok(reader.draft)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: Draft,
    places: HashMap<Cow<'a, str>, usize>,
    transitions: HashMap<Cow<'a, str>, usize>,
    marked: HashSet<usize>,
}

impl<'a> Reader<'a> {
    fn declaration(&mut self) -> Result<()> {
        let start = self.scanner;
        match self.scanner.word(in_name, "").unwrap_or_default() {
            "net" if self.at_end() => {}
            "net" if self.scanner.rest().starts_with('{') => self.draft.name = self.name()?.into(),
            "net" => self.draft.name = self.scanner.word(|c| !c.is_whitespace(), "a name")?.into(),
            "tr" => self.transition_declaration()?,
            "pl" => self.place_declaration()?,
            "pr" => {
                self.draft.has_priorities(start.offset, || "`pr`".into());
                while !self.at_end() {
                    if !self.scanner.eat(">") && !self.scanner.eat("<") {
                        self.transition()?;
                    }
                }
            }
            "lb" => {
                let (node, label) = (self.name()?, self.name()?);
                if let Some(&transition) = self.transitions.get(&node) {
                    self.draft.transitions[transition].name = label.into();
                } else if let Some(&place) = self.places.get(&node) {
                    self.draft.places[place].label.name = label.into();
                }
            }
            // A note: its name, 0 or 1, and its text.
            "nt" | "na" => (0..3).try_for_each(|_| self.name().map(drop))?,
            _ => return Err(start.expected(DECLARATION)),
        }
        if self.at_end() {
            Ok(())
        } else {
            Err(self.scanner.expected("a new declaration, on a new line"))
        }
    }

    fn at_end(&self) -> bool {
        let Self { scanner, .. } = self;
        scanner.rest().is_empty()
            || (scanner.starts_line && KEYWORDS.contains(&scanner.peek(in_name)))
    }

    fn transition_declaration(&mut self) -> Result<()> {
        let transition = self.transition()?;
        if self.scanner.eat(":") {
            self.draft.transitions[transition].name = self.name()?.into();
        }
        while self.scanner.rest().starts_with(['[', ']']) {
            self.interval(transition)?;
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
            let tokens = self.count()?;
            let known = &mut self.draft.places[place];
            if !self.marked.insert(place) && known.tokens != tokens {
                let id = Quoted(&known.label.id);
                return Err(Error::invalid(format!("place {id} has two markings")).at(offset));
            }
            known.tokens = tokens;
            self.scanner.expect(")")?;
        }
        self.arcs([Role::Gives, Role::Takes], |reader| Ok((place, reader.transition()?)))
    }

    /// Only `[0,w[` leaves a transition untimed.
    fn interval(&mut self, transition: usize) -> Result<()> {
        let offset = self.scanner.offset;
        if ["[", "0", ",", "w", "["].iter().all(|part| self.scanner.eat(part)) {
            return Ok(());
        }
        let what = format!("transition {}", Quoted(&self.draft.transitions[transition].id));
        Err(Error::unsupported(what, "time intervals other than [0,w[").at(offset))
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
        let mut side = before;
        while !self.at_end() {
            if side == before && self.scanner.eat("->") {
                side = after;
                continue;
            }
            // Arcs may go on over lines, but not from the margin: that is a misspelt keyword.
            if self.scanner.is_at_margin() {
                return Err(self.scanner.expected(DECLARATION));
            }
            let offset = self.scanner.offset;
            let (place, transition) = ends(self)?;
            let (role, weight) = self.inscription(side)?;
            self.draft.arcs.push(Arc { place, transition, role, weight, offset });
        }
        if side == after { Ok(()) } else { Err(self.scanner.expected("`->`")) }
    }

    fn inscription(&mut self, side: Role) -> Result<(Role, u32)> {
        let offset = self.scanner.offset;
        let role = if self.scanner.eat("*") {
            side
        } else if self.scanner.eat("?-") {
            Role::Inhibits
        } else if self.scanner.eat("?") {
            Role::Reads
        } else if self.scanner.eat("!") {
            return Err(Error::unsupported("`!`", "stopwatch and reset arcs").at(offset));
        } else {
            return Ok((side, 1));
        };
        if side == Role::Gives && role != side {
            let message = "a read or inhibitor arc goes from a place to a transition";
            return Err(Error::invalid(message).at(offset));
        }
        Ok((role, self.count()?))
    }

    /// Digits, then perhaps `K`, `M` or `G` for a power of a thousand.
    fn count(&mut self) -> Result<u32> {
        let offset = self.scanner.offset;
        let sign = usize::from(self.scanner.rest().starts_with('-'));
        let length = self.scanner.rest()[sign..].find(|c| !in_name(c) && c != '.');
        let text = match length.map_or(self.scanner.rest().len(), |length| sign + length) {
            0 => return Err(self.scanner.expected("a number")),
            length => self.scanner.advance(length),
        };
        let scaled = [('K', 1_000), ('M', 1_000_000), ('G', 1_000_000_000)]
            .into_iter()
            .find_map(|(suffix, factor)| Some((text.strip_suffix(suffix)?, factor)));
        let (digits, factor) = scaled.unwrap_or((text, 1));
        let count = count::parse(digits)
            .and_then(|count| count.checked_mul(factor).ok_or_else(|| count::too_large(text)));
        count.map_err(|error| error.at(offset))
    }

    fn place(&mut self) -> Result<usize> {
        let (offset, id) = (self.scanner.offset, self.name()?);
        Ok(*self.places.entry(id).or_insert_with_key(|id| self.draft.add_place(id, offset)))
    }

    fn transition(&mut self) -> Result<usize> {
        let id = self.name()?;
        Ok(*self.transitions.entry(id).or_insert_with_key(|id| self.draft.add_transition(id)))
    }

    /// A word, or any text in braces, where a backslash escapes a brace or a backslash.
    fn name(&mut self) -> Result<Cow<'a, str>> {
        let Some(inside) = self.scanner.rest().strip_prefix('{') else {
            return self.scanner.word(in_name, "a name").map(Cow::Borrowed);
        };
        let (mut name, mut rest) = (String::new(), inside.char_indices().peekable());
        while let Some((at, c)) = rest.next() {
            if c == '}' {
                self.scanner.advance(at + 2);
                return Ok(name.into());
            }
            let escaped = rest.next_if(|next| c == '\\' && matches!(next.1, '{' | '}' | '\\'));
            name.push(escaped.map_or(c, |escaped| escaped.1));
        }
        Err(Error::invalid("this brace is never closed").at(self.scanner.offset))
    }
}
