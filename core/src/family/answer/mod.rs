//! The answer to a question about a family.

pub(super) mod coarse;
mod copies;
mod corners;
pub(super) mod cover;
pub(super) mod description;
mod formulas;
mod history;
pub(super) mod record;
pub(super) mod samples;
mod short;
pub(super) mod staircase;
pub(super) mod summary;
pub(super) mod tidy;

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use core::fmt;

use super::progress::Progress;
use super::space::Space;
use super::space::export::Layout;
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::diagram::{Coordinate, Region};
use crate::engines::diagram::{Set, Store};
use crate::hash::HashMap;
use crate::id::PlaceId;
use description::Description;
use record::Written;

/// Where a formula holds on a [`Family`](super::Family): in all of `certain`, and nowhere in the
/// scope outside `possible`.
#[derive(Clone)]
pub struct FamilySolution {
    places: Vec<PlaceId>,
    certain: Region,
    possible: Region,
    scope: Region,
    unknown: Option<Unknown>,
    /// The same sets in a form that can be worked on; `None` if nothing is known.
    sets: Option<Sets>,
    pub(super) written: Option<Box<Written>>,
}

#[derive(Clone)]
pub(super) struct Sets {
    pub(super) space: Space,
    pub(super) scope: Set,
    pub(super) holds: Set,
    pub(super) open: Set,
    /// The markings within the capacities. No set needs to say so.
    pub(super) within: Set,
}

impl Sets {
    /// A bracket of the progress, in a store of its own.
    fn of(progress: &mut Progress, [holds, open]: [Set; 2], meter: &Meter) -> Metered<Self> {
        let within =
            progress.space.between(|place| (0, progress.question.net.capacity(place)), meter)?;
        let (mut store, mut copies) = (Store::new(), HashMap::default());
        let mut copy = |set| store.import(&progress.space.store, set, &mut copies, meter);
        let (scope, holds, open) = (copy(progress.scope)?, copy(holds)?, copy(open)?);
        let (within, infeasible) = (copy(within)?, copy(progress.space.infeasible)?);
        let holds = store.and(holds, scope, meter)?;
        let (levels, ideas) = (progress.space.levels.clone(), progress.space.ideas.clone());
        Ok(Self { space: Space { store, levels, infeasible, ideas }, scope, holds, open, within })
    }
}

impl FamilySolution {
    /// The budget may be spent, so this takes none but `memory`. Its work is linear in the answer.
    pub(super) fn of(mut progress: Progress, unknown: Option<Unknown>, memory: usize) -> Self {
        let unknown = unknown.filter(|_| !progress.is_settled());
        let meter = &Meter::new(&Budget::unlimited().with_memory(memory));
        let bracket = [progress.holds, progress.open];
        let finished = Sets::of(&mut progress, bracket, meter)
            .and_then(|sets| Self::of_sets(sets, unknown, meter));
        finished.unwrap_or_else(|why| {
            Self::nothing_known(progress.space.levels.places(), unknown.unwrap_or(why))
        })
    }

    fn of_sets(sets: Sets, unknown: Option<Unknown>, meter: &Meter) -> Metered<Self> {
        let Sets { mut space, scope, holds, open, within } = sets;
        let possible = space.store.or(holds, open, meter)?;
        let layout = Layout::of(&space, &[scope, holds, possible], meter)?;
        Ok(Self {
            places: space.levels.places(),
            certain: layout.region(&space, holds, meter)?,
            possible: layout.region(&space, possible, meter)?,
            scope: layout.region(&space, scope, meter)?,
            unknown,
            sets: Some(Sets { space, scope, holds, open, within }),
            written: None,
        })
    }

    pub(super) fn nothing_known(places: Vec<PlaceId>, why: Unknown) -> Self {
        let order = || (0..places.len() as u32).map(PlaceId::new).collect();
        let region = |set| Region::new(Store::new(), set, order(), Vec::new());
        let (certain, possible) = (region(Set::NOTHING), region(Set::EVERYTHING));
        Self {
            places,
            certain,
            scope: possible.clone(),
            possible,
            unknown: Some(why),
            sets: None,
            written: None,
        }
    }

