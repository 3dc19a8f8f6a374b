//! Long conjunctions, finite traces, bounds and invariants for the initial marking.

use svs_core::{Bound, Budget, Checker, Ending, Formula, Invariants, Method, Net};

use crate::judge::{Graph, fire};
use crate::random::{self, Shape, seeds};

/// From a few tokens, which search settles, to enough for grids and accelerations to matter.
fn shape(seed: u64) -> Shape {
    let (places, tokens) = [(6, 2), (4, 6), (4, 20), (3, 45)][seed as usize % 4];
    Shape { places, tokens, capacity_odds: 8, gains: seed.is_multiple_of(3) }
}

fn reachable(net: &Net) -> Graph<'_> {
    Graph::explore(net, vec![net.initial_marking().to_vec()], 1500)
}

#[test]
fn long_conjunctions_agree_with_explicit_search() {
    let mut outcomes = [0, 0];
    for (seed, mut rng) in seeds(400) {
        let net =
            random::net(&mut rng, Shape { places: 4, tokens: 3, capacity_odds: 8, gains: false });
        let graph = reachable(&net);
        // That each of many markings can always be reached again, as in liveness.
        let again = (0..20).map(|_| {
            let marking = &graph.markings[rng.usize(..graph.markings.len())];
            let counts = net.places().filter(|_| rng.bool()).map(|p| p.equals(marking[p.index()]));
            Formula::ag(Formula::ef(Formula::And(counts.collect())))
        });
        let formula = Formula::And(again.collect());
        let verdict =
            Checker::new(&net, Method::Diagram).check(&formula, &Budget::unlimited()).unwrap();
        assert_eq!(Some(verdict.holds), graph.judge(&formula)[0], "seed {seed}");
        outcomes[usize::from(verdict.holds)] += u32::from(graph.markings.len() > 5);
    }
    assert!(outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}

#[test]
fn traces_fire_through_the_hold_to_the_goal() {
    let (mut firings, mut folded) = (0, 0);
    for (seed, mut rng) in seeds(1200) {
        let net = random::net(&mut rng, shape(seed));
        let graph = reachable(&net);
        let [hold, goal] = [(); 2].map(|()| random::formula(&mut rng, &net, shape(seed).tokens));
        let hold = if rng.bool() { Formula::True } else { hold };
        let goal = goal & random::place(&mut rng, &net).at_least(rng.u32(..=shape(seed).tokens));
        let (holds, goals) = (graph.judge(&hold), graph.judge(&goal));
        let value = |values: &[Option<bool>], marking: &Vec<u32>| {
            graph.markings.iter().position(|other| other == marking).and_then(|at| values[at])
        };
        let formula = Formula::eu(hold, goal);
        let budget = Budget::unlimited().with_steps(200_000);
        let Ok(trace) = Checker::new(&net, Method::Auto).trace(&formula, &budget) else { continue };
        assert_ne!(graph.judge(&formula)[0], Some(trace.is_none()), "seed {seed}");
        let Some(trace) = trace.filter(|t| t.steps().iter().all(|step| step.times < 1000)) else {
            continue;
        };
        let mut marking = net.initial_marking().to_vec();
        for step in trace.steps() {
            folded += u32::from(step.times > 1);
            for &transition in (0..step.times).flat_map(|_| &step.transitions) {
                assert_ne!(value(&holds, &marking), Some(false), "seed {seed}");
                marking = fire(&net, transition, &marking).expect("an enabled transition");
                firings += 1;
            }
        }
        assert_eq!(marking, trace.end(), "seed {seed}");
        assert_ne!(value(&goals, &marking), Some(false), "seed {seed}");
    }
    assert!(firings > 200 && folded > 10, "{firings} firings, {folded} folded");
}

#[test]
fn invariants_and_bounds_hold_in_every_reachable_marking() {
    let mut bounds = 0;
    for (seed, mut rng) in seeds(500) {
        let net = random::net(&mut rng, shape(seed));
        let graph = reachable(&net);
        let invariants = Invariants::of(&net, &Budget::unlimited()).unwrap();
        for marking in &graph.markings {
            for invariant in invariants.iter() {
                let sum: i64 =
                    invariant.terms().iter().map(|(p, w)| w * i64::from(marking[p.index()])).sum();
                assert_eq!(i128::from(sum), invariant.total(), "seed {seed}");
            }
            let within =
                |p| invariants.bound(p).is_none_or(|most| u64::from(marking[p.index()]) <= most);
            assert!(net.places().all(within), "seed {seed}");
        }
        let places = [(); 2].map(|()| random::place(&mut rng, &net));
        let tokens =
            |marking: &Vec<u32>| places.iter().map(|p| u64::from(marking[p.index()])).sum();
        let most: u64 = graph.markings.iter().map(tokens).max().unwrap();
        let complete = graph.markings.len() < 1500;
        match Checker::new(&net, Method::Auto)
            .upper_bound(&places, &Budget::unlimited().with_steps(100_000))
        {
            Ok(Bound::Tokens(found)) => {
                assert!(found == most || (found > most && !complete), "seed {seed}")
            }
            Ok(Bound::Unbounded) => assert!(!complete, "seed {seed}"),
            Err(_) => continue,
        }
        bounds += 1;
    }
    assert!(bounds > 300, "{bounds}");
}

#[test]
fn a_loop_may_gain_tokens_and_follow_a_long_repeat() {
    let mut net = Net::builder();
    let (jobs, done, log) =
        (net.place("jobs", 1_000_000), net.place("done", 0), net.place("log", 0));
    let work = net.transition("work").takes(jobs, 1).gives(done, 1).id();
    let write = net.transition("write").reads(done, 1_000_000).gives(log, 1).id();
    let net = net.build().unwrap();
    let mut checker = Checker::new(&net, Method::Auto);
    let (formula, budget) =
        (Formula::af(Formula::Deadlock), Budget::unlimited().with_steps(1 << 22));
    let trace = checker.explain(&formula, &budget).unwrap().unwrap();
    assert_eq!(
        (&trace.steps()[0].transitions[..], trace.steps()[0].times),
        (&[work][..], 1_000_000)
    );
    assert!(matches!(trace.ending(), Ending::Loop(round) if round[0].transitions == [write]));
    assert_eq!(checker.trace(&formula, &budget), Ok(None));
}
