use std::collections::BTreeSet;
use std::num::NonZeroU32;
use std::prelude::rust_2024::*;

use super::lattice::{Span, has_no_point};
use super::{Deduction, Starts};
use crate::budget::{Budget, Meter};
use crate::family::find_run;
use crate::formula::{Formula, Memo, Term, Terms};
use crate::net::Net;
use crate::random_test::judge::Graph;
use crate::random_test::random::{self, Logic, Shape};

/// Each reason holds in its marking, and the formula holds wherever the reason does.
#[test]
fn a_reason_is_met_by_its_marking_and_implies_the_formula() {
    let (mut proved, mut carried) = (0, 0);
    for (seed, mut rng) in random::seeds(600) {
        let shape = Shape { places: 3, tokens: 4, capacity_odds: 8, gains: rng.u32(..4) == 0 };
        let net = &if rng.bool() {
            random::net(&mut rng, shape)
        } else {
            random::conservative_net(&mut rng)
        };
        let inner = random::formula_in(Logic::Ctl, &mut rng, net, 4);
        let atom = random::atom(&mut rng, net, 4);
        let formula = match rng.u32(..9) {
            0 => Formula::ef(atom),
            1 => Formula::ag(Formula::ef(atom)),
            2 => Formula::ag(Formula::ef(Formula::ag(atom))),
            3 => Formula::ef(Formula::Deadlock & inner),
            4 => Formula::ef(Formula::Deadlock),
            5 => Formula::eg(atom),
            6 => Formula::eu(atom, random::atom(&mut rng, net, 4)),
            _ => inner,
        };
        let mut draw = |_| -> Vec<u32> {
            let most = if net.places().len() > 3 { 2 } else { 6 };
            net.places().map(|p| rng.u32(..=net.capacity(p).unwrap_or(most).min(most))).collect()
        };
        let mut markings = Vec::from_iter((0..30).map(&mut draw));
        markings.sort();
        markings.dedup();
        let graph = Graph::explore(net, markings.clone(), 400);
        let truth = graph.judge(&formula);
        for marking in markings.iter().step_by(8) {
            for value in [false, true] {
                let (terms, meter) = (&mut Terms::new(), &Meter::new(&Budget::unlimited()));
                let claim = terms.lower(net, &formula, meter).unwrap().negate_if(!value);
                let mut deduction = Deduction::new(net, terms, meter);
                (deduction.find_run, deduction.prefers_traps) = (Some(find_run as _), rng.bool());
                (deduction.prefers_stages, deduction.prefers_chains) = (rng.bool(), rng.bool());
                let reason = meter.attempt(20_000, || deduction.prove(claim, marking)).unwrap();
                let Some(reason) = reason.flatten() else { continue };
                let mut meets =
                    |at: &[u32]| terms.read_atoms(reason, at, &mut Memo::default()) == Term::TRUE;
                assert!(meets(marking), "seed {seed}, {marking:?}");
                proved += 1;
                for (other, truth) in graph.markings.iter().zip(&truth).filter(|it| meets(it.0)) {
                    assert_ne!(
                        *truth,
                        Some(!value),
                        "seed {seed}, {marking:?}, {other:?}, {formula:?}"
                    );
                    carried += usize::from(truth.is_some());
                }
            }
        }
    }
    println!("{proved} proofs, right in {carried} markings");
    assert!(proved > 1000 && carried > 10 * proved);
}

#[test]
fn what_is_proved_throughout_holds_in_each_start() {
    let (mut proved, mut compared) = (0, 0);
    for (seed, mut rng) in random::seeds(1500) {
        let net =
            &random::net(&mut rng, Shape { places: 3, tokens: 3, capacity_odds: 8, gains: false });
        let atom = random::atom(&mut rng, net, 4);
        let formula = match rng.u32(..6) {
            0 => Formula::ef(atom),
            1 => Formula::ag(Formula::ef(atom)),
            2 => Formula::ag(Formula::ef(Formula::ag(atom))),
            3 => Formula::au(random::atom(&mut rng, net, 4), atom),
            _ => random::formula_in(Logic::Ctl, &mut rng, net, 4),
        };
        let mut varied = Vec::from([(); 2].map(|()| random::place(&mut rng, net)));
        let (first, second) = (varied[0], varied[1]);
        let modulus = NonZeroU32::new(rng.u32(2..5)).unwrap();
        let remainder = (first + rng.u32(1..3) * second).leaves(rng.u32(..2), modulus);
        let condition = match rng.u32(..4) {
            0 => remainder,
            1 => !remainder & first.at_least(rng.u32(..3)),
            _ => random::atom(&mut rng, net, 4),
        };
        varied.sort();
        varied.dedup();
        let mut least = net.initial_marking().to_vec();
        varied.iter().for_each(|place| least[place.index()] = 0);
        let mut markings = Vec::from_iter((0..49).map(|n| {
            let mut marking = least.clone();
            (marking[first.index()], marking[second.index()]) = (n / 7, n % 7);
            marking
        }));
        markings.retain(|at| {
            net.places().all(|p| net.capacity(p).is_none_or(|most| at[p.index()] <= most))
        });
        markings.sort();
        markings.dedup();
        let graph = Graph::explore(net, markings.clone(), 400);
        for formula in [formula.clone(), !formula] {
            let (terms, meter) = (&mut Terms::new(), &Meter::new(&Budget::unlimited()));
            let [claim, given] =
                [&formula, &condition].map(|it| terms.lower(net, it, meter).unwrap());
            let starts = Starts { least: &least, varied: &varied, condition: given };
            let prove = || Deduction::new(net, terms, meter).prove_throughout(claim, starts);
            if meter.attempt(20_000, prove).unwrap() == Some(true) {
                let truth = &graph.judge(&condition.clone().implies(formula))[..markings.len()];
                assert!(!truth.contains(&Some(false)), "seed {seed}");
                (proved, compared) = (proved + 1, compared + truth.iter().flatten().count());
            }
        }
    }
    assert!(proved > 300 && compared > 5 * proved, "{proved} proofs, right in {compared} markings");
}

