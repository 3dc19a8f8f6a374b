//! For which values of a family a formula holds.

use std::num::NonZeroU32;
use std::prelude::rust_2024::*;

use fastrand::Rng;

use super::judge::Graph;
use super::{Case, N, Tally, cases, holds, logic, markings, random};
use crate::{
    Bounds, Budget, Coordinate, Family, FamilyError, FamilySolution, Formula, Net, PlaceId, Sum,
};

/// The largest constant in a formula, and the largest value of a varied place that is judged.
pub(super) const TOKENS: u32 = 4;
const MOST_VALUE: u32 = 7;

/// The most markings that the judge looks at.
pub(super) const LIMIT: usize = 400;

/// A comparison of sums or a remainder, which is most often of no use to the solver.
pub(super) fn linear(rng: &mut Rng, net: &Net) -> Formula {
    let sum = |rng: &mut Rng| -> Sum {
        (0..rng.u32(1..3)).map(|_| rng.u32(1..4) * random::place(rng, net)).sum()
    };
    match rng.u32(..5) {
        0 => sum(rng).leaves(rng.u32(..2), NonZeroU32::new(rng.u32(2..5)).unwrap()),
        1 => sum(rng).equals(sum(rng) + rng.u32(..3)),
        2 => random::place(rng, net).at_least(rng.u32(..TOKENS)),
        _ => sum(rng).at_most(sum(rng) + rng.u32(..TOKENS)),
    }
}

/// A formula of any logic, often with a sum that the solver may follow.
pub(super) fn formula(rng: &mut Rng, net: &Net) -> Formula {
    let formula = random::formula_in(logic(rng), rng, net, TOKENS);
    match rng.u32(..12) {
        0 => Formula::ef(linear(rng, net) & formula),
        1 => Formula::eg(linear(rng, net)) | formula,
        2 => Formula::au(linear(rng, net), linear(rng, net)),
        3 => Formula::ag(linear(rng, net)),
        4 => Formula::ef(Formula::Deadlock & linear(rng, net)),
        _ => formula,
    }
}

/// As [`formula`], but a third of them name initial counts.
fn formula_of_values(rng: &mut Rng, family: &Family) -> Formula {
    let (net, plain) = (family.net(), formula(rng, family.net()));
    let varied = rng.choice(family.varied()).copied().filter(|_| rng.u32(..4) > 0);
    let start = varied.unwrap_or_else(|| random::place(rng, net)).initial();
    let now = random::place(rng, net);
    let atom = match rng.u32(..4) {
        0 => now.equals(start),
        1 => (now + start).leaves(0, NonZeroU32::new(rng.u32(2..4)).unwrap()),
        2 => (now + rng.u32(..2)).at_most(start + random::place(rng, net).initial()),
        _ => (rng.u32(1..3) * now).at_least(start + rng.u32(..2)),
    };
    match rng.u32(..15) {
        0 => Formula::ag(Formula::ef(atom)),
        1 => Formula::ag(atom),
        2 => Formula::ef(atom & plain),
        3 => Formula::af(atom) | plain,
        4 => Formula::ef(Formula::Deadlock & atom),
        _ => plain,
    }
}

/// The value of `formula` for the runs that start in `marking`.
fn judge_from(net: &Net, marking: &[u32], formula: &Formula, limit: usize) -> Option<bool> {
    Graph::explore(net, vec![marking.to_vec()], limit).judge(&formula.with_initial_marking(marking))
        [0]
}

fn values(places: &[PlaceId], marking: &[u32]) -> Vec<u32> {
    places.iter().map(|place| marking[place.index()]).collect()
}

