//! Stubborn sets: in one marking, some transitions that are enough to decide a path goal.
//!
//! A set is *closed* if no transition outside it can enable a member that is disabled, and no
//! member that is enabled can disable a transition outside. So if a run fires a member at all, the
//! first that it fires is enabled here, and the run can fire that one first and end where it did.
//!
//! - For `E[hold U goal]` the set starts from transitions of which each run to the goal must fire
//!   one. Firing that one first leaves a shorter witness.
//! - For `EG hold` it starts from one enabled transition and all that can disable it. A run that
//!   dies must fire one of them. Before any other run that fires no member, that enabled
//!   transition can be put.
//! - Either way the markings on the way change by that firing. So no enabled member may be
//!   *harmful*: able to make `hold` false, or the goal of an endless path goal.
//!
//! Thus the path goal is true here just if it is true after some enabled member. This says nothing of
//! any other formula, and it holds whatever set is taken in any other marking.

use alloc::vec;
use alloc::vec::Vec;

use super::cursor::{Cursor, Rotation, Shift};
use super::direction::{Aim, only_shift};
use super::{Explorer, PathGoal};
use crate::formula::{Node, Term};
use crate::hash::{HashMap, HashSet};
use crate::id::TransitionId;

/// The touches that sets may cost for each enabled transition of each marking met: about what it
/// costs to fire that transition and look the result up.
const ALLOWANCE: i64 = 24;

/// A set that at least halves the firings saves work in all the markings after it too, so it is
/// charged this many times less.
const DISCOUNT: i64 = 64;

/// What is known of the sets of one path goal.
struct Account {
    /// `None` if the path goal has no stubborn sets.
    harmful: Option<HashSet<TransitionId>>,
    /// Sets are made only while this is not negative, so their cost stays in step with the search.
    credit: i64,
}

#[derive(Default)]
pub(super) struct Stubborn {
    accounts: HashMap<Term, Account>,
    account_bytes: usize,
    members: Members,
}

/// The set in hand. An entry that equals `stamp` marks what is in it.
#[derive(Default)]
struct Members {
    stamp: u32,
    transitions: Vec<u32>,
    makers: Vec<u32>,
    users: Vec<u32>,
    /// The members in the order in which they came in: those nearest to the goal first.
    list: Vec<TransitionId>,
    touches: usize,
}

impl Stubborn {
    pub(super) fn bytes(&self) -> usize {
        self.accounts.allocation_size() + self.account_bytes
    }

    pub(super) fn forget(&mut self) {
        (self.accounts, self.account_bytes) = Default::default();
    }
}

impl Members {
    fn clear(&mut self, cursor: &Cursor) {
        if self.stamp == 0 || self.stamp == u32::MAX {
            let shifts = vec![0; 2 * cursor.marking().len()];
            (self.makers, self.users) = (shifts.clone(), shifts);
            (self.transitions, self.stamp) = (vec![0; cursor.wiring.transition_ids], 0);
        }
        self.stamp += 1;
        self.list.clear();
        self.touches = 0;
    }

    #[inline]
    fn add(&mut self, transition: TransitionId) {
        self.touches += 1;
        if core::mem::replace(&mut self.transitions[transition.index()], self.stamp) != self.stamp {
            self.list.push(transition);
        }
    }

    #[inline]
    fn add_makers(&mut self, cursor: &Cursor, shift: Shift) {
        if core::mem::replace(&mut self.makers[shift.index()], self.stamp) != self.stamp {
            cursor.wiring.makers(shift).iter().for_each(|&maker| self.add(maker));
        }
    }

    /// At most how many members [`Self::add_makers`] would add.
    #[inline]
    fn growth(&self, cursor: &Cursor, shift: Shift) -> usize {
        if self.makers[shift.index()] == self.stamp { 0 } else { cursor.wiring.makers(shift).len() }
    }

