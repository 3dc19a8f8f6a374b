//! Which places may be marked at the same time: the concurrency relation of Kovalyov, which planners
//! know as h². Every reachable marking has only such pairs, so what it rules out is proved.
//!
//! A transition may fire if its inputs are pairwise concurrent. Its outputs are then concurrent with
//! each other, and with each place that is concurrent with all its inputs. A place is concurrent with
//! itself if it may hold two tokens.

use alloc::collections::VecDeque;
use alloc::vec;
use alloc::vec::Vec;
use core::mem::{replace, take};

use crate::budget::{Meter, Metered};
use crate::id::{PlaceId, TransitionId};
use crate::net::{Arc, Net};

const BITS: usize = u64::BITS as usize;

/// The least such relation, in the making. One more place stands last, and always holds two tokens.
pub(crate) struct Exclusion<'n> {
    net: &'n Net,
    /// A square of bits, a row for each place, of so many words.
    rows: Vec<u64>,
    width: usize,
    /// For each place the transitions that need it. Those that need none need the last.
    takers: Vec<Vec<TransitionId>>,
    may_fire: Vec<bool>,
    /// The places whose rows have grown, and the transitions that have yet to learn of that.
    grown: Queue,
    pending: Queue,
    /// The tiles of 64 by 64 bits whose mirror images may lack some of their bits.
    tiles: Queue,
}

/// Numbers in the order of their arrival, each once.
struct Queue(VecDeque<usize>, Vec<bool>);

impl Queue {
    fn new(end: usize) -> Self {
        Self(VecDeque::new(), vec![false; end])
    }

    #[inline]
    fn push(&mut self, number: usize) {
        if !replace(&mut self.1[number], true) {
            self.0.push_back(number);
        }
    }

    fn pop(&mut self) -> Option<usize> {
        self.0.pop_front().inspect(|&number| self.1[number] = false)
    }
}

impl<'n> Exclusion<'n> {
    /// About the heap that it takes for a net.
    pub(crate) fn bytes_for(net: &Net) -> usize {
        let places = net.places().len() + BITS;
        places.saturating_mul(places / 7 + 64) + 64 * net.transitions().len()
    }

    pub(crate) fn new(net: &'n Net, meter: &Meter) -> Metered<Self> {
        meter.fits(Self::bytes_for(net))?;
        let (last, transitions) = (net.places().len(), net.transitions().len());
        let (width, mut takers) = (last / BITS + 1, vec![Vec::new(); last + 1]);
        for transition in net.transitions() {
            inputs(net, transition).for_each(|(place, _)| takers[place].push(transition));
        }
        let mut exclusion = Self {
            net,
            rows: vec![0; BITS * width * width],
            width,
            takers,
            may_fire: vec![false; transitions],
            grown: Queue::new(BITS * width),
            pending: Queue::new(transitions),
            tiles: Queue::new(width * width),
        };
        let start = net.initial_marking().iter().copied().chain([2]).enumerate();
        exclusion.mark(&mut vec![0; width], &Vec::from_iter(start.filter(|part| part.1 > 0)));
        meter.spend(transitions + exclusion.rows.len() / 16)?;
        Ok(exclusion)
    }

    /// Goes on until the relation is complete. Only then may it be asked.
    pub(crate) fn finish(&mut self, meter: &Meter) -> Metered<()> {
        let (mut beside, mut steps) = (vec![0; self.width], 0);
        loop {
            meter.spend(take(&mut steps))?;
            if let Some(transition) = self.pending.pop() {
                steps = self.fire(TransitionId::new(transition as u32), &mut beside);
            } else if !self.grown.0.is_empty() {
                steps = self.wake_takers();
            } else if self.tiles.0.is_empty() {
                return Ok(());
            } else {
                // Neighbours share lines of the cache.
                self.tiles.0.make_contiguous().sort_unstable();
                while let Some(tile) = self.tiles.pop() {
                    self.mirror(tile / self.width, tile % self.width);
                    meter.spend(12)?;
                }
            }
        }
    }

    /// Makes all takers of the grown places pending, and gives the steps that it took.
    fn wake_takers(&mut self) -> usize {
        let mut looks = 0;
        while let Some(place) = self.grown.pop() {
            looks += 1 + self.takers[place].len();
            self.takers[place].iter().for_each(|taker| self.pending.push(taker.index()));
        }
        looks / 8
    }

    pub(crate) fn may_fire(&self, transition: TransitionId) -> bool {
        self.may_fire[transition.index()]
    }

