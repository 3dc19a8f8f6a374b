//! Operators on sets, as those of std's sets. An owned left operand lends its storage.

use core::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign};
use core::ops::{Not, Sub, SubAssign};

use super::SymbolicVectorSet;
use super::set::Scratch;

impl<const N: usize> SymbolicVectorSet<N> {
    /// The markings of either: `self | other`.
    #[must_use]
    pub fn union(&self, other: &Self) -> Self {
        self | other
    }

    /// The markings of both: `self & other`.
    #[must_use]
    pub fn intersection(&self, other: &Self) -> Self {
        self & other
    }

    /// Its markings that `other` lacks: `self - other`.
    #[must_use]
    pub fn difference(&self, other: &Self) -> Self {
        self - other
    }

    /// The markings of one and not the other: `self ^ other`.
    #[must_use]
    pub fn symmetric_difference(&self, other: &Self) -> Self {
        self ^ other
    }

    /// The markings that it lacks: `!self`.
    #[must_use]
    pub fn complement(&self) -> Self {
        !self
    }

    fn unite(&mut self, other: &Self) {
        self.rebuild(|own, scratch, _| {
            scratch.keep.extend(own.iter().chain(other.cover.iter()));
            Ok(())
        });
    }

    fn intersect(&mut self, other: &Self) {
        self.rebuild(|own, Scratch { keep, piece, .. }, meter| {
            own.iter().try_for_each(|vector| keep.push_common(vector, &other.cover, piece, meter))
        });
    }

    pub(super) fn subtract(&mut self, other: &Self) {
        self.rebuild(|own, scratch, _| {
            scratch.keep.extend(own.iter());
            scratch.remove.extend(other.cover.iter());
            Ok(())
        });
    }

    fn toggle(&mut self, other: &Self) {
        self.rebuild(|own, Scratch { keep, remove, piece, .. }, meter| {
            keep.extend(own.iter().chain(other.cover.iter()));
            own.iter().try_for_each(|v| remove.push_common(v, &other.cover, piece, meter))
        });
    }
}

macro_rules! operator {
    ($operator:ident $method:ident, $assign:ident $assign_method:ident, $in_place:ident) => {
        impl<const N: usize> $assign<&Self> for SymbolicVectorSet<N> {
            fn $assign_method(&mut self, other: &Self) {
                self.$in_place(other);
            }
        }

        impl<const N: usize> $operator<&Self> for SymbolicVectorSet<N> {
            type Output = Self;

            fn $method(mut self, other: &Self) -> Self {
                self.$in_place(other);
                self
            }
        }

        impl<const N: usize> $assign for SymbolicVectorSet<N> {
            fn $assign_method(&mut self, other: Self) {
                self.$in_place(&other);
            }
        }

        impl<const N: usize> $operator for SymbolicVectorSet<N> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.$method(&other)
            }
        }

        impl<const N: usize> $operator<SymbolicVectorSet<N>> for &SymbolicVectorSet<N> {
            type Output = SymbolicVectorSet<N>;

            fn $method(self, other: SymbolicVectorSet<N>) -> Self::Output {
                self.$method(&other)
            }
        }

        impl<const N: usize> $operator for &SymbolicVectorSet<N> {
            type Output = SymbolicVectorSet<N>;

            fn $method(self, other: Self) -> Self::Output {
                self.operand().$method(other).finished()
            }
        }
    };
}

operator!(BitOr bitor, BitOrAssign bitor_assign, unite);
operator!(BitAnd bitand, BitAndAssign bitand_assign, intersect);
operator!(Sub sub, SubAssign sub_assign, subtract);
operator!(BitXor bitxor, BitXorAssign bitxor_assign, toggle);

impl<const N: usize> Not for SymbolicVectorSet<N> {
    type Output = Self;

    fn not(mut self) -> Self {
        self.invert();
        self
    }
}

impl<const N: usize> Not for &SymbolicVectorSet<N> {
    type Output = SymbolicVectorSet<N>;

    fn not(self) -> Self::Output {
        (!self.operand()).finished()
    }
}
