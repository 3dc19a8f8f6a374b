//! Each rule alone, for each class that it claims, against explicit search.

use std::num::NonZeroU32;
use std::prelude::rust_2024::*;

use fastrand::Rng;

use super::*;
use crate::random_test::judge::Graph;
use crate::random_test::random::{self, seeds};
use crate::{Budget, Checker, Formula, Method, Part, PathFormula, Sum};

const CLASSES: [Class; 5] =
    [Class::Reachability, Class::Deadlock, Class::Untils, Class::Stuttering, Class::Everything];

fn atom(rng: &mut Rng, net: &Net) -> Formula {
    let some: Sum = net.places().filter(|_| rng.bool()).sum();
    match rng.u32(..10) {
        0 | 1 => some.at_least(rng.u32(1..4)),
        2 => some.leaves(rng.u32(..2), NonZeroU32::new(2).unwrap()),
        _ => loop {
            let atom = random::atom(rng, net, 2);
            if !matches!(atom, Formula::Deadlock | Formula::True | Formula::False) {
                break atom;
            }
        },
    }
}

fn formula(rng: &mut Rng, net: &Net, class: Class) -> Formula {
    let atoms = [atom(rng, net), atom(rng, net)];
    let state = |rng: &mut Rng| {
        let [a, b] = [0, 1].map(|i| if rng.bool() { atoms[i].clone() } else { !atoms[i].clone() });
        [a.clone(), a.clone(), a.clone() & b.clone(), a | b][rng.usize(..4)].clone()
    };
    let operators = match class {
        Class::Reachability if rng.u32(..4) > 0 => return Formula::ef(state(rng)),
        Class::Reachability => {
            return Formula::ef(state(rng)) & (Formula::ag(state(rng)) | state(rng));
        }
        Class::Deadlock if rng.bool() => return Formula::ef(Formula::Deadlock),
        Class::Deadlock => return Formula::ef(Formula::Deadlock & state(rng)),
        Class::Untils => 4,
        Class::Stuttering => 8,
        Class::Everything => 12,
    };
    let mut formula = state(rng);
    if class != Class::Untils && rng.u32(..3) == 0 {
        formula = Formula::some_run(path(rng, &state, class));
    }
    for _ in 0..rng.u32(2..4) {
        formula = match rng.u32(..operators) {
            0 => Formula::ef(formula & state(rng)),
            1 => Formula::ag(formula),
            2 => Formula::eu(state(rng), formula),
            3 => Formula::eu(formula, state(rng)),
            4 => Formula::eg(formula),
            5 => Formula::af(formula),
            6 => Formula::au(state(rng), formula),
            7 => Formula::au(formula, state(rng)),
            8 => Formula::ex(formula),
            9 => Formula::ax(formula),
            _ => Formula::ef(formula & !Formula::Deadlock),
        };
    }
    formula
}

/// A formula that a run satisfies only by going round.
fn path(rng: &mut Rng, state: &dyn Fn(&mut Rng) -> Formula, class: Class) -> PathFormula {
    let mut path = PathFormula::finally(state(rng));
    for _ in 0..rng.u32(..3) {
        path = match rng.u32(..if class == Class::Everything { 4 } else { 3 }) {
            0 => PathFormula::until(state(rng), path & state(rng).into()),
            1 => path | state(rng).into(),
            2 => path & PathFormula::finally(state(rng)),
            _ => PathFormula::next(state(rng)) | path,
        };
    }
    PathFormula::globally(path)
}

fn graph(net: &Net) -> Graph<'_> {
    Graph::explore(net, vec![net.initial_marking().to_vec()], 40)
}

/// The value in the initial marking: the judge's, or else that of a search with no reductions.
fn value(net: &Net, terms: &Terms, root: Term) -> Option<bool> {
    if terms.can_raise(root) {
        return graph(net).judge(&terms.raise(root))[0];
    }
    let meter = &Meter::new(&Budget::unlimited().with_steps(50_000));
    let mut checker = Checker::new(net, Method::Explicit).without(Part::Reductions);
    let root = checker.import(terms, root, meter).ok()?;
    Some(checker.decide(root, meter).ok()?.holds)
}

