//! The shortest formula that is found for a set.

use alloc::vec::Vec;

use super::cover::{Case, MOST_BOXES, boxes, length};
use super::formulas::{join, of_range};
use super::{corners, staircase};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::Set;
use crate::family::space::integers::Range;
use crate::family::space::tracked::Guess;
use crate::family::space::{Dimension, Space};
use crate::formula::Formula;

/// The steps for each try at a union of boxes. An answer that needs more is too long to read.
const BOX_STEPS: u64 = 200_000;
const BOX_STEPS_PER_NODE: u64 = 2_000;

/// An answer of so few comparisons gains nothing from another sum.
const SHORT: usize = 3;

/// A set that is right in all markings, and its formula if a short one was found.
pub(super) struct Short {
    pub(super) set: Set,
    /// Paths that its vectors may hold too.
    pub(super) slack: Set,
    pub(super) formula: Option<Formula>,
    /// The comparisons of that formula.
    pub(super) length: usize,
    /// Whether more [`Effort`] may find a shorter one.
    pub(super) may_improve: bool,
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

/// How long boxes are looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effort {
    /// For so small a part of the steps left that most remain for the vectors.
    Sparing,
    Quick,
    /// In proportion to the diagram, where an answer is likely to be read.
    Thorough,
}

/// The search for boxes that hold one side and nothing of the other.
struct Search<'a> {
    sides: [Set; 2],
    most_steps: u64,
    /// The comparisons of each cover, whether it is of the complement, and its boxes.
    covers: Vec<(usize, bool, Vec<Case>)>,
    /// Whether some try has run out of steps.
    was_cut: bool,
    meter: &'a Meter<'a>,
}

impl Search<'_> {
    fn attempt<T>(&mut self, work: impl FnOnce() -> Metered<T>) -> Metered<Option<T>> {
        let done = self.meter.attempt(self.most_steps.min(self.meter.steps_left() / 4), work)?;
        self.was_cut |= done.is_none();
        Ok(done)
    }

    /// Covers each side, and gives the sums that the boxes suggest.
    fn cover(&mut self, space: &mut Space, ideas: &[Set]) -> Metered<Vec<Guess>> {
        let ([inner, outer], meter, mut more) = (self.sides, self.meter, Vec::new());
        for (needed, out, is_negated) in [(inner, outer, false), (outer, inner, true)] {
            let Some(cases) = self.attempt(|| boxes(space, needed, out, ideas, meter))? else {
                continue;
            };
            more.extend(
                self.attempt(|| corners::ideas(space, inner, &cases, meter))?.into_iter().flatten(),
            );
            if cases.len() <= MOST_BOXES {
                self.covers.push((cases.iter().map(length).sum(), is_negated, cases));
            }
        }
        Ok(more)
    }

    fn is_short(&self) -> bool {
        self.covers.iter().any(|cover| cover.0 <= SHORT)
    }
}

/// The shorter of a union of boxes and the complement of one.
pub(super) fn shorten(
    space: &mut Space,
    set: Set,
    within: Set,
    effort: Effort,
    meter: &Meter,
) -> Metered<Short> {
    let rest = space.store.and(within, !set, meter)?;
    let (inner, outer) = (
        space.store.and(set, !space.infeasible, meter)?,
        space.store.and(rest, !space.infeasible, meter)?,
    );
    let mut nodes = 0;
    space.store.each_node(&[set], meter, |_| nodes += 1)?;
    let (ideas, is_small) = (space.idea_sets(meter)?, space.has_few_places());
    // Over many places an answer is seldom short unless that shows at once, or a sum explains it.
    let is_hopeful = is_small || !ideas.is_empty();
    let more =
        if is_hopeful && effort == Effort::Thorough { BOX_STEPS_PER_NODE * nodes } else { 0 };
    let most_steps =
        if effort == Effort::Sparing { meter.steps_left() / 16 } else { BOX_STEPS + more };
    let mut search =
        Search { sides: [inner, outer], most_steps, covers: Vec::new(), was_cut: false, meter };
    let from_corners = search.cover(space, if is_small { &[] } else { &ideas })?;
    if !search.is_short() && !from_corners.is_empty() {
        let own = core::mem::replace(&mut space.ideas, from_corners);
        let sets = space.idea_sets(meter)?;
        space.ideas = own;
        search.cover(space, &sets)?;
    }
    if !search.is_short() && is_small && !ideas.is_empty() {
        search.cover(space, &ideas)?;
    }
    let may_improve = is_hopeful && search.was_cut && !search.is_short();
    let Some((length, is_negated, mut cases)) =
        core::mem::take(&mut search.covers).into_iter().min()
    else {
        // Vectors that may run through empty paths are wider, and so fewer.
        let mut sifted = |set| Ok(search.attempt(|| space.sifted(set, meter))?.unwrap_or(set));
        let (set, outer) = (sifted(inner)?, sifted(outer)?);
        let marked = space.store.or(set, outer, meter)?;
        let slack = space.store.and(within, !marked, meter)?;
        return Ok(Short { set, slack, formula: None, length: 0, may_improve });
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
    Ok(Short { set, slack: Set::NOTHING, formula, length, may_improve })
}
