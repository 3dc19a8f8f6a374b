//! Places, transitions and references to them.

use std::borrow::Cow;

use super::Reader;
use super::graph::{Sort, Subprocess};
use super::label::{Field, agree, flag};
use super::symmetric::{Inscription, Term};
use crate::input::error::{Error, Quoted, Result};
use crate::input::nets::draft::Kind;
use crate::input::xml::Element;

pub const RATES: &str = "the net is stochastic: its rates are ignored";

#[derive(Clone, Default)]
pub struct PlaceFields<'a> {
    pub name: Cow<'a, str>,
    pub tokens: Option<u32>,
    pub capacity: Option<u32>,
    pub sort: Option<Box<Term<'a>>>,
    pub marking: Option<Box<Term<'a>>>,
}

#[derive(Default)]
pub struct TransitionFields<'a> {
    pub name: Cow<'a, str>,
    pub rank: Rank,
    /// Whether WoPeD draws it for a subprocess.
    pub is_placeholder: bool,
    /// Whether TAPAAL gives it to the environment.
    pub is_uncontrollable: bool,
    /// `Clock` or `Forcible`, as `svs convert` writes them.
    pub deadlines: Option<Kind>,
    /// Whether ProM or pm4py says that it stands for no activity.
    pub is_silent: bool,
    pub guard: Option<Box<Term<'a>>>,
}

/// What lets one transition go before another.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Rank {
    pub timed: Option<bool>,
    pub priority: Option<u32>,
}

impl Rank {
    /// As in PIPE: a transition that does not say is immediate, those go before all timed ones, and
    /// only among them does the priority count.
    fn level(self) -> i64 {
        if self.timed == Some(true) { -1 } else { self.priority.unwrap_or(0).into() }
    }
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn place(&mut self, element: Element<'a>, within: Option<Subprocess>) -> Result<()> {
        let id = element.required("id")?;
        let fields = self.place_fields(element, &id)?;
        if let Some(place) = self.graph.border_place(&id, within) {
            return self.merge_border(place, &fields).map_err(|error| error.at(element.offset));
        }
        let (known, fields) = self.tapaal.place(&id, fields, self.draft.places.len());
        let position = match known {
            Some(position) => position,
            None => {
                let position = self.draft.add_place(&id, element.offset)?;
                let name = self.name(fields.name, &id)?;
                let place = &mut self.draft.places[position];
                place.label.name = name;
                (place.tokens, place.capacity) = (fields.tokens.unwrap_or(0), fields.capacity);
                self.terms.sorts.extend(fields.sort.map(|sort| (element.offset, *sort)));
                if let Some(term) = fields.marking {
                    let marking = Inscription { term: *term, count: fields.tokens };
                    self.terms.inscriptions.insert(element.offset, marking);
                }
                position
            }
        };
        self.graph.add_node(id, Sort::Place, position, within, element.offset)
    }

    /// The name for a node's label. Most only repeat the id, and need not be stored.
    fn name(&mut self, name: Cow<'a, str>, id: &str) -> Result<String> {
        if name == id {
            return Ok(String::new());
        }
        self.draft.room.take(2 * name.len()).map(|()| name.into())
    }

    /// WoPeD declares the places around a subprocess again inside it, with or without their tokens.
    fn merge_border(&mut self, place: usize, again: &PlaceFields<'a>) -> Result<()> {
        let place = &mut self.draft.places[place];
        let about = |error: Error| error.about(format_args!("place {}", Quoted(&place.label.id)));
        let mut tokens = Some(place.tokens);
        agree(&mut tokens, again.tokens.filter(|&tokens| tokens > 0), "marking").map_err(about)?;
        agree(&mut place.capacity, again.capacity, "capacity value").map_err(about)
    }

