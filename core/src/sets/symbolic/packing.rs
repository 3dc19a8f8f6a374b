//! Packing markings into [`Words`].
//!
//! A *cut* is a place and a count. A packed marking has one bit for each cut that its sets use: it
//! says that the place has at least that count. So any counts can be packed, if there are few.

use alloc::vec::Vec;
use core::cmp::Reverse;

use super::{Coding, List, Point, Words, bytes_of};

/// Some cuts, in the order of their bits: the last place first, and its counts ascending.
#[derive(Default)]
pub(crate) struct Cuts(Vec<(Reverse<u32>, u32)>);

impl Cuts {
    /// The bits of the widest packing.
    pub(crate) const MOST: usize = 256;

    pub(crate) fn len(&self) -> usize {
        self.0.len()
    }

    /// The counts of one place, ascending.
    pub(crate) fn of(&self, place: usize) -> impl Iterator<Item = u32> {
        let place = Reverse(place as u32);
        let from = &self.0[self.0.partition_point(|cut| cut.0 < place)..];
        from.iter().take_while(move |cut| cut.0 == place).map(|cut| cut.1)
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// Adds a cut, unless there are too many to pack already.
    pub(crate) fn add(&mut self, place: usize, count: u32) {
        let cut = (Reverse(place as u32), count);
        if count > 0
            && self.len() <= Self::MOST
            && let Err(position) = self.0.binary_search(&cut)
        {
            self.0.insert(position, cut);
        }
    }
}

/// The bits of one place.
#[derive(Clone, Copy)]
struct Field<const W: usize> {
    mask: Words<W>,
    first: u16,
    end: u16,
}

/// What the bits of packed markings mean.
#[derive(Default)]
pub(crate) struct Packing<const W: usize> {
    fields: Vec<Field<W>>,
    cuts: Vec<(Reverse<u32>, u32)>,
    /// For each cut, the least marking that has it.
    least: Vec<Words<W>>,
}

impl<const W: usize> Packing<W> {
    /// `cuts` must fit in `W` words.
    pub(crate) fn new(places: usize, cuts: &Cuts) -> Self {
        let mut packing = Self::default();
        packing.refit(places, cuts);
        packing
    }

    /// As `new`, in the storage of this one.
    pub(super) fn refit(&mut self, places: usize, cuts: &Cuts) {
        assert!(cuts.len() <= 64 * W);
        self.cuts.clone_from(&cuts.0);
        self.fields.clear();
        self.fields.resize(places, Field { mask: Words::ZERO, first: 0, end: 0 });
        self.least.clear();
        self.least.reserve_exact(cuts.len());
        let mut first = 0;
        for of_place in cuts.0.chunk_by(|a, b| a.0 == b.0) {
            let (Reverse(place), end) = (of_place[0].0, first + of_place.len());
            let mask = Words::below(end).without(&Words::below(first));
            self.fields[place as usize] = Field { mask, first: first as u16, end: end as u16 };
            self.least.extend((first..end).map(|bit| mask.and(&Words::below(bit + 1))));
            first = end;
        }
    }

    /// The bit after those of a place's cuts up to `count`.
    fn end_of(&self, field: &Field<W>, count: u32) -> usize {
        let first = usize::from(field.first);
        first + self.cuts[first..field.end.into()].partition_point(|cut| cut.1 <= count)
    }

    /// The bits of a count other than 0.
    #[inline]
    fn bits(&self, place: usize, count: u32) -> Words<W> {
        // Mostly the counts are 1, 2, 3 and so on.
        let guess = usize::from(self.fields[place].first).wrapping_add(count as usize - 1);
        let is_right = self.cuts.get(guess) == Some(&(Reverse(place as u32), count));
        self.least[if is_right { guess } else { self.bit_of(place, count) }]
    }

    #[inline(never)]
    fn bit_of(&self, place: usize, count: u32) -> usize {
        let bit = self.cuts.binary_search(&(Reverse(place as u32), count));
        bit.expect("a count is entered as a cut before it is packed")
    }
}

impl<const W: usize> Coding for Packing<W> {
    type Point = Words<W>;

    #[inline]
    fn count(&self, point: &Words<W>, place: usize) -> u32 {
        point.and(&self.fields[place].mask).highest_one().map_or(0, |bit| self.cuts[bit].1)
    }

    #[inline]
    fn exceeds(&self, high: &Words<W>, low: &Words<W>, place: usize) -> bool {
        !high.and(&self.fields[place].mask).is_at_most(low)
    }

    #[inline(always)]
    fn set(&self, point: &mut Words<W>, place: usize, count: u32) {
        *point = point.without(&self.fields[place].mask);
        if count > 0 {
            *point = point.join(&self.bits(place, count));
        }
    }

    #[inline]
    fn encode(&self, counts: &[u32]) -> Words<W> {
        let marked = counts.iter().enumerate().filter(|(_, count)| **count > 0);
        marked.fold(Words::ZERO, |point, (place, &count)| point.join(&self.bits(place, count)))
    }

    fn encode_marking(&self, marking: &[u32]) -> Words<W> {
        self.fields.iter().zip(marking).fold(Words::ZERO, |point, (field, &count)| {
            point.join(&field.mask.and(&Words::below(self.end_of(field, count))))
        })
    }

    #[inline]
    fn decode_above(&self, point: &Words<W>, floor: &Words<W>, counts: &mut [u32]) {
        point.without(floor).each_one(|bit| {
            let (Reverse(place), count) = self.cuts[bit];
            counts[place as usize] = count;
        });
    }

    fn each_cut(&self, list: &List<Words<W>>, mut visit: impl FnMut(usize, u32)) {
        // A count is the highest bit of its place: the next one is clear, or is another place's.
        let inner = |field: &Field<W>| field.mask.and(&field.mask.halved());
        let inner = self.fields.iter().fold(Words::ZERO, |all, field| all.join(&inner(field)));
        let highest = |point: &Words<W>| point.without(&point.halved().and(&inner));
        list.points().fold(Words::ZERO, |all, point| all.join(&highest(point))).each_one(|bit| {
            let (Reverse(place), count) = self.cuts[bit];
            visit(place as usize, count);
        });
    }

    fn bytes(&self) -> usize {
        bytes_of(&self.fields) + bytes_of(&self.cuts) + bytes_of(&self.least)
    }
}
