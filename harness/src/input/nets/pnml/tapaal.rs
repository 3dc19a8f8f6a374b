//! What TAPAAL adds to PNML: components, the nodes that they share, and constants.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Reader;
use super::graph::repeated_id;
use super::node::{PlaceFields, TransitionFields};
use super::query::Features;
use super::symmetric::Term;
use crate::input::error::{Quoted, Result};
use crate::input::names::Label;
use crate::input::nets::draft::{Draft, Kind};
use crate::input::xml::Element;

/// A file's components are its `<net>` elements. Ids are local to them.
#[derive(Default)]
pub struct Components<'a> {
    pub features: Features,
    current: Option<Cow<'a, str>>,
    constants: HashMap<Cow<'a, str>, Cow<'a, str>>,
    /// By name, with the position in the draft once a component has used it.
    shared_places: HashMap<Cow<'a, str>, (PlaceFields<'a>, Option<usize>)>,
    shared_transitions: HashMap<Cow<'a, str>, (TransitionFields<'a>, Option<usize>)>,
    /// The component of each node that is not shared, by its position in the draft.
    place_owners: Vec<(usize, Cow<'a, str>)>,
    transition_owners: Vec<(usize, Cow<'a, str>)>,
}

impl<'a> Components<'a> {
    pub fn is_in_use(&self) -> bool {
        self.current.is_some()
            || !self.shared_places.is_empty()
            || !self.shared_transitions.is_empty()
    }

    pub fn begin(&mut self, component: Cow<'a, str>) {
        self.current = Some(component);
    }

    pub fn constant(&mut self, element: Element<'a>) -> Result<()> {
        let name = element.required("name")?;
        if !name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
            return Err(element.invalid("needs a name that starts with a letter"));
        }
        match self.constants.insert(name, element.required("value")?) {
            Some(_) => Err(element.invalid("is declared twice")),
            None => Ok(()),
        }
    }

    pub fn value_of(&self, constant: &str) -> Option<&str> {
        self.constants.get(constant).map(|value| &**value)
    }

    #[rustfmt::skip]
    pub fn is_distribution(&self, attribute: &str) -> bool {
        self.is_in_use() && matches!(attribute,
            "distribution" | "value" | "weight" | "firingMode" | "a" | "b" | "mean" | "stddev"
            | "shape" | "scale" | "p" | "c" | "logMean" | "logStddev")
    }

    /// The position of the place if it is shared and in the draft already; if not, it gets
    /// `next`. A shared place has the fields of its declaration.
    pub fn place(
        &mut self,
        id: &str,
        fields: PlaceFields<'a>,
        next: usize,
    ) -> (Option<usize>, PlaceFields<'a>) {
        let Some(component) = &self.current else { return (None, fields) };
        match self.shared_places.get_mut(if fields.name.is_empty() { id } else { &fields.name }) {
            Some((shared, position)) => (claim(position, next), shared.clone()),
            None => {
                self.place_owners.push((next, component.clone()));
                (None, fields)
            }
        }
    }

    /// As `place`, for a transition.
    pub fn transition(&mut self, id: &str, name: &str, next: usize) -> Option<usize> {
        let component = self.current.as_ref()?;
        match self.shared_transitions.get_mut(if name.is_empty() { id } else { name }) {
            Some((_, position)) => claim(position, next),
            None => {
                self.transition_owners.push((next, component.clone()));
                None
            }
        }
    }

    pub fn shared_guard(&self, name: &str) -> Option<Box<Term<'a>>> {
        self.current.as_ref().and_then(|_| self.shared_transitions.get(name)?.0.guard.clone())
    }

    /// Does what needs the whole file.
    pub fn finish(&self, draft: &mut Draft) -> Result<()> {
        if self.current.is_none() {
            return Ok(());
        }
        for (shared, position) in self.shared_transitions.values() {
            if let Some(position) = position.filter(|_| shared.is_uncontrollable) {
                draft.transitions[position].kind = Kind::Uncontrollable;
            }
        }
        self.name_nodes(draft).map(|()| note_orphans(draft))
    }

    /// Makes ids unique across components.
    fn name_nodes(&self, draft: &mut Draft) -> Result<()> {
        qualify(
            draft.places.iter_mut().map(|place| &mut place.label).collect(),
            &self.place_owners,
        )?;
        let labels = draft.transitions.iter_mut().map(|transition| &mut transition.label);
        qualify(labels.collect(), &self.transition_owners)
    }
}

/// A transition without arcs is always enabled, so that the net has no deadlock.
fn note_orphans(draft: &mut Draft) {
    let mut has_arcs = vec![false; draft.transitions.len()];
    draft.arcs.iter().for_each(|arc| has_arcs[arc.transition] = true);
    if let Some(orphan) = has_arcs.iter().position(|has_arcs| !has_arcs) {
        draft.note(&format!(
            "transition {} has no arcs, and is always enabled; TAPAAL's editor drops transitions \
             without arcs before it verifies",
            Quoted(&draft.transitions[orphan].label.id)
        ));
    }
}

fn claim(position: &mut Option<usize>, next: usize) -> Option<usize> {
    let known = *position;
    position.get_or_insert(next);
    known
}

/// TAPAAL's queries say `Component.node`. That is the id where the plain one would clash, and
/// otherwise the name.
fn qualify(mut labels: Vec<&mut Label>, owners: &[(usize, Cow<'_, str>)]) -> Result<()> {
    let mut uses = HashMap::<Arc<str>, usize>::new();
    for label in &labels {
        *uses.entry(label.id.clone()).or_default() += 1;
    }
    for (position, component) in owners {
        let Label { id, name } = &mut *labels[*position];
        let qualified = format!("{component}.{id}");
        if uses[&**id] > 1 {
            let plain = std::mem::replace(id, qualified.into());
            if name.is_empty() {
                *name = plain.to_string();
            }
        } else if name.is_empty() || **name == **id {
            *name = qualified;
        }
    }
    let mut ids = HashSet::new();
    match labels.iter().find(|label| !ids.insert(&label.id)) {
        Some(label) => Err(repeated_id(&label.id)),
        None => Ok(()),
    }
}

impl<'a> Reader<'_, 'a> {
    pub(super) fn shared(&mut self, element: Element<'a>) -> Result<()> {
        if self.nets > 0 {
            return Err(element.invalid("must come before the first <net>"));
        }
        let name = element.required("name")?;
        // Declared before its fields are read, since that makes the file one of TAPAAL's.
        let repeated = if element.name == "shared-place" {
            let repeated = self.tapaal.shared_places.insert(name.clone(), Default::default());
            let fields = self.place_fields(element, &name)?;
            self.tapaal.shared_places.insert(name, (fields, None));
            repeated.is_some()
        } else {
            let repeated = self.tapaal.shared_transitions.insert(name.clone(), Default::default());
            let fields = self.transition_fields(element, &name)?;
            self.tapaal.shared_transitions.insert(name, (fields, None));
            repeated.is_some()
        };
        if repeated { Err(element.invalid("is declared twice")) } else { Ok(()) }
    }
}
