//! Any number of firings of one transition, in one step.
//!
//! On a grid, draining a place looks like a loop, and the solver's draining rule takes two nested
//! fixpoints to see through it. Where one transition does the draining, a look at the bounds is enough.

use crate::net::Arc;
use crate::sets::symbolic::{Coding, Piece, VectorRef};

/// The arc of the place that the transition lowers, if it lowers just one, by one token, and nothing
/// but a want of tokens there can stop it once it has fired.
pub(super) fn draining_arc(arcs: &[Arc]) -> Option<&Arc> {
    let mut lowered = arcs.iter().filter(|arc| arc.effect() < 0);
    let (arc, None) = (lowered.next()?, lowered.next()) else { return None };
    let goes_on = arcs.iter().all(|arc| arc.blocked_from.is_none());
    (arc.effect() == -1 && goes_on).then_some(arc)
}

/// A vector larger than `target`, such that where one firing of these arcs leads from `hold` into
/// it, more firings inside `hold` lead into `target`.
///
/// An exclude of `target` that needs more tokens in the `drained` place than the includes do is
/// escaped by draining those. That is safe if no exclude that stays needs tokens that the firings add.
pub(super) fn wider_target<'a, C: Coding>(
    coding: &C,
    [target, hold]: [VectorRef<C::Point>; 2],
    arcs: &[Arc],
    drained: &Arc,
    piece: &'a mut Piece<C::Point>,
) -> Option<VectorRef<'a, C::Point>> {
    // All are counts before a firing.
    let of_hold = |bound, arc: &Arc| u64::from(coding.count(bound, arc.place.index()));
    let of_target = |bound, arc: &Arc| {
        of_hold(bound, arc).saturating_sub(arc.gives.into()) + u64::from(arc.takes)
    };
    let least = |arc| of_target(target.include, arc).max(of_hold(hold.include, arc));
    let last = least(drained);
    piece.include = *target.include;
    piece.exclude.clear();
    piece.exclude.extend(target.exclude.iter().filter(|bound| of_target(bound, drained) <= last));
    if piece.exclude.len() == target.exclude.len() {
        return None;
    }
    let is_safe = arcs.iter().filter(|arc| arc.effect() > 0).all(|arc| {
        let (least, mut own) = (least(arc), target.exclude.iter());
        own.all(|bound| of_target(bound, arc) <= least || of_target(bound, drained) > last)
            && hold.exclude.iter().all(|bound| of_hold(bound, arc) <= least)
    });
    is_safe.then(|| piece.view())
}
