//! Depth-first search of the product, on the fly, after Couvreur. It ends as soon as the cycles seen
//! in one strongly connected component settle all debts.

use alloc::vec::Vec;

use super::debts::{Debts, join};
use super::{State, groups};
use crate::budget::Metered;
use crate::check::engines::explicit::cursor::Rotation;
use crate::check::engines::explicit::{Explorer, PathGoal};
use crate::formula::{Automaton, Term};
use crate::hash::HashMap;
use crate::id::TransitionId;

/// What is known of a state. Any other number is its position among the open states.
const UNSEEN: u32 = u32::MAX;
const ACCEPTS: u32 = u32::MAX - 1;
const REJECTS: u32 = u32::MAX - 2;

/// For each state of one automaton, what is known of it in each marking.
#[derive(Default)]
struct Known(Vec<Vec<u32>>);

impl Known {
    #[inline]
    fn get(&self, (marking, state): State) -> u32 {
        self.0.get(state).and_then(|list| list.get(marking.index())).copied().unwrap_or(UNSEEN)
    }

    /// Gives the bytes that it has grown by.
    #[inline]
    fn set(&mut self, (marking, state): State, status: u32) -> usize {
        self.0.resize_with(self.0.len().max(state + 1), Vec::new);
        let list = &mut self.0[state];
        let more = (marking.index() + 1).saturating_sub(list.len());
        list.resize(list.len() + more, UNSEEN);
        list[marking.index()] = status;
        more * size_of::<u32>()
    }
}

/// What the searches have found, for the later ones.
#[derive(Default)]
pub(crate) struct Products {
    known: HashMap<Term, Known>,
    bytes: usize,
}

impl Products {
    pub(crate) fn bytes(&self) -> usize {
        self.bytes
    }
}

/// The steps to one state of the automaton that are still to be tried.
enum Moves {
    /// The one step of a dead marking.
    Stay,
    /// A stubborn set: this many from the top of [`Search::chosen`].
    Chosen(usize),
    Rest(Rotation),
    None,
}

struct Frame {
    position: usize,
    /// How many groups of edges have been taken up, and the target and the debts of the last.
    groups: usize,
    target: usize,
    postponed: u64,
    moves: Moves,
    /// Whether a stubborn set has led back to an open state, so that all steps must follow it.
    needs_all: bool,
    fired: Option<TransitionId>,
}

struct Search<'a> {
    term: Term,
    automaton: &'a Automaton,
    debts: Debts,
    known: Known,
    /// Whether it must find a cycle, even once the automaton accepts whatever follows.
    needs_cycle: bool,
    rotation: Rotation,
    /// The states of unfinished components, and where each component starts among them.
    open: Vec<State>,
    roots: Vec<usize>,
    /// For each component two rows: of the step into it, and of the steps within it. One more row
    /// may follow, of the step in hand.
    rows: Vec<u64>,
    path: Vec<Frame>,
    chosen: Vec<TransitionId>,
}

impl Search<'_> {
    fn bytes(&self) -> usize {
        size_of_val(&self.open[..])
            + size_of_val(&self.path[..])
            + 8 * (self.roots.len() + self.rows.len())
    }

    /// Takes in the step in hand, to an open state, and says whether that settles its component.
    fn close_cycle(&mut self, position: usize) -> bool {
        let width = self.debts.width();
        while self.roots.pop_if(|root| *root > position).is_some() {}
        let (kept, merged) = self.rows.split_at_mut(2 * width * self.roots.len());
        let (inner, end) =
            (&mut kept[(2 * self.roots.len() - 1) * width..], 2 * width * self.roots.len());
        merged.chunks(width).for_each(|row| join(inner, row));
        let is_settled = self.debts.is_settled(inner);
        self.rows.truncate(end);
        is_settled
    }
}

