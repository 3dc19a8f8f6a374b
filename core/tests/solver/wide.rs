//! Steps must grow with the net, and not with its square or its number of markings.

use svs_core::{Budget, Checker, Formula, Method, Net, Part, PathFormula, PlaceId};

/// The explicit engines decide `formula` with so many steps for each place.
fn decides(net: &Net, formula: &Formula) -> bool {
    let budget = Budget::unlimited().with_steps(1500 * net.places().len() as u64);
    let mut checker = Checker::new(net, Method::Explicit).without(Part::Reductions);
    checker.check(formula, &budget).unwrap_or_else(|why| panic!("{why}")).holds
}

/// One token goes round.
fn ring(size: usize) -> (Net, Vec<PlaceId>) {
    let mut net = Net::builder();
    let places: Vec<_> = (0..size).map(|index| net.place("p", u32::from(index == 0))).collect();
    for (index, &place) in places.iter().enumerate() {
        net.transition("t").takes(place, 1).gives(places[(index + 1) % size], 1);
    }
    (net.build().unwrap(), places)
}

#[test]
fn a_long_ring_is_searched_in_linear_steps() {
    let (net, places) = ring(5000);
    assert!(decides(&net, &Formula::ag(Formula::ef(places[0].at_least(1)))));
}

/// All engines take their turns here, and none may spend more than its share on a large net.
#[test]
fn the_whole_checker_takes_linear_steps_on_rings_and_loops() {
    let holds = |net: &Net, formula: Formula| {
        let budget = Budget::unlimited().with_steps(1000 * net.places().len() as u64);
        let verdict = Checker::new(net, Method::Auto).check(&formula, &budget);
        verdict.unwrap_or_else(|why| panic!("{why}: {formula:?}")).holds
    };
    let work = move || {
        for size in [1000, 10_000] {
            let (net, places) = ring(size);
            assert!(holds(&net, Formula::ef(places[size - 1].at_least(1))));
            assert!(holds(&net, Formula::ag(Formula::ef(places[0].at_least(1)))));

            let mut net = Net::builder();
            let pairs: Vec<_> = (0..size / 2).map(|_| [1, 0].map(|n| net.place("p", n))).collect();
            for &[a, b] in &pairs {
                net.transition("go").takes(a, 1).gives(b, 1);
                net.transition("back").takes(b, 1).gives(a, 1);
            }
            let is_kept = Formula::ag((pairs[0][0] + pairs[0][1]).equals(1));
            assert!(holds(&net.build().unwrap(), is_kept));
        }
    };
    std::thread::Builder::new().stack_size(64 << 20).spawn(work).unwrap().join().unwrap();
}

#[test]
fn stubborn_sets_tame_independent_parts() {
    let mut net = Net::builder();
    let pairs: Vec<[PlaceId; 2]> = (0..300).map(|_| [1, 0].map(|n| net.place("p", n))).collect();
    for &[a, b] in &pairs {
        net.transition("go").takes(a, 1).gives(b, 1);
    }
    let once = net.clone().build().unwrap();
    assert!(decides(&once, &Formula::af(pairs[0][1].at_least(1))));
    assert!(!decides(
        &once,
        &Formula::ef(Formula::Deadlock & pairs[7][0].at_least(1) | pairs[8][1].at_least(2))
    ));
    for &[a, b] in &pairs {
        net.transition("back").takes(b, 1).gives(a, 1);
    }
    let loops = net.build().unwrap();
    assert!(decides(&loops, &Formula::ag((pairs[0][0] + pairs[0][1]).equals(1))));
    assert!(!decides(&loops, &Formula::ef(Formula::Deadlock)));
}

/// Each part fires once. Without stubborn sets the product has a state for each set of them.
#[test]
fn stubborn_sets_tame_independent_parts_in_a_product() {
    let mut net = Net::builder();
    let pairs: Vec<[PlaceId; 2]> = (0..300).map(|_| [1, 0].map(|n| net.place("p", n))).collect();
    pairs.iter().for_each(|&[a, b]| _ = net.transition("go").takes(a, 1).gives(b, 1));
    let net = net.build().unwrap();
    let again = |place: PlaceId| PathFormula::globally(PathFormula::finally(place.at_least(1)));
    let others = Part::ALL.iter().filter(|&&part| part != Part::Search);
    let mut search = others.fold(Checker::new(&net, Method::Auto), |it, &part| it.without(part));
    for (place, holds) in [(pairs[0][0], false), (pairs[0][1], true)] {
        let formula = Formula::some_run(again(place) & again(pairs[1][1]));
        let verdict = search.check(&formula, &Budget::unlimited().with_steps(1_000_000));
        assert_eq!(verdict.unwrap().holds, holds);
    }
}
