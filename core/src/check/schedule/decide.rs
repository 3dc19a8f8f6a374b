//! The rounds of one formula. An easy one meets only the portfolio of the user's net. A hard one also
//! gets [lemmas](super::lemmas) and [reduced copies](super::copies).

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::copies::{Copies, MOST_COPIES};
use super::portfolio::Portfolio;
use super::table::{FIRST_TURN, Pace, Part};
use crate::budget::{Meter, Metered};
use crate::check::shared::Verdict;
use crate::formula::Term;
use crate::net::Net;
use crate::reduction;

/// A formula is hard once it has taken this many steps, and this many more for each place,
/// transition and arc. That is about what a reduction costs.
const EASY_STEPS: u64 = 60_000;
const EASY_STEPS_PER_ELEMENT: u64 = 4;

/// The test for termination gets this many shares.
const TERMINATION_WEIGHT: u64 = 8;

/// Room for the reduced copies of one formula.
pub(crate) type Nets = [OnceCell<Net>; MOST_COPIES];

/// The value of `root` in the initial marking of the portfolio's net.
pub(crate) fn decide(portfolio: &mut Portfolio, root: Term, meter: &Meter) -> Metered<Verdict> {
    Decision::new(portfolio, root, &Nets::default(), meter)?.finish(portfolio, meter)
}

/// The work on one portfolio's root, which others may interrupt between two rounds.
pub(crate) struct Decision<'c> {
    nets: &'c Nets,
    round: u32,
    /// The steps of the rounds so far.
    pub(crate) spent: u64,
    /// There once the formula is hard.
    copies: Option<Copies<'c>>,
    lemmas: Vec<Term>,
}

impl<'c> Decision<'c> {
    pub(crate) fn new(
        portfolio: &mut Portfolio,
        root: Term,
        nets: &'c Nets,
        meter: &Meter,
    ) -> Metered<Self> {
        let before = meter.spent();
        portfolio.begin(root, meter)?;
        Ok(Self { nets, round: 0, spent: meter.spent() - before, copies: None, lemmas: Vec::new() })
    }

    /// The heap beside the portfolio's.
    pub(crate) fn bytes(&self) -> usize {
        self.copies.as_ref().map_or(0, Copies::bytes)
    }

    /// From now on the formula counts as hard.
    pub(crate) fn harden(&mut self, portfolio: &Portfolio, meter: &Meter) {
        self.copies = Some(Copies::new(self.nets, portfolio, meter));
    }

    pub(crate) fn finish(mut self, portfolio: &mut Portfolio, meter: &Meter) -> Metered<Verdict> {
        loop {
            if let Some(verdict) = self.run_round(portfolio, meter)? {
                return Ok(verdict);
            }
        }
    }

    pub(crate) fn run_round(
        &mut self,
        portfolio: &mut Portfolio,
        meter: &Meter,
    ) -> Metered<Option<Verdict>> {
        let (before, round) = (meter.spent(), self.round);
        self.round += 1;
        let Some(copies) = &mut self.copies else {
            portfolio.run_round(round, Pace::Among(1), meter)?;
            self.spent += meter.spent() - before;
            let for_size = || EASY_STEPS_PER_ELEMENT * reduction::size(portfolio.shared.net) as u64;
            let is_hard = self.spent >= EASY_STEPS && self.spent >= EASY_STEPS + for_size();
            match portfolio.outcome(round) {
                Some(Ok(verdict)) => return Ok(Some(verdict)),
                None if !is_hard => {}
                _ => self.harden(portfolio, meter),
            }
            return Ok(None);
        };
        let lemmas = meter.holding(copies.bytes(), || work_on_lemmas(portfolio, round, meter))?;
        let older = core::mem::replace(&mut self.lemmas, lemmas);
        if portfolio.selection.has(Part::Reductions) {
            // Most lemmas are true, and runs soon show that. The others deserve a copy.
            copies.offer(self.lemmas.iter().copied().filter(|lemma| older.contains(lemma)));
            copies.run_round(portfolio, &self.lemmas, round, meter)?;
        }
        let pace = copies.pace_of_original(portfolio);
        meter.holding(copies.bytes(), || portfolio.run_round(round, pace, meter))?;
        self.spent += meter.spent() - before;
        match portfolio.outcome(round) {
            Some(Err(_)) if copies.may_finish() => Ok(None),
            outcome => outcome.transpose(),
        }
    }
}

/// Gives the root's lemmas their turns, and says which are still open.
fn work_on_lemmas(portfolio: &mut Portfolio, round: u32, meter: &Meter) -> Metered<Vec<Term>> {
    if !portfolio.selection.has(Part::Lemmas)
        || reduction::is_reachability(&portfolio.shared.terms, portfolio.root)
    {
        return Ok(Vec::new());
    }
    let steps = (FIRST_TURN * TERMINATION_WEIGHT).saturating_mul(2u64.saturating_pow(round));
    portfolio.shared.test_termination(steps, meter)?;
    let lemmas = open_lemmas(portfolio, meter)?;
    portfolio.run_on_lemmas(&lemmas, round, meter)?;
    open_lemmas(portfolio, meter)
}

/// Simplifies the root by the lemmas that are answered, and gives the others.
fn open_lemmas(portfolio: &mut Portfolio, meter: &Meter) -> Metered<Vec<Term>> {
    loop {
        let open = portfolio.shared.use_lemmas(portfolio.root, meter)?;
        let root = portfolio.shared.simplify(portfolio.root, meter)?;
        if core::mem::replace(&mut portfolio.root, root) == root {
            return Ok(open);
        }
    }
}