/// Compares verdicts before and after each list of rules, and counts for each list and class the
/// comparisons in which the rules changed something.
fn compare(count: u64, lists: &[&[Rule]]) -> Vec<[u32; 5]> {
    let (mut counts, meter) = (vec![[0; 5]; lists.len()], &Meter::new(&Budget::unlimited()));
    for (seed, mut rng) in seeds(count) {
        let net = random::sparse_net(&mut rng);
        let (before, start) = (graph(&net), Start::of(&net));
        for class in CLASSES {
            let formula = formula(&mut rng, &net, class);
            let Some(truth) = before.judge(&formula)[0] else { continue };
            let mut terms = Terms::new();
            let root = terms.lower(&net, &formula, meter).unwrap();
            for (rules, counts) in lists.iter().zip(&mut counts) {
                let draft = Draft::new(&net, &start, (&terms, root), Need::Verdict, meter);
                let mut draft = draft.unwrap().unwrap();
                draft.update_query(meter).unwrap();
                let (class, changes) = (draft.query.class, draft.changes);
                draft.settle(rules, meter).unwrap();
                if draft.changes == changes {
                    continue;
                }
                let Reduced { net: small, terms, root, .. } = draft.finish(&net, meter).unwrap();
                if let Some(value) = value(&small, &terms, root) {
                    assert_eq!(
                        value, truth,
                        "seed {seed}, {rules:?}, {formula:?}\n{net:?}\n{small:?}"
                    );
                    counts[class as usize] += 1;
                }
            }
        }
    }
    counts
}

#[test]
fn each_rule_alone_keeps_its_classes() {
    let lists: Vec<_> = Rule::ALL.iter().map(core::slice::from_ref).collect();
    for (rule, counts) in Rule::ALL.into_iter().zip(compare(1000, &lists)) {
        println!("{rule:?}: {counts:?}");
        for class in CLASSES.into_iter().filter(|&class| rule.keeps(class)) {
            assert!(counts[class as usize] >= 10, "{rule:?} is seldom tried for {class:?}");
        }
    }
}

#[test]
fn all_rules_together_keep_the_verdict() {
    let backwards: Vec<_> = Rule::ALL.into_iter().rev().collect();
    let counts = compare(1000, &[&Rule::ALL, &backwards]);
    assert!(counts.iter().flatten().all(|&count| count > 200), "{counts:?}");
}

#[test]
fn essential_transitions_keep_the_value_in_each_marking_of_a_family() {
    let (mut fewer, meter) = (0, &Meter::new(&Budget::unlimited()));
    for (seed, mut rng) in seeds(400) {
        let net = random::sparse_net(&mut rng);
        let varied: Vec<_> = net.places().filter(|_| rng.u32(..3) == 0).collect();
        let start = Start { varied, ..Start::of(&net) };
        let member = |_| {
            let mut marking = start.marking.clone();
            for &place in &start.varied {
                let count = &mut marking[place.index()];
                *count = (*count + rng.u32(..3)).min(net.capacity(place).unwrap_or(u32::MAX));
            }
            marking
        };
        let whole = Graph::explore(&net, (0..4).map(member).collect(), 60);
        for class in CLASSES {
            let mut terms = Terms::new();
            let formula = formula(&mut rng, &net, class);
            let root = terms.lower(&net, &formula, meter).unwrap();
            let essential = essential_transitions(&net, &start, (&terms, root), meter).unwrap();
            let mut part = net.to_builder();
            for transition in net.transitions().filter(|t| !essential.contains(t)) {
                part.arcs(transition).inhibited_by(PlaceId::new(0), 0);
                fewer += 1;
            }
            let part = part.build().unwrap();
            let formula = if terms.can_raise(root) { terms.raise(root) } else { continue };
            let values = Graph::explore(&part, whole.markings.clone(), 0).judge(&formula);
            for (truth, value) in whole.judge(&formula).into_iter().zip(values) {
                assert!(truth.zip(value).is_none_or(|(a, b)| a == b), "seed {seed}, {formula:?}");
            }
        }
    }
    assert!(fewer > 1000, "{fewer} transitions were left out");
}

/// The steps and the size of the result.
fn reduce_fully(net: &Net, formula: &Formula) -> (u64, usize) {
    let (mut terms, meter) = (Terms::new(), &Meter::new(&Budget::unlimited()));
    let root = terms.lower(net, formula, meter).unwrap();
    let reduced = reduce(net, |_| None, (&terms, root), Need::Verdict, meter).unwrap().unwrap();
    (meter.spent(), size(&reduced.net))
}

#[test]
fn long_rings_of_forks_shrink_to_a_few_places_in_linear_time() {
    let [short, long] = [3_334, 33_334].map(|forks| {
        let mut net = Net::builder();
        let hubs: Vec<_> = (0..forks).map(|index| net.place("", u32::from(index == 0))).collect();
        for (index, &hub) in hubs.iter().enumerate() {
            let (left, right) = (net.place("", 0), net.place("", 0));
            net.transition("").takes(hub, 1).gives(left, 1).gives(right, 1);
            net.transition("").takes(left, 1).takes(right, 1).gives(hubs[(index + 1) % forks], 1);
        }
        let returns = Formula::ag(Formula::af(hubs[forks / 2].at_least(1)));
        reduce_fully(&net.build().unwrap(), &returns)
    });
    assert!(short.1 < 12 && long.1 < 12 && long.0 < 11 * short.0, "{short:?}, {long:?}");
}
