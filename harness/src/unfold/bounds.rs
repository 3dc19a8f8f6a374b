//! Bounds on the places that are reset or copied, for the markings that the initial one reaches.

use std::collections::BTreeSet;

use svs_core::{Budget, Invariants, Net, NetBuilder, PlaceId};

use super::coloured::ColouredNet;
use super::instance::{ANY, Instance};
use super::places::Places;

/// What the search for invariants may spend: a second or so.
const STEPS: u64 = 30_000_000;
const BYTES: usize = 256 << 20;

/// A step of one token in the relaxed net: the place that loses it, if any, and what others gain.
type Leak = (Option<u32>, Vec<(u32, u64)>);

/// Two arguments, each sound by itself.
pub struct Bounds {
    /// The most that the start or any firing leaves in a place whose count it raises.
    after_firing: Vec<u64>,
    /// A plain net with every run of the model and more. It has no inhibitor arcs and no capacities,
    /// and resets or copies one token at a time, whenever it likes.
    relaxed: NetBuilder,
    leaks: BTreeSet<Leak>,
    has_overflow: bool,
}

impl Bounds {
    pub fn new(net: &ColouredNet, places: &Places) -> Self {
        let (mut relaxed, mut after_firing) = (Net::builder(), Vec::new());
        for (place, &tokens) in (0..).zip(&places.tokens) {
            let id = relaxed.place("", tokens);
            let is_varied = net.places[places.origin(place)].is_varied;
            if is_varied {
                relaxed.transition("").gives(id, 1);
            }
            after_firing.push(if is_varied { ANY } else { tokens.into() });
        }
        Self { after_firing, relaxed, leaks: BTreeSet::new(), has_overflow: false }
    }

    pub fn add(&mut self, instance: &Instance) {
        let mut transition = self.relaxed.transition("");
        for touch in &instance.touches {
            let (Ok(takes), Ok(gives)) = (touch.takes.try_into(), touch.gives.try_into()) else {
                self.has_overflow = true;
                return;
            };
            let place = PlaceId::new(touch.place);
            transition = transition.takes(place, takes).gives(place, gives);
            let most = &mut self.after_firing[touch.place as usize];
            if touch.resets {
                *most = touch.gives.max(*most);
            } else if gives > takes {
                *most = touch.below.saturating_add(u64::from(gives - takes) - 1).max(*most);
            }
            if instance.counts(touch) {
                let copies = instance.copies.iter().filter(|copy| copy.from == touch.place);
                let gains = copies.map(|copy| (copy.to, copy.weight)).collect();
                self.leaks.insert((touch.resets.then_some(touch.place), gains));
            }
        }
        instance.copies.iter().for_each(|copy| self.after_firing[copy.to as usize] = ANY);
    }

    /// Lowers each of `bounds` to what is proved.
    pub fn lower(mut self, bounds: &mut [Option<u32>]) {
        for (from, gains) in self.leaks {
            let mut leak = self.relaxed.transition("");
            if let Some(from) = from {
                leak = leak.takes(PlaceId::new(from), 1);
            }
            for (to, weight) in gains {
                self.has_overflow |= weight > u32::MAX.into();
                leak = leak.gives(PlaceId::new(to), weight as u32);
            }
        }
        let (false, Ok(relaxed)) = (self.has_overflow, self.relaxed.build()) else { return };
        let budget = Budget::unlimited().with_steps(STEPS).with_memory(BYTES);
        let invariants = Invariants::of(&relaxed, &budget).ok();
        for ((place, bound), most) in relaxed.places().zip(bounds).zip(self.after_firing) {
            let proved = invariants.as_ref().and_then(|invariants| invariants.bound(place));
            let proved = u32::try_from(most.min(proved.unwrap_or(ANY))).ok();
            *bound = proved.into_iter().chain(*bound).min();
        }
    }
}
