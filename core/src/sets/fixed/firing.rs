//! Plain transitions on a [`FixedSet`]: one firing, and any number of them backwards.

use super::{FixedSet, Full};
use crate::sets::lazy::{Bounds, Lazy};
use crate::sets::vector::Vector;
use crate::sets::view::{SetBound, SetView, take_first};

/// One transition, fired backwards.
#[derive(Clone, Copy)]
struct Backwards<'a, const N: usize> {
    takes: &'a Vector<N>,
    gives: &'a Vector<N>,
    /// Whether to fire it again and again, where that gives one symbolic vector.
    repeats: bool,
}

impl<const N: usize> Backwards<'_, N> {
    /// The least count of `place` from which a firing gets to that of `bound`.
    fn count_before(&self, bound: &Vector<N>, place: usize) -> Option<u32> {
        bound[place].saturating_sub(self.gives[place]).checked_add(self.takes[place])
    }

    fn before(&self, bound: &Vector<N>) -> Vector<N> {
        Vector::new(core::array::from_fn(|p| self.count_before(bound, p).unwrap_or(u32::MAX)))
    }

    /// The markings from which it leads into `target`.
    fn source<I: Bounds<N>>(&self, target: Lazy<N, I>) -> Result<Lazy<N, impl Bounds<N>>, Full> {
        let fits = |bound| (0..N).all(|place| self.count_before(&bound, place).is_some());
        if !fits(target.include) || !target.exclude.clone().all(fits) {
            return Err(Full);
        }
        let drained = self.drained(&target);
        let stays = move |bound: &Vector<N>| drained.is_none_or(|(place, n)| bound[place] <= n);
        let exclude = target.exclude.filter(stays).map(|bound| self.before(&bound));
        Ok(Lazy { include: self.before(&target.include), exclude })
    }

    /// Writes the source of the first vector of `targets` to `room`, with no needless exclude, and
    /// counts its bounds.
    #[inline(never)]
    fn write_source(
        &self,
        mut targets: &[SetBound<N>],
        room: &mut [SetBound<N>],
    ) -> Result<usize, Full> {
        let Some(target) = take_first(&mut targets) else { return Ok(0) };
        let source = self.source(target)?;
        *room.first_mut().ok_or(Full)? = SetBound::Include(source.include);
        let mut written = 1;
        for bound in source.exclude.map(|bound| bound.join(&source.include)) {
            if room[1..written].iter().any(|kept| kept.vector().is_at_most(&bound)) {
                continue;
            }
            for index in (1..written).rev() {
                if bound.is_at_most(room[index].vector()) {
                    written -= 1;
                    room[index] = room[written];
                }
            }
            *room.get_mut(written).ok_or(Full)? = SetBound::Exclude(bound);
            written += 1;
        }
        Ok(written)
    }

    /// A place that repeated firings bring down to a count, however many tokens it has.
    ///
    /// If the transition lowers just that place, by one token, it stays enabled on the way down. So
    /// the excludes that need more tokens there are escaped, provided that none of the others needs
    /// tokens that the firings add.
    fn drained(&self, target: &Lazy<N, impl Bounds<N>>) -> Option<(usize, u32)> {
        let mut lowered = (0..N).filter(|&place| self.takes[place] > self.gives[place]);
        let (place, None) = (lowered.next()?, lowered.next()) else { return None };
        let least = |place: usize| target.include[place].max(self.gives[place]);
        let is_safe = |bound: Vector<N>| {
            bound[place] > least(place)
                || (0..N).all(|p| self.gives[p] <= self.takes[p] || bound[p] <= least(p))
        };
        let drains = self.repeats && self.takes[place] - self.gives[place] == 1;
        (drains && target.exclude.clone().all(is_safe)).then(|| (place, least(place)))
    }
}

impl<const N: usize> SetView<'_, N> {
    /// As [`FixedSet::backward_reach`]. The goal takes no RAM if it is in flash.
    pub fn backward_reach<const BOUNDS: usize>(
        &self,
        transitions: &[(Vector<N>, Vector<N>)],
    ) -> Result<FixedSet<N, BOUNDS>, Full> {
        let mut found = FixedSet::new();
        found.add_all(*self)?;
        found.close_backwards(transitions)?;
        Ok(found)
    }
}

impl<const N: usize, const BOUNDS: usize> FixedSet<N, BOUNDS> {
    /// Exactly the markings from which one firing leads into the set. A transition is a pair: what
    /// it takes, and what it gives.
    pub fn pre(&self, transitions: &[(Vector<N>, Vector<N>)]) -> Result<Self, Full> {
        self.sources(transitions.iter().map(|(takes, gives)| [takes, gives]))
    }

