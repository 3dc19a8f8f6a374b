//! Single cases whose answers are known.

use std::num::NonZeroU32;

use svs_core::{Budget, Family, FamilyError, Formula, Net, PlaceId, solve};

fn packing(per_pack: u32) -> (Net, PlaceId, PlaceId) {
    let mut net = Net::builder();
    let (loose, packs) = (net.place("loose", 6), net.place("packs", 0));
    net.transition("pack").takes(loose, per_pack).gives(packs, 1);
    (net.build().unwrap(), loose, packs)
}

fn budget() -> Budget<'static> {
    Budget::unlimited().with_steps(20_000_000)
}

#[test]
fn a_remainder_is_found() {
    for per_pack in [2, 3, 4, 7] {
        let (net, loose, _) = packing(per_pack);
        let solution =
            Family::new(&net, [loose]).unwrap().solve(&Formula::ef(loose.at_most(0)), &budget());
        let description = solution.describe(&budget()).unwrap();
        assert!(solution.is_exact());
        assert_eq!(*description.condition(), loose.leaves(0, NonZeroU32::new(per_pack).unwrap()));
    }
}

#[test]
fn a_far_border_is_found() {
    let (net, loose, packs) = packing(5);
    let solution = Family::new(&net, [loose, packs])
        .unwrap()
        .solve(&Formula::ef(packs.at_least(700)), &budget());
    assert!(solution.is_exact());
    assert_eq!(
        *solution.describe(&budget()).unwrap().condition(),
        (loose + 5 * packs).at_least(3500)
    );
}

#[test]
fn two_borders_are_found() {
    // Each task takes one of `a` or two of `b`.
    let mut net = Net::builder();
    let [tasks, a, b, has_a, has_b] =
        ["tasks", "a", "b", "has_a", "has_b"].map(|name| net.place(name, 0));
    net.transition("take_a").takes(tasks, 1).takes(a, 1).gives(has_a, 1);
    net.transition("take_b").takes(tasks, 1).takes(b, 2).gives(has_b, 1);
    let net = net.build().unwrap();
    let family = Family::new(&net, [tasks, a, b]).unwrap();
    let solution =
        family.solve(&(Formula::ef(a.at_most(0)) | Formula::ef(b.at_most(1))), &budget());
    assert!(solution.is_exact());
    for [tasks, a, b] in [[900, 900, 5000], [900, 901, 1801], [900, 901, 1802], [0, 1, 2]] {
        assert_eq!(solution.verdict(&[tasks, a, b]), Some(a <= tasks || b <= 2 * tasks + 1));
    }
}

/// Asserts that the answer is exact, is `expected` on small and on far values, and has at most so
/// many comparisons.
fn assert_short<const N: usize>(
    (net, varied): (&Net, [PlaceId; N]),
    formula: &Formula,
    expected: impl Fn([u32; N]) -> bool,
    most: usize,
) {
    fn length(formula: &Formula) -> usize {
        match formula {
            Formula::And(parts) | Formula::Or(parts) => parts.iter().map(length).sum(),
            _ => 1,
        }
    }
    let solution = Family::new(net, varied).unwrap().solve(formula, &budget());
    assert!(solution.is_exact());
    let mut rng = fastrand::Rng::with_seed(0);
    for end in [4, 30, 100_000].into_iter().cycle().take(3000) {
        let values = [(); N].map(|()| rng.u32(..end));
        assert_eq!(solution.verdict(&values), Some(expected(values)), "{values:?}");
    }
    let description = solution.describe(&budget()).unwrap();
    assert!(length(description.condition()) <= most, "{:?}", description.condition());
}

#[test]
fn each_remainder_has_its_own_border() {
    // A task takes two buffers, two more, and then one.
    let mut net = Net::builder();
    let [tasks, buffers, two, four] =
        ["tasks", "buffers", "two", "four"].map(|name| net.place(name, 0));
    net.transition("first").takes(tasks, 1).takes(buffers, 2).gives(two, 1);
    net.transition("second").takes(two, 1).takes(buffers, 2).gives(four, 1);
    net.transition("last").takes(four, 1).takes(buffers, 1).gives(tasks, 1).gives(buffers, 5);
    let expected = |[t, b]: [u32; 2]| t == 0 || b <= 2 * t + 1 || (b % 2 == 0 && b <= 4 * t);
    assert_short(
        (&net.build().unwrap(), [tasks, buffers]),
        &Formula::ef(Formula::Deadlock),
        expected,
        4,
    );
}

#[test]
fn a_remainder_along_a_slanted_line_is_found() {
    let mut net = Net::builder();
    let [a, b] = ["a", "b"].map(|name| net.place(name, 0));
    net.transition("both").takes(a, 2).takes(b, 2);
    let formula = Formula::ef((a + b).at_most(0));
    assert_short((&net.build().unwrap(), [a, b]), &formula, |[a, b]| a == b && a % 2 == 0, 3);
}