    /// Adds an enabled transition that is not harmful, and all that can disable it. Of the first
    /// few it takes the one with the fewest of those.
    fn add_key(&mut self, cursor: &mut Cursor, harmful: &HashSet<TransitionId>) -> bool {
        const COMPARED: usize = 32;
        let (mut rotation, mut best) = (Rotation::from(TransitionId::new(0)), None);
        for _ in 0..COMPARED {
            let Some(key) = cursor.next_enabled(&mut rotation) else { break };
            let conditions = cursor.wiring.conditions(key);
            self.touches += 4 + conditions.len();
            let rivals: usize = conditions.iter().map(|c| self.growth(cursor, !c.needs)).sum();
            if !harmful.contains(&key) && best.is_none_or(|(least, _)| rivals < least) {
                best = Some((rivals, key));
                if rivals <= conditions.len() {
                    break;
                }
            }
        }
        let Some((_, key)) = best else { return false };
        self.add(key);
        for condition in cursor.wiring.conditions(key) {
            self.add_makers(cursor, !condition.needs);
        }
        true
    }

    /// Closes the set and puts its enabled members on `chosen`. It gives up when one of them is
    /// harmful, or when they are as many as `most`.
    fn close(
        &mut self,
        cursor: &Cursor,
        harmful: &HashSet<TransitionId>,
        most: usize,
        chosen: &mut Vec<TransitionId>,
    ) -> bool {
        let (mut next, most) = (0, chosen.len() + most);
        while let Some(&member) = self.list.get(next) {
            next += 1;
            let conditions = cursor.wiring.conditions(member);
            self.touches += 3 + 2 * conditions.len();
            let unmet = conditions.iter().filter(|condition| !condition.is_met(cursor.marking()));
            if let Some(blocker) = unmet.min_by_key(|unmet| self.growth(cursor, unmet.needs)) {
                self.add_makers(cursor, blocker.needs);
                continue;
            }
            chosen.push(member);
            if chosen.len() >= most || harmful.contains(&member) {
                return false;
            }
            for &(place, effect) in cursor.wiring.effects(member) {
                let undone = Shift::new(place, effect < 0);
                if core::mem::replace(&mut self.users[undone.index()], self.stamp) != self.stamp {
                    cursor.wiring.users(undone).iter().for_each(|&(user, _)| self.add(user));
                }
            }
        }
        true
    }
}

