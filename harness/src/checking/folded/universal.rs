//! What the skeleton proves: that something holds on all runs.

use std::cell::Cell;

use svs_core::{Budget, Checker, Formula, Method, PathFormula, Technique, TransitionId};

use super::claim::{Claim, Wanted};
use super::path::Path;
use super::prover::Prover;
use crate::unfold::{Halt, Skeleton};

/// What it costs to start a checker, and the least that is worth giving one.
const START_STEPS: u64 = 4_000;

/// The core asks whether to stop once in about so many steps.
const POLL_STEPS: u64 = 1024;

/// A formula of the skeleton. Where it holds, every coloured marking with those sums gives the
/// claim the wanted value.
///
/// Each step of the net is a step of the skeleton, so what holds on all of the skeleton's runs holds
/// on all of the net's. But the net may be dead where the skeleton is not. So a goal is sure to be
/// reached only if, on the way, a transition is enabled whatever the colours.
fn sufficient(skeleton: &Skeleton, (claim, value): Wanted<'_>) -> Formula {
    let of = |claim, value| sufficient(skeleton, (claim, value));
    let any_full = |transitions: &mut dyn Iterator<Item = TransitionId>| {
        Formula::Fireable(transitions.filter(|t| skeleton.is_full[t.index()]).collect())
    };
    let is_live = || any_full(&mut skeleton.net.transitions());
    match (claim, value) {
        (Claim::Constant(holds), _) if *holds == value => Formula::True,
        (Claim::Constant(_), _) => Formula::False,
        (Claim::Compare(sum), _)
            if sum.terms().iter().any(|t| !skeleton.is_counted[t.0.index()]) =>
        {
            Formula::False
        }
        (Claim::Compare(sum), true) => Formula::Compare(sum.clone()),
        (Claim::Compare(sum), false) => !Formula::Compare(sum.clone()),
        (Claim::Fireable(transitions), true) => any_full(&mut transitions.iter().copied()),
        (Claim::Fireable(transitions), false) => !Formula::Fireable(transitions.clone()),
        (Claim::Deadlock, true) => Formula::Deadlock,
        (Claim::Deadlock, false) => is_live(),
        (Claim::Not(operand), _) => of(operand, !value),
        (Claim::And(all), true) => Formula::And(all.iter().map(|part| of(part, true)).collect()),
        (Claim::And(all), false) => Formula::Or(all.iter().map(|part| of(part, false)).collect()),
        (Claim::EX(operand), true) => is_live() & Formula::ax(of(operand, true)),
        (Claim::EX(operand), false) => Formula::ax(of(operand, false)),
        // Every marking has a run, so what all runs do, some run does.
        (Claim::Until { operands, .. }, true) => {
            Formula::au(of(&operands[0], true) & is_live(), of(&operands[1], true))
        }
        (Claim::Until { operands, .. }, false) => {
            !Formula::eu(!of(&operands[0], false), !of(&operands[1], false))
        }
        (Claim::AllRuns(path, states), _) => {
            let path = if value { path } else { &path.negated() };
            Formula::all_runs(sufficient_on_run(
                path,
                &|at, value| of(&states[at], value),
                &is_live,
            ))
        }
    }
}

/// A run of the net is the start of one of the skeleton. Where it ends, its last marking repeats,
/// while the skeleton's may go on. So no goal may be put off in a marking that could be dead. A
/// release needs no such care: what holds up to the last marking holds for ever.
fn sufficient_on_run(
    path: &Path,
    state: &impl Fn(usize, bool) -> Formula,
    is_live: &impl Fn() -> Formula,
) -> PathFormula {
    let of = |operand: &Path| sufficient_on_run(operand, state, is_live);
    match path {
        Path::Next(operand) => {
            let now = PathFormula::State(is_live() | operand.when_dead(state));
            PathFormula::And(vec![now, path.map(state, of)])
        }
        Path::Until(both) => {
            let hold = PathFormula::And(vec![PathFormula::State(is_live()), of(&both[0])]);
            PathFormula::Until(Box::new(hold), Box::new(of(&both[1])))
        }
        _ => path.map(state, of),
    }
}

impl Prover<'_, '_> {
    /// Whether the skeleton proves it in the game's marking.
    pub fn by_skeleton(&mut self, wanted: Wanted<'_>, effort: u64) -> Result<bool, Halt> {
        let (skeleton, formula) = (self.skeleton, sufficient(self.skeleton, wanted));
        if self.game.position() == 0 {
            return self.ask(None, &formula, effort);
        }
        let mut net = skeleton.net.to_builder();
        for (place, &total) in skeleton.net.places().zip(self.game.totals()) {
            let Ok(total) = u32::try_from(total) else { return Ok(false) };
            net.tokens(place, total);
        }
        let net = net.build().expect("a skeleton has no capacities");
        self.ask(Some(&mut Checker::new(&net, Method::Auto)), &formula, effort)
    }

    /// The claim without the parts that the skeleton shows to have one value in all reachable
    /// markings. It tries atoms, whole conditions and temporal operators, each with this effort.
    pub fn simplified(&mut self, claim: &Claim, is_in_condition: bool, effort: u64) -> Claim {
        let is_condition = !claim.is_temporal();
        let claim = claim.map(|part| self.simplified(part, is_condition, effort));
        let is_worth_asking = match claim {
            Claim::Constant(_) | Claim::AllRuns(..) => false,
            Claim::Not(_) | Claim::And(_) => is_condition && !is_in_condition,
            _ => true,
        };
        let mut is_always = |&value: &bool| {
            let always = Formula::ag(sufficient(self.skeleton, (&claim, value)));
            self.ask(None, &always, effort).unwrap_or(false)
        };
        match [true, false].iter().find(|value| is_worth_asking && is_always(value)) {
            Some(&value) => Claim::Constant(value),
            None => claim,
        }
    }

    /// Whether a checker finds the formula true; for `None`, that of the initial marking.
    fn ask(
        &mut self,
        checker: Option<&mut Checker<'_>>,
        formula: &Formula,
        effort: u64,
    ) -> Result<bool, Halt> {
        self.game.pace.spend(if checker.is_some() { START_STEPS } else { 0 })?;
        let (polls, stop) = (Cell::new(0), self.game.pace.stop);
        let stop = || {
            polls.set(polls.get() + 1);
            stop()
        };
        let budget = Budget::unlimited().with_steps(effort.max(START_STEPS)).with_stop(&stop);
        let budget = budget.with_memory(self.memory);
        let verdict = match checker {
            Some(checker) => checker.check(formula, &budget),
            None => self.checker.check(formula, &budget),
        };
        self.game.pace.spend(polls.get() * POLL_STEPS)?;
        let proof = verdict.ok().filter(|verdict| verdict.holds);
        self.technique = proof.map_or(self.technique, |proof| match proof.technique {
            Technique::Reduction => self.technique,
            other => other,
        });
        Ok(proof.is_some())
    }
}
