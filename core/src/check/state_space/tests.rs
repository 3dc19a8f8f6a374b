//! Each way to a census by itself, against explicit search.

use std::vec::Vec;

use super::StateSpace;
use super::listing::Listing;
use crate::budget::{Budget, Meter, Unknown};
use crate::check::shared::Bound;
use crate::engines::diagram::{Census, Diagram, Set};
use crate::net::Net;
use crate::random_test::judge::{Graph, fire};
use crate::random_test::random::{self, Shape, seeds};
use crate::structure::{Start, Structure};

const MOST_MARKINGS: usize = 400;

fn by_definition(net: &Net) -> Option<Census> {
    let markings =
        Graph::explore(net, vec![net.initial_marking().to_vec()], MOST_MARKINGS).markings;
    let firings = markings.iter().flat_map(|m| net.transitions().filter_map(|t| fire(net, t, m)));
    (markings.len() < MOST_MARKINGS).then_some(Census {
        markings: markings.len().into(),
        firings: firings.count().into(),
        most_in_place: markings.iter().flatten().max().copied()?.into(),
        most_in_marking: markings.iter().map(|m| m.iter().sum::<u32>()).max()?.into(),
    })
}

#[test]
fn diagrams_and_listings_count_as_explicit_search_does() {
    let (meter, mut finite, mut infinite) = (&Meter::new(&Budget::unlimited()), 0, 0);
    for (seed, mut rng) in seeds(500) {
        let tokens = [3, 8, 200][seed as usize % 3];
        let shape = Shape { places: 6, tokens, capacity_odds: 5, gains: seed % 4 == 0 };
        let net = random::net(&mut rng, shape);
        let space = StateSpace::of(&net, &Budget::unlimited().with_steps(rng.u64(..20_000)));
        let Some(truth) = by_definition(&net) else {
            infinite += u32::from(space.markings() == Ok(None));
            continue;
        };
        finite += 1;
        assert!(space.markings().ok().is_none_or(|count| count.unwrap().0 == truth.markings));
        assert!(space.most_in_place().ok().is_none_or(|n| n == Bound::Tokens(truth.most_in_place)));

        let structure = Structure::new(&net, Start::of(&net), meter).unwrap();
        let transitions = &structure.transitions;
        let mut listing = Listing::new(&net, transitions);
        let listed =
            (1..).find_map(|steps| meter.slice(steps, || listing.run(&net, meter)).unwrap());
        assert_eq!(listed.as_ref(), Some(&truth), "seed {seed}");

        let mut order: Vec<_> = net.places().collect();
        rng.shuffle(&mut order);
        let bounds = net.places().map(|place| structure.most(place).filter(|_| rng.bool()));
        let mut diagram = Diagram::new(&net, order).with_bounds(bounds.collect());
        let start = diagram.singleton(net.initial_marking(), meter).unwrap();
        let set = diagram.forward((start, Set::EVERYTHING), transitions, None, meter).unwrap();
        assert_eq!(diagram.census(set, transitions, meter), Ok(truth), "seed {seed}");
    }
    assert!(finite > 200 && infinite > 10, "{finite} finite, {infinite} infinite");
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
