//! Loop acceleration: when the last few firings can be repeated, a run repeats them at once. Tokens
//! then move in bulk, and a net with a million of them is as easy as one with a few.

use alloc::vec::Vec;

use super::repetition::{FOR_EVER, Repetitions, comparison_bound};
use super::{Progress, Run};
use crate::budget::Metered;
use crate::check::engines::explicit::Explorer;
use crate::formula::Term;
use crate::id::{PlaceId, TransitionId};

/// The most firings in a repeated sequence. Looking that far back is slow, so it is done once in
/// [`ODDS_OF_LONG_LOOK`] times, and otherwise as far as [`SHORT_SEQUENCE`].
const LONG_SEQUENCE: usize = 24;
const SHORT_SEQUENCE: usize = 4;
const ODDS_OF_LONG_LOOK: u32 = 4;

/// A place is *scarce* if it cannot feed this many repetitions. A shorter acceleration is not worth making.
const SHORTEST_ACCELERATION: i64 = 3;

/// An acceleration that nothing ends is of up to 2 to the power of this many repetitions.
const LONGEST_FREE_ACCELERATION: u32 = 19;

/// The comparisons of the path goal that are tried as places to stop.
const STOPS_TRIED: usize = 16;

/// Of 16 accelerations, so many go as far as they can, and so many stop where a comparison tips or at
/// random. The rest are not made.
const ACCELERATIONS_TO_THE_END: u32 = 9;
const ACCELERATIONS_TO_A_STOP: u32 = 6;

/// One stop in so many is just before the comparison tips.
const ODDS_OF_STOPPING_SHORT: u32 = 4;

impl Run<'_> {
    #[inline]
    pub(super) fn remember(&mut self, transition: TransitionId) {
        /// Old firings are dropped in batches of this size.
        const BATCH: usize = 256;
        if self.recent.len() == BATCH + LONG_SEQUENCE {
            self.recent.drain(..BATCH);
        }
        self.recent.push(transition);
    }
}

impl<'a> Explorer<'a> {
    /// Repeats the last few firings many times, if that keeps `hold`.
    pub(super) fn accelerate(&mut self, run: &mut Run<'a>) -> Metered<Progress> {
        let mut drift = core::mem::take(&mut self.work.statistics.drift);
        let (from, is_plentiful) = self.look_back(&run.recent, &mut drift);
        let mut changes = Vec::new();
        let mut outcome = Ok(0);
        if is_plentiful {
            let effects =
                run.recent[from..].iter().flat_map(|&t| self.work.cursor.wiring.effects(t));
            changes.extend(
                effects.map(|&(p, _)| (p, drift[p.index()])).filter(|change| change.1 != 0),
            );
            changes.sort_unstable();
            changes.dedup();
            outcome = if changes.is_empty() {
                Ok(FOR_EVER)
            } else {
                self.measure(run, from, &drift, &changes)
            };
        }
        for &transition in &run.recent[from..] {
            self.work
                .cursor
                .wiring
                .effects(transition)
                .iter()
                .for_each(|&(p, _)| drift[p.index()] = 0);
        }
        self.work.statistics.drift = drift;

        match outcome? {
            0 => Ok(Progress::Moved),
            FOR_EVER if run.path_goal.endless => {
                let sequence = run.recent.split_off(from);
                run.start_cycle();
                run.note(&sequence, 1);
                Ok(Progress::Looped)
            }
            // The run has come round to where it was.
            FOR_EVER => {
                self.work.statistics.note_failure(run.recent[run.recent.len() - 1]);
                Ok(Progress::Moved)
            }
            times => {
                let sequence = run.recent.split_off(from);
                run.recent.clear();
                run.path.has_gaps = true;
                run.note(&sequence, times);
                sequence.iter().for_each(|&transition| run.plan.tick_off(transition, times));
                self.work.statistics.note_acceleration(times);
                self.slide(&changes, times);
                Ok(if self.has_arrived(run, true)? { Progress::Arrived } else { Progress::Moved })
            }
        }
    }

