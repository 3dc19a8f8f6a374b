//! Random nets.

use std::prelude::rust_2024::*;

use fastrand::Rng;
use svs_core::{Net, PlaceId, TransitionKind};

#[derive(Clone, Copy)]
pub struct Shape {
    pub places: usize,
    /// The most tokens that a place starts with, and the largest constant in a formula.
    pub tokens: u32,
    /// One place in so many has a capacity.
    pub capacity_odds: u32,
    /// Whether a transition may give more than it takes.
    pub gains: bool,
}

/// Weights, self-loops, inhibitors, transitions without arcs and dead markings all occur.
pub fn net(rng: &mut Rng, shape: Shape) -> Net {
    let mut net = Net::builder();
    let mut places = Vec::new();
    for index in 0..rng.usize(1..=shape.places) {
        let tokens = if rng.bool() { rng.u32(..=shape.tokens) } else { rng.u32(..2) };
        places.push(net.place(format!("p{index}"), tokens));
        if rng.u32(..shape.capacity_odds) == 0 {
            net.capacity(places[index], rng.u32(tokens..=shape.tokens));
        }
    }
    let place = |rng: &mut Rng| places[rng.usize(..places.len())];
    let weight = |rng: &mut Rng| if rng.u32(..5) == 0 { rng.u32(2..4) } else { 1 };
    for index in 0..rng.usize(..=places.len() + 3) {
        let mut transition = net.transition(format!("t{index}"));
        let mut spare = if shape.gains { rng.u32(..3) } else { 0 };
        for _ in 0..[0, 1, 1, 1, 1, 1, 1, 2, 2, 2][rng.usize(..10)] {
            let weight = weight(rng);
            spare += weight;
            transition = transition.takes(place(rng), weight);
        }
        while spare > 0 && rng.u32(..8) > 0 {
            let weight = weight(rng).min(spare);
            spare -= weight;
            transition = transition.gives(place(rng), weight);
        }
        if rng.u32(..8) == 0 {
            transition.inhibited_by(place(rng), rng.u32(..=shape.tokens));
        }
    }
    net.build().unwrap()
}

/// The arcs of one transition: each is a place, what is taken, and what is given.
type Arcs = Vec<(usize, u32, u32)>;

/// Sparse nets, with copied places and transitions, detours, and sums of transitions. Dead
/// markings, weights, self-loops, inhibitors and capacities all occur.
pub fn sparse_net(rng: &mut Rng) -> Net {
    let mut places = rng.usize(2..6);
    let weight = |rng: &mut Rng| [1, 1, 1, 1, 1, 1, 1, 2, 2, 3][rng.usize(..10)];
    let mut transitions: Vec<Arcs> = Vec::new();
    for _ in 0..rng.usize(1..=places + 1) {
        let mut arcs = Arcs::new();
        for _ in 0..[0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2][rng.usize(..12)] {
            arcs.push((rng.usize(..places), weight(rng), 0));
        }
        for _ in 0..[0, 1, 1, 1, 1, 1, 1, 2][rng.usize(..8)] {
            arcs.push((rng.usize(..places), 0, weight(rng)));
        }
        transitions.push(arcs);
    }
    for _ in 0..rng.usize(1..4) {
        let [first, second] = [0; 2].map(|_| transitions[rng.usize(..transitions.len())].clone());
        let (old, new) = (rng.usize(..places), places);
        match rng.u32(..10) {
            0 => transitions.push(first),
            1 => {
                transitions.push(first.iter().map(|&(p, takes, gives)| (p, gives, takes)).collect())
            }
            2 => transitions.push([first, second].concat()),
            3 => {
                for arcs in &mut transitions {
                    let copies = arcs.iter().filter(|arc| arc.0 == old).map(|a| (new, a.1, a.2));
                    arcs.extend(copies.collect::<Vec<_>>());
                }
                places += 1;
            }
            4 | 5 => {
                // A detour: what went to `old` passes two new places on its way.
                let (there, back) = (weight(rng), weight(rng));
                for arc in transitions.iter_mut().flatten().filter(|a| a.0 == old && a.1 == 0) {
                    arc.0 = new;
                }
                transitions.push(vec![(new, there, 0), (new + 1, 0, there)]);
                transitions.push([vec![(new + 1, back, 0), (old, 0, 1)], second].concat());
                places += 2;
            }
            6 | 7 => {
                transitions.push(vec![(old, 1, 0), (new, 0, 1)]);
                transitions.push(vec![(new, 1, 0), (if rng.bool() { old } else { 0 }, 0, 1)]);
                places += 1;
            }
            _ => {
                let twin = |arcs: &Arcs| -> Arcs {
                    arcs.iter().map(|&a| if a.0 == old { (new, a.1, a.2) } else { a }).collect()
                };
                let users = transitions.iter().filter(|arcs| arcs.iter().any(|a| a.0 == old));
                transitions.extend(users.map(twin).collect::<Vec<_>>());
                places += 1;
            }
        }
    }
    let mut net = Net::builder();
    for _ in 0..places {
        let tokens = [0, 0, 0, 0, 1, 1, 2, 3][rng.usize(..8)];
        let place = net.place("p", tokens);
        if rng.u32(..12) == 0 {
            net.capacity(place, tokens + rng.u32(..3));
        }
    }
    let place = |rng: &mut Rng| PlaceId::new(rng.u32(..places as u32));
    for arcs in transitions {
        let mut transition = net.transition("t");
        for (place, takes, gives) in arcs {
            let place = PlaceId::new(place as u32);
            transition = transition.takes(place, takes).gives(place, gives);
        }
        match rng.u32(..16) {
            0 => drop(transition.inhibited_by(place(rng), weight(rng))),
            1 => drop(transition.reads(place(rng), weight(rng))),
            _ => {}
        }
    }
    net.build().unwrap()
}