#[test]
fn stairs_that_close_by_themselves_are_written_as_a_plane() {
    let mut net = Net::builder();
    let [waste, raw, done] = ["waste", "raw", "done"].map(|name| net.place(name, 0));
    net.transition("make").takes(raw, 1).gives(done, 1);
    net.transition("recycle").takes(waste, 1).takes(done, 30).gives(done, 31);
    let expected = |[_, raw, done]: [u32; 3]| raw + done >= 20;
    assert_short(
        (&net.build().unwrap(), [waste, raw, done]),
        &Formula::af(done.at_least(20)),
        expected,
        1,
    );
}

#[test]
fn stairs_over_many_places_are_written_as_a_sum() {
    let mut net = Net::builder();
    let places: [_; 14] = std::array::from_fn(|at| net.place(format!("p{at}"), 0));
    for (at, pair) in places.windows(2).enumerate() {
        net.transition(format!("on{at}")).takes(pair[0], 1).gives(pair[1], 1);
        net.transition(format!("leak{at}")).takes(pair[0], 1);
    }
    let expected = |counts: [u32; 14]| counts.iter().sum::<u32>() >= 4;
    let formula = Formula::ef(places[13].at_least(4));
    assert_short((&net.build().unwrap(), places), &formula, expected, 1);
}

#[test]
fn an_answer_with_planes_and_a_remainder_is_short() {
    let mut net = Net::builder();
    let [wheels, frames, bolts, mounted] =
        ["wheels", "frames", "bolts", "mounted"].map(|name| net.place(name, 0));
    net.transition("mount").takes(wheels, 1).takes(bolts, 2).gives(mounted, 1);
    net.transition("join").takes(mounted, 2).takes(frames, 1).takes(bolts, 1);
    let expected = |[w, f, b]: [u32; 3]| {
        f == 0 || (w >= 2 * f && (b >= 2 * w + f || (f == 1 && b >= 5 && b % 2 == 1)))
    };
    assert_short(
        (&net.build().unwrap(), [wheels, frames, bolts]),
        &Formula::af(frames.at_most(0)),
        expected,
        7,
    );
}

#[test]
fn a_comparison_is_tied_to_a_learnt_sum() {
    let mut net = Net::builder();
    let [threads, workers, work, wait] =
        ["threads", "workers", "work", "wait"].map(|name| net.place(name, 0));
    net.transition("go").takes(threads, 1).takes(workers, 1).gives(work, 1);
    net.transition("arrive").takes(work, 1).gives(wait, 1);
    net.transition("open").takes(wait, 3).gives(threads, 3).gives(workers, 3);
    let net = net.build().unwrap();
    let solution = Family::new(&net, [threads, workers])
        .unwrap()
        .solve(&Formula::ef(wait.greater_than(threads)), &budget());
    assert!(solution.is_exact());
    for [threads, workers] in [[0, 5], [999, 500], [1000, 500]] {
        assert_eq!(
            solution.verdict(&[threads, workers]),
            Some(0 < threads && threads < 2 * workers)
        );
    }
}

#[test]
fn a_shield_learns_a_border_between_places_that_start_empty() {
    let mut net = Net::builder();
    let [credits, buffers, wire, held, lost] =
        ["credits", "buffers", "wire", "held", "lost"].map(|name| net.place(name, 0));
    net.transition("send").takes(credits, 1).gives(wire, 1);
    net.transition("receive").takes(wire, 1).takes(buffers, 1).gives(held, 1).uncontrollable();
    net.transition("drop").takes(wire, 1).inhibited_by(buffers, 1).gives(lost, 1).uncontrollable();
    net.transition("free").takes(held, 1).gives(buffers, 1).gives(credits, 1);
    let net = net.build().unwrap();
    let formula = Formula::controllable(lost.at_most(0), []);
    let solution =
        Family::new(&net, [credits, buffers]).unwrap().solve_for_monitor(&formula, &budget());
    assert!(solution.is_exact());
    assert_eq!(
        [700, 701].map(|wire| solution.verdict(&[3, 700, wire, 9, 0])),
        [Some(true), Some(false)]
    );
}

#[test]
fn a_sum_never_wraps() {
    let (net, loose, packs) = packing(2);
    let formula = (u32::MAX * loose).at_most((u32::MAX - 1) * packs);
    let solution = Family::new(&net, [loose, packs]).unwrap().solve(&formula, &budget());
    assert_eq!(solution.verdict(&[u32::MAX - 1, u32::MAX]), Some(true));
    assert_eq!(solution.verdict(&[u32::MAX, u32::MAX]), Some(false));
    assert_eq!(solution.verdict(&[u32::MAX, 0]), Some(false));
    assert_eq!(solution.verdict(&[0, u32::MAX]), Some(true));
}

