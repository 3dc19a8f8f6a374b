//! Least fixpoints, by work on the frontier only: each vector is fired backwards once.

use alloc::rc::Rc;
use alloc::vec::Vec;

use super::lists::Lists;
use super::repeat::{draining_arc, wider_target};
use super::set::Stored;
use super::step::fire;
use crate::budget::{Meter, Metered};
use crate::engines::Side;
use crate::id::TransitionId;
use crate::net::Arc;
use crate::sets::symbolic::{Coding, List, Piece, Point, VectorRef};

/// What a fixpoint has found. The vectors before `next` have been fired backwards, but for those
/// that were `skipped`.
struct Frontier<P> {
    found: List<P>,
    next: usize,
    /// Ascending positions of vectors that were left to a later, larger one, which may still wait.
    skipped: Vec<usize>,
}

impl<P: Point> Default for Frontier<P> {
    fn default() -> Self {
        Self { found: List::new(), next: 0, skipped: Vec::new() }
    }
}

impl<C: Coding> Lists<'_, C> {
    /// The least `Y` that holds `set` and `hold ∩ step(Y)`. The part of `set` that is `done` needs no firing.
    pub(super) fn least_fixpoint(
        &mut self,
        mut set: Rc<Stored<C>>,
        done: &List<C::Point>,
        hold: &Stored<C>,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<Rc<Stored<C>>> {
        meter.fits(self.store.bytes() + done.bytes())?;
        let mut frontier = Frontier { found: done.clone(), next: done.len(), skipped: Vec::new() };
        while !self.store.is_subset(hold, &set, meter)? {
            self.resume(&mut frontier, &set, meter)?;
            // Vectors pile up that their widest form would merge, so stop now and then to make it.
            let limit = 2 * set.len() + 32;
            self.advance(&mut frontier, limit, hold, moves, side, meter)?;
            if frontier.found.len() > set.len() {
                set = self.store.finish(&frontier.found, meter)?;
            }
            if frontier.next < frontier.found.len() {
                continue;
            }
            // Several vectors may fill a cell only together. With all moves, the solver looks for
            // such cells itself, and finds more of them.
            if side == Side::Possible || moves.len() == self.net.transitions().len() {
                break;
            }
            let more = meter.holding(frontier.found.bytes(), || {
                let open = self.store.difference(hold, &set, meter)?;
                let mut more = self.certain_step(&set, &open, moves, meter)?;
                if more.is_empty() {
                    return Ok(None);
                }
                more.extend(set.iter());
                self.store.finish(&more, meter).map(Some)
            })?;
            let Some(larger) = more else { break };
            set = larger;
        }
        Ok(set)
    }

    /// Goes on from `set`, whose vectors need no firing if those that were fired cover them.
    fn resume(
        &mut self,
        frontier: &mut Frontier<C::Point>,
        set: &List<C::Point>,
        meter: &Meter,
    ) -> Metered<()> {
        let Frontier { found, next, skipped } = core::mem::take(frontier);
        meter.fits(self.store.bytes() + 3 * found.bytes())?;
        let mut done = List::new();
        done.extend(
            (0..next).filter(|at| skipped.binary_search(at).is_err()).map(|at| found.get(at)),
        );
        drop(found);
        meter.holding(self.store.bytes() + done.bytes(), || {
            meter.fits(3 * set.bytes())?;
            let (mut fired, mut waiting) = (List::new(), List::new());
            for vector in set.iter() {
                let is_fired = self.store.gaps.covers(&done, vector, meter)?;
                if is_fired { &mut fired } else { &mut waiting }.push(vector);
            }
            let next = fired.len();
            fired.extend(waiting.iter());
            *frontier = Frontier { found: fired, next, skipped: Vec::new() };
            Ok(())
        })
    }

    /// Fires vectors backwards until none waits, or `limit` of them are found.
    fn advance(
        &mut self,
        Frontier { found, next, skipped }: &mut Frontier<C::Point>,
        limit: usize,
        hold: &Stored<C>,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Metered<()> {
        let (mut target, mut source) = (Piece::default(), Piece::default());
        let coding = &*self.store.coding.clone();
        meter.holding(self.store.bytes(), || {
            while *next < found.len() && found.len() < limit {
                let target = target.copy(found.get(*next));
                *next += 1;
                meter.spend(1 + found.len() / 16)?;
                if found.iter().skip(*next).any(|later| target.is_subset(later)) {
                    skipped.push(*next - 1);
                    continue;
                }
                for &transition in moves {
                    meter.spend(target.effort())?;
                    let arcs = self.net.arcs(transition);
                    if cannot_enter(coding, target, arcs) {
                        continue;
                    }
                    if side == Side::Certain {
                        self.add_repeated(found, target, hold, arcs, meter)?;
                    }
                    if let Some(source) =
                        fire((coding, &self.grid), target, arcs, Some(side), &mut source)?
                    {
                        self.add(found, source, hold, meter)?;
                    }
                }
            }
            Ok(())
        })
    }

    /// Adds what is new and in `hold` of `source`.
    fn add(
        &mut self,
        found: &mut List<C::Point>,
        source: VectorRef<C::Point>,
        hold: &Stored<C>,
        meter: &Meter,
    ) -> Metered<()> {
        if self.store.gaps.covers(found, source, meter)? {
            return Ok(());
        }
        if hold.subsumes(source) {
            return found.try_push(source, meter);
        }
        meter.spend(hold.bounds() / 8)?;
        for allowed in hold.iter() {
            if let Some(part) = self.piece.intersection(source, allowed)
                && !self.store.gaps.covers(found, part, meter)?
            {
                found.try_push(part, meter)?;
            }
        }
        Ok(())
    }

    /// Adds the cells from which firing these arcs again and again surely leads into `target`.
    fn add_repeated(
        &mut self,
        found: &mut List<C::Point>,
        target: VectorRef<C::Point>,
        hold: &Stored<C>,
        arcs: &[Arc],
        meter: &Meter,
    ) -> Metered<()> {
        let Some(drained) = draining_arc(arcs) else { return Ok(()) };
        let (coding, place) = (&*self.store.coding, drained.place.index());
        let (space, side) = ((coding, &*self.grid), Some(Side::Certain));
        let is_escaped = |bound: &&_| coding.exceeds(bound, target.include, place);
        if !target.exclude.iter().any(|bound| is_escaped(&bound)) {
            return Ok(());
        }
        // At best, all the excludes that need more tokens there are escaped.
        self.piece.include = *target.include;
        self.piece.exclude.clear();
        self.piece.exclude.extend(target.exclude.iter().filter(|bound| !is_escaped(bound)));
        let Some(best) = fire(space, self.piece.view(), arcs, side, &mut self.best)? else {
            return Ok(());
        };
        if self.store.gaps.covers(found, best, meter)? {
            return Ok(());
        }
        meter.spend(hold.bounds() / 4)?;
        for allowed in hold.iter().filter(|allowed| allowed.overlaps(best)) {
            if let Some(wider) =
                wider_target(coding, [target, allowed], arcs, drained, &mut self.piece)
                && let Some(source) = fire(space, wider, arcs, side, &mut self.fired)?
                && let Some(part) = self.piece.intersection(source, allowed)
                && !self.store.gaps.covers(found, part, meter)?
            {
                found.try_push(part, meter)?;
            }
        }
        Ok(())
    }
}

/// Whether the transition can lead into `target` only from inside: it adds no token that the include
/// needs, and takes none that an exclude needs.
fn cannot_enter<C: Coding>(coding: &C, target: VectorRef<C::Point>, arcs: &[Arc]) -> bool {
    arcs.iter().all(|arc| {
        let place = arc.place.index();
        match arc.effect() {
            0 => true,
            1.. => coding.count(target.include, place) <= arc.takes,
            _ => !target.exclude.iter().any(|bound| coding.exceeds(bound, target.include, place)),
        }
    })
}
