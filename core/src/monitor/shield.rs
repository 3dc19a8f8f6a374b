//! Looking one firing ahead: which steps are allowed, and which is due.

use super::firing::{After, Arcs, FireError};
use super::record::{Due, verdict};
use super::{Monitor, Tokens};
use crate::id::{PropertyId, TransitionId};

/// Says which transitions keep a property true. It comes from
/// [`Tracker::shield`](super::Tracker::shield).
#[derive(Clone, Copy, Debug)]
pub struct Shield<'a, T = u32> {
    pub(super) monitor: &'a Monitor<'a>,
    pub(crate) marking: &'a [T],
    pub(crate) property: PropertyId,
}

impl<'a, T: Tokens> Shield<'a, T> {
    /// Whether the property would hold after a transition; `None` is unknown.
    pub fn verdict_after(&self, transition: TransitionId) -> Result<Option<bool>, FireError> {
        let Self { monitor, marking, property } = *self;
        let arcs = monitor.any_arcs(transition, marking)?;
        arcs.obstacle(marking).map_or(Ok(()), Err)?;
        Ok(verdict(match monitor.guard(property, transition) {
            Some(guard) => monitor.walk(guard, marking),
            None => monitor.walk(monitor.root(property), After { arcs, before: marking }),
        }))
    }

    /// Whether [`fire_if_safe`](super::Tracker::fire_if_safe) would fire a transition.
    pub fn is_safe(&self, transition: TransitionId) -> bool {
        self.verdict_after(transition)
            .is_ok_and(|after| after == Some(true) || self.recovers(transition))
    }

    /// The transitions that are safe now, in order.
    pub fn safe_transitions(&self) -> impl Iterator<Item = TransitionId> + Clone + use<'a, T> {
        let shield = *self;
        self.monitor.transitions().filter(move |&transition| shield.is_safe(transition))
    }

    /// Whether a transition is a step of recovery, and the property is not known to hold.
    pub(super) fn recovers(&self, transition: TransitionId) -> bool {
        let byte = self.monitor.recovery.get(transition.index() / 8);
        byte.is_some_and(|[byte]| byte >> (transition.index() % 8) & 1 == 1)
            && self.property.index() < self.monitor.roots.len()
            && !self.holds()
    }

    pub(super) fn due(&self) -> Option<TransitionId> {
        let Self { monitor, marking, property } = *self;
        let own = monitor.due.iter().map(Due).filter(|due| due.property() == property.index());
        let asked = own.filter(|due| verdict(monitor.walk(due.start(), marking)) == Some(true));
        let is_enabled = |&step: &_| {
            monitor.any_arcs(step, marking).is_ok_and(|arcs| arcs.obstacle(marking).is_none())
        };
        let step = asked.map(|due| TransitionId::new(due.transition().into())).find(is_enabled);
        step.filter(|_| self.holds())
    }

    /// Another call of `verdict` would keep it from being inlined where firmware asks.
    fn holds(&self) -> bool {
        self.monitor.any_verdict(self.property, self.marking) == Some(true)
    }
}
