//! Which sums may close a bracket: those of the formula, flows, and learnt borders.
//!
//! A border speaks of the varied places at the start. To stay meaningful along a run it is extended
//! to a sum of all places that transitions change little or not at all.

use alloc::vec::Vec;

use super::planes::Border;
use super::remainders;
use crate::budget::{Meter, Metered, Unknown};
use crate::deduction::simplex::Tableau;
use crate::family::progress::Progress;
use crate::family::shape::Shape;
use crate::family::space::tracked::{Guess, Tracked};
use crate::formula::{Comparison, Node, weighted_sum};
use crate::id::PlaceId;
use crate::structure::Structure;

/// The most flows that are tried at once.
const MOST_FLOWS: usize = 4;

/// The most places times transitions for the dense methods below, at first.
const CELLS: usize = 200_000;

/// The sums of the formula and the condition that a grid of places alone cannot follow.
pub(crate) fn of_formula(progress: &Progress, bounds: &[Option<u32>]) -> Vec<Guess> {
    // A positive sum is exact on a grid that reaches its bound, and any sum on one that counts its
    // places out. These are the grids that come soon.
    const SOON: u32 = 2;
    let is_blurred = |place: PlaceId| bounds[place.index()].is_none_or(|most| most > SOON);
    let terms = [progress.root, progress.question.condition].map(|root| progress.terms.below(root));
    let guess = |&term| match &progress.terms[term] {
        Node::Atom(atom)
            if atom.terms.len() > 1 && atom.terms.iter().any(|term| is_blurred(term.0)) =>
        {
            let is_small = atom.bound < SOON.into() && atom.terms.iter().all(|term| term.1 > 0);
            (!is_small).then(|| Guess::of(atom.clone()))
        }
        Node::Remainder(remainder) => Some(Guess::Remainder(Tracked::of_remainder(remainder))),
        _ => None,
    };
    terms.iter().flatten().filter_map(guess).collect()
}

/// The flows of fewest places that tell whether the tokens suffice for a far bound of the formula,
/// and those that weigh one varied place against another, cut where they balance.
pub(crate) fn of_flows(progress: &Progress, shape: &Shape) -> Vec<Guess> {
    // Grids soon count as far as this.
    const NEAR: i128 = 1;
    let is_varied = |place: &PlaceId| progress.question.varied.binary_search(place).is_ok();
    let has = |flow: &[(PlaceId, i64)], sign| {
        flow.iter().any(|(p, w)| is_varied(p) && w.signum() == sign)
    };
    let mut flows: Vec<_> = shape.flows.iter().collect();
    flows.sort_by_key(|flow| flow.len());
    let mut halves = Vec::new();
    for atom in progress.terms.atoms(progress.root).filter(|atom| atom.bound > NEAR) {
        let [(place, _)] = atom.terms[..] else { continue };
        let holding =
            flows.iter().filter(|flow| flow.len() > 1 && flow.iter().all(|term| term.1 > 0));
        halves.extend(holding.filter_map(|flow| {
            let weight = flow.iter().find(|term| term.0 == place)?.1;
            Some(Comparison::at_least(flow, i128::from(weight) * (atom.bound + 1)))
        }));
    }
    halves.truncate(MOST_FLOWS);
    for flow in flows.into_iter().filter(|flow| has(flow, 1) && has(flow, -1)).take(MOST_FLOWS) {
        let fixed: Vec<_> = flow.iter().copied().filter(|term| !is_varied(&term.0)).collect();
        let total = weighted_sum(&fixed, progress.question.net.initial_marking());
        halves.extend(Comparison::equation(flow, total));
    }
    halves.into_iter().map(Guess::of).collect()
}

