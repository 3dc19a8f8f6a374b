//! The state equation by itself, against explicit search.

use std::vec::Vec;

use fastrand::Rng;

use super::RIGOURS;
use crate::budget::{Budget, Meter};
use crate::formula::{Formula, Terms};
use crate::net::Net;
use crate::random_test::judge::{Graph, fire};
use crate::random_test::random::{self, Shape, seeds};
use crate::structure::{Rigour, Start, StateEquation, Structure, recurrent};

fn equation(net: &Net, meter: &Meter) -> StateEquation {
    let transitions: Vec<_> = net.transitions().collect();
    StateEquation::new(net, &transitions, net.initial_marking(), meter).unwrap().unwrap()
}

/// Half of the nets have few tokens and many read arcs, which is where cuts matter.
fn net(seed: u64, rng: &mut Rng) -> Net {
    if seed.is_multiple_of(2) {
        return random::net(
            rng,
            Shape { places: 6, tokens: 5, capacity_odds: 8, gains: seed % 4 == 2 },
        );
    }
    let mut net = Net::builder();
    let places: Vec<_> = (0..7).map(|index| net.place("p", u32::from(index < 3))).collect();
    for _ in 0..rng.u32(4..11) {
        let mut transition = net.transition("t");
        for _ in 0..rng.u32(1..4) {
            let from = places[rng.usize(..7)];
            let to = if rng.u32(..4) == 0 { from } else { places[rng.usize(..7)] };
            transition = transition.takes(from, 1).gives(to, 1);
        }
    }
    net.build().unwrap()
}

fn goal(rng: &mut Rng, net: &Net, depth: u32) -> Formula {
    let place = random::place(rng, net);
    match rng.u32(..if depth == 0 { 12 } else { 40 }) {
        0 => Formula::Deadlock,
        1 => Formula::Fireable(net.transitions().filter(|_| rng.u32(..4) == 0).collect()),
        2 => (2 * place).less_than(random::place(rng, net) + rng.u32(..2)),
        3..6 => place.equals(rng.u32(..3)),
        6..12 => place.at_least(rng.u32(1..3)),
        12..16 => !goal(rng, net, depth - 1),
        16..24 => goal(rng, net, depth - 1) | goal(rng, net, depth - 1),
        _ => goal(rng, net, depth - 1) & goal(rng, net, depth - 1),
    }
}

/// One equation takes all of a net's goals, and is interrupted all the time.
#[test]
fn no_reachable_goal_is_refuted_and_each_rigour_refutes_more() {
    let (meter, mut first_refuted_by) = (&Meter::new(&Budget::unlimited()), [0; 3]);
    for (seed, mut rng) in seeds(700) {
        let net = net(seed, &mut rng);
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 300);
        let (mut equation, mut terms) = (equation(&net, meter), Terms::new());
        for _ in 0..12 {
            let formula = goal(&mut rng, &net, 3);
            let term = terms.lower(&net, &formula, meter).unwrap();
            let mut refutes = |&rigour: &Rigour| {
                let attempt = |steps: u64| {
                    let refute = || equation.refutes_with(rigour, &terms, &[term], meter);
                    meter.slice(steps * steps, refute).unwrap()
                };
                (3..).find_map(attempt).unwrap()
            };
            if let Some(index) = RIGOURS.iter().position(&mut refutes) {
                assert!(!graph.judge(&formula).contains(&Some(true)), "seed {seed}, {formula:?}");
                first_refuted_by[index] += 1;
            }
            equation.tidy();
        }
    }
    assert!(first_refuted_by.iter().all(|&count| count > 5), "{first_refuted_by:?}");
}

#[test]
fn bounds_and_invariants_hold_in_each_reachable_marking() {
    let (meter, mut reached) = (&Meter::new(&Budget::unlimited()), 0);
    for (seed, mut rng) in seeds(500) {
        let net = net(seed, &mut rng);
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 300);
        let mut structure = Structure::new(&net, Start::of(&net), meter).unwrap();
        let sum: Vec<_> = net.places().map(|p| (p, rng.i64(-2..4))).filter(|t| t.1 != 0).collect();
        let most = structure.equation.as_mut().unwrap().most(&sum, meter).unwrap();
        let value = |terms, marking| crate::formula::weighted_sum(terms, marking);
        for marking in &graph.markings {
            assert!(most.is_none_or(|most| value(&sum, marking) <= most), "seed {seed}");
            for (place, &tokens) in net.places().zip(marking) {
                assert!(structure.most(place).is_none_or(|most| tokens <= most), "seed {seed}");
            }
            for invariant in structure.invariants.iter() {
                assert_eq!(value(invariant.terms(), marking), invariant.total(), "seed {seed}");
            }
        }
        reached += u32::from(graph.markings.iter().any(|m| Some(value(&sum, m)) == most));
    }
    assert!(reached > 250, "{reached}");
}

