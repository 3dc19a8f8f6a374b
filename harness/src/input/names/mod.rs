//! Finding a place or a transition by its id, or else by its name.

mod members;
mod symbols;

use std::sync::Arc;

use svs_core::{PlaceId, TransitionId};
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::error::{Error, Quoted, Result};
use members::Declared;

pub use members::{outside, wrong_indices};
pub use symbols::{Symbol, Symbols};

/// Reading is mostly looking up ids, and the standard hash would take a tenth of its time.
pub type Map<K, V> = std::collections::HashMap<K, V, foldhash::fast::RandomState>;

/// What a file calls a node. Ids are unique; names need not be, and may be empty.
#[derive(Clone, Debug)]
pub struct Label {
    /// Shared with the index of `Labels`.
    pub id: Arc<str>,
    pub name: String,
}

/// The labels of all places, or of all transitions.
#[derive(Clone, Debug)]
pub struct Labels {
    noun: &'static str,
    /// `None` for a name that several nodes have. Alternatives are found by their first.
    index: Map<Arc<str>, Option<u32>>,
    /// After the index, so that the ids are freed in their order, which is far quicker.
    labels: Vec<Label>,
    /// As `index`, for the keys that are not in Unicode's composed form, but by that form.
    decomposed: Map<String, Option<u32>>,
    /// `None` if the file holds the plain net itself.
    declared: Option<Declared>,
}

impl Labels {
    pub fn new(noun: &'static str, labels: Vec<Label>) -> Self {
        let mut index: Map<Arc<str>, _> =
            Map::with_capacity_and_hasher(labels.len(), Default::default());
        let mut previous = None;
        let mut firsts = Vec::from_iter((0..).zip(&labels));
        firsts.retain(|(_, label)| previous.replace(&label.id) != Some(&label.id));
        for &(position, Label { id, name }) in &firsts {
            if !name.is_empty() && **name != **id {
                let entry = index.entry(name.as_str().into());
                entry.and_modify(|only| *only = None).or_insert(Some(position));
            }
        }
        index.extend(firsts.iter().map(|&(at, label)| (label.id.clone(), Some(at))));
        let mut decomposed = Map::default();
        for (key, &position) in index.iter().filter(|(key, _)| !key.is_ascii() && !is_nfc(key)) {
            let entry = decomposed.entry(String::from_iter(key.nfc()));
            entry
                .and_modify(|only: &mut Option<u32>| *only = only.filter(|_| *only == position))
                .or_insert(position);
        }
        Self { noun, labels, index, decomposed, declared: None }
    }

    pub fn noun(&self) -> &'static str {
        self.noun
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn get(&self, position: usize) -> &Label {
        &self.labels[position]
    }

    /// The name if that finds this node, or else the id.
    pub fn display(&self, position: usize) -> &str {
        let Label { id, name } = &self.labels[position];
        let first = self.alternatives(position).start;
        let finds_it = self.index.get(name.as_str()) == Some(&Some(first));
        if finds_it && !name.contains(char::is_control) { name } else { id }
    }

    pub fn has(&self, text: &str) -> bool {
        self.entry(text).is_some() || self.node(text).is_some()
    }

    /// An accent may be typed as a character of its own or as part of its letter, and look the same.
    fn entry(&self, text: &str) -> Option<&Option<u32>> {
        self.index.get(text).or_else(|| {
            let composed = (!text.is_ascii()).then(|| String::from_iter(text.nfc()))?;
            self.index.get(&*composed).or_else(|| self.decomposed.get(&composed))
        })
    }

    /// All that have this name, which need not be unique.
    pub fn named(&self, name: &str) -> impl Iterator<Item = u32> {
        let is_same = move |label: &Label| !name.is_empty() && label.name.nfc().eq(name.nfc());
        (0..).zip(&self.labels).filter(move |(_, label)| is_same(label)).map(|(at, _)| at)
    }

    /// One place, or the first alternative of one transition.
    pub fn find(&self, text: &str, others: &Self) -> Result<u32> {
        if let Some(found) = self.find_member(text) {
            return found;
        }
        let (noun, quoted) = (self.noun, Quoted(text));
        Err(Error::invalid(match self.entry(text) {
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

    /// As `find_all`, for a name that TAPAAL's editor may have exported. It joins a node's name to
    /// that of its component, or to `Shared`, by `__`; version 4.0 does so by `_`.
    pub fn find_exported(
        &self,
        text: &str,
        components: &[String],
        others: &Self,
    ) -> Result<Vec<u32>> {
        if components.is_empty() {
            return self.find_all(text, others);
        }
        let known = |text: &str| self.has(text).then(|| self.find_all(text, others).ok()).flatten();
        let mut found = Vec::from_iter(known(text));
        for joint in ["__", "_"] {
            let node_of = |owner: &str| text.strip_prefix(owner)?.strip_prefix(joint);
            let own = |owner: &String| known(&format!("{owner}.{}", node_of(owner)?));
            found.extend(components.iter().filter_map(own));
            // A shared node is one whose label names no component.
            let is_shared = |all: &Vec<u32>| !self.bare_name(all).contains('.');
            found.extend(node_of("Shared").and_then(known).filter(is_shared));
        }
        found.dedup();
        match &found[..] {
            [] => self.find_all(text, others),
            [_] => Ok(found.remove(0)),
            [first, second, ..] => {
                let [first, second] = [first, second].map(|all| Quoted(self.bare_name(all)));
                let text = Quoted(text);
                Err(Error::invalid(format!("{text} is ambiguous: write {first} or {second}")))
            }
        }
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
        let nodes = self.nodes().into_iter().flat_map(|nodes| nodes.iter());
        let nodes = nodes.flat_map(|node| [&*node.id, &*node.name]);
        let labels = self.labels.iter().flat_map(|label| [&*label.id, &*label.name]);
        nearest(text, nodes.chain(labels).filter(|known| !known.is_empty()))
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
    /// The components of a file of TAPAAL's.
    pub components: Vec<String>,
    /// The ids of the transitions that leave no event in a log.
    pub silent: Vec<String>,
    pub symbols: Symbols,
    /// Whether the last node of the places only counts for priorities.
    pub has_counters: bool,
    /// What `final` stands for, if the file says.
    pub final_markings: Vec<super::formulas::FinalMarking>,
}

impl Names {
    /// Whether formulas may use indices, and the model's types and constants.
    pub fn is_unfolded(&self) -> bool {
        self.places.nodes().is_some()
    }

    pub fn place(&self, text: &str) -> Result<PlaceId> {
        self.places.find(text, &self.transitions).map(PlaceId::new)
    }

    pub fn transition(&self, text: &str) -> Result<TransitionId> {
        self.transitions.find(text, &self.places).map(TransitionId::new)
    }
}
