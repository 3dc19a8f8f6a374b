//! Whether a shield can lock a device out: after a fault the property is false, steps of the net lead
//! back to where it holds, and the shield refuses each such way.

use svs_core::TransitionId;

use super::cube::spans;
use super::property::SolvedProperty;
use super::store::Diagram;
use crate::monitor::compile::effort::Limited;

/// Among endlessly many markings a search may never end.
const MOST_ROUNDS: usize = 32;

#[derive(Clone, Debug)]
pub(in crate::monitor) struct LockOut {
    /// Steps that come closer to the property. As steps of recovery they would open the way back.
    pub(in crate::monitor) steps: Vec<TransitionId>,
    /// A marking in which it can happen. `None` with sums, which the counts might contradict.
    pub(in crate::monitor) example: Option<Vec<u32>>,
    /// Whether it is so for ever, whichever steps the shield cannot refuse. If not, those may close
    /// the way back in any case.
    pub(in crate::monitor) lasts: bool,
}

impl SolvedProperty<'_> {
    /// `None` if there is none, or if the effort ends before one is found. The sums must have been
    /// raised.
    pub(super) fn lock_out(&mut self) -> Option<LockOut> {
        let mut found = None;
        let _ = self.find_lock_out(&mut found);
        found
    }

    /// It enters each result as soon as it has it.
    fn find_lock_out(&mut self, found: &mut Option<LockOut>) -> Limited<()> {
        let net = self.net;
        let (passed, mut refused): (Vec<_>, Vec<_>) =
            net.transitions().partition(|&t| net.is_uncontrollable(t) || net.is_recovery(t));
        let safe = self.store.select(self.diagram, Diagram::TRUE.bit())?;
        let outside = self.store.select(self.diagram, Diagram::FALSE.bit())?;
        // The shield allows any step that leads straight back.
        let straight = self.before_any(outside, &refused, safe)?;
        let (mut rest, mut back) =
            (self.store.remove(outside, straight)?, self.store.overlay(straight, safe)?);
        if !self.close((&mut rest, &mut back), &passed, MOST_ROUNDS)? {
            return Ok(());
        }
        let (no_way, mut moves) = (rest, passed.clone());
        loop {
            let (mut steps, mut others, mut sets) = (Vec::new(), Vec::new(), Vec::new());
            for transition in refused {
                let set = self.before(rest, transition, back)?;
                if set == Diagram::DONT_CARE { &mut others } else { &mut steps }.push(transition);
                sets.push(set);
            }
            if steps.is_empty() {
                break;
            }
            let nearest = self.store.overlay_all(&sets)?;
            let example = self.least_marking(nearest);
            found
                .get_or_insert(LockOut { steps: Vec::new(), example, lasts: false })
                .steps
                .extend(&steps);
            moves.extend(steps);
            refused = others;
            self.close((&mut rest, &mut back), &moves, MOST_ROUNDS / 4)?;
        }
        let Some(found) = found else { return Ok(()) };
        let mut locked = self.store.keep(no_way, back)?;
        let mut elsewhere = self.store.remove(self.diagram, locked)?;
        if self.close((&mut locked, &mut elsewhere), &passed, MOST_ROUNDS)?
            && locked != Diagram::DONT_CARE
        {
            (found.lasts, found.example) = (true, self.least_marking(locked));
        }
        Ok(())
    }

    fn least_marking(&self, set: Diagram) -> Option<Vec<u32>> {
        let spans = spans(&self.store.some_path(set), self.store.levels);
        let least = |place: usize| spans[self.levels.of_place(place) as usize].0;
        (spans.len() == self.net.places().len()).then(|| (0..spans.len()).map(least).collect())
    }
}
