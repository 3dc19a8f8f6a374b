//! The shortest witness of an until, by A*. A stubborn set loses no shortest run: the member that it
//! fires first can be put in front, and the run stays as long as it was.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::cursor::{MarkingId, Rotation};
use super::{Explorer, PathGoal};
use crate::budget::Metered;
use crate::hash::HashMap;
use crate::id::TransitionId;

/// About the heap of one marking that has been met, beside its counts.
const VISIT_BYTES: usize = 80;

/// The fewest firings that may lead from a marking to the goal, which must be 0 just in the goal;
/// or `None` where no witness may pass.
pub(crate) type Estimate<'e> = dyn FnMut(&[u32]) -> Metered<Option<u64>> + 'e;

struct Visit {
    marking: MarkingId,
    /// The firing that led here, and the position of the visit before it.
    before: Option<(TransitionId, usize)>,
}

impl Explorer<'_> {
    /// The shortest run from here, or `None` if none has fewer than `bound` firings.
    pub(crate) fn shortest(
        &mut self,
        path_goal: &PathGoal,
        bound: u64,
        estimate: &mut Estimate<'_>,
    ) -> Metered<Option<Vec<TransitionId>>> {
        let Some(distance) = estimate(self.work.cursor.marking())?.filter(|&least| least < bound)
        else {
            return Ok(None);
        };
        let start = self.work.cursor.id()?;
        let (mut visits, mut depths) =
            (alloc::vec![Visit { marking: start, before: None }], HashMap::default());
        depths.insert(start, 0);
        // The least total first, and of equals the deepest.
        let (mut open, mut moves) = (BinaryHeap::from([(Reverse(distance), 0, 0)]), Vec::new());
        while let Some((Reverse(total), depth, at)) = open.pop() {
            if total == depth {
                let back = core::iter::successors(visits[at].before, |step| visits[step.1].before);
                let mut run = Vec::from_iter(back.map(|step| step.0));
                run.reverse();
                return Ok(Some(run));
            } else if depths[&visits[at].marking] < depth {
                continue;
            }
            self.may_grow(VISIT_BYTES * visits.len())?;
            self.work.cursor.go_to(visits[at].marking)?;
            moves.clear();
            if !self.stubborn_set(path_goal, &mut moves) {
                let mut rotation = Rotation::from(TransitionId::new(0));
                moves.extend(core::iter::from_fn(|| self.next_move(path_goal, &mut rotation)));
            }
            for &transition in &moves {
                self.context.meter.spend(3)?;
                let next = self.after(transition, |explorer| {
                    let total =
                        estimate(explorer.work.cursor.marking())?.map(|least| depth + 1 + least);
                    let total = total.filter(|&total| total < bound);
                    total.map(|total| Ok((total, explorer.work.cursor.id()?))).transpose()
                })?;
                let is_nearer = |next: &(u64, MarkingId)| {
                    depths.get(&next.1).is_none_or(|&known| depth + 1 < known)
                };
                if let Some((total, marking)) = next.filter(is_nearer) {
                    depths.insert(marking, depth + 1);
                    open.push((Reverse(total), depth + 1, visits.len()));
                    visits.push(Visit { marking, before: Some((transition, at)) });
                }
            }
            self.pay()?;
        }
        Ok(None)
    }
}
