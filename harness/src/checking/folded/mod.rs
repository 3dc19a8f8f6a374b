//! Verdicts for a coloured net that is unfolded only in part, or not at all.
//!
//! The skeleton and the token game go first, for about as long as a checker takes to get to know the
//! unfolded net. That checker has a short turn, they have a longer one, and what they leave of the
//! formula then goes to it for good. Without an unfolded net they go on alone.

mod claim;
mod lassos;
mod model;
mod path;
mod prover;
mod runs;
#[cfg(test)]
mod tests;
mod universal;
mod walker;

use svs_core::{Bound, Checker, Formula, PlaceId, Sum, Technique, Unknown};

use super::Checked;
use crate::answer::Answer;
use crate::input::Query;
use crate::run::Allowance;
use crate::unfold::{Folded, Game, Pace};
use claim::Claim;
use prover::Prover;

pub use model::{FoldedModel, suits};

/// The effort of the first round, and how much greater that of each next one is.
const FIRST_EFFORT: u64 = 8_000;
const GROWTH: u64 = 3;

/// The first turn starts no round after so many steps for each arc of the unfolded net.
const STEPS_FOR_AN_ARC: u64 = 30;

/// The steps of the checker's short turn, and those after which the second turn starts no round.
const SHORT_TURN: u64 = 2_000_000;
const SECOND_TURN: u64 = 6_000_000;

/// What is left to do for a query.
pub enum Rest {
    Done(Checked),
    /// A query about the unfolded net.
    Unfolded(Query),
}

/// The work on one query.
pub struct Attempt<'w, 'a> {
    pub folded: &'a Folded,
    pub of_skeleton: &'w mut Checker<'a>,
    /// It is not used if there is no unfolded net.
    pub of_unfolded: &'w mut Checker<'a>,
    pub allowance: &'w Allowance<'w>,
}

impl Attempt<'_, '_> {
    /// The query must [suit](suits) the net.
    pub fn begin(mut self, query: &Query) -> Rest {
        let map = self.folded.unfolded.as_ref().map(|(_, map)| map);
        let (outcome, rest) = match query {
            Query::UpperBound(places) => {
                let elements = |map| places.iter().flat_map(|&p| claim::elements(map, p)).collect();
                let bound = |most| Checked::new(Ok(Answer::Bound(most)));
                let outcome = self.upper_bound(places).map(|most| most.map(bound));
                (outcome, map.map(elements).map(Query::UpperBound))
            }
            Query::Formula(formula) => {
                let formula = &formula.with_initial_marking(&self.folded.totals);
                let mut claim = Claim::of(formula).expect("the formula suits the net");
                let checked = |(holds, technique)| Checked {
                    technique: Some(technique),
                    ..Checked::new(Ok(Answer::Holds(holds)))
                };
                let outcome = self.decide(&mut claim).map(|verdict| verdict.map(checked));
                (outcome, map.map(|map| Query::Formula(claim.unfolded(map))))
            }
            Query::StateSpace(_) => unreachable!("it does not suit a folded net"),
        };
        match (outcome, rest) {
            (Ok(Some(checked)), _) => Rest::Done(checked),
            (_, Ok(query)) => Rest::Unfolded(query),
            (Ok(None), Err(_)) => Rest::Done(Checked::new(Err(Unknown::Folded))),
            (Err(why), Err(_)) => Rest::Done(Checked::new(Err(why))),
        }
    }

    /// Simplifies the claim in rounds, until it is a constant. `None` if the turns are over before.
    fn decide(&mut self, claim: &mut Claim) -> Result<Option<(bool, Technique)>, Unknown> {
        let Folded { quotient, skeleton, unfolded, .. } = self.folded;
        let (is_stopped, memory) = (self.allowance.stop, self.allowance.memory / 4);
        let game = Game::new(quotient, memory, Pace::new(is_stopped));
        let game =
            game.map_err(|_| if is_stopped() { Unknown::Stopped } else { Unknown::Memory })?;
        let (checker, rng) = (&mut *self.of_skeleton, fastrand::Rng::with_seed(0));
        let mut prover =
            Prover { game, skeleton, checker, memory, rng, technique: Technique::Reduction };
        let mut turn = unfolded.as_ref().map_or(u64::MAX, |(net, _)| {
            net.transitions().map(|t| net.arcs(t).len() as u64 * STEPS_FOR_AN_ARC).sum()
        });
        let mut effort = FIRST_EFFORT;
        loop {
            while prover.game.pace.steps.max(effort / GROWTH) < turn {
                *claim = prover.settled(claim, effort);
                if effort > FIRST_EFFORT {
                    *claim = prover.simplified(claim, false, effort / claim.size());
                }
                match *claim {
                    Claim::Constant(holds) => return Ok(Some((holds, prover.technique))),
                    _ if is_stopped() => return Err(Unknown::Stopped),
                    _ => effort = effort.saturating_mul(GROWTH).min(1 << 48),
                }
            }
            let (Ok((_, map)), ..SECOND_TURN) = (unfolded, turn) else {
                return Ok(None);
            };
            let budget = self.allowance.budget().with_steps(SHORT_TURN).with_memory(2 * memory);
            if let Ok(verdict) = self.of_unfolded.check(&claim.unfolded(map), &budget) {
                return Ok(Some((verdict.holds, verdict.technique)));
            }
            turn = SECOND_TURN;
        }
    }

    /// The skeleton's bound, if the net reaches it. Any other takes the unfolded net.
    fn upper_bound(&mut self, places: &[PlaceId]) -> Result<Option<Bound>, Unknown> {
        if !places.iter().all(|place| self.folded.skeleton.is_counted[place.index()]) {
            return Ok(None);
        }
        let steps = if self.folded.unfolded.is_ok() { SHORT_TURN } else { u64::MAX };
        let budget = self.allowance.budget().with_steps(steps);
        let Bound::Tokens(most) = self.of_skeleton.upper_bound(places, &budget)? else {
            return Ok(None);
        };
        let sum = places.iter().copied().sum::<Sum>();
        let is_reached = sum.at_least(u32::try_from(most).or(Err(Unknown::Overflow))?);
        let mut claim = Claim::of(&Formula::ef(is_reached)).ok_or(Unknown::Overflow)?;
        let is_reached = self.decide(&mut claim)?.is_some_and(|(holds, _)| holds);
        Ok(is_reached.then_some(Bound::Tokens(most)))
    }
}
