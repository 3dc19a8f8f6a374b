//! The short form of an answer: formulas for people, and vectors for programs.

use alloc::vec;
use alloc::vec::Vec;

use super::Sets;
use super::cover::{Case, boxes, length};
use super::staircase;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Canonical, ENDLESS, Set, Store};
use crate::engines::diagram::{Coordinate, Region};
use crate::family::space::export::Layout;
use crate::family::space::integers::Range;
use crate::family::space::tracked::{Scale, Tracked};
use crate::family::space::{Dimension, Space};
use crate::formula::{Comparison, Formula, Remainder};
use crate::id::PlaceId;
use crate::sets::marking_set::{Bounds, MarkingSet};

/// The steps for each try at a union of boxes. An answer that needs more is too long to read.
const BOX_STEPS: u64 = 200_000;
const BOX_STEPS_PER_NODE: u64 = 2_000;

/// The steps for writing an open answer down. If it needs more, and no earlier bracket stands in, it
/// is cut off at each of these counts in turn.
const OPEN_STEPS: u64 = 20_000_000;
const COARSE: [u32; 2] = [10, 2];

/// An answer of so few comparisons gains nothing from another sum.
const SHORT: usize = 3;

/// A [`FamilySolution`](crate::FamilySolution) written down.
///
/// Its formulas leave the capacities unsaid, since a marking above one is in no set. Its vectors
/// range over the solution's places and then over [its own sums](Self::sums), and may overlap.
/// Of an open solution that is too large to write down, it tells a part.
#[derive(Clone, Debug)]
pub struct Description {
    condition: Formula,
    doubt: Option<Formula>,
    sums: Vec<Coordinate>,
    certain: MarkingSet,
    possible: Option<MarkingSet>,
    regions: Option<[Region; 2]>,
}

/// A set that is right in all markings, and its formula if a short one was found.
pub(super) struct Short {
    pub(super) set: Set,
    /// Paths that its vectors may hold too.
    pub(super) slack: Set,
    pub(super) formula: Option<Formula>,
    /// The comparisons of that formula.
    pub(super) length: usize,
}

impl Description {
    pub(super) fn nothing_known(places: usize) -> Self {
        let mut possible = MarkingSet::empty(places);
        possible.push(&vec![0; places], []);
        let (certain, possible) = (MarkingSet::empty(places), Some(possible));
        Self {
            condition: Formula::False,
            doubt: Some(Formula::True),
            sums: Vec::new(),
            certain,
            possible,
            regions: None,
        }
    }

    pub(super) fn of(sets: &Sets, meter: &Meter) -> Metered<Self> {
        if sets.open == Set::NOTHING {
            return Self::in_full(sets.clone(), meter);
        }
        let steps = || OPEN_STEPS.min(meter.steps_left() / 2);
        // Whenever the budget ends, the last bracket that was written stands.
        let mut best = None;
        let latest = [sets.holds, sets.open];
        for [holds, open] in sets.smaller_brackets(meter)?.into_iter().chain([latest]) {
            let write = || Self::in_full(Sets { holds, open, ..sets.clone() }, meter);
            match meter.attempt(steps(), write) {
                Ok(Some(full)) if [holds, open] == latest => return Ok(full),
                Ok(Some(part)) => best = Some(Self { regions: None, ..part }),
                Ok(None) => break,
                Err(why) => return best.ok_or(why),
            }
        }
        if let Some(best) = best {
            return Ok(best);
        }
        let coarse = |most| {
            let description = Self::in_full(sets.clone().coarsened(most, meter)?, meter)?;
            Ok(Self { regions: None, ..description })
        };
        meter.attempt(steps(), || coarse(COARSE[0]))?.map_or_else(|| coarse(COARSE[1]), Ok)
    }

    fn in_full(Sets { mut space, holds, open, within, .. }: Sets, meter: &Meter) -> Metered<Self> {
        gather_ideas(&mut space, holds, open, meter)?;
        let (certain, doubt) =
            (shorten(&mut space, holds, within, meter)?, shorten(&mut space, open, within, meter)?);
        let possible = space.store.or(certain.set, doubt.set, meter)?;
        let layout =
            Layout::of(&space, &[certain.set, doubt.set, certain.slack, doubt.slack], meter)?;
        let region = |set| layout.region(&space, set, meter);
        let regions = Some([region(certain.set)?, region(possible)?]);
        let (mut store, places) = (Store::new(), space.levels.places());
        let mut vectors = |needed, slack| {
            let needed = layout.carry(&space, needed, &mut store, meter)?;
            let slack = layout.carry(&space, slack, &mut store, meter)?;
            let allowed = store.or(needed, slack, meter)?;
            meter.holding(space.store.bytes(), || {
                Canonical::overlapping(&mut store, &layout.order, (needed, allowed), meter)
            })
        };
        let certain_vectors = vectors(certain.set, certain.slack)?;
        let written = |vectors: &MarkingSet| of_vectors(vectors, &places, &layout.sums, meter);
        let condition = certain.formula.map_or_else(|| written(&certain_vectors), Ok)?;
        let (doubt, possible) = if open == Set::NOTHING {
            (None, None)
        } else {
            let formula =
                doubt.formula.map_or_else(|| written(&vectors(doubt.set, doubt.slack)?), Ok)?;
            (Some(formula), Some(vectors(possible, doubt.slack)?))
        };
        Ok(Self {
            condition,
            doubt,
            sums: layout.sums,
            certain: certain_vectors,
            possible,
            regions,
        })
    }

