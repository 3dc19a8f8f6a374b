//! What a shield on each property does, in the model's own terms.

use svs_core::{Formula, PropertyId, TransitionId};

use super::Tables;
use crate::monitor::history::without_bits;

/// A transition that can lead from a marking in which a property holds to one in which it is false
/// or unknown. A shield on that property refuses it then, if it is controllable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The transition of the net: the first of its alternatives, which stands for them all.
    pub transition: TransitionId,
    /// Where the property holds and the transition is enabled, it is refused just if one of these
    /// holds before the firing. `None` if no short list was found.
    pub cases: Option<Vec<Formula>>,
}

/// A forcible transition that can be due.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Due {
    /// The transition of the net, as in a [`Refusal`].
    pub transition: TransitionId,
    /// Where the property holds, the transition is enabled and no earlier one is due, it is due just
    /// if one of these holds. `None` if no short list was found.
    pub cases: Option<Vec<Formula>>,
}

/// After a fault has made a property false, its shield may refuse every way back.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LockOut {
    /// Transitions that would open the way back, as steps of recovery.
    pub recovery: Vec<TransitionId>,
    /// A marking in which it happens, if one is known.
    pub marking: Option<Vec<u32>>,
}

impl Tables {
    /// The transitions that a shield on a property may refuse, in order. It lets all others pass
    /// for as long as the property holds. `None` if they were not worked out within a fixed effort,
    /// or if there is no such property.
    pub fn refusals(&self, property: PropertyId) -> Option<Vec<Refusal>> {
        let exits = self.findings.get(property.index())?.exits.as_ref()?;
        let refusal = |(transition, cases): &(_, _)| Refusal {
            transition: self.own(*transition),
            cases: self.own_cases(cases),
        };
        Some(exits.iter().map(refusal).collect())
    }

    /// The transitions that can be due for a property, in the order in which a device tries them.
    pub fn due(&self, property: PropertyId) -> Vec<Due> {
        let steps = self.findings.get(property.index()).into_iter().flat_map(|own| &own.due.steps);
        let due = |(transition, cases): &(_, _)| Due {
            transition: self.own(*transition),
            cases: self.own_cases(cases),
        };
        steps.map(due).collect()
    }

    /// How a shield on a property can lock a device out, if that was found within a fixed effort.
    pub fn lock_out(&self, property: PropertyId) -> Option<LockOut> {
        let found = self.findings.get(property.index())?.lock_out.as_ref()?;
        let marking = found.example.as_ref().map(|all| all[..self.place_names.len()].to_vec());
        Some(LockOut { recovery: self.own_instances(found.steps.iter().copied()), marking })
    }

    /// The model's transitions for some of the net that was compiled, in order and each once.
    pub(in crate::monitor) fn own_instances(
        &self,
        transitions: impl IntoIterator<Item = TransitionId>,
    ) -> Vec<TransitionId> {
        let first = |t| self.instances[self.transition(self.own(t)).index()];
        let mut own = Vec::from_iter(transitions.into_iter().map(first));
        own.sort_unstable();
        own.dedup();
        own
    }

    fn own_cases(&self, cases: &Option<Vec<Formula>>) -> Option<Vec<Formula>> {
        cases.as_ref()?.iter().map(|case| without_bits(case, &self.net)).collect()
    }
}
