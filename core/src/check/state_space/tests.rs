//! Each way to a census by itself, against explicit search.

use std::vec::Vec;

use fastrand::Rng;
use num_bigint::BigUint;

use super::{Diagrams, StateSpace};
use crate::budget::{Budget, Meter, Unknown};
use crate::check::engines::explicit::Listing;
use crate::check::shared::Bound;
use crate::engines::diagram::{Arrangement, Hints, Node, Saturation};
use crate::id::PlaceId;
use crate::net::Net;
use crate::random_test::judge::{Graph, fire};
use crate::random_test::random::{self, Shape, seeds};
use crate::reduction::{Equation, Equations};
use crate::structure::{Invariant, Invariants};

const MOST_MARKINGS: usize = 400;

fn any_net(seed: u64, rng: &mut Rng) -> Net {
    let tokens = [3, 8, 200][seed as usize % 3];
    match rng.u32(..4) {
        0 => random::net(
            rng,
            Shape { places: 6, tokens, capacity_odds: 5, gains: seed.is_multiple_of(4) },
        ),
        1 => random::conservative_net(rng),
        _ => random::sparse_net(rng),
    }
}

fn reachable(net: &Net) -> Option<Vec<Vec<u32>>> {
    let graph = Graph::explore(net, vec![net.initial_marking().to_vec()], MOST_MARKINGS);
    graph.is_whole().then_some(graph.markings)
}

fn by_definition(net: &Net, markings: &[Vec<u32>]) -> StateSpace {
    let firings = markings.iter().flat_map(|m| net.transitions().filter_map(|t| fire(net, t, m)));
    let most =
        [markings.iter().flatten().copied().max(), markings.iter().map(|m| m.iter().sum()).max()];
    StateSpace::finite(
        markings.len().into(),
        Ok(firings.count().into()),
        most.map(|n| n.unwrap().into()),
    )
}

#[test]
fn the_figures_are_those_of_explicit_search() {
    let (meter, mut finite, mut infinite) = (&Meter::new(&Budget::unlimited()), 0, 0);
    for (seed, mut rng) in seeds(600) {
        let net = any_net(seed, &mut rng);
        let space = StateSpace::of(&net, &Budget::unlimited().with_steps(rng.u64(..30_000)));
        let Some(markings) = reachable(&net) else {
            infinite += u32::from(space.markings() == Ok(None));
            continue;
        };
        let truth = by_definition(&net, &markings);
        finite += 1;
        assert!(space.markings.is_err() || space.markings == truth.markings, "seed {seed}");
        assert!(space.most_in_place.is_err() || space.most_in_place == truth.most_in_place);
        assert_eq!(StateSpace::of(&net, &Budget::unlimited()), truth, "seed {seed}");

        let mut listing = Listing::new(&net, &Vec::from_iter(net.transitions()), meter).unwrap();
        (1..)
            .find_map(|steps| meter.slice(steps, || listing.run(meter, |_, _, _| Ok(()))).unwrap());
        let listed =
            StateSpace::finite(listing.found().into(), Ok(listing.firings.into()), listing.most);
        assert_eq!(listed, truth, "seed {seed}");
    }
    assert!(finite > 200 && infinite > 10, "{finite} finite, {infinite} infinite");
}

#[test]
fn each_kind_of_equation_keeps_the_figures() {
    let (meter, mut uses) = (&Meter::new(&Budget::unlimited()), [0; 6]);
    for (seed, mut rng) in seeds(2500) {
        let net = any_net(seed, &mut rng);
        let Some(markings) = reachable(&net) else { continue };
        let truth = by_definition(&net, &markings);
        let counted = Vec::from_iter(net.places().filter(|_| rng.bool()));
        let most =
            markings.iter().map(|m| counted.iter().map(|p| u64::from(m[p.index()])).sum()).max();
        for (kinds, uses) in Equation::ALL.chunks(1).chain([&Equation::ALL[..], &[]]).zip(&mut uses)
        {
            let places = Equations::of(&net, kinds, meter).unwrap().net.places().len();
            *uses += u32::from(places < net.places().len());
            let mut diagrams = Diagrams::with(&net, kinds, meter).unwrap();
            (4..).find_map(|power| meter.slice(1 << power, || diagrams.finish(meter)).unwrap());
            let mut census = diagrams.census(meter).unwrap();
            let maxima = [census.most_in_place().unwrap(), census.most_in(&|_| true).unwrap()];
            let firings = census.firings(&net, net.transitions());
            let space = StateSpace::finite(census.markings().unwrap(), firings, maxima);
            assert_eq!(space, truth, "seed {seed}, {kinds:?}\n{net:?}");
            assert_eq!(census.most_in(&|place| counted.contains(&place)).ok(), most, "seed {seed}");
        }
    }
    assert!(uses[..5].iter().all(|&count| count > 30), "{uses:?}");
}

