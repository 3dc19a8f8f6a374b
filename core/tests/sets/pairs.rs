//! Single vectors, and the paper's notions on pairs against what they mean.

use svs_core::{SymbolicVector, SymbolicVectorSet};

use crate::brute::{self, MOST, Markings, assert_canonical_vector, assert_is, markings};
use crate::random::seeds;

/// Whether a set has a least marking, and all that lies between it and any other.
fn is_one_vector<const N: usize>(set: &Markings<N>) -> bool {
    let Some(least) = set.first() else { return true };
    let steps_down = |marking: &[u32; N], place: usize| {
        let mut lower = *marking;
        lower[place] -= 1;
        set.contains(&lower)
    };
    set.iter().all(|marking| {
        brute::at_most(least, marking)
            && (0..N).all(|place| marking[place] == least[place] || steps_down(marking, place))
    })
}

fn notions_agree<const N: usize>(count: u64) {
    let all: Markings<N> = brute::every_marking(MOST).collect();
    let (mut adjacent, mut gaps) = (0, 0);
    for (_, mut rng) in seeds(count) {
        let ((a, in_a), (b, in_b)) = (brute::vector::<N>(&mut rng), brute::vector(&mut rng));
        assert_canonical_vector(&a);
        assert_eq!(markings(&a), in_a);
        assert!(all.iter().all(|&m| a.contains(&m.into()) == in_a.contains(&m)));
        assert_eq!((a == b, a.is_empty()), (in_a == in_b, in_a.is_empty()));
        assert_eq!(a.is_subset(&b), in_a.is_subset(&in_b));
        assert_canonical_vector(&a.intersection(&b));
        assert_eq!(markings(&a.intersection(&b)), &in_a & &in_b);
        assert_is(&a.difference(&b), &(&in_a - &in_b));
        assert_is(&a.complement(), &(&all - &in_a));

        let union = &in_a | &in_b;
        assert_eq!(a.overlaps(&b), !in_a.is_disjoint(&in_b));
        assert_eq!(a.is_mergeable(&b), is_one_vector(&union), "{a:?} {b:?}");
        assert_eq!(a.merge(&b).as_ref().map(markings), is_one_vector(&union).then_some(union));
        a.merge(&b).inspect(assert_canonical_vector);
        if a.is_empty() || b.is_empty() {
            assert!(a.is_shareable(&b) && a.share(&b).is_empty() && a.has_gap(&b));
            continue;
        }

        // `taker` can take from `giver` exactly if it can take the least marking that it might.
        let join = *a.include().join(b.include()).counts();
        let can_take = |taker: &Markings<N>, giver: &Markings<N>| {
            giver.contains(&join) && is_one_vector(&(taker | &Markings::from([join])))
        };
        let touch = can_take(&in_a, &in_b) || can_take(&in_b, &in_a);
        assert_eq!((a.has_gap(&b), a.is_adjacent(&b)), (!touch, touch && !a.overlaps(&b)));
        (adjacent, gaps) = (adjacent + u32::from(a.is_adjacent(&b)), gaps + u32::from(!touch));

        let (first, second) = if a.include() <= b.include() { (&a, &b) } else { (&b, &a) };
        let (in_first, in_second, shared) = (markings(first), markings(second), a.share(&b));
        assert_eq!(a.is_shareable(&b), brute::shareable(&a, &b));
        assert_eq!(a.is_shareable(&b), can_take(&in_first, &in_second));
        assert_eq!(a.is_shareable(&b), !shared.is_empty());
        assert!(shared.is_subset(second) && first.is_mergeable(&shared));
        assert!(in_first.is_disjoint(&(&in_second - &markings(&shared))));
    }
    assert!(adjacent > 0 && gaps > 0);
}

#[test]
fn notions_on_pairs_agree_with_their_meaning() {
    notions_agree::<1>(300);
    notions_agree::<2>(1500);
    notions_agree::<3>(500);
}

/// Their join is an exclude of one, which is all that the paper's formula for adjacent asks.
#[test]
fn a_pair_with_a_gap_is_not_adjacent() {
    let (a, b) = (SymbolicVector::new([0, 2], [[2, 2]]), SymbolicVector::new([2, 0], [[2, 1]]));
    assert!(a.has_gap(&b) && !a.is_adjacent(&b));
}

/// The paper's formula gives `([2, 5], {})` and `([2, 3], {[2, 5]})`, which are mergeable.
#[test]
fn a_difference_is_canonical_when_joins_reorder_the_excludes() {
    let (a, b) = (SymbolicVector::at_least([2, 0]), SymbolicVector::new([0, 0], [[0, 5], [1, 3]]));
    assert_eq!(a.difference(&b), SymbolicVectorSet::from(SymbolicVector::at_least([2, 3])));
}
