//! Firing in place.

use svs_core::{Arc, Net, TransitionId};

pub fn stops(arc: &Arc, marking: &[u32]) -> bool {
    let tokens = marking[arc.place.index()];
    !arc.allows(tokens) || (tokens - arc.takes).checked_add(arc.gives).is_none()
}

/// The alternative of an instance that can fire.
pub fn enabled(net: &Net, instance: TransitionId, marking: &[u32]) -> Option<TransitionId> {
    net.alternatives(instance).find(|&each| !net.arcs(each).iter().any(|arc| stops(arc, marking)))
}

/// The transition must be [`enabled`].
pub fn fire(net: &Net, transition: TransitionId, marking: &mut [u32]) {
    for arc in net.arcs(transition) {
        let tokens = &mut marking[arc.place.index()];
        *tokens = *tokens - arc.takes + arc.gives;
    }
}

/// Plain transitions that have just fired in a row, and may do so again.
pub struct Round<'a> {
    net: &'a Net,
    fired: Vec<TransitionId>,
}

impl<'a> Round<'a> {
    pub fn new(net: &'a Net, fired: Vec<TransitionId>) -> Self {
        Self { net, fired }
    }

    fn arcs(&self) -> impl Iterator<Item = &'a Arc> {
        self.fired.iter().flat_map(|&transition| self.net.arcs(transition))
    }

    fn effects(&self) -> Vec<i128> {
        let mut effects = vec![0; self.net.places().len()];
        self.arcs().for_each(|arc| effects[arc.place.index()] += i128::from(arc.effect()));
        effects
    }

    /// Fires as many more rounds as it can, up to `most`, and says how many. The count that an arc
    /// meets moves by the same amount in each round, so the last round that it allows is a quotient.
    pub fn repeat(&self, marking: &mut [u32], most: u64) -> u64 {
        let (effects, mut rounds) = (self.effects(), i128::from(most));
        let mut counts = Vec::from_iter(marking.iter().copied().map(i128::from));
        for arc in self.arcs() {
            let (count, effect) = (&mut counts[arc.place.index()], effects[arc.place.index()]);
            let highest = i128::from(u32::MAX) - i128::from(arc.effect().max(0));
            let highest =
                arc.blocked_from.map_or(highest, |from| highest.min(i128::from(from) - 1));
            let (above, below) = (*count - i128::from(arc.takes), highest - *count);
            rounds = rounds.min(match effect {
                _ if above < 0 || below < 0 => 0,
                0 => rounds,
                ..0 => above / -effect + 1,
                _ => below / effect + 1,
            });
            *count += i128::from(arc.effect());
        }
        for (tokens, effect) in marking.iter_mut().zip(effects) {
            *tokens = (i128::from(*tokens) + rounds * effect) as u32;
        }
        rounds as u64
    }
}