    /// Exactly the markings to which one firing leads from the set.
    pub fn post(&self, transitions: &[(Vector<N>, Vector<N>)]) -> Result<Self, Full> {
        self.sources(transitions.iter().map(|(takes, gives)| [gives, takes]))
    }

    fn sources<'a>(
        &self,
        transitions: impl Iterator<Item = [&'a Vector<N>; 2]>,
    ) -> Result<Self, Full> {
        let mut sources = Self::new();
        for [takes, gives] in transitions {
            let step = Backwards { takes, gives, repeats: false };
            self.vectors().try_for_each(|target| sources.add(&step.source(target)?))?;
        }
        Ok(sources)
    }

    /// Exactly the markings from which any number of firings lead into the set: `EF` of it.
    ///
    /// It always ends. For a set without excludes, enough room always gives the answer. With
    /// excludes the answer may take infinitely many steps or vectors, and then it is [`Full`].
    ///
    /// ```
    /// use svs_core::{FixedSet, Vector};
    ///
    /// // Two loose parts make a pack.
    /// const PACK: (Vector<2>, Vector<2>) = (Vector::new([2, 0]), Vector::new([0, 1]));
    /// let mut goal = FixedSet::<2, 4>::new();
    /// goal.insert(Vector::new([0, 3]), &[])?;
    ///
    /// let can_reach = goal.backward_reach(&[PACK])?;
    /// assert_eq!(can_reach.to_string(), "{([0, 3], {}), ([2, 2], {}), ([4, 1], {}), ([6, 0], {})}");
    /// # Ok::<(), svs_core::Full>(())
    /// ```
    pub fn backward_reach(&self, transitions: &[(Vector<N>, Vector<N>)]) -> Result<Self, Full> {
        self.as_view().backward_reach(transitions)
    }

    /// Fires each vector backwards once, and appends what is new.
    ///
    /// It ends because no firing moves an exclude further from its include. So vectors have finitely
    /// many shapes, and only finitely often can one give way to a larger one.
    fn close_backwards(&mut self, transitions: &[(Vector<N>, Vector<N>)]) -> Result<(), Full> {
        let mut next = 0;
        'vectors: while next < self.bounds.len() {
            for (takes, gives) in transitions {
                let end = self.bounds.len();
                self.append_source(next, &Backwards { takes, gives, repeats: true })?;
                if self.drop_within(end, &mut next) {
                    continue 'vectors;
                }
            }
            next += self.length_at(next);
        }
        Ok(())
    }

    /// The bounds of the vector that starts at `start`.
    fn length_at(&self, start: usize) -> usize {
        1 + self.bounds[start + 1..].iter().take_while(|bound| bound.is_exclude()).count()
    }

    /// Appends the source of the vector that starts at `start`, unless the set has all of it.
    ///
    /// Each phase computes the source again from the set itself, so it needs no copy. None is
    /// inlined, so they share their stack.
    fn append_source(&mut self, start: usize, step: &Backwards<N>) -> Result<(), Full> {
        if self.has_source(start, step)? {
            return Ok(());
        }
        // A source has no more bounds than its target.
        let end = self.bounds.len();
        let most = (end + self.length_at(start)).min(BOUNDS);
        self.bounds.resize(most, SetBound::Include(Vector::ZERO)).or(Err(Full))?;
        let (old, room) = self.bounds.split_at_mut(end);
        let written = step.write_source(&old[start..], room)?;
        self.bounds.truncate(end + written);
        Ok(())
    }

    #[inline(never)]
    fn has_source(&self, start: usize, step: &Backwards<N>) -> Result<bool, Full> {
        let Some(target) = take_first(&mut &self.bounds[start..]) else { return Ok(true) };
        Ok(step.source(target)?.is_covered_by(self.as_view()))
    }

    /// Drops the vectors that lie within the one at `last`, if there is one. It keeps `next` at its
    /// vector, or says that this was dropped and leaves it at the one after.
    #[inline(never)]
    fn drop_within(&mut self, mut last: usize, next: &mut usize) -> bool {
        let (mut start, mut is_dropped) = (0, false);
        while let Some(new) = take_first(&mut &self.bounds[last..])
            && let Some(old) = take_first(&mut &self.bounds[start..last])
        {
            let length = 1 + old.exclude.len();
            if old.is_within(&new) {
                self.bounds.drain(start..start + length);
                is_dropped |= start == *next;
                *next -= if start < *next { length } else { 0 };
                last -= length;
            } else {
                start += length;
            }
        }
        is_dropped
    }
}
