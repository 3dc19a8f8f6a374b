//! Proves that the formula has one value in the whole family, but for some *exceptions*.
//!
//! Reasons for an empty siphon or a run are wide, and those from the state equation often narrow.
//! So only the exceptions get [reasons](crate::deduction). All the rest is proved at once, with the
//! start as an unknown, and a proof that fails points to the next exception.

use alloc::vec::Vec;

use super::task::{Shared, Task, suits_deduction};
use crate::budget::{Meter, Metered};
use crate::deduction::{Deduction, FindRun, Starts};
use crate::engines::diagram::Set;
use crate::family::probe::find_run;
use crate::family::progress::Progress;
use crate::family::question::AnswerOver;
use crate::formula::{Memo, Term, Terms};
use crate::solver::Bracket;

/// The rounds that it sits out when it has found no way on.
const PAUSE: u32 = 4;

/// While most failed proofs have led to an exception, it gets this many times its shares.
const PROMISE: u64 = 6;

pub(super) struct Exceptions {
    /// The value of the formula in the rest.
    usual: bool,
    /// The [`subject`] that the rest is about.
    subject: Term,
    terms: Terms,
    /// Each with the value of the formula there.
    reasons: Vec<(Term, bool)>,
    /// The marking that is to get the next reason.
    suspect: Option<Vec<u32>>,
    /// After it has found no way on, the round from which the prover's limits have grown.
    resumes: u32,
    /// Once the rest is proved, the paths that it has found empty while it makes the answer's set.
    /// Those of other tasks would only add their sums to each test.
    infeasible: Option<Set>,
}

/// The formula, or else the root if only that suits deduction. The root equals the formula only
/// where that is open, so its answer cannot replace what is closed.
fn subject(&Progress { ref terms, question, root, .. }: &Progress) -> Term {
    let prefers_root = !suits_deduction(terms, question.formula) && suits_deduction(terms, root);
    if prefers_root { root } else { question.formula }
}

impl Task for Exceptions {
    fn applies(&self, shared: &Shared, progress: &Progress) -> bool {
        let question = &progress.question;
        (shared.round >= self.resumes || self.subject != subject(progress))
            && question.over == AnswerOver::Values
            && question.with_sums
            && !question.varied.is_empty()
    }

    fn shares(&self, usual: u64, _: &Shared, progress: &Progress) -> u64 {
        let usual = if suits_deduction(&progress.terms, subject(progress)) { usual } else { 1 };
        let exceptions = self.reasons.iter().filter(|reason| reason.1 != self.usual).count();
        if 2 * exceptions > self.reasons.len() { PROMISE * usual } else { usual }
    }

    fn take_turn<'n>(
        &mut self,
        shared: &mut Shared<'n>,
        progress: &mut Progress<'n>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        if self.subject != subject(progress) {
            *self = Self { subject: subject(progress), ..Self::new(self.usual) };
        }
        if self.infeasible.is_none() {
            match meter.attempt(steps, || self.collect(progress, meter))? {
                Some(true) => self.infeasible = Some(Set::NOTHING),
                Some(false) => self.resumes = shared.round + PAUSE,
                None => {}
            }
        }
        let Some(own) = self.infeasible else { return Ok(()) };
        let others = core::mem::replace(&mut progress.space.infeasible, own);
        let union = meter.slice(steps, || self.union(progress, meter));
        self.infeasible = Some(core::mem::replace(&mut progress.space.infeasible, others));
        let Some(holds) = union?.map(|set| if self.usual { !set } else { set }) else {
            return Ok(());
        };
        if self.subject == progress.question.formula {
            return progress.settle(holds, meter);
        }
        progress.learn(self.subject, Bracket { certain: holds, possible: holds }, meter)
    }
}

impl Exceptions {
    pub(super) fn new(usual: bool) -> Self {
        let (terms, reasons) = (Terms::new(), Vec::new());
        Self {
            usual,
            subject: Term::TRUE,
            terms,
            reasons,
            suspect: None,
            resumes: 0,
            infeasible: None,
        }
    }

    /// Adds reasons until the rest is proved. It says `false` if it has found no way on.
    fn collect(&mut self, progress: &Progress, meter: &Meter) -> Metered<bool> {
        let (question, terms) = (&progress.question, &mut self.terms);
        let (net, varied) = (question.net, question.varied);
        let formula = terms.import(&progress.terms, self.subject, meter)?;
        let (mut least, mut family) = (net.initial_marking().to_vec(), Vec::new());
        family.push(terms.import(&progress.terms, question.condition, meter)?);
        for &place in varied {
            least[place.index()] = 0;
            family.extend(
                net.capacity(place).map(|most| terms.below_count(place, u64::from(most) + 1)),
            );
        }
        let mut deduction = Deduction::new(net, terms, meter);
        (deduction.find_run, deduction.prefers_chains) = (Some(find_run as FindRun), true);
        loop {
            let others = self.reasons.iter().map(|reason| !reason.0);
            let condition = deduction.terms.and(family.iter().copied().chain(others));
            let Some(marking) = &self.suspect else {
                let starts = Starts { least: &least, varied, condition };
                deduction.suspect = None;
                if deduction.prove_throughout(formula.negate_if(!self.usual), starts)? {
                    return Ok(true);
                }
                // It was rounded, so it may lie outside.
                let mut is_inside =
                    |at: &[u32]| deduction.terms.read_atoms(condition, at, &mut Memo::default());
                self.suspect = deduction.suspect.take().filter(|at| is_inside(at) == Term::TRUE);
                if self.suspect.is_none() {
                    return Ok(false);
                }
                continue;
            };
            let mut values = [!self.usual, self.usual].into_iter();
            let reason = loop {
                let Some(value) = values.next() else { return Ok(false) };
                if (self.subject != question.formula || progress.verdict(marking) != Some(!value))
                    && let Some(reason) = deduction.prove(formula.negate_if(!value), marking)?
                {
                    break (reason, value);
                }
            };
            self.reasons.push(reason);
            self.suspect = None;
        }
    }

    /// The set of the exceptions.
    fn union(&self, Progress { space, scope, .. }: &mut Progress, meter: &Meter) -> Metered<Set> {
        let mut sets = Vec::new();
        for &(reason, _) in self.reasons.iter().filter(|reason| reason.1 != self.usual) {
            sets.push(space.of_conjunction(&self.terms, reason, *scope, meter)?);
        }
        let mut exceptions = Set::NOTHING;
        // A later reason often holds an earlier one.
        for set in sets.into_iter().rev() {
            let new = space.store.and(set, !exceptions, meter)?;
            let new = space.store.and(new, *scope, meter)?;
            if !space.is_empty(new, meter)? {
                exceptions = space.store.or(exceptions, set, meter)?;
            }
        }
        Ok(exceptions)
    }
}
