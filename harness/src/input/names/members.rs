//! The names of an unfolded model: `holds` for all elements of a place, and `holds[0, bus]` for one.

use std::ops::Range;

use super::{Labels, Map, nearest};
use crate::input::error::{Error, Quoted, Result};
use crate::unfold::{Colour, Node, Nodes, Sort};

/// The places or the transitions as the model declares them.
#[derive(Clone, Debug)]
pub struct Declared {
    nodes: Nodes,
    /// The nodes that no label stands for, as they have indices or were left out.
    index: Map<String, usize>,
}

impl Labels {
    /// Makes these the labels of what `nodes` were unfolded to.
    pub fn unfolded_from(mut self, nodes: &Nodes) -> Self {
        let has_no_label = |node: &Node| !node.sorts.is_empty() || node.members().len() == 0;
        let unlabelled = || nodes.iter().enumerate().filter(|(_, node)| has_no_label(node));
        let mut uses = Map::<&str, usize>::default();
        nodes.iter().for_each(|node| *uses.entry(&node.name).or_default() += 1);
        let mut index = Map::default();
        for (position, Node { name, .. }) in unlabelled().filter(|node| !node.1.name.is_empty()) {
            let named = self.index.get(name.as_str()).copied().flatten();
            if named.is_some_and(|at| *self.labels[at as usize].id == **name) {
                continue;
            } else if uses[name.as_str()] == 1 {
                index.insert(name.clone(), position);
            } else {
                self.index.insert(name.as_str().into(), None);
            }
        }
        for (position, node) in unlabelled() {
            self.index.remove(node.id.as_str());
            index.insert(node.id.clone(), position);
        }
        Self { declared: Some(Declared { nodes: nodes.clone(), index }), ..self }
    }

    /// `None` if the file holds the plain net itself.
    pub fn nodes(&self) -> Option<&Nodes> {
        self.declared.as_ref().map(|declared| &declared.nodes)
    }

    /// The node of this id or name, if it has indices or was left out.
    pub fn node(&self, text: &str) -> Option<&Node> {
        let declared = self.declared.as_ref()?;
        declared.index.get(text).map(|&position| &declared.nodes[position])
    }

    /// The node that a plain place or transition is part of, if that has indices.
    pub fn indexed_origin(&self, position: usize) -> Option<&Node> {
        Some(self.nodes()?.origin(position).1.node).filter(|node| !node.sorts.is_empty())
    }

    /// All that share one label with this. Only a transition that was split has more than itself.
    pub fn alternatives(&self, position: usize) -> Range<u32> {
        match self.nodes().filter(|_| position < self.len()) {
            Some(nodes) => nodes.origin(position).1.plain(),
            None => position as u32..(position as u32).saturating_add(1),
        }
    }

    /// What to call a node: its name if that finds it, or else its id.
    pub fn node_name<'a>(&self, node: &'a Node) -> &'a str {
        let finds_it = self.node(&node.name).is_some_and(|found| found.id == node.id);
        if finds_it && !node.name.contains(char::is_control) { &node.name } else { &node.id }
    }

    /// What to call the node that these are part of.
    pub(super) fn bare_name(&self, positions: &[u32]) -> &str {
        let Some(&first) = positions.first() else { return "" };
        let node = self.indexed_origin(first as usize);
        node.map_or(self.display(first as usize), |node| self.node_name(node))
    }

    /// All that a name stands for. That is nothing if it was left out as dead, or if it is an
    /// instance that a guard rules out.
    pub fn find_all(&self, text: &str, others: &Self) -> Result<Vec<u32>> {
        if let Some(node) = self.node(text) {
            return Ok(node.plain().collect());
        }
        match self.indexed(text) {
            Some((node, indices)) => {
                Ok(node.member(&indices?).into_iter().flat_map(|member| member.plain()).collect())
            }
            None => self.find(text, others).map(|at| self.alternatives(at as usize).collect()),
        }
    }

    /// `None` if the text is some label's own, or names no node with indices.
    pub(super) fn find_member(&self, text: &str) -> Option<Result<u32>> {
        let (noun, quoted) = (self.noun, Quoted(text));
        let missing = || {
            Error::invalid(format!("the {noun} {quoted} does not exist: it is ruled out, or dead"))
        };
        if let Some(node) = self.node(text) {
            return Some(Err(node.members().next().map_or_else(missing, |first| {
                let first = first.id();
                let advice = format!("name one, such as {}", Quoted(&first));
                Error::invalid(format!("{quoted} stands for several {noun}s")).advise(&advice)
            })));
        }
        let (node, indices) = self.indexed(text)?;
        Some(indices.and_then(|indices| {
            node.member(&indices).and_then(|member| member.plain().next()).ok_or_else(missing)
        }))
    }

    /// The node and the indices of `holds[0,bus]`, unless a label has just that text.
    fn indexed(&self, text: &str) -> Option<(&Node, Result<Vec<Colour>>)> {
        self.declared.as_ref().filter(|_| !self.index.contains_key(text))?;
        let (name, indices) = text.strip_suffix(']')?.rsplit_once('[')?;
        let node = self.node(name.trim_end())?;
        let indices = Vec::from_iter(indices.split(',').map(str::trim));
        if indices.len() != node.sorts.len() {
            return Some((node, Err(wrong_indices(name, &node.sorts))));
        }
        let colour =
            |(sort, index): (&Sort, &str)| sort.find(index).ok_or_else(|| outside(index, sort));
        Some((node, node.sorts.iter().zip(indices).map(colour).collect()))
    }
}

/// The error for a node with too many or too few indices.
pub fn wrong_indices(name: &str, sorts: &[Sort]) -> Error {
    let count = match sorts.len() {
        0 => return Error::invalid(format!("{} has no index", Quoted(name))),
        1 => "1 index".to_owned(),
        more => format!("{more} indices"),
    };
    let sorts = Vec::from_iter(sorts.iter().map(Sort::name)).join(", ");
    let declared = format!("{name}[{sorts}]");
    Error::invalid(format!("{} needs {count}; it is {}", Quoted(name), Quoted(&declared)))
}

/// The error for an index that its sort lacks.
pub fn outside(index: &str, sort: &Sort) -> Error {
    let error = Error::invalid(format!("{} is no value of {}", Quoted(index), Quoted(sort.name())));
    error.advise(&match nearest(index, sort.names().iter().map(String::as_str)) {
        Some(near) => format!("did you mean {}?", Quoted(near)),
        None if sort.count() == 0 => "that type is empty".to_owned(),
        None => format!("they go from {} to {}", sort.show(sort.first()), sort.show(sort.last())),
    })
}