#[test]
fn a_bad_family_is_refused() {
    let (net, loose, packs) = packing(2);
    let given = |condition| Family::new(&net, [loose]).unwrap().given(condition).err();
    assert_eq!(Family::new(&net, [PlaceId::new(2)]).err(), Some(FamilyError::ForeignId));
    assert_eq!(given(PlaceId::new(2).at_least(1)), Some(FamilyError::ForeignId));
    assert_eq!(given(!Formula::ex(Formula::True)), Some(FamilyError::Temporal));
    assert_eq!(given(packs.at_least(1)), Some(FamilyError::Empty));
    assert_eq!(given((2 * loose).equals(7)), Some(FamilyError::Empty));
    assert_eq!(given(Formula::Deadlock), None);
}

#[test]
fn a_closed_bracket_outlives_its_canonical_form() {
    let mut net = Net::builder();
    let places: Vec<_> = (0..60).map(|index| net.place(format!("p{index}"), 0)).collect();
    let net = net.build().unwrap();
    // One of each pair is marked: a chain as a diagram, and 2^30 vectors.
    let formula = Formula::And(
        places.chunks(2).map(|pair| pair[0].at_least(1) | pair[1].at_least(1)).collect(),
    );
    let solution = solve(&net, &formula, &Budget::unlimited().with_steps(200_000));
    assert!(!solution.is_exact());
    assert_eq!((solution.verdict(&[1; 60]), solution.verdict(&[0; 60])), (Some(true), Some(false)));
    let count = solution.closed_region().unwrap().count_up_to(1, &budget()).unwrap();
    assert_eq!(count.to_u128(), Some(3u128.pow(30)));
}

#[test]
fn marking_sets_combine_as_their_formulas_do() {
    for (seed, mut rng) in crate::random::seeds(100) {
        let shape = crate::random::Shape { places: 4, tokens: 4, capacity_odds: 1, gains: false };
        let net = crate::random::net(&mut rng, shape);
        let net = crate::random::with_interrupts(&mut rng, &net);
        let [a, b] = [(); 2].map(|()| crate::random::formula(&mut rng, &net, 4));
        let set = |formula: Formula| solve(&net, &formula, &Budget::unlimited()).certain().clone();
        let (left, right, budget) = (set(a.clone()), set(b.clone()), &budget());
        assert_eq!(left.union(&right, budget), Ok(set(a.clone() | b.clone())), "seed {seed}");
        assert_eq!(
            left.intersection(&right, budget),
            Ok(set(a.clone() & b.clone())),
            "seed {seed}"
        );
        assert_eq!(left.difference(&right, budget), Ok(set(a.clone() & !b.clone())), "seed {seed}");
        assert_eq!(
            left.is_subset(&right, budget),
            Ok(set(a.clone() & !b).is_empty()),
            "seed {seed}"
        );
        let outside = left.complement(budget).unwrap();
        assert_eq!(outside.intersection(&set(Formula::True), budget), Ok(set(!a)), "seed {seed}");
    }
}

#[test]
fn a_family_of_all_markings_reaches_all_markings() {
    let (net, loose, packs) = packing(2);
    let family = Family::new(&net, [loose, packs]).unwrap();
    for formula in [Formula::True, loose.at_least(3)] {
        let reached = family.solve_reachable(&formula, &budget());
        assert!(reached.is_exact() && reached.verdict(&[5, 9]) == Some(true), "{formula:?}");
    }
}

#[test]
fn a_condition_is_taken_as_it_is_when_the_budget_cannot_test_it() {
    let (net, loose, _) = packing(2);
    let (family, never) = (Family::new(&net, [loose]).unwrap(), (2 * loose).equals(3));
    assert_eq!(family.clone().given(never.clone()).err(), Some(FamilyError::Empty));
    let family = family.given_within(never, &budget().with_stop(&|| true)).unwrap();
    assert_eq!(family.solve(&Formula::True, &budget()).verdict(&[1]), Some(false));
}

#[test]
fn a_wide_formula_makes_the_solver_ask_more_often_whether_to_stop() {
    let (net, loose, packs) = packing(2);
    let family = Family::new(&net, [loose, packs]).unwrap();
    let case = |n| Formula::ef(packs.equals(n + 1)) & loose.at_most(n);
    let polls = std::cell::Cell::new(0);
    let stop = || polls.replace(polls.get() + 1) == u32::MAX;
    let budget = Budget::unlimited().with_steps(200_000).with_stop(&stop);
    assert!(!family.solve(&Formula::Or((0..2000).map(case).collect()), &budget).is_exact());
    assert!(polls.get() > 1000, "{} polls", polls.get());
}
