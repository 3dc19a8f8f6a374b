//! Each explicit engine alone, against a judge that shares no code with it.

use std::prelude::rust_2024::*;

use fastrand::Rng;

use super::{Explorer, PathGoal, Purpose};
use crate::budget::{Budget, Meter, Metered};
use crate::check::engines::symbolic::Symbolic;
use crate::check::schedule::state::SharedState;
use crate::check::tests::for_random_formulas;
use crate::formula::{Formula, Node, Term};
use crate::id::TransitionId;
use crate::net::Net;
use crate::random_test::judge::{self, Graph};
use crate::random_test::random::{self, Shape, seeds};
use crate::solver::Domain;

/// Does `work` in a reachable marking.
fn at<T>(
    shared: &mut SharedState,
    focus: Term,
    marking: &[u32],
    meter: &Meter,
    work: impl FnOnce(&mut Explorer) -> Metered<T>,
) -> T {
    let places = shared.net.places();
    let result = shared.explore(focus, meter, |explorer| {
        explorer.and_back(|explorer| {
            places.zip(marking).for_each(|(place, &count)| explorer.cursor().set(place, count));
            work(explorer)
        })
    });
    result.unwrap()
}

#[test]
fn runs_prove_nothing_false() {
    let mut proved = 0;
    for_random_formulas(300, |shared, root, truth, meter, context| {
        // Half of the time the runs have a coarse bracket to look things up in.
        let structure = shared.structure.as_mut().unwrap();
        let mut oracle = Symbolic::new(structure, Domain::CareSet, meter).unwrap();
        meter.slice(3000, || oracle.narrow_all(structure, &shared.terms, root, meter)).unwrap();
        shared.symbolic[Domain::CareSet as usize] = root.is_negated().then_some(oracle);
        for &(marking, truth) in truth.iter().step_by(1 + truth.len() / 6) {
            let mut proves = |claim: Term| {
                at(shared, root, marking, meter, |explorer| {
                    explorer.work.forget();
                    meter.slice(3000, || explorer.prove(claim, 1500))
                }) == Some(true)
            };
            assert!(!proves(root.negate_if(truth)), "{context}, {marking:?}");
            proved += u32::from(proves(root.negate_if(!truth)));
        }
    });
    assert!(proved > 1000, "{proved} proved");
}

/// The table is kept from marking to marking, so a wrong entry would show too.
#[test]
fn searches_that_are_cut_short_go_on_to_the_truth() {
    let (mut decided, mut cut) = (0, 0);
    for_random_formulas(300, |shared, root, truth, meter, context| {
        let path_goal = PathGoal::of(&shared.terms, root).filter(|path_goal| !path_goal.endless);
        for &(marking, truth) in truth.iter().step_by(1 + truth.len() / 12) {
            for steps in [4, 16, 64, 256, 4096] {
                let value = at(shared, root, marking, meter, |explorer| {
                    meter.slice(steps, || explorer.search(root))
                });
                assert_ne!(value, Some(!truth), "{context}, {marking:?}");
                *(if value.is_some() { &mut decided } else { &mut cut }) += 1;
            }
        }
        let (Some(path_goal), Some(&(marking, truth))) = (path_goal, truth.last()) else { return };
        shared.explicit = None;
        let turn = |explorer: &mut Explorer| {
            meter.slice(40, || explorer.best_first(&path_goal, Purpose::Verdict))
        };
        if let Some(witness) = (0..200).find_map(|_| at(shared, root, marking, meter, turn)) {
            assert_eq!(
                witness.is_some(),
                truth == (path_goal.term == root),
                "{context}, {marking:?}"
            );
        }
    });
    assert!(decided > 10_000 && cut > 1000, "{decided} decided, {cut} cut");
}

/// A state formula, which may ask for a deadlock.
fn state_formula(rng: &mut Rng, net: &Net, depth: u32) -> Formula {
    match rng.u32(..if depth == 0 { 2 } else { 5 }) {
        0 => random::atom(rng, net, 3),
        1 => !random::atom(rng, net, 3),
        2 => state_formula(rng, net, depth - 1) | state_formula(rng, net, depth - 1),
        _ => state_formula(rng, net, depth - 1) & state_formula(rng, net, depth - 1),
    }
}

