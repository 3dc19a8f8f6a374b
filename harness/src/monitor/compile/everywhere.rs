//! The diagram of a solution that speaks of all markings, from its symbolic vectors.

use std::collections::BTreeSet;
use std::sync::Arc;

use svs_core::{Net, Solution};

use super::Misfit;
use super::diagram::{Deadlines, EFFORT, Findings, SolvedProperty};
use super::effort::{Allowance, Effort, Limited};
use super::program::MOST_TESTS;
use super::quantity::Catalogue;
use super::table::{Table, Target};
use super::vectors::{self, Sparse};

/// The tests of the diagram form, what the report says, and the tests for the due steps.
type Analysis = (Option<(Table, Target)>, Findings, Deadlines);

/// It has the diagram form if it `searches` for that and its effort suffices. The solution depends
/// only on the places that are `used`.
pub(super) fn analyse(
    net: &Net,
    solution: &Solution,
    used: Vec<u32>,
    searches: bool,
    allowance: &Arc<Allowance>,
) -> Result<Analysis, Misfit> {
    let is_used: BTreeSet<u32> = used.iter().copied().collect();
    let unused = (0..net.places().len() as u32).filter(|place| !is_used.contains(place));
    let (mut found, mut conclusion) = (None, None);
    for order in [used, is_used.iter().copied().collect()] {
        let levels: Vec<u32> = order.iter().copied().chain(unused.clone()).collect();
        // If only the report depends on the diagram, it is worth little effort.
        let effort = if searches || net.has_deadlines() { 4 * EFFORT } else { EFFORT / 16 };
        let effort = Effort::new(allowance, effort);
        if let Ok(mut property) = SolvedProperty::of_vectors(net, solution, &levels, effort) {
            found = searches.then(|| property.reordered(&order)).flatten();
            // Without a scope no test refers to a catalogue.
            let conclude = || {
                property.within_capacities().ok()?.conclude(&mut Catalogue::default(), false).ok()
            };
            conclusion = conclusion.or_else(conclude);
        }
        if found.is_some() || !searches {
            break;
        }
    }
    let nothing = || (!net.has_deadlines()).then(|| (Findings::none(net), Deadlines::default()));
    let (findings, deadlines) = conclusion.or_else(nothing).ok_or(Misfit::NoDueSteps)?;
    Ok((found, findings, deadlines))
}

/// The places that a solution depends on, by their first mention: those of one bound stay together,
/// which suits a diagram. With them the number of cuts. It stops at more cuts than a monitor holds.
pub(super) fn places_in_use(
    net: &Net,
    solution: &Solution,
    allowance: &Arc<Allowance>,
) -> Limited<(Vec<u32>, usize)> {
    let (mut places, mut seen) = (Vec::new(), vec![false; net.places().len()]);
    let (mut cuts, mut effort) = (BTreeSet::new(), Effort::new(allowance, usize::MAX));
    for bounds in vectors::sets(solution).flat_map(|(set, _)| set.iter()) {
        // The vector form takes about as long again, and is paid for here.
        effort.spend((1 + bounds.exclude().len()) * (16 + net.places().len()))?;
        let vector = Sparse::new(net, bounds);
        for cut in vector.include.into_iter().chain(vector.exclude.into_iter().flatten()) {
            if !std::mem::replace(&mut seen[cut.place as usize], true) {
                places.push(cut.place);
            }
            if cuts.insert(cut) && cuts.len() > MOST_TESTS {
                return Ok((places, cuts.len()));
            }
        }
    }
    Ok((places, cuts.len()))
}
