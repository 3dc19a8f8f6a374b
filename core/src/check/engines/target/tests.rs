//! Each half of the engine by itself, against explicit search, and on nets without a bound.

use std::prelude::rust_2024::*;

use super::Pursuit;
use crate::budget::{Budget, Meter};
use crate::net::Net;
use crate::random_test::judge::{Graph, unroll};
use crate::random_test::random::{self, Shape, seeds};
use crate::structure::{Approach, Interval};
use crate::{Checker, Formula, Method, Part};

fn exactly(marking: &[u32]) -> Vec<Interval> {
    marking.iter().map(|&tokens| (tokens, Some(tokens))).collect()
}

#[test]
fn runs_arrive_and_what_is_ruled_out_is_unreachable() {
    let (meter, mut counts) = (&Meter::new(&Budget::unlimited()), [0; 3]);
    for (seed, mut rng) in seeds(1500) {
        let shape = Shape { places: 5, tokens: 4, capacity_odds: 8, gains: rng.bool() };
        let net =
            if seed % 3 == 0 { random::sparse_net(&mut rng) } else { random::net(&mut rng, shape) };
        let (start, graph) = (
            net.initial_marking(),
            Graph::explore(&net, vec![net.initial_marking().to_vec()], 150),
        );
        let mut end = rng.choice(&graph.markings).unwrap().clone();
        for place in net.places().filter(|_| seed % 2 == 0 && rng.bool()) {
            end[place.index()] =
                (end[place.index()] ^ 1).min(net.capacity(place).unwrap_or(u32::MAX));
        }
        let mut target = exactly(&end);
        target[0].1.take_if(|_| seed % 5 == 0);
        let is_target = |marking: &Vec<u32>| {
            marking
                .iter()
                .zip(&target)
                .all(|(&n, &(least, most))| (least..=most.unwrap_or(n)).contains(&n))
        };
        let is_seen = graph.markings.iter().any(is_target);

        let mut approach = Approach::new(&net, start, target.clone(), meter).unwrap();
        (1..).find_map(|steps| meter.slice(10 * steps, || approach.narrow(meter)).unwrap());
        if approach.distance(start, meter).unwrap().is_none() {
            assert!(!is_seen, "seed {seed}");
            counts[0] += 1;
        }
        let mut pursuit = Pursuit::new(&net, target.clone(), meter).unwrap();
        match (3..17).find_map(|power| pursuit.advance(&net, 1 << power, meter).unwrap()) {
            Some(Some(witness)) => {
                assert!(
                    is_target(unroll(&net, start, &witness.stem).1.last().unwrap()),
                    "seed {seed}"
                );
                counts[1] += 1;
            }
            Some(None) => {
                assert!(!is_seen, "seed {seed}");
                counts[2] += 1;
            }
            None => assert!(!is_seen && !graph.is_whole(), "seed {seed}"),
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

/// The verdict of this engine alone, with a trace if there is one.
fn reaches(net: &Net, marking: &[u32]) -> bool {
    let goal = net.places().zip(marking).map(|(place, &tokens)| place.equals(tokens));
    let (formula, budget) =
        (Formula::ef(Formula::And(goal.collect())), Budget::unlimited().with_steps(20_000_000));
    let others = Part::ALL.iter().filter(|&&part| part != Part::Target);
    let mut checker = others.fold(Checker::new(net, Method::Auto), |all, &part| all.without(part));
    let holds = checker.check(&formula, &budget).unwrap().holds;
    if holds {
        assert_eq!(checker.explain(&formula, &budget).unwrap().unwrap().end(), marking);
    }
    holds
}

#[test]
fn a_workflow_finishes_a_million_cases_but_leaves_no_half() {
    let mut net = Net::builder();
    let [new, left, right, checked, done, log] =
        [1_000_000, 0, 0, 0, 0, 0].map(|n| net.place("p", n));
    net.transition("fork").takes(new, 1).gives(left, 1).gives(right, 1);
    net.transition("check").takes(left, 1).gives(checked, 1).gives(log, 1);
    net.transition("redo").takes(checked, 1).gives(left, 1);
    net.transition("join").takes(checked, 1).takes(right, 1).gives(done, 1);
    let net = net.build().unwrap();
    assert!(reaches(&net, &[0, 0, 0, 0, 1_000_000, 1_000_003]));
    assert!(!reaches(&net, &[0, 0, 1, 0, 999_999, 1_000_000]));
    // The equation has a solution: the loop of `check` and `redo`, which no case enters.
    assert!(!reaches(&net, &[1_000_000, 0, 0, 0, 0, 5]));
}

/// Values may be copied, and a program must use them all up.
#[test]
fn a_program_is_found_unless_it_must_leave_a_value_behind() {
    let mut net = Net::builder();
    let [text, path, file, lock, size] = [1, 0, 0, 0, 0].map(|n| net.place("p", n));
    [text, path, lock]
        .into_iter()
        .for_each(|it| _ = net.transition("copy").takes(it, 1).gives(it, 2));
    net.transition("parse").takes(text, 1).gives(path, 1);
    net.transition("open").takes(path, 2).takes(text, 1).gives(file, 1);
    net.transition("acquire").takes(file, 1).gives(lock, 1);
    net.transition("measure").takes(file, 1).takes(lock, 1).gives(size, 1).gives(lock, 1);
    let net = net.build().unwrap();
    assert!(reaches(&net, &[0, 0, 0, 1, 30]));
    assert!(!reaches(&net, &[0, 0, 0, 0, 30]));
}