    pub(super) fn place_fields(
        &mut self,
        element: Element<'a>,
        id: &str,
    ) -> Result<PlaceFields<'a>> {
        let mut place = PlaceFields::default();
        let read = self.fields(element, |reader, name, field| {
            match (name, field) {
                ("name", field) => place.name = reader.value(field)?,
                ("initialMarking" | "initialmarking" | "marking" | "tokens", field) => {
                    agree(&mut place.tokens, reader.count_in(field)?, "marking")?;
                }
                ("capacity", field) => place.set_capacity(reader.count_in(field)?)?,
                ("invariant", field) => {
                    let bound = reader.value(field)?;
                    reader.invariant(&bound);
                }
                ("colorinvariant", Field::Child(list)) => {
                    reader.colour_times(list)?.iter().for_each(|bound| reader.invariant(bound));
                }
                ("hlinitialMarking", Field::Child(label)) => {
                    reader.only_term(label, &mut place.marking)?
                }
                ("type", field) => reader.place_type(field, &mut place)?,
                ("toolspecific", Field::Child(tool)) => reader.place_tool(tool, &mut place)?,
                ("tagged", field) => reader.untagged(field)?,
                ("finalMarking", field) => reader.final_tokens(id, field)?,
                ("id" | "parameter", _) => {}
                _ => return Ok(false),
            }
            Ok(true)
        });
        self.close(element, read, || format!("place {}", Quoted(id))).map(|()| place)
    }

    fn place_type(&mut self, field: Field<'a>, place: &mut PlaceFields<'a>) -> Result<()> {
        let mut sort = None;
        let text = match field {
            Field::Child(label) => self.label_or_term(label, Some(&mut sort))?,
            attribute => self.value(attribute)?,
        };
        match (sort, &*text) {
            (Some(_), _) if place.sort.is_some() => return Err(Error::invalid("it has two sorts")),
            (Some(sort), _) => place.sort = Some(Box::new(sort)),
            // Yasper's stores differ from its channels only in simulation.
            (None, "" | "channel" | "store" | "normal") => {}
            (None, "dot") if self.tapaal.is_in_use() => {}
            (None, other) => return Err(Error::coloured(format!("the type {}", Quoted(other)))),
        }
        Ok(())
    }

    pub(super) fn transition(
        &mut self,
        element: Element<'a>,
        within: Option<Subprocess>,
    ) -> Result<()> {
        let id = element.required("id")?;
        let fields = self.transition_fields(element, &id)?;
        if fields.rank.timed == Some(true) {
            self.draft.note(RATES);
        }
        let known = self.tapaal.transition(&id, &fields.name, self.draft.transitions.len());
        let position = known.map_or_else(|| self.draft.add_transition(&id), Ok)?;
        let name = self.name(fields.name, &id)?;
        let transition = &mut self.draft.transitions[position];
        transition.label.name = name;
        transition.kind = match (fields.is_uncontrollable, fields.deadlines) {
            (true, Some(_)) => return Err(Error::invalid("a transition has only one kind")),
            (true, None) => Kind::Uncontrollable,
            (false, kind) => kind.unwrap_or(transition.kind),
        };
        if known.is_none() {
            (transition.offset, transition.priority) = (element.offset, fields.rank.level());
        }
        // Each component that shares a transition repeats its guard.
        if let Some(guard) = fields.guard.or_else(|| self.tapaal.shared_guard(&id)) {
            self.terms.guards.entry(transition.offset).or_insert(*guard);
        }
        self.draft.silent.extend(fields.is_silent.then(|| id.to_string()));
        if fields.is_placeholder {
            self.graph.add_placeholder(id.clone());
        }
        self.graph.add_node(id, Sort::Transition, position, within, element.offset)
    }

    pub(super) fn transition_fields(
        &mut self,
        element: Element<'a>,
        id: &str,
    ) -> Result<TransitionFields<'a>> {
        let mut transition = TransitionFields::default();
        let read = self.fields(element, |reader, name, field| {
            match (name, field) {
                ("name", field) => transition.name = reader.value(field)?,
                ("timed", field) => transition.rank.timed = Some(flag(&reader.value(field)?)?),
                ("immediate", field) => transition.rank.timed = Some(!flag(&reader.value(field)?)?),
                // TAPAAL writes a priority, and no engine of its own heeds it.
                ("priority", Field::Attribute(_)) if reader.tapaal.is_in_use() => {}
                ("priority", field) => transition.rank.priority = reader.count_in(field)?,
                ("condition", Field::Child(label)) => {
                    reader.only_term(label, &mut transition.guard)?
                }
                // PIPE gives every transition the rate 1, stochastic net or not.
                ("rate", field) => {
                    if reader.value(field)?.parse() != Ok(1.0) {
                        reader.draft.note(RATES);
                    }
                }
                ("urgent", field) => {
                    if flag(&reader.value(field)?)? {
                        reader.timed("`urgent`", "urgent transitions");
                    }
                }
                ("player", field) => transition.is_uncontrollable = flag(&reader.value(field)?)?,
                ("tagged", field) => reader.untagged(field)?,
                ("delay", Field::Child(delay)) => reader.delay(delay)?,
                ("guard", Field::Attribute(guard)) if ["", "true"].contains(&guard.trim()) => {}
                ("type", field) => match &*reader.value(field)? {
                    "" | "AND" | "normal" => {}
                    other => {
                        return Err(Error::unsupported(Quoted(other), "such types of transition"));
                    }
                },
                ("toolspecific", Field::Child(tool)) => {
                    reader.transition_tool(tool, &mut transition)?
                }
                ("id" | "infiniteServer" | "parameter", _) => {}
                // TAPAAL writes a distribution whether or not the net is stochastic.
                (name, Field::Attribute(_)) if reader.tapaal.is_distribution(name) => {}
                _ => return Ok(false),
            }
            Ok(true)
        });
        self.close(element, read, || format!("transition {}", Quoted(id))).map(|()| transition)
    }

    /// PIPE says of nodes and arcs whether they are for its one tagged token.
    pub(super) fn untagged(&mut self, field: Field<'a>) -> Result<()> {
        refuse_if(&self.value(field)?, "`tagged`", "tagged tokens")
    }

    pub(super) fn reference(&mut self, element: Element<'a>, sort: Sort) -> Result<()> {
        let id = element.required("id")?;
        self.draft.count_on_arc()?;
        self.fields(element, |_, name, _| Ok(matches!(name, "id" | "ref" | "toolspecific")))
            .map_err(|error| error.about(format_args!("reference {}", Quoted(&id))))?;
        self.graph.add_reference(id, sort, element.required("ref")?, element.offset)
    }
}

impl PlaceFields<'_> {
    /// In PIPE a capacity of 0 means none.
    pub fn set_capacity(&mut self, capacity: Option<u32>) -> Result<()> {
        agree(&mut self.capacity, capacity.filter(|&capacity| capacity > 0), "capacity value")
    }
}

fn refuse_if(value: &str, what: &str, feature: &str) -> Result<()> {
    if flag(value)? { Err(Error::unsupported(what, feature)) } else { Ok(()) }
}