#[test]
fn spans_are_said_to_have_no_point_only_if_they_have_none() {
    let mut without = 0;
    for (seed, mut rng) in random::seeds(500) {
        let spans = [(); 3]
            .map(|()| ([(); 3].map(|()| rng.i128(-6..=6)), rng.i128(-5..=5), rng.i128(0..=3) / 2));
        let span = |&(weights, least, width): &([i128; 3], _, _)| Span {
            weights: weights.into(),
            least,
            most: least + width,
        };
        if has_no_point(spans.iter().map(span).collect(), &Meter::new(&Budget::unlimited()))
            .unwrap()
        {
            let mut points =
                (0..15 * 15 * 15).map(|n| [n / 225, n / 15 % 15, n % 15].map(|it| it - 7));
            let is_met = |at: [i128; 3]| {
                spans.iter().all(|(w, least, width)| {
                    (0..=*width).contains(&(w[0] * at[0] + w[1] * at[1] + w[2] * at[2] - least))
                })
            };
            assert!(!points.any(is_met), "seed {seed}");
            without += 1;
        }
    }
    assert!(without > 100, "{without}");
}

/// On rings of actors with consistent rates.
#[test]
fn a_deadlock_by_rates_is_one() {
    let mut carried = 0;
    for (seed, mut rng) in random::seeds(150) {
        let repetitions = Vec::from_iter((0..rng.usize(2..4)).map(|_| rng.u32(1..5)));
        let mut net = Net::builder();
        let places =
            Vec::from_iter((0..repetitions.len()).map(|at| net.place(format!("p{at}"), 0)));
        let scales = Vec::from_iter(places.iter().map(|_| rng.u32(1..3)));
        for (at, &place) in places.iter().enumerate() {
            let [before, next] = [places.len() - 1, 1].map(|by| (at + by) % places.len());
            let actor =
                net.transition(format!("t{at}")).takes(place, scales[at] * repetitions[before]);
            actor.gives(places[next], scales[next] * repetitions[next]);
        }
        let net = &net.build().unwrap();
        let markings = BTreeSet::from_iter(
            (0..60).map(|_| Vec::from_iter(places.iter().map(|_| rng.u32(..9)))),
        );
        let graph = Graph::explore(net, markings.iter().cloned().collect(), 5000);
        let truth = graph.judge(&Formula::af(Formula::Deadlock));
        for (marking, _) in markings.iter().zip(&truth).filter(|it| *it.1 == Some(true)).take(3) {
            let (terms, meter) = (&mut Terms::new(), &Meter::new(&Budget::unlimited()));
            let mut from = net.clone();
            from.set_marking(marking);
            let (run, end) = find_run(&from, terms, Term::DEADLOCK, meter).unwrap().unwrap();
            let mut deduction = Deduction::new(net, terms, meter);
            let siphon = deduction.fatal_siphon(&end).unwrap().unwrap();
            let reason = deduction.by_rates(&siphon, &run, marking).unwrap().unwrap();
            let mut meets =
                |at: &[u32]| terms.read_atoms(reason, at, &mut Memo::default()) == Term::TRUE;
            assert!(meets(marking), "seed {seed}");
            for (other, truth) in graph.markings.iter().zip(&truth).filter(|it| meets(it.0)) {
                assert_eq!(*truth, Some(true), "seed {seed}, {other:?}");
                carried += 1;
            }
        }
    }
    assert!(carried > 1000, "{carried}");
}
