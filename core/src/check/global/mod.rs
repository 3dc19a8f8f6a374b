//! Global properties: those with a part for each transition or each place. The general engines are
//! slow on thousands of parts, and what decides one part says little to them about the next.
//!
//! | Module | What it holds |
//! | --- | --- |
//! | [`question`] | The shapes of formula that are meant |
//! | [`findings`] | What runs, a listing and the structure show of the whole net |
//! | [`attempt`] | The general engines, on what is left |
//! | [`firing`], [`liveness`] | The turns for each shape |

mod attempt;
mod findings;
mod firing;
mod liveness;
mod question;
#[cfg(test)]
mod tests;

use alloc::vec::Vec;

use super::schedule::decide::Nets;
use super::schedule::portfolio::Portfolio;
use super::schedule::table::{FIRST_TURN, Part};
use super::shared::{Technique, Verdict};
use crate::budget::{Meter, Metered};
use crate::formula::Formula;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::reduction;
use attempt::Attempt;
use findings::Findings;
use firing::Firing;
use question::{Kind, Question, Signed};

/// The value of a conjunction, and a part that is false if one is known.
#[derive(Clone, Copy)]
struct Answer {
    verdict: Verdict,
    culprit: Option<usize>,
}

impl Answer {
    fn proved(technique: Technique) -> Self {
        Verdict { holds: true, technique }.into()
    }

    fn refuted(part: usize, technique: Technique) -> Self {
        Self { verdict: Verdict { holds: false, technique }, culprit: Some(part) }
    }
}

impl From<Verdict> for Answer {
    fn from(verdict: Verdict) -> Self {
        Self { verdict, culprit: None }
    }
}

/// The verdict; `None` if the formula is no global property.
pub(super) fn decide(
    portfolio: &mut Portfolio,
    formula: &Formula,
    meter: &Meter,
) -> Metered<Option<Verdict>> {
    let net = portfolio.shared.net;
    // In a net that keeps the past, formulas name other transitions than the net's own.
    let applies =
        portfolio.selection.has(Part::Global) && core::ptr::eq(net, net.without_history());
    let Some(Question { kind, whole, sign, parts }) =
        applies.then(|| Question::of(formula, net)).flatten()
    else {
        return Ok(None);
    };
    meter.spend(parts.len())?;
    let Answer { verdict, culprit } = match &kind {
        Kind::Fire(sets) => all_fire(portfolio, sets, &parts, meter)?,
        Kind::Live(sets) => liveness::decide(portfolio, sets, whole, meter)?,
        Kind::Safe(sets) => all_safe(portfolio, sets, whole, meter)?,
    };
    // A trace will ask for it.
    if let Some(part) = culprit {
        Attempt::new(portfolio, &Nets::default()).tell(&parts[part].formula(), false, meter)?;
    }
    Ok(Some(Verdict { holds: verdict.holds == sign, ..verdict }))
}

/// Runs rounds of ever more steps, until one has the answer.
fn rounds(net: &Net, mut round: impl FnMut(u64) -> Metered<Option<Answer>>) -> Metered<Answer> {
    let mut steps = 2 * FIRST_TURN + 2 * reduction::size(net) as u64;
    loop {
        if let Some(answer) = round(steps)? {
            return Ok(answer);
        }
        steps = (steps + steps / 2).min(1 << 56);
    }
}

fn all_fire(
    portfolio: &mut Portfolio,
    sets: &[Vec<TransitionId>],
    parts: &[Signed],
    meter: &Meter,
) -> Metered<Answer> {
    let (net, nets) = (portfolio.shared.net, Nets::default());
    let (mut findings, formula) = (Findings::new(net, meter)?, |set: usize| parts[set].formula());
    let mut firing = Firing::new(sets, &formula, Attempt::new(portfolio, &nets));
    rounds(net, |steps| match firing.take_turn(&mut findings, steps, meter)? {
        None => firing.rest.outcome.transpose().map(|_| None),
        answer => Ok(answer),
    })
}

fn all_safe(
    portfolio: &mut Portfolio,
    sets: &[Vec<PlaceId>],
    whole: Signed,
    meter: &Meter,
) -> Metered<Answer> {
    let (net, nets) = (portfolio.shared.net, Nets::default());
    let (mut findings, mut general) = (Findings::new(net, meter)?, Attempt::new(portfolio, &nets));
    let mut is_excluded = None;
    rounds(net, |steps| {
        meter.holding(general.bytes(), || findings.exclude(4 * steps, meter))?;
        if let Some(exclusion) = findings.exclusion.done()
            && *is_excluded.get_or_insert_with(|| sets.iter().all(|set| exclusion.is_safe(set)))
        {
            return Ok(Some(Answer::proved(Technique::StateEquation)));
        }
        if sets.iter().all(|set| set.len() < 2) {
            meter.holding(general.bytes(), || findings.list(steps, meter))?;
            let most = findings.listing.get().map_or(0, |listing| listing.most[0]);
            if findings.listing.done().is_some() && most < 2 {
                return Ok(Some(Answer::proved(Technique::Explicit)));
            }
        }
        meter.holding(findings.bytes(), || general.take_turn(|| whole.formula(), steps, meter))?;
        general.outcome.transpose().map(|verdict| verdict.map(Answer::from))
    })
}
