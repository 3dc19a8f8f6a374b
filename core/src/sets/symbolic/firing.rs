//! A net's transitions, fired on one symbolic vector and on a set.

use alloc::vec::Vec;

use super::{Coding, Corner, List, Piece, Plain, Point, SymbolicVectorSet, VectorRef};
use crate::budget::{Metered, Unknown};
use crate::id::TransitionId;
use crate::net::{Arc, Net};

/// The least count from which a firing leaves `count` tokens or more in the place of `arc`.
#[inline]
pub(crate) fn count_before(arc: &Arc, count: u32) -> Metered<u32> {
    count.saturating_sub(arc.gives).checked_add(arc.takes).ok_or(Unknown::Overflow)
}

impl<P: Point> Piece<P> {
    /// The markings in which the transition with these arcs is enabled, and leads into `target`.
    ///
    /// `round` may move each count of the result, and is told if that is one of an exclude. `None`
    /// stands for a count that no marking has.
    #[inline]
    pub(crate) fn pre(
        &mut self,
        coding: &impl Coding<Point = P>,
        target: VectorRef<P>,
        arcs: &[Arc],
        round: impl Fn(&Arc, u32, bool) -> Option<u32>,
    ) -> Metered<Option<VectorRef<'_, P>>> {
        self.copy(target);
        for arc in arcs {
            let place = arc.place.index();
            let least = count_before(arc, coding.count(target.include, place))?;
            let Some(first) = round(arc, least, false) else { return Ok(None) };
            coding.set(&mut self.include, place, first);
            for index in (0..self.exclude.len()).rev() {
                let (bound, mut count) = (&mut self.exclude[index], least);
                if coding.exceeds(bound, target.include, place) {
                    count = count_before(arc, coding.count(bound, place))?;
                }
                // Where an exclude asks for no more than the include, it holds nothing back.
                match if count > least { round(arc, count, true) } else { Some(0) } {
                    Some(count) => coding.set(bound, place, count),
                    None => _ = self.exclude.swap_remove(index),
                }
            }
        }
        for arc in arcs {
            let Some(Ok(blocked)) = arc.blocked_from.map(u32::try_from) else { continue };
            if blocked <= count_before(arc, coding.count(target.include, arc.place.index()))? {
                return Ok(None);
            }
            let blocked = round(arc, blocked, true);
            self.exclude.extend(blocked.map(|count| coding.at_least(arc.place.index(), count)));
        }
        Ok(self.normalised())
    }
}

/// The arc whose firing backwards is the firing of `arc` forwards.
fn reversed(arc: &Arc) -> Arc {
    let blocked_from = arc.blocked_from.map(|count| count.saturating_add_signed(arc.effect()));
    Arc { takes: arc.gives, gives: arc.takes, blocked_from, ..*arc }
}

impl<const N: usize> SymbolicVectorSet<N> {
    /// Exactly the markings from which one firing leads into the set. They are within the net's
    /// capacities. Places beyond the net's keep their tokens.
    ///
    /// It fails if the net has more than `N` places, or a bound would pass `u32::MAX`.
    pub fn pre(&self, net: &Net) -> Result<Self, Unknown> {
        self.pre_by(net, net.transitions())
    }

    /// As [`pre`](Self::pre), for a firing of one of `transitions`.
    pub fn pre_by(
        &self,
        net: &Net,
        transitions: impl IntoIterator<Item = TransitionId>,
    ) -> Result<Self, Unknown> {
        self.image(net, transitions, |arc| *arc)
    }

    /// Exactly the markings to which one firing leads from those of the set that are within the
    /// net's capacities. It fails as [`pre`](Self::pre) does.
    pub fn post(&self, net: &Net) -> Result<Self, Unknown> {
        self.post_by(net, net.transitions())
    }

    /// As [`post`](Self::post), for a firing of one of `transitions`.
    pub fn post_by(
        &self,
        net: &Net,
        transitions: impl IntoIterator<Item = TransitionId>,
    ) -> Result<Self, Unknown> {
        self.image(net, transitions, reversed)
    }

    /// `pre` with each arc turned by `turn`, between markings within the capacities.
    fn image(
        &self,
        net: &Net,
        transitions: impl IntoIterator<Item = TransitionId>,
        turn: fn(&Arc) -> Arc,
    ) -> Result<Self, Unknown> {
        if net.places().len() > N {
            return Err(Unknown::TooManyPlaces);
        }
        let overfull = net.places().filter_map(|place| {
            Some(Plain.at_least(place.index(), net.capacity(place)?.checked_add(1)?))
        });
        let overfull: Vec<_> = overfull.collect();
        let within = VectorRef { include: &Corner::ZERO, exclude: &overfull };
        let (mut images, mut fired, mut cut) = (List::new(), Piece::default(), Piece::default());
        let mut arcs = Vec::new();
        for transition in transitions {
            if transition.index() >= net.transitions().len() {
                return Err(Unknown::ForeignId);
            }
            arcs.clear();
            arcs.extend(net.arcs(transition).iter().map(turn));
            for vector in self.cover.iter() {
                let Some(vector) = cut.intersection(vector, within) else { continue };
                let image = fired.pre(&Plain, vector, &arcs, |_, count, _| Some(count))?;
                images.extend(image.and_then(|image| cut.intersection(image, within)));
            }
        }
        Ok(Self::union_of(images))
    }
}
