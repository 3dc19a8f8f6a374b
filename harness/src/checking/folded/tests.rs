//! The quotient, the skeleton and the runs, against CTL on the graph that an interpreter finds.

use std::sync::atomic::{AtomicU32, Ordering};

use fastrand::Rng;
use svs_core::{Budget, Method, TransitionId};

use super::*;
use crate::unfold::tests::interpreter::{Marking, graph};
use crate::unfold::tests::random::{Draw, seeds};
use crate::unfold::{ColouredNet, Options, Reason, Refusal};

type Graph = [(Marking, Vec<(usize, usize)>)];

fn formula(rng: &mut Rng, net: &ColouredNet, depth: u8) -> Formula {
    let place = |rng: &mut Rng| PlaceId::new(rng.u32(..net.places.len() as u32));
    let operand = |rng: &mut Rng| formula(rng, net, depth - 1);
    match if depth == 0 { rng.u8(..7) } else { rng.u8(5..18) } {
        0 => Formula::Deadlock,
        1 | 2 => place(rng).at_most(rng.u32(..4)),
        3 => place(rng).less_than(place(rng) + rng.u32(..2)),
        4 | 5 => Formula::fireable(TransitionId::new(rng.u32(..net.transitions.len() as u32))),
        6 => (place(rng) + place(rng)).at_least(rng.u32(1..6)),
        7 => !operand(rng),
        8 => operand(rng) & operand(rng),
        9 => operand(rng) | operand(rng),
        10 => Formula::eu(operand(rng), operand(rng)),
        11 => Formula::au(operand(rng), operand(rng)),
        unary => {
            let all =
                [Formula::ex, Formula::ax, Formula::ef, Formula::af, Formula::eg, Formula::ag];
            all[usize::from(unary - 12)](operand(rng))
        }
    }
}

fn total(marking: &Marking, place: PlaceId) -> i64 {
    marking.iter().filter(|token| token.0.0 == place.index()).map(|token| token.1).sum()
}

/// The value in each marking.
fn judge(graph: &Graph, formula: &Formula) -> Vec<bool> {
    let each = |holds: &dyn Fn(usize) -> bool| Vec::from_iter((0..graph.len()).map(holds));
    let next = |at: usize| graph[at].1.iter().map(|step| step.1);
    let until = |on_all: bool, hold: &Formula, goal: &Formula| {
        let (hold, mut known) = (judge(graph, hold), judge(graph, goal));
        let follows = |known: &[bool], at| {
            next(at).any(|to| known[to]) && (!on_all || next(at).all(|to| known[to]))
        };
        while let Some(at) =
            (0..graph.len()).find(|&at| !known[at] && hold[at] && follows(&known, at))
        {
            known[at] = true;
        }
        known
    };
    let of = |formula: &Formula| judge(graph, formula);
    match formula {
        Formula::True => each(&|_| true),
        Formula::Deadlock => each(&|at| graph[at].1.is_empty()),
        Formula::Fireable(any) => {
            each(&|at| graph[at].1.iter().any(|step| step.0 == any[0].index()))
        }
        Formula::Compare(sum) => each(&|at| {
            let terms =
                sum.terms().iter().map(|&(place, weight)| weight * total(&graph[at].0, place));
            i128::from(terms.sum::<i64>()) <= sum.bound()
        }),
        Formula::Not(f) => of(f).into_iter().map(|holds| !holds).collect(),
        Formula::And(parts) | Formula::Or(parts) => {
            let (parts, decisive) =
                (Vec::from_iter(parts.iter().map(of)), matches!(formula, Formula::Or(_)));
            each(&|at| parts.iter().any(|part| part[at] == decisive) == decisive)
        }
        Formula::EX(f) => {
            let f = of(f);
            each(&|at| next(at).any(|to| f[to]))
        }
        Formula::EU(f, g) => until(false, f, g),
        Formula::AU(f, g) => until(true, f, g),
        Formula::EF(f) => until(false, &Formula::True, f),
        Formula::AF(f) => until(true, &Formula::True, f),
        Formula::AX(f) => of(&!Formula::ex(!(**f).clone())),
        Formula::EG(f) => of(&!Formula::af(!(**f).clone())),
        Formula::AG(f) => of(&!Formula::ef(!(**f).clone())),
        other => unreachable!("{other:?} is not drawn"),
    }
}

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
            let formula = formula(rng, net, 3);
            let verdict =
                checker.check(&Claim::of(&formula).unwrap().unfolded(map), &Budget::unlimited());
            assert_eq!(
                verdict.unwrap().holds,
                judge(graph, &formula)[0],
                "seed {seed}: {formula:?}"
            );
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
        let formulas = (0..8)
            .map(|_| formula(rng, net, 3))
            .map(|formula| (Answer::Holds(judge(graph, &formula)[0]), Query::Formula(formula)));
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
