//! mist's `.spec`: counters, rules that test and change them, their initial values, and targets.

mod rule;

use super::draft::Draft;
use crate::input::count;
use crate::input::error::{Error, Quoted, Result};
use crate::input::formulas::Saved;
use crate::input::names::Map;
use crate::input::range::Range;
use crate::input::scanner::{Comments, Scanner};
use rule::{Change, Rule};

const SECTIONS: [&str; 5] = ["vars", "rules", "init", "target", "invariants"];

fn in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn recognises(text: &str) -> bool {
    Scanner::new(text, Comments::Hash).peek(in_name) == "vars"
}

pub fn read(text: &str) -> Result<Draft> {
    let scanner = Scanner::new(text, Comments::Hash);
    let mut reader = Reader { scanner, draft: Draft::default(), places: Map::default() };
    reader.section("vars", Reader::variable)?;
    reader.section("rules", Reader::rule)?;
    reader.initial_values()?;
    let (offset, mut targets) = (reader.scanner.offset, Vec::new());
    reader.section("target", |reader| reader.target().map(|target| targets.push(target)))?;
    if targets.is_empty() {
        return Err(Error::invalid("`target` lists no target").at(offset));
    }
    // These are hints that may be wrong, and the checker finds its own.
    if reader.scanner.peek(in_name) == "invariants" {
        reader.section("invariants", |reader| reader.conjunction().map(drop))?;
    }
    if !reader.scanner.rest().is_empty() {
        return Err(reader.scanner.expected("the end of the file"));
    }
    reader.draft.saved = Saved::Targets(targets);
    Ok(reader.draft)
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: Draft,
    places: Map<&'a str, usize>,
}

