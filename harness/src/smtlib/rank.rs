//! A lexicographic ranking function: a marking's phase, and then the sum of that phase.

use svs_core::proof::{Phase, Predicates};

use super::script::{Function, Script};
use super::state::State;
use super::syntax::{and, call, or};

pub(super) struct Rank {
    phase: Function,
    /// That of each phase; `None` if no step stays in the phase.
    sums: Vec<Option<Function>>,
}

impl Rank {
    pub(super) fn define(
        script: &mut Script,
        name: &str,
        table: &Predicates,
        phases: &[Phase],
    ) -> Self {
        let (state, last) = (script.state, phases.len().saturating_sub(1));
        let sets = Vec::from_iter(phases[..last].iter().map(|phase| phase.set));
        let body = state.sharing(table, &sets, |sets| {
            let cases = sets.into_iter().enumerate();
            cases.rfold(last.to_string(), |later, (at, set)| {
                call("ite", [set, at.to_string(), later])
            })
        });
        let meaning = format!("The first part of the rank for {name}.");
        let phase = script.define_moving(&format!("{name}.phase"), "Int", &meaning, &body);
        let sum = |(at, phase): (usize, &Phase)| {
            let (meaning, name) =
                (format!("Its second part in phase {at}."), format!("{name}.sum{at}"));
            let body = state.sum(phase.weights.iter().copied(), phase.constant);
            (!phase.weights.is_empty()).then(|| script.define_moving(&name, "Int", &meaning, &body))
        };
        Self { phase, sums: phases.iter().enumerate().map(sum).collect() }
    }

    /// Each sum, with the condition that it is that of the marking's phase.
    fn cases(&self) -> impl Iterator<Item = (String, &Function)> {
        let is_phase = |at| format!("(= {} {at})", self.phase.now());
        self.sums
            .iter()
            .enumerate()
            .filter_map(move |(at, sum)| Some((is_phase(at), sum.as_ref()?)))
    }

    pub(super) fn is_natural(&self) -> String {
        let sums = self.cases().map(|(is_own, sum)| format!("(=> {is_own} (>= {} 0))", sum.now()));
        and([format!("(>= {} 0)", self.phase.now())].into_iter().chain(sums))
    }

    pub(super) fn falls(&self, state: &State, step: usize) -> String {
        let compare = |operator, it: &Function| call(operator, [it.after(state, step), it.now()]);
        let sum_falls = or(self.cases().map(|(is_own, sum)| and([is_own, compare("<", sum)])));
        or([compare("<", &self.phase), and([compare("<=", &self.phase), sum_falls])])
    }
}
