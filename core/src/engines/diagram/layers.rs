//! Sets of transitions, merged level by level so that they share the work on common arcs.

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::hash::Hash;

use super::store::BOTTOM;
use crate::hash::HashMap;

/// A set of transitions, from some level down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relation(pub(super) u32);

impl Relation {
    pub(crate) const NONE: Self = Self(0);
    /// One transition, with no arc left.
    pub(crate) const IDENTITY: Self = Self(1);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Layer<T> {
    /// The first level that one of the transitions touches.
    pub(crate) level: u32,
    /// The transitions that touch it: what they do there, and what below.
    pub(crate) branches: Box<[(T, Relation)]>,
    /// The others.
    pub(crate) rest: Relation,
}

/// The layers of some relations. A `T` is what a transition does at one level.
pub(crate) struct Layers<T> {
    list: Vec<Layer<T>>,
    unique: HashMap<Layer<T>, Relation>,
    bytes: usize,
}

impl<T: Clone + Eq + Hash> Layers<T> {
    pub(crate) fn new() -> Self {
        let end = Layer { level: BOTTOM, branches: Box::new([]), rest: Relation::NONE };
        Self { list: vec![end; 2], unique: HashMap::default(), bytes: 0 }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }

    #[inline]
    pub(crate) fn get(&self, relation: Relation) -> &Layer<T> {
        &self.list[relation.0 as usize]
    }

    /// The relation of some transitions, each as what it does at its levels, from the top down.
    pub(crate) fn relation(&mut self, mut lists: Vec<Vec<(u32, T)>>) -> Relation
    where
        T: Ord,
    {
        lists.sort_unstable();
        self.merge(&lists.iter().map(Vec::as_slice).collect::<Vec<_>>())
    }

    fn merge(&mut self, lists: &[&[(u32, T)]]) -> Relation {
        let (ended, lists) = lists.split_at(lists.partition_point(|arcs| arcs.is_empty()));
        let mut rest = if ended.is_empty() { Relation::NONE } else { Relation::IDENTITY };
        for at_level in lists.chunk_by(|a, b| a[0].0 == b[0].0).rev() {
            let branches = at_level.chunk_by(|a, b| a[0] == b[0]).map(|alike| {
                let tails: Vec<_> = alike.iter().map(|arcs| &arcs[1..]).collect();
                (alike[0][0].1.clone(), self.merge(&tails))
            });
            let layer = Layer { level: at_level[0][0].0, branches: branches.collect(), rest };
            rest = *self.unique.entry(layer).or_insert_with_key(|layer| {
                self.bytes += 4 * size_of::<Layer<T>>() + 2 * size_of_val(&*layer.branches);
                self.list.push(layer.clone());
                Relation(self.list.len() as u32 - 1)
            });
        }
        rest
    }
}
