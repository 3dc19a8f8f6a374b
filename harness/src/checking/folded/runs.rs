//! The search for a run of the token game that shows an operator of CTL.

use std::collections::HashMap;

use svs_core::Technique;

use super::claim::Wanted;
use super::prover::Prover;
use super::walker::{Advance, Walker};
use crate::unfold::{Game, Halt};

/// The steps of the shortest run.
const SHORTEST: u64 = 256;

/// The markings of one run, to tell when it closes a loop.
#[derive(Default)]
pub struct Visited {
    /// The number of the marking and the game's position there, by its hash.
    markings: HashMap<u64, (usize, usize), foldhash::fast::RandomState>,
    count: usize,
}

impl Visited {
    /// Adds the game's marking, and gives the number of an earlier one that equals it.
    pub fn add(&mut self, game: &Game<'_>) -> Option<usize> {
        let earlier = self.markings.insert(game.hash(), (self.count, game.position()));
        self.count += 1;
        earlier.filter(|earlier| game.is_as_at(earlier.1)).map(|earlier| earlier.0)
    }
}

impl Prover<'_, '_> {
    /// Whether a run is found that reaches `goal`, and has `hold` before.
    pub fn until(&mut self, hold: Wanted<'_>, goal: Wanted<'_>, effort: u64) -> Result<bool, Halt> {
        Ok(self.prove(goal, effort / 4)?
            || self.prove(hold, effort / 4)?
                && self.tries(effort, |prover, length| prover.run(hold, goal, None, length))?)
    }

    /// Whether a run is found that has `hold` up to and including `goal`, or to its end, or for ever.
    pub fn release(
        &mut self,
        goal: Wanted<'_>,
        hold: Wanted<'_>,
        effort: u64,
    ) -> Result<bool, Halt> {
        let run = |prover: &mut Self, length| {
            let mut visited = Visited::default();
            visited.add(&prover.game);
            prover.run(hold, goal, Some(visited), length)
        };
        Ok(self.prove(hold, effort / 4)?
            && (self.prove(goal, effort / 4)? || self.tries(effort, run)?))
    }

    /// Makes runs from the game's marking until one succeeds. Each is told how many steps it has.
    /// Long ones and short ones get about the same time in all.
    pub fn tries(
        &mut self,
        effort: u64,
        mut run: impl FnMut(&mut Self, u64) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        let (start, end) = (self.game.position(), self.game.pace.steps.saturating_add(effort));
        let longest = (effort / 4).max(SHORTEST);
        let mut spent = vec![0; (longest / SHORTEST).ilog(8) as usize + 1];
        loop {
            let shorter = (0..spent.len()).rev().min_by_key(|&at| spent[at]).unwrap_or(0);
            let began = self.game.pace.steps;
            self.game.pace.spend(1)?;
            let is_found = run(self, longest >> (3 * shorter))?;
            self.game.back_to(start);
            spent[shorter] += self.game.pace.steps - began;
            if is_found {
                self.technique = Technique::Explicit;
            }
            if is_found || self.game.pace.steps >= end {
                return Ok(is_found);
            }
        }
    }

    /// One run for an until or, if it keeps the `visited` markings, for a release.
    fn run(
        &mut self,
        hold: Wanted<'_>,
        goal: Wanted<'_>,
        mut visited: Option<Visited>,
        length: u64,
    ) -> Result<bool, Halt> {
        let (aims, is_release) = ([goal, goal, hold], visited.is_some());
        let mut walker = Walker::new(&aims[usize::from(is_release)..], length);
        let (end, effort, mut next_try) = (self.game.pace.steps + length, length / 4, 0);
        while self.game.pace.steps < end {
            // The goal of an until may be where `hold` fails.
            let mut has_arrived = false;
            let advance = walker.advance(self, &mut |prover| {
                let holds = prover.prove(hold, effort)?;
                has_arrived = !holds && !is_release && prover.prove(goal, effort)?;
                Ok(holds || has_arrived)
            })?;
            match (advance, &mut visited) {
                (Advance::Dead, Some(_)) => return Ok(true),
                (Advance::Dead | Advance::Refused, _) => break,
                (Advance::Fired, Some(visited)) => has_arrived = visited.add(&self.game).is_some(),
                (Advance::Fired, None) => {}
            }
            // The goal is tried as often as leaves half of the steps to the firings.
            let now = self.game.pace.steps;
            if has_arrived || now >= next_try && self.prove(goal, effort)? {
                return Ok(true);
            } else if now >= next_try {
                next_try = 2 * self.game.pace.steps - now;
            }
        }
        self.prove(goal, effort)
    }
}
