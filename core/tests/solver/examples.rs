//! Cases whose answers are known by hand or from the paper.

use svs_core::{
    Bound, Budget, Checker, Formula, Method, Net, Part, PlaceId, TransitionId, Unknown,
};

type Solver = fn(&Net, &Formula, &Budget) -> svs_core::Solution;

const ENGINES: &[(&str, Solver)] =
    &[("diagram", svs_core::solve), ("vectors", svs_core::solve_with_vectors::<5>)];

/// One transition takes 2 from `p` and gives 1 to `q`.
fn packer() -> (Net, PlaceId, PlaceId) {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", 3), net.place("q", 1));
    net.transition("t").takes(p, 2).gives(q, 1);
    (net.build().unwrap(), p, q)
}

#[test]
fn mutual_exclusion_breaks_above_the_papers_six_vectors() {
    let mut net = Net::builder();
    let p = [0, 1, 2, 3, 4].map(|index| net.place(format!("p{index}"), 0));
    let leave = [0, 1].map(|side| {
        net.transition("enter").takes(p[side], 1).takes(p[2], 1).gives(p[3 + side], 1);
        net.transition("leave").takes(p[3 + side], 1).gives(p[2], 1).gives(p[side], 1).id()
    });
    let net = net.build().unwrap();
    let both = Formula::ef(Formula::fireable(leave[0]) & Formula::fireable(leave[1]));
    let six = [
        [0, 0, 0, 1, 1],
        [0, 1, 1, 1, 0],
        [1, 0, 1, 0, 1],
        [1, 1, 2, 0, 0],
        [0, 1, 0, 2, 0],
        [1, 0, 0, 0, 2],
    ];
    let above = |least: [u32; 5]| Formula::And((0..5).map(|i| p[i].at_least(least[i])).collect());
    let paper = svs_core::solve(&net, &Formula::Or(six.map(above).into()), &Budget::unlimited());
    for (_, solve) in ENGINES {
        assert_eq!(solve(&net, &both, &Budget::unlimited()), paper);
    }
    assert_eq!((paper.is_exact(), paper.certain().len()), (true, 6));
}

#[test]
fn saturation_does_not_stop_early() {
    let (net, _, q) = packer();
    for (_, solve) in ENGINES {
        let solution = solve(&net, &Formula::ef(q.at_least(3)), &Budget::unlimited());
        let least: Vec<_> = solution.certain().iter().map(|vector| vector.include()).collect();
        assert_eq!(least, [[0, 3], [2, 2], [4, 1], [6, 0]]);
        assert!(solution.is_exact());
    }
}

#[test]
fn draining_closes_both_fixpoints() {
    let (net, p, _) = packer();
    let everything = svs_core::solve(&net, &Formula::True, &Budget::unlimited());
    for (_, solve) in ENGINES {
        for formula in [Formula::ef(p.at_most(1)), Formula::af(Formula::Deadlock)] {
            assert_eq!(solve(&net, &formula, &Budget::unlimited().with_steps(50_000)), everything);
        }
    }
}

#[test]
fn the_even_numbers_stay_open_and_say_why() {
    let (net, p, _) = packer();
    let even = Formula::ef(p.at_most(0));
    let stop = || true;
    for (_, solve) in ENGINES {
        let solution = solve(&net, &even, &Budget::unlimited().with_steps(50_000));
        assert_eq!(solution.unknown(), Some(Unknown::Steps));
        let verdicts = [2, 3, 4_000_000_000].map(|tokens| solution.verdict(&[tokens, 0]));
        assert_eq!(verdicts, [Some(true), Some(false), None]);
        let why = |budget: Budget| solve(&net, &even, &budget).unknown();
        assert_eq!(why(Budget::unlimited().with_memory(20_000)), Some(Unknown::Memory));
        assert_eq!(why(Budget::unlimited().with_stop(&stop)), Some(Unknown::Stopped));
    }
}

/// Each grid costs steps in proportion to its cells, so the memory ends first.
#[test]
fn a_comparison_of_places_climbs_far_and_keeps_a_fine_bracket() {
    let (net, p, q) = packer();
    let budget = Budget::unlimited().with_steps(5_000_000).with_memory(16 << 20);
    let solution = svs_core::solve(&net, &p.at_most(q), &budget);
    assert_eq!(solution.unknown(), Some(Unknown::Memory));
    assert_eq!([[100, 100], [101, 100]].map(|m| solution.verdict(&m)), [Some(true), Some(false)]);
}

#[test]
fn counts_beyond_u32_are_unknown() {
    let (net, p, q) = packer();
    let budget = Budget::unlimited().with_steps(50_000);
    for (_, solve) in ENGINES {
        for formula in [p.greater_than(u32::MAX), Formula::ex(p.at_least(u32::MAX))] {
            assert_eq!(solve(&net, &formula, &budget).unknown(), Some(Unknown::Overflow));
        }
        let largest = solve(&net, &Formula::ex(q.at_least(u32::MAX)), &budget);
        assert_eq!(largest.certain().iter().next().unwrap().include(), [2, u32::MAX - 1]);
        let heavy = solve(&net, &(u32::MAX * p + u32::MAX * q).at_most(u32::MAX), &budget);
        assert!(heavy.is_exact());
        assert_eq!([[1, 0], [1, 1]].map(|m| heavy.verdict(&m)), [Some(true), Some(false)]);
    }
}

#[test]
fn foreign_ids_are_no_panic() {
    let (net, ..) = packer();
    for (_, solve) in ENGINES {
        for formula in [PlaceId::new(2).at_least(1), Formula::fireable(TransitionId::new(1))] {
            assert_eq!(
                solve(&net, &formula, &Budget::unlimited()).unknown(),
                Some(Unknown::ForeignId)
            );
        }
    }
}

