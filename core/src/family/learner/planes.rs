//! Where the border between true and false runs, by the look of small cases.
//!
//! Along one place the checker finds the count at which the verdict flips. How that count moves when
//! another place gets more tokens is the border's slope. All of it is guesswork: a plane only
//! suggests a sum, and the bracket is the proof. A border may have several planes, which trials from
//! different markings find in turn. Where the verdicts [repeat](super::periods) along a place, each
//! remainder has a border of its own.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::family::probe::Probe;
use crate::family::progress::Progress;
use crate::family::question::AnswerOver;
use crate::formula::Comparison;
use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::structure::Structure;

/// The most places along which a border is followed, at first.
const AXES: usize = 8;

/// A slope is a fraction with at most this below the line, at first.
const DENOMINATOR: usize = 7;

/// No count of a look goes much beyond this, so that none wraps.
pub(super) const FARTHEST: u32 = 1 << 28;

/// What the small cases suggest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Border {
    /// The verdict flips at this comparison, which has a weight, perhaps 0, for each axis.
    Plane(Comparison),
    /// The verdicts repeat along a place.
    Period(PlaceId, u32),
    /// No plane has sufficed, so remainders of sums that hold these places may matter, up to
    /// this modulus.
    Remainders(Vec<PlaceId>, usize),
}

/// The small cases that have been decided, and the borders that they have shown.
pub(super) struct Cases {
    probe: Probe,
    /// The places of the answer that have no bound. With only one of those, also others that start
    /// with tokens, since a border at 25 clients is often one at `clients == a + b`.
    pub(super) axes: Vec<PlaceId>,
    /// How far out along an axis a flip is looked for, beyond the tokens of the other axes.
    pub(super) farthest: u32,
    /// The greatest weight of an arc of each place.
    pub(super) weights: Vec<u32>,
    pub(super) expects_fractions: bool,
    /// By the counts of the axes; `None` where the checker's steps did not suffice.
    pub(super) verdicts: HashMap<Vec<u32>, Option<bool>>,
    pub(super) borders: Vec<Border>,
}

/// One look at the border from one base marking.
pub(super) struct Look<'a> {
    pub(super) cases: &'a mut Cases,
    pub(super) progress: &'a Progress<'a>,
    /// For one verdict of the checker, if it may be asked.
    pub(super) steps: Option<u64>,
    pub(super) meter: &'a Meter<'a>,
}

/// The counts `first`, `first + stride` and so on of one axis.
#[derive(Clone, Copy)]
struct Line {
    axis: PlaceId,
    first: u32,
    stride: u32,
    /// The verdict below the border.
    low: bool,
}

