//! What is found out about all transitions and places at once, by four ways that know no formula.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered, Unknown};
use crate::check::engines::explicit::{Listing, Tour};
use crate::check::shared::{Technique, Way, all};
use crate::check::state_space::Diagrams;
use crate::id::TransitionId;
use crate::net::Net;
use crate::structure::{Exclusion, may_fire};

/// A narrow listing gets a turn times this, and a hopeless one a turn divided by its square.
const LISTING_FACTOR: u64 = 4;

/// A listing that keeps its firings gives up at so many.
const MOST_FIRINGS: usize = 1 << 22;

/// The exclusions are begun when a turn has a step for so many of their bytes.
const BYTES_A_STEP: u64 = 64;

pub(super) struct Findings<'n> {
    pub(super) net: &'n Net,
    /// For each transition whether it can fire, as far as that is known.
    fires: Vec<Option<bool>>,
    /// What showed the last of them to be dead.
    pub(super) technique: Technique,
    pub(super) tour: Way<Tour>,
    pub(super) listing: Way<Listing>,
    /// The listing's firings, if they are kept: from where, by what, and to where.
    pub(super) firings: Option<Vec<(u32, TransitionId, u32)>>,
    pub(super) exclusion: Way<Exclusion<'n>>,
    diagrams: Way<Diagrams>,
}

impl<'n> Findings<'n> {
    pub(super) fn new(net: &'n Net, meter: &Meter) -> Metered<Self> {
        let mut fires = vec![Some(false); net.transitions().len()];
        for transition in may_fire(net, net.initial_marking(), meter)? {
            fires[transition.index()] = None;
        }
        let (tour, listing, exclusion) = (Way::Waiting, Way::Waiting, Way::Waiting);
        let technique = Technique::StateEquation;
        Ok(Self {
            net,
            fires,
            technique,
            tour,
            listing,
            firings: None,
            exclusion,
            diagrams: Way::Waiting,
        })
    }

    pub(super) fn bytes(&self) -> usize {
        let diagrams = self.diagrams.get().map_or(0, Diagrams::bytes);
        self.tour_bytes() + self.listing_bytes() + self.exclusion_bytes() + diagrams
    }

    fn tour_bytes(&self) -> usize {
        self.tour.get().map_or(0, Tour::bytes)
    }

    fn listing_bytes(&self) -> usize {
        let firings = self.firings.as_ref().map_or(0, |firings| 64 * firings.len());
        firings + self.listing.get().map_or(0, Listing::bytes)
    }

    fn exclusion_bytes(&self) -> usize {
        self.exclusion.get().map_or(0, |_| Exclusion::bytes_for(self.net))
    }

    /// The transitions that are not known to be dead.
    pub(super) fn possible(&self) -> Vec<TransitionId> {
        self.net.transitions().filter(|t| self.fires[t.index()] != Some(false)).collect()
    }

    /// Whether one of some transitions can fire, if that is known.
    pub(super) fn any_fires(&self, any: &[TransitionId]) -> Option<bool> {
        let are_dead = any.iter().map(|t| self.fires[t.index()].map(|fires| !fires));
        all(are_dead).map(|are_dead| !are_dead)
    }