impl Explorer<'_> {
    /// In a marking that does not settle `path_goal`, pushes the enabled members of a stubborn set, the
    /// most promising last. False says that there is none worth having, and nothing is pushed.
    pub(super) fn stubborn_set(
        &mut self,
        path_goal: &PathGoal,
        chosen: &mut Vec<TransitionId>,
    ) -> bool {
        let breadth = self.work.cursor.breadth();
        if breadth < 2 {
            return false;
        }
        if !self.work.stubborn.accounts.contains_key(&path_goal.term) {
            self.open_account(path_goal);
        }
        let Some(Account { harmful: Some(_), credit }) =
            self.work.stubborn.accounts.get_mut(&path_goal.term)
        else {
            return false;
        };
        *credit = credit.saturating_add(ALLOWANCE * breadth as i64);
        if *credit < 0 {
            return false;
        }

        self.work.stubborn.members.clear(&self.work.cursor);
        let is_seeded = path_goal.endless || self.seed(path_goal.goal);
        let (cursor, Stubborn { accounts, members, .. }) =
            (&mut self.work.cursor, &mut self.work.stubborn);
        let Some(Account { harmful: Some(harmful), credit }) = accounts.get_mut(&path_goal.term)
        else {
            return false;
        };
        let before = chosen.len();
        let found = is_seeded
            && (!path_goal.endless || members.add_key(cursor, harmful))
            && members.close(cursor, harmful, breadth, chosen);
        cursor.touch(16 + members.touches);
        let halves = found && 2 * (chosen.len() - before) <= breadth;
        *credit -= members.touches as i64 / if halves { DISCOUNT } else { 1 };
        if found {
            chosen[before..].reverse();
        } else {
            chosen.truncate(before);
        }
        found
    }

    fn open_account(&mut self, path_goal: &PathGoal) {
        let terms = self.context.terms;
        let kept = match &terms[path_goal.term] {
            Node::Accepted(automaton) => automaton.operands(),
            _ => &[path_goal.hold, if path_goal.endless { path_goal.goal } else { Term::TRUE }],
        };
        let applies = !path_goal.uncontrolled && kept.iter().all(|&term| terms.depth(term) == 0);
        let harmful = applies.then(|| {
            let (mut harmful, mut seen, mut pending) =
                (HashSet::default(), HashSet::default(), kept.to_vec());
            while let Some(term) = pending.pop() {
                match &terms[term] {
                    Node::And(parts) => {
                        let parts = parts.iter().map(|part| part.negate_if(term.is_negated()));
                        pending.extend(parts.filter(|&part| seen.insert(part)))
                    }
                    _ => {
                        let range = self.helpers(!term);
                        self.work.cursor.touch(4 * range.len());
                        harmful.extend(self.work.helpers.all[range].iter().map(|helper| helper.0));
                    }
                }
            }
            harmful
        });
        // Enough for a few sets that take in the whole net.
        let credit = 16 * self.work.cursor.wiring.size() as i64;
        self.work.stubborn.account_bytes += harmful.as_ref().map_or(0, HashSet::allocation_size);
        self.work.stubborn.accounts.insert(path_goal.term, Account { harmful, credit });
    }

    /// If the marking itself shows that `term` is false, a guess at the members that
    /// [`Self::seed`] would add.
    fn seed_size(&mut self, term: Term) -> Option<usize> {
        let terms = self.context.terms;
        self.work.stubborn.members.touches += 3;
        if terms.depth(term) == 0 && self.local_value(term) != Some(false) {
            return None;
        }
        match Aim::of(terms, term) {
            Aim::Literal => Some(match only_shift(terms, term) {
                Some(shift) => self.work.stubborn.members.growth(&self.work.cursor, shift),
                None => self.helpers(term).len(),
            }),
            Aim::Deadlock => (!self.work.cursor.is_dead()).then_some(1),
            Aim::All(parts) => parts.iter().filter_map(|part| self.seed_size(part)).min(),
            Aim::Any(parts) => parts.iter().map(|part| self.seed_size(part)).sum(),
            Aim::Now(operand) => self.seed_size(operand),
            Aim::Later(_) | Aim::Nothing => None,
        }
    }

    /// Adds transitions without which `term`, which is false here, stays false. It fails if the
    /// marking itself does not show why `term` is false.
    fn seed(&mut self, term: Term) -> bool {
        let terms = self.context.terms;
        self.work.stubborn.members.touches += 3;
        match Aim::of(terms, term) {
            Aim::Literal if self.local_value(term) != Some(false) => false,
            Aim::Literal => {
                if let Some(shift) = only_shift(terms, term) {
                    self.work.stubborn.members.add_makers(&self.work.cursor, shift);
                } else {
                    for at in self.helpers(term) {
                        self.work.stubborn.members.add(self.work.helpers.all[at].0);
                    }
                }
                true
            }
            Aim::Deadlock => {
                self.work.stubborn.members.add_key(&mut self.work.cursor, &HashSet::default())
            }
            Aim::All(parts) => {
                let sizes = parts.iter().filter_map(|part| Some((self.seed_size(part)?, part)));
                sizes.min().is_some_and(|(_, part)| self.seed(part))
            }
            Aim::Any(parts) => parts.iter().all(|part| self.seed(part)),
            Aim::Now(operand) => self.seed(operand),
            Aim::Later(_) | Aim::Nothing => false,
        }
    }
}
