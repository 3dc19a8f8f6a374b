//! Brackets over all markings, from both engines.

use std::prelude::rust_2024::*;

use super::judge::Graph;
use super::random::{self, Logic};
use super::{Case, Tally, cases, logic};
use crate::{Budget, Formula, MarkingSet, Net, Solution, Unknown, solve, solve_with_vectors};

type Solver = fn(&Net, &Formula, &Budget) -> Solution;

const ENGINES: [(&str, Solver); 2] =
    [("diagram", solve), ("vectors", solve_with_vectors::<{ super::N }>)];

/// The paper's definition: each vector is canonical, and no two are shareable.
fn assert_canonical(set: &MarkingSet) {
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

#[test]
fn sets_agree_with_explicit_search_at_every_budget() {
    let mut tally = Tally::default();
    for Case { seed, mut rng, net, tokens } in cases(700, 4, 5) {
        let logic = logic(&mut rng);
        let formula = random::formula_in(logic, &mut rng, &net, tokens);
        if formula.looks_back() {
            assert_eq!(
                solve(&net, &formula, &Budget::unlimited()).unknown(),
                Some(Unknown::NoHistory)
            );
            continue;
        }
        let is_finite = net.places().all(|place| net.capacity(place).is_some());
        let graph =
            Graph::of_box(&net, if logic >= Logic::Runs || net.places().len() > 3 { 4 } else { 8 });
        let (truth, mut exact) = (graph.judge(&formula), None);
        let limits =
            [(rng.u64(..3000), usize::MAX), (20_000, rng.usize(..6000)), (20_000, usize::MAX)];
        for (engine, solve) in ENGINES {
            for (steps, bytes) in
                limits.into_iter().chain(is_finite.then_some((u64::MAX, usize::MAX)))
            {
                let budget = Budget::unlimited().with_steps(steps).with_memory(bytes);
                let solution = solve(&net, &formula, &budget);
                let context = || format!("seed {seed}, {budget:?}, {formula:?}\n{net:?}");
                let kind =
                    if bytes == usize::MAX && steps >= 20_000 { engine } else { "tight budgets" };
                for (marking, &truth) in graph.markings.iter().zip(&truth) {
                    let is_certain = solution.certain().contains(marking);
                    assert!(!is_certain || solution.possible().contains(marking), "{}", context());
                    tally.compare(kind, solution.verdict(marking), truth, &|| {
                        format!("{marking:?}, {}", context())
                    });
                }
                [solution.certain(), solution.possible()].into_iter().for_each(assert_canonical);
                assert!(solution.is_exact() || steps < u64::MAX, "{}", context());
                if solution.is_exact() {
                    let first = exact.get_or_insert_with(|| solution.certain().clone());
                    assert_eq!(first, solution.certain(), "{}", context());
                }
                for (place, capacity) in net.places().filter_map(|p| Some((p, net.capacity(p)?))) {
                    let mut above = net.initial_marking().to_vec();
                    above[place.index()] = capacity + 1;
                    assert!(!solution.certain().contains(&above), "{}", context());
                }
            }
        }
        tally.note("exact sets", exact.is_some());
    }
    tally.finish(|kind| if kind == "tight budgets" { 20 } else { 65 });
}
