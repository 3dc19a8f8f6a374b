//! Each shortcut alone, against explicit search.

use std::prelude::rust_2024::*;

use fastrand::Rng;

use super::answer::Sets;
use super::ending::by_the_end;
use super::grids::links::links;
use super::grids::sum_net::SumNet;
use super::learner::remainders;
use super::points::monotone::{Change, Strengthening};
use super::points::transfer::Transfers;
use super::space::Space;
use super::space::integers::Found;
use super::space::tracked::{Guess, Scale};
use crate::budget::{Budget, Meter};
use crate::engines::diagram::Set;
use crate::formula::{Comparison, Formula, Terms, weighted_sum};
use crate::net::Net;
use crate::random_test::judge::Graph;
use crate::random_test::random::{self, Logic, Shape, seeds};
use crate::structure::{Start, Structure};

const SHAPE: Shape = Shape { places: 4, tokens: 3, capacity_odds: 12, gains: false };

fn value(net: &Net, formula: &Formula, marking: &[u32]) -> bool {
    Graph::explore(net, vec![marking.to_vec()], usize::MAX).judge(formula)[0].unwrap()
}

fn comparison(rng: &mut Rng, net: &Net) -> Comparison {
    let terms = net.places().map(|place| (place, rng.i64(-2..=2))).filter(|term| term.1 != 0);
    Comparison { terms: terms.collect(), bound: rng.i128(-3..=3) }
}

#[test]
fn a_carried_formula_implies_the_formula_after_any_change() {
    let (mut plain, mut only_by_transfer) = (0, 0);
    for (seed, mut rng) in seeds(1500) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let (mut transfers, mut terms) = (Transfers::new(net), Terms::new());
        let mut places: Vec<_> = net.places().filter(|_| rng.u32(..3) == 0).collect();
        places.retain(|place| transfers.never_blocks[place.index()]);
        let logic = if rng.u32(..3) == 0 { Logic::Runs } else { Logic::Ctl };
        let inner = random::formula_in(logic, &mut rng, net, 3);
        let formula = match rng.u32(..5) {
            0 => Formula::ef(Formula::Deadlock & inner),
            1 => Formula::eu(random::atom(&mut rng, net, 3), Formula::ag(inner)),
            2 => Formula::ef(random::place(&mut rng, net).at_most(1) & inner),
            _ => inner.clone(),
        };
        let start = net.initial_marking();
        let claim = terms.lower(net, &formula, meter).unwrap();
        if !terms.can_raise(claim) {
            continue;
        }
        let claim = claim.negate_if(!value(net, &formula, start));
        let change = if rng.u32(..4) == 0 { Change::Fewer } else { Change::More };
        let [stays, moves] = [None, Some(&mut transfers)].map(|transfers| {
            let carried = Strengthening::new(&mut terms, net, change, transfers, meter)
                .carried_over(claim, &places);
            value(net, &terms.raise(carried.unwrap()), start)
        });
        if places.is_empty() || !(stays || moves) {
            continue;
        }
        *(if stays { &mut plain } else { &mut only_by_transfer }) += 1;
        for _ in 0..4 {
            let mut marking = start.to_vec();
            for place in &places {
                let count = &mut marking[place.index()];
                *count =
                    if change == Change::More { *count + rng.u32(..4) } else { rng.u32(..=*count) };
            }
            assert!(value(net, &terms.raise(claim), &marking), "seed {seed}: {marking:?}");
        }
    }
    assert!(plain > 200 && only_by_transfer > 10, "{plain}, and {only_by_transfer} by transfer");
}

#[test]
fn where_all_runs_end_the_dead_markings_decide() {
    let mut decided = 0;
    for (seed, mut rng) in seeds(1000) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let (mut terms, inner) = (Terms::new(), random::formula(&mut rng, net, 3));
        let formula = if rng.bool() { Formula::ef(inner) } else { Formula::eg(inner) };
        let term = terms.lower(net, &formula, meter).unwrap().positive();
        let Some((claim, needed)) = by_the_end(&mut terms, term, meter).unwrap() else { continue };
        let graph = Graph::explore(net, vec![net.initial_marking().to_vec()], usize::MAX);
        let always =
            |formula: Formula| graph.judge(&formula).iter().all(|&value| value == Some(true));
        if always(Formula::af(Formula::Deadlock))
            && always(!Formula::Deadlock | terms.raise(needed))
        {
            assert!(always(terms.raise(claim)), "seed {seed}");
            decided += 1;
        }
    }
    assert!(decided > 50, "{decided}");
}

