//! The search from a goal back to the start.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::demand::{Ceilings, Demand, Union, before};
use crate::budget::{Meter, Metered, Unknown};
use crate::check::shared::Repeat;
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::structure::{Estimate, StateEquation};

/// A demand that waits for its turn. The least goes first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Waiting {
    /// The firings that the state equation expects before it, plus its tokens.
    distance: u64,
    demand: Demand,
    /// Whether the distance is its own, and not that of the demand that it came from.
    is_estimated: bool,
    /// Its entry in [`Backward::links`].
    link: usize,
}

/// How a marking that meets some demand goes on to the goal.
#[derive(Clone, Copy)]
enum Link {
    /// It is there: the demand is this case of the goal.
    Goal(usize),
    /// It fires the transition, and then meets the demand of this link.
    Step(TransitionId, usize),
}

pub(crate) struct Backward {
    equation: StateEquation,
    /// For each place, the transitions that raise it.
    raisers: Vec<Vec<TransitionId>>,
    /// For each place, a transition that fills it out of nothing. A demand need not name such a place.
    fillers: Vec<Option<TransitionId>>,
    goal: Vec<Demand>,
    links: Vec<Link>,
    ceilings: Ceilings,
    /// The demands whose predecessors have been queued.
    done: Union,
    queue: BinaryHeap<Reverse<Waiting>>,
    bytes: usize,
}

