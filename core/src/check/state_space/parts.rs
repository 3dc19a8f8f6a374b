//! A net's markings are all combinations of those of its independent parts. Equal parts are counted once.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::StateSpace;
use super::tally::Tally;
use crate::budget::{Meter, Metered, Unknown};
use crate::check::shared::Bound;
use crate::graph::components;
use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::net::{Arc, Net};
use crate::reduction;
use crate::sets::marking_set::Count;
use crate::structure::may_fire;

pub(super) fn state_space(net: &Net, meter: &Meter) -> Metered<StateSpace> {
    let Some(Parts { nets, has_all_firings }) = Parts::of(net, meter)? else {
        return Ok(of_parts([(net, 1)].into_iter(), meter));
    };
    let held = nets.iter().map(|part| reduction::bytes(&part.0)).sum();
    let mut space =
        meter.holding(held, || of_parts(nets.iter().map(|(net, times)| (net, *times)), meter));
    if !has_all_firings && matches!(space.firings, Ok(Some(_))) {
        drop(nets);
        space.firings = of_parts([(net, 1)].into_iter(), meter).firings;
    }
    Ok(space)
}

/// The parts take turns, since any one of them may be unbounded.
fn of_parts<'n>(parts: impl Iterator<Item = (&'n Net, u32)>, meter: &Meter) -> StateSpace {
    let mut open = VecDeque::from_iter(parts.map(|(net, times)| (Tally::new(net), times)));
    let mut space = StateSpace::finite(1u8.into(), Ok(BigUint::ZERO), [0; 2]);
    let mut held: usize = open.iter().map(|part| part.0.bytes()).sum();
    while let Some((mut tally, times)) = open.pop_front() {
        held -= tally.bytes();
        match meter.holding(held, || tally.take_turn(meter)) {
            Ok(Some(part)) if part == StateSpace::INFINITE => return part,
            Ok(Some(part)) => space = space.beside(&part, times),
            Err(why) => space = space.beside(&StateSpace::open(why, tally.maxima()), times),
            Ok(None) => {
                held += tally.bytes();
                open.push_back((tally, times));
            }
        }
    }
    space
}

impl StateSpace {
    /// With so many copies of another part. Neither is known to be infinite.
    fn beside(&self, other: &Self, times: u32) -> Self {
        let figures = |space: &Self| {
            let count = |count: Option<&Count>| count.map(|it| it.0.clone()).unwrap_or_default();
            let tokens = |most| if let Bound::Tokens(most) = most { most } else { u64::MAX };
            let most = [space.most_in_place, space.most_in_marking].map(|most| most.map(tokens));
            (space.markings().map(count), space.firings().map(count), most)
        };
        let ((own, own_firings, own_most), (each, each_firings, each_most)) =
            (figures(self), figures(other));
        let most = [
            own_most[0].and_then(|own| Ok(own.max(each_most[0]?))),
            own_most[1].and_then(|own| Ok(own + each_most[1]? * u64::from(times))),
        ];
        match (own, each) {
            (Ok(own), Ok(each)) => {
                let others = each.pow(times - 1);
                let firings = own_firings.and_then(|firings| {
                    Ok((firings * &each + each_firings? * &own * times) * &others)
                });
                Self::finite(own * each * others, firings, most.map(Result::unwrap_or_default))
            }
            (Err(why), _) | (_, Err(why)) => Self::open(why, most.map(Result::ok)),
        }
    }
}

struct Parts {
    /// Each with how often it occurs. One has the places that never change.
    nets: Vec<(Net, u32)>,
    /// Whether no transition is left out that changes nothing, but tests several parts.
    has_all_firings: bool,
}

/// The tokens and the capacity of each place, and the arcs of each transition.
#[derive(Default, PartialEq, Eq, Hash)]
struct Outline(Vec<(u32, Option<u32>)>, Vec<Vec<Arc>>);

