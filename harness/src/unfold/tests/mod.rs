//! The unfolded net has the steps that an interpreter finds in the model.

pub mod interpreter;
pub mod random;

use std::collections::{BTreeSet, VecDeque};

use svs_core::Net;

use super::*;
use interpreter::Marking;
use random::{Draw, seeds};

fn folded_back(map: &Unfolding, plain: &[u32]) -> Marking {
    let marked =
        plain.iter().enumerate().filter(|(_, count)| **count > 0).map(|(place, &count)| {
            let (node, member) = map.places.origin(place);
            ((node, member.indices().to_vec()), count.into())
        });
    marked.filter(|((node, _), _)| *node < map.declared_places().len()).collect()
}

/// Compares the steps in the first markings from `start` on, and returns how many there were. Two
/// alternatives that are enabled together would show as a step too many.
fn compare(
    model: &ColouredNet,
    (net, map): &(Net, Unfolding),
    start: Vec<u32>,
    seed: u64,
) -> usize {
    let (mut seen, mut open) = (BTreeSet::from([start.clone()]), VecDeque::from([start]));
    let mut compared = 0;
    while let Some(marking) = open.pop_front().filter(|_| compared < 200) {
        let mut steps = Vec::new();
        for transition in net.transitions() {
            let Some(after) = net.fire(transition, &marking) else { continue };
            let (node, member) = map.transitions.origin(transition.index());
            steps.push((node, member.indices().to_vec(), folded_back(map, &after)));
            open.extend(seen.insert(after.clone()).then_some(after));
        }
        steps.sort();
        assert_eq!(steps, interpreter::steps(model, &folded_back(map, &marking)), "seed {seed}");
        compared += steps.len();
    }
    compared
}

/// `None` for a model that lacks a bound, or has very many alternatives.
fn unfolded(model: &ColouredNet, is_reachable_only: bool) -> Option<(Net, Unfolding)> {
    let options = Options { is_reachable_only, most_arcs: Some(20_000), ..Options::default() };
    let unfolded = unfold(model, &options);
    unfolded.inspect_err(|refusal| assert_ne!(refusal.reason, Reason::Invalid, "{refusal:?}")).ok()
}

#[test]
fn the_reachable_markings_have_the_models_steps() {
    let (mut steps, mut pruned, mut bounded) = (0, 0, 0);
    for seed in seeds(400) {
        let model = Draw::new(seed, seed % 4 == 0).net();
        let Some(plain) = unfolded(&model, true) else { continue };
        let start = plain.0.initial_marking().to_vec();
        assert_eq!(folded_back(&plain.1, &start), interpreter::initial(&model), "seed {seed}");
        steps += compare(&model, &plain, start, seed);
        match unfolded(&model, false) {
            Some(whole) => pruned += usize::from(whole.0.places().len() > plain.0.places().len()),
            None => bounded += 1,
        }
    }
    assert!(steps > 10_000 && pruned > 20 && bounded > 10, "{steps} {pruned} {bounded}");
}

#[test]
fn without_pruning_every_marking_has_the_models_steps() {
    let mut steps = 0;
    for seed in seeds(300) {
        let mut draw = Draw::new(seed, false);
        let model = draw.net();
        let Some(plain) = unfolded(&model, false) else { continue };
        let start = plain.0.places().map(|place| {
            let (node, member) = plain.1.places.origin(place.index());
            let capacity = interpreter::capacity(&model, node, member.indices());
            assert_eq!(plain.0.capacity(place).map(i64::from), capacity, "seed {seed}");
            draw.rng.u32(0..=capacity.unwrap_or(3) as u32).saturating_sub(draw.rng.u32(0..2))
        });
        steps += compare(&model, &plain, start.collect(), seed);
    }
    assert!(steps > 10_000, "{steps}");
}

#[test]
fn a_bag_is_counted_without_being_evaluated() {
    for seed in seeds(200) {
        let model = Draw::new(seed, true).net();
        for transition in &model.transitions {
            let bindings = interpreter::tuples(&transition.sorts());
            for (arc, binding) in
                transition.arcs.iter().zip(bindings.iter().rev().step_by(2).cycle())
            {
                let tokens = interpreter::multiset(&arc.tokens, binding);
                assert!(
                    arc.tokens
                        .size()
                        .is_none_or(|size| size as i64 == tokens.values().sum::<i64>())
                );
                for tuple in interpreter::tuples(&model.places[arc.place].sorts) {
                    let count =
                        arc.tokens.count_of(&Vec::from_iter(tuple.iter().map(|&c| c.into())));
                    assert_eq!(
                        count.value(binding, &[]),
                        Ok(tokens.get(&tuple).copied().unwrap_or(0))
                    );
                }
            }
        }
    }
}