/// A family of up to two varied places, half of them with a condition. An empty one is checked to
/// be so.
pub(super) fn family<'n>(rng: &mut Rng, net: &'n Net) -> Option<Family<'n>> {
    let varied: Vec<_> =
        (0..[0, 1, 1, 2, 2, 2][rng.usize(..6)]).map(|_| random::place(rng, net)).collect();
    let family = Family::new(net, varied).unwrap();
    let condition = match rng.u32(..8) {
        0 => linear(rng, net) & !Formula::Deadlock,
        1 => linear(rng, net) | linear(rng, net),
        2 | 3 => linear(rng, net),
        _ => return Some(family),
    };
    let all = markings(net, family.varied(), 3 * MOST_VALUE);
    match family.given(condition.clone()) {
        Ok(family) => Some(family),
        Err(error) => {
            assert_eq!(error, FamilyError::Empty);
            assert!(!all.iter().any(|marking| holds(net, &condition, marking)), "{condition:?}");
            None
        }
    }
}

/// Whether some vectors over places and then sums hold these counts of the places.
fn in_vectors<'a>(
    mut vectors: impl Iterator<Item = Bounds<'a>>,
    sums: &[Coordinate],
    counts: &[u32],
) -> bool {
    let value = |sum: &Coordinate| {
        let parts = sum.weights().iter().zip(counts).map(|(&w, &n)| i128::from(w) * i128::from(n));
        let total = parts.sum::<i128>() + sum.constant();
        sum.modulus().map_or(total.max(0), |modulus| total.rem_euclid(modulus.into())) as u32
    };
    let point: Vec<u32> = counts.iter().copied().chain(sums.iter().map(value)).collect();
    let reaches =
        |bound: &[u32]| bound.len() == point.len() && bound.iter().zip(&point).all(|(b, n)| b <= n);
    vectors.any(|vector| reaches(vector.include()) && !vector.exclude().any(reaches))
}

/// The value of `formula` in the family's box, where a bounded search shows it. It is false outside
/// the condition.
fn truth(family: &Family, formula: &Formula) -> Vec<(Vec<u32>, Option<bool>)> {
    let all = markings(family.net(), family.varied(), MOST_VALUE);
    let graph = Graph::explore(family.net(), all.clone(), LIMIT);
    let formula = family.condition().clone() & formula.clone();
    if formula.initial_places().is_empty() {
        return all.into_iter().zip(graph.judge(&formula)).collect();
    }
    let alone = |marking: Vec<u32>| {
        let value = judge_from(family.net(), &marking, &formula, LIMIT / 4);
        (marking, value)
    };
    all.into_iter().map(alone).collect()
}

/// The verdicts, the formulas, the vectors and the count all tell the same true story.
fn assert_true(
    family: &Family,
    solution: &FamilySolution,
    truth: &[(Vec<u32>, Option<bool>)],
    (tally, kind, context): (&mut Tally, &str, &str),
) {
    let description = solution.describe(&Budget::unlimited()).unwrap();
    assert_eq!(description.doubt().is_none(), solution.is_exact(), "{context}");
    let (summary, mut count) = (solution.summarise(&Budget::unlimited()).unwrap(), 0);
    for (marking, truth) in truth {
        let values = values(family.varied(), marking);
        let verdict = solution.verdict(&values);
        assert!(verdict.is_some() || !solution.is_exact(), "{context}");
        tally.compare(kind, verdict, *truth, &|| format!("{marking:?}, {context}"));
        assert_eq!(
            holds(family.net(), description.condition(), marking),
            verdict == Some(true),
            "{context}"
        );
        let doubt = description.doubt().is_some_and(|doubt| holds(family.net(), doubt, marking));
        assert_eq!(doubt, verdict.is_none(), "{context}");
        assert_eq!(
            in_vectors(description.certain(), description.sums(), &values),
            verdict == Some(true),
            "{context}"
        );
        assert_eq!(
            in_vectors(description.possible(), description.sums(), &values),
            verdict != Some(false),
            "{context}"
        );
        let says = |formula: &Option<Formula>| {
            let is_member = holds(family.net(), family.condition(), marking);
            formula.as_ref().filter(|_| is_member).map(|it| holds(family.net(), it, marking))
        };
        assert_ne!(says(&summary.answer), Some(verdict != Some(true)), "{context}");
        assert_ne!(says(&summary.doubt), Some(verdict.is_some()), "{context}");
        assert!(says(&summary.conjecture).zip(verdict).is_none_or(|(a, b)| a == b), "{context}");
        count += u128::from(verdict == Some(true));
    }
    let counted = solution.certain().count_up_to(MOST_VALUE, &Budget::unlimited()).unwrap();
    assert_eq!(counted.to_u128(), Some(count), "{context}");
    for values in solution.least_in_doubt(3, &Budget::unlimited()).unwrap() {
        assert_eq!(solution.verdict(&values), None, "{context}");
    }
}