    /// What is certain, as a formula without temporal operators.
    pub fn condition(&self) -> &Formula {
        &self.condition
    }

    /// What is unknown, if the solution is open.
    pub fn doubt(&self) -> Option<&Formula> {
        self.doubt.as_ref()
    }

    /// The coordinates of the vectors that follow the places.
    pub fn sums(&self) -> &[Coordinate] {
        &self.sums
    }

    /// What is certain and what is possible, as diagrams; `None` if it tells nothing or only a part.
    /// They hold the same markings as the solution's, without the cuts that the work on it left behind.
    pub fn regions(&self) -> Option<&[Region; 2]> {
        self.regions.as_ref()
    }

    /// Vectors whose union is what is certain.
    pub fn certain(&self) -> impl ExactSizeIterator<Item = Bounds<'_>> + Clone {
        self.certain.iter()
    }

    /// Vectors whose union is what is possible.
    pub fn possible(&self) -> impl ExactSizeIterator<Item = Bounds<'_>> + Clone {
        self.possible.as_ref().unwrap_or(&self.certain).iter()
    }
}

/// Leaves `space` with the sums that may make a bracket shorter to write down.
pub(super) fn gather_ideas(space: &mut Space, holds: Set, open: Set, meter: &Meter) -> Metered<()> {
    // The border of an open answer is where the work stopped, and no sum explains that.
    if open != Set::NOTHING || !space.has_few_places() {
        space.ideas.clear();
    }
    if open == Set::NOTHING {
        let ideas = meter.attempt(BOX_STEPS, || staircase::ideas(space, holds, meter))?;
        space.ideas.extend(ideas.into_iter().flatten());
    }
    Ok(())
}

/// The shorter of a union of boxes and the complement of one.
pub(super) fn shorten(space: &mut Space, set: Set, within: Set, meter: &Meter) -> Metered<Short> {
    let rest = space.store.and(within, !set, meter)?;
    let (inner, outer) = (
        space.store.and(set, !space.infeasible, meter)?,
        space.store.and(rest, !space.infeasible, meter)?,
    );
    let mut forms = Vec::new();
    let mut nodes = 0;
    space.store.each_node(&[set], meter, |_| nodes += 1)?;
    let ideas = space.idea_sets(meter)?;
    // Over many places an answer is seldom short unless that shows at once, or a sum explains it.
    let is_hopeful = space.has_few_places() || !ideas.is_empty();
    let most = BOX_STEPS + if is_hopeful { BOX_STEPS_PER_NODE * nodes } else { 0 };
    let steps = || most.min(meter.steps_left() / 4);
    let tries: &[&[Set]] = match space.has_few_places() {
        true if !ideas.is_empty() => &[&[], &ideas],
        _ => &[&ideas],
    };
    for ideas in tries {
        for (needed, out, is_negated) in [(inner, outer, false), (outer, inner, true)] {
            if let Some(cases) =
                meter.attempt(steps(), || boxes(space, needed, out, ideas, meter))?.flatten()
            {
                forms.push((cases.iter().map(length).sum::<usize>(), is_negated, cases));
            }
        }
        if forms.iter().any(|form| form.0 <= SHORT) {
            break;
        }
    }
    let Some((length, is_negated, mut cases)) = forms.into_iter().min() else {
        // Vectors that may run through empty paths are wider, and so fewer.
        let mut sifted =
            |set| Ok(meter.attempt(steps(), || space.sifted(set, meter))?.unwrap_or(set));
        let (set, outer) = (sifted(inner)?, sifted(outer)?);
        let marked = space.store.or(set, outer, meter)?;
        return Ok(Short {
            set,
            slack: space.store.and(within, !marked, meter)?,
            formula: None,
            length: 0,
        });
    };
    // What links places comes first, and then the places in the net's order.
    let rank = |space: &Space, range: &Range| match space.levels.dimension(range.level) {
        Dimension::Sum(sum) => (false, sum.terms[0].0, range.first),
        Dimension::Place(place) => (true, place, range.first),
    };
    let mut union = Set::NOTHING;
    for case in &mut cases {
        let set = space.of_box(case, meter)?;
        union = space.store.or(union, set, meter)?;
        case.sort_by_key(|range| rank(space, range));
    }
    cases
        .sort_by_cached_key(|case| case.iter().map(|range| rank(space, range)).collect::<Vec<_>>());
    let written = |case: &Case| {
        join(case.iter().map(|range| of_range(space, range, is_negated)), !is_negated)
    };
    let formula = Some(join(cases.iter().map(written), is_negated));
    let set = space.store.and(if is_negated { !union } else { union }, within, meter)?;
    Ok(Short { set, slack: Set::NOTHING, formula, length })
}