#[test]
fn linking_equations_hold_in_every_reachable_marking() {
    let mut combined = 0;
    for (seed, mut rng) in seeds(300) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let structure = Structure::new(net, Start::of(net), meter).unwrap();
        let sums = [(); 2].map(|()| comparison(&mut rng, net));
        let guesses: Vec<_> =
            sums.into_iter().filter(|sum| sum.terms.len() > 1).map(Guess::of).collect();
        let sum_net = SumNet::new(&structure, &guesses).unwrap();
        let links = links(&sum_net, Some(&structure.invariants), meter).unwrap();
        combined += usize::from(links.len() > 2 * sum_net.sums.len());
        for marking in Graph::explore(net, vec![net.initial_marking().to_vec()], 200).markings {
            let sums = sum_net.sums.iter().map(|sum| sum.count(&marking));
            let whole: Vec<_> = marking.iter().copied().chain(sums).collect();
            assert!(links.iter().all(|link| link.holds(&whole)), "seed {seed}: {marking:?}");
        }
    }
    assert!(combined > 50, "{combined}");
}

/// A comparison or a range of remainders.
fn side(rng: &mut Rng, net: &Net, space: &mut Space, meter: &Meter) -> Set {
    let (sum, Space { store, levels, .. }) = (comparison(rng, net), space);
    if rng.u32(..3) > 0 {
        return levels.comparison(store, &sum, meter).unwrap();
    }
    let (modulus, first) = (rng.u32(2..5), rng.u32(..2));
    levels.remainders(store, (&sum.terms, modulus), (first, first), meter).unwrap()
}

/// A union of boxes, each with one side that is no bound of a place.
fn union(rng: &mut Rng, net: &Net, space: &mut Space, meter: &Meter) -> Set {
    (0..4).fold(Set::NOTHING, |set, _| {
        let ranges: Vec<_> =
            net.places().map(|_| (rng.u32(..3), Some(rng.u32(2..6)).filter(|&n| n < 4))).collect();
        let part = space.between(|place| ranges[place.index()], meter).unwrap();
        let side = side(rng, net, space, meter);
        let part = space.store.and(part, side, meter).unwrap();
        space.store.or(set, part, meter).unwrap()
    })
}

/// All markings with fewer than `end` tokens in each place.
fn markings(net: &Net, end: u32) -> impl Iterator<Item = Vec<u32>> {
    let places = net.places().len() as u32;
    (0..end.pow(places)).map(move |n| (0..places).map(|at| n / end.pow(at) % end).collect())
}

#[test]
fn a_set_is_called_empty_only_if_it_is() {
    let mut by_arithmetic = 0;
    for (seed, mut rng) in seeds(600) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let mut space = Space::new(net.places().collect(), net.initial_marking()).unwrap();
        let mut set = side(&mut rng, net, &mut space, meter);
        for _ in 0..2 {
            let terms =
                net.places().map(|place| (place, rng.i64(-4..=4))).filter(|term| term.1 != 0);
            for half in Comparison::equation(&terms.collect::<Vec<_>>(), rng.i128(-3..=3)) {
                let half = space.levels.comparison(&mut space.store, &half, meter).unwrap();
                set = space.store.and(set, half, meter).unwrap();
            }
        }
        match space.find(set, meter).unwrap() {
            Found::Marking(marking) => assert!(space.contains(set, &marking), "seed {seed}"),
            Found::Nothing => {
                assert!(!markings(net, 8).any(|at| space.contains(set, &at)), "seed {seed}");
                by_arithmetic += usize::from(set != Set::NOTHING);
            }
            Found::Perhaps => {}
        }
    }
    assert!(by_arithmetic > 100, "{by_arithmetic}");
}

