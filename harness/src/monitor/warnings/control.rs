//! Warnings about the kinds of transitions, deadlines and recovery.

use svs_core::{PropertyId, TransitionId, TransitionKind};

use crate::monitor::Tables;

impl Tables {
    pub(super) fn forcible_without_clock(&self) -> Option<String> {
        let forcible =
            self.net.transitions().filter(|&t| self.net.kind(t) == TransitionKind::Forcible);
        let forcible = Some(self.named(forcible))
            .filter(|all| !all.is_empty() && !self.net.has_deadlines())?;
        Some(format!("no transition is a clock, so the forcible {forcible} will never be due"))
    }

    /// That is the mark of an interrupt that was taken for a step of the firmware. A transition with
    /// indices counts only if all its instances do.
    pub(super) fn always_refused(&self, property: PropertyId) -> Option<String> {
        let mut refused = self.findings[property.index()].always_refused.clone();
        let number = |&t: &TransitionId| self.transition(self.own(t)).index() as u32;
        let numbers = Vec::from_iter(refused.iter().map(number));
        let is_refused = |member: &[u32; 2]| numbers.binary_search(&member[1]).is_ok();
        for node in
            self.indices.transitions.iter().filter(|node| !node.members.iter().all(is_refused))
        {
            refused.retain(|t| node.members.iter().all(|member| member[1] != number(t)));
        }
        (!refused.is_empty()).then(|| {
            format!(
                "a shield on it always refuses {}; mark what the firmware cannot refuse as \
                 uncontrollable, or take it out of the model",
                self.named(refused)
            )
        })
    }

    pub(super) fn undone(&self, property: PropertyId) -> Option<String> {
        let undone = self.findings[property.index()].due.undone.iter();
        let (others, due): (Vec<_>, Vec<_>) = undone.partition(|&&t| self.net.is_uncontrollable(t));
        let others = Some(self.named(others)).filter(|all| !all.is_empty());
        (!due.is_empty()).then(|| {
            format!(
                "uncontrollable steps{} can undo the due {} for ever, so the firmware may not finish \
                 before the clock ticks; bound in the model how often they come between two ticks",
                others.map_or(String::new(), |all| format!(" such as {all}")),
                self.named(due)
            )
        })
    }

    pub(super) fn locked_out(&self, property: PropertyId) -> Option<String> {
        let found =
            self.findings[property.index()].lock_out.as_ref().filter(|found| found.lasts)?;
        Some(format!(
            "once a fault has made it false, a shield on it can lock the device out for good, though \
             steps lead back; make {} steps of recovery",
            self.named(found.steps.iter().copied())
        ))
    }
}
