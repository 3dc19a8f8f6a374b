//! The fixpoints of `EU` and `EG`. A grid has finitely many sets, so each of them ends.

use super::{Bracket, Effort, Engine, Evaluator, Side};
use crate::budget::Work;

impl<E: Engine> Evaluator<'_, E> {
    /// `E[hold U goal]`, of which `old` is already known.
    pub(super) fn until(
        &mut self,
        hold: &Bracket<E::Set>,
        goal: &Bracket<E::Set>,
        old: &Bracket<E::Set>,
    ) -> Work<Bracket<E::Set>> {
        // Every marking on the way to the goal satisfies the formula itself.
        let way = self.and(&hold.possible, &old.possible)?;
        let possible = self.reach(&goal.possible, &way, Side::Possible)?;
        let possible = self.and(&possible, &old.possible)?;
        let start = self.or(&goal.certain, &old.certain)?;
        let way = self.and(&hold.certain, &possible)?;
        let certain = self.certain_until(&way, &start, &possible)?;
        Ok(Bracket { certain, possible })
    }

    /// `certain` of `E[hold U goal]`. There is no more to find once it has reached `enough`.
    fn certain_until(&mut self, hold: &E::Set, goal: &E::Set, enough: &E::Set) -> Work<E::Set> {
        let mut found = self.reach(goal, hold, Side::Certain)?;
        while !self.universe.exact && !self.within(enough, &found)? {
            if self.effort == Effort::Drain {
                found = self.drain_until(hold, found, enough)?;
            }
            // The moves may fill a cell only together.
            let more = self.shrunk_step(&found, &found, hold)?;
            if self.within(&more, &found)? {
                break;
            }
            let start = self.or(&found, &more)?;
            found = self.reach(&start, hold, Side::Certain)?;
        }
        Ok(found)
    }

    /// The least fixpoint of single rounded firings towards `goal`, from markings in `hold`.
    pub(super) fn reach(&mut self, goal: &E::Set, hold: &E::Set, side: Side) -> Work<E::Set> {
        // Where rounding changes nothing, both sides can share their work.
        let side = if self.universe.exact { Side::Possible } else { side };
        let target = self.target(goal, side)?;
        let found = self.engine.saturate(&target, hold, self.transitions, side, self.meter)?;
        self.and(&found, &self.universe.inside)
    }

    /// `shrink(done ∪ (hold ∩ pre(set)))`, the union shrunk as a whole.
    fn shrunk_step(&mut self, set: &E::Set, done: &E::Set, hold: &E::Set) -> Work<E::Set> {
        let before = self.next(set, Side::Certain)?;
        let before = self.and(&before, hold)?;
        let whole = self.or(&before, done)?;
        if self.universe.exact {
            return Ok(whole);
        }
        let whole = self.target(&whole, Side::Certain)?;
        let cells = self.engine.round(&whole, Side::Certain, self.meter)?;
        self.and(&cells, &self.universe.inside)
    }

    /// `E[hold U (hold && release)] || EG hold`, of which `old` is already known.
    pub(super) fn release(
        &mut self,
        release: &Bracket<E::Set>,
        hold: &Bracket<E::Set>,
        old: &Bracket<E::Set>,
    ) -> Work<Bracket<E::Set>> {
        let live = self.next(&self.universe.inside, Side::Certain)?;
        let dead = self.engine.difference(&self.universe.inside, &live, self.meter)?;
        // A run may end where it is released or dead. Saturation finds those runs quickly.
        let end = self.each_side(|this, side| {
            let end = this.or(release.side(side), &dead)?;
            this.and(&end, hold.side(side))
        })?;
        let ending = self.until(hold, &end, old)?;

        let way = self.and(&hold.possible, &old.possible)?;
        let mut possible = self.lasting(way, &ending.possible, Side::Possible)?;
        let way = self.and(&hold.certain, &possible)?;
        let certain = self.lasting(way, &ending.certain, Side::Certain)?;
        if self.effort == Effort::Drain
            && !self.universe.exact
            && !self.within(&possible, &certain)?
        {
            // A run that neither ends nor meets a certain marking stays in `open` for ever.
            let settled = self.or(&ending.possible, &certain)?;
            let settled = self.reach(&settled, &possible, Side::Possible)?;
            let open = self.engine.difference(&possible, &settled, self.meter)?;
            let recurring = self.recurring(&open)?;
            let goal = self.or(&recurring, &settled)?;
            possible = self.reach(&goal, &possible, Side::Possible)?;
        }
        Ok(Bracket { certain, possible })
    }

    /// `νY. done ∪ (hold ∩ pre(Y))`, rounded: from there a run can stay in `hold` for ever, or
    /// until it is `done`.
    fn lasting(&mut self, hold: E::Set, done: &E::Set, side: Side) -> Work<E::Set> {
        let mut open = self.engine.difference(&hold, done, self.meter)?;
        loop {
            let set = self.or(&open, done)?;
            if self.engine.is_empty(&open) {
                return Ok(set);
            }
            let stays = if side == Side::Possible || self.universe.exact {
                self.engine.step(&set, self.transitions, Side::Possible, self.meter)?
            } else {
                self.shrunk_step(&set, done, &self.universe.inside)?
            };
            if self.within(&open, &stays)? {
                return Ok(set);
            }
            open = self.and(&open, &stays)?;
        }
    }
}
