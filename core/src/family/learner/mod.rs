//! Where to look for [borders](planes), and the sums that they have suggested.
//!
//! A *trial* looks along each axis from one base marking.

pub(super) mod guesses;
pub(super) mod periods;
pub(super) mod planes;
pub(super) mod remainders;

use alloc::vec::Vec;

use fastrand::Rng;

use super::progress::Progress;
use super::space::integers::Found;
use super::space::tracked::Guess;
use crate::budget::{Meter, Metered};
use crate::formula::Comparison;
use crate::id::PlaceId;
use crate::structure::Structure;
use guesses::of_border;
use planes::{Border, Cases, FARTHEST, Look};

/// The steps of one verdict in the first trial. Each later trial has as many more.
const EFFORT: u64 = 100_000;

/// A trial costs about as much as the last, so few are worth their time.
const TRIALS_A_ROUND: usize = 2;

/// The looks of one turn that ask no checker, and the counts from which they start. Each costs about
/// a hundred steps.
const LOOKS: usize = 40;
const GLANCE_COUNTS: [u32; 8] = [1, 1, 1, 2, 2, 4, 7, 30];

/// From this round on the net's own remainders are followed. Most answers need none, and come sooner.
const REMAINDERS_ROUND: u32 = 2;

/// A remainder has a cell for each value, so at first a greater modulus is not worth a guess.
const MODULUS: usize = 32;

/// A node with fewer edges than this is in no staircase.
const FEWEST_STEPS: usize = 5;

/// The most sums of each kind that are kept, at first. Older ones make way.
const LEARNT: usize = 6;

pub(super) struct Learner {
    cases: Cases,
    learnt: Vec<Guess>,
    rng: Rng,
    /// The base of this trial, once it is chosen, and whether it was open then.
    base: Option<(Vec<u32>, bool)>,
    /// The number of the trial, times the axes, plus the axis.
    looks: usize,
}

impl Learner {
    /// `None` if there are no places to learn about, or too many.
    pub(super) fn new(progress: &Progress, structure: &Structure, meter: &Meter) -> Option<Self> {
        let cases = Cases::new(progress, structure, meter)?;
        Some(Self { cases, learnt: Vec::new(), rng: Rng::with_seed(0), base: None, looks: 0 })
    }

    pub(super) fn bytes(&self) -> usize {
        self.cases.bytes()
    }

    pub(super) fn learnt(&self) -> &[Guess] {
        &self.learnt
    }

    /// Looks until it has a new sum, or has made the trials that are due in this round.
    pub(super) fn learn(
        &mut self,
        progress: &mut Progress,
        structure: &Structure,
        round: u32,
        meter: &Meter,
    ) -> Metered<()> {
        if round >= REMAINDERS_ROUND
            && self.enter(
                Border::Remainders(progress.question.varied.to_vec(), meter.growing(MODULUS)),
                progress,
                structure,
                meter,
            )?
        {
            return Ok(());
        }
        if let Some(border) = self.plane_among_closed(progress, meter)?
            && self.enter(border, progress, structure, meter)?
        {
            return Ok(());
        }
        while self.trials() < TRIALS_A_ROUND * (round as usize + 1) {
            let is_new = match self.look(progress, meter)? {
                Some(border) => self.enter(border, progress, structure, meter)?,
                None => false,
            };
            self.move_on();
            if is_new {
                break;
            }
        }
        Ok(())
    }

    /// Gives a closed answer the planes that its staircases approximate, as ideas.
    pub(super) fn explain(&mut self, progress: &mut Progress, meter: &Meter) -> Metered<()> {
        let (store, mut edges) = (&progress.space.store, 0);
        store.each_node(&[progress.holds], meter, |node| {
            edges = store.branches(node).count().max(edges)
        })?;
        if edges < FEWEST_STEPS {
            return Ok(());
        }
        self.cases.expects_fractions = true;
        for _ in 0..LEARNT {
            let Some(Border::Plane(mut plane)) = self.plane_among_closed(progress, meter)? else {
                break;
            };
            self.cases.borders.push(Border::Plane(plane.clone()));
            plane.terms.retain(|term| term.1 != 0);
            progress.space.ideas.push(Guess::of(plane));
        }
        Ok(())
    }

