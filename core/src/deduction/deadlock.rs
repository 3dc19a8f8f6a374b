//! Wide reasons for a deadlock.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use super::{Deduction, Proved};
use crate::budget::Metered;
use crate::formula::{Memo, Term};
use crate::id::{PlaceId, TransitionId};

/// Some places, each with a count that it is below.
pub(super) type Lacks = BTreeMap<PlaceId, u32>;

impl Deduction<'_> {
    /// `deadlock`, by as few bounds as disable every transition. Those tend to be a siphon's.
    pub(super) fn dead(&mut self, marking: &[u32]) -> Proved {
        let mut causes = Vec::new();
        for transition in self.net.transitions() {
            let guard = self.terms.guard(self.net, transition, self.meter)?;
            let mut own = Vec::from_iter(self.terms.conjuncts(guard).map(|bound| !bound));
            own.retain(|&it| {
                self.terms.read_atoms(it, marking, &mut Memo::default()) == Term::TRUE
            });
            if own.is_empty() {
                return Ok(None);
            }
            causes.push(own);
        }
        let mut all = causes.concat();
        all.sort_unstable();
        let mut bounds = Vec::from_iter(all.chunk_by(Term::eq).map(|same| (same.len(), same[0])));
        bounds.sort_unstable();
        bounds.retain(|(_, bound)| {
            let is_needed = causes.iter().any(|own| own[..] == [*bound]);
            if !is_needed {
                causes.iter_mut().for_each(|own| own.retain(|other| other != bound));
            }
            is_needed
        });
        self.meter.spend(all.len() * causes.len() / 16)?;
        Ok(Some(self.terms.and(bounds.into_iter().map(|it| it.1))))
    }

    /// A small siphon of a dead marking that keeps some transitions disabled, while the others cannot
    /// fire for ever. It makes `AF deadlock` true, whatever tokens are stuck behind it.
    pub(super) fn fatal_siphon(&self, marking: &[u32]) -> Metered<Option<Lacks>> {
        let mut lacks = Lacks::new();
        for arc in self.net.transitions().flat_map(|transition| self.net.arcs(transition)) {
            if arc.takes > marking[arc.place.index()] {
                let count = lacks.entry(arc.place).or_insert(arc.takes);
                *count = arc.takes.min(*count);
            }
        }
        if !self.starves(&mut lacks)? {
            return Ok(None);
        }
        for place in self.net.places() {
            let mut fewer = lacks.clone();
            if fewer.remove(&place).is_some() && self.starves(&mut fewer)? {
                lacks = fewer;
            }
        }
        Ok(Some(lacks))
    }

    pub(super) fn is_lacking(&mut self, lacks: &Lacks) -> Term {
        let bounds =
            lacks.iter().map(|(&place, &count)| self.terms.below_count(place, count.into()));
        let bounds = Vec::from_iter(bounds);
        self.terms.and(bounds)
    }

    /// Keeps the places that only disabled transitions raise, and says whether every run then ends.
    fn starves(&self, lacks: &mut Lacks) -> Metered<bool> {
        loop {
            self.meter.spend(self.net.transitions().len())?;
            let may_fire = |transition: &TransitionId| {
                let mut arcs = self.net.arcs(*transition).iter();
                arcs.all(|arc| lacks.get(&arc.place).is_none_or(|&count| arc.takes < count))
            };
            let (others, before) =
                (Vec::from_iter(self.net.transitions().filter(may_fire)), lacks.len());
            let arcs = others.iter().flat_map(|&transition| self.net.arcs(transition));
            arcs.filter(|arc| arc.effect() > 0).for_each(|arc| _ = lacks.remove(&arc.place));
            if lacks.len() == before {
                return self.terminates(&others);
            }
        }
    }
}
