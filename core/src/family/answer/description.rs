//! The short form of an answer: formulas for people, and vectors for programs.

use alloc::vec;
use alloc::vec::Vec;

use super::Sets;
use super::formulas::of_vectors;
use super::short::{Effort, Short, gather_ideas, shorten};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Canonical, Coordinate, Region, Set, Store};
use crate::family::space::Space;
use crate::family::space::export::Layout;
use crate::formula::Formula;
use crate::sets::marking_set::{Bounds, MarkingSet};

/// The steps for writing an open answer down. If it needs more, it is cut off at each of these
/// counts in turn.
const OPEN_STEPS: u64 = 20_000_000;
const COARSE: [u32; 2] = [10, 2];

/// The steps for writing a closed answer down before a shorter form is looked for.
const FIRST_STEPS: u64 = 5_000_000;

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
            return Self::closed(sets.clone(), meter);
        }
        let steps = || OPEN_STEPS.min(meter.steps_left() / 2);
        if let Some(full) =
            meter.attempt(steps(), || Self::in_full(sets.clone(), Effort::Thorough, meter))?
        {
            return Ok(full);
        }
        let coarse =
            |most| Self::in_part(sets.clone().coarsened(most, meter)?, Effort::Thorough, meter);
        meter.attempt(steps(), || coarse(COARSE[0]))?.map_or_else(|| coarse(COARSE[1]), Ok)
    }

    /// Of a wider bracket than the solution's.
    pub(super) fn in_part(sets: Sets, effort: Effort, meter: &Meter) -> Metered<Self> {
        Ok(Self { regions: None, ..Self::in_full(sets, effort, meter)? })
    }

    /// A long search for a short formula comes last, so that the answer is written whenever the
    /// budget ends.
    fn closed(mut sets: Sets, meter: &Meter) -> Metered<Self> {
        gather_ideas(&mut sets.space, sets.holds, sets.open, meter)?;
        let quick = shorten(&mut sets.space, sets.holds, sets.within, Effort::Quick, meter)?;
        if !quick.may_improve {
            return Self::written(&mut sets.space, quick, None, meter);
        }
        let first_length = quick.formula.as_ref().map(|_| quick.length);
        let mut first =
            meter.attempt(FIRST_STEPS, || Self::written(&mut sets.space, quick, None, meter))?;
        let better = shorten(&mut sets.space, sets.holds, sets.within, Effort::Thorough, meter)
            .and_then(|short| {
                let is_shorter =
                    short.formula.is_some() && first_length.is_none_or(|it| short.length < it);
                match first.take_if(|_| !is_shorter) {
                    Some(first) => Ok(first),
                    None => Self::written(&mut sets.space, short, None, meter),
                }
            });
        better.or_else(|why| first.ok_or(why))
    }

    fn in_full(
        Sets { mut space, holds, open, within, .. }: Sets,
        effort: Effort,
        meter: &Meter,
    ) -> Metered<Self> {
        gather_ideas(&mut space, holds, open, meter)?;
        let [certain, doubt] =
            [holds, open].map(|set| shorten(&mut space, set, within, effort, meter));
        Self::written(&mut space, certain?, Some(doubt?).filter(|_| open != Set::NOTHING), meter)
    }

    fn written(
        space: &mut Space,
        certain: Short,
        doubt: Option<Short>,
        meter: &Meter,
    ) -> Metered<Self> {
        let (open, slack) =
            doubt.as_ref().map_or((Set::NOTHING, Set::NOTHING), |it| (it.set, it.slack));
        let possible = space.store.or(certain.set, open, meter)?;
        let layout = Layout::of(space, &[certain.set, open, certain.slack, slack], meter)?;
        let region = |set| layout.region(space, set, meter);
        let regions = Some([region(certain.set)?, region(possible)?]);
        let (mut store, places) = (Store::new(), space.levels.places());
        let mut vectors = |needed, slack| {
            let needed = layout.carry(space, needed, &mut store, meter)?;
            let slack = layout.carry(space, slack, &mut store, meter)?;
            let allowed = store.or(needed, slack, meter)?;
            meter.holding(space.store.bytes(), || {
                Canonical::overlapping(&mut store, &layout.order, (needed, allowed), meter)
            })
        };
        let certain_vectors = vectors(certain.set, certain.slack)?;
        let written = |vectors: &MarkingSet| of_vectors(vectors, &places, &layout.sums, meter);
        let condition = certain.formula.map_or_else(|| written(&certain_vectors), Ok)?;
        let possible = doubt.is_some().then(|| vectors(possible, slack)).transpose()?;
        let doubt = doubt.map(|it| it.formula.map_or_else(|| written(&vectors(open, slack)?), Ok));
        let doubt = doubt.transpose()?;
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
