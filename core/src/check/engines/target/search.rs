//! A search for a target, nearest first by the state equation, after Blondin, Haase and Offtermatt,
//! *Directed reachability for infinite-state systems* (2021).

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use crate::budget::{Meter, Metered, Unknown};
use crate::hash::HashSet;
use crate::id::TransitionId;
use crate::net::{Arc, Net};
use crate::structure::{Approach, Interval};

/// A transition, and how often it fires in a row.
pub(super) type Burst = (TransitionId, u64);

/// A marking's successors are rated before their own equations are solved. A firing that the
/// solution does not have is guessed to add this to the distance.
const DETOUR: f64 = 1.0;

struct Visit {
    marking: Vec<u32>,
    /// The visit before, and the firings from there.
    parent: usize,
    bursts: Vec<Burst>,
    firings: f64,
}

/// A visit, and one firing after it or else as much of its solution as could be fired.
enum Step {
    One(usize, TransitionId),
    Many(usize, Vec<Burst>),
}

pub(super) struct Search {
    approach: Approach,
    target: Vec<Interval>,
    start: Vec<u32>,
    visits: Vec<Visit>,
    seen: HashSet<Vec<u32>>,
    /// The steps, until they are taken.
    steps: Vec<Option<Step>>,
    /// Their positions by distance, which is quickest where that is near the truth; and by distance
    /// and firings together, which cannot get lost in an endless branch. The two take turns.
    queues: [BinaryHeap<(Reverse<u64>, usize)>; 2],
    bytes: usize,
}

impl Search {
    pub(super) fn new(
        net: &Net,
        start: &[u32],
        target: Vec<Interval>,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut search = Self {
            approach: Approach::new(net, start, target.clone(), meter)?,
            target,
            start: start.to_vec(),
            visits: Vec::new(),
            seen: HashSet::default(),
            steps: Vec::new(),
            queues: Default::default(),
            bytes: 0,
        };
        search.push(Step::Many(0, Vec::new()), 0.0, 0.0);
        Ok(search)
    }

    pub(super) fn bytes(&self) -> usize {
        self.approach.bytes() + self.bytes
    }

    /// [Rules out](Approach::narrow) transitions. If that leaves no way from the start, the search ends.
    pub(super) fn narrow(&mut self, meter: &Meter) -> Metered<()> {
        meter.holding(self.bytes, || {
            self.approach.narrow(meter)?;
            if self.approach.distance(&self.start, meter)?.is_none() {
                self.queues = Default::default();
            }
            Ok(())
        })
    }

    /// A run to the target, or `None` if there is none. If it is cut short, the next call goes on.
    pub(super) fn run(&mut self, net: &Net, meter: &Meter) -> Metered<Option<Vec<Burst>>> {
        loop {
            meter.spend(2 + self.start.len() / 16)?;
            meter.fits(self.bytes())?;
            // Each step is in both queues.
            let queue = self.visits.len() % 2;
            let Some(&(_, at)) = self.queues[queue].peek() else { return Ok(None) };
            let visit = self.steps[at].as_ref().map(|step| self.after(step, net)).transpose()?;
            let visit = visit.filter(|visit| !self.seen.contains(&visit.marking));
            let distance = match &visit {
                Some(visit) if self.is_target(&visit.marking) => {
                    return Ok(Some(self.run_to(visit)));
                }
                Some(visit) => {
                    meter.holding(self.bytes, || self.approach.distance(&visit.marking, meter))?
                }
                None => None,
            };
            self.queues[queue].pop();
            self.steps[at] = None;
            if let Some(visit) = visit {
                self.bytes += 200 + 8 * visit.marking.len() + 16 * visit.bursts.len();
                self.seen.insert(visit.marking.clone());
                let work = distance.map_or(0, |distance| self.expand(visit, distance, net));
                meter.spend(work / 4)?;
            }
        }
    }

    fn is_target(&self, marking: &[u32]) -> bool {
        let mut places = marking.iter().zip(&self.target);
        places.all(|(&tokens, &(least, most))| {
            least <= tokens && most.is_none_or(|most| tokens <= most)
        })
    }

