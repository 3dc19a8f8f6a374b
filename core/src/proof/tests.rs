//! Each kind of lemma and of rank, on a net that needs it.

use std::num::NonZeroU32;
use std::prelude::rust_2024::*;

use super::{Claim, Gate, Predicates, Starts, Unproved, lemmas};
use crate::budget::Meter;
use crate::{Budget, Family, Formula, Net, PlaceId};

/// A net from its counts, and what each transition takes and gives.
fn net<const N: usize>(start: [u32; N], transitions: &[[[u32; N]; 2]]) -> (Net, [PlaceId; N]) {
    let mut net = Net::builder();
    let places = start.map(|tokens| net.place("p", tokens));
    for [takes, gives] in transitions {
        let arcs = places.iter().zip(takes).zip(gives);
        arcs.fold(net.transition("t"), |t, ((&p, &takes), &gives)| {
            t.takes(p, takes).gives(p, gives)
        });
    }
    (net.build().unwrap(), places)
}

/// The markings with up to 2 tokens a place that the lemmas for `AG !bad` allow.
fn allowed(
    net: &Net,
    varied: &[PlaceId],
    given: Formula,
    bad: Formula,
) -> Result<Vec<Vec<u32>>, Unproved> {
    let (predicates, meter) =
        (&mut Predicates::default(), &Meter::new(&Budget::unlimited().with_steps(1 << 22)));
    let [given, bad] = [given, bad].map(|formula| predicates.state(net, &formula, meter).unwrap());
    let invariant =
        lemmas::invariant(&Starts::new(net, varied, given, predicates), bad, predicates, meter)?;
    let places = net.places().len() as u32;
    let marking =
        |number: u32| Vec::from_iter((0..places).rev().map(|at| number / 3u32.pow(at) % 3));
    Ok((0..3u32.pow(places)).map(marking).filter(|it| predicates.holds(invariant, it)).collect())
}

#[test]
fn a_ceiling_is_a_sum_that_no_transition_raises() {
    let (net, [_, q]) = net([3, 0], &[[[2, 0], [0, 1]]]);
    let allowed = allowed(&net, &[], Formula::True, q.at_least(2)).unwrap();
    assert_eq!(allowed, [[0, 0], [0, 1], [1, 0], [1, 1], [2, 0]]);
}

#[test]
fn a_trap_stays_marked() {
    let (net, [p, q]) = net([1, 0], &[[[1, 0], [0, 2]], [[0, 2], [1, 0]], [[0, 2], [0, 1]]]);
    let allowed = allowed(&net, &[], Formula::True, p.at_most(0) & q.at_most(0)).unwrap();
    assert!(!allowed.contains(&vec![0, 0]) && allowed.contains(&vec![2, 2]));
}

#[test]
fn a_remainder_of_the_condition_is_kept() {
    let (net, [n, done]) = net([0, 0], &[[[2, 0], [0, 1]]]);
    let even = n.leaves(0, NonZeroU32::new(2).unwrap());
    let left = |given, count| {
        let allowed = allowed(&net, &[n], given, n.equals(count) & done.at_least(1)).unwrap();
        Vec::from_iter(allowed.iter().map(|it| it[0]))
    };
    assert_eq!(left(even.clone(), 1), [0, 0, 0, 2, 2, 2]);
    assert_eq!(left(!even, 0), [1, 1, 1]);
}

/// A test of a place changes nothing, so the state equation lets both tasks in.
#[test]
fn a_guess_proves_what_the_state_equation_cannot() {
    let enter = [[[1, 0, 1, 0], [0, 1, 1, 0]], [[1, 0, 1, 0], [1, 0, 0, 1]]];
    let leave = [[[0, 1, 0, 0], [1, 0, 0, 0]], [[0, 0, 0, 1], [0, 0, 1, 0]]];
    let (net, [_, a, _, b]) = net([1, 0, 1, 0], &[enter, leave].concat());
    let both = a.at_least(1) & b.at_least(1);
    let allowed = allowed(&net, &[], Formula::True, both).unwrap();
    assert!(allowed.contains(&vec![0, 1, 1, 0]) && allowed.iter().all(|it| it[1] * it[3] == 0));
}

#[test]
fn a_marking_that_no_walk_samples_still_refutes() {
    let (net, [_, q]) = net([5_000, 0], &[[[1, 0], [0, 1]]]);
    assert_eq!(allowed(&net, &[], Formula::True, q.equals(3_456)), Err(Unproved::False));
}

#[test]
fn each_case_of_a_condition_has_lemmas_of_its_own() {
    let (net, [p, q]) = net([0, 0], &[[[1, 0], [0, 1]]]);
    let allowed = allowed(&net, &[p], p.equals(0) | p.at_least(2), (p + q).equals(1)).unwrap();
    assert_eq!(allowed.len(), 7);
}

#[test]
fn a_rank_has_a_second_phase_only_where_steps_undo_each_other() {
    // The token must go out to fetch the key, and come back.
    let steps = [[[1, 0, 0], [0, 1, 0]], [[0, 1, 0], [1, 0, 0]], [[0, 1, 1], [0, 1, 0]]];
    let (net, [home, _, key]) = net([1, 0, 1], &steps);
    let phases = |goal| {
        let proof = Family::new(&net, []).unwrap().prove(&Formula::ef(goal), &Budget::unlimited());
        let Claim::Temporal(until) = proof.unwrap().claim else { unreachable!() };
        until.rank.len() - 1
    };
    assert_eq!([key.equals(0), key.equals(0) & home.equals(1)].map(phases), [1, 2]);
}

#[test]
fn what_has_no_proof_says_why() {
    let (net, [p]) = net([0], &[[[0], [1]]]);
    let budget = &Budget::unlimited().with_memory(8 << 20);
    let why = |formula| Family::new(&net, []).unwrap().prove(&formula, budget).unwrap_err();
    assert_eq!(why(Formula::ag(p.at_most(5))), Unproved::False);
    assert_eq!(why(Formula::ag(Formula::ef(p.at_least(9)))), Unproved::Unbounded);
    assert_eq!(why(Formula::controllable(p.at_most(5), [])), Unproved::Operator);
}

#[test]
fn no_rule_of_the_table_takes_counts_for_natural() {
    let (mut table, p) = (Predicates::default(), PlaceId::new(0));
    let natural = table.at_least(p, 0);
    assert!(matches!(table[natural], Gate::Compare(_)));
    assert_eq!(table.after(natural, &[(p, -2)]), table.at_least(p, 2));
}
