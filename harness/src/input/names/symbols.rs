//! The constants and types of a model.

use super::{Map, nearest};
use crate::unfold::{Colour, Node, Sort};

/// What a model has declared a name to be.
#[derive(Clone, Debug, PartialEq)]
pub enum Symbol {
    Constant(i64),
    Type(Sort),
    /// A value of an enumeration.
    Colour(Sort, Colour),
    /// With its position in the model.
    Place(usize),
    Transition(usize),
    /// Its declaration has an error, so that its uses need none.
    Faulty,
}

impl Symbol {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Constant(_) => "constant",
            Self::Type(_) => "type",
            Self::Colour(..) => "value of a type",
            Self::Place(_) => "place",
            Self::Transition(_) => "transition",
            Self::Faulty => "name with a faulty declaration",
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Symbols {
    /// In the order of their declarations, so that a suggestion is the same in every run.
    all: Vec<(String, Symbol)>,
    index: Map<String, usize>,
}

impl Symbols {
    pub fn get(&self, name: &str) -> Option<&Symbol> {
        self.index.get(name).map(|&position| &self.all[position].1)
    }

    /// Gives a name its meaning, in place of any that it had.
    pub fn declare(&mut self, name: &str, symbol: Symbol) {
        match self.index.get(name) {
            Some(&position) => self.all[position].1 = symbol,
            None => {
                self.index.insert(name.into(), self.all.len());
                self.all.push((name.into(), symbol));
            }
        }
    }

    /// Declares the sorts of these nodes. A name that two different sorts have stands for neither.
    pub fn declare_sorts<'a>(&mut self, nodes: impl Iterator<Item = &'a Node>) {
        let known = self.all.len();
        for sort in nodes.flat_map(|node| &node.sorts) {
            match self.index.get(sort.name()).map(|&position| (position, &self.all[position].1)) {
                None => self.declare(sort.name(), Symbol::Type(sort.clone())),
                Some((position, Symbol::Type(other))) if position >= known && other != sort => {
                    self.declare(sort.name(), Symbol::Faulty);
                }
                Some(_) => {}
            }
        }
    }

    /// The names of the symbols that pass a test.
    pub fn names(&self, fits: impl Fn(&Symbol) -> bool) -> impl Iterator<Item = &str> {
        self.all.iter().filter(move |(_, symbol)| fits(symbol)).map(|(name, _)| name.as_str())
    }

    /// Among those that pass a test, the one that a few slips would turn into `text`.
    pub fn nearest(&self, text: &str, fits: impl Fn(&Symbol) -> bool) -> Option<&str> {
        nearest(text, self.names(fits))
    }
}
