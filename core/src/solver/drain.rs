//! The draining rules. On a grid, emptying a place of any number of tokens looks like a loop; but
//! no run can lower a place for ever without raising it, nor raise a bounded one without lowering.

use alloc::vec;
use alloc::vec::Vec;

use super::Evaluator;
use crate::budget::Metered;
use crate::engines::{Engine, Side};
use crate::id::{PlaceId, TransitionId};

/// A ranking function: a quantity that cannot fall for ever, by the transitions that change it.
#[derive(Clone, Default)]
struct Ranking {
    lowers: Vec<TransitionId>,
    raises: Vec<TransitionId>,
    /// The places whose tokens, or room for tokens, change in just this way.
    places: Vec<PlaceId>,
    /// A sum ranks markings only outside the cell in which it can fall for ever.
    unbounded_cell: Option<UnboundedCell>,
}

/// The first or the last cell of a signed place: the counts below a cut, or those from it on.
#[derive(Clone, Copy, PartialEq, Eq)]
struct UnboundedCell {
    place: PlaceId,
    cut: u32,
    is_below: bool,
}

impl Ranking {
    fn is_like(&self, other: &Self) -> bool {
        (&self.lowers, &self.raises, self.unbounded_cell)
            == (&other.lowers, &other.raises, other.unbounded_cell)
    }

    fn keeps(&self, transition: &TransitionId) -> bool {
        self.lowers.binary_search(transition).is_err()
            && self.raises.binary_search(transition).is_err()
    }
}

