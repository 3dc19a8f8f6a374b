//! A portfolio: a shared state and its engines, and the rounds in which they take turns.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::prover::{Prover, Turn};
use super::state::SharedState;
use super::table::{ENGINES, FIRST_TURN, LEMMA_DIVISOR, Outlook, Pace, Part, Row, Selection};
use crate::budget::{Meter, Metered, Unknown};
use crate::check::shared::{Technique, Verdict};
use crate::formula::Term;
use crate::net::Net;

/// When no engine that is left is sure to finish, they get this many more rounds.
const ROUNDS_OF_GRACE: u32 = 2;
/// And they go on to this round at least, which takes a fraction of a second.
const EARLIEST_END: u32 = 8;
/// From this round on the turns stay the same, so that their steps fit in 64 bits.
const LONGEST_ROUND: u32 = 40;

struct Member {
    row: &'static Row,
    prover: Box<dyn Prover>,
    /// Whether it takes turns on the formula in hand.
    is_active: bool,
}

pub(crate) struct Portfolio<'n> {
    pub(crate) shared: SharedState<'n>,
    pub(crate) selection: Selection,
    members: Vec<Member>,
    /// What is left of the formula in hand.
    pub(crate) root: Term,
    /// What took the last step towards that.
    pub(crate) technique: Technique,
    /// What the engines that have retired lacked.
    lack: Option<Unknown>,
    /// The round after which the portfolio gives up, once that is fixed.
    last_round: Option<u32>,
}

impl<'n> Portfolio<'n> {
    pub(crate) fn new(net: &'n Net, selection: Selection) -> Self {
        let member = |row: &'static Row| Member { row, prover: (row.new)(), is_active: false };
        Self {
            shared: SharedState::new(net),
            selection,
            members: ENGINES.iter().map(member).collect(),
            root: Term::TRUE,
            technique: Technique::Reduction,
            lack: None,
            last_round: None,
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        self.shared.bytes() + self.bytes_of_engines()
    }

    fn bytes_of_engines(&self) -> usize {
        self.members.iter().map(|member| member.prover.bytes()).sum()
    }

    /// Takes up a new formula.
    pub(crate) fn begin(&mut self, root: Term, meter: &Meter) -> Metered<()> {
        self.root = self.shared.simplify(root, meter)?;
        (self.technique, self.lack, self.last_round) = (Technique::Reduction, None, None);
        if self.root.as_constant().is_none() {
            let selection = self.selection.knowing(self.shared.terms.operators(self.root));
            for member in &mut self.members {
                member.is_active = selection.has(member.row.part);
                member.prover.restart(&mut self.shared, meter);
            }
        }
        Ok(())
    }

    /// Gives each engine one turn, unless the root is decided before.
    pub(crate) fn run_round(&mut self, round: u32, pace: Pace, meter: &Meter) -> Metered<()> {
        for index in 0..self.members.len() {
            self.offer_turn(index, self.root, round, pace, meter)?;
        }
        meter.spend(1)
    }

    /// Gives a turn on `lemmas` to the engines that are good at reachability.
    pub(crate) fn run_on_lemmas(
        &mut self,
        lemmas: &[Term],
        round: u32,
        meter: &Meter,
    ) -> Metered<()> {
        for index in 0..self.members.len() {
            if matches!(self.members[index].row.part, Part::Runs | Part::BestFirst | Part::Equation)
            {
                let mut open = Vec::new();
                for &lemma in lemmas {
                    if self.shared.simplify(lemma, meter)?.as_constant().is_none() {
                        open.push(lemma);
                    }
                }
                let all = self.shared.terms.and(open);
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
        let member = &self.members[index];
        let is_open = self.root.as_constant().is_none() && root.as_constant().is_none();
        if is_open && member.is_active && member.prover.suits(&self.shared, root) {
            let share = member.row.shares[self.outlook() as usize];
            if round >= share.from_round {
                let steps = (FIRST_TURN << round.min(LONGEST_ROUND)) * share.weight;
                self.give_turn(
                    index,
                    Turn { root, steps: steps / pace.divisor(member.row) },
                    meter,
                )?;
            }
        }
        Ok(())
    }

    fn outlook(&self) -> Outlook {
        let looks_for_it =
            |member: &Member| member.is_active && member.row.part == Part::ReachableSet;
        Outlook::of(&self.shared, self.members.iter().any(looks_for_it))
    }

    fn give_turn(&mut self, index: usize, turn: Turn, meter: &Meter) -> Metered<()> {
        let others = self.bytes_of_engines() - self.members[index].prover.bytes();
        let (member, shared) = (&mut self.members[index], &mut self.shared);
        let known = shared.facts.count();
        match meter.holding(others, || member.prover.take_turn(shared, turn, meter)) {
            Ok(()) => {}
            // The other engines may do without what this one lacked.
            Err(why @ (Unknown::Memory | Unknown::Overflow)) => {
                member.prover.retire(shared);
                (member.prover, member.is_active) = ((member.row.new)(), false);
                // More memory does not cure an overflow, so that is the reason to give.
                if self.lack != Some(Unknown::Overflow) {
                    self.lack = Some(why);
                }
            }
            Err(why) => return Err(why),
        }
        if shared.facts.count() > known {
            self.root = shared.simplify(self.root, meter)?;
            self.technique = member.row.technique;
        }
        Ok(())
    }

    /// The verdict, or why there will be none, if either is clear after `round`.
    pub(crate) fn outcome(&mut self, round: u32) -> Option<Metered<Verdict>> {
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
        let mut atoms = self.shared.terms.atoms(self.root);
        let out_of_range = atoms.any(|atom| atom.bound().unsigned_abs() >= u32::MAX.into());
        (lack == Unknown::Overflow && out_of_range) || !self.may_finish()
    }

    /// Whether an engine is left that can decide any formula.
    pub(crate) fn may_finish(&self) -> bool {
        self.members.iter().any(|member| member.is_active && member.row.is_complete)
    }
}