/// The conjunction or the disjunction of some formulas, flat and without needless brackets.
fn join(parts: impl Iterator<Item = Formula>, is_conjunction: bool) -> Formula {
    let mut all = Vec::new();
    for part in parts {
        match part {
            // A pair of bounds stays together, to be shown as an equation.
            Formula::Or(inner) if !is_conjunction => all.extend(inner),
            part => all.push(part),
        }
    }
    match all.len() {
        0 if is_conjunction => Formula::True,
        0 => Formula::False,
        1 => all.remove(0),
        _ if is_conjunction => Formula::And(all),
        _ => Formula::Or(all),
    }
}

/// That a level's count is in a range, or with `is_negated` that it is not.
fn of_range(space: &Space, &Range { level, first, last }: &Range, is_negated: bool) -> Formula {
    let (terms, zero) = match space.levels.dimension(level) {
        Dimension::Place(place) => (vec![(place, 1)], 0),
        Dimension::Sum(Tracked { terms, scale: Scale::Cyclic { modulus } }) => {
            return of_remainders(terms, *modulus, (first, last), is_negated);
        }
        Dimension::Sum(sum) => (sum.terms.clone(), sum.value(0)),
    };
    let at_most = |count: u32| {
        Formula::Compare(Comparison { terms: terms.clone(), bound: zero + i128::from(count) })
    };
    let at_least =
        |count: u32| Formula::Compare(Comparison::at_least(&terms, zero + i128::from(count)));
    if is_negated && first == last && first > 0 && last != ENDLESS {
        return !(at_most(last) & at_least(first));
    }
    let lower = (first > 0).then(|| if is_negated { at_most(first - 1) } else { at_least(first) });
    let upper =
        (last != ENDLESS).then(|| if is_negated { at_least(last + 1) } else { at_most(last) });
    let bounds = if first == last { [upper, lower] } else { [lower, upper] };
    join(bounds.into_iter().flatten(), !is_negated)
}

/// That a sum's remainder is in a range or is not, by the fewer of the remainders inside and outside.
fn of_remainders(
    terms: &[(PlaceId, i64)],
    modulus: u32,
    (first, last): (u32, u32),
    is_negated: bool,
) -> Formula {
    let terms: Vec<_> = terms.iter().map(|&(place, weight)| (place, weight as u32)).collect();
    let leaves =
        |remainder| Formula::Remainder(Remainder { terms: terms.clone(), modulus, remainder });
    let (first, end) = (first.min(modulus), last.min(modulus - 1) + 1);
    let inside = end.saturating_sub(first);
    let lists_inside = if 2 * u64::from(inside) == modulus.into() {
        !is_negated
    } else {
        inside < modulus - inside
    };
    let listed = if lists_inside {
        (first..end).chain(0..0)
    } else {
        (0..first).chain(end.max(first)..modulus)
    };
    if lists_inside != is_negated {
        join(listed.map(leaves), false)
    } else {
        join(listed.map(|left| !leaves(left)), true)
    }
}

/// Vectors as a formula, bound by bound.
fn of_vectors(
    vectors: &MarkingSet,
    places: &[PlaceId],
    sums: &[Coordinate],
    meter: &Meter,
) -> Metered<Formula> {
    let bound = |at: usize, count: u32, is_negated: bool| {
        let (terms, least) = match at.checked_sub(places.len()).map(|at| &sums[at]) {
            None => (vec![(places[at], 1)], i128::from(count)),
            Some(sum) => {
                let terms: Vec<_> = places
                    .iter()
                    .copied()
                    .zip(sum.weights.iter().copied())
                    .filter(|term| term.1 != 0)
                    .collect();
                if let Some(modulus) = sum.modulus {
                    return of_remainders(&terms, modulus, (count, ENDLESS), is_negated);
                }
                (terms, i128::from(count) - sum.constant)
            }
        };
        Formula::Compare(if is_negated {
            Comparison { terms, bound: least - 1 }
        } else {
            Comparison::at_least(&terms, least)
        })
    };
    let (mut cases, mut bytes) = (Vec::new(), vectors.bytes());
    for vector in vectors.iter() {
        let include = vector.include();
        let mut parts: Vec<_> = (0..include.len())
            .filter(|&at| include[at] > 0)
            .map(|at| bound(at, include[at], false))
            .collect();
        bytes += 128 * parts.len();
        for exclude in vector.exclude() {
            meter.spend(1 + exclude.len() / 8)?;
            let above = (0..include.len()).filter(|&at| exclude[at] > include[at]);
            bytes += 128 * above.clone().count();
            parts.push(join(above.map(|at| bound(at, exclude[at], true)), false));
        }
        meter.fits(bytes)?;
        cases.push(join(parts.into_iter(), true));
    }
    Ok(join(cases.into_iter(), false))
}
