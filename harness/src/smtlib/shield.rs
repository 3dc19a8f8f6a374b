//! A shield's definitions, as its blob has them, and the obligations that only a shield has.

use std::collections::BTreeSet;

use svs_core::proof::Rules;
use svs_core::{PlaceId, TransitionId, TransitionKind};

use super::obligations::{Obligations, Steps};
use super::rank::Rank;
use super::rules::Firing;
use super::script::{Function, Script};
use super::state::State;
use super::syntax::{and, call, not, number, or};

pub(super) struct Shield {
    rules: Rules,
    firings: Vec<Vec<Firing>>,
    pub(super) verdict: Function,
    due: Option<Function>,
    /// For each transition, the number that the monitor knows it by.
    numbers: Vec<usize>,
    /// For each, that the shield allows it.
    allowed: Vec<String>,
}

impl Shield {
    pub(super) fn define(script: &mut Script, (rules, firings): (Rules, Vec<Vec<Firing>>)) -> Self {
        let (state, predicates) = (script.state, &rules.predicates);
        let body = state.predicate(predicates, rules.verdict);
        let verdict = script.define("verdict", "Bool", "The monitor's verdict is true.", &body);

        let label = ("allows", "The shield allows the step that the monitor knows by number k.");
        let allowed = script.define_cases(
            label,
            predicates,
            rules.allows.iter().copied().enumerate().collect(),
        );

        let due = (!rules.due.is_empty()).then(|| {
            let conditions = Vec::from_iter(rules.due.iter().map(|it| it.1));
            let body = state.sharing(predicates, &conditions, |conditions| {
                let cases = conditions.into_iter().zip(&rules.due);
                cases.rfold(number(-1), |other, (is_due, it)| {
                    call("ite", [is_due, it.0.to_string(), other])
                })
            });
            script.define("due", "Int", "The number of the step that is due, or -1.", &body)
        });
        let rows = state.plain.instances().map(|instance| state.plain.alternatives(instance));
        let numbers: Vec<_> =
            rows.enumerate().flat_map(|(number, row)| row.map(move |_| number)).collect();
        let allowed = numbers.iter().copied().map(allowed).collect();
        Self { rules, firings, verdict, due, numbers, allowed }
    }

    fn is_calm(&self) -> String {
        self.due.as_ref().map_or("true".to_owned(), |due| format!("(< {} 0)", due.now()))
    }

    /// Those of the shielded net.
    pub(super) fn steps(&self, state: &State) -> Steps {
        let net = state.plain;
        let step = |it: TransitionId, is_forced: String| {
            let is_allowed = self.allowed[it.index()].clone();
            and([
                state.enabled(it),
                if is_forced == "true" { is_forced } else { or([is_forced, is_allowed]) },
            ])
        };
        let is_forced = |it| match net.kind(it) {
            TransitionKind::Clock => self.is_calm(),
            _ => net.is_uncontrollable(it).to_string(),
        };
        Steps {
            possible: net.transitions().map(|it| step(it, is_forced(it))).collect(),
            chosen: net.transitions().map(|it| step(it, false.to_string())).collect(),
        }
    }

    pub(super) fn prove(&self, obligations: &mut Obligations) {
        let (state, net) = (obligations.script.state, obligations.script.state.plain);
        let label = ("monitor", "All over the invariant the monitor's verdict is true.");
        obligations.within(label, &[], &self.verdict.now());

        let enabled = Vec::from_iter(net.transitions().map(|it| state.enabled(it)));
        let label = ("tracking", "The monitor fires each enabled transition as the net does.");
        obligations.each_step(label, (&[], &enabled), |step| self.follows(state, step));

        let Some(due) = &self.due else { return };
        let is_due = |it: TransitionId| format!("(= {} {})", due.now(), self.numbers[it.index()]);
        let forcible = net.transitions().filter(|&it| net.kind(it) == TransitionKind::Forcible);
        let can_be_forced =
            |it| and([is_due(it), state.enabled(it), self.allowed[it.index()].clone()]);
        let label = ("due.forcible", "A step that is due is enabled, forcible and allowed.");
        obligations.within(
            label,
            &[not(&self.is_calm())],
            &or(forcible.clone().map(can_be_forced)),
        );

        if !obligations.proof.due_rank.is_empty() {
            let rank = Rank::define(
                &mut obligations.script,
                "due",
                &obligations.proof.predicates,
                &obligations.proof.due_rank,
            );
            let mut taken = vec!["false".to_owned(); enabled.len()];
            forcible.for_each(|it| taken[it.index()] = and([is_due(it), state.enabled(it)]));
            let label = ("due.step", "Due steps come to an end: each lowers a natural rank.");
            obligations.each_step(label, (&[], &taken), |step| {
                and([rank.is_natural(), rank.falls(state, step)])
            });
        }
    }

    /// That the monitor has a way to fire a transition, with the net's result in each variable that
    /// either of them touches.
    fn follows(&self, state: &State, step: usize) -> String {
        let after = Vec::from_iter(state.marking_after(state.block(step), &step.to_string()));
        let ways = self.firings[self.numbers[step]].iter().map(|(fires, changes)| {
            let mut places = BTreeSet::from_iter(changes.iter().map(|change| change.0));
            places.extend(
                state.plain.arcs(TransitionId::new(step as u32)).iter().map(|arc| arc.place),
            );
            places.extend(state.net.bits().map(|bit| bit.0));
            let agrees = |place: PlaceId| {
                let change = changes.iter().find(|change| change.0 == place).map_or(0, |it| it.1);
                let count = state.sum([(place, 1)], change.into());
                let own = if state.is_bit(place) { format!("(>= {count} 1)") } else { count };
                format!("(= {} {own})", after[place.index()])
            };
            let fires = state.predicate(&self.rules.predicates, *fires);
            and([fires].into_iter().chain(places.into_iter().map(agrees)))
        });
        or(ways)
    }
}