/// In each marking the claim of the module is put to the judge: the path goal is true just if it is
/// true after a member, and for a goal some member is a step nearer to it.
#[test]
fn stubborn_sets_keep_each_class_of_path_goal_and_do_prune() {
    const CLASSES: [&str; 6] = ["EF", "EF deadlock", "EF nested", "EU", "EG", "release"];
    let mut pruned_where_true = [0; CLASSES.len()];
    // By class, and by dead markings, weights, self-loops, inhibitor arcs and capacities in the net.
    let mut pruned_with = [[0; 5]; CLASSES.len()];
    for (seed, mut rng) in seeds(1200) {
        let net =
            random::net(&mut rng, Shape { places: 8, tokens: 3, capacity_odds: 5, gains: false });
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 150);
        if graph.markings.len() < 6 || graph.markings.len() == 150 {
            continue;
        }
        let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
        let arcs = || net.transitions().flat_map(|transition| net.arcs(transition));
        let features = [
            graph.judge(&Formula::Deadlock).contains(&Some(true)),
            arcs().any(|arc| arc.takes.max(arc.gives) > 1),
            arcs().any(|arc| arc.takes.min(arc.gives) > 0),
            arcs().any(|arc| arc.inhibitor.is_some()),
            arcs().any(|arc| arc.effect() > 0 && net.capacity(arc.place).is_some()),
        ];
        for (class, name) in CLASSES.into_iter().enumerate() {
            let [a, b] = [(); 2].map(|()| state_formula(&mut rng, &net, 2));
            let (hold, goal) = match name {
                "EF" => (Formula::True, a),
                "EF deadlock" => (Formula::True, Formula::Deadlock),
                "EF nested" => (Formula::True, random::formula(&mut rng, &net, 3) & Formula::ag(a)),
                "EG" => (a, Formula::False),
                _ => (a, b),
            };
            let [hold_term, goal_term] = [&hold, &goal].map(|f| shared.lower(f, meter).unwrap());
            let endless = matches!(name, "EG" | "release");
            let (formula, node) = if endless {
                (
                    !Formula::au(!goal.clone(), !hold.clone()),
                    Node::Release { release: goal_term, hold: hold_term },
                )
            } else {
                (
                    Formula::eu(hold.clone(), goal.clone()),
                    Node::Until { hold: hold_term, goal: goal_term },
                )
            };
            let term = shared.terms.as_given(node);
            let path_goal = PathGoal::of(&shared.terms, term).unwrap();
            let [truth, holds, arrived] = [&formula, &hold, &goal].map(|f| graph.judge(f));
            let open = |at: usize| holds[at] == Some(true) && arrived[at] == Some(false);
            let after = |at: usize, transition: TransitionId| {
                let next =
                    judge::fire(&net, transition, &graph.markings[at]).expect("it is enabled");
                graph.markings.iter().position(|marking| *marking == next).unwrap()
            };
            // The markings in which the path goal is true by the firings of stubborn sets alone.
            let mut moves: Vec<Vec<usize>> = Vec::new();
            for (index, marking) in graph.markings.iter().enumerate() {
                let all: Vec<_> =
                    net.transitions().filter(|&t| net.is_enabled(t, marking)).collect();
                let mut chosen = Vec::new();
                let is_reduced = open(index)
                    && at(&mut shared, term, marking, meter, |explorer| {
                        explorer.work.stubborn.forget();
                        Ok(explorer.stubborn_set(&path_goal, &mut chosen))
                    });
                for (count, has) in pruned_with[class].iter_mut().zip(features) {
                    *count += u32::from(has && is_reduced && chosen.len() < all.len());
                }
                pruned_where_true[class] += u32::from(is_reduced && truth[index] == Some(true));
                moves.push(
                    if is_reduced { chosen } else { all }
                        .into_iter()
                        .map(|t| after(index, t))
                        .collect(),
                );
            }
            let mut values = vec![endless; moves.len()];
            loop {
                let value = |at: usize| match open(at) {
                    true if endless
                        && net.transitions().all(|t| !net.is_enabled(t, &graph.markings[at])) =>
                    {
                        true
                    }
                    true => moves[at].iter().any(|&next| values[next]),
                    false => truth[at] == Some(true),
                };
                let next: Vec<bool> = (0..moves.len()).map(value).collect();
                if core::mem::replace(&mut values, next) == values {
                    break;
                }
            }
            assert!(
                values.iter().zip(&truth).all(|(&a, &b)| Some(a) == b),
                "seed {seed}, {formula:?}"
            );
        }
    }
    let mut counts = pruned_with.iter().flatten().chain(&pruned_where_true);
    assert!(counts.all(|&count| count > 30), "{pruned_with:?}, {pruned_where_true:?}");
}

