//! Runs of a net, with their repeats folded.

use alloc::vec::Vec;

use crate::id::TransitionId;

/// Some firings, made `times` over.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repeat {
    /// The transitions, in the order in which they fire.
    pub transitions: Vec<TransitionId>,
    /// At least 1.
    pub times: u64,
}

/// What a [`Trace`] shows at its [end](Trace::end).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// The marking is the example. Why the rest of the formula has its value there, no single run
    /// can show.
    Reached,
    /// No transition is enabled, so the run is complete.
    Dead,
    /// These firings can follow for ever. Each round leaves the marking as it was, or adds tokens.
    Loop(Vec<Repeat>),
    /// `controllable` is false: steps that cannot be refused have made its `keep` false.
    KeepBroken,
    /// `controllable` is false: steps that cannot be refused have led to where no shield can keep
    /// the goal of this index within reach, but by giving up `keep` or a goal.
    GoalLost(usize),
}

/// A firing sequence from the initial marking, with its repeats folded. It has been replayed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trace {
    pub(crate) steps: Vec<Repeat>,
    pub(crate) end: Vec<u32>,
    pub(crate) ending: Ending,
}

impl Trace {
    /// The firings; none if the initial marking is itself the example.
    pub fn steps(&self) -> &[Repeat] {
        &self.steps
    }

    /// The marking after the last firing.
    pub fn end(&self) -> &[u32] {
        &self.end
    }

    /// What that marking shows, or how the run goes on from it.
    pub fn ending(&self) -> &Ending {
        &self.ending
    }
}

/// A run that proves an existential path formula.
#[derive(Default)]
pub(crate) struct Witness {
    pub(crate) stem: Vec<Repeat>,
    /// Firings that can follow for ever; none if the run ends.
    pub(crate) cycle: Vec<Repeat>,
}
