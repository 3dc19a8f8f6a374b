//! Makes a witness short to read, and checks it by the net's own firing rule.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::shared::{Ending, Repeat, Trace, Witness};
use crate::id::TransitionId;
use crate::net::Net;

/// The longest sequence that is looked for as a repeat.
const LONGEST_FOLD: usize = 16;

/// Folds sequences that follow themselves, and joins neighbours that repeat the same one.
pub(super) fn fold(steps: &[Repeat]) -> Vec<Repeat> {
    let mut folded = Vec::new();
    for Repeat { transitions, times } in steps.iter().filter(|step| !step.transitions.is_empty()) {
        if *times > 1 {
            append(&mut folded, transitions, *times);
            continue;
        }
        let mut rest = &transitions[..];
        while !rest.is_empty() {
            let repeats =
                |length: usize| rest.chunks(length).take_while(|&c| c == &rest[..length]).count();
            let lengths = (1..=LONGEST_FOLD.min(rest.len() / 2)).rev();
            let options = lengths.map(|length| (length, repeats(length))).filter(|o| o.1 > 1);
            let (length, times) =
                options.max_by_key(|(length, times)| length * times).unwrap_or((1, 1));
            append(&mut folded, &rest[..length], times as u64);
            rest = &rest[length * times..];
        }
    }
    folded
}

/// A trace that begins with `steps`, and goes on as `rest`.
pub(super) fn joined(steps: &[Repeat], rest: Trace) -> Trace {
    Trace { steps: fold(&[steps, &rest.steps].concat()), ..rest }
}

fn append(folded: &mut Vec<Repeat>, transitions: &[TransitionId], mut times: u64) {
    // A repeat takes in a copy of itself that comes just before it.
    if let Some(last) = folded.last_mut()
        && times > 1
        && last.times == 1
        && last.transitions.ends_with(transitions)
    {
        last.transitions.truncate(last.transitions.len() - transitions.len());
        folded.pop_if(|last| last.transitions.is_empty());
        times += 1;
    }
    match folded.last_mut() {
        Some(last) if last.transitions == transitions => last.times += times,
        Some(last) if last.times == 1 && times == 1 => last.transitions.extend(transitions),
        _ => folded.push(Repeat { transitions: transitions.to_vec(), times }),
    }
}

/// The trace of a witness, unless it cannot be fired from the initial marking.
pub(super) fn replay(net: &Net, witness: &Witness, meter: &Meter) -> Metered<Option<Trace>> {
    let (steps, cycle) = (fold(&witness.stem), fold(&witness.cycle));
    let firings = steps.iter().chain(&cycle).flat_map(|step| &step.transitions);
    meter
        .spend(net.places().len() / 16 + firings.map(|&t| 1 + net.arcs(t).len()).sum::<usize>())?;
    let mut end = net.initial_marking().to_vec();
    if steps.iter().try_for_each(|step| fire(net, step, &mut end)).is_none() {
        return Ok(None);
    }
    if cycle.is_empty() {
        return Ok(Some(Trace { steps, end, ending: Ending::Reached }));
    }
    // A cycle can go on for ever if it loses no tokens, and gains none that could block it.
    let mut after = end.clone();
    let fired = cycle.iter().try_for_each(|step| fire(net, step, &mut after));
    let mut arcs = cycle.iter().flat_map(|step| &step.transitions).flat_map(|&t| net.arcs(t));
    let lasts = arcs.all(|arc| {
        let (before, after) = (end[arc.place.index()], after[arc.place.index()]);
        before == after || (before < after && arc.blocked_from.is_none())
    });
    Ok((fired.is_some() && lasts).then_some(Trace { steps, end, ending: Ending::Loop(cycle) }))
}

/// Fires the first and the last round of a repeat. Counts change linearly and guards are
/// intervals, so every round between them can fire too.
fn fire(net: &Net, Repeat { transitions, times }: &Repeat, marking: &mut [u32]) -> Option<()> {
    let arcs = || transitions.iter().flat_map(|&transition| net.arcs(transition));
    let round = |marking: &mut [u32]| {
        arcs().try_for_each(|arc| {
            let count = &mut marking[arc.place.index()];
            *count = arc.allows(*count).then(|| (*count - arc.takes).checked_add(arc.gives))??;
            Some(())
        })
    };
    round(marking)?;
    let Some(between) = times.checked_sub(2) else { return Some(()) };
    let mut effects: Vec<_> = arcs().map(|arc| (arc.place.index(), arc.effect())).collect();
    effects.sort_unstable();
    for parts in effects.chunk_by(|a, b| a.0 == b.0) {
        let change: i128 = parts.iter().map(|part| i128::from(part.1)).sum();
        let count = &mut marking[parts[0].0];
        *count = u32::try_from(i128::from(*count) + change * i128::from(between)).ok()?;
    }
    round(marking)
}