/// Rings and chains through which a fixed number of tokens move, some of them in step. Their
/// invariants bound each place, and many runs go on for ever.
pub fn conservative_net(rng: &mut Rng) -> Net {
    let (mut net, mut rings) = (Net::builder(), Vec::new());
    for _ in 0..rng.usize(1..=2) {
        let (tokens, length) = ([1, 1, 2, 3, 4, 6][rng.usize(..6)], rng.usize(2..=3));
        let place = |at| net.place("p", if at == 0 { tokens } else { 0 });
        rings.push((0..length).map(place).collect::<Vec<_>>());
    }
    let step = |rng: &mut Rng, ring: &[PlaceId]| [0; 2].map(|_| ring[rng.usize(..ring.len())]);
    for ring in &rings {
        for at in 0..ring.len() - usize::from(rng.u32(..4) == 0) {
            let own = net.transition("t").takes(ring[at], 1).gives(ring[(at + 1) % ring.len()], 1);
            if rng.u32(..5) == 0 {
                let other = &rings[rng.usize(..rings.len())];
                let [from, to] = step(rng, other);
                own.takes(from, 1).gives(to, 1);
            }
        }
        for _ in 0..rng.u32(..3) {
            let [from, to] = step(rng, ring);
            net.transition("t").takes(from, 1).gives(to, 1);
        }
    }
    net.build().unwrap()
}

/// The same net with one transition in three uncontrollable, or else with all four kinds.
pub fn with_interrupts(rng: &mut Rng, net: &Net) -> Net {
    use TransitionKind::{Clock, Controllable, Forcible, Uncontrollable};
    let draws = Vec::from_iter(net.transitions().map(|_| rng.u32(..3) as usize));
    // The kinds have a generator of their own, so that what is drawn next does not depend on them.
    let (mut builder, mut own) = (net.to_builder(), rng.clone().fork());
    let has_deadlines = own.bool();
    for (transition, draw) in net.transitions().zip(draws) {
        let kind = match has_deadlines {
            true => {
                [Clock, Clock, Forcible, Forcible, Uncontrollable, Controllable][own.usize(..6)]
            }
            false => [Uncontrollable, Controllable, Controllable][draw],
        };
        builder.arcs(transition).kind(kind);
    }
    builder.build().unwrap()
}
