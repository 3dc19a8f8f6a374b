//! Answers about the markings that a family reaches.

use std::prelude::rust_2024::*;

use super::families::{LIMIT, TOKENS, family, formula};
use super::judge::{Graph, Model};
use super::{Case, Tally, cases, holds, markings};
use crate::{Budget, Family, Formula};

#[test]
fn answers_agree_with_explicit_search_in_every_reached_marking() {
    let mut tally = Tally::default();
    for Case { seed, mut rng, net, .. } in cases(250, 5, TOKENS) {
        let Some(family) = family(&mut rng, &net) else { continue };
        let formula = formula(&mut rng, &net);
        let mut starts = markings(&net, family.varied(), 5);
        starts.retain(|marking| holds(&net, family.condition(), marking));
        let (count, graph) = (starts.len(), Graph::explore(&net, starts, LIMIT));
        let is_bounded = |&place| net.capacity(place).is_some_and(|capacity| capacity <= 5);
        let is_whole = graph.is_whole() && family.varied().iter().all(is_bounded);

        // A formula must hold for each history. Those of a part of the graph can only refute it.
        let model = Model::new(&graph, &formula, count);
        let (values, mut truth) =
            (model.judge(&formula, &[]), vec![Some(true); graph.markings.len()]);
        for state in reached_states(&model, count) {
            let all = &mut truth[model.states[state].0];
            let value = values[state].filter(|&holds| !holds || is_whole || !formula.looks_back());
            *all = if *all == Some(false) || value == Some(false) {
                Some(false)
            } else {
                all.and(value)
            };
        }
        for steps in [rng.u64(..5000), 400_000] {
            let context = || format!("seed {seed}, {steps} steps, {family:?}, {formula:?}");
            let budget = Budget::unlimited().with_steps(steps);
            let reached = family.solve_reachable(&formula, &budget);
            assert!(!family.varied().is_empty() || reached.sums().is_empty(), "{}", context());
            let kind = |kind| if steps < 5000 { "tight budgets" } else { kind };
            for (marking, &truth) in graph.markings.iter().zip(&truth) {
                assert!(reached.verdict(marking).is_some() || !reached.is_exact(), "{}", context());
                tally.compare(kind("reached"), reached.verdict(marking), truth, &|| {
                    format!("{marking:?}, {}", context())
                });
            }
            for marking in
                markings(&net, &Vec::from_iter(net.places()), if is_whole { 3 } else { 0 })
            {
                let is_certain = is_whole && reached.certain().contains(&marking);
                assert!(!is_certain || graph.markings.contains(&marking), "{}", context());
            }
            follow_monitor(
                &family,
                &formula,
                &budget,
                (&graph, &model, count),
                &mut |state, verdict| {
                    tally.compare(kind("monitors"), verdict, values[state], &context);
                },
            );
            if steps > 5000 {
                tally.note("exact reached sets", reached.is_exact());
            }
        }
    }
    tally.finish(|kind| if kind == "tight budgets" { 10 } else { 70 });
}

/// The states that firings lead to from the first `starts`.
fn reached_states(model: &Model, starts: usize) -> Vec<usize> {
    let mut is_reached = vec![false; model.states.len()];
    let mut pending = Vec::from_iter(0..starts);
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_reached[state], true) {
            pending.extend(model.steps[state].iter().filter_map(|step| step.1));
        }
    }
    (0..is_reached.len()).filter(|&state| is_reached[state]).collect()
}

/// Follows the judge's runs on the net that keeps the past, and gives `verdict` a monitor's answer
/// in each of their states.
fn follow_monitor(
    family: &Family,
    formula: &Formula,
    budget: &Budget,
    (graph, model, starts): (&Graph, &Model, usize),
    verdict: &mut dyn FnMut(usize, Option<bool>),
) {
    let Ok(net) = family.with_history(&[formula], budget) else { return };
    let family = Family::new(&net, family.varied().iter().copied())
        .unwrap()
        .given(family.condition().clone());
    let monitor = family.unwrap().solve_for_monitor(formula, budget);
    let bits = vec![0; net.places().len() - graph.markings.first().map_or(0, Vec::len)];
    let mut pending = Vec::from_iter(
        (0..starts).map(|start| (start, [&graph.markings[start][..], &bits].concat())),
    );
    let mut seen = std::collections::HashSet::new();
    while let Some((state, marking)) = pending.pop() {
        if !seen.insert((state, marking.clone())) {
            continue;
        }
        assert!(monitor.scope().contains(&marking));
        verdict(state, monitor.verdict(&marking));
        let firings =
            net.transitions().filter_map(|t| Some((net.origin(t), net.fire(t, &marking)?)));
        let (origins, markings): (Vec<_>, Vec<_>) = firings.unzip();
        assert!(origins.into_iter().eq(model.steps[state].iter().map(|step| step.0)));
        let next = model.steps[state].iter().zip(markings);
        pending.extend(next.filter_map(|(step, marking)| Some((step.1?, marking))));
    }
}

/// Where each transition gives as much as it takes, a marking of few tokens can come only from a
/// start of few. So the judge sees all that can reach it.
#[test]
fn only_reached_markings_are_certain_in_an_endless_family() {
    let mut exact = 0;
    for Case { seed, mut rng, net, .. } in cases(300, 4, TOKENS) {
        let gain = |t| net.arcs(t).iter().map(|arc| arc.effect()).sum::<i64>();
        let Some(family) = family(&mut rng, &net) else { continue };
        if family.varied().is_empty() || net.transitions().any(|t| gain(t) != 0) {
            continue;
        }
        let mut starts = markings(&net, family.varied(), 8);
        starts.retain(|marking| {
            marking.iter().sum::<u32>() <= 8 && holds(&net, family.condition(), marking)
        });
        let graph = Graph::explore(&net, starts, usize::MAX);
        let reached =
            family.solve_reachable(&Formula::True, &Budget::unlimited().with_steps(500_000));
        for marking in markings(&net, &net.places().collect::<Vec<_>>(), 5) {
            let verdict = reached.verdict(&marking).filter(|_| marking.iter().sum::<u32>() <= 8);
            assert_ne!(
                verdict,
                Some(!graph.markings.contains(&marking)),
                "seed {seed}, {family:?}: {marking:?}"
            );
        }
        exact += usize::from(reached.is_exact());
    }
    assert!(exact > 30, "{exact} exact");
}