impl Backward {
    pub(crate) fn new(net: &Net, transitions: &[TransitionId], meter: &Meter) -> Metered<Self> {
        let equation = StateEquation::new(net, transitions, net.initial_marking(), meter)?;
        let places = net.places().len();
        let (mut raisers, mut fillers) = (vec![Vec::new(); places], vec![None; places]);
        for &transition in transitions {
            let arcs = net.arcs(transition);
            for arc in arcs.iter().filter(|arc| arc.effect() > 0) {
                raisers[arc.place.index()].push(transition);
                if arcs.iter().all(|arc| arc.takes == 0) {
                    fillers[arc.place.index()] = Some(transition);
                }
            }
        }
        Ok(Self {
            equation: equation.ok_or(Unknown::Memory)?,
            bytes: raisers.iter().map(|list| 32 + 8 * list.len()).sum(),
            raisers,
            fillers,
            goal: Vec::new(),
            links: Vec::new(),
            ceilings: Ceilings::new(places),
            done: Union::new(),
            queue: BinaryHeap::new(),
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        let queue = 2 * self.queue.capacity() * size_of::<Waiting>();
        let queue = queue + 2 * self.links.capacity() * size_of::<Link>();
        self.bytes + queue + self.equation.bytes() + self.ceilings.bytes() + self.done.bytes()
    }

    /// Drops the search in hand for one from `goal`.
    pub(crate) fn aim_at(&mut self, goal: Vec<Demand>) {
        while self.pop().is_some() {}
        self.bytes -= self.goal.iter().map(heap).sum::<usize>();
        self.bytes += goal.iter().map(heap).sum::<usize>();
        (self.done, self.links) = (Union::new(), Vec::new());
        for (case, demand) in goal.iter().enumerate() {
            self.add(demand.clone(), 0, Link::Goal(case));
        }
        self.goal = goal;
    }

    /// Queues a new demand, which is guessed to be so many firings from the start.
    fn add(&mut self, mut demand: Demand, firings: u64, link: Link) {
        demand.retain(|part| self.fillers[part.0.index()].is_none());
        let distance = firings.saturating_add(tokens(&demand));
        self.push(Waiting { distance, demand, is_estimated: false, link: self.links.len() });
        self.links.push(link);
    }

    fn push(&mut self, waiting: Waiting) {
        self.bytes += heap(&waiting.demand);
        self.queue.push(Reverse(waiting));
    }

    fn pop(&mut self) -> Option<Waiting> {
        let Reverse(waiting) = self.queue.pop()?;
        self.bytes -= heap(&waiting.demand);
        Some(waiting)
    }

    /// A run from the start to the goal if there is one, with capacities and inhibitor arcs left
    /// aside. If that is cut short, the next call goes on.
    ///
    /// It ends, since no endless row of demands has each outside the earlier ones: Dickson's lemma.
    pub(crate) fn run(&mut self, net: &Net, meter: &Meter) -> Metered<Option<Vec<Repeat>>> {
        while let Some(waiting) = self.pop() {
            let start = net.initial_marking();
            if waiting.demand.iter().all(|&(place, count)| count <= start[place.index()]) {
                return Ok(Some(self.firings(net, waiting.link)));
            }
            if let Err(why) = self.visit(net, &waiting, meter) {
                self.push(waiting);
                return Err(why);
            }
        }
        Ok(None)
    }

    /// The run along the links. Where it lacks tokens, a filler gives them just in time.
    fn firings(&self, net: &Net, mut link: usize) -> Vec<Repeat> {
        let mut marking: Vec<i128> = net.initial_marking().iter().map(|&n| n.into()).collect();
        let mut run = Vec::new();
        let mut fire = |marking: &mut [i128], transition: TransitionId, times: u64| {
            for arc in net.arcs(transition) {
                marking[arc.place.index()] += i128::from(arc.effect()) * i128::from(times);
            }
            run.push(Repeat { transitions: vec![transition], times });
        };
        loop {
            let needs: Demand = match self.links[link] {
                Link::Goal(case) => self.goal[case].clone(),
                Link::Step(next, _) => net.arcs(next).iter().map(|a| (a.place, a.takes)).collect(),
            };
            for (place, count) in needs {
                // Each firing of a filler gives one token at least.
                if let Some(filler) = self.fillers[place.index()]
                    && let Ok(lacking @ 1..) =
                        u64::try_from(i128::from(count) - marking[place.index()])
                {
                    fire(&mut marking, filler, lacking);
                }
            }
            let Link::Step(next, rest) = self.links[link] else { return run };
            fire(&mut marking, next, 1);
            link = rest;
        }
    }

    /// Drops a demand, or queues it again with its estimate, or queues its predecessors.
    fn visit(&mut self, net: &Net, waiting: &Waiting, meter: &Meter) -> Metered<()> {
        let &Waiting { distance, ref demand, is_estimated, link } = waiting;
        meter.spend(4)?;
        meter.fits(self.bytes())?;
        if self.is_needless(demand, meter)? {
            return Ok(());
        }
        if !is_estimated {
            let held = self.bytes() - self.equation.bytes();
            match meter.holding(held, || self.equation.covers(demand, meter))? {
                Estimate::Firings(firings) => {
                    let distance = firings.saturating_add(tokens(demand));
                    self.push(Waiting {
                        distance,
                        demand: demand.clone(),
                        is_estimated: true,
                        link,
                    });
                }
                Estimate::Never(ceiling) => {
                    ceiling.into_iter().for_each(|c| self.ceilings.insert(c))
                }
            }
            return Ok(());
        }
        // Before any other transition, the demand would be no less.
        let raisers = demand.iter().flat_map(|part| &self.raisers[part.0.index()]);
        let mut lasts: Vec<TransitionId> = raisers.copied().collect();
        lasts.sort_unstable();
        lasts.dedup();
        let (mut found, mut bytes) = (Vec::new(), self.bytes());
        for last in lasts {
            meter.spend(2 + (demand.len() + net.arcs(last).len()) / 4)?;
            let earlier = before(demand, net.arcs(last))?;
            if !self.is_needless(&earlier, meter)? {
                bytes += 64 + size_of_val(&earlier[..]);
                meter.fits(bytes)?;
                found.push((earlier, Link::Step(last, link)));
            }
        }
        self.done.insert(demand);
        let firings = distance.saturating_sub(tokens(demand) + 1);
        found.into_iter().for_each(|(earlier, link)| self.add(earlier, firings, link));
        Ok(())
    }

    /// Whether no run from the start meets a demand, or an earlier one takes care of those that do.
    fn is_needless(&mut self, demand: &Demand, meter: &Meter) -> Metered<bool> {
        Ok(self.ceilings.rule_out(demand, meter)? || self.done.includes(demand, meter)?)
    }
}

fn tokens(demand: &Demand) -> u64 {
    demand.iter().map(|part| u64::from(part.1)).sum()
}

fn heap(demand: &Demand) -> usize {
    size_of::<Demand>() + demand.capacity() * size_of::<(PlaceId, u32)>()
}
