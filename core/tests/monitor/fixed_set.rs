//! The fixed-capacity set against brute force.

use fastrand::Rng;
use svs_core::{FixedSet, Full, Vector};

/// The counts that bounds use. Markings also take those between them.
const BOUNDS: [u32; 4] = [0, 1, 2, u32::MAX];
const COUNTS: [u32; 5] = [0, 1, 2, u32::MAX - 1, u32::MAX];

fn markings() -> impl Iterator<Item = Vector<3>> {
    (0..125).map(|index| Vector::new([index % 5, index / 5 % 5, index / 25].map(|i| COUNTS[i])))
}

fn members<const BOUNDS: usize>(set: &FixedSet<3, BOUNDS>) -> Vec<bool> {
    markings().map(|marking| set.contains(&marking)).collect()
}

fn size<const BOUNDS: usize>(set: &FixedSet<3, BOUNDS>) -> usize {
    set.iter().map(|(_, exclude)| 1 + exclude.len()).sum()
}

/// Inserts at random, and checks each step against the definition of membership.
fn random_set(rng: &mut Rng) -> FixedSet<3, 6> {
    let (mut set, mut expected) = (FixedSet::new(), vec![false; 125]);
    for _ in 0..rng.u32(..7) {
        let excludes = rng.u32(..4);
        let mut bound = || Vector::new([(); 3].map(|()| BOUNDS[rng.usize(..4) * rng.usize(..2)]));
        let (include, exclude) = (bound(), (0..excludes).map(|_| bound()).collect::<Vec<_>>());
        let mut roomy = FixedSet::<3, 64>::new().union(&set).unwrap();
        roomy.insert(include, &exclude).unwrap();
        let outcome = set.insert(include, &exclude);
        assert_eq!(outcome, if size(&roomy) > 6 { Err(Full) } else { Ok(()) });
        for (member, marking) in expected.iter_mut().zip(markings()) {
            let reaches = |bound: &Vector<3>| (0..3).all(|place| bound[place] <= marking[place]);
            *member |= outcome.is_ok() && reaches(&include) && !exclude.iter().any(reaches);
        }
        assert_eq!(members(&set), expected);
        assert_eq!(set.is_empty(), !expected.contains(&true));
    }
    set
}

#[test]
fn operations_agree_with_brute_force_or_say_full() {
    let (mut rng, mut full) = (Rng::with_seed(1), [0, 0]);
    for _ in 0..1500 {
        let (a, b) = (random_set(&mut rng), random_set(&mut rng));
        let pairs = || members(&a).into_iter().zip(members(&b));
        let roomy = FixedSet::<3, 128>::new().union(&a).unwrap();
        let (union, common) = (roomy.union(&b).unwrap(), roomy.intersection(&b).unwrap());
        assert_eq!(members(&union), pairs().map(|(a, b)| a || b).collect::<Vec<_>>());
        assert_eq!(members(&common), pairs().map(|(a, b)| a && b).collect::<Vec<_>>());
        assert_eq!(a.union(&b).is_err(), size(&union) > 6);
        for (index, (tight, roomy)) in
            [(a.union(&b), union), (a.intersection(&b), common)].iter().enumerate()
        {
            match tight {
                Ok(tight) => assert_eq!(members(tight), members(roomy)),
                Err(Full) => full[index] += 1,
            }
        }
    }
    assert!(full[0] > 10 && full[1] > 10, "{full:?}");
}

#[test]
fn a_full_set_takes_what_needs_no_more_room() {
    let mut set = FixedSet::<2, 2>::new();
    set.insert([3, 0].into(), &[[3, 5].into(), [0, 5].into(), [9, 9].into()]).unwrap();
    assert_eq!(set.insert([0, 9].into(), &[]), Err(Full));
    set.insert([4, 0].into(), &[[0, 1].into()]).unwrap();
    set.insert([0, 9].into(), &[[0, 8].into()]).unwrap();
    set.insert([1, 0].into(), &[]).unwrap();
    assert_eq!(format!("{set:?}"), "{(Vector([1, 0]), [])}");
}