    fn after(&self, step: &Step, net: &Net) -> Metered<Visit> {
        let (parent, bursts) = match step {
            Step::One(parent, transition) => (*parent, vec![(*transition, 1)]),
            Step::Many(parent, bursts) => (*parent, bursts.clone()),
        };
        let (marking, firings) =
            self.visits.get(parent).map_or((&self.start, 0.0), |it| (&it.marking, it.firings));
        let mut marking = marking.clone();
        for &burst in &bursts {
            fire(net, burst, &mut marking).ok_or(Unknown::Overflow)?;
        }
        let firings = firings + bursts.iter().map(|burst| burst.1 as f64).sum::<f64>();
        Ok(Visit { marking, parent, bursts, firings })
    }

    fn run_to(&self, last: &Visit) -> Vec<Burst> {
        let earlier =
            |visit: &&Visit| (!visit.bursts.is_empty()).then(|| &self.visits[visit.parent]);
        let back = core::iter::successors(Some(last), earlier);
        let mut run = Vec::from_iter(back.flat_map(|visit| visit.bursts.iter().rev().copied()));
        run.reverse();
        run
    }

    fn push(&mut self, step: Step, firings: f64, distance: f64) {
        self.bytes += 128 + if let Step::Many(_, bursts) = &step { 16 * bursts.len() } else { 0 };
        for (queue, cost) in self.queues.iter_mut().zip([distance, firings + 2.0 * distance]) {
            queue.push((Reverse(libm::round(4.0 * cost) as u64), self.steps.len()));
        }
        self.steps.push(Some(step));
    }

    /// Queues the steps from a marking whose equation has just been solved, and gives the work done.
    fn expand(&mut self, visit: Visit, distance: f64, net: &Net) -> usize {
        let (index, usable) = (self.visits.len(), Vec::from_iter(self.approach.usable()));
        let (mut work, mut left) = (usable.len(), Vec::new());
        for transition in usable {
            let times = self.approach.firings(transition);
            left.extend((times >= 1.0).then_some((transition, times as u64)));
            if net.is_enabled(transition, &visit.marking) {
                let change = if times > 0.01 { -times.min(1.0) } else { DETOUR };
                self.push(Step::One(index, transition), visit.firings + 1.0, distance + change);
                work += 8;
            }
        }
        // Fire as much of the solution as can be, in any order that works.
        let (mut marking, mut bursts, mut is_moving) = (visit.marking.clone(), Vec::new(), true);
        while core::mem::take(&mut is_moving) && bursts.len() < 16 * self.start.len() {
            work += 2 * left.len();
            left.retain_mut(|(transition, times)| {
                let burst = (*transition, repeats(net.arcs(*transition), &marking).min(*times));
                if burst.1 > 0 && fire(net, burst, &mut marking).is_some() {
                    bursts.push(burst);
                    (*times, is_moving) = (*times - burst.1, true);
                }
                *times > 0
            });
        }
        let fired: f64 = bursts.iter().map(|burst| burst.1 as f64).sum();
        if fired > 1.0 {
            self.push(Step::Many(index, bursts), visit.firings + fired, distance - fired);
        }
        self.visits.push(visit);
        work
    }
}

/// How often in a row a transition with these arcs can fire, with no count overflowing.
fn repeats(arcs: &[Arc], marking: &[u32]) -> u64 {
    let of_arc = |arc: &Arc| {
        let (tokens, change) = (marking[arc.place.index()], arc.effect().unsigned_abs());
        match arc.effect() {
            _ if !arc.allows(tokens) => 0,
            0 => u64::MAX,
            ..0 => u64::from(tokens - arc.takes) / change + 1,
            _ => {
                let allowed =
                    arc.blocked_from.map(|limit| (limit - 1 - u64::from(tokens)) / change + 1);
                allowed.unwrap_or(u64::MAX).min(u64::from(u32::MAX - tokens) / change)
            }
        }
    };
    arcs.iter().map(of_arc).min().unwrap_or(u64::MAX)
}

/// The burst must be enabled. `None` if a count overflows.
fn fire(net: &Net, (transition, times): Burst, marking: &mut [u32]) -> Option<()> {
    for arc in net.arcs(transition) {
        let tokens = &mut marking[arc.place.index()];
        *tokens =
            (i128::from(*tokens) + i128::from(arc.effect()) * i128::from(times)).try_into().ok()?;
    }
    Some(())
}
