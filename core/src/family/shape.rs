//! What a net's structure proves of a family.

use alloc::vec::Vec;

use super::progress::{Hull, Progress};
use crate::budget::{Meter, Metered};
use crate::formula::Comparison;
use crate::id::PlaceId;
use crate::structure::{Invariants, Structure};

pub(super) struct Shape<'n> {
    pub(super) structure: Structure<'n>,
    /// The sums that no transition changes, and whose total depends on the varied places.
    pub(super) flows: Vec<Vec<(PlaceId, i64)>>,
}

impl<'n> Shape<'n> {
    pub(super) fn of(progress: &Progress<'n>, meter: &Meter) -> Metered<Self> {
        let structure = Structure::new(progress.question.net, progress.start_of_runs(), meter)?;
        let (varied, mut flows) = (&structure.start.varied, Vec::<Vec<_>>::new());
        if !varied.is_empty() {
            let all = Invariants::find(progress.question.net, &structure.transitions, meter)?;
            flows.extend(all.iter().map(|flow| flow.terms().to_vec()));
            flows.retain(|flow| flow.iter().any(|term| varied.binary_search(&term.0).is_ok()));
        }
        Ok(Self { structure, flows })
    }

    /// A flow keeps the total that it has at the start, so the start's box bounds it.
    pub(super) fn inequalities<'a>(
        &'a self,
        start: &'a Hull,
    ) -> impl Iterator<Item = Comparison> + 'a {
        let halves = self.flows.iter().flat_map(|flow| Comparison::equation(flow, 0));
        halves.filter_map(|Comparison { terms, .. }| {
            let extreme = |&(place, weight): &(PlaceId, i64)| {
                let (least, most) = start[place.index()];
                Some(i128::from(weight) * i128::from(if weight < 0 { least } else { most? }))
            };
            Some(Comparison { bound: terms.iter().map(extreme).sum::<Option<_>>()?, terms })
        })
    }

    /// The most tokens of each place in what `start` reaches.
    pub(super) fn bounds(&self, start: &Hull) -> Vec<Option<u32>> {
        let mut bounds: Vec<_> =
            self.structure.net.places().map(|p| self.structure.most(p)).collect();
        for Comparison { terms, bound } in self.inequalities(start) {
            if terms.iter().all(|term| term.1 > 0) {
                for (place, weight) in terms {
                    let most = u32::try_from(bound / i128::from(weight)).ok();
                    bounds[place.index()] = bounds[place.index()].into_iter().chain(most).min();
                }
            }
        }
        bounds
    }
}
