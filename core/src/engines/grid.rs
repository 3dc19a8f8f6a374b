//! Grids: cut points that split each place's token counts into finitely many cells.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::formula::Comparison;
use crate::id::PlaceId;
use crate::net::Net;

/// The count that stands for 0 in a *signed* place: one that holds the value of a sum, may go below
/// zero and never blocks a transition. Its first cell has no start, as its last has no end.
pub(crate) const ZERO: u32 = 1 << 31;

/// The cells of one place. Each cut starts a cell, as does 0; the last cell has no end.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Axis {
    /// Every count from 1 to here is a cut.
    pub(crate) dense: u32,
    /// The cuts above `dense + 1`, ascending.
    sparse: Vec<u32>,
    /// The most tokens that the place ever holds, if that is known.
    pub(crate) most: Option<u32>,
    pub(crate) is_signed: bool,
}

impl Axis {
    fn new(mut dense: u32, mut cuts: Vec<u32>, most: Option<u32>) -> Self {
        if let Some(most) = most {
            dense = dense.min(most);
            cuts.retain(|&cut| cut <= most);
        }
        cuts.sort_unstable();
        cuts.dedup();
        cuts.retain(|&cut| {
            dense += u32::from(dense.checked_add(1) == Some(cut));
            cut > dense
        });
        Self { dense, sparse: cuts, most, is_signed: false }
    }

    fn ending_at(mut self, end: Option<u32>) -> Self {
        self.sparse.extend(end);
        self
    }

    /// The first and last count of the cell that holds `count`; `u32::MAX` stands for no end.
    #[inline]
    pub(crate) fn cell(&self, count: u32) -> (u32, u32) {
        self.later_cell(count, &mut 0)
    }

    /// As `cell`, for counts in ascending order. `passed` starts at 0, and spares most searches.
    #[inline]
    pub(crate) fn later_cell(&self, count: u32, passed: &mut usize) -> (u32, u32) {
        if count < self.dense {
            return (count, count);
        }
        let is_passed = |index: usize| self.sparse.get(index).is_some_and(|&cut| cut <= count);
        if is_passed(*passed) {
            *passed += 1;
            if is_passed(*passed) {
                *passed += self.sparse[*passed..].partition_point(|&cut| cut <= count);
            }
        }
        let after = *passed;
        let first = after.checked_sub(1).map_or(self.dense, |index| self.sparse[index]);
        (first, self.sparse.get(after).map_or(u32::MAX, |cut| cut - 1))
    }

    /// The first count of each cell but the first, ascending.
    pub(crate) fn cuts(&self) -> impl Iterator<Item = u32> {
        (1..=self.dense).chain(self.sparse.iter().copied())
    }

    /// Whether each count that the place can hold has a cell to itself.
    pub(crate) fn is_exact(&self) -> bool {
        self.most.is_some_and(|most| self.is_exact_to(most))
    }

    /// Whether each count up to `count` has a cell to itself.
    pub(crate) fn is_exact_to(&self, count: u32) -> bool {
        count < self.dense || self.most == Some(self.dense)
    }
}

/// An [`Axis`] for each place.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Grid {
    axes: Vec<Axis>,
}

impl Grid {
    /// The grid with a cell for each count up to these maxima, and one for all above.
    pub(crate) fn exact(maxima: &[u32]) -> Self {
        let axis =
            |&most: &u32| Axis::new(most, Vec::new(), Some(most)).ending_at(most.checked_add(1));
        Self { axes: maxima.iter().map(axis).collect() }
    }

    pub(crate) fn axis(&self, place: PlaceId) -> &Axis {
        &self.axes[place.index()]
    }

    pub(crate) fn bytes(&self) -> usize {
        self.axes.iter().map(|axis| size_of::<Axis>() + 4 * axis.sparse.capacity()).sum()
    }
}

/// The counts at which a net and a formula can change their behaviour: what grids are made from.
#[derive(Clone)]
pub(crate) struct CutPoints {
    places: Vec<PlaceCuts>,
}

