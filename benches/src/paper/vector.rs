//! The paper's definitions on one symbolic vector, or two.

use svs_core::Vector;

/// A canonical symbolic vector that is not empty.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct PaperVector<const N: usize> {
    pub(super) include: Vector<N>,
    pub(super) exclude: Vec<Vector<N>>,
}

impl<const N: usize> PaperVector<N> {
    /// `can_sv`, and `rmEmpty`.
    pub(super) fn new(
        include: Vector<N>,
        exclude: impl IntoIterator<Item = Vector<N>>,
    ) -> Option<Self> {
        let mut raised: Vec<_> = exclude.into_iter().map(|bound| bound.join(&include)).collect();
        raised.sort_unstable();
        raised.dedup();
        let is_minimal = |bound: &&Vector<N>| {
            raised.iter().all(|other| other == *bound || !other.is_at_most(bound))
        };
        let exclude: Vec<_> = raised.iter().filter(is_minimal).copied().collect();
        (!exclude.contains(&include)).then_some(Self { include, exclude })
    }

    pub(super) fn intersection(&self, other: &Self) -> Option<Self> {
        let exclude = self.exclude.iter().chain(&other.exclude).copied();
        Self::new(self.include.join(&other.include), exclude)
    }

    /// The canonical difference, with the includes joined first. Its parts are disjoint.
    pub(super) fn difference(&self, other: &Self) -> Vec<Self> {
        let join = self.include.join(&other.include);
        let outside = Self::new(self.include, self.exclude.iter().copied().chain([join]));
        let beyond = other.exclude.iter().enumerate().filter_map(|(index, bound)| {
            let exclude = self.exclude.iter().chain(&other.exclude[..index]).copied();
            Self::new(join.join(bound), exclude)
        });
        outside.into_iter().chain(beyond).collect()
    }

    pub(super) fn is_shareable(&self, other: &Self) -> bool {
        if self.include > other.include {
            return other.is_shareable(self);
        }
        let join = self.include.join(&other.include);
        !self.exclude.iter().any(|bound| bound.is_at_most(&join) && *bound != join)
            && !other.exclude.iter().any(|bound| bound.is_at_most(&join))
    }

    /// What this can take over from `later`, with which it is shareable.
    pub(super) fn share(&self, later: &Self) -> Self {
        let join = self.include.join(&later.include);
        let kept = self.exclude.iter().filter(|bound| !join.is_at_most(bound));
        Self::new(join, later.exclude.iter().chain(kept).copied()).expect("they are shareable")
    }

    /// The union with `higher`, with which it is mergeable.
    pub(super) fn merge(&self, higher: &Self) -> Self {
        let is_inside = |bound: &&Vector<N>| higher.include.is_at_most(bound);
        let kept = self.exclude.iter().filter(|bound| !is_inside(bound)).copied();
        let inside = self.exclude.iter().filter(is_inside);
        let moved = inside.flat_map(|bound| higher.exclude.iter().map(|far| bound.join(far)));
        Self::new(self.include, kept.chain(moved)).expect("it holds its include")
    }
}
