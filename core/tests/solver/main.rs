//! The solver and the checker against an explicit-state judge, on seeded random nets.

mod examples;
mod global;
mod judge;
mod local;
mod random;
