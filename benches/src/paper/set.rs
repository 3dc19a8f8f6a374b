//! The paper's canonical operations, which all rest on its canonical union.

use std::collections::BTreeSet;

use svs_core::{SymbolicVector, SymbolicVectorSet, Vector};

use super::vector::PaperVector;

/// A symbolic vector set that stays canonical by rewriting pairs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PaperSet<const N: usize>(pub(super) BTreeSet<PaperVector<N>>);

impl<const N: usize> PaperSet<N> {
    /// `can_svs`.
    pub fn new(vectors: impl IntoIterator<Item = SymbolicVector<N>>) -> Self {
        let plain = |v: SymbolicVector<N>| PaperVector::new(*v.include(), v.exclude().copied());
        vectors.into_iter().filter_map(plain).collect()
    }

    /// Whether it has the very vectors of `set`, bound for bound.
    pub fn has_form_of(&self, set: &SymbolicVectorSet<N>) -> bool {
        let bounds =
            |v: SymbolicVector<N>| (*v.include(), v.exclude().copied().collect::<Vec<Vector<N>>>());
        self.0.iter().map(|v| (v.include, v.exclude.clone())).eq(set.iter().map(bounds))
    }

    /// The number of symbolic vectors.
    pub fn vectors(&self) -> usize {
        self.0.len()
    }

    /// `{vector} ∪ self`. While a vector is shareable with one of the set, the shared part moves to
    /// the first of the two, and all that results is inserted again.
    fn insert(&mut self, vector: PaperVector<N>) {
        let mut waiting = vec![vector];
        while let Some(vector) = waiting.pop() {
            let shareable: Vec<_> = self.0.iter().filter(|v| vector.is_shareable(v)).collect();
            let Some(partner) = shareable.first().map(|&partner| partner.clone()) else {
                self.0.insert(vector);
                continue;
            };
            self.0.remove(&partner);
            let [first, later] = if vector.include <= partner.include {
                [vector, partner]
            } else {
                [partner, vector]
            };
            let shared = first.share(&later);
            waiting.extend(later.difference(&shared).into_iter().rev());
            waiting.push(first.merge(&shared));
        }
    }

    /// The canonical union.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        let mut union = other.clone();
        self.0.iter().for_each(|vector| union.insert(vector.clone()));
        union
    }

    /// The canonical intersection.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self.0.iter().flat_map(|a| other.0.iter().filter_map(|b| a.intersection(b))).collect()
    }

    /// The canonical difference.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        let rest = |vector: &PaperVector<N>| {
            let without = |rest: Self, b| rest.0.iter().flat_map(|a| a.difference(b)).collect();
            other.0.iter().fold(Self::from_iter([vector.clone()]), without).0
        };
        self.0.iter().flat_map(rest).collect()
    }
}

impl<const N: usize> FromIterator<PaperVector<N>> for PaperSet<N> {
    fn from_iter<I: IntoIterator<Item = PaperVector<N>>>(vectors: I) -> Self {
        let mut set = Self::default();
        vectors.into_iter().for_each(|vector| set.insert(vector));
        set
    }
}
