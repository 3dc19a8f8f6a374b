//! Counting and listing.

use svs_core::{Budget, MarkingSet, SymbolicVector, SymbolicVectorSet, Unknown, Vector};

use crate::brute::{self, MOST, every_marking};
use crate::random::seeds;

fn counts_agree<const N: usize>(count: u64) {
    for (seed, mut rng) in seeds(count) {
        let set = brute::set::<N>(&mut rng).0;
        let set = if rng.bool() { !set } else { set };
        let most = rng.u32(..=MOST + 1);
        let mut expected: Vec<_> =
            every_marking(most).map(Vector::new).filter(|m| set.contains(m)).collect();
        let count = set.count_up_to(most, &Budget::unlimited()).unwrap();
        assert_eq!(count.to_u128(), Some(expected.len() as u128), "seed {seed}");
        assert!((10f64.powf(count.log10()) - expected.len() as f64).abs() < 1e-6);

        let mut listed: Vec<_> = set.markings_up_to(most).collect();
        assert!(MarkingSet::from(&set).markings_up_to(most).eq(listed.iter().map(Vector::counts)));
        listed.sort_unstable();
        expected.sort_unstable();
        assert_eq!(listed, expected, "seed {seed}");
    }
}

#[test]
fn counts_and_lists_agree_with_brute_force() {
    counts_agree::<0>(10);
    counts_agree::<2>(200);
    counts_agree::<4>(100);
}

#[test]
fn a_vector_with_many_excludes_is_counted_as_it_is_listed() {
    for (seed, mut rng) in seeds(40) {
        let mut bound = || [(); 7].map(|()| if rng.bool() { rng.u32(1..4) } else { 0 });
        let exclude: Vec<_> =
            (0..60).map(|_| bound()).filter(|b| b.iter().sum::<u32>() > 4).collect();
        let set = SymbolicVectorSet::from(SymbolicVector::new([0; 7], exclude));
        let count = set.count_up_to(3, &Budget::unlimited()).unwrap();
        assert_eq!(count.to_u128(), Some(set.markings_up_to(3).count() as u128), "seed {seed}");
    }
}

/// No two neighbours both hold a token.
fn spaced_out() -> SymbolicVectorSet<150> {
    let pair = |first: usize| std::array::from_fn(|p| u32::from(p == first || p == first + 1));
    SymbolicVector::new([0; 150], (0..149).map(pair)).into()
}

#[test]
fn huge_counts_are_exact() {
    let fibonacci = (0..150).fold((1u128, 2), |(a, b), _| (b, a + b)).0;
    let count = spaced_out().count_up_to(1, &Budget::unlimited().with_steps(1_000_000));
    assert_eq!(count.unwrap().to_u128(), Some(fibonacci));

    let all = SymbolicVectorSet::<400>::everything().count_up_to(9, &Budget::unlimited()).unwrap();
    assert_eq!((all.to_string(), all.to_u128()), (format!("1{}", "0".repeat(400)), None));
    assert!((all.log10() - 400.0).abs() < 1e-9);
    let widest = SymbolicVectorSet::<3>::everything().count_up_to(u32::MAX, &Budget::unlimited());
    assert_eq!(widest.unwrap().to_u128(), Some(1 << 96));
}

#[test]
fn a_budget_stops_a_count() {
    let (set, budget) = (spaced_out(), Budget::unlimited());
    assert_eq!(set.count_up_to(1, &budget.with_steps(2000)), Err(Unknown::Steps));
    assert_eq!(set.count_up_to(1, &budget.with_memory(100)), Err(Unknown::Memory));
    assert_eq!(set.count_up_to(1, &budget.with_stop(&|| true)), Err(Unknown::Stopped));
}
