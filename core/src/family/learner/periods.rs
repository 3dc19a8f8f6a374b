//! Patterns of verdicts that repeat along a place. Like a [plane](super::planes), each is a guess.

use alloc::vec::Vec;

use super::planes::{Border, Cases, Look};
use crate::budget::Metered;
use crate::id::PlaceId;

/// The longest pattern that is looked for along one place, at first.
const PERIOD: usize = 12;

impl Cases {
    /// The length of the patterns that have been seen along `axis`.
    pub(super) fn stride(&self, axis: PlaceId) -> u32 {
        self.borders.iter().fold(1, |stride, border| match *border {
            Border::Period(place, period) if place == axis => {
                Some(num_integer::lcm(stride, period))
                    .filter(|&n| n <= period.max(PERIOD as u32))
                    .unwrap_or(stride)
            }
            _ => stride,
        })
    }

    fn is_new(&self, axis: PlaceId, period: u32) -> bool {
        !self.stride(axis).is_multiple_of(period)
            && !self.borders.contains(&Border::Period(axis, period))
    }
}

fn flips(verdicts: &[bool]) -> usize {
    verdicts.windows(2).filter(|pair| pair[0] != pair[1]).count()
}

fn repeats(verdicts: &[bool], period: u32) -> bool {
    verdicts.iter().zip(&verdicts[period as usize..]).all(|(a, b)| a == b)
}

impl Look<'_> {
    /// The length of a new pattern of both verdicts that repeats along `axis` for as far as is seen.
    pub(super) fn period(
        &mut self,
        axis: PlaceId,
        base: &[u32],
        start: u32,
    ) -> Metered<Option<u32>> {
        // Small counts are often exceptions.
        let (first, longest) = (start.max(3), self.meter.growing(PERIOD) as u32);
        let mut verdicts = Vec::new();
        for count in first..first + 2 * longest {
            let Some(verdict) = self.verdict(base, axis, count)? else { return Ok(None) };
            verdicts.push(verdict);
            // Only a longer weight makes a longer pattern.
            let enough = (self.cases.farthest / 2).min(longest) + 2;
            if flips(&verdicts) < 2 && verdicts.len() as u32 > enough {
                return Ok(None);
            }
        }
        let period = (1..=longest).find(|&period| repeats(&verdicts, period));
        Ok(period.filter(|&period| self.cases.is_new(axis, period)))
    }

    /// The length of a new pattern that repeats for a while around `flip`. Tokens that are taken
    /// several at a time leave such a fringe between two planes.
    pub(super) fn period_near(
        &mut self,
        axis: PlaceId,
        base: &[u32],
        flip: u32,
    ) -> Metered<Option<u32>> {
        // Between two borders there is room for few rounds of a pattern.
        let longest = self.cases.weights[axis.index()].min(self.meter.growing(PERIOD) as u32 / 2);
        if longest < 2 || flips(&self.around(axis, base, flip, longest)?) < 2 {
            return Ok(None);
        }
        let verdicts = self.around(axis, base, flip, 2 * longest + 1)?;
        let is_seen = |&period: &u32| {
            let mut stretches = verdicts.windows(2 * period as usize + 1);
            stretches.any(|stretch| flips(stretch) > 0 && repeats(stretch, period))
        };
        Ok((2..=longest).find(is_seen).filter(|&period| self.cases.is_new(axis, period)))
    }

    /// The verdicts for `reach` counts below `flip - 1` and above `flip`, up to one that is not known.
    fn around(&mut self, axis: PlaceId, base: &[u32], flip: u32, reach: u32) -> Metered<Vec<bool>> {
        let mut verdicts = Vec::new();
        for count in flip.saturating_sub(reach + 1).max(1)..=flip + reach {
            let Some(verdict) = self.verdict(base, axis, count)? else { break };
            verdicts.push(verdict);
        }
        Ok(verdicts)
    }
}
