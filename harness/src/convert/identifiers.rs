//! Identifiers that a format allows, and that all differ.

use std::collections::{HashMap, HashSet};

use crate::input::Model;

pub struct Identifiers<'a> {
    is_allowed: fn(&str) -> bool,
    /// The model's ids and names. A new identifier is none of them, or a formula that was written
    /// for the model would speak of another node.
    reserved: HashSet<&'a str>,
    used: HashSet<String>,
    /// The last number that each stem was given.
    numbers: HashMap<String, u64>,
}

impl<'a> Identifiers<'a> {
    /// `is_allowed` must hold of an ASCII word that starts with a letter and has a `_` or a digit.
    pub fn new(model: &'a Model, is_allowed: fn(&str) -> bool) -> Self {
        let net = model.net();
        let places = net.places().map(|p| [net.place_name(p), model.place_name(p)]);
        let transitions =
            net.transitions().map(|t| [net.transition_name(t), model.transition_name(t)]);
        let reserved = places.chain(transitions).flatten().collect();
        Self { is_allowed, reserved, used: HashSet::new(), numbers: HashMap::new() }
    }

    /// One for each name: the name itself, if it can be. Nodes that share a name all get a number, so
    /// that none passes for the whole.
    pub fn assign<'n>(
        &mut self,
        names: impl Iterator<Item = &'n str> + Clone,
        letter: char,
    ) -> Vec<String> {
        let mut uses = HashMap::<_, usize>::new();
        names.clone().for_each(|name| *uses.entry(name).or_default() += 1);
        let identifier = |name: &str| {
            if uses[name] > 1 {
                self.numbered(&self.stem(name, letter))
            } else if (self.is_allowed)(name) && self.used.insert(name.into()) {
                name.into()
            } else {
                self.like(name, letter)
            }
        };
        names.map(identifier).collect()
    }

    /// A new one that resembles `name`, and starts with `letter` if it must.
    pub fn like(&mut self, name: &str, letter: char) -> String {
        let stem = self.stem(name, letter);
        if self.claim(&stem) { stem } else { self.numbered(&stem) }
    }

    /// `holds_0_bus` for `holds[0, bus]`.
    fn stem(&self, name: &str, letter: char) -> String {
        let words =
            name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        match Vec::from_iter(words).join("_") {
            stem if (self.is_allowed)(&stem) => stem,
            stem => format!("{letter}_{stem}"),
        }
    }

    fn numbered(&mut self, stem: &str) -> String {
        loop {
            let number = self.numbers.entry(stem.into()).or_default();
            *number += 1;
            let identifier = format!("{stem}_{number}");
            if self.claim(&identifier) {
                return identifier;
            }
        }
    }

    fn claim(&mut self, identifier: &str) -> bool {
        !self.reserved.contains(identifier) && self.used.insert(identifier.into())
    }
}
