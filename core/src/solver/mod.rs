//! The bracket solver, written once over any [`Engine`](crate::engines::Engine).
//!
//! It evaluates a formula on finer and finer grids. A *bracket* is a pair of sets, `certain` inside
//! the truth and `possible` around it: the first is rounded down to the grid and the second up.
//! When the two meet, the bracket is *closed* and the set is exact for every marking, however large.

mod accepted;
mod all_markings;
mod bracket;
mod control;
mod drain;
mod fallback;
mod feedback;
mod fixpoint;
mod refine;
mod solution;
mod symbolic;

use alloc::boxed::Box;
use alloc::vec::Vec;

use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::engines::diagram::{Diagram, Groups};
use crate::engines::vectors::Vectors;
use crate::formula::{Formula, Term, Terms};
use crate::id::PlaceId;
use crate::net::Net;
use crate::reduction::essential;
use all_markings::{check_on, solve_on};

pub(crate) use all_markings::AllMarkings;
pub(crate) use bracket::{Bracket, Brackets, Effort, Evaluator, Universe};
pub(crate) use refine::{Domain, Pass, Refinement, refine};
pub use solution::Solution;
pub use symbolic::Inexact;

/// Finds every marking of `net` that satisfies `formula`, with the diagram engine.
///
/// If the budget runs out, the answer is the last finished bracket, which is still true.
///
/// ```
/// use svs_core::{Budget, Formula, Net};
///
/// let mut net = Net::builder();
/// let (p, q) = (net.place("p", 0), net.place("q", 0));
/// net.transition("pack").takes(p, 2).gives(q, 1);
/// let net = net.build()?;
///
/// let solution = svs_core::solve(&net, &Formula::ef(q.at_least(3)), &Budget::unlimited());
/// assert!(solution.is_exact());
/// let least: Vec<_> = solution.certain().iter().map(|vector| vector.include()).collect();
/// assert_eq!(least, [[0, 3], [2, 2], [4, 1], [6, 0]]);
/// # Ok::<(), svs_core::NetError>(())
/// ```
///
/// It recurses along the places: allow about 1 KB of stack for each.
pub fn solve(net: &Net, formula: &Formula, budget: &Budget) -> Solution {
    let meter = &Meter::new(budget);
    // Borrowed where they stand: a move would put the terms on the stack twice.
    let solved = match &lowered(net, formula, meter) {
        Ok((terms, root)) => solve_with_diagram(net, (terms, *root), meter),
        Err(why) => Err(*why),
    };
    solved.unwrap_or_else(|why| Solution::nothing_known(net, why))
}

fn solve_with_diagram(net: &Net, root: (&Terms, Term), meter: &Meter) -> Metered<Solution> {
    let smaller = essential(net, &net.places().collect::<Vec<_>>(), root, meter);
    let net = smaller.as_ref().unwrap_or(net);
    let order = Groups::of(net).order(2, meter)?;
    Ok(solve_on(&mut *boxed_diagram(net, order), net, root, meter))
}

#[inline(never)] // A microcontroller has less stack to spare than heap.
fn boxed_diagram(net: &Net, order: Vec<PlaceId>) -> Box<Diagram<'_>> {
    Box::new(Diagram::new(net, order))
}

#[inline(never)]
fn lowered(net: &Net, formula: &Formula, meter: &Meter) -> Metered<(Terms, Term)> {
    let mut terms = Terms::new();
    let root = terms.lower(net, formula, meter)?;
    Ok((terms.into_finished(), root))
}

/// Finds every marking of `net` that satisfies `formula`, with symbolic vectors of `N` places.
///
/// The answer is that of [`solve`]. This engine suits small nets and small heaps.
/// The net may have fewer than `N` places; with more, the answer is unknown.
///
/// [`SymbolicVectorSet::solve`](crate::SymbolicVectorSet::solve) does the same work, and gives a
/// set that has the set operations.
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
    let (engine, meter) = (&mut Vectors::new::<N>(net)?, &Meter::new(budget));
    let (terms, root) = lowered(net, formula, meter)?;
    check_on(engine, net, (&terms, root), meter)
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
    // Borrowed where it stands: a move would put the engine on the stack twice.
    match &mut Vectors::new::<N>(net) {
        Ok(engine) => {
            let solution = match &lowered(net, formula, meter) {
                Ok((terms, root)) => solve_on(engine, net, (terms, *root), meter),
                Err(why) => Solution::nothing_known(net, *why),
            };
            (solution, Usage { peak_vectors: engine.peak(), steps: meter.spent() })
        }
        Err(why) => (Solution::nothing_known(net, *why), Usage::default()),
    }
}
