//! The search for a run of the token game that satisfies a formula of LTL.

use super::claim::{Claim, Wanted};
use super::path::Path;
use super::prover::Prover;
use super::runs::Visited;
use super::walker::{Advance, Walker};
use crate::unfold::Halt;

/// For each state formula, whether it is proved to have its wanted value in each marking of a run.
type Record = [Vec<bool>];

impl Prover<'_, '_> {
    /// Whether such a run from the game's marking is found.
    pub fn lasso(&mut self, path: &Path, states: &[Claim], effort: u64) -> Result<bool, Halt> {
        let mut wanted = Vec::from_iter(states.iter().map(|claim| (claim, true)));
        path.for_each_state(&mut |at, value| wanted[at].1 = value);
        self.tries(effort, |prover, length| prover.recorded_run(path, &wanted, length))
    }

    fn recorded_run(
        &mut self,
        path: &Path,
        wanted: &[Wanted<'_>],
        length: u64,
    ) -> Result<bool, Halt> {
        let (mut record, mut visited) = (vec![Vec::new(); wanted.len()], Visited::default());
        let (mut walker, mut next_try) = (Walker::new(wanted, length), 0);
        let (end, most) = (self.game.pace.steps + length, self.memory / (4 * wanted.len() + 64));
        for count in 0..most {
            // Judging a run takes a step for each of its markings, and gets half of the steps.
            if let Some(earlier) =
                visited.add(&self.game).filter(|_| self.game.pace.steps >= next_try)
            {
                if holds(path, &record, count, Some(earlier))[0] {
                    return Ok(true);
                }
                self.game.pace.spend((count * wanted.len()) as u64 / 4)?;
                next_try = self.game.pace.steps + (count * wanted.len()) as u64 / 4;
            }
            for (values, &wanted) in record.iter_mut().zip(wanted) {
                values.push(self.prove(wanted, length / 16)?);
            }
            let is_dead = walker.advance(self, &mut |_| Ok(true))? == Advance::Dead;
            if is_dead || self.game.pace.steps >= end {
                return Ok(holds(path, &record, count + 1, is_dead.then_some(count))[0]);
            }
        }
        Ok(false)
    }
}

/// Where the formula is sure to hold, in a run of `count` markings after which that at `again`
/// follows. Without one nothing is known of what follows.
fn holds(path: &Path, record: &Record, count: usize, again: Option<usize>) -> Vec<bool> {
    let mut operands = path.operands().iter().map(|operand| holds(operand, record, count, again));
    let mut next = || operands.next().expect("an operator has its operands");
    match path {
        Path::State(at, _) => record[*at].clone(),
        Path::And(_) | Path::Or(_) => {
            let is_and = matches!(path, Path::And(_));
            operands.fold(vec![is_and; count], |mut all, operand| {
                all.iter_mut()
                    .zip(operand)
                    .filter(|(_, one)| *one != is_and)
                    .for_each(|(all, one)| *all = one);
                all
            })
        }
        Path::Next(_) => {
            let values = next();
            values[1..].iter().copied().chain([again.is_some_and(|at| values[at])]).collect()
        }
        Path::Until(_) | Path::Release(_) => {
            let (left, right, is_release) = (next(), next(), matches!(path, Path::Release(_)));
            // The first pass finds the value at the start of the loop, and the second all others.
            let mut values = vec![is_release; count];
            for _ in 0..2 {
                let mut later = again.is_some_and(|at| values[at]);
                for at in (0..count).rev() {
                    later = match is_release {
                        true => right[at] && (left[at] || later),
                        false => right[at] || left[at] && later,
                    };
                    values[at] = later;
                }
            }
            values
        }
    }
}
