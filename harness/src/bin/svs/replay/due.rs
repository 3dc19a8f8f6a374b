//! Which step is due in one marking, by a search from there. A monitor's table names the same.

use std::collections::{HashSet, VecDeque};

use svs_core::{FamilySolution, Net, TransitionId, TransitionKind};

/// A search that meets more markings names no step.
const MOST_MARKINGS: usize = 100_000;

/// The first step of the shortest run of safe, forcible steps to a marking that no clock leaves; of
/// several such steps the first in the net. `None` if the clock may tick, or the property is not true.
pub fn due(net: &Net, property: &FamilySolution, marking: &[u32]) -> Option<TransitionId> {
    let is_safe = |marking: &[u32]| property.verdict(marking) == Some(true);
    let steps = |kind, marking: &[u32]| {
        let own = net.transitions().filter(|&transition| net.kind(transition) == kind);
        Vec::from_iter(
            own.filter_map(|transition| Some((transition, net.fire(transition, marking)?))),
        )
    };
    let mut waiting = VecDeque::from_iter(is_safe(marking).then(|| (None, marking.to_vec())));
    let mut seen = HashSet::from([marking.to_vec()]);
    while let Some((first, marking)) = waiting.pop_front().filter(|_| seen.len() <= MOST_MARKINGS) {
        if steps(TransitionKind::Clock, &marking).iter().all(|(_, after)| is_safe(after)) {
            return first;
        }
        for (transition, after) in steps(TransitionKind::Forcible, &marking) {
            if is_safe(&after) && seen.insert(after.clone()) {
                waiting.push_back((first.or(Some(transition)), after));
            }
        }
    }
    None
}
