//! Operators on sets, as those of std's sets. An owned left operand lends its storage.

use core::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, BitXor, BitXorAssign};
use core::ops::{Not, Sub, SubAssign};

use super::SymbolicVectorSet;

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
