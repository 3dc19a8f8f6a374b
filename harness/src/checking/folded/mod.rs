//! Verdicts for a coloured net that is unfolded only in part, or not at all.
//!
//! The skeleton and the token game go first, for about as long as a checker takes to get to know the
//! unfolded net. What they leave of the formula goes to that net. Without one they go on alone.

mod claim;
mod model;
mod prover;
mod runs;
#[cfg(test)]
mod tests;
mod universal;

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

/// What they may spend for each arc of the unfolded net.
const STEPS_FOR_AN_ARC: u64 = 60;

/// What is left to do for a query.
pub enum Rest {
    Done(Checked),
    /// A query about the unfolded net.
    Unfolded(Query),
}

/// The query must [suit](suits) the net. `checker` is the skeleton's.
pub fn begin<'a>(
    folded: &'a Folded,
    checker: &mut Checker<'a>,
    query: &Query,
    allowance: &Allowance,
) -> Rest {
    let claim = match (query, &folded.unfolded) {
        (Query::UpperBound(places), Ok((_, map))) => {
            let elements = places.iter().flat_map(|&place| claim::elements(map, place));
            return Rest::Unfolded(Query::UpperBound(elements.collect()));
        }
        (Query::UpperBound(places), Err(_)) => {
            let bound = upper_bound(folded, checker, places, allowance);
            return Rest::Done(Checked::new(bound.map(Answer::Bound)));
        }
        (Query::Formula(formula), _) => Claim::of(formula),
        _ => None,
    };
    let mut claim = claim.expect("the query suits the net");
    Rest::Done(match (decide(folded, checker, &mut claim, allowance), &folded.unfolded) {
        (Ok((holds, technique)), _) => {
            Checked { technique: Some(technique), ..Checked::new(Ok(Answer::Holds(holds))) }
        }
        (Err(_), Ok((_, map))) => return Rest::Unfolded(Query::Formula(claim.unfolded(map))),
        (Err(why), Err(_)) => Checked::new(Err(why)),
    })
}

/// Simplifies the claim in rounds, until it is a constant or the unfolded net has its turn.
fn decide<'a>(
    folded: &'a Folded,
    checker: &mut Checker<'a>,
    claim: &mut Claim,
    allowance: &Allowance,
) -> Result<(bool, Technique), Unknown> {
    let steps = folded.unfolded.as_ref().map_or(u64::MAX, |(net, _)| {
        net.transitions().map(|t| net.arcs(t).len() as u64 * STEPS_FOR_AN_ARC).sum()
    });
    if steps < FIRST_EFFORT {
        return Err(Unknown::Steps);
    }
    let is_stopped = allowance.stop;
    let memory = allowance.memory / 4;
    let game = Game::new(&folded.quotient, memory, Pace::new(is_stopped));
    let game = game.map_err(|_| if is_stopped() { Unknown::Stopped } else { Unknown::Memory })?;
    let (skeleton, rng) = (&folded.skeleton, fastrand::Rng::with_seed(0));
    let mut prover =
        Prover { game, skeleton, checker, memory, rng, technique: Technique::Reduction };
    let mut effort = FIRST_EFFORT;
    loop {
        *claim = prover.settled(claim, effort);
        if effort > FIRST_EFFORT {
            *claim = prover.simplified(claim, false, effort / claim.size());
        }
        match *claim {
            Claim::Constant(holds) => return Ok((holds, prover.technique)),
            _ if is_stopped() => return Err(Unknown::Stopped),
            _ if prover.game.pace.steps.max(effort).saturating_mul(2) > steps => {
                return Err(Unknown::Steps);
            }
            _ => effort = effort.saturating_mul(GROWTH).min(1 << 48),
        }
    }
}

/// The skeleton's bound, if a run of the net reaches it.
fn upper_bound<'a>(
    folded: &'a Folded,
    checker: &mut Checker<'a>,
    places: &[PlaceId],
    allowance: &Allowance,
) -> Result<Bound, Unknown> {
    // Any other bound would take the unfolded net.
    let too_large = Unknown::Memory;
    if !places.iter().all(|place| folded.skeleton.is_counted[place.index()]) {
        return Err(too_large);
    }
    let Bound::Tokens(most) = checker.upper_bound(places, &allowance.budget())? else {
        return Err(too_large);
    };
    let sum = places.iter().copied().sum::<Sum>();
    let is_reached = sum.at_least(u32::try_from(most).or(Err(Unknown::Overflow))?);
    let mut claim = Claim::of(&Formula::ef(is_reached)).ok_or(Unknown::Overflow)?;
    let (is_reached, _) = decide(folded, checker, &mut claim, allowance)?;
    if is_reached { Ok(Bound::Tokens(most)) } else { Err(too_large) }
}