impl<E: Engine> Evaluator<'_, E> {
    /// The tokens of each place that the grid blurs, and the room left in it if it is bounded.
    fn rankings(&self) -> Metered<Vec<Ranking>> {
        let mut by_place = vec![Ranking::default(); self.net.places().len()];
        for &transition in self.transitions {
            for arc in self.net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
                let ranking = &mut by_place[arc.place.index()];
                if arc.effect() < 0 { &mut ranking.lowers } else { &mut ranking.raises }
                    .push(transition);
            }
        }
        let mut rankings: Vec<Ranking> = Vec::new();
        for (place, mut tokens) in self.net.places().zip(by_place) {
            self.meter.spend(1 + rankings.len() / 16)?;
            let axis = self.grid.axis(place);
            if axis.is_exact() {
                continue;
            }
            let (lowers, raises) = (tokens.raises.clone(), tokens.lowers.clone());
            let mut room = Ranking { lowers, raises, ..Ranking::default() };
            if axis.is_signed {
                let Some(cut) = axis.cell(0).1.checked_add(1) else { continue };
                tokens.unbounded_cell = Some(UnboundedCell { place, cut, is_below: true });
                room.unbounded_cell =
                    Some(UnboundedCell { place, cut: axis.cell(u32::MAX).0, is_below: false });
            }
            let room = (axis.is_signed || axis.most.is_some()).then_some(room);
            for ranking in [Some(tokens), room].into_iter().flatten() {
                match rankings.iter_mut().find(|known| known.is_like(&ranking)) {
                    Some(known) => known.places.push(place),
                    None if ranking.lowers.is_empty() => {}
                    None => rankings.push(Ranking { places: vec![place], ..ranking }),
                }
            }
        }
        Ok(rankings)
    }

    /// The markings in which `ranking` can fall for ever.
    fn unbounded_cell(&mut self, ranking: &Ranking) -> Metered<E::Set> {
        let Some(UnboundedCell { place, cut, is_below }) = ranking.unbounded_cell else {
            return Ok(self.engine.nothing());
        };
        let above = self.engine.at_least(place, cut, self.meter)?;
        if is_below {
            self.engine.difference(&self.engine.everything(), &above, self.meter)
        } else {
            Ok(above)
        }
    }

    /// Adds to `found`, a `certain` of `E[hold U goal]`, until no ranking function adds anything.
    pub(super) fn drain_until(
        &mut self,
        hold: &E::Set,
        mut found: E::Set,
        enough: &E::Set,
    ) -> Metered<E::Set> {
        let rankings = self.rankings()?;
        let mut open = self.engine.difference(hold, &found, self.meter)?;
        let mut idle = 0;
        for ranking in rankings.iter().cycle() {
            if idle == rankings.len() {
                break;
            }
            idle += 1;
            let drained = self.drained(ranking, &open, &found)?;
            if !self.engine.is_empty(&drained) {
                found = self.reach_further(&found, &drained, hold)?;
                if self.within(enough, &found)? {
                    break;
                }
                (open, idle) = (self.engine.difference(hold, &found, self.meter)?, 0);
            }
        }
        Ok(found)
    }

    /// `νZ. μW. open ∩ (pre_lowers(Z ∪ found) ∪ pre_keeps(W ∪ found))`, shrunk. From each marking of
    /// `Z` a run reaches `found`, or comes back to `Z` with a lower rank, which cannot go on for ever.
    ///
    /// It looks only at cells that blur the rank. From one that does not, a lowering step leads to
    /// lower cells, so plain fixpoints find it once those are found.
    fn drained(&mut self, ranking: &Ranking, open: &E::Set, found: &E::Set) -> Metered<E::Set> {
        let keeps: Vec<_> = self.transitions.iter().copied().filter(|t| ranking.keeps(t)).collect();
        let done = self.target(found, Side::Certain)?;
        let blurred = self.blurred(ranking)?;
        let mut open = self.and(open, &blurred)?;
        let unbounded_cell = self.unbounded_cell(ranking)?;
        while !self.engine.is_empty(&open) {
            let lowering = self.engine.step_inside(&open, &done, &ranking.lowers, self.meter)?;
            let lowering = self.engine.difference(&lowering, &unbounded_cell, self.meter)?;
            if self.engine.is_empty(&lowering) {
                return Ok(lowering);
            }
            let reached =
                self.engine.saturate_further([&done, &lowering], &open, &keeps, self.meter)?;
            if self.within(&open, &reached)? {
                break;
            }
            open = self.and(&open, &reached)?;
        }
        Ok(open)
    }

    /// The markings with more tokens in a place of `ranking` than the grid counts one by one.
    fn blurred(&mut self, ranking: &Ranking) -> Metered<E::Set> {
        ranking.places.iter().try_fold(self.engine.nothing(), |blurred, &place| {
            let above = self.engine.at_least(place, self.grid.axis(place).dense, self.meter)?;
            self.or(&blurred, &above)
        })
    }

    /// Cells that an endless run inside `region` must visit again and again.
    ///
    /// `firing[t]` holds the cells in which the run may fire `t` infinitely often. From some point
    /// on the run makes only such firings, and after each that lowers a rank, one raises it.
    pub(super) fn recurring(&mut self, region: &E::Set) -> Metered<E::Set> {
        let rankings = self.rankings()?;
        let mut firing = vec![self.engine.nothing(); self.net.transitions().len()];
        self.recurrent.iter().for_each(|transition| firing[transition.index()] = region.clone());
        loop {
            let anywhere = self.union_of(&firing, self.transitions)?;
            if self.engine.is_empty(&anywhere) {
                return Ok(anywhere);
            }
            let mut changed = self.lead_into(&mut firing, self.transitions, &anywhere)?;
            for ranking in &rankings {
                if ranking.lowers.iter().any(|t| !self.engine.is_empty(&firing[t.index()])) {
                    let raising = self.union_of(&firing, &ranking.raises)?;
                    let recovers = self.reach_along(&firing, raising)?;
                    // A sum that is never raised again ends up in its unbounded cell, and stays there.
                    let unbounded_cell = self.unbounded_cell(ranking)?;
                    let recovers = self.or(&recovers, &unbounded_cell)?;
                    changed |= self.lead_into(&mut firing, &ranking.lowers, &recovers)?;
                }
            }
            if !changed {
                return Ok(anywhere);
            }
        }
    }

    fn union_of(&mut self, firing: &[E::Set], moves: &[TransitionId]) -> Metered<E::Set> {
        moves.iter().try_fold(self.engine.nothing(), |all, t| self.or(&all, &firing[t.index()]))
    }

    /// The cells of `firing[transition]` from which it may lead into `target`.
    fn firing_into(
        &mut self,
        firing: &[E::Set],
        transition: TransitionId,
        target: &E::Set,
    ) -> Metered<E::Set> {
        let cells = &firing[transition.index()];
        if self.engine.is_empty(cells) {
            return Ok(cells.clone());
        }
        let before = self.engine.step(target, &[transition], Side::Possible, self.meter)?;
        self.and(&before, cells)
    }

    /// Keeps only the firings of `moves` that may lead into `target`, and says if any was dropped.
    fn lead_into(
        &mut self,
        firing: &mut [E::Set],
        moves: &[TransitionId],
        target: &E::Set,
    ) -> Metered<bool> {
        let mut changed = false;
        for &transition in moves {
            let kept = self.firing_into(firing, transition, target)?;
            changed |= !self.within(&firing[transition.index()], &kept)?;
            firing[transition.index()] = kept;
        }
        Ok(changed)
    }

    /// The cells that may reach `found` along the remaining firings.
    fn reach_along(&mut self, firing: &[E::Set], mut found: E::Set) -> Metered<E::Set> {
        let mut idle = 0;
        for &transition in self.transitions.iter().cycle() {
            if idle == self.transitions.len() {
                break;
            }
            idle += 1;
            if !self.within(&firing[transition.index()], &found)? {
                let before = self.firing_into(firing, transition, &found)?;
                if !self.within(&before, &found)? {
                    found = self.or(&found, &before)?;
                    idle = 0;
                }
            }
        }
        Ok(found)
    }
}