    /// The places that the answer ranges over, in the net's order.
    pub fn places(&self) -> &[PlaceId] {
        &self.places
    }

    /// The sums that the three regions have as coordinates, after the places.
    pub fn sums(&self) -> &[Coordinate] {
        self.certain.sums()
    }

    /// Where the formula holds; all of that if the solution is exact.
    pub fn certain(&self) -> &Region {
        &self.certain
    }

    /// Where the formula may hold.
    pub fn possible(&self) -> &Region {
        &self.possible
    }

    /// A set that holds the other two, and each marking that the answer speaks of.
    pub fn scope(&self) -> &Region {
        &self.scope
    }

    /// Whether `certain` and `possible` are the same.
    pub fn is_exact(&self) -> bool {
        self.unknown.is_none()
    }

    /// Why the solution is not exact.
    pub fn unknown(&self) -> Option<Unknown> {
        self.unknown
    }

    /// Whether these counts of [the places](Self::places) are in the answer. It is `None` where
    /// the bracket is open, and for a list of the wrong length.
    pub fn verdict(&self, counts: &[u32]) -> Option<bool> {
        let certain = self.certain.contains(counts);
        (counts.len() == self.places.len() && (certain || !self.possible.contains(counts)))
            .then_some(certain)
    }

    /// The answer as short formulas and as symbolic vectors. Those can be far larger than its
    /// diagrams, so this takes a budget.
    pub fn describe(&self, budget: &Budget) -> Result<Description, Unknown> {
        match &self.sets {
            Some(sets) => Description::of(sets, &Meter::new(budget)),
            None => Ok(Description::nothing_known(self.places.len())),
        }
    }

    /// The last open bracket that [`Family::solve`](super::Family::solve) wrote down on its way,
    /// within its own budget. It may be wider than the solution, but a larger budget never gives a
    /// wider one. There is none after very few steps.
    pub fn described(&self) -> Option<&Description> {
        self.written.as_ref().map(|written| &written.description)
    }

    /// The same answer in smaller diagrams. With sums, a path may hold no marking at all, and the
    /// work on an answer leaves many such paths behind.
    pub fn tidied(&self, budget: &Budget) -> Result<Self, Unknown> {
        let (Some(sets), meter) = (&self.sets, &Meter::new(budget)) else {
            return Ok(self.clone());
        };
        Self::of_sets(sets.clone().tidied(meter)?, self.unknown, meter)
    }

    /// At most `most` of the least counts for which the answer is open, fewest tokens first. None
    /// of them is at or above another. If half the steps do not suffice, they are those that are open
    /// in what is [described](Self::described).
    pub fn least_in_doubt(&self, most: usize, budget: &Budget) -> Result<Vec<Vec<u32>>, Unknown> {
        let Some(latest) = &self.sets else {
            return Ok(vec![vec![0; self.places.len()]; most.min(1)]);
        };
        let meter = &Meter::new(budget);
        let least = |sets: &Sets| {
            let (Sets { mut space, mut open, .. }, mut found) = (sets.clone(), Vec::new());
            while found.len() < most
                && let Some(least) = space.least(open, meter)?
            {
                let above = space.between(|place| (least[place.index()], None), meter)?;
                open = space.store.and(open, !above, meter)?;
                found.push(self.places.iter().map(|place| least[place.index()]).collect());
            }
            Ok(found)
        };
        let Some(written) = &self.written else { return least(latest) };
        meter
            .attempt(meter.steps_left() / 2, || least(latest))?
            .map_or_else(|| least(&written.sets), Ok)
    }
}

impl fmt::Debug for FamilySolution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut solution = f.debug_struct("FamilySolution");
        solution
            .field("places", &self.places)
            .field("unknown", &self.unknown)
            .finish_non_exhaustive()
    }
}
