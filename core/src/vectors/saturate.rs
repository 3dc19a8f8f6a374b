//! Least fixpoints, by work on the frontier only: each vector is fired backwards once.

use super::engine::Vectors;
use super::store::Set;
use crate::TransitionId;
use crate::budget::{Meter, Work};
use crate::sets::{List, Piece};
use crate::solver::{Engine, Side};

/// What a fixpoint has found. The vectors before `next` have been fired backwards.
#[derive(Default)]
struct Frontier<const N: usize> {
    found: List<N>,
    next: usize,
}

impl<const N: usize> Vectors<'_, N> {
    /// The least `Y` that holds `goal` and `hold ∩ step(Y)`.
    pub(super) fn least_fixpoint(
        &mut self,
        goal: &Set<N>,
        hold: &Set<N>,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Work<Set<N>> {
        let (mut set, mut frontier) = (goal.clone(), Frontier::default());
        while !self.is_subset(hold, &set, meter)? {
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
            if side == Side::Possible {
                break;
            }
            let more = meter.holding(frontier.found.bytes(), || {
                let open = self.difference(hold, &set, meter)?;
                let more = self.certain_step(&set, &open, moves, meter)?;
                let more = self.store.finish(&more, meter)?;
                (!more.is_empty()).then(|| self.union(&set, &more, meter)).transpose()
            })?;
            let Some(larger) = more else { break };
            set = larger;
        }
        Ok(set)
    }

    /// Goes on from `set`, whose vectors need no firing if those that were fired cover them.
    fn resume(&mut self, frontier: &mut Frontier<N>, set: &List<N>, meter: &Meter) -> Work<()> {
        frontier.found.truncate(frontier.next);
        meter.holding(self.store.bytes() + frontier.found.bytes(), || {
            meter.fits(3 * set.bytes())?;
            let (mut fired, mut waiting) = (List::new(), List::new());
            for vector in set.iter() {
                let is_fired = self.store.sweep.search.covers(&frontier.found, vector, meter)?;
                if is_fired { &mut fired } else { &mut waiting }.push(vector);
            }
            let next = fired.len();
            fired.extend(waiting.iter());
            *frontier = Frontier { found: fired, next };
            Ok(())
        })
    }

    /// Fires vectors backwards until none waits, or `limit` of them are found.
    fn advance(
        &mut self,
        Frontier { found, next }: &mut Frontier<N>,
        limit: usize,
        hold: &Set<N>,
        moves: &[TransitionId],
        side: Side,
        meter: &Meter,
    ) -> Work<()> {
        let mut target = Piece::default();
        meter.holding(self.store.bytes(), || {
            let search = &mut self.store.sweep.search;
            while *next < found.len() && found.len() < limit {
                let target = target.copy(found.get(*next));
                *next += 1;
                meter.spend(1 + found.len() / 16)?;
                if found.iter().skip(*next).any(|later| target.is_subset(later)) {
                    continue;
                }
                for &transition in moves {
                    meter.spend(target.effort())?;
                    let arcs = self.net.arcs(transition);
                    let Some(source) = self.firing.pre(target, arcs, Some(side))? else { continue };
                    if source.is_subset(target) || search.covers(found, source, meter)? {
                        continue;
                    }
                    meter.spend(hold.bounds() / 8)?;
                    for allowed in hold.iter() {
                        if let Some(part) = self.piece.intersection(source, allowed)
                            && !search.covers(found, part, meter)?
                        {
                            found.try_push(part, meter)?;
                        }
                    }
                }
            }
            Ok(())
        })
    }
}
