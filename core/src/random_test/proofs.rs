//! Proofs: none is found for what is false, and each invariant is one, in markings that are not
//! reached too. The command's tests give the other obligations to z3.

use std::prelude::rust_2024::*;

use super::families::{LIMIT, TOKENS, linear};
use super::judge::{Graph, fire};
use super::random::Logic;
use super::{Case, Tally, cases, holds, markings, random};
use crate::proof::{Proof, Unproved};
use crate::{Budget, Family, Formula};

/// Checks the invariant of `AG safe` on all markings with few tokens.
fn check_invariant(
    proof: &Proof,
    safe: &Formula,
    members: &[Vec<u32>],
    context: &dyn Fn() -> String,
) {
    let (net, inside) = (&proof.net, |it: &[u32]| proof.predicates.holds(proof.invariant, it));
    assert!(members.iter().all(|member| inside(member)), "{}", context());
    for marking in markings(net, &Vec::from_iter(net.places()), 3).iter().filter(|it| inside(it)) {
        let mut next = net.transitions().filter_map(|transition| fire(net, transition, marking));
        assert!(
            holds(net, safe, marking) && next.all(|it| inside(&it)),
            "{marking:?}: {}",
            context()
        );
    }
}

#[test]
fn proofs_are_of_true_formulas_and_their_invariants_are_inductive() {
    let (mut tally, budget) = (Tally::default(), &Budget::unlimited().with_steps(400_000));
    for Case { seed, mut rng, net, .. } in cases(150, 5, TOKENS) {
        let varied = Vec::from_iter(net.places().filter(|_| rng.u32(..6) == 0).take(2));
        let given =
            if varied.is_empty() || rng.bool() { Formula::True } else { linear(&mut rng, &net) };
        let Ok(family) = Family::new(&net, varied.clone()).unwrap().given(given.clone()) else {
            continue;
        };
        let mut members = markings(&net, &varied, 5);
        members.retain(|member| holds(&net, &given, member));
        let graphs =
            Vec::from_iter(members.iter().map(|it| Graph::explore(&net, vec![it.clone()], LIMIT)));
        for round in 0..8 {
            let safe = !(linear(&mut rng, &net) & random::atom(&mut rng, &net, TOKENS));
            let (kind, formula) = match round {
                0 => ("CTL", random::formula_in(Logic::Past, &mut rng, &net, TOKENS)),
                1 | 2 => ("CTL", random::formula_in(Logic::Ctl, &mut rng, &net, TOKENS)),
                _ => ("invariants", Formula::ag(safe.clone())),
            };
            let context = &|| format!("seed {seed}: {formula:?} on {family:?}");
            let verdicts = Vec::from_iter(graphs.iter().map(|graph| graph.judge(&formula)[0]));
            let proof = family.prove(&formula, budget);
            assert!(proof.is_err() || !verdicts.contains(&Some(false)), "{}", context());
            if varied.is_empty()
                && verdicts == [Some(true)]
                && !matches!(proof, Err(Unproved::Operator))
            {
                assert!(!matches!(proof, Err(Unproved::False)), "{}", context());
                tally.note(kind, proof.is_ok());
            }
            if let (Ok(proof), "invariants") = (proof, kind) {
                check_invariant(&proof, &safe, &members, context);
                tally.note(if varied.is_empty() { "checked" } else { "checked on families" }, true);
            }
        }
    }
    tally.finish(|kind| if kind == "CTL" { 60 } else { 98 });
}
