use std::prelude::rust_2024::*;

use super::Deduction;
use crate::budget::{Budget, Meter};
use crate::family::find_run;
use crate::formula::{Formula, Memo, Term, Terms};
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
        let formula = match rng.u32(..6) {
            0 => Formula::ef(atom),
            1 => Formula::ag(Formula::ef(atom)),
            2 => Formula::ag(Formula::ef(Formula::ag(atom))),
            3 => Formula::ef(Formula::Deadlock & inner),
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
                let (find_run, prefers_stages) = (Some(find_run as _), rng.bool());
                let mut deduction = Deduction { net, terms, find_run, prefers_stages, meter };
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