/// Sums of all places that agree with `border` in the family's markings.
pub(super) fn of_border(
    border: &Border,
    structure: &Structure,
    meter: &Meter,
) -> Metered<Vec<Guess>> {
    if structure.net.places().len() * structure.transitions.len() > meter.growing(CELLS) {
        return Ok(Vec::new());
    }
    let plane = match border {
        &Border::Period(place, modulus) => {
            return remainders::of_period(structure, place, modulus, meter);
        }
        Border::Remainders(places, most) => {
            return remainders::of_net(structure, places, *most, meter);
        }
        Border::Plane(plane) => plane,
    };
    let mut guesses = Vec::new();
    // A flow if there is one; or else sums that only rise or only fall.
    for signs in [&[1, -1][..], &[1], &[-1]] {
        if let Some(sum) =
            meter.attempt(u64::MAX, || extend(plane, signs, structure, meter))?.flatten()
        {
            guesses.push(Guess::of(sum));
            if signs.len() == 2 {
                break;
            }
        }
    }
    if guesses.is_empty() {
        let terms = plane.terms.iter().copied().filter(|term| term.1 != 0).collect();
        guesses.push(Guess::of(Comparison { terms, bound: plane.bound }));
    }
    guesses.retain(|guess| !matches!(guess, Guess::Threshold(sum) if sum.terms.len() < 2));
    Ok(guesses)
}

/// `plane` with the least weights on the other places such that each transition's effect on it,
/// times each of `signs`, is at least 0.
fn extend(
    plane: &Comparison,
    signs: &[i64],
    structure: &Structure,
    meter: &Meter,
) -> Metered<Option<Comparison>> {
    let net = structure.net;
    let fixed = |place| plane.terms.iter().find(|term| term.0 == place).map(|term| term.1);
    // The weight of a place is the difference of two variables.
    let (up, down) = (|place: PlaceId| 2 * place.index(), |place: PlaceId| 2 * place.index() + 1);
    let mut tableau = Tableau::new(2 * net.places().len());
    let mut cost: Vec<_> = (0..2 * net.places().len()).map(|variable| (variable, -1)).collect();
    for &transition in &structure.transitions {
        for &sign in signs {
            let (mut constant, mut terms) = (0i64, Vec::new());
            for arc in net.arcs(transition) {
                let effect = sign * arc.effect();
                match fixed(arc.place) {
                    Some(weight) => {
                        let sum = weight.checked_mul(effect).and_then(|n| n.checked_add(constant));
                        constant =
                            sum.filter(|n| n.unsigned_abs() < 1 << 48).ok_or(Unknown::Overflow)?;
                    }
                    None => terms.extend([(up(arc.place), effect), (down(arc.place), -effect)]),
                }
            }
            let slack = tableau.express(constant, terms.iter().copied(), meter)?;
            if !tableau.require(slack, meter)? {
                return Ok(None);
            }
            // A change of the sum costs more than a weight.
            cost.extend(terms.iter().map(|&(variable, effect)| (variable, -4 * effect)));
        }
    }
    let cost = tableau.express(0, cost.into_iter(), meter)?;
    tableau.maximise(cost, meter)?;

    let mut scale = 1i64;
    for (above, below) in (0..2 * net.places().len()).map(|variable| tableau.value(variable)) {
        let needed = below / num_integer::gcd(above, below);
        let common = (scale / num_integer::gcd(scale, needed)).checked_mul(needed);
        scale = common.filter(|&scale| scale < 1 << 12).ok_or(Unknown::Overflow)?;
    }
    let scaled =
        |(above, below): (i64, i64)| i128::from(above) * i128::from(scale) / i128::from(below);
    let (mut terms, mut bound) = (Vec::new(), plane.bound * i128::from(scale));
    for place in net.places() {
        let free = scaled(tableau.value(up(place))) - scaled(tableau.value(down(place)));
        let weight = fixed(place).map_or(free, |weight| scaled((weight, 1)));
        bound += free * i128::from(structure.start.marking[place.index()]);
        if weight != 0 {
            terms.push((place, i32::try_from(weight).map_err(|_| Unknown::Overflow)?.into()));
        }
    }
    Ok(Some(Comparison { terms, bound }))
}
