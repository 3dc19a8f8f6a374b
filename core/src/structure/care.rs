//! Care sets. A *care set* is a set of cells that holds every reachable marking, and few others.
//! Fixpoints that keep inside one skip the markings that cannot occur.

use crate::budget::{Meter, Metered};
use crate::engines::diagram::{Diagram, Set};
use crate::engines::{Engine, Grid, Side, comparison_set};
use crate::formula::Comparison;
use crate::id::{PlaceId, TransitionId};
use crate::structure::Structure;

/// The steps for the cells of one inequality, times the grid's number. A costlier one is left out.
const INEQUALITY_STEPS: u64 = 20_000;

/// The care set of the structure's start on grid `k`, inside `within`.
pub(crate) fn care_set(
    diagram: &mut Diagram,
    structure: &Structure,
    (grid, k): (&Grid, u32),
    within: Set,
    meter: &Meter,
) -> Metered<Set> {
    let within = meeting(diagram, inequalities(structure, grid, k), (grid, k), within, meter)?;
    let range = |place: PlaceId| {
        let least = structure.start.marking[place.index()];
        (least, structure.start.varied.binary_search(&place).is_err().then_some(least))
    };
    let start = diagram.between(range, meter)?;
    grown_reach(diagram, start, within, &structure.transitions, meter)
}

/// The invariants that are worth keeping to on grid `k`, each as two inequalities.
pub(crate) fn inequalities(
    structure: &Structure,
    grid: &Grid,
    k: u32,
) -> impl Iterator<Item = Comparison> {
    // A cell can meet each of two invariants and not both. Their combinations show that, at a cost
    // that is put off until the first grid has failed.
    let combinations = structure.combinations.iter().filter(move |_| k > 1);
    let invariants = structure.invariants.iter().chain(combinations);
    // The forward reach keeps to an invariant by itself where it rounds none of its places.
    invariants
        .filter(|invariant| !invariant.terms().iter().all(|term| grid.axis(term.0).is_exact()))
        .flat_map(|invariant| Comparison::equation(invariant.terms(), invariant.total()))
}

/// The cells of `within` in which, for each of `inequalities`, some marking meets it.
pub(crate) fn meeting(
    diagram: &mut Diagram,
    inequalities: impl Iterator<Item = Comparison>,
    (grid, k): (&Grid, u32),
    mut within: Set,
    meter: &Meter,
) -> Metered<Set> {
    for inequality in inequalities {
        let narrowed = meter.slice(INEQUALITY_STEPS * u64::from(k), || {
            let cells = comparison_set(diagram, grid, &inequality, Side::Possible, meter)?;
            diagram.intersection(&within, &cells, meter)
        })?;
        within = narrowed.unwrap_or(within);
    }
    Ok(within)
}

/// The cells of `within` that `moves` may reach from those that `start` touches.
pub(crate) fn grown_reach(
    diagram: &mut Diagram,
    start: Set,
    within: Set,
    moves: &[TransitionId],
    meter: &Meter,
) -> Metered<Set> {
    let start = diagram.round(&start, Side::Possible, meter)?;
    let start = diagram.intersection(&start, &within, meter)?;
    diagram.forward((start, within), moves, Some(Side::Possible), meter)
}
