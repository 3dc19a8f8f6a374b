//! Siphons and traps, with weights.
//!
//! Take a count for each of some places, and say that a transition *waits* if it needs that count in
//! one of them. If all start below their count and a waiting transition fires, then one that does not
//! wait has raised one of them before. With counts of 1 that is the law of a siphon, and backwards in
//! time that of a trap.

use alloc::collections::BTreeMap;
use alloc::vec;
use alloc::vec::Vec;

use super::claim::{Linear, TOLERANCE};
use super::refute::Search;
use crate::budget::Metered;
use crate::id::{PlaceId, TransitionId};
use crate::net::Arc;

type Counts = BTreeMap<PlaceId, u32>;

/// A solution, seen from its start or from its end.
struct View<'a> {
    search: &'a Search<'a>,
    values: &'a [f64],
    fired: &'a [TransitionId],
    is_backwards: bool,
}

impl Search<'_> {
    /// Constraints of which every run meets one, and this solution none.
    pub(super) fn siphon_or_trap(&self, values: &[f64]) -> Metered<Option<Vec<Linear>>> {
        let mut fired = Vec::from_iter(self.net.transitions());
        fired.retain(|&transition| values[self.variables.fired(transition)] > TOLERANCE);
        self.meter.spend(self.variables.transitions + fired.len() * fired.len())?;
        let views = [false, true].map(|is_backwards| View {
            search: self,
            values,
            fired: &fired,
            is_backwards,
        });
        if self.prefers_traps
            && let Some(trap) = views[1].empty_trap()?
        {
            return Ok(Some(views[1].law(&trap)));
        }
        Ok(views.iter().find_map(|view| {
            view.one_place().or_else(|| view.several_places()).map(|it| view.law(&it))
        }))
    }
}

impl View<'_> {
    fn needs(&self, arc: &Arc) -> u32 {
        if self.is_backwards { arc.gives } else { arc.takes }
    }

    fn raises(&self, arc: &Arc) -> bool {
        if self.is_backwards { arc.effect() < 0 } else { arc.effect() > 0 }
    }

    /// The arcs of a transition that need more tokens than there are at first.
    fn lacks(&self, transition: TransitionId) -> impl Iterator<Item = &Arc> {
        let Search { net, variables, .. } = self.search;
        net.arcs(transition).iter().filter(move |arc| {
            let at = arc.place.index();
            let tokens = match self.is_backwards {
                true => self.values[variables.end(arc.place)],
                false => self.values[at] + f64::from(variables.starts.least[at]),
            };
            tokens < f64::from(self.needs(arc)) - TOLERANCE
        })
    }

    fn waits(&self, transition: TransitionId, counts: &Counts) -> bool {
        let is_needed = |arc: &Arc| counts.get(&arc.place).is_some_and(|&it| self.needs(arc) >= it);
        self.search.net.arcs(transition).iter().any(is_needed)
    }

    fn helps(&self, transition: TransitionId, counts: &Counts) -> bool {
        let mut arcs = self.search.net.arcs(transition).iter();
        arcs.any(|arc| self.raises(arc) && counts.contains_key(&arc.place))
            && !self.waits(transition, counts)
    }

    /// The greatest trap of the net that ends empty, if a firing has marked it. Its law has no case
    /// in which another firing helps, and those cases multiply.
    fn empty_trap(&self) -> Metered<Option<Counts>> {
        let Search { net, variables, meter, .. } = self.search;
        let empty = net.places().filter(|&place| self.values[variables.end(place)] < TOLERANCE);
        let mut trap = Counts::from_iter(empty.map(|place| (place, 1)));
        loop {
            meter.spend(variables.transitions)?;
            let before = trap.len();
            for transition in net.transitions() {
                if self.helps(transition, &trap) {
                    let lowered = net.arcs(transition).iter().filter(|arc| self.raises(arc));
                    lowered.for_each(|arc| _ = trap.remove(&arc.place));
                }
            }
            if trap.len() == before {
                return Ok(self.fired.iter().any(|&it| self.waits(it, &trap)).then_some(trap));
            }
        }
    }

    /// The place for which most firings wait, while less than one firing helps.
    fn one_place(&self) -> Option<Counts> {
        let firings = |is_counted: &dyn Fn(TransitionId) -> bool| -> f64 {
            let counted = self.fired.iter().filter(|&&transition| is_counted(transition));
            counted.map(|&transition| self.values[self.search.variables.fired(transition)]).sum()
        };
        let arcs = self.fired.iter().flat_map(|&transition| self.lacks(transition));
        arcs.map(|arc| Counts::from([(arc.place, self.needs(arc))]))
            .filter(|counts| firings(&|it| self.helps(it, counts)) < 1.0 - TOLERANCE)
            .map(|counts| (firings(&|it| self.waits(it, &counts)), counts))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| best.1)
    }

    /// As few places as explain why one of the firings cannot be the first to come.
    fn several_places(&self) -> Option<Counts> {
        let (mut stuck, mut is_raised) =
            (self.fired.to_vec(), vec![false; self.search.variables.places]);
        let lack = |transition, is_raised: &[bool]| {
            self.lacks(transition).find(|arc| !is_raised[arc.place.index()])
        };
        while let Some(at) = stuck.iter().position(|&it| lack(it, &is_raised).is_none()) {
            for arc in self.search.net.arcs(stuck.swap_remove(at)) {
                is_raised[arc.place.index()] |= self.raises(arc);
            }
        }
        let (mut counts, mut next) = (Counts::new(), stuck.first());
        while let Some(arc) = next.and_then(|&transition| lack(transition, &is_raised)) {
            counts.insert(arc.place, self.needs(arc));
            next = stuck.iter().find(|&&transition| self.helps(transition, &counts));
        }
        (!counts.is_empty()).then_some(counts)
    }

    /// Some place has its count at first, or no waiting transition fires, or a helping one does.
    fn law(&self, counts: &Counts) -> Vec<Linear> {
        let Search { net, variables, .. } = self.search;
        let enough = |(&place, &count): (&PlaceId, &u32)| match self.is_backwards {
            true => Linear::at_least([variables.end(place)], count.into()),
            false => Linear::at_least(
                [place.index()],
                i64::from(count) - i64::from(variables.starts.least[place.index()]),
            ),
        };
        // A place that does not vary has been seen to lack its count.
        let may_have =
            |it: &(&PlaceId, _)| self.is_backwards || variables.starts.has_variable(*it.0);
        let fired = |transition| variables.fired(transition);
        let mut options = Vec::from_iter(counts.iter().filter(may_have).map(enough));
        if self.is_backwards && counts.values().all(|&count| count == 1) {
            options = vec![Linear::at_least(counts.keys().map(|&place| variables.end(place)), 1)];
        }
        options.push(Linear::at_most(
            net.transitions().filter(|&it| self.waits(it, counts)).map(fired),
            0,
        ));
        options.push(Linear::at_least(
            net.transitions().filter(|&it| self.helps(it, counts)).map(fired),
            1,
        ));
        options
    }
}
