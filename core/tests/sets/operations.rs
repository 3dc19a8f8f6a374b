//! Operations on sets.

use std::hash::{BuildHasher, RandomState};

use svs_core::{MarkingSet, Net, SymbolicVector, SymbolicVectorSet, TransitionId, Unknown, Vector};

use crate::brute::{self, MOST, Markings, assert_is, every_marking};
use crate::random::{self, Shape, seeds};

fn operations_agree<const N: usize>(count: u64) {
    let all: Markings<N> = every_marking(MOST).collect();
    let mut reused = SymbolicVectorSet::new();
    for (_, mut rng) in seeds(count) {
        let ((a, in_a), (b, in_b)) = (brute::set::<N>(&mut rng), brute::set(&mut rng));
        assert_is(&a, &in_a);
        assert_is(&a.union(&b), &(&in_a | &in_b));
        assert_is(&a.intersection(&b), &(&in_a & &in_b));
        assert_is(&a.difference(&b), &(&in_a - &in_b));
        assert_is(&(&a ^ &b), &(&in_a ^ &in_b));
        assert_is(&a.complement(), &(&all - &in_a));
        assert_eq!(a.is_subset(&b), in_a.is_subset(&in_b));
        assert_eq!(a.is_superset(&b), in_a.is_superset(&in_b));
        assert_eq!(a.is_disjoint(&b), in_a.is_disjoint(&in_b));
        assert_eq!((a == b, a.is_empty()), (in_a == in_b, in_a.is_empty()));

        reused.clone_from(&a);
        reused |= &b;
        reused.invert();
        reused ^= &a;
        reused -= &b;
        reused &= &!&a;
        assert_is(&reused, &(&(&all - &in_a) - &in_b));
    }
}

#[test]
fn operations_agree_with_brute_force() {
    operations_agree::<0>(20);
    operations_agree::<1>(100);
    operations_agree::<2>(300);
    operations_agree::<3>(200);
    operations_agree::<4>(30);
}

#[test]
fn the_form_does_not_depend_on_how_a_set_was_built() {
    let hasher = RandomState::new();
    for (_, mut rng) in seeds(200) {
        let [a, b, c] = [(); 3].map(|()| brute::set::<3>(&mut rng).0);
        let one_way = &a & &(&b | &c);
        let other_way = !(!(&c & &a) - &(&b & &a));
        assert_eq!(one_way, other_way);
        assert_eq!(hasher.hash_one(&one_way), hasher.hash_one(&other_way));
        let mut vectors: Vec<_> = a.iter().chain(b.iter()).collect();
        rng.shuffle(&mut vectors);
        assert_eq!(SymbolicVectorSet::from_iter(vectors), a | &b);
    }
}

/// Signatures see only the first 64 places, and the first few tokens of each.
#[test]
fn late_places_and_large_counts_give_the_same_form() {
    let spread = |set: &SymbolicVectorSet<3>| -> SymbolicVectorSet<70> {
        let spread = |bound: &Vector<3>| {
            let mut wide = Vector::ZERO;
            (wide[5], wide[63], wide[69]) = (bound[0] * (u32::MAX / MOST), bound[1], bound[2]);
            wide
        };
        set.iter()
            .map(|v| SymbolicVector::new(spread(v.include()), v.exclude().map(spread)))
            .collect()
    };
    for (_, mut rng) in seeds(100) {
        let [a, b] = [(); 2].map(|()| brute::set::<3>(&mut rng).0);
        assert_eq!(spread(&a) ^ &spread(&b), spread(&(a ^ &b)));
    }
}

#[test]
fn pre_is_exact() {
    for (seed, mut rng) in seeds(300) {
        let shape = Shape { places: 3, tokens: 4, capacity_odds: 3, gains: true };
        let net = random::net(&mut rng, shape);
        let target = brute::set::<3>(&mut rng).0;
        let before = target.pre(&net).unwrap();
        for marking in every_marking::<3>(MOST + 4) {
            let fits =
                net.places().all(|p| net.capacity(p).is_none_or(|n| marking[p.index()] <= n));
            let mut next = net.transitions().filter_map(|t| net.fire(t, &marking));
            let leads_in = next.any(|next| target.contains(&Vector::padded(&next).unwrap()));
            assert_eq!(before.contains(&marking.into()), fits && leads_in, "seed {seed}");
        }
    }
}

#[test]
fn pre_says_what_it_cannot_do() {
    let mut net = Net::builder();
    let (p, _) = (net.place("p", 0), net.place("q", 0));
    net.transition("t").takes(p, 1);
    let net = net.build().unwrap();
    let full = SymbolicVectorSet::from(SymbolicVector::at_least([u32::MAX, 0]));
    assert_eq!(full.pre(&net), Err(Unknown::Overflow));
    assert_eq!(full.pre_by(&net, [TransitionId::new(1)]), Err(Unknown::ForeignId));
    assert_eq!(SymbolicVectorSet::<1>::everything().pre(&net), Err(Unknown::TooManyPlaces));
}

#[test]
fn marking_sets_convert_both_ways() {
    for (_, mut rng) in seeds(50) {
        let (set, markings) = brute::set::<2>(&mut rng);
        let plain = MarkingSet::from(&set);
        assert_eq!(SymbolicVectorSet::try_from(&plain), Ok(set));
        assert_eq!(SymbolicVectorSet::<1>::try_from(&plain), Err(Unknown::TooManyPlaces));
        let padded = every_marking::<3>(MOST).filter(|m| markings.contains(&[m[0], m[1]]));
        assert_is(&SymbolicVectorSet::try_from(&plain).unwrap(), &padded.collect());
    }
}
