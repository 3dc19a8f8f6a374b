//! The fixpoints of `EU` and `EG`. A grid has finitely many sets, so each of them ends.

use alloc::vec::Vec;

use super::feedback::feedback;
use super::{Bracket, Effort, Evaluator};
use crate::budget::Metered;
use crate::engines::{Engine, Side};
use crate::id::TransitionId;

impl<E: Engine> Evaluator<'_, E> {
    /// `E[hold U goal]`, of which `old` is already known.
    pub(super) fn until(
        &mut self,
        hold: &Bracket<E::Set>,
        goal: &Bracket<E::Set>,
        old: &Bracket<E::Set>,
    ) -> Metered<Bracket<E::Set>> {
        // Every marking on the way to the goal satisfies the formula itself.
        let way = self.and(&hold.possible, &old.possible)?;
        let start = self.or(&goal.certain, &old.certain)?;
        if self.effort == Effort::Plain {
            let before = self.meter.spent();
            let possible = self.reach(&goal.possible, &way, Side::Possible)?;
            let possible = self.and(&possible, &old.possible)?;
            let way = self.and(&hold.certain, &possible)?;
            let certain =
                self.worthwhile(before, |this| this.reach(&start, &way, Side::Certain))?;
            return Ok(Bracket { certain: certain.unwrap_or(start), possible });
        }
        // `certain` goes on from the last grid's, and lies inside the truth. So `possible` may start
        // from it, and need not find it all again from the bare goal, through far larger sets.
        let sure_way = self.and(&hold.certain, &way)?;
        let found = self.reach(&start, &sure_way, Side::Certain)?;
        let seed = self.or(&goal.possible, &found)?;
        let possible = self.reach(&seed, &way, Side::Possible)?;
        let possible = self.and(&possible, &old.possible)?;
        let sure_way = self.and(&hold.certain, &possible)?;
        Ok(Bracket { certain: self.enlarge(found, &sure_way, &possible)?, possible })
    }

    /// A `certain`, unless the effort is plain and it costs much beside the `possible` that began
    /// at step `before`. Often `possible` alone decides.
    fn worthwhile(
        &mut self,
        before: u64,
        certain: impl FnOnce(&mut Self) -> Metered<E::Set>,
    ) -> Metered<Option<E::Set>> {
        let meter = self.meter;
        let steps = if self.effort == Effort::Plain {
            20_000 + (meter.spent() - before) / 2
        } else {
            u64::MAX
        };
        meter.slice(steps, || certain(self))
    }

    /// `certain` of `E[hold U goal]`. There is no more to find once it has reached `enough`.
    pub(super) fn certain_until(
        &mut self,
        hold: &E::Set,
        goal: &E::Set,
        enough: &E::Set,
    ) -> Metered<E::Set> {
        let found = self.reach(goal, hold, Side::Certain)?;
        self.enlarge(found, hold, enough)
    }

    /// Adds to a certain [`reach`](Self::reach) what the rules of this effort find.
    fn enlarge(&mut self, mut found: E::Set, hold: &E::Set, enough: &E::Set) -> Metered<E::Set> {
        while !self.within(enough, &found)? {
            if self.effort >= Effort::Drain {
                found = self.drain_until(hold, found, enough)?;
            }
            if self.effort < Effort::Whole || self.within(enough, &found)? {
                break;
            }
            // The moves may fill a cell only together.
            let open = self.engine.difference(hold, &found, self.meter)?;
            let more = self.surely_steps(&open, &found)?;
            if self.engine.is_empty(&more) {
                break;
            }
            found = self.reach_further(&found, &more, hold)?;
        }
        Ok(found)
    }

    /// The least fixpoint of single rounded firings towards `goal`, from markings in `hold`.
    pub(super) fn reach(&mut self, goal: &E::Set, hold: &E::Set, side: Side) -> Metered<E::Set> {
        let target = self.target(goal, side)?;
        let found = self.engine.saturate(&target, hold, self.transitions, side, self.meter)?;
        self.and(&found, &self.universe.inside)
    }

    /// A certain [`reach`](Self::reach) towards `found`, which is one already, and `more`.
    pub(super) fn reach_further(
        &mut self,
        found: &E::Set,
        more: &E::Set,
        hold: &E::Set,
    ) -> Metered<E::Set> {
        let done = self.target(found, Side::Certain)?;
        let found =
            self.engine.saturate_further([&done, more], hold, self.transitions, self.meter)?;
        self.and(&found, &self.universe.inside)
    }

    /// The part of `open` in the cells where each of its markings has a firing into `set`.
    fn surely_steps(&mut self, open: &E::Set, set: &E::Set) -> Metered<E::Set> {
        let target = self.target(set, Side::Certain)?;
        let stuck = self.engine.without_pre(open, &target, self.transitions, self.meter)?;
        let stuck = self.engine.difference(&stuck, &self.universe.unreachable, self.meter)?;
        let cells = self.engine.round(&stuck, Side::Possible, self.meter)?;
        self.engine.difference(open, &cells, self.meter)
    }

    /// `E[hold U (hold && release)] || EG hold`, of which `old` is already known.
    pub(super) fn release(
        &mut self,
        release: &Bracket<E::Set>,
        hold: &Bracket<E::Set>,
        old: &Bracket<E::Set>,
    ) -> Metered<Bracket<E::Set>> {
        let end =
            self.each_side(|this, side| this.end_of_run(release.side(side), hold.side(side)))?;
        let way = self.and(&hold.possible, &old.possible)?;
        // Where the arcs alone rule out an endless run, `certain` below would only wear away slowly.
        if self.effort == Effort::Plain
            || feedback(self.net, self.grid, self.recurrent, self.meter)?.is_empty()
        {
            let ending = self.until(hold, &end, old)?;
            let before = self.meter.spent();
            let possible = self.may_last(&way, &ending.possible)?;
            let way = self.and(&hold.certain, &possible)?;
            let certain =
                self.worthwhile(before, |this| this.surely_lasts(&way, &ending.certain))?;
            return Ok(Bracket { certain: certain.unwrap_or(ending.certain), possible });
        }
        // No run has to end, so `certain` needs no draining. It comes first, since the markings from
        // which a run ends are often a far larger diagram than those from which one lasts or ends.
        let (sure_way, done) =
            (self.and(&hold.certain, &way)?, self.or(&end.certain, &old.certain)?);
        let certain = self.surely_lasts(&sure_way, &done)?;
        let settled = self.or(&end.possible, &certain)?;
        let settled = self.and(&settled, &way)?;
        let settled = self.reach(&settled, &way, Side::Possible)?;
        let mut possible = self.may_last(&way, &settled)?;
        if !self.within(&possible, &settled)? {
            // A run that neither ends nor meets a certain marking stays in `open` for ever.
            let open = self.engine.difference(&possible, &settled, self.meter)?;
            let recurring = self.recurring(&open)?;
            let goal = self.or(&recurring, &settled)?;
            possible = self.reach(&goal, &possible, Side::Possible)?;
        }
        Ok(Bracket { certain, possible })
    }

    /// [`Self::release`] where nothing is rounded.
    pub(super) fn exact_release(&mut self, release: &E::Set, hold: &E::Set) -> Metered<E::Set> {
        let end = self.end_of_run(release, hold)?;
        let ending = self.reach(&end, hold, Side::Possible)?;
        self.may_last(hold, &ending)
    }

    /// Where a run may end: it is released there, or dead. Saturation finds such runs quickly.
    fn end_of_run(&mut self, release: &E::Set, hold: &E::Set) -> Metered<E::Set> {
        let live = self.next(&self.universe.inside, Side::Certain)?;
        let going_on = self.engine.difference(&live, release, self.meter)?;
        self.engine.difference(hold, &going_on, self.meter)
    }

    /// `possible` of staying in `hold` for ever, or until `done`, which is closed under `reach`.
    ///
    /// An endless run fires a feedback transition again and again, and saturation covers the
    /// firings in between. That takes far fewer rounds than one firing at a time.
    fn may_last(&mut self, hold: &E::Set, done: &E::Set) -> Metered<E::Set> {
        let mut open = self.engine.difference(hold, done, self.meter)?;
        let mut moves = self.recurrent.to_vec();
        while !self.engine.is_empty(&open) {
            moves = self.staying(&open, &moves)?;
            let feedback = feedback(self.net, self.grid, &moves, self.meter)?;
            let again = self.engine.step(&open, &feedback, Side::Possible, self.meter)?;
            let again = self.and(&again, &open)?;
            let kept = self.engine.saturate(&again, &open, &moves, Side::Possible, self.meter)?;
            if self.within(&open, &kept)? {
                break;
            }
            open = kept;
        }
        let start = self.or(&open, done)?;
        if moves.len() == self.transitions.len() || self.engine.is_empty(&open) {
            Ok(start)
        } else {
            self.reach(&start, hold, Side::Possible)
        }
    }

    /// Those of `moves` that may both start and end in `region`, going by their arcs alone.
    fn staying(&mut self, region: &E::Set, moves: &[TransitionId]) -> Metered<Vec<TransitionId>> {
        let (everything, mut kept) = (self.engine.everything(), Vec::new());
        for &transition in moves {
            let (mut before, mut after) = (everything.clone(), everything.clone());
            for arc in self.net.arcs(transition) {
                for (set, count) in [(&mut before, arc.takes), (&mut after, arc.gives)] {
                    let enough = self.engine.at_least(arc.place, count, self.meter)?;
                    *set = self.and(set, &enough)?;
                }
            }
            let mut stays = true;
            for end in [before, after] {
                let elsewhere = self.engine.difference(&everything, &end, self.meter)?;
                stays = stays && !self.within(region, &elsewhere)?;
            }
            if stays {
                kept.push(transition);
            }
        }
        Ok(kept)
    }

    /// `νY. done ∪ shrink(hold ∩ pre(Y))`: from there a run can stay in `hold` for ever, or until
    /// it is `done`.
    fn surely_lasts(&mut self, hold: &E::Set, done: &E::Set) -> Metered<E::Set> {
        let mut open = self.engine.difference(hold, done, self.meter)?;
        while !self.engine.is_empty(&open) {
            let stays = if self.effort < Effort::Whole {
                let done = self.target(done, Side::Certain)?;
                self.engine.step_inside(&open, &done, self.transitions, self.meter)?
            } else {
                let set = self.or(&open, done)?;
                self.surely_steps(&open, &set)?
            };
            if self.within(&open, &stays)? {
                break;
            }
            open = stays;
        }
        self.or(&open, done)
    }
}