#[test]
fn a_coarser_bracket_holds_the_finer_one() {
    let mut wider = 0;
    for (seed, mut rng) in seeds(100) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let mut space = Space::new(net.places().collect(), net.initial_marking()).unwrap();
        let [holds, other] = [(); 2].map(|()| union(&mut rng, net, &mut space, meter));
        let open = space.store.and(other, !holds, meter).unwrap();
        space.is_empty(open, meter).unwrap();
        let fine = Sets { space, scope: Set::EVERYTHING, holds, open, within: Set::EVERYTHING };
        let coarse = fine.clone().coarsened(rng.u32(1..4), meter).unwrap();
        for marking in markings(net, 5) {
            let [fine, coarse] = [&fine, &coarse].map(|Sets { space, holds, open, .. }| {
                (!space.contains(*open, &marking)).then(|| space.contains(*holds, &marking))
            });
            assert!(coarse.is_none() || coarse == fine, "seed {seed}: {marking:?}");
            wider += usize::from(coarse != fine);
        }
    }
    assert!(wider > 100, "{wider}");
}

#[test]
fn no_transition_changes_a_remainder_of_the_net() {
    let mut found = 0;
    for (seed, mut rng) in seeds(1000) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let structure = Structure::new(net, Start::of(net), meter).unwrap();
        for guess in
            remainders::of_net(&structure, &Vec::from_iter(net.places()), 32, meter).unwrap()
        {
            let Guess::Remainder(sum) = guess else { unreachable!("a remainder") };
            let Scale::Cyclic { modulus } = sum.scale else { unreachable!("a remainder") };
            let left = |at: &[u32]| weighted_sum(&sum.terms, at) % i128::from(modulus);
            let graph = Graph::explore(net, vec![net.initial_marking().to_vec()], 200);
            assert!(
                graph.markings.iter().all(|at| left(at) == left(net.initial_marking())),
                "seed {seed}"
            );
            found += 1;
        }
    }
    assert!(found > 20, "{found}");
}

#[test]
fn sifting_drops_paths_and_no_marking() {
    let mut smaller = 0;
    for (seed, mut rng) in seeds(200) {
        let (net, meter) = (&random::net(&mut rng, SHAPE), &Meter::new(&Budget::unlimited()));
        let mut space = Space::new(net.places().collect(), net.initial_marking()).unwrap();
        let set = union(&mut rng, net, &mut space, meter);
        let sifted = space.sifted(set, meter).unwrap();
        smaller += usize::from(sifted != set);
        for _ in 0..200 {
            let marking: Vec<_> = net.places().map(|_| rng.u32(..7)).collect();
            assert_eq!(
                space.contains(sifted, &marking),
                space.contains(set, &marking),
                "seed {seed}"
            );
        }
    }
    assert!(smaller > 30, "{smaller}");
}

#[test]
fn the_essential_transitions_give_the_same_values() {
    let mut smaller = 0;
    for (seed, mut rng) in seeds(150) {
        // Copies of each transition make the net large enough to be reduced.
        let small = random::net(&mut rng, SHAPE);
        let net = &small.with_only(&small.transitions().cycle().take(24).collect::<Vec<_>>());
        let (formula, varied) = (random::formula(&mut rng, net, 3), random::place(&mut rng, net));
        let meter = &Meter::new(&Budget::unlimited());
        let mut terms = Terms::new();
        let root = terms.lower(net, &formula, meter).unwrap();
        let Some(reduced) = crate::reduction::essential(net, &[varied], (&terms, root), meter)
        else {
            continue;
        };
        smaller += 1;
        for count in 0..=net.capacity(varied).unwrap_or(3) {
            let mut marking = net.initial_marking().to_vec();
            marking[varied.index()] = count;
            assert_eq!(
                value(&reduced, &terms.raise(root), &marking),
                value(net, &formula, &marking),
                "seed {seed}"
            );
        }
    }
    assert!(smaller > 50, "{smaller}");
}