#[test]
fn the_relaxed_net_rules_out_only_what_is_out_of_reach() {
    let mut ruled_out = 0;
    for (seed, mut rng) in seeds(400) {
        let net =
            random::net(&mut rng, Shape { places: 6, tokens: 3, capacity_odds: 5, gains: true });
        let graph = Graph::explore(&net, vec![net.initial_marking().to_vec()], 100);
        let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
        for _ in 0..4 {
            let goal = random::formula(&mut rng, &net, 3);
            let term = shared.lower(&goal, meter).unwrap();
            for (marking, truth) in graph.markings.iter().zip(graph.judge(&Formula::ef(goal))) {
                if at(&mut shared, term, marking, meter, |explorer| {
                    Ok(explorer.plan(term, 0).is_none())
                }) {
                    assert_ne!(truth, Some(true), "seed {seed}, {marking:?}");
                    ruled_out += 1;
                }
            }
        }
    }
    assert!(ruled_out > 1000, "{ruled_out}");
}

/// The nets are wide enough for each height of the store's tree, and the counts for many planes.
#[test]
fn the_cursor_keeps_up_with_the_firing_rule() {
    for (seed, mut rng) in seeds(12) {
        let (places, tokens) = [(40, 1 << 31), (700, 3), (9000, 2)][seed as usize % 3];
        let net = random::net(&mut rng, Shape { places, tokens, capacity_odds: 5, gains: true });
        let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
        let first: Vec<_> = net.transitions().take(9).collect();
        let term = shared.lower(&Formula::Fireable(first.clone()), meter).unwrap();
        at(&mut shared, term, net.initial_marking(), meter, |explorer| {
            let (cursor, mut seen) = (explorer.cursor(), Vec::new());
            let mut marking = net.initial_marking().to_vec();
            for _ in 0..60 {
                assert_eq!(cursor.marking(), marking);
                let id = cursor.id()?;
                assert!(seen.iter().all(|(other, counts)| (*other == id) == (*counts == marking)));
                seen.push((id, marking.clone()));
                let all: Vec<_> =
                    net.transitions().filter(|&t| net.is_enabled(t, &marking)).collect();
                let mut rotation = cursor.rotation(&mut rng);
                let mut found: Vec<_> =
                    core::iter::from_fn(|| cursor.next_enabled(&mut rotation)).collect();
                found.sort_unstable();
                assert_eq!(found, all);
                assert_eq!(cursor.enabled().len(), all.len());
                let is_fireable = term.as_constant().or(cursor.holds(term));
                assert_eq!(is_fireable, Some(first.iter().any(|t| all.contains(t))));
                match cursor.any_enabled(&mut rng).filter(|_| rng.u32(..4) > 0) {
                    Some(transition) => {
                        cursor.fire(transition)?;
                        marking = judge::fire(&net, transition, &marking).unwrap();
                    }
                    None => {
                        let (id, counts) = &seen[rng.usize(..seen.len())];
                        cursor.go_to(*id)?;
                        marking = counts.clone();
                    }
                }
            }
            Ok(())
        });
    }
}

/// Each place of a chain can also lose its token, and the goal is deep.
#[test]
fn firing_counts_lead_a_run() {
    let mut net = Net::builder();
    let places: Vec<_> = (0..200).map(|index| net.place("p", u32::from(index == 0))).collect();
    let mut counts = Vec::new();
    for pair in places.windows(2) {
        net.transition("lose").takes(pair[0], 1);
        counts.push((net.transition("pass").takes(pair[0], 1).gives(pair[1], 1).id(), 1));
    }
    let net = net.build().unwrap();
    let (mut shared, meter) = (SharedState::new(&net), &Meter::new(&Budget::unlimited()));
    let question = shared.lower(&Formula::ef(places[199].at_least(1)), meter).unwrap();
    assert!(shared.follow(question, &counts, 5000, meter).unwrap());
    assert_eq!(shared.simplify(question, meter).unwrap(), Term::TRUE);
}
