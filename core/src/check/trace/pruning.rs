//! Takes firings out of a run. After each change it is still a run to its goal, so the work may be
//! cut short anywhere.

use alloc::vec;
use alloc::vec::Vec;
use core::hash::BuildHasher;

use super::distance::Distance;
use super::replay::replay;
use crate::budget::{Meter, Metered};
use crate::check::shared::{Repeat, Witness};
use crate::hash::HashMap;
use crate::id::TransitionId;
use crate::net::Net;

/// Fires a transition, unless it is disabled or a count would overflow.
fn fire(net: &Net, transition: TransitionId, marking: &mut [u32]) -> bool {
    let arcs = net.arcs(transition);
    let can_fire = arcs.iter().all(|arc| {
        let count = marking[arc.place.index()];
        arc.allows(count) && (count - arc.takes).checked_add(arc.gives).is_some()
    });
    if can_fire {
        shift(net, transition, 1, marking);
    }
    can_fire
}

/// Adds a transition's effect, or for -1 takes it back. The counts must stay in range.
fn shift(net: &Net, transition: TransitionId, sign: i64, marking: &mut [u32]) {
    for arc in net.arcs(transition) {
        let count = &mut marking[arc.place.index()];
        *count = (i64::from(*count) + sign * arc.effect()) as u32;
    }
}

fn cost(net: &Net, transition: TransitionId) -> usize {
    1 + net.arcs(transition).len() / 8
}

/// Cuts what lies between two visits of one marking. The run passes no new marking, and ends where
/// it did.
pub(super) fn cut_loops(net: &Net, run: &mut Vec<TransitionId>, meter: &Meter) -> Metered<()> {
    let key = |place: usize| foldhash::quality::FixedState::default().hash_one(place);
    let mut hashes = vec![0u64];
    for &transition in &*run {
        meter.spend(2 + net.arcs(transition).len() / 2)?;
        let changes = net
            .arcs(transition)
            .iter()
            .map(|arc| key(arc.place.index()).wrapping_mul(arc.effect() as u64));
        hashes.push(changes.fold(hashes[hashes.len() - 1], u64::wrapping_add));
    }
    let last_visits: HashMap<u64, usize> = hashes.iter().copied().zip(0..).collect();
    let (mut kept, mut at) = (Vec::new(), 0);
    while at < run.len() {
        let (last, mut changes) = (last_visits[&hashes[at]], HashMap::<_, i64>::default());
        for arc in run[at..last].iter().flat_map(|&transition| net.arcs(transition)) {
            *changes.entry(arc.place).or_default() += arc.effect();
        }
        at = if changes.values().all(|&change| change == 0) { last } else { at };
        kept.extend(run.get(at));
        at += 1;
    }
    *run = kept;
    Ok(())
}

/// The runs that keep one state formula until they come to another.
pub(super) struct Pruner<'a> {
    pub(super) net: &'a Net,
    /// `None` for true.
    pub(super) hold: Option<Distance>,
    pub(super) goal: Distance,
}

