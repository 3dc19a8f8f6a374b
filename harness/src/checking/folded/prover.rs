//! Proves a claim in the marking of a token game: by runs what some run shows, and by the skeleton
//! what all runs must. A failure proves nothing.

use fastrand::Rng;
use svs_core::{Checker, Technique};

use super::claim::{Claim, Wanted};
use crate::unfold::{Game, Halt, Skeleton};

/// The steps that trying one successor takes, roughly.
const SUCCESSOR_STEPS: u64 = 100;

/// An *effort* is a number of steps after which a search gives up.
pub struct Prover<'p, 'a> {
    pub game: Game<'p>,
    pub skeleton: &'a Skeleton,
    /// Of the skeleton in its initial marking.
    pub checker: &'p mut Checker<'a>,
    /// For one checker.
    pub memory: usize,
    pub rng: Rng,
    /// What took the last step.
    pub technique: Technique,
}

impl Prover<'_, '_> {
    /// The claim, with the value in the initial marking of each outermost part that is proved.
    pub fn settled(&mut self, claim: &Claim, effort: u64) -> Claim {
        if matches!(claim, Claim::Not(_) | Claim::And(_)) {
            let mut is_refuted = false;
            return claim.map(|part| {
                let part = if is_refuted { part.clone() } else { self.settled(part, effort) };
                is_refuted |= part == Claim::Constant(false);
                part
            });
        }
        let mut is_proved = |&value: &bool| {
            // One search for a binding can be long, and no effort ends that.
            self.game.pace.limit = self.game.pace.steps.saturating_add(effort.saturating_mul(4));
            let is_proved = self.prove((claim, value), effort).unwrap_or(false);
            self.game.back_to(0);
            self.game.pace.limit = u64::MAX;
            is_proved
        };
        [true, false]
            .into_iter()
            .find(&mut is_proved)
            .map_or_else(|| claim.clone(), Claim::Constant)
    }

    /// Unless it halts, it leaves the game where it was.
    pub fn prove(&mut self, wanted: Wanted<'_>, effort: u64) -> Result<bool, Halt> {
        self.game.pace.spend(1)?;
        let (claim, value) = wanted;
        Ok(match claim {
            Claim::Constant(holds) => *holds == value,
            Claim::Compare(_) => self.compares(claim) == value,
            Claim::Fireable(any) => self.game.enables_any(any.iter().map(|t| t.index()))? == value,
            Claim::Deadlock => self.game.is_dead()? == value,
            Claim::Not(operand) => self.prove((operand, !value), effort)?,
            Claim::And(operands) => {
                for operand in operands {
                    if self.prove((operand, value), effort / 2)? != value {
                        return Ok(!value);
                    }
                }
                value
            }
            Claim::EX(operand) => match self.after_a_step((operand, value), effort)? {
                Some(is_proved) => is_proved,
                None => !value && self.by_skeleton(wanted, effort)?,
            },
            Claim::AllRuns(..) if value => self.by_skeleton(wanted, effort)?,
            Claim::AllRuns(path, states) => self.lasso(&path.negated(), states, effort)?,
            Claim::Until { on_all, operands } => {
                let [hold, goal] = [(&operands[0], value), (&operands[1], value)];
                match (on_all, value) {
                    (false, true) => self.until(hold, goal, effort)?,
                    (true, false) => self.release(hold, goal, effort)?,
                    (true, true) => {
                        self.prove(goal, effort / 2)?
                            || self.prove(hold, effort / 2)? && self.by_skeleton(wanted, effort)?
                    }
                    (false, false) => {
                        self.prove(goal, effort / 2)?
                            && (self.prove(hold, effort / 2)?
                                || self.game.is_dead()?
                                || self.by_skeleton(wanted, effort)?)
                    }
                }
            }
        })
    }

    /// Whether the claim is a comparison that holds.
    pub fn compares(&self, claim: &Claim) -> bool {
        let Claim::Compare(sum) = claim else { return false };
        let totals = self.game.totals();
        let terms =
            sum.terms().iter().map(|term| i128::from(term.1) * i128::from(totals[term.0.index()]));
        terms.sum::<i128>() <= sum.bound()
    }

    /// Whether the claim is proved true after some step, or false after all, as wanted. `None` if
    /// the steps are too many.
    fn after_a_step(&mut self, wanted: Wanted<'_>, effort: u64) -> Result<Option<bool>, Halt> {
        let (is_for_some, transitions) = (wanted.1, self.skeleton.net.transitions().len());
        let end = self.game.pace.steps.saturating_add(effort);
        let most =
            (effort / SUCCESSOR_STEPS).min(self.memory as u64 >> 8) as usize / transitions.max(1);
        let most = most.max(4);
        let (mut steps, mut are_all) = (Vec::new(), true);
        for transition in 0..transitions {
            let bindings = self.game.bindings(transition, most, self.rng.usize(..))?;
            are_all &= bindings.len() < most;
            steps.extend(
                bindings.into_iter().enumerate().map(|(at, binding)| (at, transition, binding)),
            );
        }
        // Each transition gets a turn before any gets its second.
        steps.sort_by_key(|step| step.0);
        let enabled = steps.partition_point(|step| step.0 == 0);
        steps.truncate(if is_for_some || are_all { steps.len() } else { enabled });
        let (start, share) = (self.game.position(), effort / steps.len().clamp(2, 16) as u64);
        for (at, transition, binding) in steps {
            if at > 0 && self.game.pace.steps > end {
                return Ok(None);
            }
            self.game.fire(transition, &binding)?;
            let is_proved = self.prove(wanted, share)?;
            self.game.back_to(start);
            if is_proved == is_for_some {
                return Ok(Some(is_proved));
            }
        }
        Ok(are_all.then_some(!is_for_some))
    }
}
