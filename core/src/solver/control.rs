//! `controllable(keep, goal, ...)`: the markings from which a shield can keep a property.
//!
//! It is the greatest set `Z` inside `keep` that no uncontrollable transition leaves, and from all
//! of which some run inside `Z` reaches each goal. With deadlines, forcible steps inside `Z` must also
//! lead to where no step of a clock leaves it. Each side of the bracket shrinks a set by itself, until
//! a round changes nothing.

use alloc::vec::Vec;

use super::{Bracket, Evaluator};
use crate::budget::Metered;
use crate::engines::{Engine, Side};
use crate::id::TransitionId;
use crate::net::TransitionKind::{Clock, Forcible, Uncontrollable};

impl<E: Engine> Evaluator<'_, E> {
    /// The operator on `keep` and `goals`, of which `old` is already known.
    pub(super) fn control(
        &mut self,
        keep: &Bracket<E::Set>,
        goals: &[Bracket<E::Set>],
        old: &Bracket<E::Set>,
    ) -> Metered<Bracket<E::Set>> {
        // `Z` lies inside each round of this side, since a round removes only markings that surely
        // fail a test against a set that holds `Z`.
        let start = self.and(&keep.possible, &old.possible)?;
        let possible = self.shrink_to_safe(start, goals, Side::Possible)?;
        let mut is_exact = self.universe.exact;
        for operand in goals.iter().chain([keep]) {
            is_exact = is_exact && self.is_closed(operand)?;
        }
        if is_exact {
            return Ok(Bracket { certain: possible.clone(), possible });
        }
        // The last round of this side shows a set that passes all the tests, and `Z` is the
        // greatest such set.
        let start = self.and(&keep.certain, &possible)?;
        let certain = self.shrink_to_safe(start, goals, Side::Certain)?;
        Ok(Bracket { certain, possible })
    }

    fn shrink_to_safe(
        &mut self,
        mut safe: E::Set,
        goals: &[Bracket<E::Set>],
        side: Side,
    ) -> Metered<E::Set> {
        let of_kind = |kind| {
            Vec::from_iter(self.transitions.iter().copied().filter(|&t| self.net.kind(t) == kind))
        };
        let [mut uncontrollable, mut clocks, forcible] =
            [Uncontrollable, Clock, Forcible].map(of_kind);
        if forcible.is_empty() {
            uncontrollable.append(&mut clocks);
            uncontrollable.sort_unstable();
        }
        loop {
            let outside = self.engine.difference(&self.universe.inside, &safe, self.meter)?;
            let doomed = self.along(&uncontrollable).leads_to(&outside, &safe, side.other())?;
            safe = self.engine.difference(&safe, &doomed, self.meter)?;
            let closed = safe.clone();
            if !clocks.is_empty() {
                let may_tick = self.may_tick(&safe, &clocks, side)?;
                let in_time = self.along(&forcible).leads_to(&may_tick, &safe, side)?;
                safe = self.and(&safe, &in_time)?;
            }
            for goal in goals {
                let goal = self.and(goal.side(side), &safe)?;
                let reaching = self.leads_to(&goal, &safe, side)?;
                safe = self.and(&safe, &reaching)?;
            }
            if self.within(&closed, &safe)? {
                return Ok(safe);
            }
        }
    }

    /// One side of the part of `safe` that none of the `clocks` leaves. Their step is rounded, or
    /// else each round could move a bound by one, for ever.
    fn may_tick(&mut self, safe: &E::Set, clocks: &[TransitionId], side: Side) -> Metered<E::Set> {
        let side = if self.universe.exact { Side::Possible } else { side.other() };
        let outside = self.engine.difference(&self.universe.inside, safe, self.meter)?;
        let outside = self.target(&outside, side)?;
        let late = self.engine.step(&outside, clocks, side, self.meter)?;
        self.engine.difference(safe, &late, self.meter)
    }

    /// One side of `E[hold U goal]`.
    pub(super) fn leads_to(&mut self, goal: &E::Set, hold: &E::Set, side: Side) -> Metered<E::Set> {
        let possible = self.reach(goal, hold, Side::Possible)?;
        if side == Side::Possible || self.universe.exact {
            return Ok(possible);
        }
        let way = self.and(hold, &possible)?;
        self.certain_until(&way, goal, &possible)
    }

    /// This evaluator for runs that fire only `moves`.
    pub(super) fn along<'b>(&'b mut self, moves: &'b [TransitionId]) -> Evaluator<'b, E> {
        Evaluator { engine: self.engine, transitions: moves, recurrent: moves, ..*self }
    }
}
