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
use crate::reduction;

/// A formula is hard once it has taken this many steps, and this many more for each place,
/// transition and arc. That is about what a reduction costs.
const EASY_STEPS: u64 = 60_000;
const EASY_STEPS_PER_ELEMENT: u64 = 4;

/// The test for termination gets this many shares.
const TERMINATION_WEIGHT: u64 = 8;

/// The value of `root` in the initial marking of the portfolio's net.
pub(crate) fn decide(portfolio: &mut Portfolio, root: Term, meter: &Meter) -> Metered<Verdict> {
    let (start, mut round) = (meter.spent(), 0);
    portfolio.begin(root, meter)?;
    loop {
        portfolio.run_round(round, Pace::Among(1), meter)?;
        let (spent, outcome) = (meter.spent() - start, portfolio.outcome(round));
        if let Some(Ok(verdict)) = outcome {
            return Ok(verdict);
        }
        round += 1;
        let for_size = || EASY_STEPS_PER_ELEMENT * reduction::size(portfolio.shared.net) as u64;
        if outcome.is_some() || (spent >= EASY_STEPS && spent >= EASY_STEPS + for_size()) {
            return decide_hard(portfolio, round, meter);
        }
    }
}

/// Goes on with the portfolio's root from `round`.
pub(crate) fn decide_hard(
    portfolio: &mut Portfolio,
    mut round: u32,
    meter: &Meter,
) -> Metered<Verdict> {
    let nets = [const { OnceCell::new() }; MOST_COPIES];
    let (mut copies, mut lemmas) = (Copies::new(&nets, portfolio, meter), Vec::new());
    loop {
        let older = lemmas;
        lemmas = meter.holding(copies.bytes(), || work_on_lemmas(portfolio, round, meter))?;
        if portfolio.selection.has(Part::Reductions) {
            // Most lemmas are true, and runs soon show that. The others deserve a copy.
            copies.offer(lemmas.iter().copied().filter(|lemma| older.contains(lemma)));
            copies.run_round(portfolio, &lemmas, round, meter)?;
        }
        let pace = copies.pace_of_original(portfolio);
        meter.holding(copies.bytes(), || portfolio.run_round(round, pace, meter))?;
        match portfolio.outcome(round) {
            Some(Err(_)) if copies.may_finish() => {}
            Some(outcome) => return outcome,
            None => {}
        }
        round += 1;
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
