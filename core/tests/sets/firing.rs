//! Firing on sets, against firing on single markings.

use fastrand::Rng;
use svs_core::{FixedSet, Full, SymbolicVector, SymbolicVectorSet, Vector};

use crate::brute::{self, MOST, Markings, every_marking};
use crate::random::{self, Shape, seeds};
use crate::suite::Roomy;

type Transition = (Vector<3>, Vector<3>);

/// None gives more tokens than it takes.
fn transitions(rng: &mut Rng) -> Vec<Transition> {
    let transition = |_| {
        let (mut takes, mut gives, taken) = (Vector::ZERO, Vector::ZERO, rng.u32(1..3));
        (0..taken).for_each(|_| takes[rng.usize(..3)] += 1);
        (0..rng.u32(taken - 1..=taken)).for_each(|_| gives[rng.usize(..3)] += 1);
        (takes, gives)
    };
    (0..3).map(transition).collect()
}

fn fire(marking: [u32; 3], (takes, gives): &Transition) -> Option<[u32; 3]> {
    let next = || std::array::from_fn(|place| marking[place] - takes[place] + gives[place]);
    takes.is_at_most(&marking.into()).then(next)
}

fn fixed_set(rng: &mut Rng) -> Roomy<3> {
    let mut set = Roomy::new();
    for (include, exclude) in brute::raw_set(rng, 3).0 {
        set.insert(include, &exclude).unwrap();
    }
    set
}

#[test]
fn pre_and_post_of_a_fixed_set_are_exact() {
    for (seed, mut rng) in seeds(150) {
        let (set, forwards) = (fixed_set(&mut rng), transitions(&mut rng));
        let backwards: Vec<_> = forwards.iter().map(|&(takes, gives)| (gives, takes)).collect();
        for (image, steps) in [(set.pre(&forwards), &forwards), (set.post(&forwards), &backwards)] {
            let image = image.unwrap();
            for marking in every_marking(MOST + 3) {
                let mut next = steps.iter().filter_map(|step| fire(marking, step));
                let leads_in = next.any(|next| set.contains(&next.into()));
                assert_eq!(image.contains(&marking.into()), leads_in, "seed {seed}");
            }
        }
    }
}

#[test]
fn backward_reach_is_exact_or_full() {
    const TOKENS: u32 = 12;
    let markings: Vec<_> =
        every_marking(TOKENS).filter(|m| m.iter().sum::<u32>() <= TOKENS).collect();
    let (mut with_excludes, mut full) = (0, 0);
    for (seed, mut rng) in seeds(200) {
        let (goal, transitions) = (fixed_set(&mut rng), transitions(&mut rng));
        let goal = FixedSet::<3, 48>::try_from(goal.as_view()).unwrap();
        let Ok(found) = goal.backward_reach(&transitions) else {
            full += 1;
            continue;
        };
        with_excludes += u32::from(goal.iter().any(|(_, exclude)| exclude.len() > 0));
        // No firing leaves `markings`, so this is the true fixpoint on them.
        let mut truth: Markings<3> =
            markings.iter().copied().filter(|&m| goal.contains(&m.into())).collect();
        let mut waiting: Vec<_> = truth.iter().copied().collect();
        while let Some(marking) = waiting.pop() {
            let before =
                transitions.iter().filter_map(|&(takes, gives)| fire(marking, &(gives, takes)));
            waiting.extend(before.filter(|m| m.iter().sum::<u32>() <= TOKENS && truth.insert(*m)));
        }
        for marking in &markings {
            assert_eq!(found.contains(&(*marking).into()), truth.contains(marking), "seed {seed}");
        }
        // And far beyond them, no step leads in from outside.
        assert!(
            Roomy::try_from(found.as_view()).unwrap().pre(&transitions).unwrap().is_subset(&found)
        );
    }
    assert!(with_excludes > 30 && full > 0, "{with_excludes} {full}");
}

#[test]
fn a_count_that_would_wrap_is_full() {
    let mut set = FixedSet::<1, 4>::new();
    set.insert([u32::MAX].into(), &[]).unwrap();
    let take = [([1].into(), [0].into())];
    assert_eq!((set.pre(&take), set.backward_reach(&take)), (Err(Full), Err(Full)));
}

#[test]
fn post_is_exact() {
    for (seed, mut rng) in seeds(200) {
        let net =
            random::net(&mut rng, Shape { places: 3, tokens: 4, capacity_odds: 3, gains: true });
        // The source is finite, so that all its successors can be listed.
        let low =
            SymbolicVector::new([0; 3], [[MOST + 1, 0, 0], [0, MOST + 1, 0], [0, 0, MOST + 1]]);
        let (source, points) = brute::set::<3>(&mut rng);
        let fits =
            |m: &&[u32; 3]| net.places().all(|p| net.capacity(p).is_none_or(|n| m[p.index()] <= n));
        let next =
            |m: &[u32; 3]| net.transitions().filter_map(|t| net.fire(t, m)).collect::<Vec<_>>();
        let expected: Markings<3> =
            points.iter().filter(fits).flat_map(next).map(|m| m.try_into().unwrap()).collect();
        let image = (source & SymbolicVectorSet::from(low)).post(&net).unwrap();
        assert_eq!(
            image.markings_up_to(30).map(Into::into).collect::<Markings<3>>(),
            expected,
            "seed {seed}"
        );
    }
}
