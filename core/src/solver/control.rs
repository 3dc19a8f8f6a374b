//! `controllable(keep, goal, ...)`: the markings from which a shield can keep a property.
//!
//! It is the greatest set `Z` inside `keep` that no uncontrollable transition leaves, and from all
//! of which some run inside `Z` reaches each goal. Each side of the bracket shrinks a set by itself,
//! until a round changes nothing.

use alloc::vec::Vec;

use super::{Bracket, Evaluator};
use crate::budget::Metered;
use crate::engines::{Engine, Side};
use crate::id::TransitionId;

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
        let uncontrollable = self.transitions.iter().filter(|&&t| self.net.is_uncontrollable(t));
        let uncontrollable: Vec<_> = uncontrollable.copied().collect();
        loop {
            let outside = self.engine.difference(&self.universe.inside, &safe, self.meter)?;
            let doomed = self.along(&uncontrollable).leads_to(&outside, &safe, side.other())?;
            safe = self.engine.difference(&safe, &doomed, self.meter)?;
            let closed = safe.clone();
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