#[test]
fn values_agree_with_explicit_search_at_every_budget() {
    let (mut tally, mut with_sums) = (Tally::default(), 0);
    for Case { seed, mut rng, net, .. } in cases(400, 5, TOKENS) {
        let Some(family) = family(&mut rng, &net) else { continue };
        let formula = formula_of_values(&mut rng, &family);
        let (truth, context) =
            (truth(&family, &formula), format!("seed {seed}, {family:?}, {formula:?}"));
        let small = Budget::unlimited().with_steps(30_000);
        let mut compare = |kind, solution: &FamilySolution| {
            assert_true(&family, solution, &truth, (&mut tally, kind, &context));
        };
        compare("values with vectors", &family.solve_with_vectors::<N>(&formula, &small));
        compare("values in little memory", &family.solve(&formula, &small.with_memory(20_000)));
        let is_exact = [0, 1000, 10_000, 100_000, 400_000].into_iter().any(|steps| {
            let solution = family.solve(&formula, &Budget::unlimited().with_steps(steps));
            compare("values", &solution);
            with_sums += usize::from(solution.is_exact() && !solution.sums().is_empty());
            solution.is_exact()
        });
        tally.note("exact values", is_exact);
        if ["Run", "Fair"].iter().any(|word| format!("{formula:?}").contains(word)) {
            tally.note("exact values of LTL and fairness", is_exact);
        }
    }
    assert!(with_sums > 10, "{with_sums} with sums");
    tally.finish(|kind| if kind.starts_with("exact") { 80 } else { 30 });
}

#[test]
fn a_verdict_on_all_values_is_true_and_its_witness_is_least() {
    let (mut proved, mut broken) = (0, 0);
    for Case { seed, mut rng, net, .. } in cases(300, 5, TOKENS) {
        let Some(family) = family(&mut rng, &net) else { continue };
        let formula = formula_of_values(&mut rng, &family);
        let context = format!("seed {seed}, {family:?}, {formula:?}");
        let budget = Budget::unlimited().with_steps(200_000);
        let verdict = family.check(&formula, &budget);
        let other = family.check_with_vectors::<N>(&formula, &budget.with_steps(20_000));
        if let (Ok(verdict), Ok(other)) = (&verdict, other) {
            assert_eq!(verdict.holds, other.holds, "{context}");
        }
        let Ok(verdict) = verdict else {
            continue;
        };
        let truth = truth(&family, &formula);
        let members = truth.iter().filter(|(marking, _)| holds(&net, family.condition(), marking));
        let mut failing = members.filter(|(_, truth)| *truth == Some(false));
        let Some(witness) = verdict.witness else {
            assert!(verdict.holds && failing.next().is_none(), "{context}");
            proved += 1;
            continue;
        };
        let mut marking = net.initial_marking().to_vec();
        family
            .varied()
            .iter()
            .zip(&witness)
            .for_each(|(place, &count)| marking[place.index()] = count);
        assert!(!verdict.holds && holds(&net, family.condition(), &marking), "{context}");
        assert_ne!(judge_from(&net, &marking, &formula, LIMIT), Some(true), "{context}");
        let is_below =
            |other: &[u32]| other != marking && other.iter().zip(&marking).all(|(a, b)| a <= b);
        assert!(!failing.any(|(other, _)| is_below(other)), "{context}: {witness:?}");
        broken += 1;
    }
    assert!(proved > 40 && broken > 40, "{proved} proved, {broken} broken");
}
