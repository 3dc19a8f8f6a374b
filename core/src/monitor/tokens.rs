//! The integers in which a tracker can count.

use core::fmt;

/// `u8`, `u16` or `u32`: what holds the tokens of one place in a [`Tracker`](super::Tracker).
pub trait Tokens: Copy + Default + fmt::Debug + Into<u32> + TryFrom<u32> + Sealed {}

/// No other crate can name it.
pub trait Sealed {}

macro_rules! tokens {
    ($($integer:ty),*) => {$(
        impl Sealed for $integer {}
        impl Tokens for $integer {}
    )*};
}

tokens!(u8, u16, u32);
