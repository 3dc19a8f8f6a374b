//! Inductive invariants that are conjunctions of *lemmas*. Each says that no reachable marking lies
//! in some [cube](cube).
//!
//! The bad markings are split into cubes. One that no lemma rules out gets a new one: from the
//! [structure](structural) if that has one, or else by a guess, the widest cube around it that holds
//! no [sample](samples) of the reachable markings. What a firing leads into the lemma's cube must be
//! ruled out in turn. A wrong guess ends in a new sample, and is dropped.
//!
//! Samples and the checker only choose among guesses. A lemma is proved by the reasons for its
//! threats alone, and those are exact.

mod cases;
mod cube;
mod induction;
mod library;
mod samples;
mod structural;

use alloc::vec;
use alloc::vec::Vec;

use super::predicate::{Predicate, Predicates};
use super::{Starts, Unproved};
use crate::budget::{Meter, Metered, Unknown};
use crate::structure::Start;
use cases::Cases;
use cube::{Cube, Literal, Relation, Sums};
use induction::Induction;
use library::Status;

/// The most cases into which one of the condition is split by its remainders.
const MOST_REMAINDERS: usize = 256;

/// A predicate that holds at each start, that each firing keeps, and that contradicts `bad`, all as
/// long as counts are natural and within their capacities.
///
/// It is a disjunction with one part for each case of the starts' condition.
pub(super) fn invariant(
    starts: &Starts,
    bad: Predicate,
    predicates: &mut Predicates,
    meter: &Meter,
) -> Result<Predicate, Unproved> {
    let (sums, mut parts) = (&mut Sums::new(starts.net), Vec::new());
    let mut conditions = Cases::new(predicates, starts.condition, meter)?;
    while let Some(atoms) = conditions.next(predicates, meter)? {
        let condition = cube_of(&atoms, predicates, sums);
        if sums.contradiction(&condition).is_none() {
            for case in by_remainders(condition) {
                parts.push(invariant_from(
                    starts,
                    sums.tidied(case),
                    bad,
                    (predicates, sums),
                    meter,
                )?);
            }
        }
        conditions.dismiss(&atoms);
    }
    Ok(predicates.or(parts))
}

/// The same markings as some cubes that say which remainders there are, and not which there are not.
/// Firings keep only the former.
fn by_remainders(cube: Cube) -> Vec<Cube> {
    let mut cases = vec![cube.clone()];
    for (at, literal) in cube.into_iter().enumerate() {
        if let Relation::Avoids(modulus) = literal.relation
            && cases.len().saturating_mul(modulus.get() as usize) <= MOST_REMAINDERS
        {
            let others = (0..modulus.get().into()).filter(|&value| value != literal.value);
            let with = |case: &Cube, value| {
                let leaves = Literal { relation: Relation::Leaves(modulus), value, ..literal };
                [&case[..at], &[leaves], &case[at + 1..]].concat()
            };
            cases =
                others.flat_map(|value| cases.iter().map(move |case| with(case, value))).collect();
        }
    }
    cases
}

/// Whether some marking is a start.
pub(super) fn has_start(
    starts: &Starts,
    predicates: &Predicates,
    meter: &Meter,
) -> Result<bool, Unproved> {
    let (sums, mut cases) =
        (&mut Sums::new(starts.net), Cases::new(predicates, starts.condition, meter)?);
    while let Some(atoms) = cases.next(predicates, meter)? {
        let condition = cube_of(&atoms, predicates, sums);
        let start = least_start(starts, &condition)?;
        if !Induction::members(starts.net, (&start, &condition), sums, meter)?.is_empty() {
            return Ok(true);
        }
        cases.dismiss(&atoms);
    }
    Ok(false)
}

fn invariant_from(
    starts: &Starts,
    condition: Cube,
    bad: Predicate,
    (predicates, sums): (&mut Predicates, &mut Sums),
    meter: &Meter,
) -> Result<Predicate, Unproved> {
    let start = least_start(starts, &condition)?;
    let members = Induction::members(starts.net, (&start, &condition), sums, meter)?;
    let Some(largest) = members.last() else { return Ok(Predicate::FALSE) };
    let mut net = starts.net.clone();
    net.set_marking(largest);
    let mut induction = Induction::new(&net, (start, condition), sums, meter)?;
    induction.explore(&members, meter)?;

    let mut cases = Cases::new(predicates, bad, meter)?;
    while let Some(mut atoms) = cases.next(predicates, meter)? {
        let cube = cube_of(&atoms, predicates, sums);
        let held = cases.bytes() + predicates.bytes();
        let mut core = meter.holding(held, || induction.prove(&cube, sums, meter))?;
        core.sort_unstable();
        atoms.retain(|&atom| {
            sums.literal(predicates, atom).is_some_and(|it| core.binary_search(&it).is_ok())
        });
        cases.dismiss(&atoms);
    }

    let (library, mut lemmas) = (&induction.library, Vec::new());
    for lemma in (0..library.len()).filter(|&lemma| library[lemma].status == Status::Proved) {
        let literals = library[lemma].cube.iter().map(|&it| sums.predicate(it, predicates));
        let literals = Vec::from_iter(literals);
        lemmas.push(!predicates.and(literals));
    }
    Ok(predicates.and(lemmas))
}

fn cube_of(atoms: &[Predicate], predicates: &Predicates, sums: &mut Sums) -> Cube {
    let literals = atoms.iter().filter_map(|&atom| sums.literal(predicates, atom)).collect();
    sums.tidied(literals)
}

/// Each varied place starts with as many tokens as `condition` asks of it alone, or more.
fn least_start(starts: &Starts, condition: &Cube) -> Metered<Start> {
    let mut start = starts.least();
    for literal in condition.iter().filter(|it| it.relation == Relation::AtLeast) {
        if let Some(&place) = starts.varied.iter().find(|place| place.index() == literal.sum) {
            let least = u32::try_from(literal.value).map_err(|_| Unknown::Overflow)?;
            start.marking[place.index()] = least.min(starts.net.capacity(place).unwrap_or(least));
        }
    }
    Ok(start)
}
