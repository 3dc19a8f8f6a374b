//! The way between points and token counts.

use super::{Corner, List, Point};
use crate::sets::vector::Vector;

/// What the points of some lists mean.
pub(crate) trait Coding: 'static {
    type Point: Point;

    fn count(&self, point: &Self::Point, place: usize) -> u32;

    /// Whether `high` has more tokens in `place` than `low`.
    fn exceeds(&self, high: &Self::Point, low: &Self::Point, place: usize) -> bool;

    /// The coding must have this count for this place. Each has 0.
    fn set(&self, point: &mut Self::Point, place: usize, count: u32);

    /// The point for these counts, which the coding must have.
    fn encode(&self, counts: &[u32]) -> Self::Point;

    /// A point that is above just the bounds that this marking is above, whatever its counts.
    fn encode_marking(&self, marking: &[u32]) -> Self::Point;

    /// Turns `counts` from those of `floor` into those of `point`, which is at or above it.
    fn decode_above(&self, point: &Self::Point, floor: &Self::Point, counts: &mut [u32]);

    /// Visits each place and count other than 0 that a bound of `list` has, if the coding is one
    /// that can lack a count.
    fn each_cut(&self, _list: &List<Self::Point>, _visit: impl FnMut(usize, u32)) {}

    fn bytes(&self) -> usize {
        0
    }

    /// The least point with `count` tokens in `place`.
    #[inline]
    fn at_least(&self, place: usize, count: u32) -> Self::Point {
        let mut point = Self::Point::ZERO;
        self.set(&mut point, place, count);
        point
    }
}

/// Each count as itself.
pub(crate) struct Plain<const N: usize>;

impl<const N: usize> Coding for Plain<N> {
    type Point = Corner<N>;

    #[inline]
    fn count(&self, point: &Corner<N>, place: usize) -> u32 {
        point.get(place)
    }

    #[inline]
    fn exceeds(&self, high: &Corner<N>, low: &Corner<N>, place: usize) -> bool {
        high.get(place) > low.get(place)
    }

    #[inline]
    fn set(&self, point: &mut Corner<N>, place: usize, count: u32) {
        point.set(place, count);
    }

    fn encode(&self, counts: &[u32]) -> Corner<N> {
        let mut vector = Vector::ZERO;
        (0..N).zip(counts).for_each(|(place, &count)| vector[place] = count);
        Corner::new(vector)
    }

    fn encode_marking(&self, marking: &[u32]) -> Corner<N> {
        self.encode(marking)
    }

    #[inline]
    fn decode_above(&self, point: &Corner<N>, _: &Corner<N>, counts: &mut [u32]) {
        counts.copy_from_slice(&point.vector().counts()[..counts.len()]);
    }
}
