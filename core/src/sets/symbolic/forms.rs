//! The way from a set's operations to sweeps: on packed markings where they fit.

use alloc::vec::Vec;

use super::{Coding, Corner, Cuts, List, Packing, Plain, Point, Sweep, Words};
use crate::budget::{Meter, Metered};
use crate::sets::vector::Vector;
use crate::sets::view::SetBound;

/// Scratch space for putting sets in their two unique forms.
#[derive(Default)]
pub(super) struct Forms<const N: usize> {
    cuts: Cuts,
    one: Packed<1>,
    two: Packed<2>,
    four: Packed<4>,
    plain: Sweep<Corner<N>>,
    canonical: List<Corner<N>>,
}

impl<const N: usize> Forms<N> {
    /// With fewer vectors, packing costs more than it saves.
    const PACKED_FROM: usize = 6;

    /// Writes both forms of `keep - remove`, and gives the number of canonical vectors.
    pub(super) fn build(
        &mut self,
        operands: [&List<Corner<N>>; 2],
        widest: &mut List<Corner<N>>,
        canonical: &mut Vec<SetBound<N>>,
        meter: &Meter,
    ) -> Metered<usize> {
        let is_long = operands[0].len() + operands[1].len() >= Self::PACKED_FROM;
        match if is_long { self.find_cuts(operands) } else { usize::MAX } {
            ..=64 => self.one.build(&self.cuts, operands, widest, canonical, meter),
            65..=128 => self.two.build(&self.cuts, operands, widest, canonical, meter),
            129..=Cuts::MOST => self.four.build(&self.cuts, operands, widest, canonical, meter),
            _ => {
                self.plain.widest(operands, widest, meter)?;
                self.plain.canonical(widest, &mut self.canonical, meter)?;
                to_bounds(&Plain, &self.canonical, canonical);
                Ok(self.canonical.len())
            }
        }
    }

    /// A sweep only compares and joins, so it meets no count that its operands lack.
    fn find_cuts(&mut self, operands: [&List<Corner<N>>; 2]) -> usize {
        self.cuts.clear();
        let mut small = [0u64; N];
        for bound in operands.into_iter().flat_map(List::points) {
            for (place, &count) in bound.vector().iter().enumerate() {
                match count {
                    ..64 => small[place] |= 1 << count,
                    _ => self.cuts.add(place, count),
                }
            }
        }
        for (place, &counts) in small.iter().enumerate().rev() {
            super::point::each_one(counts, |count| self.cuts.add(place, count as u32));
        }
        self.cuts.len()
    }
}

/// Sweeps that pack their operands into `W` words, and unpack their results.
#[derive(Default)]
struct Packed<const W: usize> {
    packing: Packing<W>,
    sweep: Sweep<Words<W>>,
    /// What to keep, what to remove, and the two forms.
    lists: [List<Words<W>>; 4],
}

impl<const W: usize> Packed<W> {
    fn build<const N: usize>(
        &mut self,
        cuts: &Cuts,
        operands: [&List<Corner<N>>; 2],
        widest: &mut List<Corner<N>>,
        canonical: &mut Vec<SetBound<N>>,
        meter: &Meter,
    ) -> Metered<usize> {
        self.packing.refit(N, cuts);
        let pack = |bound: &Corner<N>| self.packing.encode(bound.vector().counts());
        for (operand, packed) in operands.into_iter().zip(&mut self.lists) {
            packed.clear();
            for vector in operand.iter() {
                packed.push_bound(pack(vector.include), false);
                vector.exclude.iter().for_each(|bound| packed.push_bound(pack(bound), true));
            }
        }
        let [keep, remove, packed_widest, packed_canonical] = &mut self.lists;
        self.sweep.widest([keep, remove], packed_widest, meter)?;
        self.sweep.canonical(packed_widest, packed_canonical, meter)?;
        to_corners(&self.packing, packed_widest, widest);
        to_bounds(&self.packing, packed_canonical, canonical);
        Ok(packed_canonical.len())
    }
}

/// Visits the bounds of `list` as vectors, and says which is an exclude.
#[inline]
fn each_bound<P: Point, const N: usize>(
    coding: &impl Coding<Point = P>,
    list: &List<P>,
    mut visit: impl FnMut(Vector<N>, bool),
) {
    list.decode(coding, [&mut [0; N], &mut [0; N]], |counts, is_exclude| {
        visit(Vector::new(core::array::from_fn(|place| counts[place])), is_exclude);
    });
}

pub(super) fn to_bounds<P: Point, const N: usize>(
    coding: &impl Coding<Point = P>,
    list: &List<P>,
    bounds: &mut Vec<SetBound<N>>,
) {
    bounds.clear();
    bounds.reserve_exact(list.bounds());
    each_bound(coding, list, |bound, is_exclude| {
        bounds.push(SetBound::new(bound, is_exclude));
    });
}

pub(super) fn to_corners<P: Point, const N: usize>(
    coding: &impl Coding<Point = P>,
    list: &List<P>,
    corners: &mut List<Corner<N>>,
) {
    corners.clear();
    each_bound(coding, list, |bound, is_exclude| {
        corners.push_bound(Corner::new(bound), is_exclude)
    });
}
