//! LoLA's format for place/transition nets.

use std::collections::{HashMap, HashSet};

use super::draft::{Arc, Draft, Role};
use super::scanner::Scanner;
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};

fn scanner(text: &str) -> Scanner<'_> {
    Scanner::new(text, &[("{", "}"), ("/*", "*/")])
}

fn in_name(c: char) -> bool {
    !c.is_whitespace() && !matches!(c, ',' | ';' | ':' | '(' | ')' | '{' | '}')
}

pub fn recognises(text: &str) -> bool {
    ["PLACE", "SORT", "FUNCTION", "CONSTANT"].contains(&scanner(text).peek(in_name))
}

pub fn read(text: &str) -> Result<Draft> {
    let mut reader =
        Reader { scanner: scanner(text), draft: Draft::default(), places: HashMap::new() };
    reader.places()?;
    reader.marking()?;
    let mut transitions = HashSet::new();
    while !reader.scanner.rest().is_empty() {
        reader.expect("TRANSITION")?;
        let (offset, id) = (reader.scanner.offset, reader.scanner.word(in_name, "a name")?);
        if !transitions.insert(id) {
            return Err(
                Error::invalid(format!("two transitions are named {}", Quoted(id))).at(offset)
            );
        }
        reader.transition(id)?;
    }
    Ok(reader.draft)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: Draft,
    places: HashMap<&'a str, usize>,
}

impl Reader<'_> {
    fn eat(&mut self, keyword: &str) -> bool {
        self.scanner.peek(in_name) == keyword && self.scanner.eat(keyword)
    }

    fn expect(&mut self, keyword: &str) -> Result<()> {
        match self.scanner.peek(in_name) {
            _ if self.eat(keyword) => Ok(()),
            found @ ("SORT" | "FUNCTION" | "CONSTANT" | "VAR" | "GUARD") => {
                Err(Error::coloured(Quoted(found)).at(self.scanner.offset))
            }
            _ => Err(self.scanner.expected(&format!("`{keyword}`"))),
        }
    }

    /// Items with commas between them, up to a semicolon.
    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        while !self.scanner.eat(";") {
            item(self)?;
            if !self.scanner.eat(",") && !self.scanner.rest().starts_with(';') {
                return Err(self.scanner.expected("`,` or `;`"));
            }
        }
        Ok(())
    }

    fn places(&mut self) -> Result<()> {
        self.expect("PLACE")?;
        while !self.eat("MARKING") {
            if self.eat("SAFE") {
                // LoLA sizes its storage by the bound, and never blocks a firing for it.
                self.draft.note("SAFE is a promise, not a capacity, and is ignored");
                if !self.scanner.eat(":") {
                    self.count()?;
                    self.scanner.expect(":")?;
                }
            }
            self.list(Self::declare_place)?;
        }
        Ok(())
    }

    fn declare_place(&mut self) -> Result<()> {
        let (start, id) = (self.scanner, self.scanner.word(in_name, "a place or `MARKING`")?);
        if id == "TRANSITION" {
            return Err(start.expected("`MARKING`"));
        }
        if self.scanner.eat(":") {
            return Err(
                Error::coloured(format!("place {} has a sort", Quoted(id))).at(start.offset)
            );
        }
        match self.places.insert(id, self.draft.add_place(id, start.offset)) {
            Some(_) => {
                Err(Error::invalid(format!("two places are named {}", Quoted(id))).at(start.offset))
            }
            None => Ok(()),
        }
    }

    /// A place that is named twice gets the sum.
    fn marking(&mut self) -> Result<()> {
        self.list(|reader| {
            let (offset, (place, more)) = (reader.scanner.offset, reader.weighted_place()?);
            let tokens = &mut reader.draft.places[place].tokens;
            let too_large = || count::too_large(&format!("{tokens} + {more}")).at(offset);
            *tokens = tokens.checked_add(more).ok_or_else(too_large)?;
            Ok(())
        })
    }

    fn transition(&mut self, id: &str) -> Result<()> {
        let transition = self.draft.add_transition(id);
        if self.eat("WEAK") || self.eat("STRONG") {
            self.expect("FAIR")?;
            self.draft.note("fairness is ignored: formulas range over all runs, fair or not");
        }
        for (keyword, role) in [("CONSUME", Role::Takes), ("PRODUCE", Role::Gives)] {
            self.expect(keyword)?;
            self.list(|reader| {
                let (offset, (place, weight)) = (reader.scanner.offset, reader.weighted_place()?);
                reader.draft.arcs.push(Arc { place, transition, role, weight, offset });
                Ok(())
            })?;
        }
        Ok(())
    }

    /// `p: 3`, or `p` for `p: 1`.
    fn weighted_place(&mut self) -> Result<(usize, u32)> {
        let (offset, id) = (self.scanner.offset, self.scanner.word(in_name, "a place")?);
        let missing = || Error::invalid(format!("place {} is not declared", Quoted(id))).at(offset);
        let place = *self.places.get(id).ok_or_else(missing)?;
        Ok((place, if self.scanner.eat(":") { self.count()? } else { 1 }))
    }

    fn count(&mut self) -> Result<u32> {
        let offset = self.scanner.offset;
        count::parse(self.scanner.word(in_name, "a number")?).map_err(|error| error.at(offset))
    }
}
