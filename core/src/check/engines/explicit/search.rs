//! Depth-first search on the fly. It settles any formula if the markings that it needs are few.
//!
//! An operand is searched for only in the markings where its value matters, and a search ends at
//! its first witness. A false value is final as soon as its strongly connected component is
//! finished, and goes back to the search that asked at once.

use alloc::vec::Vec;

use super::cursor::{MarkingId, Rotation};
use super::table::Status;
use super::{Explorer, PathGoal, Purpose};
use crate::budget::Metered;
use crate::formula::{Node, Term};
use crate::id::TransitionId;

/// The firings of one marking that are still to be tried.
enum Moves {
    /// All that are enabled.
    Rest(Rotation),
    /// A stubborn set: this many from the top of [`Stacks::chosen`].
    Chosen(u32),
}

struct Frame {
    /// The marking's position in [`Stacks::open`].
    position: u32,
    moves: Moves,
    /// The firing that leads to the next frame.
    fired: Option<TransitionId>,
}

/// The stacks of Gabow's way to find strongly connected components. A finished component has no
/// witness, and every other marking seen reaches the current one.
#[derive(Default)]
struct Stacks {
    /// The markings of unfinished components.
    open: Vec<MarkingId>,
    /// Where each unfinished component starts in `open`.
    roots: Vec<u32>,
    path: Vec<Frame>,
    chosen: Vec<TransitionId>,
}

impl Stacks {
    fn bytes(&self) -> usize {
        4 * (self.open.len() + self.roots.len() + self.chosen.len()) + size_of_val(&self.path[..])
    }
}

