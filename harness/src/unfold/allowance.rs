//! The size, time and memory that unfolding may use. `docs/colours.md` states the limits.

use std::time::Instant;

use super::Options;
use super::refusal::{Reason, Refusal, Result};
use crate::Limits;

/// Places of the plain net, and likewise its transitions.
pub const NODES: u64 = 4_000_000;
const ARCS: u64 = 40_000_000;
/// Colours tried and terms evaluated. This ends a search that finds next to nothing.
const STEPS: u64 = 400_000_000;
/// Steps between two looks at the limits. A model that takes fewer is never refused for them.
const POLL: u64 = 4096;
/// Indices of one place or transition.
pub const INDICES: usize = 64;

/// What a node and an arc of the finished net take, with their names and the tables that grow.
const NODE_BYTES: u64 = 360;
const ARC_BYTES: u64 = 90;

#[derive(Clone)]
pub struct Allowance {
    deadline: Option<Instant>,
    most_arcs: Option<u64>,
    most_steps: u64,
    memory: u64,
    /// Whether `memory` has been lowered to what the system has, which takes a while to learn.
    knows_system: bool,
    places: u64,
    transitions: u64,
    arcs: u64,
    expected_arcs: u64,
    steps: u64,
    next_poll: u64,
}

impl Allowance {
    pub fn new(options: &Options) -> Self {
        Self {
            deadline: options.deadline,
            most_arcs: options.most_arcs,
            most_steps: STEPS,
            memory: options.memory.unwrap_or(u64::MAX),
            knows_system: false,
            places: 0,
            transitions: 0,
            arcs: 0,
            expected_arcs: 0,
            steps: 0,
            next_poll: POLL,
        }
    }

    /// A copy that may spend so many more steps.
    pub fn with_steps(&self, steps: u64) -> Self {
        Self { most_steps: self.steps.saturating_add(steps), ..self.clone() }
    }

    pub fn add_places(&mut self, count: u64) -> Result<()> {
        self.places = self.places.saturating_add(count);
        within(self.places, NODES, "places").and_then(|()| self.spend(count))
    }

    pub fn add_transitions(&mut self, count: u64) -> Result<()> {
        self.transitions = self.transitions.saturating_add(count);
        within(self.transitions, NODES, "transitions").and_then(|()| self.spend(count))
    }

    pub fn add_arcs(&mut self, count: u64) -> Result<()> {
        self.arcs = self.arcs.saturating_add(count);
        within(self.arcs, ARCS, "arcs").and_then(|()| self.spend(count))
    }

    /// Counts an instance as soon as its binding is found, with the arcs that it is likely to have.
    pub fn add_instance(&mut self, arcs: u64) -> Result<()> {
        self.expected_arcs = self.expected_arcs.saturating_add(arcs);
        self.add_transitions(1)
    }

    #[inline]
    pub fn spend(&mut self, steps: u64) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps < self.next_poll { Ok(()) } else { self.poll() }
    }

    #[cold]
    fn poll(&mut self) -> Result<()> {
        self.next_poll = self.steps.saturating_add(POLL);
        let arcs = self.arcs.max(self.expected_arcs);
        let bytes = (self.places + self.transitions) * NODE_BYTES + arcs * ARC_BYTES;
        if bytes > 1 << 20 && !std::mem::replace(&mut self.knows_system, true) {
            self.memory = self.memory.min(Limits::free_memory().unwrap_or(u64::MAX));
        }
        let cause = if self.steps > self.most_steps {
            format!("unfolding takes more than {} steps, which is the limit", self.most_steps)
        } else if let Some(most) = self.most_arcs.filter(|&most| arcs > most) {
            format!("it takes the unfolded net past {most} arcs, which is too many for --timeout")
        } else if bytes > self.memory {
            format!("the unfolded net needs more than {} MB; see --memory", self.memory >> 20)
        } else if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            "the time ran out while it was unfolded; try a longer --timeout".to_owned()
        } else {
            return Ok(());
        };
        Err(Refusal::new(Reason::Limit, cause))
    }
}

pub fn within(count: u64, limit: u64, what: &str) -> Result<()> {
    if count <= limit {
        return Ok(());
    }
    let message = format!("it unfolds to more than {limit} {what}, which is the limit for a net");
    Err(Refusal::new(Reason::Limit, message))
}