    /// Tries to fire a transition of each set.
    pub(super) fn tour<'a>(
        &mut self,
        sets: impl Iterator<Item = &'a [TransitionId]>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let wanted =
            Vec::from_iter(sets.flatten().copied().filter(|t| self.fires[t.index()].is_none()));
        meter.spend(wanted.len() / 8)?;
        self.with_tour(steps, meter, |tour| tour.run(wanted, meter))
    }

    pub(super) fn with_tour(
        &mut self,
        steps: u64,
        meter: &Meter,
        work: impl FnOnce(&mut Tour) -> Metered<()>,
    ) -> Metered<()> {
        let (net, possible, held) = (self.net, self.possible(), self.bytes() - self.tour_bytes());
        let new = || Tour::new(net, &possible, meter);
        meter.holding(held, || self.tour.advance(steps, meter, new, work))?;
        // A tour is never over.
        self.tour = match core::mem::replace(&mut self.tour, Way::Dropped) {
            Way::Done(tour) => Way::Running(tour),
            other => other,
        };
        for transition in self.tour.get().map_or(&[][..], Tour::fired) {
            self.fires[transition.index()] = Some(true);
        }
        Ok(())
    }

    pub(super) fn list(&mut self, steps: u64, meter: &Meter) -> Metered<()> {
        // The diagrams may have found more markings than it could soon visit.
        let is_hopeless = self.diagrams.get().is_some_and(|it| it.outnumbers(meter.spent()));
        let steps = match self.listing.get() {
            Some(listing) if is_hopeless || listing.is_swamped() => steps / LISTING_FACTOR.pow(2),
            Some(listing) if listing.is_narrow() => steps * LISTING_FACTOR,
            _ => steps,
        };
        let (net, possible) = (self.net, self.possible());
        let held = self.bytes() - self.listing.get().map_or(0, Listing::bytes);
        let Self { listing, fires, firings, .. } = self;
        let note = |from: usize, transition: TransitionId, to: usize| {
            fires[transition.index()] = Some(true);
            match firings {
                Some(firings) if firings.len() == MOST_FIRINGS => return Err(Unknown::Memory),
                Some(firings) => firings.push((from as u32, transition, to as u32)),
                None => {}
            }
            Ok(())
        };
        let (new, run) =
            (|| Listing::new(net, &possible, meter), |it: &mut Listing| it.run(meter, note));
        if meter.holding(held, || listing.advance(steps, meter, new, run))? {
            self.fires.iter_mut().for_each(|fires| *fires = fires.or(Some(false)));
            self.technique = Technique::Explicit;
        } else if matches!(self.listing, Way::Dropped) {
            self.firings = None;
        }
        Ok(())
    }

    /// Looks for the diagram of all reachable markings, and then asks it about each set until one is dead.
    pub(super) fn saturate<'a>(
        &mut self,
        sets: impl Iterator<Item = &'a [TransitionId]>,
        steps: u64,
        meter: &Meter,
    ) -> Metered<()> {
        let (net, all) = (self.net, self.bytes());
        let (new, run) = (|| Diagrams::new(net, meter), |it: &mut Diagrams| it.finish(meter));
        let held = all - self.diagrams.get().map_or(0, Diagrams::bytes);
        meter.holding(held, || self.diagrams.advance(steps, meter, new, run))?;
        let Some(mut census) = self.diagrams.done().and_then(|it| it.census(meter)) else {
            return Ok(());
        };
        let ask = || {
            for set in sets {
                let mut is_dead = true;
                for &transition in set {
                    let fires = &mut self.fires[transition.index()];
                    if is_dead && fires.is_none() {
                        *fires = Some(census.firings(net, [transition].into_iter())?.bits() > 0);
                    }
                    is_dead &= *fires == Some(false);
                }
                if is_dead {
                    self.technique = Technique::Diagram;
                    break;
                }
            }
            Ok(())
        };
        meter.holding(all, || meter.attempt(4 * steps, ask)).map(drop)
    }

    pub(super) fn exclude(&mut self, steps: u64, meter: &Meter) -> Metered<()> {
        if steps < Exclusion::bytes_for(self.net) as u64 / BYTES_A_STEP {
            return Ok(());
        }
        let (net, held) = (self.net, self.bytes() - self.exclusion_bytes());
        let (new, run) = (|| Exclusion::new(net, meter), |it: &mut Exclusion| it.finish(meter));
        if meter.holding(held, || self.exclusion.advance(steps, meter, new, run))?
            && let Some(exclusion) = self.exclusion.done()
        {
            let dead = net.transitions().filter(|&transition| !exclusion.may_fire(transition));
            dead.for_each(|transition| self.fires[transition.index()] = Some(false));
        }
        Ok(())
    }
}
