//! A blob's tables as conditions on a marking. Nothing here comes from the solver.

use std::num::NonZeroU32;

use svs_core::proof::{Predicate, Predicates, Rules};
use svs_core::{Net, PlaceId};

use crate::monitor::decode::{Choice, Decoded, Sum, Target, Test};

/// One way in which the monitor fires a transition: where, and what that adds to some places.
pub(super) type Firing = (Predicate, Vec<(PlaceId, i64)>);

fn place(index: usize) -> PlaceId {
    PlaceId::new(index as u32)
}

/// What a blob says of one property, and how it fires each transition. `net` is the blob's own, and
/// serves only to say what it means to follow it.
pub(super) fn rules(blob: &Decoded, property: usize, net: &Net) -> (Rules, Vec<Vec<Firing>>) {
    let (mut rules, own) = (Rules::default(), &blob.properties[property]);
    let predicates = &mut rules.predicates;
    let tests = true_from_tests(blob, predicates);
    let is_true = |target| walk(target, &tests);
    let firings = Vec::from_iter((0..blob.transitions).map(|it| firings(blob, it, predicates)));
    rules.verdict = is_true(own.root);

    let mut enabled = Vec::new();
    for (transition, firings) in firings.iter().enumerate() {
        let allowed = firings.iter().map(|(fires, changes)| {
            let is_safe = match own.guards.get(transition) {
                Some(&Some(guard)) => is_true(guard),
                _ => predicates.after(rules.verdict, changes),
            };
            let recovers =
                if blob.recovery[transition] { !rules.verdict } else { Predicate::FALSE };
            let may = predicates.or([is_safe, recovers]);
            predicates.and([*fires, may])
        });
        let allowed = Vec::from_iter(allowed);
        rules.allows.push(predicates.or(allowed));
        enabled.push(predicates.or(firings.iter().map(|firing| firing.0)));
    }

    let mut is_open = rules.verdict;
    for &(transition, target) in &own.due {
        let applies = predicates.and([is_true(target), enabled[transition]]);
        rules.due.push((transition, predicates.and([is_open, applies])));
        is_open = predicates.and([is_open, !applies]);
    }

    let mut follows = Vec::new();
    for (instance, firings) in net.instances().zip(&firings) {
        for transition in net.alternatives(instance) {
            let arcs = net.arcs(transition).iter().filter(|arc| arc.effect() != 0);
            let changes = Vec::from_iter(arcs.map(|arc| (arc.place, arc.effect())));
            let alike = firings.iter().filter(|firing| firing.1 == changes).map(|firing| firing.0);
            let disabled = !predicates.enabled(net, transition);
            follows.push(predicates.or(alike.chain([disabled])));
        }
    }
    rules.follows = predicates.and(follows);
    (rules, firings)
}

fn walk(target: Target, tests: &[Predicate]) -> Predicate {
    match target {
        Target::Verdict(Some(true)) => Predicate::TRUE,
        Target::Verdict(_) => Predicate::FALSE,
        Target::Test(test) => tests[test],
    }
}

/// For each test, that the walk from it ends in true. A test leads only to later ones.
fn true_from_tests(blob: &Decoded, predicates: &mut Predicates) -> Vec<Predicate> {
    let mut tests = vec![Predicate::FALSE; blob.tests.len()];
    for (at, test) in blob.tests.iter().enumerate().rev() {
        let mut next = Vec::from_iter(test.next().iter().map(|&target| walk(target, &tests)));
        let question = match *test {
            Test::Count { place: index, .. } => {
                let several = predicates.at_least(place(index), 2);
                next[1] = predicates.choose(several, next[2], next[1]);
                predicates.at_least(place(index), 1)
            }
            Test::PlaceAtLeast { place: index, threshold, .. } => {
                predicates.at_least(place(index), threshold.into())
            }
            Test::SumAtLeast { sum, threshold, .. } => {
                at_least(&blob.sums[sum], threshold, predicates)
            }
            Test::AllMarked { ref places, .. } => {
                let marked =
                    Vec::from_iter(places.iter().map(|&it| predicates.at_least(place(it), 1)));
                predicates.and(marked)
            }
        };
        tests[at] = predicates.choose(question, next[1], next[0]);
    }
    tests
}

fn at_least(sum: &Sum, threshold: u32, predicates: &mut Predicates) -> Predicate {
    let terms =
        Vec::from_iter(sum.terms.iter().map(|&(index, weight)| (place(index), weight.into())));
    let less_constant = |value: u32| i128::from(value) - i128::from(sum.constant);
    let Some(modulus) = sum.modulus.and_then(NonZeroU32::new) else {
        return !predicates.at_most(&terms, less_constant(threshold) - 1);
    };
    let below = (0..threshold.min(modulus.get()))
        .map(|it| predicates.leaves(&terms, less_constant(it), modulus));
    let below = Vec::from_iter(below);
    !predicates.or(below)
}

/// The ends of a transition's walk through the choices, each with the way there and its own guard.
fn firings(blob: &Decoded, transition: usize, predicates: &mut Predicates) -> Vec<Firing> {
    let mut ways = std::collections::BTreeMap::from([(transition, vec![Predicate::TRUE])]);
    let mut firings = Vec::new();
    while let Some((choice, leading_here)) = ways.pop_first() {
        let here = predicates.or(leading_here);
        match &blob.choices[choice] {
            &Choice::Test { place: index, threshold, next } => {
                let test = predicates.at_least(place(index), threshold.into());
                for (next, test) in next.into_iter().zip([!test, test]) {
                    next.into_iter().for_each(|it| {
                        ways.entry(it).or_default().push(predicates.and([here, test]))
                    });
                }
            }
            Choice::Arcs(arcs) => {
                let (mut bounds, mut changes) = (vec![here], std::collections::BTreeMap::new());
                for arc in &blob.arcs[arcs.clone()] {
                    // A second arc of a place sees what the first has left.
                    let change: &mut i64 = changes.entry(place(arc.place)).or_default();
                    let mut reaches =
                        |count| predicates.at_least(place(arc.place), count - i128::from(*change));
                    bounds.extend((arc.takes > 0).then(|| reaches(arc.takes.into())));
                    bounds.extend(arc.most.map(|most| !reaches(i128::from(most) + 1)));
                    *change += i64::from(arc.gives) - i64::from(arc.takes);
                }
                firings.push((
                    predicates.and(bounds),
                    changes.into_iter().filter(|it| it.1 != 0).collect(),
                ));
            }
        }
    }
    firings
}
