//! The places and transitions with indices, which generated code offers as functions.

use super::names::constants;
use crate::input::Labels;
use crate::unfold::{Node, Sort};

/// A place or a transition with indices.
#[derive(Clone, Debug)]
pub(super) struct Indexed {
    pub(super) name: String,
    /// In capitals, and distinct from the others of its group.
    pub(super) identifier: String,
    pub(super) indices: Vec<Index>,
    /// The rank of each member among all tuples, in order, and its number in the monitor.
    pub(super) members: Vec<[u32; 2]>,
    /// Whether each tuple is a member, whose number is the first's plus its rank.
    pub(super) is_regular: bool,
}

#[derive(Clone, Debug)]
pub(super) struct Index {
    /// In capitals, and distinct from the others of its node.
    pub(super) identifier: String,
    /// A position in [`Indices::sorts`].
    pub(super) sort: usize,
    /// What a step in it adds to the rank.
    pub(super) stride: u32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Indices {
    pub(super) sorts: Vec<Sort>,
    pub(super) places: Vec<Indexed>,
    pub(super) transitions: Vec<Indexed>,
}

impl Indices {
    /// `number` gives the monitor's number for a transition of the net.
    pub(super) fn of(places: &Labels, transitions: &Labels, number: impl Fn(u32) -> u32) -> Self {
        let mut indices = Self::default();
        indices.places = indices.group(places, 'P', |place| place);
        indices.transitions = indices.group(transitions, 'T', number);
        indices
    }

    /// An identifier in capitals for each sort.
    pub(super) fn sort_identifiers(&self) -> Vec<String> {
        constants(&Vec::from_iter(self.sorts.iter().map(|sort| sort.name().to_owned())), 'T')
    }

    fn group(
        &mut self,
        labels: &Labels,
        initial: char,
        number: impl Fn(u32) -> u32,
    ) -> Vec<Indexed> {
        let nodes = labels.nodes().into_iter().flat_map(|nodes| nodes.iter());
        let nodes = Vec::from_iter(nodes.filter(|node| can_be_function(node)));
        let names = Vec::from_iter(nodes.iter().map(|node| labels.node_name(node).to_owned()));
        let identifiers = constants(&names, initial);
        let indexed = |((node, name), identifier): ((&Node, String), String)| {
            let indices = self.indices(node);
            let members = Vec::from_iter(node.members().filter_map(|member| {
                let steps = member
                    .indices()
                    .iter()
                    .zip(&node.sorts)
                    .map(|(at, sort)| (at - sort.first()) as u32);
                let rank = steps.zip(&indices).map(|(steps, index)| steps * index.stride).sum();
                Some([rank, number(member.plain().next()?)])
            }));
            let is_regular = members.len() as u32 == indices[0].stride * node.sorts[0].count()
                && members.iter().all(|[rank, number]| members[0][1] + rank == *number);
            Indexed { name, identifier, indices, members, is_regular }
        };
        nodes.into_iter().zip(names).zip(identifiers).map(indexed).collect()
    }

    fn indices(&mut self, node: &Node) -> Vec<Index> {
        let name = |at: usize| {
            node.variables.get(at).map_or(node.sorts[at].name(), |name| name).to_owned()
        };
        let identifiers = constants(&Vec::from_iter((0..node.sorts.len()).map(name)), 'I');
        let index = |(at, identifier): (usize, String)| {
            let sort =
                self.sorts.iter().position(|sort| *sort == node.sorts[at]).unwrap_or_else(|| {
                    self.sorts.push(node.sorts[at].clone());
                    self.sorts.len() - 1
                });
            Index {
                identifier,
                sort,
                stride: node.sorts[at + 1..].iter().map(Sort::count).product(),
            }
        };
        identifiers.into_iter().enumerate().map(index).collect()
    }
}

/// Whether it has indices and members, and 32 bits hold each index and each rank.
fn can_be_function(node: &Node) -> bool {
    let fits =
        |sort: &Sort| i32::try_from(sort.first()).and(i32::try_from(sort.last() + 1)).is_ok();
    let tuples = node.sorts.iter().try_fold(1u32, |tuples, sort| tuples.checked_mul(sort.count()));
    !node.sorts.is_empty()
        && node.plain().next().is_some()
        && node.sorts.iter().all(fits)
        && tuples.is_some_and(|n| n <= i32::MAX as u32)
}