impl Explorer<'_> {
    /// The value here of `term`, which is `automaton`.
    pub(crate) fn search_product(&mut self, term: Term, automaton: &Automaton) -> Metered<bool> {
        let known = self.work.products.known.remove(&term).unwrap_or_default();
        let mut search = self.begin(term, automaton, known, false);
        let found = self.and_back(|explorer| explorer.find_cycle(&mut search));
        // Each open state leads to the one in hand.
        let status = if found.is_ok() { ACCEPTS } else { UNSEEN };
        self.work.cursor.touch(32 + search.open.len());
        search.open.iter().for_each(|&state| _ = search.known.set(state, status));
        self.work.products.known.insert(term, search.known);
        found
    }

    /// Some states that hold a lasso from here, the first of them here; none if there is no lasso.
    pub(super) fn states_of_lasso(
        &mut self,
        term: Term,
        automaton: &Automaton,
    ) -> Metered<Vec<State>> {
        let mut search = self.begin(term, automaton, Known::default(), true);
        let found = self.and_back(|explorer| explorer.find_cycle(&mut search));
        self.work.products.bytes -=
            search.known.0.iter().map(|list| size_of_val(&list[..])).sum::<usize>();
        found.map(|_| search.open)
    }

    fn begin<'s>(
        &mut self,
        term: Term,
        automaton: &'s Automaton,
        known: Known,
        needs_cycle: bool,
    ) -> Search<'s> {
        // Each search starts at another transition, so that a new try takes another way.
        let (debts, rotation) =
            (Debts::of(automaton), self.work.cursor.rotation(&mut self.work.random));
        let (rows, (open, roots, path, chosen)) = (debts.all(), Default::default());
        Search {
            term,
            automaton,
            debts,
            known,
            needs_cycle,
            rotation,
            open,
            roots,
            rows,
            path,
            chosen,
        }
    }

    fn find_cycle(&mut self, search: &mut Search) -> Metered<bool> {
        let mut state = 0;
        loop {
            self.work.cursor.touch(12 + search.debts.width());
            self.pay()?;
            let here = (self.work.cursor.id()?, state);
            match search.known.get(here) {
                ACCEPTS => return Ok(true),
                REJECTS => search.rows.truncate(search.rows.len() - search.debts.width()),
                UNSEEN if self.enter_product(search, here)? => return Ok(true),
                UNSEEN => {}
                position if search.close_cycle(position as usize) => return Ok(true),
                _ => search.path.last_mut().into_iter().for_each(|frame| frame.needs_all = true),
            }
            let meter = self.context.meter;
            match meter.holding(2 * search.bytes(), || self.next_step(search))? {
                Ok(target) => state = target,
                Err(found) => return Ok(found),
            }
        }
    }

    /// Opens a state, and says whether it accepts whatever follows.
    fn enter_product(&mut self, search: &mut Search, here: State) -> Metered<bool> {
        self.may_grow(search.bytes())?;
        let position = search.open.len();
        self.work.products.bytes += search.known.set(here, position as u32);
        search.open.push(here);
        search.roots.push(position);
        search.rows.resize(search.rows.len() + search.debts.width(), u64::MAX);
        let (moves, needs_all, fired) = (Moves::None, false, None);
        search.path.push(Frame {
            position,
            groups: 0,
            target: 0,
            postponed: 0,
            moves,
            needs_all,
            fired,
        });
        self.work.cursor.touch(16);
        for edge in search.automaton.edges_from(here.1).iter().filter(|_| !search.needs_cycle) {
            if search.automaton.is_universal(edge.to) && self.search(edge.guard)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Goes back along the path to a step that is still to be tried, and makes it. It gives the
    /// step's target, or else the verdict.
    fn next_step(&mut self, search: &mut Search) -> Metered<Result<usize, bool>> {
        while let Some(frame) = search.path.last_mut() {
            if let Some(transition) = frame.fired.take() {
                self.work.cursor.undo(transition);
            }
            if matches!(frame.moves, Moves::Chosen(0)) && frame.needs_all {
                frame.moves = Moves::Rest(search.rotation);
            }
            let step = match &mut frame.moves {
                Moves::Stay => Some(None),
                Moves::Chosen(left @ 1..) => {
                    *left -= 1;
                    search.chosen.pop().map(Some)
                }
                Moves::Rest(rotation) => self.work.cursor.next_enabled(rotation).map(Some),
                Moves::Chosen(0) | Moves::None => None,
            };
            if let Some(transition) = step {
                self.push_row(search.automaton, (frame.postponed, transition), &mut search.rows)?;
                match transition {
                    Some(transition) => self.work.cursor.fire(transition)?,
                    None => frame.moves = Moves::None,
                }
                frame.fired = transition;
                return Ok(Ok(frame.target));
            }
            if !self.next_group(search)? && self.leave_product(search)? {
                return Ok(Err(true));
            }
        }
        Ok(Err(false))
    }

    /// Takes up the next state of the automaton that the last frame can go to, if there is one.
    ///
    /// With one state and no fairness a stubborn set will do. None of its members can make a guard
    /// false, so a run stays accepted if one is fired earlier or put before it. Each cycle has a
    /// state with all its steps, so that no run is put off for ever.
    fn next_group(&mut self, search: &mut Search) -> Metered<bool> {
        let Some(frame) = search.path.last_mut() else { return Ok(false) };
        let automaton = search.automaton;
        for parallel in groups(automaton, search.open[frame.position].1).skip(frame.groups) {
            frame.groups += 1;
            let Some(postponed) = self.postponed(parallel, Self::search)? else { continue };
            let (is_plain, before) =
                (automaton.states() == 1 && automaton.fairness().is_empty(), search.chosen.len());
            let moves = if self.work.cursor.is_dead() {
                Moves::Stay
            } else if is_plain
                && self.stubborn_set(&PathGoal::lasting(search.term), &mut search.chosen)
            {
                Moves::Chosen(search.chosen.len() - before)
            } else {
                Moves::Rest(search.rotation)
            };
            (frame.target, frame.postponed, frame.moves) = (parallel[0].to, postponed, moves);
            return Ok(true);
        }
        Ok(false)
    }

    /// Drops the last frame. If that finishes a component, it says whether a part of it is settled.
    fn leave_product(&mut self, search: &mut Search) -> Metered<bool> {
        self.pay()?;
        let Some(Frame { position, .. }) = search.path.pop() else { return Ok(false) };
        if search.roots.pop_if(|root| *root == position).is_none() {
            return Ok(false);
        }
        let rest = search.rows.len() - 2 * search.debts.width();
        if search.debts.may_settle(&search.rows[rest + search.debts.width()..]) {
            let graph = self.graph(search.automaton, &search.open[position..], 0)?;
            if graph.settled_part(self.context.meter)?.is_some() {
                return Ok(true);
            }
        }
        search.rows.truncate(rest);
        search.open.drain(position..).for_each(|state| _ = search.known.set(state, REJECTS));
        Ok(false)
    }
}