impl Pruner<'_> {
    /// Lowers the count of each repeat, by bisection, as far as the goal is still reached.
    pub(super) fn lower_repeats(&mut self, steps: &mut Vec<Repeat>, meter: &Meter) -> Metered<()> {
        for at in (0..steps.len()).rev().filter(|_| self.hold.is_none()) {
            let (mut low, mut high) = (0, steps[at].times);
            while low < high && steps[at].times > 1 {
                let (mut stem, times) =
                    (steps.clone(), if low == 0 { 0 } else { low.midpoint(high) });
                stem[at].times = times;
                stem.retain(|step| step.times > 0);
                match replay(self.net, &Witness { stem, cycle: Vec::new() }, meter)? {
                    Some(trace) if self.goal.holds(self.net, &trace.end, meter)? => high = times,
                    _ => low = times + 1,
                }
            }
            if high == 0 {
                steps.remove(at);
            } else {
                steps[at].times = high;
            }
        }
        Ok(())
    }

    pub(super) fn prune(&mut self, run: &mut Vec<TransitionId>, meter: &Meter) -> Metered<()> {
        loop {
            let before = run.len();
            self.drop_unneeded(run, meter)?;
            let mut block = run.len().div_ceil(2);
            while block > 0 {
                self.drop_blocks(run, block, meter)?;
                block = (block / 2).min(run.len());
            }
            if run.len() == before {
                return Ok(());
            }
        }
    }

    /// Goes backwards, and drops each firing that neither the goal nor a later firing needs.
    fn drop_unneeded(&mut self, run: &mut Vec<TransitionId>, meter: &Meter) -> Metered<()> {
        let (net, None) = (self.net, &self.hold) else { return Ok(()) };
        let mut marking = net.initial_marking().to_vec();
        meter.spend(marking.len() / 4 + run.len())?;
        run.iter().for_each(|&transition| shift(net, transition, 1, &mut marking));
        // How far each count may move, down and up, in all the later markings at once.
        let room = |count: u32, least: u32, most: i64| {
            [i64::from(least) - i64::from(count), most - i64::from(count)]
        };
        let mut rooms =
            Vec::from_iter(marking.iter().map(|&count| room(count, 0, u32::MAX.into())));
        let (mut end, mut kept) = (marking.clone(), Vec::new());
        for &transition in run.iter().rev() {
            meter.spend(2 * cost(net, transition))?;
            shift(net, transition, -1, &mut marking);
            let arcs = net.arcs(transition);
            let mut is_unneeded = arcs.iter().all(|arc| {
                let [down, up] = rooms[arc.place.index()];
                (down..=up).contains(&-arc.effect())
            });
            if is_unneeded {
                shift(net, transition, -1, &mut end);
                is_unneeded = !self.goal.sees(transition) || self.goal.holds(net, &end, meter)?;
                shift(net, transition, (!is_unneeded).into(), &mut end);
            }
            for arc in arcs {
                let ([down, up], count) =
                    (&mut rooms[arc.place.index()], marking[arc.place.index()]);
                let (moved, [least, most]) = match is_unneeded {
                    true => (arc.effect(), room(count, 0, u32::MAX.into())),
                    false => {
                        let below = arc.blocked_from.unwrap_or(u64::MAX).min(1 << 32);
                        (0, room(count, arc.takes, below as i64 - 1))
                    }
                };
                (*down, *up) = (least.max(*down + moved), most.min(*up + moved));
            }
            kept.extend((!is_unneeded).then_some(transition));
        }
        kept.reverse();
        *run = kept;
        Ok(())
    }

    /// Tries the run without each block of firings, and without what can then no longer fire.
    fn drop_blocks(
        &mut self,
        run: &mut Vec<TransitionId>,
        block: usize,
        meter: &Meter,
    ) -> Metered<()> {
        let (mut marking, mut at) = (self.net.initial_marking().to_vec(), 0);
        while at < run.len() {
            let end = run.len().min(at + block);
            if let Some(rest) = self.follow(&marking, &run[end..], meter)? {
                run.splice(at.., rest);
            } else {
                run[at..end]
                    .iter()
                    .for_each(|&transition| shift(self.net, transition, 1, &mut marking));
                at = end;
            }
        }
        Ok(())
    }

    /// Those of some firings that can be made in turn, up to the goal; `None` if they miss it.
    fn follow(
        &mut self,
        from: &[u32],
        firings: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Option<Vec<TransitionId>>> {
        meter.spend(1 + from.len() / 32)?;
        let (net, mut marking, mut made) = (self.net, from.to_vec(), Vec::new());
        let mut firings = firings.iter();
        loop {
            let is_due = |distance: &Distance| made.last().is_none_or(|&last| distance.sees(last));
            if is_due(&self.goal) && self.goal.holds(net, &marking, meter)? {
                return Ok(Some(made));
            } else if let Some(hold) = self.hold.as_mut().filter(|hold| is_due(hold))
                && !hold.holds(net, &marking, meter)?
            {
                return Ok(None);
            }
            loop {
                let Some(&transition) = firings.next() else { return Ok(None) };
                meter.spend(cost(net, transition))?;
                if fire(net, transition, &mut marking) {
                    break made.push(transition);
                }
            }
        }
    }

    /// The same firings, with those of one transition side by side where they can be.
    pub(super) fn grouped(
        &mut self,
        run: &[TransitionId],
        meter: &Meter,
    ) -> Metered<Option<Vec<TransitionId>>> {
        let (mut left, mut order) = (HashMap::<_, usize>::default(), Vec::new());
        for &transition in run {
            let count = left.entry(transition).or_default();
            order.extend((*count == 0).then_some(transition));
            *count += 1;
        }
        let (mut marking, mut grouped) = (self.net.initial_marking().to_vec(), Vec::new());
        while grouped.len() < run.len() {
            let before = grouped.len();
            meter.spend(order.len())?;
            for &transition in &order {
                let count = left.entry(transition).or_default();
                while *count > 0 && fire(self.net, transition, &mut marking) {
                    *count -= 1;
                    grouped.push(transition);
                }
            }
            if grouped.len() == before {
                return Ok(None);
            }
        }
        self.follow(self.net.initial_marking(), &grouped, meter)
    }
}
