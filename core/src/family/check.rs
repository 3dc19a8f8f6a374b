//! Whether a formula holds for all values, and if not, the least that break it.

use alloc::vec::Vec;
use core::cell::OnceCell;

use super::probe::Probe;
use super::progress::Progress;
use super::safety::{Safety, learn_failure};
use super::space::integers::Found;
use super::tasks::Tasks;
use super::vectors::refine_until;
use crate::budget::{Meter, Metered, Unknown};
use crate::id::PlaceId;

/// The steps of the first turn on the net with sources, and how many more it has for each
/// subformula.
const FIRST_TURN: u64 = 50_000;
const STEPS_PER_SUBFORMULA: u64 = 128;

/// Each later turn is this much longer. The checker starts its rounds afresh in each, so a few long
/// turns waste less than many short ones.
const TURN_GROWTH: u64 = 4;

/// The other tasks get one step for so many of those, as long as that net may decide.
const SOURCES_SHARE: u64 = 4;

/// The least steps for finding smaller values than the first that break a formula.
const SHRINKING_STEPS: u64 = 1_000_000;

/// Large values are cut down to this many tokens above the least, then to its square, and so on.
/// Each try has one part in as many of those steps.
const CUT_BASE: u32 = 4;

/// The value of a formula on a whole [`Family`](super::Family).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct FamilyVerdict {
    /// Whether the formula holds for all values.
    pub holds: bool,
    /// If not, counts of the varied places for which it fails: the least that were found.
    pub witness: Option<Vec<u32>>,
}

pub(super) fn check(progress: &mut Progress, meter: &Meter) -> Metered<FamilyVerdict> {
    progress.question.wants_witness = true;
    let mut tasks = Tasks::new(Vec::new());
    let subformulas = progress.terms.below(progress.root).len() as u64;
    let mut steps = FIRST_TURN + STEPS_PER_SUBFORMULA * subformulas;
    let (storage, mut due) = (OnceCell::new(), 0);
    let mut safety = Safety::new(progress, &storage, meter)?;
    let mut witness = loop {
        if let Some(marking) = failing(progress, meter)? {
            break marking;
        }
        if progress.is_settled() {
            return proved(progress, meter);
        }
        match &mut safety {
            Some(work) if meter.spent() >= due => {
                if meter.holding(tasks.bytes(), || work.turn(progress, steps, meter))? {
                    safety = None;
                }
                due = meter.spent().saturating_add(steps / SOURCES_SHARE);
                steps = steps.saturating_mul(TURN_GROWTH);
            }
            idle => {
                let held = idle.as_ref().map_or(0, Safety::bytes);
                meter.holding(held, || tasks.turn(progress, meter))?;
            }
        }
    };
    drop(safety);
    // The verdict stands whatever becomes of the look for smaller values.
    let steps = SHRINKING_STEPS.max(meter.spent());
    let _ = meter.slice(steps, || cut_down(progress, &mut witness, steps, meter));
    let _ = meter.slice(steps, || {
        loop {
            let below = progress.space.between(|place| (0, Some(witness[place.index()])), meter)?;
            progress.restrict(below, meter)?;
            if progress.is_settled() {
                return Ok(());
            }
            tasks.turn(progress, meter)?;
            if let Some(smaller) = failing(progress, meter)? {
                witness = smaller;
            }
        }
    });
    Ok(broken(progress.question.varied, &witness))
}

/// [`check`] on the vectors engine.
pub(super) fn check_with_vectors<const N: usize>(
    progress: &mut Progress,
    meter: &Meter,
) -> Metered<FamilyVerdict> {
    let mut witness = failing(progress, meter)?;
    refine_until::<N>(progress, meter, |progress| {
        witness = failing(progress, meter)?;
        Ok(witness.is_some())
    })?;
    match witness {
        Some(marking) => Ok(broken(progress.question.varied, &marking)),
        None => proved(progress, meter),
    }
}

/// A run that accelerates a loop gives values of any size, from which the tasks would take long to come down.
/// So the witness is first tried with its large counts cut.
fn cut_down(
    progress: &mut Progress,
    witness: &mut Vec<u32>,
    steps: u64,
    meter: &Meter,
) -> Metered<()> {
    let (mut probe, root) = (Probe::new(progress.question.net), progress.root);
    for extra in (1..).map_while(|power| CUT_BASE.checked_pow(power)) {
        let cut = |(&count, range): (&u32, &(u32, _))| count.min(range.0.saturating_add(extra));
        let marking: Vec<u32> = witness.iter().zip(&progress.start).map(cut).collect();
        if marking == *witness {
            break;
        }
        let steps = steps / u64::from(CUT_BASE);
        if probe.value(&progress.terms, root, (&marking, steps), meter)? == Some(false) {
            learn_failure(progress, root, &marking, meter)?;
            if let Some(smaller) = failing(progress, meter)? {
                *witness = smaller;
            }
        }
    }
    Ok(())
}

pub(super) fn broken(varied: &[PlaceId], marking: &[u32]) -> FamilyVerdict {
    let witness = varied.iter().map(|place| marking[place.index()]).collect();
    FamilyVerdict { holds: false, witness: Some(witness) }
}

/// The verdict of a settled progress in which no failing marking was found. One may still lie beyond
/// the counts that a marking can have.
pub(super) fn proved(progress: &mut Progress, meter: &Meter) -> Metered<FamilyVerdict> {
    let fails = progress.space.store.and(progress.scope, !progress.holds, meter)?;
    let fails = progress.space.store.and(fails, !progress.space.infeasible, meter)?;
    match progress.space.find(fails, meter)? {
        Found::Nothing => Ok(FamilyVerdict { holds: true, witness: None }),
        _ => Err(Unknown::Overflow),
    }
}

/// The least marking of the family in which the formula is known to fail.
pub(super) fn failing(progress: &mut Progress, meter: &Meter) -> Metered<Option<Vec<u32>>> {
    let store = &mut progress.space.store;
    let others = store.or(progress.holds, progress.open, meter)?;
    let others = store.or(others, progress.space.infeasible, meter)?;
    let fails = store.and(progress.scope, !others, meter)?;
    progress.space.least(fails, meter)
}
