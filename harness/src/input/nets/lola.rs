//! LoLA's format for place/transition nets.

use std::collections::HashSet;

use super::draft::{Arc, Draft, Role};
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::Saved;
use crate::input::names::Map;
use crate::input::scanner::{Comments, Scanner, in_lola_name as in_name};

pub fn recognises(text: &str) -> bool {
    let first = Scanner::new(text, Comments::Lola).peek(in_name);
    ["PLACE", "SORT", "FUNCTION", "CONSTANT"].contains(&first)
}

pub fn read(text: &str) -> Result<Draft> {
    let scanner = Scanner::new(text, Comments::Lola);
    let mut reader = Reader { scanner, draft: Draft::default(), places: Map::default() };
    let result = reader.net();
    // Such text looks as if it counted, so it is worth a word whether or not the net is read.
    let hidden = reader.scanner.between_braces.map(|text| {
        format!("{} is in a comment, which goes on to the last `}}` of its line", Quoted(text))
    });
    match (result, hidden) {
        (Ok(()), None) => {}
        (Ok(()), Some(note)) => reader.draft.note(&note),
        (Err(error), None) => return Err(error),
        (Err(error), Some(advice)) => return Err(error.advise(&advice)),
    }
    Ok(reader.draft)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: Draft,
    places: Map<&'a str, usize>,
}

impl Reader<'_> {
    fn net(&mut self) -> Result<()> {
        self.places()?;
        self.marking()?;
        let mut transitions = HashSet::new();
        while !self.scanner.rest().is_empty() {
            if ["FORMULA", "ANALYSE"].contains(&self.scanner.peek(in_name)) {
                return self.task();
            }
            self.expect("TRANSITION")?;
            let (offset, id) = (self.scanner.offset, self.scanner.word(in_name, "a name")?);
            if !transitions.insert(id) {
                let message = format!("two transitions are named {}", Quoted(id));
                return Err(Error::invalid(message).at(offset));
            }
            self.transition(id)?;
        }
        Ok(())
    }

    /// The rest of the file says what to verify. No part of the net may hide in it.
    fn task(&mut self) -> Result<()> {
        let task = self.scanner.rest();
        while !self.scanner.rest().is_empty() {
            let word = self.scanner.peek(in_name);
            if ["CONSUME", "PRODUCE"].contains(&word) {
                let message = "a transition comes after the `FORMULA`, which must be last";
                return Err(Error::invalid(message).at(self.scanner.offset));
            }
            // What is no part of a name is one byte long.
            self.scanner.advance(word.len().max(1));
        }
        self.draft.room.take(task.len())?;
        self.draft.saved = Saved::Lola(task.into());
        Ok(())
    }

    fn eat(&mut self, keyword: &str) -> bool {
        self.scanner.eat_word(keyword, in_name)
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
        match self.places.insert(id, self.draft.add_place(id, start.offset)?) {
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
        let transition = self.draft.add_transition(id)?;
        let is_strong = self.eat("STRONG");
        if is_strong || self.eat("WEAK") {
            self.expect("FAIR")?;
            self.draft.assumptions.add_fair_in_ltl(transition as u32, is_strong);
            self.draft.note("as in LoLA, fairness is ignored in CTL, and holds in LTL formulas");
        }
        for (keyword, role) in [("CONSUME", Role::Takes), ("PRODUCE", Role::Gives)] {
            self.expect(keyword)?;
            self.list(|reader| {
                let (offset, (place, weight)) = (reader.scanner.offset, reader.weighted_place()?);
                reader.draft.add_arc(Arc { place, transition, role, weight, offset })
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
