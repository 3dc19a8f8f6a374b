//! What there is to show if the budget runs out.
//!
//! An open bracket can have a far larger canonical form than the exact set, and that form is wasted
//! if a finer grid closes the bracket. So it gets only a share of the work.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::{Bracket, Solution};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::Engine;
use crate::engines::diagram::{Region, Set, Store};
use crate::id::PlaceId;
use crate::net::Net;
use crate::sets::marking_set::MarkingSet;

/// The least share, in steps.
const LEAST_SHARE: u64 = 20_000;
/// The steps of a few milliseconds. An ample budget may be overdrawn by twice that, so the brackets
/// that come before are written only once it has run out.
const OVERDRAFT: u64 = 1 << 17;
/// A budget is ample with this many steps and bytes left.
const AMPLE: (u64, usize) = (32 * OVERDRAFT, 256 << 20);

#[derive(Default)]
pub(super) struct Fallback {
    /// The last open bracket whose canonical form was made.
    last: Option<Bracket<MarkingSet>>,
    /// How many of the waiting brackets are left to the overdraft.
    deferred: usize,
    /// The exact set as a diagram, in case its canonical form is too large.
    closed: Option<Box<Region>>,
}

impl Fallback {
    pub(super) fn bytes(&self) -> usize {
        let last =
            self.last.as_ref().map_or(0, |last| last.certain.bytes() + last.possible.bytes());
        last + self.closed.as_deref().map_or(0, Region::bytes)
    }

    /// Writes down what it can of `bracket`, and returns the exact set if that is closed.
    #[inline(never)]
    pub(super) fn record<E: Engine>(
        &mut self,
        engine: &mut E,
        bracket: Bracket<E::Set>,
        waiting: &mut Vec<Bracket<E::Set>>,
        meter: &Meter,
    ) -> Metered<Option<E::Set>> {
        if engine.is_subset(&bracket.possible, &bracket.certain, meter)? {
            if let Some((store, set, order)) = engine.as_diagram(&bracket.certain) {
                self.closed = meter.attempt(u64::MAX, || boxed_copy(store, set, order, meter))?;
            }
            return Ok(Some(bracket.certain));
        }
        // Forms can outgrow the share from grid to grid, so one that missed it waits for a larger
        // share, ahead of the finer ones.
        if waiting.len() == self.deferred {
            waiting.push(bracket);
        }
        if meter.spent() < OVERDRAFT && meter.steps_left() >= AMPLE.0 && meter.spare(0) >= AMPLE.1 {
            self.deferred = waiting.len();
            return Ok(None);
        }
        let share = meter.spent().max(LEAST_SHARE);
        if let Some(open) =
            meter.attempt(share, || write(engine, &waiting[self.deferred], meter))?
        {
            (self.last, self.deferred) = (Some(open), 0);
            waiting.clear();
        }
        Ok(None)
    }

    #[inline(never)]
    pub(super) fn into_solution<E: Engine>(
        self,
        engine: &mut E,
        waiting: &mut [Bracket<E::Set>],
        net: &Net,
        why: Unknown,
    ) -> Box<Solution> {
        let solution = match self.last.or_else(|| write_late(engine, &mut waiting[..self.deferred]))
        {
            Some(last) => Solution::open(last.certain, last.possible, why),
            None => Solution::nothing_known(net, why),
        };
        Box::new(solution.with_closed(self.closed))
    }
}

#[inline(never)] // A region must not take room in its callers' frames.
fn boxed_copy(store: &Store, set: Set, order: &[PlaceId], meter: &Meter) -> Metered<Box<Region>> {
    Region::copy(store, set, order, meter).map(Box::new)
}

fn write<E: Engine>(
    engine: &mut E,
    bracket: &Bracket<E::Set>,
    meter: &Meter,
) -> Metered<Bracket<MarkingSet>> {
    let certain = engine.canonical(&bracket.certain, meter)?;
    let possible = meter.holding(certain.bytes(), || engine.canonical(&bracket.possible, meter))?;
    Ok(Bracket { certain, possible })
}

/// The finest of `deferred` that the overdraft reaches. So few steps can fill little memory.
fn write_late<E: Engine>(
    engine: &mut E,
    deferred: &mut [Bracket<E::Set>],
) -> Option<Bracket<MarkingSet>> {
    deferred.first()?;
    let meter = &Meter::new(&Budget::unlimited().with_steps(2 * OVERDRAFT));
    engine.keep_only(deferred.iter_mut().flat_map(Bracket::sides_mut), meter).ok()?;
    deferred.iter().map_while(|bracket| write(engine, bracket, meter).ok()).last()
}