impl Reader<'_> {
    fn at_section_end(&self) -> bool {
        self.scanner.rest().is_empty() || SECTIONS.contains(&self.scanner.peek(in_name))
    }

    fn section(&mut self, name: &str, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        if !self.scanner.eat_word(name, in_name) {
            return Err(self.scanner.expected(&format!("`{name}`")));
        }
        while !self.at_section_end() {
            item(self)?;
        }
        Ok(())
    }

    fn variable(&mut self) -> Result<()> {
        let (offset, id) = (self.scanner.offset, self.scanner.word(in_name, "a variable")?);
        if self.places.insert(id, self.draft.add_place(id, offset)?).is_some() {
            let message = format!("two variables are named {}", Quoted(id));
            return Err(Error::invalid(message).at(offset));
        }
        Ok(())
    }

    /// `guard, ... -> change, ... ;`. It becomes a transition that is named by its number.
    fn rule(&mut self) -> Result<()> {
        let offset = self.scanner.offset;
        let id = format!("rule{}", self.draft.transitions.len() + 1);
        let transition = self.draft.add_transition(&id)?;
        let guards =
            if self.scanner.rest().starts_with("->") { Vec::new() } else { self.conjunction()? };
        self.scanner.expect("->")?;
        let mut changes = Vec::new();
        while !self.scanner.eat(";") {
            self.draft.count_on_arc()?;
            changes.push(self.change()?);
            if !self.scanner.rest().starts_with([',', ';']) {
                return Err(self.scanner.expected("`,` or `;`"));
            } else if self.scanner.eat(",") && self.scanner.rest().starts_with(';') {
                self.draft.note("a rule ends with `,;`, so one of its changes may be missing");
            }
        }
        Rule { transition, guards, changes, offset }.add_to(&mut self.draft)
    }

    /// `x' = x + y - 1`.
    fn change(&mut self) -> Result<Change> {
        let (offset, place) = (self.scanner.offset, self.place()?);
        self.scanner.expect("'")?;
        self.scanner.expect("=")?;
        let mut change = Change { place, sources: Vec::new(), constant: 0, offset };
        let mut sign = Some(1);
        while let Some(factor) = sign {
            if self.scanner.rest().starts_with(|c: char| c.is_ascii_digit()) {
                change.constant += factor * i64::from(self.count()?);
            } else if factor > 0 {
                self.draft.count_on_arc()?;
                change.sources.push(self.place()?);
            } else {
                let id = Quoted(&self.draft.places[place].label.id);
                let what = format_args!("the change of {id}");
                return Err(Error::unsupported(what, "differences of variables").at(offset));
            }
            let signs = [("+", 1), ("-", -1)];
            sign = signs.into_iter().find(|(sign, _)| self.scanner.eat(sign)).map(|sign| sign.1);
        }
        Ok(change)
    }

    /// A variable that `init` does not name is free. The net starts with the least values.
    fn initial_values(&mut self) -> Result<()> {
        let free = |place| Range { place, least: 0, most: None };
        let mut ranges: Vec<Range> = (0..self.draft.places.len()).map(free).collect();
        self.section("init", |reader| {
            let offset = reader.scanner.offset;
            for Range { place, least, most } in reader.conjunction()? {
                let known = &mut ranges[place];
                known.least = known.least.max(least);
                known.most = known.most.into_iter().chain(most).min();
                if known.most.is_some_and(|most| most < known.least) {
                    let id = Quoted(&reader.draft.places[place].label.id);
                    return Err(Error::invalid(format!("`init` leaves {id} no value")).at(offset));
                }
            }
            if reader.at_section_end() { Ok(()) } else { Err(reader.scanner.expected("`,`")) }
        })?;
        for (place, range) in self.draft.places.iter_mut().zip(&ranges) {
            place.tokens = range.least;
        }
        ranges.retain(|range| range.most != Some(range.least));
        self.draft.varied = ranges;
        Ok(())
    }

    /// Constraints with commas between them. One that follows no comma starts another conjunction.
    fn conjunction(&mut self) -> Result<Vec<Range>> {
        let mut ranges = Vec::new();
        loop {
            if !self.scanner.eat_word("true", in_name) {
                self.draft.count_on_arc()?;
                ranges.push(self.constraint()?);
            }
            if !self.scanner.eat(",") {
                return Ok(ranges);
            }
        }
    }

    /// A target that bounds one variable twice is more likely two, with a stray comma between them.
    fn target(&mut self) -> Result<Vec<Range>> {
        let (ranges, mut seen) = (self.conjunction()?, Map::default());
        if ranges.iter().any(|range| seen.insert((range.place, range.most.is_some()), ()).is_some())
        {
            self.draft.note(
                "a target bounds one variable twice; a comma joins the parts of one target, even \
                 at the end of a line",
            );
        }
        Ok(ranges)
    }

    fn constraint(&mut self) -> Result<Range> {
        let (offset, place) = (self.scanner.offset, self.place()?);
        let (least, most) = if self.scanner.eat(">=") {
            (self.count()?, None)
        } else if self.scanner.eat(">") {
            (successor(self.count()?, offset)?, None)
        } else if self.scanner.eat("<=") {
            (0, Some(self.count()?))
        } else if self.scanner.eat("=") {
            self.count().map(|count| (count, Some(count)))?
        } else if self.scanner.eat_word("in", in_name) {
            self.scanner.expect("[")?;
            let least = self.count()?;
            self.scanner.expect(",")?;
            let most = self.count()?;
            self.scanner.expect("]")?;
            (least, Some(most))
        } else {
            return Err(self.scanner.expected("`>=`, `=` or `in`"));
        };
        Ok(Range { place, least, most })
    }

    fn place(&mut self) -> Result<usize> {
        if self.at_section_end() {
            return Err(self.scanner.expected("a variable"));
        }
        let (offset, id) = (self.scanner.offset, self.scanner.word(in_name, "a variable")?);
        let missing = || Error::invalid(format!("{} is not among `vars`", Quoted(id))).at(offset);
        self.places.get(id).copied().ok_or_else(missing)
    }

    fn count(&mut self) -> Result<u32> {
        let offset = self.scanner.offset;
        let digits = self.scanner.word(|c| in_name(c) || c == '.', "a number")?;
        count::parse(digits).map_err(|error| error.at(offset))
    }
}

fn successor(count: u32, offset: usize) -> Result<u32> {
    count.checked_add(1).ok_or_else(|| count::too_large(&format!("{count} + 1")).at(offset))
}
