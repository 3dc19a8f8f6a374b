//! The vectors engine: the solver on the paper's own structure.
//!
//! While it works, a set is a list of overlapping symbolic vectors in their widest form. The
//! canonical form is made once, at the end.

mod engine;
mod firing;
mod repeat;
mod saturate;
mod store;

use crate::budget::Meter;
use crate::{Budget, Formula, Net, Solution, Unknown, solver};
use engine::Vectors;

/// Finds every marking of `net` that satisfies `formula`, with symbolic vectors of `N` places.
///
/// The answer is that of [`solve`](crate::solve). This engine suits small nets and small heaps.
/// The net may have fewer than `N` places; with more, the answer is unknown.
///
/// ```
/// use svs_core::{Budget, Formula, Net, SymbolicVectorSet, Vector};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 0), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let net = net.build()?;
///
/// let formula = Formula::ef(q.at_least(3));
/// let solution = svs_core::solve_with_vectors::<2>(&net, &formula, &Budget::unlimited());
/// let set = SymbolicVectorSet::<2>::try_from(solution.certain())?;
/// assert!(solution.is_exact() && set.contains(&Vector::new([4, 1])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn solve_with_vectors<const N: usize>(
    net: &Net,
    formula: &Formula,
    budget: &Budget,
) -> Solution {
    measure_with_vectors::<N>(net, formula, budget).0
}

/// Whether `formula` holds in the initial marking of `net`, with symbolic vectors of `N` places.
///
/// It works as [`solve_with_vectors`] does, but stops once that one marking is decided.
pub fn check_with_vectors<const N: usize>(
    net: &Net,
    formula: &Formula,
    budget: &Budget,
) -> Result<bool, Unknown> {
    solver::check_on(&mut Vectors::<N>::new(net)?, net, formula, &Meter::new(budget))
}

/// What a run of the vectors engine took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Usage {
    /// The most symbolic vectors in any one set, unfinished ones included.
    pub peak_vectors: usize,
    /// The steps spent, as a [`Budget`] counts them.
    pub steps: u64,
}

/// [`solve_with_vectors`], and what it took.
pub fn measure_with_vectors<const N: usize>(
    net: &Net,
    formula: &Formula,
    budget: &Budget,
) -> (Solution, Usage) {
    let meter = &Meter::new(budget);
    match Vectors::<N>::new(net) {
        Ok(mut engine) => {
            let solution = solver::solve_on(&mut engine, net, formula, meter);
            (solution, Usage { peak_vectors: engine.store.peak, steps: meter.spent() })
        }
        Err(why) => (Solution::nothing_known(net, why), Usage::default()),
    }
}
