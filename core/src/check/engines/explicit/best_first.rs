//! Best-first search: the firing that leads nearest to the goal is made first. With stubborn sets
//! it also shows that a goal cannot be reached. It goes on where its last turn ended.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::cursor::MarkingId;
use super::{Explorer, PathGoal, Purpose};
use crate::budget::Metered;
use crate::check::shared::{Repeat, Witness};
use crate::formula::Term;
use crate::hash::HashMap;
use crate::id::TransitionId;

/// A visit cannot be cut short, and many firings times a wide goal can take minutes. So after this
/// many steps its other firings wait unranked, which changes only their order.
const MOST_STEPS_TO_RANK: usize = 20_000_000;

/// A transition, and the marking in which it fires.
type Firing = (MarkingId, TransitionId);

/// One search from the initial marking.
#[derive(Default)]
struct Frontier {
    purpose: Purpose,
    /// The markings met, each with the firing that first led to it.
    met: HashMap<MarkingId, Option<Firing>>,
    /// The firings still to be made, by the distance after them. Of equals the newest goes first.
    waiting: BTreeMap<u64, Vec<Firing>>,
    firings: usize,
}

impl Frontier {
    fn bytes(&self) -> usize {
        const BUCKET_BYTES: usize = 96;
        self.met.allocation_size()
            + self.firings * size_of::<Firing>()
            + self.waiting.len() * BUCKET_BYTES
    }

    fn push(&mut self, distance: u64, firing: Firing) {
        self.waiting.entry(distance).or_default().push(firing);
        self.firings += 1;
    }

    fn pop(&mut self) -> Option<(u64, Firing)> {
        let mut nearest = self.waiting.first_entry()?;
        let (distance, firing) = (*nearest.key(), nearest.get_mut().pop()?);
        if nearest.get().is_empty() {
            nearest.remove();
        }
        self.firings -= 1;
        Some((distance, firing))
    }

    fn witness(&self, last: Option<Firing>) -> Witness {
        let back = core::iter::successors(last, |(marking, _)| self.met[marking]);
        let mut transitions: Vec<_> = back.map(|(_, transition)| transition).collect();
        transitions.reverse();
        Witness { stem: alloc::vec![Repeat { transitions, times: 1 }], cycle: Vec::new() }
    }
}

/// The searches that are not finished.
#[derive(Default)]
pub(super) struct Frontiers {
    by_path_goal: HashMap<Term, Frontier>,
    bytes: usize,
}

impl Frontiers {
    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }
}

impl Explorer<'_> {
    /// A witness of a path goal that is not endless, or `None` if it is false. It must always be called
    /// in the same marking.
    pub(crate) fn best_first(
        &mut self,
        path_goal: &PathGoal,
        purpose: Purpose,
    ) -> Metered<Option<Witness>> {
        let frontiers = &mut self.work.frontiers;
        let mut frontier = frontiers.by_path_goal.remove(&path_goal.term).unwrap_or_default();
        frontiers.bytes -= frontier.bytes();
        frontier.purpose = purpose;
        let result = self.and_back(|explorer| explorer.extend(path_goal, &mut frontier));
        if result.is_err() {
            self.work.frontiers.bytes += frontier.bytes();
            self.work.frontiers.by_path_goal.insert(path_goal.term, frontier);
        }
        result
    }

    fn extend(
        &mut self,
        path_goal: &PathGoal,
        frontier: &mut Frontier,
    ) -> Metered<Option<Witness>> {
        let mut moves = Vec::new();
        if frontier.met.is_empty() && self.visit(path_goal, frontier, None, &mut moves)? {
            return Ok(Some(Witness::default()));
        }
        loop {
            self.pay()?;
            let Some((distance, firing)) = frontier.pop() else { return Ok(None) };
            // A visit that is cut short has changed nothing, and is made again in the next turn.
            let arrived = self.visit(path_goal, frontier, Some(firing), &mut moves);
            if arrived.inspect_err(|_| frontier.push(distance, firing))? {
                return Ok(Some(frontier.witness(Some(firing))));
            }
        }
    }

    /// Makes a firing, if any, and says whether that completes a witness. If the marking is new,
    /// its own firings join those that wait.
    fn visit(
        &mut self,
        path_goal: &PathGoal,
        frontier: &mut Frontier,
        firing: Option<Firing>,
        moves: &mut Vec<TransitionId>,
    ) -> Metered<bool> {
        if let Some((marking, transition)) = firing {
            self.work.cursor.go_to(marking)?;
            self.work.cursor.fire(transition)?;
        }
        let here = self.work.cursor.id()?;
        self.work.cursor.touch(16);
        if frontier.met.contains_key(&here) {
            return Ok(false);
        }
        self.may_grow(frontier.bytes())?;
        let settled = self.settled_here(path_goal, frontier.purpose)?;
        if settled == Some(true) {
            return Ok(true);
        }
        frontier.met.insert(here, firing);
        if settled.is_none() {
            moves.clear();
            if !self.stubborn_set(path_goal, moves) {
                let mut rotation = self.work.cursor.rotation(&mut self.work.random);
                moves.extend(core::iter::from_fn(|| self.next_move(path_goal, &mut rotation)));
            }
            let distance = self.distance(path_goal.goal);
            let mut steps = 0;
            for &transition in &*moves {
                let after = match steps {
                    ..MOST_STEPS_TO_RANK => {
                        self.distance_after(transition, path_goal.goal, distance)
                    }
                    _ => distance,
                };
                frontier.push(after, (here, transition));
                steps += self.work.cursor.take_steps();
            }
            self.work.cursor.touch(steps + 16 + 6 * moves.len());
        }
        Ok(false)
    }
}
