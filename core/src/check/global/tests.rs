//! Each way to a global property by itself, against explicit search.

use std::prelude::rust_2024::*;

use fastrand::Rng;

use super::findings::Findings;
use crate::budget::{Budget, Meter};
use crate::formula::Formula;
use crate::id::TransitionId;
use crate::net::Net;
use crate::random_test::judge::Graph;
use crate::random_test::random::{self, Shape, seeds};
use crate::structure::{Invariants, leading_classes, stranded};
use crate::{Checker, Method};

/// Nets with all their markings.
fn for_bounded_nets(count: u64, mut test: impl FnMut(&Net, &Graph, &mut Rng, &Meter, u64)) {
    for (seed, mut rng) in seeds(count) {
        let net = match seed % 4 {
            0 => random::net(
                &mut rng,
                Shape { places: 6, tokens: 2, capacity_odds: 4, gains: false },
            ),
            1 => random::sparse_net(&mut rng),
            _ => random::conservative_net(&mut rng),
        };
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 200);
        if graph.is_whole() {
            test(&net, &graph, &mut rng, &Meter::new(&Budget::unlimited()), seed);
        }
    }
}

fn holds(graph: &Graph, formula: Formula) -> bool {
    graph.judge(&formula)[0].unwrap()
}

fn fires(transition: TransitionId) -> Formula {
    Formula::ef(Formula::Fireable(vec![transition]))
}

#[test]
fn each_way_tells_which_transitions_fire() {
    let (mut dead_by_exclusion, mut missed_by_tour) = (0, 0);
    for_bounded_nets(1200, |net, graph, _, meter, seed| {
        let all = Vec::from_iter(net.transitions());
        let at_first = Findings::new(net, meter).unwrap().possible().len();
        for way in 0..4 {
            let mut findings = Findings::new(net, meter).unwrap();
            for steps in
                [30, 100, 300, 20_000, 100_000].into_iter().take(if way == 0 { 4 } else { 5 })
            {
                match way {
                    0 => findings.tour(all.chunks(1), steps, meter),
                    1 => findings.exclude(steps, meter),
                    2 => findings.list(steps, meter),
                    _ => all
                        .chunks(1)
                        .try_for_each(|one| findings.saturate([one].into_iter(), steps, meter)),
                }
                .unwrap();
            }
            for &transition in &all {
                let (found, truth) =
                    (findings.any_fires(&[transition]), holds(graph, fires(transition)));
                let may_be_open = way < 2;
                missed_by_tour += u32::from(way == 0 && truth && found.is_none());
                assert!(
                    found == Some(truth) || (found.is_none() && may_be_open),
                    "seed {seed}, way {way}"
                );
            }
            dead_by_exclusion += usize::from(way == 1) * (at_first - findings.possible().len());
        }
    });
    assert!(dead_by_exclusion > 30 && missed_by_tour < 10, "{dead_by_exclusion}, {missed_by_tour}");
}

#[test]
fn places_that_exclude_each_other_hold_one_token() {
    let mut proved = 0;
    for_bounded_nets(1500, |net, graph, rng, meter, seed| {
        let mut findings = Findings::new(net, meter).unwrap();
        findings.exclude(1 << 20, meter).unwrap();
        let places = Vec::from_iter(net.places().filter(|_| rng.bool()));
        if findings.exclusion.done().unwrap().is_safe(&places) {
            let tokens =
                |marking: &Vec<u32>| places.iter().map(|p| marking[p.index()]).sum::<u32>();
            assert!(graph.markings.iter().all(|marking| tokens(marking) < 2), "seed {seed}");
            proved += u32::from(places.len() > 1 && graph.markings.len() > 1);
        }
    });
    assert!(proved > 20, "{proved}");
}

/// The places of a ring are far apart, so that the relation fills many tiles.
#[test]
fn exclusions_are_exact_on_separate_rings() {
    let (mut net, meter) = (Net::builder(), &Meter::new(&Budget::unlimited()));
    let places = Vec::from_iter((0..210).map(|at| net.place("p", u32::from(at < 7))));
    (0..210).for_each(|at| {
        _ = net.transition("t").takes(places[at], 1).gives(places[(at + 7) % 210], 1)
    });
    let net = net.build().unwrap();
    let mut findings = Findings::new(&net, meter).unwrap();
    findings.exclude(1 << 24, meter).unwrap();
    for (a, b) in (0..210).flat_map(|a| (0..a).map(move |b| (a, b))) {
        let is_safe = findings.exclusion.done().unwrap().is_safe(&[places[a], places[b]]);
        assert_eq!(is_safe, a % 7 == b % 7);
    }
}

#[test]
fn the_structural_arguments_for_liveness_are_sound() {
    let mut proved = [0; 2];
    for_bounded_nets(3000, |net, graph, _, meter, seed| {
        let possible = Findings::new(net, meter).unwrap().possible();
        let invariants = Invariants::find(net, &possible, meter).unwrap();
        let classes = leading_classes(net, &possible, &invariants, meter).unwrap();
        if classes.into_iter().all(|class| holds(graph, Formula::ag(Formula::Fireable(class)))) {
            assert!(possible.iter().all(|&t| holds(graph, Formula::ag(fires(t)))), "seed {seed}");
            proved[0] += u32::from(possible.len() > 1);
        }
        if !holds(graph, Formula::ef(stranded(net, &possible, 100_000, meter).unwrap())) {
            let home = net.places().map(|place| place.equals(net.initial_marking()[place.index()]));
            assert!(
                holds(graph, Formula::ag(Formula::ef(Formula::And(home.collect())))),
                "seed {seed}"
            );
            proved[1] += u32::from(graph.markings.len() > 1);
        }
    });
    assert!(proved.iter().all(|&count| count > 15), "{proved:?}");
}

/// Clients queue for one lock, and then pass stages that fork and join. They reach 10^40 markings.
#[test]
fn a_net_with_too_many_markings_is_live_and_safe() {
    let mut net = Net::builder();
    let lock = net.place("lock", 1);
    for _ in 0..60 {
        let [idle, waits, holds, left, right, done] = [1, 0, 0, 0, 0, 0].map(|n| net.place("p", n));
        net.transition("ask").takes(idle, 1).gives(waits, 1);
        net.transition("take").takes(waits, 1).takes(lock, 1).gives(holds, 1);
        net.transition("fork").takes(holds, 1).gives(lock, 1).gives(left, 1).gives(right, 1);
        net.transition("work").takes(left, 1).gives(done, 1);
        net.transition("join").takes(done, 1).takes(right, 1).gives(idle, 1);
    }
    let net = net.build().unwrap();
    let live = Formula::And(net.transitions().map(|t| Formula::ag(fires(t))).collect());
    let safe = Formula::ag(Formula::And(net.places().map(|place| place.at_most(1)).collect()));
    for formula in [live, safe] {
        let verdict = Checker::new(&net, Method::Auto)
            .check(&formula, &Budget::unlimited().with_steps(2_000_000));
        assert_eq!(verdict.map(|verdict| verdict.holds), Ok(true));
    }
}
