//! One firing backwards, and rounding to the grid.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::lists::Lists;
use super::set::Stored;
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::{Axis, Grid, Side};
use crate::id::TransitionId;
use crate::net::Arc;
use crate::sets::symbolic::{Coding, List, Piece, VectorRef};

/// The first cut at or above `count`.
#[inline]
fn ceiling(axis: &Axis, count: u32) -> Option<u32> {
    let (first, last) = axis.cell(count);
    if first == count { Some(count) } else { last.checked_add(1) }
}

/// `pre` of one transition, in `piece`. With a `side`, it is rounded in the places that the
/// transition changes.
#[inline]
pub(super) fn fire<'a, C: Coding>(
    (coding, grid): (&C, &Grid),
    target: VectorRef<C::Point>,
    arcs: &[Arc],
    side: Option<Side>,
    piece: &'a mut Piece<C::Point>,
) -> Metered<Option<VectorRef<'a, C::Point>>> {
    piece.pre(coding, target, arcs, |arc, count, is_exclude| match side {
        Some(side) if arc.takes != arc.gives => {
            let axis = grid.axis(arc.place);
            let grows = side == Side::Possible;
            if is_exclude == grows { ceiling(axis, count) } else { Some(axis.cell(count).0) }
        }
        _ => Some(count),
    })
}

/// An arc whose firing backwards is at least the firing of `arc` forwards.
fn forwards(arc: &Arc) -> Arc {
    Arc { takes: arc.gives, gives: arc.takes, blocked_from: None, ..*arc }
}

impl<C: Coding> Lists<'_, C> {
    /// Each vector of `set` fired backwards by each of `moves`, and rounded by itself.
    pub(super) fn images<'a>(
        &mut self,
        set: &List<C::Point>,
        moves: impl IntoIterator<Item = &'a [Arc]>,
        side: Option<Side>,
        meter: &Meter,
    ) -> Metered<List<C::Point>> {
        let (mut images, space) = (List::new(), (&*self.store.coding, &*self.grid));
        meter.holding(self.store.bytes(), || {
            for arcs in moves {
                for vector in set.iter() {
                    meter.spend(vector.effort())?;
                    if let Some(image) = fire(space, vector, arcs, side, &mut self.fired)?
                        && !images.subsumes(image)
                    {
                        images.try_push(image, meter)?;
                    }
                }
            }
            Ok(images)
        })
    }

    /// The cells of `within` from all of which one of `moves` leads into `set`.
    ///
    /// Several vectors may fill a cell only together. So this takes the cells where the move is
    /// enabled, less those from which it may leave the set.
    pub(super) fn certain_step(
        &mut self,
        set: &List<C::Point>,
        within: &List<C::Point>,
        moves: &[TransitionId],
        meter: &Meter,
    ) -> Metered<List<C::Point>> {
        let mut all = List::new();
        for &transition in moves {
            let arcs = self.net.arcs(transition);
            let part =
                meter.holding(all.bytes(), || self.certain_firing(set, within, arcs, meter))?;
            let push = || part.iter().try_for_each(|vector| all.try_push(vector, meter));
            meter.holding(self.store.bytes() + part.bytes(), push)?;
        }
        Ok(all)
    }

    /// [`Self::certain_step`] for the transition with these arcs.
    fn certain_firing(
        &mut self,
        set: &List<C::Point>,
        within: &List<C::Point>,
        arcs: &[Arc],
        meter: &Meter,
    ) -> Metered<List<C::Point>> {
        let (space, side) = ((&*self.store.coding, &*self.grid), Some(Side::Certain));
        let mut enabled = List::new();
        if let Some(guard) = fire(space, VectorRef::everything(), arcs, side, &mut self.fired)? {
            let push = || enabled.push_common(guard, within, &mut self.piece, meter);
            meter.holding(self.store.bytes(), push)?;
        }
        if enabled.is_empty() {
            return Ok(enabled);
        }
        let leaving = meter.holding(enabled.bytes(), || {
            // Of all that is outside the set, only that matters in which the firings may land.
            let forwards: Vec<_> = arcs.iter().map(forwards).collect();
            let landing = match self.images(&enabled, [&forwards[..]], Some(Side::Possible), meter)
            {
                Err(Unknown::Overflow) => List::of(VectorRef::everything()),
                landing => landing?,
            };
            let outside = self.store.sweep([&landing, set], landing.bytes(), meter)?;
            drop(landing);
            meter.holding(outside.bytes(), || {
                self.images(&outside, [arcs], Some(Side::Possible), meter)
            })
        })?;
        self.store.sweep([&enabled, &leaving], enabled.bytes() + leaving.bytes(), meter)
    }

    /// The cells that `set` touches.
    pub(super) fn grow(&mut self, set: &Stored<C>, meter: &Meter) -> Metered<Rc<Stored<C>>> {
        let coding = &*self.store.coding.clone();
        self.store.collect(meter, |grown| {
            for vector in set.iter() {
                meter.spend(vector.effort())?;
                self.piece.copy(vector);
                let Piece { include, exclude } = &mut self.piece;
                for place in self.net.places() {
                    let (axis, place) = (self.grid.axis(place), place.index());
                    let first = axis.cell(coding.count(include, place)).0;
                    coding.set(include, place, first);
                    exclude.retain_mut(|bound| {
                        // Where an exclude asks for no more than the include, it holds nothing back.
                        let holds_back = coding.exceeds(bound, vector.include, place);
                        let cut = if holds_back {
                            ceiling(axis, coding.count(bound, place))
                        } else {
                            Some(0)
                        };
                        cut.inspect(|&cut| coding.set(bound, place, cut)).is_some()
                    });
                }
                if let Some(cells) = self.piece.normalised() {
                    grown.try_push(cells, meter)?;
                }
            }
            Ok(())
        })
    }
}