fn paths(diagram: &Saturation, node: Node) -> usize {
    usize::from(node == Node::END)
        + diagram.edges(node).iter().map(|edge| paths(diagram, edge.1)).sum::<usize>()
}

#[test]
fn any_levels_give_the_same_markings() {
    let meter = &Meter::new(&Budget::unlimited());
    for (seed, mut rng) in seeds(300) {
        let mut net = any_net(seed, &mut rng).to_builder();
        let places = Vec::from_iter(net.clone().build().unwrap().places());
        for _ in 0..rng.usize(..4) {
            net.unit(places.iter().copied().filter(|_| rng.bool()));
        }
        let net = net.build().unwrap();
        let Some(markings) = reachable(&net) else { continue };
        let transitions = Vec::from_iter(net.transitions());
        let invariants = Invariants::find(&net, &transitions, meter).unwrap();
        let invariants = invariants.iter().map(Invariant::terms).collect();
        let hints = Hints { net: &net, transitions: &transitions, invariants };
        for levels in Arrangement::ALL.iter().filter_map(|it| it.levels(&hints, meter).unwrap()) {
            let mut diagram = Saturation::new(&net, levels, meter).unwrap();
            let root =
                (1..).find_map(|steps| meter.slice(8 * steps, || diagram.run(meter)).unwrap());
            assert_eq!(paths(&diagram, root.unwrap()), markings.len(), "seed {seed}");
        }
    }
}

#[test]
fn parts_multiply_and_a_test_may_span_them() {
    let mut net = Net::builder();
    let mut ends = Vec::new();
    for tokens in [4, 4, 4, 6] {
        let (p, q) = (net.place("p", tokens), net.place("q", 0));
        net.transition("pack").takes(p, 2).gives(q, 3);
        ends.push(q);
    }
    let mut wider = net.clone();
    wider.transition("look").takes(ends[0], 3).gives(ends[0], 3).inhibited_by(ends[3], 4);
    for net in [net, wider].map(|net| net.build().unwrap()) {
        let truth = by_definition(&net, &reachable(&net).unwrap());
        assert_eq!(StateSpace::of(&net, &Budget::unlimited()), truth);
    }
}

#[test]
fn a_billion_tokens_in_a_ring_are_counted_by_equations() {
    let mut net = Net::builder();
    let ring: [PlaceId; 3] = [1_000_000_000, 0, 0].map(|tokens| net.place("p", tokens));
    (0..3).for_each(|at| _ = net.transition("t").takes(ring[at], 1).gives(ring[(at + 1) % 3], 1));
    let space = StateSpace::of(&net.build().unwrap(), &Budget::unlimited().with_steps(100_000));
    let markings = BigUint::from(1_000_000_002u64 * 1_000_000_001 / 2);
    let firings = BigUint::from(1_000_000_001u64 * 1_000_000_000 / 2 * 3);
    assert_eq!(space, StateSpace::finite(markings, Ok(firings), [1_000_000_000; 2]));
}

fn switches(count: usize) -> Net {
    let mut net = Net::builder();
    for _ in 0..count {
        let (on, off) = (net.place("on", 1), net.place("off", 0));
        net.transition("down").takes(on, 1).gives(off, 1);
        net.transition("up").takes(off, 1).gives(on, 1);
    }
    net.build().unwrap()
}

#[test]
fn counts_beyond_any_listing_are_exact() {
    let space = StateSpace::of(&switches(120), &Budget::unlimited());
    assert_eq!(space.markings().unwrap().unwrap().to_u128(), Some(1 << 120));
    assert_eq!(space.firings().unwrap().unwrap().to_u128(), Some(120 << 120));
    assert_eq!(space.most_in_marking(), Ok(Bound::Tokens(120)));
}

#[test]
fn a_count_that_overflows_is_no_answer() {
    let mut net = Net::builder();
    let (p, q) = (net.place("p", 3), net.place("q", 0));
    net.transition("burst").takes(p, 1).gives(q, 2_000_000_000);
    let space = StateSpace::of(&net.build().unwrap(), &Budget::unlimited());
    assert_eq!(space.markings(), Err(Unknown::Overflow));
}
