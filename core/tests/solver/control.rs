//! `controllable` by explicit search, and its traces, against a supervisor built by the definition.

use svs_core::{Budget, Checker, Ending, Formula, Method, Net};

use crate::judge::{Graph, fire, unroll};
use crate::random::{self, Shape, seeds};

/// The markings of `set` from which a run inside it reaches `goal`.
fn reaching(edges: &[Vec<(usize, bool)>], set: &[bool], goal: &[bool]) -> Vec<bool> {
    let mut found = vec![false; set.len()];
    for at in (0..set.len()).flat_map(|_| 0..set.len()) {
        found[at] = set[at] && (goal[at] || edges[at].iter().any(|edge| found[edge.0]));
    }
    found
}

fn supervisor(edges: &[Vec<(usize, bool)>], keep: &[bool], goals: &[Vec<bool>]) -> Vec<bool> {
    let stays = |at: usize| keep[at] && edges[at].iter().all(|&(to, forced)| keep[to] || !forced);
    let closed: Vec<bool> = (0..keep.len()).map(stays).collect();
    let fewer = goals.iter().fold(closed, |set, goal| reaching(edges, &set, goal));
    if fewer == keep { fewer } else { supervisor(edges, &fewer, goals) }
}

fn edges(net: &Net, graph: &Graph) -> Vec<Vec<(usize, bool)>> {
    let edge = |marking: &[u32], transition| {
        let next = fire(net, transition, marking)?;
        Some((graph.markings.iter().position(|m| *m == next)?, net.is_uncontrollable(transition)))
    };
    graph.markings.iter().map(|m| net.transitions().filter_map(|t| edge(m, t)).collect()).collect()
}

#[test]
fn a_false_controllable_is_shown_by_steps_that_cannot_be_refused() {
    let (mut shielded, mut broken, mut lost) = (0, 0, 0);
    for (seed, mut rng) in seeds(1500) {
        let plain =
            random::net(&mut rng, Shape { places: 5, tokens: 3, capacity_odds: 6, gains: false });
        let mut net = plain.to_builder();
        for transition in plain.transitions().filter(|_| rng.bool()) {
            net.arcs(transition).uncontrollable();
        }
        let net = net.build().unwrap();
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 40);
        if graph.markings.len() < 3 || graph.markings.len() == 40 {
            continue;
        }
        let edges = edges(&net, &graph);
        let set =
            |formula: &Formula| graph.judge(formula).into_iter().flatten().collect::<Vec<_>>();
        let mut checker = Checker::new(&net, [Method::Explicit, Method::Auto][seed as usize % 2]);
        for goal_count in [0, 1, 2] {
            let keep = random::atom(&mut rng, &net, 3) | random::atom(&mut rng, &net, 3);
            let goals: Vec<_> = (0..goal_count).map(|_| random::atom(&mut rng, &net, 3)).collect();
            let (keeps, goal_sets) = (set(&keep), goals.iter().map(set).collect::<Vec<_>>());
            let (safe, inside) =
                (supervisor(&edges, &keeps, &[]), supervisor(&edges, &keeps, &goal_sets));
            let (formula, budget) = (Formula::controllable(keep, goals), Budget::unlimited());
            let context = format!("seed {seed}, {formula:?}");
            assert_eq!(checker.check(&formula, &budget).unwrap().holds, inside[0], "{context}");
            let Some(trace) = checker.explain(&formula, &budget).unwrap() else {
                assert!(inside[0], "{context}");
                shielded += 1;
                continue;
            };
            let (firings, _) = unroll(&net, net.initial_marking(), trace.steps());
            assert!(
                firings.iter().all(|&transition| net.is_uncontrollable(transition)),
                "{context}"
            );
            let end = graph.markings.iter().position(|marking| marking == trace.end()).unwrap();
            assert!(!inside[0] && !inside[end], "{context}");
            if let Ending::GoalLost(goal) = *trace.ending() {
                // Unless it takes several rounds to find the loss, the goal is lost within `safe`.
                let first_round: Vec<_> =
                    goal_sets.iter().map(|goal| reaching(&edges, &safe, goal)).collect();
                let lasts_a_round = first_round.iter().all(|set| supervisor(&edges, set, &[])[0]);
                assert!(safe[0] && (lasts_a_round || !first_round[goal][end]), "{context}");
                lost += u32::from(!firings.is_empty());
            } else {
                assert!(*trace.ending() == Ending::KeepBroken && !keeps[end], "{context}");
                broken += u32::from(!firings.is_empty());
            }
        }
    }
    assert!(shielded > 100 && broken > 20 && lost > 20, "{shielded}, {broken}, {lost}");
}
