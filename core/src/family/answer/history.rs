//! From an answer over places and the bits of the past to one over the places alone.

use super::{FamilySolution, Sets};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Set;
use crate::family::space::Space;

impl FamilySolution {
    pub(crate) fn bytes(&self) -> usize {
        self.sets.as_ref().map_or(0, |sets| 4 * sets.space.store.bytes())
    }

    /// The counts of the first `places` that are in this answer with some bits, and in `others` with
    /// none.
    pub(crate) fn for_every_history(
        &self,
        others: &Self,
        places: usize,
        meter: &Meter,
    ) -> Metered<Self> {
        let unknown = self.unknown.or(others.unknown);
        let (Some(own), Some(others)) = (&self.sets, &others.sets) else {
            return Err(unknown.unwrap_or(Unknown::Steps));
        };
        let order = own.space.levels.order().iter().copied().filter(|place| place.index() < places);
        let mut space = Space::new(order.collect(), &own.space.levels.base)?;
        let [scope, within, certain, possible] = own.with_any_bits(&mut space, places, meter)?;
        let [.., ruled_out, doubtful] = others.with_any_bits(&mut space, places, meter)?;
        let holds = space.store.and(certain, !doubtful, meter)?;
        let possible = space.store.and(possible, !ruled_out, meter)?;
        let open = space.store.and(possible, !holds, meter)?;
        let is_exact = unknown.is_none() || space.is_empty(open, meter)?;
        let open = if is_exact { Set::NOTHING } else { open };
        Self::of_sets(
            Sets { space, scope, holds, open, within },
            unknown.filter(|_| !is_exact),
            meter,
        )
    }
}

impl Sets {
    /// The scope, the capacities, `certain` and `possible`, each for some values of the bits.
    fn with_any_bits(&self, space: &mut Space, places: usize, meter: &Meter) -> Metered<[Set; 4]> {
        let mut all = [Set::NOTHING; 4];
        space.levels.base[places..].fill(0);
        loop {
            meter.spend(16)?;
            let sets = (&self.space.store, [self.scope, self.within, self.holds, self.open]);
            let [scope, within, holds, open] =
                space.take(sets, |level| self.space.levels.dimension(level), meter)?;
            let parts = [scope, within, holds, space.store.or(holds, open, meter)?];
            for (all, part) in all.iter_mut().zip(parts) {
                *all = space.store.or(*all, part, meter)?;
            }
            let bits = &mut space.levels.base[places..];
            let Some(lowest) = bits.iter().position(|&bit| bit == 0) else { return Ok(all) };
            bits[..lowest].fill(0);
            bits[lowest] = 1;
        }
    }
}
