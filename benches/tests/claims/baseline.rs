//! The paper's rewriting and our direct construction give the same form.

use svs_benches::generate;
use svs_benches::paper::{Evaluation, PaperSet};
use svs_core::{Budget, SymbolicVector, SymbolicVectorSet, Vector, solve};

use crate::random::{self, Shape, seeds};

fn forms_agree<const N: usize>(count: u64, vectors: usize, scale: u32) {
    for (seed, mut rng) in seeds(count) {
        let scaled = |bound: &Vector<N>| bound.counts().map(|count| count * scale);
        let [(a, paper_a), (b, paper_b)] = [(); 2].map(|()| {
            let list = generate::vectors::<N>(rng.u64(..), rng.u32(2..=2 * N as u32)).take(vectors);
            let list =
                list.map(|v| SymbolicVector::new(scaled(v.include()), v.exclude().map(scaled)));
            let list: Vec<_> = list.collect();
            (SymbolicVectorSet::from_iter(list.clone()), PaperSet::new(list))
        });
        assert!(paper_a.has_form_of(&a), "seed {seed}");
        assert!(paper_a.union(&paper_b).has_form_of(&(&a | &b)), "seed {seed}");
        assert!(paper_a.intersection(&paper_b).has_form_of(&(&a & &b)), "seed {seed}");
        assert!(paper_a.difference(&paper_b).has_form_of(&(&a - &b)), "seed {seed}");
    }
}

#[test]
fn rewriting_gives_the_form_that_a_sweep_builds() {
    forms_agree::<2>(100, 6, 1);
    forms_agree::<4>(50, 10, 1);
    forms_agree::<5>(6, 40, 1);
    forms_agree::<5>(3, 40, 1000);
}

/// The more tokens, the more different counts: markings fit in 64 bits, in 128, and in no integer.
#[test]
fn each_encoding_gives_the_same_form() {
    for tokens in [20, 150, 5000] {
        let list: Vec<_> = generate::vectors::<3>(1, tokens).take(150).collect();
        assert!(PaperSet::new(list.clone()).has_form_of(&list.into_iter().collect()), "{tokens}");
    }
}

#[test]
fn sets_of_several_index_blocks_have_the_same_form() {
    let [a, b] = [1, 2].map(|seed| generate::set::<8>(seed, 300, 8));
    let [paper_a, paper_b] = [&a, &b].map(|set| PaperSet::new(set.iter()));
    assert!(paper_a.has_form_of(&a));
    assert!(paper_a.union(&paper_b).has_form_of(&(a | &b)));
}

#[test]
fn plain_fixpoints_give_the_solvers_sets() {
    for (seed, mut rng) in seeds(300) {
        let shape = Shape { places: 3, tokens: 3, capacity_odds: 1, gains: true };
        let net = random::net(&mut rng, shape);
        let formula = random::formula_in(random::Logic::Paper, &mut rng, &net, shape.tokens);
        let solved = solve(&net, &formula, &Budget::unlimited());
        let baseline = Evaluation::<3>::new(&net).evaluate(&formula).unwrap();
        assert!(baseline.has_form_of(&solved.certain().try_into().unwrap()), "seed {seed}");
    }
}
