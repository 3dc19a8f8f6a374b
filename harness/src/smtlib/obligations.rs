//! What must be shown: that the invariant is one, and the rule of each operator.

use svs_core::Formula;
use svs_core::proof::{Claim, Operator, Proof, Temporal};

use super::net::is_one_of;
use super::rank::Rank;
use super::script::{Function, Script};
use super::syntax::{and, call, not, or};

/// The steps that runs are made of: for each transition, the condition that it may fire.
pub(super) struct Steps {
    /// Under which it can happen.
    pub(super) possible: Vec<String>,
    /// Under which a run that is looked for may take it.
    pub(super) chosen: Vec<String>,
}

pub(super) struct Obligations<'a> {
    pub(super) script: Script<'a>,
    pub(super) proof: &'a Proof,
    pub(super) steps: Steps,
    pub(super) invariant: Function,
    /// How many subformulas have been defined.
    pub(super) claims: usize,
}

impl Obligations<'_> {
    /// One obligation for each transition: within the invariant and `premises`, `conclusion` holds
    /// where the transition's condition does.
    pub(super) fn each_step(
        &mut self,
        (name, meaning): (&str, &str),
        (premises, conditions): (&[String], &[String]),
        conclusion: impl Fn(usize) -> String,
    ) {
        let premises = [self.invariant.now()].into_iter().chain(premises.iter().cloned());
        self.script.assume(meaning, premises);
        for (step, condition) in conditions.iter().enumerate().filter(|it| it.1 != "false") {
            let fails = and([condition.clone(), not(&conclusion(step))]);
            self.script.refute(&format!("{name}.{step}"), &fails);
        }
        self.script.end_group();
    }

    pub(super) fn within(&mut self, label: (&str, &str), premises: &[String], conclusion: &str) {
        let premises = [self.invariant.now()].into_iter().chain(premises.iter().cloned());
        self.script.implication(label, premises, conclusion);
    }

    /// That the invariant holds from `start` on, and the claim at `start`.
    pub(super) fn prove(&mut self, start: &[String]) {
        let label = ("initiation", "Each start lies in the invariant.");
        self.script.implication(label, start.to_vec(), &self.invariant.now());
        let (state, invariant) = (self.script.state, self.invariant.clone());
        let (label, possible) =
            (("consecution", "Each step keeps the invariant."), self.steps.possible.clone());
        self.each_step(label, (&[], &possible), |step| invariant.after(state, step));
        self.past(start);
        self.root(&self.proof.claim, start);
    }

    fn root(&mut self, claim: &Claim, start: &[String]) {
        match claim {
            Claim::Temporal(it) if is_everywhere(it) => match &it.hold {
                Claim::And(parts) => parts.iter().for_each(|part| self.everywhere(part)),
                whole => self.everywhere(whole),
            },
            _ => {
                let holds = self.claim(claim).now();
                self.within(("verdict", "The formula holds at each start."), start, &holds);
            }
        }
    }

    fn everywhere(&mut self, claim: &Claim) {
        if let Claim::State(formula) = claim {
            let body = self.script.state.formula(formula);
            let property = self.script.define("property", "Bool", "What must always hold.", &body);
            return self.within(
                ("safety", "The invariant implies the property."),
                &[],
                &property.now(),
            );
        }
        let holds = self.claim(claim);
        let name = format!("{}.everywhere", holds.name());
        self.within((&name, "It holds all over the invariant."), &[], &holds.now());
    }

    /// Defines markings in which a claim holds, and adds the obligations that show it.
    fn claim(&mut self, claim: &Claim) -> Function {
        let state = self.script.state;
        let mut all = |parts: &[Claim]| {
            Vec::from_iter(parts.iter().map(|it| state.apply(self.claim(it).name())))
        };
        let (meaning, body) = match claim {
            Claim::State(formula) => ("A condition on the marking.", state.formula(formula)),
            Claim::And(parts) => ("A conjunction.", and(all(parts))),
            Claim::Or(parts) => ("A disjunction.", or(all(parts))),
            Claim::Temporal(it) => return self.temporal(it),
            _ => ("Nothing is claimed of this.", "false".to_owned()),
        };
        self.define(meaning, &body)
    }

    fn define(&mut self, meaning: &str, body: &str) -> Function {
        self.claims += 1;
        self.script.define_moving(&format!("f{}", self.claims), "Bool", meaning, body)
    }

    fn temporal(&mut self, it: &Temporal) -> Function {
        let (state, hold, goal) = (self.script.state, self.claim(&it.hold), self.claim(&it.goal));
        let (h, g, runs) = (hold.name(), goal.name(), if it.is_universal { 'A' } else { 'E' });
        let formula = match it.operator {
            Operator::Next => format!("{runs}X {g}"),
            Operator::Until => format!("{runs}[{h} U {g}]"),
            _ => format!("{runs}[{g} R {h}]"),
        };
        let body = state.predicate(&self.proof.predicates, it.set);
        let set = self.define(&format!("Markings in which {formula} holds."), &body);
        if body == "false" {
            return set;
        }
        let rank = (it.operator == Operator::Until)
            .then(|| Rank::define(&mut self.script, set.name(), &self.proof.predicates, &it.rank));
        let name = |part| format!("{}.{part}", set.name());
        let (inside, mut open) = ([set.now()], vec![set.now(), not(&goal.now())]);
        let (possible, chosen) = (self.steps.possible.clone(), self.steps.chosen.clone());
        let is_live = or(possible.iter().cloned());
        match &rank {
            None if it.operator == Operator::Next => _ = open.pop(),
            None => {
                self.within(
                    (&name("holds"), &format!("{formula} needs {h}.")),
                    &inside,
                    &hold.now(),
                );
                // A run that has ended has held out.
                open.extend((!it.is_universal).then_some(is_live));
            }
            Some(rank) => {
                let goes_on = it.is_universal.then_some(is_live);
                let holds = and([hold.now(), rank.is_natural()].into_iter().chain(goes_on));
                let meaning =
                    format!("Before its goal {formula} needs {h}, a natural rank, and a step.");
                self.within((&name("holds"), &meaning), &open, &holds);
            }
        }
        let target = if it.operator == Operator::Next { &goal } else { &set };
        let leads_on = |step: usize| {
            and([target.after(state, step)]
                .into_iter()
                .chain(rank.iter().map(|rank| rank.falls(state, step))))
        };
        let lower = if rank.is_some() { ", and lowers the rank" } else { "" };
        let label =
            (name("step"), format!("Each step of {formula} leads into {}{lower}.", target.name()));
        if it.is_universal {
            self.each_step((&label.0, &label.1), (&open, &possible), leads_on);
            return set;
        }
        let moves = it.moves.iter().map(|&(transition, when)| (transition.index(), when)).collect();
        let meaning = format!("The run for {formula} takes transition k, if that is enabled.");
        let takes =
            self.script.define_cases((&name("takes"), &meaning), &self.proof.predicates, moves);
        let mut taken = vec!["false".to_owned(); chosen.len()];
        for &(transition, _) in &it.moves {
            taken[transition.index()] = and([state.enabled(transition), takes(transition.index())]);
        }
        let meaning = format!("The run for {formula} has a step to take.");
        self.within((&name("goes-on"), &meaning), &open, &or(taken.iter().cloned()));
        self.each_step((&label.0, &label.1), (&open, &taken), |k| {
            and([chosen[k].clone(), leads_on(k)])
        });
        set
    }

    /// That each operator of the past, as it is defined by its bit, starts and goes on as it should.
    fn past(&mut self, start: &[String]) {
        let (state, possible) = (self.script.state, self.steps.possible.clone());
        for (at, (_, operator)) in state.net.bits().enumerate() {
            let mut define = |part: &str, meaning: &str, formula: &Formula| {
                self.script.define_moving(
                    &format!("past{at}{part}"),
                    "Bool",
                    meaning,
                    &state.formula(formula),
                )
            };
            let value = define("", "The value of an operator of the past.", operator);
            let (f, g) = match operator {
                Formula::Since(f, g) => (&**f, &**g),
                Formula::Once(g) => (&Formula::True, &**g),
                Formula::Previously(f) | Formula::Historically(f) => (&**f, &Formula::False),
                _ => (&Formula::False, &Formula::False),
            };
            let (f, g) =
                (define(".f", "What it needs all along.", f), define(".g", "What starts it.", g));
            let (word, first) = match operator {
                Formula::Fired(_) => ("fired", g.now()),
                Formula::Previously(_) => ("previously f", g.now()),
                Formula::Historically(_) => ("historically f", f.now()),
                Formula::Once(_) => ("once g", g.now()),
                _ => ("f since g", g.now()),
            };
            let label = (format!("past{at}.first"), format!("past{at} starts as `{word}` does."));
            self.within((&label.0, &label.1), start, &call("=", [value.now(), first]));
            let next = |step: usize| match operator {
                Formula::Fired(it) => {
                    format!("(let ((k {step})) {})", is_one_of(it.iter().copied()))
                }
                Formula::Previously(_) => f.now(),
                _ => or([g.after(state, step), and([f.after(state, step), value.now()])]),
            };
            let label = (format!("past{at}.step"), format!("past{at} goes on as `{word}` does."));
            self.each_step((&label.0, &label.1), (&[], &possible), |k| {
                call("=", [value.after(state, k), next(k)])
            });
        }
    }
}

/// Whether it is an `AG` whose set is the invariant itself.
fn is_everywhere(it: &Temporal) -> bool {
    it.operator == Operator::Release
        && it.is_universal
        && it.set == svs_core::proof::Predicate::TRUE
        && matches!(it.goal, Claim::State(Formula::False))
}
