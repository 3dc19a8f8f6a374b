//! The vectors engine against the diagram, on nets too large for the explicit judge.

use svs_core::{
    Budget, Formula, MarkingSet, Net, SymbolicVectorSet, Unknown, check_with_vectors, solve,
    solve_with_vectors,
};

use crate::random::{self, Shape, seeds};

#[test]
fn it_closes_the_brackets_that_the_diagram_closes() {
    let set = |set: &MarkingSet| SymbolicVectorSet::<6>::try_from(set).unwrap();
    let (mut exact, mut missed) = (0, 0);
    for (seed, mut rng) in seeds(400) {
        let shape = Shape { places: 6, tokens: 3, capacity_odds: 6, gains: seed % 2 == 0 };
        let net = random::net(&mut rng, shape);
        let formula = random::formula(&mut rng, &net, shape.tokens);
        let diagram = solve(&net, &formula, &Budget::unlimited().with_steps(10_000));
        let budget =
            Budget::unlimited().with_steps(if diagram.is_exact() { 2_000_000 } else { 30_000 });
        let vectors = solve_with_vectors::<6>(&net, &formula, &budget);
        assert!(set(vectors.certain()).is_subset(&set(diagram.possible())), "seed {seed}");
        assert!(set(diagram.certain()).is_subset(&set(vectors.possible())), "seed {seed}");
        if diagram.is_exact() && vectors.is_exact() {
            assert_eq!(vectors, diagram, "seed {seed}");
            let verdict = check_with_vectors::<6>(&net, &formula, &budget).ok();
            assert_eq!(verdict, diagram.verdict(net.initial_marking()), "seed {seed}");
        }
        exact += u32::from(diagram.is_exact());
        missed += u32::from(diagram.is_exact() && !vectors.is_exact());
    }
    assert!(100 * missed < exact, "{missed} of {exact} stayed open");
}

#[test]
fn too_many_places_and_too_many_tokens_are_unknown() {
    let mut net = Net::builder();
    let (p, _) = (net.place("p", 0), net.place("q", 0));
    net.transition("t").takes(p, u32::MAX);
    let (net, budget) = (net.build().unwrap(), &Budget::unlimited());
    let formula = Formula::ex(p.at_least(1));
    assert_eq!(check_with_vectors::<1>(&net, &formula, budget), Err(Unknown::TooManyPlaces));
    let narrow = solve_with_vectors::<1>(&net, &formula, budget);
    assert_eq!(narrow.unknown(), Some(Unknown::TooManyPlaces));
    let open = SymbolicVectorSet::<1>::solve(&net, &formula, budget).unwrap_err();
    assert_eq!((open.reason(), open.certain()), (Unknown::TooManyPlaces, &!open.possible()));
    assert!(open.certain().is_empty());
    assert_eq!(solve_with_vectors::<2>(&net, &formula, budget).unknown(), Some(Unknown::Overflow));
}

/// Here a fixpoint stops to merge its vectors just after it left one to a later, larger vector.
#[test]
fn a_vector_left_to_a_larger_one_is_still_fired() {
    let mut net = Net::builder();
    let [a, b, c, d] = [("a", 2), ("b", 4), ("c", 3), ("d", 4)].map(|(name, capacity)| {
        let place = net.place(name, 0);
        net.capacity(place, capacity);
        place
    });
    net.transition("t0").reads(d, 1).inhibited_by(d, 1);
    net.transition("t1").reads(a, 2).takes(b, 1).gives(c, 2);
    net.transition("t2").takes(b, 2).gives(b, 1).gives(c, 1).gives(d, 2);
    net.transition("t3").gives(a, 1).reads(d, 1);
    net.transition("t4").gives(a, 1).gives(b, 1).takes(c, 1);
    net.transition("t5").gives(b, 2).takes(c, 1).gives(c, 2).takes(d, 1);
    net.transition("t6").gives(a, 2).takes(b, 1);
    let (net, budget) = (net.build().unwrap(), &Budget::unlimited());
    let formula = Formula::ef(Formula::ag(d.at_most(1)));
    let solution = solve_with_vectors::<6>(&net, &formula, budget);
    assert_eq!(solution.verdict(&[0, 4, 0, 1]), Some(true));
    assert_eq!(solution, solve(&net, &formula, budget));
}

/// Dead transitions with many weights make the engine start in a wider coding, and change it from
/// grid to grid.
#[test]
fn every_coding_gives_the_diagrams_set() {
    let mut exact = 0;
    for (seed, mut rng) in seeds(120) {
        let shape = Shape { places: 4, tokens: 3, capacity_odds: 6, gains: seed % 2 == 0 };
        let net = random::net(&mut rng, shape);
        let formula = random::formula(&mut rng, &net, shape.tokens);
        let mut net = net.to_builder();
        let idle = [(); 4].map(|()| net.place("idle", 0));
        for weight in 0..[8, 14, 28, 56, 70][seed as usize % 5] {
            let dead = net.transition("dead").inhibited_by(idle[0], 0);
            idle.into_iter().fold(dead, |dead, place| dead.reads(place, 1000 + weight));
        }
        let (net, budget) = (net.build().unwrap(), Budget::unlimited());
        let diagram = solve(&net, &formula, &budget.with_steps(20_000));
        if diagram.is_exact() {
            let set = SymbolicVectorSet::<9>::solve(&net, &formula, &budget.with_steps(2_000_000));
            assert_eq!(set, Ok(diagram.certain().try_into().unwrap()), "seed {seed}");
            exact += 1;
        }
    }
    assert!(exact > 60, "{exact}");
}

/// With an ample budget, the early brackets are written only once it has run out.
#[test]
fn a_stop_leaves_a_bracket() {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", 0), net.place("q", 0));
    let net = net.build().unwrap();
    for solve in [solve, solve_with_vectors::<2>] {
        let polls = std::cell::Cell::new(0);
        let stop = || polls.replace(polls.get() + 1) == 3;
        let solution = solve(&net, &p.at_most(q), &Budget::unlimited().with_stop(&stop));
        assert_eq!(solution.unknown(), Some(Unknown::Stopped));
        assert_eq!(
            (solution.verdict(&[1, 2]), solution.verdict(&[2, 1])),
            (Some(true), Some(false))
        );
    }
}