impl Explorer<'_> {
    /// The value of `term` here.
    #[inline]
    pub(crate) fn search(&mut self, term: Term) -> Metered<bool> {
        self.local_value(term).map_or_else(|| self.search_on(term), Ok)
    }

    fn search_on(&mut self, term: Term) -> Metered<bool> {
        self.pay()?;
        let terms = self.context.terms;
        let value = match terms[term] {
            Node::And(ref operands) => self.search_all(operands)?,
            // Few markings are asked about twice, and numbering them costs more than this does.
            Node::Next(operand) if terms.depth(operand) == 0 => self.search_next(operand)?,
            ref node => {
                let path_goal = PathGoal::of(terms, term);
                let claim = path_goal.map_or(term.positive(), |path_goal| path_goal.term);
                let here = self.work.cursor.id()?;
                let found = match (self.work.table.get(claim, here), path_goal, node) {
                    (Status::Known(value), ..) => value,
                    (_, Some(path_goal), _) => self.search_path_goal(&path_goal)?,
                    (.., &Node::Next(operand)) => self.search_next(operand)?,
                    (.., Node::Control(_)) => {
                        self.and_back(|explorer| explorer.search_control(claim))?
                    }
                    (.., Node::Accepted(automaton)) => self.search_product(claim, automaton)?,
                    (.., Node::Until { .. } | Node::Release { .. }) => {
                        unreachable!("has a path goal")
                    }
                    (.., Node::True | Node::Atom(_) | Node::Remainder(_) | Node::And(_)) => {
                        unreachable!("is evaluated locally")
                    }
                };
                self.may_grow(0)?;
                self.work.table.set(claim, here, Status::Known(found));
                found != claim.is_negated()
            }
        };
        Ok(value != term.is_negated())
    }

    /// One false operand is enough, so those that have held up earlier tries go last.
    fn search_all(&mut self, operands: &[Term]) -> Metered<bool> {
        let mut open: Vec<Term> = operands.to_vec();
        open.retain(|&operand| self.local_value(operand) != Some(true));
        open.sort_by_key(|&operand| self.work.table.delays(operand));
        self.work.cursor.touch(8);
        for operand in open {
            if !self.search(operand).inspect_err(|_| self.work.table.note_delay(operand))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn search_next(&mut self, operand: Term) -> Metered<bool> {
        self.some_successor(operand, |explorer| explorer.search(operand))
    }

    /// Whether `test`, which looks for `term`, succeeds after some firing. Successors where
    /// `term` is locally true come first.
    pub(super) fn some_successor(
        &mut self,
        term: Term,
        mut test: impl FnMut(&mut Self) -> Metered<bool>,
    ) -> Metered<bool> {
        let mut rotation = self.work.cursor.rotation(&mut self.work.random);
        let mut undecided = Vec::new();
        while let Some(transition) = self.work.cursor.next_enabled(&mut rotation) {
            self.pay()?;
            match self.after(transition, |explorer| Ok(explorer.local_value(term)))? {
                Some(true) => return Ok(true),
                Some(false) => {}
                None => undecided.push(transition),
            }
        }
        for transition in undecided {
            if self.after(transition, &mut test)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Does `work` after the firing of an enabled transition, and takes the firing back.
    #[inline]
    pub(crate) fn after<T>(
        &mut self,
        transition: TransitionId,
        work: impl FnOnce(&mut Self) -> Metered<T>,
    ) -> Metered<T> {
        self.work.cursor.fire(transition)?;
        let result = work(self);
        self.work.cursor.undo(transition);
        result
    }

    fn search_path_goal(&mut self, path_goal: &PathGoal) -> Metered<bool> {
        let mut stacks = Stacks::default();
        let found = self.and_back(|explorer| explorer.find_witness(path_goal, &mut stacks));
        let status = if found.is_ok() { Status::Known(true) } else { Status::Unseen };
        self.work.cursor.touch(16 + 2 * stacks.open.len());
        for marking in stacks.open {
            self.work.table.set(path_goal.term, marking, status);
        }
        found
    }

    /// The value of a path goal here, unless it depends on the next markings.
    pub(super) fn settled_here(
        &mut self,
        path_goal: &PathGoal,
        purpose: Purpose,
    ) -> Metered<Option<bool>> {
        let known = self.oracle_value(path_goal);
        Ok(if known == Some(false) || (known == Some(true) && purpose == Purpose::Verdict) {
            known
        } else if !path_goal.endless && self.search(path_goal.goal)? {
            Some(true)
        } else if !self.search(path_goal.hold)? {
            Some(false)
        } else if path_goal.endless
            && (self.work.cursor.is_dead() || self.search(path_goal.goal)?)
        {
            Some(true)
        } else {
            None
        })
    }

    fn find_witness(&mut self, path_goal: &PathGoal, stacks: &mut Stacks) -> Metered<bool> {
        // Each search starts at another transition, so that a new try takes another way.
        let rotation = self.work.cursor.rotation(&mut self.work.random);
        loop {
            self.work.cursor.touch(8);
            self.pay()?;
            let here = self.work.cursor.id()?;
            match self.work.table.get(path_goal.term, here) {
                Status::Known(true) => return Ok(true),
                Status::Known(false) => {}
                Status::Open(_) if path_goal.endless => return Ok(true),
                Status::Open(position) => {
                    while stacks.roots.pop_if(|root| *root > position).is_some() {}
                }
                Status::Unseen => {
                    self.may_grow(stacks.bytes())?;
                    let meter = self.context.meter;
                    match meter.holding(2 * stacks.bytes(), || {
                        self.settled_here(path_goal, Purpose::Verdict)
                    })? {
                        Some(true) => return Ok(true),
                        Some(false) => {
                            self.work.table.set(path_goal.term, here, Status::Known(false))
                        }
                        None => self.enter(path_goal, here, rotation, stacks),
                    }
                }
            }
            if !self.move_on(path_goal, stacks)? {
                return Ok(false);
            }
        }
    }

    fn enter(
        &mut self,
        path_goal: &PathGoal,
        here: MarkingId,
        rotation: Rotation,
        stacks: &mut Stacks,
    ) {
        let (position, before) = (stacks.open.len() as u32, stacks.chosen.len());
        self.work.cursor.touch(16);
        self.work.table.set(path_goal.term, here, Status::Open(position));
        let moves = if self.stubborn_set(path_goal, &mut stacks.chosen) {
            Moves::Chosen((stacks.chosen.len() - before) as u32)
        } else {
            Moves::Rest(rotation)
        };
        stacks.open.push(here);
        stacks.roots.push(position);
        stacks.path.push(Frame { position, moves, fired: None });
    }

    /// Goes back along the path to a firing that is still to be tried, if any, and makes it.
    fn move_on(&mut self, path_goal: &PathGoal, stacks: &mut Stacks) -> Metered<bool> {
        while let Some(frame) = stacks.path.last_mut() {
            if let Some(transition) = frame.fired {
                self.work.cursor.undo(transition);
            }
            frame.fired = match &mut frame.moves {
                Moves::Rest(rotation) => self.next_move(path_goal, rotation),
                Moves::Chosen(0) => None,
                Moves::Chosen(left) => {
                    *left -= 1;
                    stacks.chosen.pop()
                }
            };
            if let Some(transition) = frame.fired {
                return self.work.cursor.fire(transition).map(|()| true);
            }
            if stacks.roots.pop_if(|root| *root == frame.position).is_some() {
                for marking in stacks.open.drain(frame.position as usize..) {
                    self.work.table.set(path_goal.term, marking, Status::Known(false));
                }
            }
            stacks.path.pop();
            self.pay()?;
        }
        Ok(false)
    }
}
