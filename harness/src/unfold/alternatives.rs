//! Resets, transfers and inhibitor arcs on a sum, as plain transitions: one for each case.
//!
//! The cases are disjoint, and each is a whole firing, so the steps of the net stay as they are.

use super::allowance::{self, Allowance, NODES};
use super::instance::{Instance, Together, Touch, merge};
use super::places::Places;
use super::refusal::{Reason, Refusal, Result};

/// Gets each alternative, in the order of the places and without resets.
pub type Visit<'a> = dyn FnMut(&[Touch], &mut Allowance) -> Result<()> + 'a;

pub struct Splitter<'a> {
    pub places: &'a Places,
    /// The most tokens that each plain place can hold, where that is known.
    pub bounds: &'a [Option<u32>],
}

impl Splitter<'_> {
    pub fn split(
        &self,
        instance: &Instance,
        allowance: &mut Allowance,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        if instance.is_plain() {
            return visit(&instance.touches, allowance);
        }
        let mut cases = vec![instance.touches.clone()];
        for together in &instance.together {
            let mut finer = Vec::new();
            for case in &cases {
                self.share_out(case, together, &mut finer, allowance)?;
            }
            cases = finer;
        }
        cases.iter().try_for_each(|case| self.by_counts(instance, case, allowance, visit))
    }

    /// The counts that the touch allows end below this.
    pub fn below(&self, touch: &Touch) -> u64 {
        let bound = self.bounds[touch.place as usize];
        bound.map_or(touch.below, |bound| touch.below.min(u64::from(bound) + 1))
    }

    /// One case for each way in which all places but the last can hold too few tokens.
    fn share_out(
        &self,
        case: &[Touch],
        together: &Together,
        cases: &mut Vec<Vec<Touch>>,
        allowance: &mut Allowance,
    ) -> Result<()> {
        let Some((&last, others)) = together.places.split_last() else {
            cases.extend((together.below > 0).then(|| case.to_vec()));
            return Ok(());
        };
        let (mut counts, mut total) = (vec![0; others.len()], 0);
        while total < together.below {
            let exactly = |(&place, &least): (&u32, &u64)| Touch {
                least,
                below: least + 1,
                ..Touch::none(place)
            };
            let mut touches = Vec::from_iter(others.iter().zip(&counts).map(exactly));
            touches.push(Touch { below: together.below - total, ..Touch::none(last) });
            touches.extend_from_slice(case);
            merge(&mut touches);
            allowance.spend(touches.len() as u64)?;
            allowance::within((cases.len() * touches.len()) as u64, NODES, "arcs for one sum")?;
            if touches.iter().all(|touch| touch.least < self.below(touch)) {
                cases.push(touches);
            }
            // The next way, as on an odometer whose digits have a limited sum.
            let has_room = |(count, &place): (&mut u64, &u32)| {
                let fits =
                    total + 1 < together.below && *count + 1 < self.below(&Touch::none(place));
                total = if fits { total + 1 } else { total - *count };
                *count = if fits { *count + 1 } else { 0 };
                fits
            };
            if !counts.iter_mut().zip(others).any(has_room) {
                break;
            }
        }
        Ok(())
    }

    /// One alternative for each count of the places that are reset or copied.
    fn by_counts(
        &self,
        instance: &Instance,
        case: &[Touch],
        allowance: &mut Allowance,
        visit: &mut Visit<'_>,
    ) -> Result<()> {
        if case.iter().any(|touch| touch.least >= self.below(touch)) {
            return Ok(());
        }
        let counted = Vec::from_iter((0..case.len()).filter(|&at| instance.counts(&case[at])));
        let mut cases = 1u64;
        for touch in counted.iter().map(|&at| &case[at]) {
            if self.below(touch) == super::instance::ANY {
                return Err(self.no_bound(touch));
            }
            cases = cases.saturating_mul(self.below(touch) - touch.least);
        }
        allowance::within(cases, NODES, "transitions")?;
        let position = |place| case.partition_point(|touch| touch.place < place);
        let mut touches = Vec::new();
        for mut rest in 0..cases {
            touches.clear();
            touches.extend_from_slice(case);
            for &at in counted.iter().rev() {
                let choices = self.below(&case[at]) - case[at].least;
                let count = case[at].least + rest % choices;
                rest /= choices;
                let takes = if case[at].resets { count } else { case[at].takes };
                touches[at] =
                    Touch { least: count, below: count + 1, takes, resets: false, ..case[at] };
            }
            for copy in &instance.copies {
                let left = touches[position(copy.from)].least - case[position(copy.from)].takes;
                let gives = &mut touches[position(copy.to)].gives;
                *gives = gives.saturating_add(left.saturating_mul(copy.weight));
            }
            allowance.spend(touches.len() as u64)?;
            visit(&touches, allowance)?;
        }
        Ok(())
    }

    fn no_bound(&self, touch: &Touch) -> Box<Refusal> {
        let place = self.places.name(touch.place);
        let verb = if touch.resets { "resets" } else { "copies" };
        let message = format!(
            "it {verb} `{place}`, for which no bound is known; give that place a capacity, as with \
             --capacity '{place}=N'"
        );
        Refusal::new(Reason::NoBound, message)
    }
}