    /// Whether these places never hold two tokens together.
    pub(crate) fn is_safe(&self, places: &[PlaceId]) -> bool {
        places.iter().all(|a| places.iter().all(|b| !self.has(a.index(), b.index())))
    }

    #[inline]
    fn has(&self, row: usize, column: usize) -> bool {
        self.rows[row * self.width + column / BITS] >> (column % BITS) & 1 == 1
    }

    /// Applies the rule to one transition, and gives the steps that it took.
    fn fire(&mut self, transition: TransitionId, beside: &mut [u64]) -> usize {
        let (net, arcs) = (self.net, self.net.arcs(transition));
        let mut looks = 0;
        let is_possible = |(place, takes): (usize, u32)| {
            let others = inputs(net, transition).map(|input| input.0).chain([net.places().len()]);
            let mut needed = others.filter(|&other| other != place || takes > 1);
            needed.all(|other| (looks += 1, self.has(place, other)).1)
        };
        if !self.may_fire(transition) && !inputs(net, transition).all(is_possible) {
            return 1 + looks / 4;
        }
        self.may_fire[transition.index()] = true;
        beside.fill(u64::MAX);
        for (place, _) in inputs(net, transition) {
            let row = &self.rows[place * self.width..][..self.width];
            beside.iter_mut().zip(row).for_each(|(word, row)| *word &= row);
        }
        // A limit may say that a place has nothing but what is taken.
        let is_emptied =
            |arc: &&Arc| arc.blocked_from.is_some_and(|n| n <= u64::from(arc.takes) + 1);
        for place in arcs.iter().filter(is_emptied).map(|arc| arc.place.index()) {
            beside[place / BITS] &= !(1 << (place % BITS));
        }
        let outputs =
            arcs.iter().filter(|arc| arc.gives > 0).map(|arc| (arc.place.index(), arc.gives));
        self.mark(beside, &Vec::from_iter(outputs));
        2 + looks / 4 + arcs.len() * (1 + self.width / 24)
    }

    /// Notes that some places may get these tokens while those `beside` are marked.
    fn mark(&mut self, beside: &mut [u64], tokens: &[(usize, u32)]) {
        let bit = |place: usize| 1u64 << (place % BITS);
        let is_single =
            |&(place, count): &(usize, u32)| count == 1 && beside[place / BITS] & bit(place) == 0;
        let are_single = Vec::from_iter(tokens.iter().map(is_single));
        tokens.iter().for_each(|&(place, _)| beside[place / BITS] |= bit(place));
        for (&(place, _), is_single) in tokens.iter().zip(are_single) {
            let own = if is_single { bit(place) } else { 0 };
            beside[place / BITS] ^= own;
            let row = &mut self.rows[place * self.width..][..self.width];
            if row.iter().zip(&*beside).fold(0, |new, (word, more)| new | more & !word) != 0 {
                self.grown.push(place);
                for (column, (word, more)) in row.iter_mut().zip(&*beside).enumerate() {
                    if replace(word, *word | more) != *word {
                        self.tiles.push(place / BITS * self.width + column);
                    }
                }
            }
            beside[place / BITS] ^= own;
        }
    }

    /// Adds the bits of one tile to its mirror image.
    fn mirror(&mut self, down: usize, across: usize) {
        let mut tile: [u64; BITS] =
            core::array::from_fn(|line| self.rows[(down * BITS + line) * self.width + across]);
        // Swap the quarters off the diagonal, then those of each quarter, and so on.
        let (mut half, mut mask) = (BITS / 2, u64::from(u32::MAX));
        while half > 0 {
            for lines in tile.chunks_exact_mut(2 * half) {
                let (upper, lower) = lines.split_at_mut(half);
                for (upper, lower) in upper.iter_mut().zip(lower) {
                    let differing = (*upper >> half ^ *lower) & mask;
                    (*upper, *lower) = (*upper ^ differing << half, *lower ^ differing);
                }
            }
            half /= 2;
            mask ^= mask << half;
        }
        for (place, more) in (across * BITS..).zip(tile) {
            let word = &mut self.rows[place * self.width + down];
            if replace(word, *word | more) != *word {
                self.grown.push(place);
            }
        }
    }
}

/// The places that a transition takes from, with their weights, or else the one that is always marked.
fn inputs(net: &Net, transition: TransitionId) -> impl Iterator<Item = (usize, u32)> {
    let taken = net.arcs(transition).iter().filter(|arc| arc.takes > 0);
    let always = taken.clone().next().is_none().then_some((net.places().len(), 1));
    taken.map(|arc| (arc.place.index(), arc.takes)).chain(always)
}
