//! Two arguments that make liveness a question of reachability.

use alloc::vec;
use alloc::vec::Vec;

use super::{Invariants, recurrent};
use crate::budget::{Meter, Metered};
use crate::formula::{Formula, Sum};
use crate::graph::components;
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::net::Net;

/// Sets of transitions such that, if every reachable marking enables one of each set, all
/// `transitions` are live. No others may fire.
///
/// Every marking reaches one in which each transition is live or dead. There, if a transition is live,
/// so is one with the same guard, one that raises a place which it lowers, and one that lowers a bounded
/// place which it raises. Those that imply each other so are a *class*, and each class that no other
/// implies is one of the sets. A connected and bounded free-choice net is one class, or else not live.
pub(crate) fn leading_classes(
    net: &Net,
    transitions: &[TransitionId],
    invariants: &Invariants,
    meter: &Meter,
) -> Metered<Vec<Vec<TransitionId>>> {
    // For each place, those that lower it and those that raise it, by their positions.
    let mut changers = vec![[Vec::new(), Vec::new()]; net.places().len()];
    for (at, &transition) in transitions.iter().enumerate() {
        for arc in net.arcs(transition).iter().filter(|arc| arc.effect() != 0) {
            changers[arc.place.index()][usize::from(arc.effect() > 0)].push(at);
        }
    }
    let size: usize = transitions.iter().map(|&transition| 1 + net.arcs(transition).len()).sum();
    meter.fits(100 * size + 48 * changers.len())?;
    let mut by_guard = HashMap::default();
    let first_alike = |(at, &transition): (usize, &TransitionId)| {
        let tests = net.arcs(transition).iter().filter(|arc| {
            let is_constant = changers[arc.place.index()].iter().all(Vec::is_empty);
            let is_met = is_constant && arc.allows(net.initial_marking()[arc.place.index()]);
            !is_met && (arc.takes > 0 || arc.blocked_from.is_some())
        });
        let guard = Vec::from_iter(tests.map(|arc| (arc.place, arc.takes, arc.blocked_from)));
        *by_guard.entry(guard).or_insert(at)
    };
    let mut class = Vec::from_iter(transitions.iter().enumerate().map(first_alike));
    loop {
        meter.spend(4 * size + changers.len())?;
        let mut implications = Vec::new();
        for (place, [lowerers, raisers]) in net.places().zip(&changers) {
            let bounded = invariants.bound(place).map(|_| (raisers, lowerers));
            for (given, one_of) in [(lowerers, raisers)].into_iter().chain(bounded) {
                if let Some(&first) = one_of.first()
                    && one_of.iter().all(|&other| class[other] == class[first])
                {
                    implications.extend(given.iter().map(|&at| (class[at], class[first])));
                }
            }
        }
        implications.retain(|(from, to)| from != to);
        let merged = components(class.len(), implications.clone());
        if class.iter().all(|&own| merged[own] == own) {
            let mut members = vec![Vec::new(); class.len()];
            class.iter().zip(transitions).for_each(|(&own, &member)| members[own].push(member));
            implications.into_iter().for_each(|(_, implied)| members[implied].clear());
            members.retain(|members| !members.is_empty());
            return Ok(members);
        }
        class.iter_mut().for_each(|own| *own = merged[*own]);
    }
}

/// A condition such that, if no reachable marking meets it, each one can get back to the initial marking.
///
/// Some of the `transitions` that the initial marking does not enable cannot fire for ever by themselves,
/// as far as `steps` show. So they lead from anywhere to a marking that enables none of them. The
/// condition is that this is not the initial one.
pub(crate) fn stranded(
    net: &Net,
    transitions: &[TransitionId],
    steps: u64,
    meter: &Meter,
) -> Metered<Formula> {
    let start = net.initial_marking();
    let mut homeward =
        Vec::from_iter(transitions.iter().copied().filter(|&t| !net.is_enabled(t, start)));
    let endless = recurrent(net, &homeward, steps, meter)?;
    homeward.retain(|transition| endless.binary_search(transition).is_err());
    let differs = net.places().map(|place| match start[place.index()] {
        0 => place.at_least(1),
        tokens => !Sum::from(place).equals(tokens),
    });
    Ok(!Formula::Fireable(homeward) & Formula::Or(differs.collect()))
}
