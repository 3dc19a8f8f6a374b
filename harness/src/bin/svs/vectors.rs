//! The vectors engine, at the sizes that the command is compiled for.

use anyhow::{Result, bail};
use svs_core::{Budget, Formula, Net, Solution, Unknown, check_with_vectors, solve_with_vectors};

/// The engine's entry points for one `N`.
#[derive(Clone, Copy)]
pub struct Vectors {
    pub solve: fn(&Net, &Formula, &Budget) -> Solution,
    pub check: fn(&Net, &Formula, &Budget) -> Result<bool, Unknown>,
}

impl Vectors {
    /// The smallest size that has room for the net.
    pub fn fitting(net: &Net) -> Result<Self> {
        Ok(match net.places().len() {
            0..=4 => Self::of_size::<4>(),
            5..=8 => Self::of_size::<8>(),
            9..=16 => Self::of_size::<16>(),
            17..=32 => Self::of_size::<32>(),
            33..=64 => Self::of_size::<64>(),
            places => bail!(
                "--engine vectors takes at most 64 places, and the net has {places}; \
                 use --engine auto or diagram"
            ),
        })
    }

    fn of_size<const N: usize>() -> Self {
        Self { solve: solve_with_vectors::<N>, check: check_with_vectors::<N> }
    }
}
