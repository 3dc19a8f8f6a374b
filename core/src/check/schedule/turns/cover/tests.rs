//! The backward search by itself, against explicit search.

use fastrand::Rng;

use super::Cover;
use crate::budget::{Budget, Meter};
use crate::check::schedule::prover::{Prover, Turn};
use crate::check::schedule::state::SharedState;
use crate::formula::Formula;
use crate::net::Net;
use crate::random_test::judge::{self, Graph};
use crate::random_test::random::{self, Shape, seeds};

fn goal(rng: &mut Rng, net: &Net, depth: u32) -> Formula {
    let place = random::place(rng, net);
    match rng.u32(..if depth == 0 { 6 } else { 16 }) {
        0 => (place + 2 * random::place(rng, net)).at_least(rng.u32(1..3)),
        1..6 => place.at_least(rng.u32(1..7)),
        6..9 => goal(rng, net, depth - 1) | goal(rng, net, depth - 1),
        _ => goal(rng, net, depth - 1) & goal(rng, net, depth - 1),
    }
}

#[test]
fn verdicts_agree_with_explicit_search() {
    let (meter, mut verdicts) = (&Meter::new(&Budget::unlimited()), [0; 2]);
    for (seed, mut rng) in seeds(800) {
        let shape = Shape { places: 6, tokens: 4, capacity_odds: 30, gains: seed % 2 == 0 };
        let net = random::net(&mut rng, shape);
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 200);
        let (mut shared, mut cover) = (SharedState::new(&net), Cover::default());
        for _ in 0..6 {
            let formula = Formula::ef(goal(&mut rng, &net, 2));
            let asked = shared.lower(&formula, meter).unwrap();
            let mut root = shared.simplify(asked, meter).unwrap();
            let mut steps = 5;
            while root.as_constant().is_none() && cover.suits(&shared, root) {
                cover.take_turn(&mut shared, Turn { root, steps }, meter).unwrap();
                root = shared.simplify(root, meter).unwrap();
                steps += 5;
                if let (Some(found), Some(truth)) = (root.as_constant(), graph.judge(&formula)[0]) {
                    assert_eq!(found, truth, "seed {seed}, {formula:?}");
                    verdicts[usize::from(found)] += 1;
                }
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

/// A source gives a place its tokens for nothing, so the search forgets it, and the run must not.
#[test]
fn runs_can_be_fired_and_end_in_the_goal() {
    let (meter, mut firings) = (&Meter::new(&Budget::unlimited()), 0);
    for (seed, mut rng) in seeds(400) {
        let shape = Shape { places: 6, tokens: 3, capacity_odds: 30, gains: true };
        let mut net = random::net(&mut rng, shape);
        net.push_source(random::place(&mut rng, &net));
        if net.transitions().flat_map(|t| net.arcs(t)).any(|arc| arc.blocked_from.is_some()) {
            continue;
        }
        let (mut shared, goal) = (SharedState::new(&net), goal(&mut rng, &net, 2));
        let question = shared.lower(&Formula::ef(goal.clone()), meter).unwrap();
        let Some(run) = shared.covering_run(question, 20_000, meter).unwrap() else { continue };
        let mut marking = net.initial_marking().to_vec();
        for transition in run.stem.iter().flat_map(|r| r.transitions.repeat(r.times as usize)) {
            marking = judge::fire(&net, transition, &marking).expect("it is enabled");
            firings += 1;
        }
        assert_eq!(Graph::explore(&net, vec![marking], 1).judge(&goal)[0], Some(true), "{seed}");
    }
    assert!(firings > 100, "{firings}");
}

/// Each pair of stages is a target, and one law rules them all out: one client holds the lock.
#[test]
fn thousands_of_targets_fall_in_the_first_turn() {
    let mut net = Net::builder();
    let (lock, stages) = (net.place("lock", 1), [(); 110].map(|()| net.place("stage", 0)));
    net.transition("enter").takes(lock, 1).gives(stages[0], 1);
    for pair in stages.windows(2) {
        net.transition("work").takes(pair[0], 1).gives(pair[1], 1);
    }
    let net = net.build().unwrap();
    let pairs = (0..stages.len()).flat_map(|a| (0..a).map(move |b| (stages[a], stages[b])));
    let targets = Formula::Or(pairs.map(|(a, b)| a.at_least(1) & b.at_least(1)).collect());
    let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
    let root = shared.lower(&Formula::ef(targets), meter).unwrap();
    Cover::default().take_turn(&mut shared, Turn { root, steps: 1000 }, meter).unwrap();
    assert_eq!(shared.simplify(root, meter).unwrap().as_constant(), Some(false));
}
