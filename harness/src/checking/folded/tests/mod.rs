//! The quotient, the skeleton and the runs, against the whole graph of a small net.

mod judge;

use std::sync::atomic::{AtomicU32, Ordering};

use fastrand::Rng;
use svs_core::{Budget, Method};

use super::*;
use crate::unfold::tests::interpreter::graph;
use crate::unfold::tests::random::{Draw, seeds};
use crate::unfold::{ColouredNet, Options, Reason, Refusal};

use judge::{Graph, question, total};

/// Visits the nets with few markings, and more than one.
fn for_each_net(count: u64, mut visit: impl FnMut(&mut Rng, &ColouredNet, &Graph, Folded, u64)) {
    for seed in seeds(count) {
        let mut draw = Draw::new(seed, true);
        let net = draw.net();
        if let Some(graph) = graph(&net, 80).filter(|graph| graph.len() > 1) {
            let options = Options { is_reachable_only: true, ..Options::default() };
            visit(&mut draw.rng, &net, &graph, Folded::new(&net, &options).unwrap(), seed);
        }
    }
}

#[test]
fn the_quotient_has_the_nets_verdicts() {
    let mut smaller = 0;
    for_each_net(400, |rng, net, graph, folded, seed| {
        let (plain, map) = folded.unfolded.as_ref().unwrap();
        let colours = graph.iter().flat_map(|(marking, _)| marking.keys());
        smaller += usize::from(
            plain.places().len() < std::collections::BTreeSet::from_iter(colours).len(),
        );
        let mut checker = Checker::new(plain, Method::Explicit);
        for _ in 0..12 {
            let (formula, holds) = question(rng, net, graph);
            let verdict =
                checker.check(&Claim::of(&formula).unwrap().unfolded(map), &Budget::unlimited());
            assert_eq!(verdict.unwrap().holds, holds, "seed {seed}: {formula:?}");
        }
    });
    assert!(smaller > 50, "{smaller}");
}

#[test]
fn the_skeleton_and_the_runs_prove_only_what_is_so() {
    let (mut asked, mut answered) = (0, 0);
    for_each_net(200, |rng, net, graph, mut folded, seed| {
        let refusal = Refusal { reason: Reason::Limit, message: String::new(), offset: 0 };
        folded.unfolded = Err(Box::new(refusal));
        let [of_skeleton, of_unfolded] =
            &mut [(); 2].map(|()| Checker::new(&folded.skeleton.net, Method::Auto));
        let place = PlaceId::new(rng.u32(..net.places.len() as u32));
        let most = graph.iter().map(|(marking, _)| total(marking, place) as u64).max().unwrap();
        let formulas = (0..8).map(|_| question(rng, net, graph));
        let formulas =
            formulas.map(|(formula, holds)| (Answer::Holds(holds), Query::Formula(formula)));
        let bound = (Answer::Bound(Bound::Tokens(most)), Query::UpperBound(vec![place]));
        for (expected, query) in formulas.chain([bound]) {
            let polls = AtomicU32::new(0);
            let stop = &|| polls.fetch_add(1, Ordering::Relaxed) > 150;
            let allowance = Allowance { memory: 64 << 20, stop, threads: 1, stack: 0 };
            let attempt =
                Attempt { folded: &folded, of_skeleton, of_unfolded, allowance: &allowance };
            asked += 1;
            if let Rest::Done(Checked { answer: Ok(answer), .. }) = attempt.begin(&query) {
                assert_eq!(answer, expected, "seed {seed}: {query:?}");
                answered += 1;
            }
        }
    });
    assert!(asked > 500 && answered > asked / 4 * 3, "{answered} of {asked}");
}
