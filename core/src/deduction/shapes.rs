//! The firings of a run in another order, so that runs from different starts tend to have one shape.
//!
//! A *burst* fires one transition as often as it can. A *chain* follows a token: each of its
//! firings is enabled by the earlier ones. Either order ends in the same marking as the run.

use alloc::vec;
use alloc::vec::Vec;

use super::Deduction;
use super::runs::Loop;
use crate::budget::{Meter, Metered};
use crate::id::TransitionId;

/// Some transitions, and how often each is to fire.
type Firings = Vec<(TransitionId, u64)>;

impl Deduction<'_> {
    /// The first of the orders in which all of `run` can be fired.
    pub(super) fn reshaped(&self, run: &[Loop], start: &[u32]) -> Metered<Option<Vec<Loop>>> {
        let mut firings = Firings::new();
        for (transitions, times) in run {
            self.meter.spend(transitions.len() * (1 + firings.len() / 8))?;
            for &transition in transitions {
                match firings.iter_mut().find(|entry| entry.0 == transition) {
                    Some(entry) => entry.1 = entry.1.saturating_add(*times),
                    None => firings.push((transition, *times)),
                }
            }
        }
        if self.prefers_chains
            && let Some(chains) = self.chains(firings.clone(), start)?
        {
            return Ok(Some(chains));
        }
        for firings in [firings.clone(), firings.into_iter().rev().collect()] {
            if let Some(bursts) = self.bursts(firings, start)? {
                return folded(&bursts, self.meter).map(Some);
            }
        }
        Ok(None)
    }

    /// Each time, the first transition that is left and enabled.
    fn bursts(&self, mut left: Firings, start: &[u32]) -> Metered<Option<Firings>> {
        let (mut marking, mut bursts) = (start.to_vec(), Vec::new());
        while let Some((transition, count)) =
            left.iter_mut().find(|entry| entry.1 > 0 && self.net.fire(entry.0, &marking).is_some())
        {
            let before = *count;
            while let Some(next) = self.net.fire(*transition, &marking).filter(|_| *count > 0) {
                self.meter.spend(4 + next.len() / 8)?;
                (marking, *count) = (next, *count - 1);
            }
            bursts.push((*transition, before - *count));
        }
        Ok(left.iter().all(|entry| entry.1 == 0).then_some(bursts))
    }

    /// Each time, the longest chain of what is left, as often as it can be fired. The tokens that go
    /// farthest then pass before others block their way.
    fn chains(&self, mut left: Firings, start: &[u32]) -> Metered<Option<Vec<Loop>>> {
        let (mut marking, mut loops) = (start.to_vec(), Vec::new());
        while !left.is_empty() {
            let transitions = left.iter().map(|entry| entry.0);
            let (enabled, waiting): (Vec<_>, Vec<_>) =
                transitions.partition(|&transition| self.net.is_enabled(transition, &marking));
            self.meter.spend(enabled.len() * left.len() * (1 + marking.len() / 8))?;
            let chains = enabled.iter().rev().map(|&first| self.chain(first, &waiting, &marking));
            let Some(chain) = chains.max_by_key(Vec::len) else { return Ok(None) };
            let counts = left.iter().filter(|entry| chain.contains(&entry.0)).map(|entry| entry.1);
            let (most, mut rounds) = (counts.min().unwrap_or(0), 0);
            while rounds < most
                && let Some(next) =
                    chain.iter().try_fold(marking.clone(), |at, &it| self.net.fire(it, &at))
            {
                self.meter.spend(chain.len() * (4 + next.len() / 8))?;
                (marking, rounds) = (next, rounds + 1);
            }
            // More loops than transitions follow no pattern.
            if rounds == 0 || loops.len() == self.net.transitions().len() {
                return Ok(None);
            }
            left.iter_mut().filter(|entry| chain.contains(&entry.0)).for_each(|it| it.1 -= rounds);
            left.retain(|entry| entry.1 > 0);
            loops.push((chain, rounds));
        }
        Ok(Some(loops))
    }

    /// `first`, and then each of `waiting` that becomes enabled, once.
    fn chain(
        &self,
        first: TransitionId,
        waiting: &[TransitionId],
        start: &[u32],
    ) -> Vec<TransitionId> {
        let (mut chain, mut marking, mut next) = (Vec::new(), start.to_vec(), Some(first));
        while let Some((transition, after)) =
            next.and_then(|it| Some((it, self.net.fire(it, &marking)?)))
        {
            chain.push(transition);
            marking = after;
            next = waiting
                .iter()
                .copied()
                .find(|it| !chain.contains(it) && self.net.is_enabled(*it, &marking));
        }
        chain
    }
}

/// Each stretch of bursts that repeats as a loop, and each other burst as one.
fn folded(mut bursts: &[(TransitionId, u64)], meter: &Meter) -> Metered<Vec<Loop>> {
    let mut loops = Vec::new();
    while let Some(&(transition, times)) = bursts.first() {
        meter.spend(bursts.len())?;
        let rounds = |length: usize| {
            bursts.chunks_exact(length).take_while(|round| **round == bursts[..length]).count()
        };
        let repeat = (2..=bursts.len() / 2).map(|it| (it, rounds(it))).find(|it| it.1 > 1);
        let (length, rounds) = repeat.unwrap_or((1, 1));
        let firings = bursts[..length].iter().flat_map(|it| (0..it.1).map(|_| it.0));
        loops.push(match repeat {
            Some(_) => (firings.collect(), rounds as u64),
            None => (vec![transition], times),
        });
        bursts = &bursts[length * rounds..];
    }
    Ok(loops)
}
