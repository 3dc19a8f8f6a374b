//! Tina's `.ndr` format: a drawing, with one node or arc a line.
//!
//! | Line | Fields |
//! | --- | --- |
//! | `p` | x, y, name, tokens, anchor; perhaps a label and its anchor |
//! | `t` | x, y, name, earliest, latest, anchor |
//! | `t` with a label | x, y, name, anchor, earliest, latest, anchor, label, anchor |
//! | `e` | source, target, weight, anchor; a curved arc has an angle and a radius after each end |
//! | `n`, `h` | A note, and the name of the net |

use std::borrow::Cow;

use super::{count, in_name, special_role, time, timed};
use crate::input::error::{Error, Quoted, Result};
use crate::input::names::Map;
use crate::input::nets::draft::{Arc, Draft, Role};
use crate::input::scanner::{Comments, Scanner};
use crate::unfold::Outranking;

/// The sides of a node on which its text may stand.
const ANCHORS: [&str; 9] = ["n", "ne", "e", "se", "s", "sw", "w", "nw", "c"];

fn in_field(c: char) -> bool {
    !c.is_whitespace()
}

pub fn recognises(text: &str) -> bool {
    let mut scanner = Scanner::new(text, Comments::Hash);
    match scanner.word(in_field, "") {
        Ok("p" | "t" | "n") => scanner.peek(in_field).parse::<f64>().is_ok(),
        Ok("h") => true,
        _ => false,
    }
}

pub fn read(text: &str) -> Result<Draft> {
    let scanner = Scanner::new(text, Comments::Hash);
    let mut reader = Reader { scanner, draft: Draft::default(), nodes: Map::default() };
    // An arc may come before its ends, so arcs are read last.
    let mut arcs = Vec::new();
    while !reader.scanner.rest().is_empty() {
        let start = reader.scanner;
        match reader.scanner.word(in_field, "")? {
            "p" => reader.place()?,
            "t" => reader.transition()?,
            "e" => {
                reader.draft.count_on_arc()?;
                arcs.push((reader.scanner, reader.skip_fields()?));
            }
            "n" => _ = reader.skip_fields()?,
            "h" => {
                if reader.has_field() {
                    reader.draft.name = reader.name()?.into();
                }
                reader.skip_fields()?;
            }
            _ => return Err(start.expected("`p`, `t`, `e`, `n` or `h`")),
        }
        reader.end_line()?;
    }
    for (scanner, fields) in arcs {
        reader.scanner = scanner;
        reader.arc(fields)?;
        reader.end_line()?;
    }
    Ok(reader.draft)
}

#[derive(Clone, Copy)]
enum Node {
    Place(usize),
    Transition(usize),
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    draft: Draft,
    nodes: Map<Cow<'a, str>, Node>,
}

impl<'a> Reader<'a> {
    fn place(&mut self) -> Result<()> {
        self.pair()?;
        let (offset, id) = (self.scanner.offset, self.name()?);
        let place = self.draft.add_place(&id, offset)?;
        self.declare(id, Node::Place(place), offset)?;
        self.draft.places[place].tokens = count(self.field("the tokens")?)?;
        self.anchor()?;
        self.draft.places[place].label.name = self.label()?;
        Ok(())
    }

    fn transition(&mut self) -> Result<()> {
        self.pair()?;
        let (offset, id) = (self.scanner.offset, self.name()?);
        let transition = self.draft.add_transition(&id)?;
        if self.has_field() && ANCHORS.contains(&self.scanner.peek(in_field)) {
            self.anchor()?;
        }
        let interval = self.scanner.offset;
        let earliest = time(self.field("a time")?)?;
        let latest = time(self.field("a time")?)?;
        if (earliest, latest) != ("0", "w") {
            self.draft.has_time(timed(&id).at(interval));
        }
        self.anchor()?;
        self.draft.transitions[transition].label.name = self.label()?;
        self.declare(id, Node::Transition(transition), offset)
    }