/// What fires between a marking and a later one that covers it could fire for ever, but for
/// capacities and inhibitor arcs.
#[test]
fn transitions_that_can_repeat_are_recurrent() {
    let (meter, mut repeats, mut ended) = (&Meter::new(&Budget::unlimited()), 0, 0);
    for (seed, mut rng) in seeds(500) {
        let net = net(seed, &mut rng);
        let all: Vec<_> = net.transitions().collect();
        let recurrent = recurrent(&net, &all, [10, 100_000][seed as usize / 2 % 2], meter).unwrap();
        ended += all.len() - recurrent.len();
        let (mut markings, mut run) = (vec![net.initial_marking().to_vec()], Vec::new());
        for _ in 0..if all.is_empty() { 0 } else { 60 } {
            let transition = all[rng.usize(..all.len())];
            let Some(next) = fire(&net, transition, &markings[run.len()]) else { continue };
            run.push(transition);
            if let Some(at) = markings.iter().position(|m| m.iter().zip(&next).all(|(a, b)| a <= b))
            {
                assert!(run[at..].iter().all(|t| recurrent.contains(t)), "seed {seed}");
                repeats += 1;
            }
            markings.push(next);
        }
    }
    assert!(repeats > 500 && ended > 500, "{repeats} repeats, {ended} ended");
}

fn least_rigour(net: &Net, goal: &Formula) -> Option<Rigour> {
    let (meter, mut terms) = (&Meter::new(&Budget::unlimited()), Terms::new());
    let goal = terms.lower(net, goal, meter).unwrap();
    let refutes =
        |&rigour: &_| equation(net, meter).refutes_with(rigour, &terms, &[goal], meter).unwrap();
    RIGOURS.into_iter().find(refutes)
}

#[test]
fn a_marked_trap_is_never_emptied() {
    let mut net = Net::builder();
    let p = net.place("p", 5);
    net.transition("halve").takes(p, 2).gives(p, 1);
    assert_eq!(least_rigour(&net.build().unwrap(), &p.at_most(0)), Some(Rigour::Cuts));
}

#[test]
fn firings_are_whole() {
    let mut net = Net::builder();
    let p = net.place("p", 1000);
    net.transition("up").gives(p, 6);
    net.transition("down").takes(p, 4);
    let net = net.build().unwrap();
    assert_eq!(least_rigour(&net, &p.equals(77)), Some(Rigour::Cuts));
    assert_eq!(least_rigour(&net, &p.equals(78)), None);
}

#[test]
fn firings_do_not_wait_on_each_other() {
    let mut net = Net::builder();
    let [choice, left, key, out] = [1, 0, 0, 0].map(|tokens| net.place("p", tokens));
    net.transition("left").takes(choice, 1).gives(left, 1);
    net.transition("right").takes(choice, 1).gives(key, 1);
    net.transition("open").takes(key, 1).gives(key, 1).gives(out, 1);
    let goal = left.at_least(1) & out.at_least(1);
    assert_eq!(least_rigour(&net.build().unwrap(), &goal), Some(Rigour::Cuts));
}

#[test]
fn the_last_firing_must_have_been_enabled() {
    let mut net = Net::builder();
    let p = net.place("p", 0);
    net.transition("fill").gives(p, 1).inhibited_by(p, 9);
    let net = net.build().unwrap();
    assert_eq!(least_rigour(&net, &p.at_least(10)), Some(Rigour::LastFiring));
    assert_eq!(least_rigour(&net, &p.at_least(9)), None);
}

#[test]
fn counts_in_the_billions_are_told_apart() {
    let mut net = Net::builder();
    let [p, q] = [4_000_000_001, 0].map(|tokens| net.place("p", tokens));
    net.transition("pack").takes(p, 7).gives(q, 3);
    let net = net.build().unwrap();
    assert_eq!(least_rigour(&net, &q.at_least(1_714_285_715)), Some(Rigour::Fractions));
    assert_eq!(least_rigour(&net, &q.at_least(1_714_285_713)), None);
}