    /// Keeps a border, and says whether it suggests a new sum.
    fn enter(
        &mut self,
        border: Border,
        progress: &mut Progress,
        structure: &Structure,
        meter: &Meter,
    ) -> Metered<bool> {
        if self.cases.borders.contains(&border) {
            return Ok(false);
        }
        let known = self.learnt.len();
        for guess in of_border(&border, structure, meter)? {
            if !self.learnt.iter().any(|old| old.covers(&guess)) {
                progress.space.ideas.push(guess.clone());
                self.learnt.push(guess);
            }
        }
        self.cases.borders.push(border);
        let is_new = self.learnt.len() > known;
        for is_remainder in [false, true] {
            let is_of_kind = |guess: &Guess| matches!(guess, Guess::Remainder(_)) == is_remainder;
            let of_kind = self.learnt.iter().filter(|guess| is_of_kind(guess)).count();
            let oldest = self.learnt.extract_if(.., |guess| is_of_kind(guess));
            oldest.take(of_kind.saturating_sub(meter.growing(LEARNT))).for_each(drop);
        }
        Ok(is_new)
    }

    fn trials(&self) -> usize {
        self.looks / self.cases.axes.len()
    }

    /// Looks along the axis whose turn it is. Verdicts are kept, so a look that was cut short soon
    /// catches up.
    fn look(&mut self, progress: &mut Progress, meter: &Meter) -> Metered<Option<Border>> {
        let axis = self.cases.axes[self.looks % self.cases.axes.len()];
        if progress.space.levels.of_place(axis).is_none() {
            return Ok(None);
        }
        let (base, is_open) = match self.base.clone() {
            Some(base) => base,
            None => {
                let base = self.choose_base(progress, meter)?;
                self.base.insert(base).clone()
            }
        };
        let steps = Some(EFFORT * (1 + self.trials() as u64));
        let start = if is_open { base[axis.index()].saturating_sub(1).max(1) } else { 1 };
        Look { cases: &mut self.cases, progress, steps, meter }.along(axis, base, start)
    }

    fn move_on(&mut self) {
        self.looks += 1;
        if self.looks.is_multiple_of(self.cases.axes.len()) {
            self.base = None;
            self.cases.verdicts.retain(|_, verdict| verdict.is_some());
            self.cases.expects_fractions |= self.trials() >= TRIALS_A_ROUND;
        }
    }

    /// Looks for a plane with no checker, among the markings that are closed already. The staircases that
    /// a grid leaves along a border often show its slope.
    fn plane_among_closed(
        &mut self,
        progress: &Progress,
        meter: &Meter,
    ) -> Metered<Option<Border>> {
        let mut axes = self.cases.axes.clone();
        axes.retain(|axis| progress.question.varied.contains(axis));
        for _ in 0..LOOKS {
            let mut base = progress.question.net.initial_marking().to_vec();
            for axis in &axes {
                // Beyond the farthest count, a place is seldom what is lacking.
                let count = GLANCE_COUNTS.get(self.rng.usize(..GLANCE_COUNTS.len() + 2));
                base[axis.index()] = count.copied().unwrap_or(self.cases.farthest);
            }
            let Some(&axis) = self.rng.choice(&axes) else { break };
            let mut look = Look { cases: &mut self.cases, progress, steps: None, meter };
            let border = look.along(axis, base, 1)?;
            let is_slanted =
                |plane: &Comparison| plane.terms.iter().filter(|term| term.1 != 0).count() > 1;
            if matches!(&border, Some(Border::Plane(plane)) if is_slanted(plane)) {
                return Ok(border);
            }
        }
        Ok(None)
    }

    /// Small counts have quick verdicts. But the border that is missing lies among the open markings,
    /// so every other trial starts from the least of those, if it can with no axis nearly empty.
    fn choose_base(&self, progress: &mut Progress, meter: &Meter) -> Metered<(Vec<u32>, bool)> {
        let trial = self.trials() as u32;
        let mut rng = Rng::with_seed(trial.into());
        let mut base = progress.question.net.initial_marking().to_vec();
        let is_given =
            |place: &&PlaceId| progress.question.varied.contains(place) || base[place.index()] > 0;
        for place in self.cases.axes.iter().filter(is_given).collect::<Vec<_>>() {
            base[place.index()] = rng.u32(2..4 + trial);
        }
        if trial % 2 == 1 {
            let least =
                |place| if self.cases.axes.contains(&place) { base[place.index()] } else { 0 };
            let above = progress.space.between(|place| (least(place), None), meter)?;
            let above = progress.space.store.and(above, progress.open, meter)?;
            for set in [above, progress.open] {
                if let Found::Marking(open) = progress.space.find(set, meter)?
                    && open.iter().all(|&count| count < FARTHEST)
                {
                    return Ok((open, true));
                }
            }
        }
        Ok((base, false))
    }
}