impl Parts {
    /// `None` if the places that change are all of one part.
    fn of(net: &Net, meter: &Meter) -> Metered<Option<Self>> {
        meter.spend(reduction::size(net))?;
        meter.fits(3 * reduction::bytes(net))?;
        let (start, mut transitions) =
            (net.initial_marking(), may_fire(net, net.initial_marking(), meter)?);
        let mut changes = vec![false; start.len()];
        for arc in transitions.iter().flat_map(|&transition| net.arcs(transition)) {
            changes[arc.place.index()] |= arc.effect() != 0;
        }
        let is_met = |arc: &Arc| changes[arc.place.index()] || arc.allows(start[arc.place.index()]);
        transitions.retain(|&transition| net.arcs(transition).iter().all(is_met));
        let arcs =
            |transition| net.arcs(transition).iter().filter(|arc| changes[arc.place.index()]);
        let mut ties = Vec::new();
        for &transition in &transitions {
            if let Some(first) = arcs(transition).find(|arc| arc.effect() != 0) {
                let others = arcs(transition).map(|arc| (first.place.index(), arc.place.index()));
                ties.extend(
                    others.filter(|tie| tie.0 != tie.1).flat_map(|(a, b)| [(a, b), (b, a)]),
                );
            }
        }
        ties.sort_unstable();
        ties.dedup();
        let component = components(start.len(), ties);
        if (0..start.len()).filter(|&place| changes[place] && component[place] == place).count() < 2
        {
            return Ok(None);
        }
        let part_of = |place: PlaceId| changes[place.index()].then(|| component[place.index()]);
        let (mut outlines, mut ids) = (HashMap::<_, Outline>::default(), Vec::new());
        for place in net.places() {
            let Outline(places, _) = outlines.entry(part_of(place)).or_default();
            ids.push(PlaceId::new(places.len() as u32));
            places.push((start[place.index()], net.capacity(place)));
        }
        let mut has_all_firings = true;
        for &transition in &transitions {
            let part = arcs(transition).next().and_then(|arc| part_of(arc.place));
            if arcs(transition).all(|arc| part_of(arc.place) == part) {
                let own = arcs(transition).map(|arc| Arc { place: ids[arc.place.index()], ..*arc });
                outlines.entry(part).or_default().1.push(own.collect());
            } else {
                has_all_firings = false;
            }
        }
        let mut units = HashMap::<_, Vec<Vec<PlaceId>>>::default();
        for unit in net.units() {
            let mut unit = unit.to_vec();
            unit.sort_by_key(|&place| part_of(place));
            for same in unit.chunk_by(|&a, &b| part_of(a) == part_of(b)) {
                let same_ids = same.iter().map(|place| ids[place.index()]);
                units.entry(part_of(same[0])).or_default().push(same_ids.collect());
            }
        }
        let mut distinct = HashMap::default();
        for (part, outline) in outlines {
            distinct.entry(outline).or_insert((units.remove(&part).unwrap_or_default(), 0)).1 += 1;
        }
        let nets =
            distinct.into_iter().map(|(outline, (units, times))| Ok((outline.net(units)?, times)));
        Ok(Some(Self { nets: nets.collect::<Metered<_>>()?, has_all_firings }))
    }
}

impl Outline {
    fn net(self, units: Vec<Vec<PlaceId>>) -> Metered<Net> {
        let mut net = Net::builder();
        for (tokens, capacity) in self.0 {
            let place = net.blank_place(capacity);
            net.tokens(place, tokens);
        }
        for arcs in self.1 {
            arcs.into_iter().fold(net.transition(""), |transition, arc| {
                let transition = transition.takes(arc.place, arc.takes).gives(arc.place, arc.gives);
                arc.inhibitor
                    .into_iter()
                    .fold(transition, |it, weight| it.inhibited_by(arc.place, weight))
            });
        }
        units.into_iter().for_each(|unit| _ = net.unit(unit));
        net.build().map_err(|_| Unknown::Overflow)
    }
}