#[test]
fn a_net_without_places_has_one_marking() {
    let net = Net::builder().build().unwrap();
    for (_, solve) in ENGINES {
        let verdict = |formula| solve(&net, &formula, &Budget::unlimited()).verdict(&[]);
        assert_eq!(verdict(Formula::eg(Formula::Deadlock)), Some(true));
        assert_eq!(verdict(Formula::ex(Formula::True)), Some(false));
    }
}

/// A goal whose bracket is still open must not count as reached.
#[test]
fn a_net_that_must_die_has_no_marking_that_lives_for_ever() {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", 1), net.place("q", 1));
    net.transition("once").takes(p, 1).gives(p, 2).inhibited_by(p, 2).gives(q, 1);
    let net = net.build().unwrap();
    let lives = Formula::ef(Formula::ag(Formula::ex(Formula::True)));
    for method in [Method::Diagram, Method::Grids, Method::Explicit] {
        assert!(!Checker::new(&net, method).check(&lives, &Budget::unlimited()).unwrap().holds);
    }
}

#[test]
fn an_unbounded_place_is_found_behind_a_pump() {
    let mut net = Net::builder();
    let [pumping, tank, draining, basin] = [1, 0, 0, 0].map(|tokens| net.place("p", tokens));
    net.transition("pump").reads(pumping, 1).gives(tank, 1);
    net.transition("switch").takes(pumping, 1).gives(draining, 1);
    net.transition("drain").reads(draining, 1).takes(tank, 3).gives(basin, 1);
    let net = net.build().unwrap();
    let mut checker = Checker::new(&net, Method::Auto);
    let mut bound = |places: &[PlaceId]| checker.upper_bound(places, &Budget::unlimited());
    assert_eq!(bound(&[basin]), Ok(Bound::Unbounded));
    assert_eq!(bound(&[pumping, draining]), Ok(Bound::Tokens(1)));
}

#[test]
fn the_checker_does_not_wrap_counts() {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", u32::MAX), net.place("q", 2));
    net.transition("t").takes(q, 1).gives(p, 1);
    let net = net.build().unwrap();
    let budget = Budget::unlimited().with_steps(200_000);
    for method in [Method::Auto, Method::Diagram, Method::Explicit] {
        let mut checker = Checker::new(&net, method);
        let mut holds =
            |formula| checker.check(&formula, &budget).ok().map(|verdict| verdict.holds);
        assert_ne!(holds(Formula::ef(p.at_most(5))), Some(true));
        assert_ne!(holds(Formula::ef(p.greater_than(u32::MAX))), Some(false));
        assert_ne!(holds(Formula::af(q.at_most(0))), Some(false));
        assert_ne!(holds(Formula::Deadlock), Some(true));
        assert_eq!(holds((p + q).greater_than(u32::MAX)), Some(true));
    }
}

#[test]
fn the_checker_says_when_memory_is_what_it_lacks() {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", 1_200_001), net.place("q", 0));
    net.transition("there").takes(p, 2).gives(q, 2);
    net.transition("back").takes(q, 2).gives(p, 2);
    let net = net.build().unwrap();
    let budget = Budget::unlimited().with_memory(100_000);
    let verdict = |method| {
        let mut checker = Checker::new(&net, method).without(Part::Reductions);
        checker.check(&Formula::ef(p.at_most(0)), &budget)
    };
    assert_eq!(verdict(Method::Explicit), Err(Unknown::Memory));
    // The state equation sees that `p` stays odd.
    assert_eq!(verdict(Method::Auto).map(|verdict| verdict.holds), Ok(false));
}

#[test]
fn the_largest_capacity_is_no_overflow() {
    let (net, p, q) = packer();
    let mut capped = net.to_builder();
    capped.capacity(q, u32::MAX);
    let net = capped.build().unwrap();
    for (_, solve) in ENGINES {
        let solution = solve(&net, &Formula::ex(p.at_least(1)), &Budget::unlimited());
        let verdicts = [[3, u32::MAX - 1], [3, u32::MAX], [2, 0]].map(|m| solution.verdict(&m));
        assert_eq!(verdicts, [Some(true), Some(false), Some(false)]);
    }
}

#[test]
fn a_spent_budget_gives_a_small_answer_on_a_large_net() {
    let mut net = Net::builder();
    for _ in 0..50_000 {
        let place = net.place("p", 0);
        net.capacity(place, 1);
    }
    let solution =
        svs_core::solve(&net.build().unwrap(), &Formula::True, &Budget::unlimited().with_steps(0));
    assert!(solution.certain().is_empty());
    assert_eq!(solution.possible().iter().map(|vector| vector.exclude().len()).max(), Some(0));
}

/// A count above a place's bound was given a remainder of its own.
#[test]
fn remainders_are_right_up_to_the_bounds_of_places() {
    let mut net = Net::builder();
    let (a, b) = (net.place("a", 4), net.place("b", 0));
    net.transition("there").takes(a, 1).gives(b, 1);
    net.transition("back").takes(b, 1).gives(a, 1);
    let net = net.build().unwrap();
    let never_one = Formula::ag(!(2 * a + 2 * b).leaves(1, 9.try_into().unwrap()));
    for method in [Method::Auto, Method::Diagram, Method::Grids, Method::Explicit] {
        let verdict = Checker::new(&net, method).check(&never_one, &Budget::unlimited());
        assert!(verdict.unwrap().holds, "{method:?}");
    }
}
