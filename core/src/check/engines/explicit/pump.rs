//! Proof that a place is unbounded, along one branch of a Karp–Miller tree.

use alloc::vec::Vec;

use super::{Context, Explorer};
use crate::budget::Metered;
use crate::id::PlaceId;
use crate::net::Arc;

/// A count that the run could have made as large as it liked.
const ANY: u64 = u64::MAX;

/// A run has this many firings, doubled up to [`RUN_DOUBLINGS`] times.
const SHORTEST_RUN: u32 = 16;
const RUN_DOUBLINGS: u32 = 7;

/// The earlier markings of a run with which each new one is compared: a random sample.
const REMEMBERED: usize = 32;

impl Explorer<'_> {
    /// Makes random runs until one shows that one of `places` can hold any number of tokens.
    ///
    /// If a run gains tokens and loses none between two of its markings, it can repeat that part
    /// at will. This needs more tokens to be harmless, so no gaining place may block a transition.
    pub(crate) fn pump(&mut self, places: &[PlaceId]) -> Metered<()> {
        let Context { net, meter, .. } = self.context;
        let (mut order, random) =
            (self.work.cursor.wiring.transitions.clone(), &mut self.work.random);
        let mut blocks = alloc::vec![false; net.places().len()];
        let arcs = order.iter().flat_map(|&transition| net.arcs(transition));
        arcs.for_each(|arc| blocks[arc.place.index()] |= arc.blocked_from.is_some());
        loop {
            let mut marking: Vec<u64> = net.initial_marking().iter().map(|&n| n.into()).collect();
            let mut earlier: Vec<Vec<u64>> = Vec::new();
            for _ in 0..SHORTEST_RUN << random.u32(..=RUN_DOUBLINGS) {
                meter.spend(1 + order.len() / 8 + (1 + earlier.len()) * marking.len() / 32)?;
                random.shuffle(&mut order);
                let allows = |arc: &Arc| {
                    let count = marking[arc.place.index()];
                    count >= arc.takes.into() && arc.blocked_from.is_none_or(|limit| count < limit)
                };
                let Some(&transition) = order.iter().find(|&&t| net.arcs(t).iter().all(allows))
                else {
                    break;
                };
                earlier.push(marking.clone());
                if earlier.len() > REMEMBERED {
                    earlier.swap_remove(random.usize(..REMEMBERED));
                }
                for arc in net.arcs(transition) {
                    let count = &mut marking[arc.place.index()];
                    if *count != ANY {
                        *count = *count - u64::from(arc.takes) + u64::from(arc.gives);
                    }
                }
                let covers = |before: &&Vec<u64>| {
                    let mut counts = before.iter().zip(&marking).zip(&blocks);
                    counts
                        .all(|((before, now), &blocks)| before == now || (before < now && !blocks))
                };
                let covered: Vec<_> = earlier.iter().filter(covers).collect();
                for (place, count) in marking.iter_mut().enumerate() {
                    if covered.iter().any(|before| before[place] < *count) {
                        *count = ANY;
                    }
                }
                if places.iter().any(|place| marking[place.index()] == ANY) {
                    return Ok(());
                }
            }
        }
    }
}
