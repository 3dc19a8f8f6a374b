//! Verdicts for the initial marking, from each engine and each mixture of them.

use std::prelude::rust_2024::*;

use fastrand::Rng;

use super::judge::Graph;
use super::{Case, N, Tally, cases, logic, random};
use crate::budget::Meter;
use crate::{
    Budget, Checker, Family, Formula, Method, Net, Part, Sum, Unknown, check_with_vectors,
};

const METHODS: [Method; 4] = [Method::Auto, Method::Diagram, Method::Grids, Method::Explicit];

/// Each method, each part alone, and by turns a lane and all parts but one.
fn checkers(net: &Net, seed: usize) -> Vec<(String, Checker<'_>)> {
    let new = |method| Checker::new(net, method);
    let mut checkers = Vec::from(METHODS.map(|method| (format!("{method:?}"), new(method))));
    for &part in Part::ALL
        .iter()
        .filter(|part| !matches!(part, Part::Reductions | Part::Lemmas | Part::Global))
    {
        let others = Part::ALL.iter().filter(|&&other| other != part);
        let alone = others.fold(new(Method::Auto), |checker, &other| checker.without(other));
        checkers.push((format!("only {}", part.name()), alone));
    }
    let part = Part::ALL[seed % Part::ALL.len()];
    checkers.push(("without a part".into(), new(Method::Auto).without(part)));
    checkers.push((
        "one lane".into(),
        new(Method::Auto).in_lane(seed % Checker::LANES, Checker::LANES),
    ));
    checkers
}

#[test]
fn verdicts_agree_with_explicit_search() {
    let mut tally = Tally::default();
    for Case { seed, mut rng, net, tokens } in cases(400, 12, 40) {
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 200);
        let mut checkers = checkers(&net, seed as usize);
        for _ in 0..if graph.markings.len() > 2 { 8 } else { 2 } {
            let logic = logic(&mut rng);
            let formula = random::formula_in(logic, &mut rng, &net, tokens);
            let (mut truth, context) =
                (graph.judge(&formula)[0], || format!("seed {seed}, {formula:?}\n{net:?}"));
            let budget = match rng.u32(..16) {
                0 => Budget::unlimited().with_steps(rng.u64(..2000)),
                1 => Budget::unlimited().with_steps(30_000).with_memory(rng.usize(..20_000)),
                _ => Budget::unlimited().with_steps(30_000),
            };
            let mut compare = |kind: &str, answer: Result<bool, Unknown>| {
                tally.compare(kind, answer.ok(), truth, &context);
                if kind == "Auto" {
                    tally.compare(&format!("Auto on {logic:?}"), answer.ok(), truth, &context);
                }
                // Where the judge does not know, the engines must still agree.
                truth = truth.or(answer.ok());
            };
            for (kind, checker) in &mut checkers {
                compare(kind, checker.check(&formula, &budget).map(|verdict| verdict.holds));
            }
            let Ok(net) = Family::new(&net, []).unwrap().with_history(&[&formula], &budget) else {
                continue;
            };
            if net.places().len() <= N {
                compare("vectors", check_with_vectors::<N>(&net, &formula, &budget));
            }
            // Small nets never count as hard, so here lemmas and reduced copies start at once.
            let mut checker = Checker::new(&net, METHODS[rng.usize(..METHODS.len())]);
            compare("lemmas and reductions", checker.check_as_hard(&formula, &Meter::new(&budget)));
        }
    }
    tally.finish(|kind| match kind {
        "only equation" | "only cover" | "only best-first" => 40,
        // It knows one kind of question, which the test below asks.
        "only target" => 20,
        _ => 70,
    });
}

/// The global properties, over single nodes or over sets, and whether one marking is reachable.
fn about_the_whole(net: &Net, graph: &Graph, rng: &mut Rng) -> [Formula; 5] {
    let (size, places, transitions) =
        (rng.usize(1..3), Vec::from_iter(net.places()), Vec::from_iter(net.transitions()));
    let fires = transitions.chunks(size).map(|any| Formula::ef(Formula::Fireable(any.into())));
    let sums = places.chunks(size).map(|all| {
        (all.iter().copied().sum::<Sum>(), all.iter().map(|place| place.initial()).sum::<Sum>())
    });
    let (near, noise) = (rng.choice(&graph.markings).unwrap(), rng.u32(..2));
    let exact = places.iter().map(|place| place.equals(near[place.index()] ^ rng.u32(..=noise)));
    [
        Formula::And(fires.clone().collect()),
        Formula::And(fires.map(Formula::ag).collect()),
        Formula::ag(Formula::And(sums.clone().map(|sum| sum.0.at_most(1)).collect())),
        Formula::Or(sums.map(|(now, at_first)| Formula::ag(now.equals(at_first))).collect()),
        Formula::ef(Formula::And(exact.collect())),
    ]
}

#[test]
fn questions_about_the_whole_net_agree_with_explicit_search() {
    let mut tally = Tally::default();
    for Case { seed, mut rng, net, .. } in cases(500, 12, 8) {
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 200);
        for (kind, formula) in about_the_whole(&net, &graph, &mut rng).into_iter().enumerate() {
            let mut truth = graph.judge(&formula.with_initial_marking(net.initial_marking()))[0];
            let context = || format!("seed {seed}, {formula:?}\n{net:?}");
            let new = || Checker::new(&net, Method::Auto);
            let others =
                Part::ALL.iter().filter(|part| !matches!(part, Part::Global | Part::Target));
            let alone = others.fold(new(), |checker, &other| checker.without(other));
            let memory = if rng.u32(..8) == 0 { rng.usize(..40_000) } else { usize::MAX };
            for mut checker in [new().without(Part::Global).without(Part::Target), new(), alone] {
                let budget = Budget::unlimited().with_steps(60_000).with_memory(memory);
                let answer = checker.check(&formula, &budget).ok().map(|verdict| verdict.holds);
                tally.compare(&format!("question {kind}"), answer, truth, &context);
                truth = truth.or(answer);
            }
        }
    }
    tally.finish(|_| 75);
}
