//! A wider bracket with fewer cuts, for an open answer whose boxes are too many to write down.

use alloc::vec::Vec;

use super::Sets;
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{ENDLESS, Edge, Set};
use crate::family::space::{Dimension, Space};
use crate::hash::HashMap;

impl Sets {
    /// The bracket in which no place is cut above `most`. A marking stays closed only if all those
    /// that it is no longer told from have the same verdict, so the result is still true.
    pub(crate) fn coarsened(self, most: u32, meter: &Meter) -> Metered<Self> {
        let Self { mut space, scope, holds, open, within, .. } = self;
        let possible = space.store.or(holds, open, meter)?;
        let [holds, fails] = [holds, !possible].map(|set| {
            let set = space.store.or(set, space.infeasible, meter)?;
            space.shrunk(set, most, &mut HashMap::default(), meter)
        });
        let (holds, fails) = (holds?, fails?);
        let open = space.store.and(!holds, !fails, meter)?;
        // What is left in both is infeasible.
        let holds = space.store.and(holds, !fails, meter)?;
        let open = space.store.and(open, within, meter)?;
        space.infeasible = space.shrunk(space.infeasible, most, &mut HashMap::default(), meter)?;
        Ok(Self { space, scope, holds, open, within })
    }
}

impl Space {
    /// The paths of `set` that stay in it whatever count from `most` on a place has.
    fn shrunk(
        &mut self,
        set: Set,
        most: u32,
        done: &mut HashMap<Set, Set>,
        meter: &Meter,
    ) -> Metered<Set> {
        if let Some(known) = done.get(&set).copied().or(set.is_constant().then_some(set)) {
            return Ok(known);
        }
        let level = self.store.level(set);
        let is_place = matches!(self.levels.dimension(level), Dimension::Place(_));
        let (mut edges, mut far) = (Vec::new(), Set::EVERYTHING);
        for (first, Edge { last, child }) in self.store.branches(set).collect::<Vec<_>>() {
            meter.spend(1)?;
            let child = self.shrunk(child, most, done, meter)?;
            if !is_place || last < most {
                edges.push(Edge { last, child });
                continue;
            }
            if first < most {
                edges.push(Edge { last: most - 1, child });
            }
            far = self.store.and(far, child, meter)?;
        }
        if is_place {
            edges.push(Edge { last: ENDLESS, child: far });
        }
        let shrunk = self.store.node(level, &edges, meter)?;
        meter.fits(self.store.bytes() + 3 * done.allocation_size())?;
        done.insert(set, shrunk);
        Ok(shrunk)
    }
}
