//! Finding a place or a transition by its id, or else by its name.

use std::collections::HashMap;

use svs_core::{PlaceId, TransitionId};

use super::error::{Error, Quoted, Result};

/// What a file calls a node. Ids are unique; names need not be, and may be empty.
#[derive(Clone, Debug)]
pub struct Label {
    pub id: String,
    pub name: String,
}

/// The labels of all places, or of all transitions.
#[derive(Clone, Debug)]
pub struct Labels {
    noun: &'static str,
    labels: Vec<Label>,
    /// `None` for a name that several nodes have.
    index: HashMap<String, Option<u32>>,
}

impl Labels {
    pub fn new(noun: &'static str, labels: Vec<Label>) -> Self {
        let mut index = HashMap::with_capacity(labels.len());
        for (position, Label { id, name }) in (0..).zip(&labels) {
            if !name.is_empty() && name != id {
                index.entry(name.clone()).and_modify(|only| *only = None).or_insert(Some(position));
            }
        }
        index.extend((0..).zip(&labels).map(|(at, label)| (label.id.clone(), Some(at))));
        Self { noun, labels, index }
    }

    pub fn get(&self, position: usize) -> &Label {
        &self.labels[position]
    }

    /// The name if that finds this node, or else the id.
    pub fn display(&self, position: usize) -> &str {
        let Label { id, name } = &self.labels[position];
        let finds_it = self.index.get(name) == Some(&Some(position as u32));
        if finds_it && !name.contains(char::is_control) { name } else { id }
    }

    pub fn has(&self, text: &str) -> bool {
        self.index.contains_key(text)
    }

    fn find(&self, text: &str, others: &Self) -> Result<u32> {
        let (noun, quoted) = (self.noun, Quoted(text));
        Err(Error::invalid(match self.index.get(text) {
            Some(&Some(position)) => return Ok(position),
            Some(None) => format!(
                "the {noun} name {quoted} is ambiguous: use one of the ids {}",
                self.ids_of(text)
            ),
            None if others.has(text) => format!("{quoted} is a {}, not a {noun}", others.noun),
            None => match self.nearest(text) {
                Some(near) => format!("no {noun} {quoted}; did you mean {}?", Quoted(near)),
                None => format!("the net has no {noun} {quoted}"),
            },
        }))
    }

    fn ids_of(&self, name: &str) -> String {
        const SHOWN: usize = 20;
        let mut named = self.labels.iter().filter(|label| label.name == name);
        let ids: Vec<_> = named.by_ref().take(SHOWN).map(|l| Quoted(&l.id).to_string()).collect();
        match named.count() {
            0 => ids.join(", "),
            more => format!("{} and {more} more", ids.join(", ")),
        }
    }

    /// The id or name that a few slips of the finger would turn into `text`.
    pub fn nearest(&self, text: &str) -> Option<&str> {
        let known = self.labels.iter().flat_map(|label| [&*label.id, &*label.name]);
        nearest(text, known.filter(|known| !known.is_empty()))
    }
}

pub fn nearest<'a>(text: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    // Distances take quadratic time.
    let text = (text.len() <= 100).then(|| text.to_lowercase())?;
    let slips = text.len().div_ceil(3).min(4);
    let close = known.filter(|known| known.len().abs_diff(text.len()) <= slips);
    let distances = close.map(|known| (strsim::osa_distance(&text, &known.to_lowercase()), known));
    distances.filter(|near| near.0 <= slips).min_by_key(|near| near.0).map(|near| near.1)
}

/// The labels of a net.
#[derive(Clone, Debug)]
pub struct Names {
    pub places: Labels,
    pub transitions: Labels,
}

impl Names {
    pub fn place(&self, text: &str) -> Result<PlaceId> {
        self.places.find(text, &self.transitions).map(PlaceId::new)
    }

    pub fn transition(&self, text: &str) -> Result<TransitionId> {
        self.transitions.find(text, &self.places).map(TransitionId::new)
    }
}