    fn declare(&mut self, id: Cow<'a, str>, node: Node, offset: usize) -> Result<()> {
        if self.nodes.contains_key(&id) {
            return Err(Error::invalid(format!("two nodes are named {}", Quoted(&id))).at(offset));
        }
        self.nodes.insert(id, node);
        Ok(())
    }

    /// A name may be a number, so only the count of `fields` tells a curved arc from a straight one.
    fn arc(&mut self, fields: usize) -> Result<()> {
        let (offset, is_curved) = (self.scanner.offset, fields > 5);
        let (place, transition, flow) = match (self.end(is_curved)?, self.end(is_curved)?) {
            (Node::Place(from), Node::Transition(to)) => (from, to, Role::Takes),
            (Node::Transition(from), Node::Place(to)) => (to, from, Role::Gives),
            (Node::Transition(higher), Node::Transition(lower)) => {
                return self.priority(Outranking { higher, lower, offset });
            }
            _ => return Err(Error::invalid("this arc joins two places").at(offset)),
        };
        let role = special_role(self.field("a weight")?, flow)?.unwrap_or(flow);
        let weight = count(self.field("a weight")?)?;
        self.anchor()?;
        self.draft.add_arc(Arc { place, transition, role, weight, offset })
    }

    /// The rest of an arc between two transitions. Its source has priority over its target.
    fn priority(&mut self, pair: Outranking) -> Result<()> {
        match self.field("a weight")?.word(in_field, "")? {
            "1" => {
                self.draft.note("an arc between transitions gives its source the higher priority");
                self.draft.outranks.push(pair);
            }
            other => self.draft.has_priorities(pair.offset, || {
                format!("an arc of weight {} between two transitions", Quoted(other))
            }),
        }
        self.anchor()
    }

    fn end(&mut self, is_curved: bool) -> Result<Node> {
        let (offset, id) = (self.scanner.offset, self.name()?);
        let missing = || format!("no place or transition is named {}", Quoted(&id));
        let node = *self.nodes.get(&id).ok_or_else(|| Error::invalid(missing()).at(offset))?;
        if is_curved {
            self.pair()?;
        }
        Ok(node)
    }

    /// The label and its anchor, if the line has them.
    fn label(&mut self) -> Result<String> {
        if !self.has_field() {
            return Ok(String::new());
        }
        let label = self.name()?.into();
        self.anchor().map(|()| label)
    }

    fn name(&mut self) -> Result<Cow<'a, str>> {
        self.field("a name")?.word_or_braces(in_name)
    }

    /// Two numbers that say where something is drawn.
    fn pair(&mut self) -> Result<()> {
        (0..2).try_for_each(|_| self.skip("a coordinate", |word| word.parse::<f64>().is_ok()))
    }

    fn anchor(&mut self) -> Result<()> {
        self.skip("an anchor such as `n`", |word| ANCHORS.contains(&word))
    }

    fn skip(&mut self, what: &str, fits: impl Fn(&str) -> bool) -> Result<()> {
        let word = self.field(what)?.peek(in_field);
        if !fits(word) {
            return Err(self.scanner.expected(what));
        }
        self.scanner.advance(word.len());
        Ok(())
    }

    /// Skips the rest of the line, and counts its fields.
    fn skip_fields(&mut self) -> Result<usize> {
        let mut fields = 0;
        while self.has_field() {
            self.scanner.word_or_braces(in_field)?;
            fields += 1;
        }
        Ok(fields)
    }

    fn has_field(&self) -> bool {
        !self.scanner.starts_line && !self.scanner.rest().is_empty()
    }

    /// The scanner, if the line goes on.
    fn field(&mut self, what: &str) -> Result<&mut Scanner<'a>> {
        if self.has_field() {
            return Ok(&mut self.scanner);
        }
        let message = format!("expected {what}, but the line ends");
        Err(Error::invalid(message).at(self.scanner.previous_end()))
    }

    fn end_line(&self) -> Result<()> {
        if self.has_field() { Err(self.scanner.expected("the end of the line")) } else { Ok(()) }
    }
}
