//! Brackets over all markings.

use svs_core::{Budget, Formula, MarkingSet, Net, Solution};

use crate::judge::Graph;
use crate::random::{self, Shape, seeds};

type Solver = fn(&Net, &Formula, &Budget) -> Solution;

pub const ENGINES: &[(&str, Solver)] =
    &[("diagram", svs_core::solve), ("vectors", svs_core::solve_with_vectors::<5>)];

/// The paper's definition: each vector is canonical, and no two are shareable.
pub fn assert_canonical(set: &MarkingSet) {
    let below = |a: &[u32], b: &[u32]| a.iter().zip(b).all(|(a, b)| a <= b);
    for (index, vector) in set.iter().enumerate() {
        assert!(vector.exclude().is_sorted());
        for bound in vector.exclude() {
            assert!(below(vector.include(), bound) && vector.include() != bound);
            assert_eq!(vector.exclude().filter(|other| below(other, bound)).count(), 1);
        }
        for later in set.iter().skip(index + 1) {
            assert!(vector.include() < later.include());
            let pairs = vector.include().iter().zip(later.include());
            let join: Vec<u32> = pairs.map(|(a, b)| *a.max(b)).collect();
            let apart = vector.exclude().any(|bound| below(bound, &join) && bound != join)
                || later.exclude().any(|bound| below(bound, &join));
            assert!(apart, "shareable: {vector:?} {later:?}");
        }
    }
}

fn assert_true(solution: &Solution, graph: &Graph, truth: &[Option<bool>], context: &str) {
    for (marking, &truth) in graph.markings.iter().zip(truth) {
        let certain = solution.certain().contains(marking);
        let possible = solution.possible().contains(marking);
        assert!(possible || !certain, "{context}: certain but not possible: {marking:?}");
        assert!(truth != Some(false) || !certain, "{context}: false but certain: {marking:?}");
        assert!(truth != Some(true) || possible, "{context}: true but not possible: {marking:?}");
    }
}

#[test]
fn brackets_are_true_at_every_budget() {
    let (mut exact, mut open) = (0, 0);
    for (seed, mut rng) in seeds(500) {
        let shape = Shape { places: 3, tokens: 5, capacity_odds: 5, gains: seed % 2 == 0 };
        let net = random::net(&mut rng, shape);
        let formula = random::formula(&mut rng, &net, shape.tokens);
        let graph = Graph::of_box(&net, 9);
        let truth = graph.judge(&formula);
        let steps = [0, 30, 300, 3000, 20_000].map(|steps| (steps, usize::MAX));
        let memory = [0, 2000, 6000].map(|bytes| (20_000, bytes));
        let mut exact_set = None;
        for &(engine, solve) in ENGINES {
            for (steps, bytes) in steps.into_iter().chain(memory) {
                let budget = Budget::unlimited().with_steps(steps).with_memory(bytes);
                let solution = solve(&net, &formula, &budget);
                let context = format!("seed {seed}, {engine}, {budget:?}, {formula:?}");
                assert_true(&solution, &graph, &truth, &context);
                assert_canonical(solution.certain());
                assert_canonical(solution.possible());
                if solution.is_exact() {
                    let first = exact_set.get_or_insert_with(|| solution.certain().clone());
                    assert_eq!(first, solution.certain(), "{context}");
                }
            }
        }
        *(if exact_set.is_some() { &mut exact } else { &mut open }) += 1;
    }
    assert!(exact > 3 * open && open > 0, "{exact} exact, {open} open");
}

#[test]
fn small_capacities_make_every_answer_exact() {
    for (seed, mut rng) in seeds(1500) {
        let shape = Shape { places: 4, tokens: 4, capacity_odds: 1, gains: true };
        let net = random::net(&mut rng, shape);
        let formula = random::formula(&mut rng, &net, shape.tokens);
        let graph = Graph::of_box(&net, shape.tokens);
        let truth = graph.judge(&formula);
        assert!(truth.iter().all(Option::is_some));
        for &(engine, solve) in ENGINES {
            let solution = solve(&net, &formula, &Budget::unlimited());
            let context = format!("seed {seed}, {engine}, {formula:?}");
            assert!(solution.is_exact(), "{context}");
            assert_true(&solution, &graph, &truth, &context);
            assert_canonical(solution.certain());
            for place in net.places() {
                let mut above = net.initial_marking().to_vec();
                above[place.index()] = net.capacity(place).unwrap() + 1;
                assert!(!solution.certain().contains(&above), "{context}");
            }
        }
    }
}
