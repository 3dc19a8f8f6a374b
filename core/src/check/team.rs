//! A board and its engines, and the rounds in which they take turns.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::board::Board;
use super::prover::{Prover, Turn};
use super::roster::{FIRST_TURN, LEMMA_DIVISOR, Lineup, Outlook, Pace, Part, ROSTER, Row};
use super::{Technique, Verdict};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::Term;
use crate::net::Net;

/// When no engine that is left is sure to finish, they get this many more rounds.
const ROUNDS_OF_GRACE: u32 = 2;
/// And they go on to this round at least, which takes a fraction of a second.
const EARLIEST_END: u32 = 8;
/// From this round on the turns stay the same, so that their steps fit in 64 bits.
const LONGEST_ROUND: u32 = 40;

struct Seat {
    row: &'static Row,
    prover: Box<dyn Prover>,
    /// Whether it takes turns on the formula in hand.
    is_playing: bool,
}

pub(super) struct Team<'n> {
    pub(super) board: Board<'n>,
    pub(super) lineup: Lineup,
    seats: Vec<Seat>,
    /// What is left of the formula in hand.
    pub(super) root: Term,
    /// What took the last step towards that.
    pub(super) technique: Technique,
    /// What the engines that have retired lacked.
    lack: Option<Unknown>,
    /// The round after which the team gives up, once that is fixed.
    last_round: Option<u32>,
}

impl<'n> Team<'n> {
    pub(super) fn new(net: &'n Net, lineup: Lineup) -> Self {
        let seat = |row: &'static Row| Seat { row, prover: (row.new)(), is_playing: false };
        Self {
            board: Board::new(net),
            lineup,
            seats: ROSTER.iter().map(seat).collect(),
            root: Term::TRUE,
            technique: Technique::Reduction,
            lack: None,
            last_round: None,
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.board.bytes() + self.bytes_of_engines()
    }

    fn bytes_of_engines(&self) -> usize {
        self.seats.iter().map(|seat| seat.prover.bytes()).sum()
    }

    /// Takes up a new formula.
    pub(super) fn begin(&mut self, root: Term, meter: &Meter) -> Metered<()> {
        self.root = self.board.simplify(root, meter)?;
        (self.technique, self.lack, self.last_round) = (Technique::Reduction, None, None);
        if self.root.as_constant().is_none() {
            let lineup = self.lineup.knowing(self.board.terms.operators(self.root));
            for seat in &mut self.seats {
                seat.is_playing = lineup.has(seat.row.part);
                seat.prover.restart(&mut self.board, meter);
            }
        }
        Ok(())
    }

    /// Gives each engine one turn, unless the root is decided before.
    pub(super) fn play(&mut self, round: u32, pace: Pace, meter: &Meter) -> Metered<()> {
        for index in 0..self.seats.len() {
            self.offer_turn(index, self.root, round, pace, meter)?;
        }
        meter.spend(1)
    }

    /// Gives a turn on `lemmas` to the engines that are good at reachability.
    pub(super) fn play_aside(&mut self, lemmas: &[Term], round: u32, meter: &Meter) -> Metered<()> {
        for index in 0..self.seats.len() {
            if matches!(self.seats[index].row.part, Part::Runs | Part::BestFirst | Part::Equation) {
                let mut open = Vec::new();
                for &lemma in lemmas {
                    if self.board.simplify(lemma, meter)?.as_constant().is_none() {
                        open.push(lemma);
                    }
                }
                let all = self.board.terms.and(open);
                self.offer_turn(index, all, round, Pace::Among(LEMMA_DIVISOR), meter)?;
            }
        }
        Ok(())
    }

    fn offer_turn(
        &mut self,
        index: usize,
        root: Term,
        round: u32,
        pace: Pace,
        meter: &Meter,
    ) -> Metered<()> {
        let seat = &self.seats[index];
        let is_open = self.root.as_constant().is_none() && root.as_constant().is_none();
        if is_open && seat.is_playing && seat.prover.suits(&self.board, root) {
            let share = seat.row.shares[self.outlook() as usize];
            if round >= share.from_round {
                let steps = (FIRST_TURN << round.min(LONGEST_ROUND)) * share.weight;
                self.give_turn(index, Turn { root, steps: steps / pace.divisor(seat.row) }, meter)?;
            }
        }
        Ok(())
    }

    fn outlook(&self) -> Outlook {
        let looks_for_it = |seat: &Seat| seat.is_playing && seat.row.part == Part::ReachableSet;
        Outlook::of(&self.board, self.seats.iter().any(looks_for_it))
    }

    fn give_turn(&mut self, index: usize, turn: Turn, meter: &Meter) -> Metered<()> {
        let others = self.bytes_of_engines() - self.seats[index].prover.bytes();
        let (seat, board) = (&mut self.seats[index], &mut self.board);
        let known = board.facts.count();
        match meter.holding(others, || seat.prover.take_turn(board, turn, meter)) {
            Ok(()) => {}
            // The other engines may do without what this one lacked.
            Err(why @ (Unknown::Memory | Unknown::Overflow)) => {
                seat.prover.retire(board);
                (seat.prover, seat.is_playing) = ((seat.row.new)(), false);
                // More memory does not cure an overflow, so that is the reason to give.
                if self.lack != Some(Unknown::Overflow) {
                    self.lack = Some(why);
                }
            }
            Err(why) => return Err(why),
        }
        if board.facts.count() > known {
            self.root = board.simplify(self.root, meter)?;
            self.technique = seat.row.technique;
        }
        Ok(())
    }

    /// The verdict, or why there will be none, if either is clear after `round`.
    pub(super) fn outcome(&mut self, round: u32) -> Option<Metered<Verdict>> {
        if let Some(holds) = self.root.as_constant() {
            return Some(Ok(Verdict { holds, technique: self.technique }));
        }
        let lack = self.lack?;
        if self.last_round.is_none() && self.is_hopeless(lack) {
            self.last_round = Some((round + ROUNDS_OF_GRACE).max(EARLIEST_END));
        }
        self.last_round.is_some_and(|last| round >= last).then_some(Err(lack))
    }

    /// Whether more time is unlikely to make up for what some engine lacked.
    fn is_hopeless(&self, lack: Unknown) -> bool {
        // Brackets can follow a count that overflows, but no grid has a border out there.
        let mut atoms = self.board.terms.atoms(self.root);
        let out_of_range = atoms.any(|atom| atom.bound().unsigned_abs() >= u32::MAX.into());
        (lack == Unknown::Overflow && out_of_range) || !self.may_finish()
    }

    /// Whether an engine is left that can decide any formula.
    pub(super) fn may_finish(&self) -> bool {
        self.seats.iter().any(|seat| seat.is_playing && seat.row.is_complete)
    }
}
