//! The table compiler, and the device's reading of its blobs, against the host.

use std::time::Duration;

use svs::Limits;
use svs::monitor::{Form, TableError, Tables};
use svs_core::{
    Budget, FireError, Formula, Monitor, Net, PlaceId, PropertyId, Solution, Tracker, Unknown,
};

use crate::cases::{Case, Firing};
use crate::random::seeds;

fn monitor(tables: &Tables) -> Monitor<'_> {
    Monitor::from_bytes(tables.blob(), tables.fingerprint()).unwrap()
}

fn solve(net: &Net, formula: Formula) -> Solution {
    svs_core::solve(net, &formula, &Budget::unlimited())
}

fn places(count: u32) -> (Net, Vec<PlaceId>) {
    let mut net = Net::builder();
    let places = (0..count).map(|index| net.place(format!("p{index}"), 0)).collect();
    (net.build().unwrap(), places)
}

#[test]
fn verdicts_agree_with_the_sets_in_every_form() {
    let mut seen = [0; 3];
    for (seed, mut rng) in seeds(150) {
        let case = Case::random(&mut rng);
        for form in [Form::Auto, Form::Diagram, Form::Vectors] {
            let tables = case.tables(form);
            let monitor = monitor(&tables);
            for (property, cost) in monitor.properties().zip(tables.costs()) {
                assert_eq!(
                    monitor.worst_case_steps(property),
                    cost.worst_case_steps,
                    "seed {seed}"
                );
                for marking in (0..100).map(|_| case.marking(&mut rng)) {
                    let expected = case.verdict(property.index(), &marking);
                    assert_eq!(
                        monitor.verdict(property, &marking),
                        expected,
                        "seed {seed}: {marking:?}"
                    );
                    seen[expected.map_or(2, usize::from)] += usize::from(case.fits(&marking));
                }
            }
        }
    }
    assert!(seen.iter().all(|&count| count > 1000), "{seen:?}");
}

#[test]
fn trackers_and_shields_agree_with_the_net() {
    let mut overflows = 0;
    for (seed, mut rng) in seeds(150) {
        let case = Case::random(&mut rng);
        let tables = case.tables(Form::Auto);
        let monitor = monitor(&tables);
        assert_eq!(Tracker::<5>::new(&monitor).unwrap().marking(), case.net.initial_marking());
        for _ in 0..40 {
            let (marking, property) = (case.marking(&mut rng), PropertyId::new(rng.u32(..5)));
            let start = Tracker::<5>::with_marking(&monitor, &marking);
            assert_eq!(start.is_ok(), case.fits(&marking), "seed {seed}");
            let Ok(start) = start else { continue };
            let after = |t| case.verdict_after(property.index(), t, &marking);
            let safe = case.net.transitions().filter(|&t| after(t) == Some(true));
            assert!(start.shield(property).safe_transitions().eq(safe), "seed {seed}");
            for t in case.net.transitions() {
                let (mut plain, mut shielded) = (start.clone(), start.clone());
                let outcome = plain.fire(t);
                let firing = match outcome {
                    Ok(()) => Firing::Fired(plain.marking().to_vec()),
                    Err(FireError::Overflow(_)) => Firing::Overflow,
                    Err(_) => Firing::NotEnabled,
                };
                assert_eq!(firing, case.fire(t, &marking), "seed {seed}");
                assert!(outcome.is_ok() || plain.marking() == marking, "seed {seed}");
                assert_eq!(start.shield(property).verdict_after(t), outcome.map(|()| after(t)));
                let is_safe = shielded.fire_if_safe(t, property).is_ok();
                assert_eq!(is_safe, after(t) == Some(true), "seed {seed}");
                assert_eq!(shielded.marking(), if is_safe { plain.marking() } else { &marking });
                overflows += usize::from(firing == Firing::Overflow);
            }
        }
    }
    assert!(overflows > 50, "{overflows}");
}

#[test]
fn places_that_belong_together_are_tested_together() {
    // In the order of the file, this diagram has a million nodes.
    let (net, p) = places(40);
    let pairs = (0..20).map(|index| p[index].at_least(1) & p[index + 20].at_least(1));
    let formula = Formula::And(pairs.map(|pair| !pair).collect());
    let solution = svs_core::solve_with_vectors::<40>(&net, &formula, &Budget::unlimited());
    let tables = Tables::compile(&net, [("f", &solution)], Form::Diagram).unwrap();
    assert_eq!(tables.costs()[0].flash_bytes, 2 + 40 * 8);
}

#[test]
fn many_thresholds_of_one_place_make_a_search_tree() {
    let (net, p) = places(1);
    let solution = solve(&net, Formula::Or((1..=64).map(|n| p[0].equals(10 * n)).collect()));
    let tables = Tables::compile(&net, [("f", &solution)], Form::Auto).unwrap();
    assert_eq!(tables.costs()[0].worst_case_steps, 8);
    for count in 0..700 {
        let expected = count % 10 == 0 && (10..=640).contains(&count);
        assert_eq!(monitor(&tables).verdict(PropertyId::new(0), &[count]), Some(expected));
    }
}

#[test]
fn properties_share_tests() {
    let (net, p) = places(2);
    let solution = solve(&net, p[0].at_least(1) & p[1].at_least(7));
    let bytes =
        |n| Tables::compile(&net, vec![("f", &solution); n], Form::Auto).unwrap().blob().len();
    assert_eq!(bytes(11), bytes(1) + 10 * 2);
}

#[test]
fn what_does_not_fit_is_an_error() {
    let solution = solve(&places(1).0, Formula::True);
    let compile = |count| Tables::compile(&places(count).0, [("f", &solution)], Form::Auto);
    assert!(matches!(compile(2), Err(TableError::OtherNet(_))));
    assert!(matches!(compile(65_536), Err(TableError::TooLarge)));

    let (net, p) = places(1);
    let comb = |from: u32| Formula::Or((from..from + 100).map(|n| p[0].equals(4 * n)).collect());
    let solutions: Vec<_> = (1..170).map(|index| solve(&net, comb(100 * index))).collect();
    let outcome = Tables::compile(&net, solutions.iter().map(|s| ("f", s)), Form::Vectors);
    assert!(matches!(outcome, Err(TableError::TooManyTests(_))));
}

#[test]
fn a_limit_ends_the_search_and_never_changes_a_table() {
    // In any order its diagram has thousands of nodes, so the search takes all its steps.
    let (net, p) = places(24);
    let pair = |(a, b): (usize, usize)| p[a].at_least(1) & p[(a * b + 7) % 24].at_least(2);
    let formula = Formula::Or((0..24).zip(5..).map(pair).collect());
    let hard = svs_core::solve_with_vectors::<24>(&net, &!formula, &Budget::unlimited());
    let within = |solution, limits: Limits| {
        Tables::compile_within(&net, [("f", solution)], Form::Auto, &limits)
    };
    let stopped = || Limits::default().with_stop(|| true);
    assert!(matches!(within(&hard, stopped()), Err(TableError::Limit(Unknown::Stopped))));
    let small = Limits::default().with_timeout(Duration::MAX).with_memory(1);
    assert!(matches!(within(&hard, small), Err(TableError::Limit(Unknown::Memory))));

    let easy = solve(&net, p[0].at_least(1) & p[1].at_least(7));
    let usual = Tables::compile(&net, [("f", &easy)], Form::Auto).unwrap();
    assert_eq!(within(&easy, stopped()).unwrap().blob(), usual.blob());
}