    /// Adds up the last firings in `drift`, until they take no tokens from a scarce place. Gives
    /// the position of the first of them, and whether that point was reached.
    fn look_back(&mut self, recent: &[TransitionId], drift: &mut [i64]) -> (usize, bool) {
        let cursor = &mut self.work.cursor;
        let is_long = self.work.random.u32(..ODDS_OF_LONG_LOOK) == 0;
        let earliest =
            recent.len().saturating_sub(if is_long { LONG_SEQUENCE } else { SHORT_SEQUENCE });
        let mut scarce = 0;
        for from in (earliest..recent.len()).rev() {
            let effects = cursor.wiring.effects(recent[from]);
            for &(place, effect) in effects {
                let (drift, tokens) =
                    (&mut drift[place.index()], i64::from(cursor.marking()[place.index()]));
                let is_scarce = |drift: i64| i32::from(tokens < -SHORTEST_ACCELERATION * drift);
                scarce += is_scarce(*drift + effect) - is_scarce(*drift);
                *drift += effect;
            }
            cursor.touch(2 + 2 * effects.len());
            if scarce == 0 {
                return (from, true);
            }
        }
        (earliest, false)
    }

    /// How many more times to make the firings from `from` on. [`FOR_EVER`] says that they can go
    /// on for ever, and that this is a witness.
    fn measure(
        &mut self,
        run: &mut Run<'a>,
        from: usize,
        drift: &[i64],
        changes: &[(PlaceId, i64)],
    ) -> Metered<u64> {
        self.work.cursor.touch(32 + 8 * changes.len());
        let most = self.and_back(|explorer| {
            let mut most = FOR_EVER;
            for &transition in run.recent[from..].iter().rev() {
                if most > 0 && run.path_goal.hold != Term::TRUE {
                    most = most
                        .min(explorer.repetition_bound(run.path_goal.hold, drift)?.unwrap_or(0));
                }
                explorer.work.cursor.undo(transition);
                most = most.min(explorer.guard_bound(transition, drift));
            }
            Ok(most)
        })?;
        if most == 0 || (most == FOR_EVER && run.path_goal.endless) {
            return Ok(most);
        }
        let room = |&(place, change): &(PlaceId, i64)| {
            let tokens = self.work.cursor.marking()[place.index()];
            u64::from(if change > 0 { u32::MAX - tokens } else { tokens }) / change.unsigned_abs()
        };
        let limit = changes.iter().map(room).fold(most, u64::min);
        let free = 1 << self.work.random.u32(..=LONGEST_FREE_ACCELERATION);
        let mut end = if most == FOR_EVER { limit.min(free) } else { limit };
        // A plan is followed no further than it goes.
        let planned = run.recent[from..].iter().map(|&t| run.plan.left(t)).filter(|&left| left > 0);
        end = planned.min().map_or(end, |left| limit.min(left));
        Ok(self.choose_stop(run, drift, changes, end, limit))
    }

    /// How far to go: to the goal if it is within `limit`, or else to the `end`, to where a
    /// comparison tips, or anywhere.
    fn choose_stop(
        &mut self,
        run: &mut Run<'a>,
        drift: &[i64],
        changes: &[(PlaceId, i64)],
        end: Repetitions,
        limit: Repetitions,
    ) -> u64 {
        let (terms, path_goal) = (self.context.terms, run.path_goal);
        let atoms = run.atoms.get_or_insert_with(|| {
            let atoms: Vec<_> = terms.atoms(path_goal.term).collect();
            self.work.cursor.touch(32 + 16 * atoms.len());
            atoms
        });
        let (mut stop, mut tips) = (self.work.random.u64(..=end), 0);
        for _ in 0..atoms.len().min(STOPS_TRIED) {
            let atom = atoms[self.work.random.usize(..atoms.len())];
            self.work.cursor.touch(8 + 2 * atom.terms.len());
            let tip = comparison_bound(atom, self.work.cursor.marking(), drift).saturating_add(1);
            if tip > limit {
                continue;
            }
            let there = self.and_back(|explorer| {
                explorer.slide(changes, tip);
                explorer.local_value(path_goal.goal)
            });
            if there == Some(true) {
                return tip;
            }
            tips += 1;
            if self.work.random.u32(..=tips) == 0 {
                stop = tip - u64::from(self.work.random.u32(..ODDS_OF_STOPPING_SHORT) == 0);
            }
        }
        match self.work.random.u32(..16) {
            draw if draw < ACCELERATIONS_TO_THE_END => end,
            draw if draw < ACCELERATIONS_TO_THE_END + ACCELERATIONS_TO_A_STOP => stop,
            _ => 0,
        }
    }

    /// Adds `changes` to the marking so many times. The caller has seen to it that the counts fit.
    fn slide(&mut self, changes: &[(PlaceId, i64)], times: u64) {
        for &(place, change) in changes {
            let tokens = i64::from(self.work.cursor.marking()[place.index()]);
            self.work.cursor.set(place, (tokens + change * times as i64) as u32);
        }
    }
}
