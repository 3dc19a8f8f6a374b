//! Sums that could replace several boxes of an answer, read off the boxes' corners.
//!
//! The corners of "at least two of these" all lie on one plane. So do those of a buffer that is
//! filled and emptied at fixed rates, and there each place moves by multiples, which suggests a
//! remainder too. Like any idea, these only offer bounds to the search for boxes.

use alloc::collections::{BTreeMap, BTreeSet};
use alloc::vec;
use alloc::vec::Vec;

use num_integer::gcd;

use super::cover::{Case, MOST_BOXES};
use crate::budget::{Meter, Metered};
use crate::deduction::lattice::diagonal;
use crate::engines::diagram::{ENDLESS, Set};
use crate::family::space::tracked::{Guess, Scale, Threshold, Tracked};
use crate::family::space::{Dimension, Space};
use crate::formula::{Comparison, merged};
use crate::id::PlaceId;

/// Fewer boxes than this are as short as a sum.
const FEWEST_BOXES: usize = 3;

/// A remainder takes a case for each of its values, so one by more than this saves nothing.
const MOST_MODULUS: i64 = 16;

/// The bounds of a box on places. One that it does not bound counts as 0.
type Corner = BTreeMap<PlaceId, i64>;

pub(super) fn ideas(space: &Space, set: Set, cases: &[Case], meter: &Meter) -> Metered<Vec<Guess>> {
    // Boxes go together if they bound the same places from above, and are linked by a place.
    let mut groups: Vec<(Vec<PlaceId>, Vec<Corner>)> = Vec::new();
    for case in cases {
        meter.spend(cases.len())?;
        let (mut above, mut corner) = (Vec::new(), Corner::new());
        for range in case {
            let Dimension::Place(place) = space.levels.dimension(range.level) else { continue };
            above.extend((range.last != ENDLESS).then_some(place));
            corner
                .insert(place, if range.last == ENDLESS { range.first } else { range.last }.into());
        }
        let is_linked = |other: &Corner| other.keys().any(|place| corner.contains_key(place));
        let linked =
            groups.extract_if(.., |group| group.0 == above && group.1.iter().any(is_linked));
        let mut corners = Vec::from_iter(linked.flat_map(|group| group.1));
        corners.push(corner);
        groups.push((above, corners));
    }
    let mut ideas = Vec::new();
    for (_, corners) in groups.iter().filter(|group| group.1.len() >= FEWEST_BOXES) {
        ideas.extend(through(corners, meter)?);
    }
    // Of many boxes only the first are known, and those may not name each place of a plain sum.
    if cases.len() > MOST_BOXES {
        let places = space.cuts(&[set], meter)?.into_keys().filter_map(|level| {
            match space.levels.dimension(level) {
                Dimension::Place(place) => Some((place, 1)),
                Dimension::Sum(_) => None,
            }
        });
        let all = merged(places.collect());
        for idea in &mut ideas {
            if let Guess::Threshold(Threshold { terms, .. }) = idea
                && terms.iter().all(|term| term.1 == 1)
            {
                terms.clone_from(&all);
            }
        }
    }
    Ok(ideas)
}

/// The plane through the corners, if there is just one, with its near parallels and the remainders.
fn through(corners: &[Corner], meter: &Meter) -> Metered<Vec<Guess>> {
    let count = |corner: &Corner, place| corner.get(&place).copied().unwrap_or(0);
    let moves = |place| {
        Vec::from_iter(corners.iter().map(|it| count(it, place) - count(&corners[0], place)))
    };
    let step = |place| moves(place).into_iter().fold(0, gcd);
    let places = BTreeSet::from_iter(corners.iter().flat_map(|corner| corner.keys().copied()));
    let places = Vec::from_iter(places.into_iter().filter(|&place| step(place) > 0));
    let mut planes = diagonal(places.iter().map(|&place| moves(place)).collect(), meter)?;
    planes.retain(|row| row.divisor == 0);
    let [plane] = &planes[..] else { return Ok(Vec::new()) };
    let terms = places.iter().copied().zip(plane.weights.iter().copied());
    let terms = Vec::from_iter(terms.filter(|term| term.1 != 0));
    let (mut ideas, mut value, mut depth) = (Vec::new(), 0, 0);
    for &(place, weight) in &terms {
        if weight.abs() > MOST_MODULUS * MOST_MODULUS {
            return Ok(Vec::new());
        }
        value += i128::from(weight) * i128::from(count(&corners[0], place));
        if let modulus @ 2..=MOST_MODULUS = step(place) {
            let scale = Scale::Cyclic { modulus: modulus as u32 };
            ideas.push(Guess::Remainder(Tracked { terms: vec![(place, 1)], scale }));
            depth = depth.max(i128::from(modulus) - 1);
        }
    }
    let parallels =
        (value - depth..=value + depth).map(|least| Comparison::at_least(&terms, least));
    ideas.extend(parallels.map(Guess::of));
    Ok(ideas)
}
