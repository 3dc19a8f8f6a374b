//! The one generator of nets and formulas, for the tests of all crates.

// Each test binary uses a part.
#![allow(dead_code, unused_imports, unused_macros)]

pub(crate) mod formulas;
mod nets;

use std::prelude::rust_2024::*;

use fastrand::Rng;

pub use formulas::{Logic, atom, formula, formula_in, place};
pub use nets::{Shape, conservative_net, net, sparse_net, with_interrupts};

/// The seeds of a property test. `SVS_SEEDS=100` runs a hundred times as many.
pub fn seeds(count: u64) -> impl Iterator<Item = (u64, Rng)> {
    let factor = std::env::var("SVS_SEEDS").map_or(1, |text| text.parse().expect("a number"));
    (0..count * factor).map(|seed| (seed, Rng::with_seed(seed)))
}
