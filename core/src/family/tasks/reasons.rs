//! Covers the family with the [reasons](crate::deduction) for the verdicts of single markings.

use alloc::vec::Vec;

use super::task::{Shared, Task, suits_deduction};
use crate::budget::{Meter, Metered};
use crate::deduction::{Deduction, FindRun};
use crate::engines::diagram::Set;
use crate::family::probe::find_run;
use crate::family::progress::Progress;
use crate::family::question::AnswerOver;
use crate::family::space::Dimension;
use crate::family::space::integers::Found;
use crate::formula::{Node, Term, Terms};
use crate::solver::Bracket;

/// Most answers come before this round, and from grids they come without needless sums.
const FIRST_ROUND: u32 = 1;

/// Reasons with more sums than this are told only once they close the answer. They would slow the
/// other tasks, and make an open answer hard to read.
const FEW_SUMS: usize = 3;

/// After so many reasons, stages go before runs for every other marking.
const FEW_REASONS: usize = 8;

/// While each marking has had a reason, it gets this many times its shares. After so many reasons,
/// they are likely to go on for ever.
const PROMISE: u64 = 6;
const MANY_REASONS: usize = 200;

/// Near the axes a proof often rests on a mere lack of tokens. So markings with at least so many in
/// each varied place come first, for as long as they have reasons that need no run.
const FAR: u32 = 50;

/// Until one may take so many steps, no other marking is tried.
const FAR_STEPS: u64 = 100_000;

pub(super) struct Reasons {
    is_far: bool,
    /// Where the formula is proved to fail and to hold, outside `skipped`.
    proved: [Set; 2],
    count: usize,
    /// What other tasks had closed when a marking last had no reason.
    skipped: Set,
    /// That marking, and the root at the time.
    stuck: Option<(Vec<u32>, Term)>,
}

impl Default for Reasons {
    fn default() -> Self {
        Self {
            is_far: true,
            proved: [Set::NOTHING; 2],
            count: 0,
            skipped: Set::NOTHING,
            stuck: None,
        }
    }
}

impl Task for Reasons {
    fn applies(&self, shared: &Shared, progress: &Progress) -> bool {
        let question = &progress.question;
        shared.round >= FIRST_ROUND && question.over == AnswerOver::Values && question.with_sums
    }

    fn shares(&self, usual: u64, _: &Shared, progress: &Progress) -> u64 {
        let is_promising = self.stuck.is_none() && (1..MANY_REASONS).contains(&self.count);
        match is_promising {
            _ if progress.question.varies_many() => 1,
            true => PROMISE * usual,
            // One long proof may be all that it takes.
            false if self.is_far && suits_deduction(&progress.terms, progress.question.formula) => {
                2 * usual
            }
            false => usual,
        }
    }

    fn take_turn<'n>(
        &mut self,
        _: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let before = self.count;
        let is_covered =
            meter.slice(steps, || self.cover(progress, steps / 2, meter))? == Some(true);
        let [fails, holds] = self.proved;
        if is_covered && self.skipped == Set::NOTHING {
            // Either side tells all, and none of the cuts that other tasks have made is needed.
            let cuts = |set| Ok(progress.space.cuts(&[set], meter)?.len());
            let holds = if cuts(holds)? <= cuts(fails)? { holds } else { !fails };
            progress.settle(holds, meter)?;
        } else if is_covered || (self.count > before && self.sums(progress, meter)? <= FEW_SUMS) {
            progress.learn(progress.root, Bracket { certain: holds, possible: !fails }, meter)?;
        }
        Ok(())
    }
}

impl Reasons {
    fn sums(&self, Progress { space, .. }: &Progress, meter: &Meter) -> Metered<usize> {
        let levels = space.cuts(&self.proved, meter)?.into_keys();
        Ok(levels
            .filter(|&level| matches!(space.levels.dimension(level), Dimension::Sum(_)))
            .count())
    }

    /// Says whether all is covered that has not been skipped. One proof may take `steps`.
    fn cover(&mut self, progress: &mut Progress, steps: u64, meter: &Meter) -> Metered<bool> {
        let mut tries_far = self.is_far;
        loop {
            if let Some((marking, root)) = &self.stuck {
                if *root == progress.root && progress.space.contains(progress.open, marking) {
                    return Ok(false);
                }
                self.skipped = !progress.open;
            }
            let mut left = progress.scope;
            for done in [self.skipped, self.proved[0], self.proved[1], progress.space.infeasible] {
                left = progress.space.store.and(left, !done, meter)?;
            }
            if tries_far {
                let far = progress.space.between(|_| (FAR, None), meter)?;
                let (far, before) = (progress.space.store.and(far, left, meter)?, self.count);
                let is_finished = match progress.space.find(far, meter)? {
                    Found::Marking(marking) => {
                        self.decide(&marking, None, progress, steps, meter)?
                    }
                    _ => true,
                };
                tries_far = self.count > before && self.count < MANY_REASONS / 4;
                self.is_far = tries_far || (self.count == before && !is_finished);
                // Near reasons would only narrow what a far one may cover in the next turn.
                if self.is_far && !tries_far && steps < FAR_STEPS {
                    return Ok(false);
                }
                continue;
            }
            let marking = match progress.space.find(left, meter)? {
                Found::Marking(marking) => marking,
                found => return Ok(found == Found::Nothing),
            };
            let before = self.count;
            let is_finished = self.decide(&marking, Some(find_run), progress, steps, meter)?;
            if self.count == before {
                if !is_finished && progress.space.contains(progress.open, &marking) {
                    return Ok(false);
                }
                self.stuck = Some((marking, progress.root));
            }
        }
    }

    /// Tries to prove the formula in a marking, and its negation. It says whether more steps would
    /// be of no use.
    fn decide(
        &mut self,
        marking: &[u32],
        find_run: Option<FindRun>,
        progress: &mut Progress,
        steps: u64,
        meter: &Meter,
    ) -> Metered<bool> {
        // The root is the simpler, but equals the formula only where that is open.
        let formula = if self.stuck.is_some() { progress.root } else { progress.question.formula };
        let terms = &mut Terms::new();
        let formula = terms.import(&progress.terms, formula, meter)?;
        // A universal claim needs no search for a run, and soon fails if it is false.
        let first = formula.is_negated() == matches!(terms[formula], Node::Until { .. });
        let (net, prefers_stages) =
            (progress.question.net, self.count > FEW_REASONS && self.count % 2 == 1);
        let mut is_finished = true;
        for value in [first, !first] {
            if progress.verdict(marking) == Some(!value) {
                continue;
            }
            let mut deduction = Deduction::new(net, terms, meter);
            // A far marking has tokens to spare, which keeps the reason wide.
            deduction.prefers_traps = find_run.is_none();
            (deduction.find_run, deduction.prefers_stages) = (find_run, prefers_stages);
            let proved =
                meter.attempt(steps, || deduction.prove(formula.negate_if(!value), marking))?;
            is_finished &= proved.is_some();
            if let Some(reason) = proved.flatten() {
                let set = progress.space.of_conjunction(terms, reason, progress.scope, meter)?;
                let side = &mut self.proved[usize::from(value)];
                *side = progress.space.store.or(*side, set, meter)?;
                self.count += 1;
                break;
            }
        }
        Ok(is_finished)
    }
}