impl Cases {
    /// `None` if there are no places to learn about, or too many.
    pub(super) fn new(progress: &Progress, structure: &Structure, meter: &Meter) -> Option<Self> {
        let net = progress.question.net;
        let is_free = |place: &PlaceId| net.capacity(*place).is_none();
        let mut axes: Vec<_> =
            net.places().filter(|&place| structure.most(place).is_none()).collect();
        if progress.question.over == AnswerOver::Values || axes.len() > AXES {
            axes = progress.question.varied.iter().copied().filter(is_free).collect();
        }
        if let [only] = axes[..] {
            let others =
                net.places().filter(|&p| p != only && net.initial_marking()[p.index()] > 1);
            axes.extend(others.filter(is_free).take(AXES / 2));
        }
        let mut weights = vec![1; net.places().len()];
        for arc in net.transitions().flat_map(|transition| net.arcs(transition)) {
            let weight = &mut weights[arc.place.index()];
            *weight = arc.takes.max(arc.gives).max(*weight);
        }
        let constants =
            progress.terms.atoms(progress.question.formula).map(|atom| atom.bound.unsigned_abs());
        let constant = u32::try_from(constants.max().unwrap_or(0)).unwrap_or(u32::MAX);
        let weight = weights.iter().copied().max().unwrap_or(1);
        let farthest = weight.saturating_mul(constant.saturating_add(4)).min(FARTHEST);
        (1..=meter.growing(AXES)).contains(&axes.len()).then(|| Self {
            probe: Probe::new(net),
            axes,
            farthest,
            weights,
            expects_fractions: weight > 1,
            verdicts: HashMap::default(),
            borders: Vec::new(),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        3 * self.verdicts.allocation_size() + self.verdicts.len() * 4 * self.axes.len()
    }
}

impl Look<'_> {
    pub(super) fn verdict(
        &mut self,
        base: &[u32],
        axis: PlaceId,
        count: u32,
    ) -> Metered<Option<bool>> {
        self.meter.spend(2)?;
        let mut marking = base.to_vec();
        marking[axis.index()] = count;
        if let Some(verdict) = self.progress.verdict(&marking) {
            return Ok(Some(verdict));
        }
        let Some(steps) = self.steps else { return Ok(None) };
        let key: Vec<_> = self.cases.axes.iter().map(|place| marking[place.index()]).collect();
        if let Some(&verdict) = self.cases.verdicts.get(&key) {
            return Ok(verdict);
        }
        let verdict = self.cases.probe.value(
            &self.progress.terms,
            self.progress.question.formula,
            (&marking, steps),
            self.meter,
        )?;
        self.cases.verdicts.insert(key, verdict);
        Ok(verdict)
    }

    /// The first border above `start` tokens in `axis`.
    pub(super) fn along(
        &mut self,
        axis: PlaceId,
        base: Vec<u32>,
        start: u32,
    ) -> Metered<Option<Border>> {
        if let Some(period) = self.period(axis, &base, start)? {
            return Ok(Some(Border::Period(axis, period)));
        }
        let stride = self.cases.stride(axis);
        for start in start..start + stride {
            let Some(low) = self.verdict(&base, axis, start)? else { continue };
            let line = Line { axis, first: (start - 1) % stride + 1, stride, low };
            let Some(flip) = self.flip(&base, line, start)? else { continue };
            if let Some(period) = self.period_near(axis, &base, flip)? {
                return Ok(Some(Border::Period(axis, period)));
            }
            if let Some(plane) = self.plane(&base, line, flip)? {
                return Ok(Some(Border::Plane(plane)));
            }
        }
        Ok(None)
    }

    /// A new plane through the count at which the verdict flips along a line.
    fn plane(&mut self, base: &[u32], line: Line, flip: u32) -> Metered<Option<Comparison>> {
        let axis = line.axis;
        let with = |count| {
            let mut marking = base.to_vec();
            marking[axis.index()] = count;
            marking
        };
        let (before, at) = (with(flip - line.stride), with(flip));
        let explains = |border: &Border| matches!(border, Border::Plane(plane) if (plane.value(&before) <= plane.bound) != (plane.value(&at) <= plane.bound));
        if self.cases.borders.iter().any(explains) {
            return Ok(None);
        }
        // The border is `axis = flip + Σ rise / run * (place - base)`.
        let mut slopes = Vec::new();
        for place in self.cases.axes.clone().into_iter().filter(|&place| place != axis) {
            // Where one more token does away with the border, that place is a condition of its own.
            let mut moved = base.to_vec();
            moved[place.index()] += self.cases.stride(place);
            if self.steps.is_some() && self.flip(&moved, line, flip)?.is_none() {
                continue;
            }
            let Some(slope) = self.slope(base, line, place, flip)? else { return Ok(None) };
            slopes.push((place, slope));
        }
        let mut runs = slopes.iter().map(|&(_, (_, run))| run);
        let common =
            |scale, run| Some(num_integer::lcm(scale, run)).filter(|&it| it < FARTHEST.into());
        let Some(scale) = runs.try_fold(1, common) else { return Ok(None) };
        let mut terms: Vec<_> =
            slopes.iter().map(|&(place, (rise, run))| (place, -rise * scale / run)).collect();
        terms.push((axis, scale));
        terms.sort_unstable();

        let mut plane = Comparison { terms, bound: 0 };
        plane.bound = plane.value(&at) - 1;

        // A plane that is right also fits a marking further out. Another plane may take over on the
        // way there, so there are two ways to go.
        for is_radial in [false, true] {
            let (mut far, mut expected) = (base.to_vec(), i64::from(flip));
            for &(place, (rise, run)) in &slopes {
                let count = i64::from(base[place.index()]);
                let times = match rise {
                    ..0 => -(count - 1).max(0) / run,
                    _ if is_radial => count / run + 1,
                    _ => 3,
                };
                (far[place.index()], expected) =
                    ((count + times * run) as u32, expected + times * rise);
            }
            if let Ok(expected) = u32::try_from(expected)
                && self.flip(&far, line, expected)?.is_none_or(|found| found == expected)
            {
                return Ok(Some(plane));
            }
        }
        Ok(None)
    }

    /// The least count of a line from which the verdict is not its low one, looked for around `guess`.
    fn flip(&mut self, base: &[u32], line: Line, guess: u32) -> Metered<Option<u32>> {
        let tokens =
            self.cases.axes.iter().fold(0u32, |sum, p| sum.saturating_add(base[p.index()]));
        let farthest = self.cases.farthest.saturating_add(tokens.saturating_mul(8)).min(FARTHEST);
        let count = |at: u32| line.first + at * line.stride;
        let (mut below, mut above) = (None, None);
        let (mut at, mut stride) =
            (guess.min(FARTHEST).saturating_sub(line.first) / line.stride, 1);
        loop {
            let Some(verdict) = self.verdict(base, line.axis, count(at))? else { return Ok(None) };
            *(if verdict == line.low { &mut below } else { &mut above }) = Some(at);
            at = match (below, above) {
                (Some(below), Some(above)) if below + 1 == above => return Ok(Some(count(above))),
                (Some(below), Some(above)) => below.midpoint(above),
                (Some(below), None) if count(below) < farthest => below + stride,
                (None, Some(above)) if above > 0 => above.saturating_sub(stride),
                _ => return Ok(None),
            };
            stride = (2 * stride).min(FARTHEST / line.stride);
        }
    }

    /// How far the flip moves, and for how many more tokens in `place`.
    fn slope(
        &mut self,
        base: &[u32],
        line: Line,
        place: PlaceId,
        flip: u32,
    ) -> Metered<Option<(i64, i64)>> {
        let (mut moved, mut flips) = (base.to_vec(), Vec::from([i64::from(flip)]));
        let stride = self.cases.stride(place);
        let over = |rise: i64, run: usize| (rise, run as i64 * i64::from(stride));
        // Only weights make fractions likely, and a long look costs large markings.
        let most = if self.cases.expects_fractions { self.meter.growing(DENOMINATOR) } else { 2 };
        for run in 1..=most {
            loop {
                let rise = flips.get(run).map(|later| later - flips[0]);
                let length = 2 * run + 2;
                let fits = flips.windows(run + 1).all(|pair| Some(pair[run] - pair[0]) == rise);
                match rise {
                    _ if !fits => break,
                    Some(rise) if flips.len() >= length => return Ok(Some(over(rise, run))),
                    _ => {}
                }
                let last = flips[flips.len() - 1];
                let guess = last + flips.iter().nth_back(1).map_or(0, |before| last - before);
                moved[place.index()] = base[place.index()] + flips.len() as u32 * stride;
                match self.flip(&moved, line, guess.clamp(1, FARTHEST.into()) as u32)? {
                    Some(next) => flips.push(next.into()),
                    // The border has left the quadrant, so what was seen must do.
                    None if self.steps.is_some() || (run == 1 && flips.len() > 2) => {
                        return Ok(flips.get(1).map(|next| over(next - flips[0], 1)));
                    }
                    None => return Ok(None),
                }
            }
        }
        // Another plane takes over nearby. Two equal steps in a row may still be on this one.
        let rise = flips[1] - flips[0];
        if flips[2] - flips[1] == rise {
            return Ok(Some(over(rise, 1)));
        }
        moved[place.index()] = base[place.index()].saturating_sub(stride);
        let before = self.flip(&moved, line, (flips[0] - rise).clamp(1, FARTHEST.into()) as u32)?;
        Ok(before.filter(|&before| i64::from(before) + rise == flips[0]).map(|_| over(rise, 1)))
    }
}