#[derive(Clone, Default)]
struct PlaceCuts {
    weights: Vec<u32>,
    thresholds: Vec<u32>,
    end: Option<u32>,
    most: Option<u32>,
    is_signed: bool,
    is_counted_out: bool,
}

impl CutPoints {
    /// A comparison's threshold in a place is the count at which that place alone would tip it.
    pub(crate) fn new<'a>(
        net: &Net,
        comparisons: impl Iterator<Item = &'a Comparison>,
        most: impl Fn(PlaceId) -> Option<u32>,
    ) -> Self {
        let mut places = vec![PlaceCuts::default(); net.places().len()];
        for arc in net.transitions().flat_map(|transition| net.arcs(transition)) {
            let points = &mut places[arc.place.index()];
            let weights = [arc.takes, arc.gives, arc.takes.abs_diff(arc.gives)];
            points.weights.extend(weights.into_iter().filter(|&weight| weight > 1));
            points.thresholds.extend(arc.blocked_from.and_then(|n| u32::try_from(n).ok()));
        }
        for Comparison { terms, bound } in comparisons {
            for &(place, weight) in terms {
                let bound = if weight > 0 { *bound } else { -bound - 1 };
                let threshold = u32::try_from(bound.div_euclid(weight.abs().into()) + 1).ok();
                places[place.index()].thresholds.extend(threshold.filter(|&count| count > 1));
            }
        }
        for (place, points) in net.places().zip(&mut places) {
            points.most = most(place);
            for list in [&mut points.weights, &mut points.thresholds] {
                list.sort_unstable();
                list.dedup();
            }
        }
        Self { places }
    }

    /// Adds a cut that every grid has.
    pub(crate) fn add_end(&mut self, place: PlaceId, end: u32) {
        self.places[place.index()].end = Some(end);
    }

    /// Makes a place signed. Its grids cut only near its thresholds.
    pub(crate) fn sign(&mut self, place: PlaceId) {
        self.places[place.index()].is_signed = true;
    }

    /// Gives each count of a bounded place a cell of its own, on every grid.
    pub(crate) fn count_out(&mut self, place: PlaceId) {
        self.places[place.index()].is_counted_out = true;
    }

    /// Grid `k`: it cuts at 1 to `k`, at the first `k` multiples of each arc weight, and less than
    /// `k` tokens to either side of each threshold.
    pub(crate) fn grid(&self, k: u32, meter: &Meter) -> Metered<Grid> {
        let mut bytes = self.places.len() * (size_of::<PlaceCuts>() + size_of::<Axis>());
        meter.fits(bytes)?;
        let mut axes = Vec::with_capacity(self.places.len());
        for points in &self.places {
            let mut cuts = Vec::new();
            if points.most.is_none_or(|most| most > k) {
                let count =
                    (points.weights.len() + 2 * points.thresholds.len()).saturating_mul(k as usize);
                bytes = bytes.saturating_add(count.saturating_mul(8));
                meter.fits(bytes)?;
                meter.spend(1 + count)?;
                for &weight in points.weights.iter().filter(|_| !points.is_signed) {
                    cuts.extend((1..=k).map_while(|times| times.checked_mul(weight)));
                }
                for &threshold in &points.thresholds {
                    cuts.extend(threshold.saturating_sub(k - 1)..=threshold.saturating_add(k - 1));
                }
            }
            if points.is_signed {
                // Far from both ends, so that no firing shifts a cut past one.
                cuts.retain(|cut| cut.abs_diff(ZERO) < ZERO / 2);
                axes.push(Axis { is_signed: true, ..Axis::new(0, cuts, None) });
            } else {
                let dense = if points.is_counted_out { u32::MAX } else { k };
                axes.push(Axis::new(dense, cuts, points.most).ending_at(points.end));
            }
        }
        Ok(Grid { axes })
    }
}
