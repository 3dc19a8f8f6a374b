//! Lemmas from the net's structure: ceilings, traps and remainders.

use alloc::vec;
use alloc::vec::Vec;
use core::num::NonZeroU32;

use super::cube::{Cube, Literal, Relation, Sums};
use super::library::{Library, Reason};
use crate::budget::{Meter, Metered};
use crate::deduction::lattice::{Row, diagonal};
use crate::formula::{merged, weighted_sum};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;
use crate::structure::{Answer, Separation, Separator, Start};

/// The most times that one cube is split on a value that no marking has.
const MOST_SPLITS: usize = 48;

/// The steps for the remainders that firings keep. The matrix is dense, so a large net has none.
const LATTICE_STEPS: u64 = 300_000;

pub(super) enum Finding {
    RuledOut(Reason),
    /// A marking in the cube that the equation allows, if one was found.
    Allowed(Option<Vec<u32>>),
}

/// What the structure says of the runs of some transitions.
pub(super) struct Structural<'n> {
    net: &'n Net,
    pub(super) transitions: usize,
    separator: Separator,
    /// Remainders that hold at each start, and that none of the transitions changes.
    remainders: Cube,
    splits_left: usize,
}

impl<'n> Structural<'n> {
    pub(super) fn new(
        net: &'n Net,
        transitions: &[TransitionId],
        (start, condition): (&Start, &[Literal]),
        sums: &mut Sums,
        meter: &Meter,
    ) -> Metered<Self> {
        let kept = || remainders(net, transitions, (start, condition), sums, meter);
        let remainders = meter.attempt(LATTICE_STEPS, kept)?.unwrap_or_default();
        let linear = Vec::from_iter(condition.iter().filter_map(|&it| sums.constraint(it)));
        let separator = Separator::new(net, transitions, (start, &linear), meter)?;
        Ok(Self { net, transitions: transitions.len(), separator, remainders, splits_left: 0 })
    }

    pub(super) fn bytes(&self) -> usize {
        self.separator.bytes()
    }

    /// Tries to rule out a tidied cube. The lemmas for that go into `library`.
    pub(super) fn examine(
        &mut self,
        cube: &[Literal],
        (sums, library): (&mut Sums, &mut Library),
        meter: &Meter,
    ) -> Metered<Finding> {
        self.splits_left = MOST_SPLITS;
        self.search(cube.to_vec(), (sums, library), meter)
    }

    fn search(
        &mut self,
        cube: Cube,
        (sums, library): (&mut Sums, &mut Library),
        meter: &Meter,
    ) -> Metered<Finding> {
        let (linear, constraints): (Cube, Vec<_>) =
            cube.iter().filter_map(|&it| Some((it, sums.constraint(it)?))).unzip();
        let values = match self.separator.separate(&constraints, meter)? {
            Answer::Separated(it) => {
                return Ok(Finding::RuledOut(self.reason(it, &linear, (sums, library), meter)?));
            }
            Answer::Solved(values) => values,
            Answer::Unclear => return Ok(Finding::Allowed(None)),
        };
        meter.spend(values.len() / 8)?;
        let marking = Vec::from_iter(values.iter().map(|&value| libm::round(value) as u32));
        let fraction =
            values.iter().zip(&marking).position(|(v, &n)| (v - f64::from(n)).abs() > 1e-4);
        let is_broken = |it: &&Literal| !it.admits(sums.total(it.sum, &marking));
        let broken = cube.iter().chain(&self.remainders).find(is_broken).copied();
        // No marking that meets `cause` has the sum strictly between `below` and `above`.
        let (sum, below, above, cause) = match (fraction, broken) {
            (Some(place), _) => (place, values[place] as i128, values[place] as i128 + 1, None),
            (None, None) => return Ok(Finding::Allowed(Some(marking))),
            (None, Some(cause @ Literal { sum, relation, value })) => {
                let total = sums.total(sum, &marking);
                match relation {
                    Relation::Leaves(modulus) => {
                        let below = total - (total - value).rem_euclid(modulus.get().into());
                        (sum, below, below + i128::from(modulus.get()), Some(cause))
                    }
                    Relation::Avoids(_) => (sum, total - 1, total + 1, Some(cause)),
                    _ => return Ok(Finding::Allowed(None)),
                }
            }
        };
        let mut reason = Reason::default();
        for (relation, value) in [(Relation::AtMost, below), (Relation::AtLeast, above)] {
            let Some(left) = self.splits_left.checked_sub(1) else {
                return Ok(Finding::Allowed(None));
            };
            self.splits_left = left;
            let half = Literal { sum, relation, value };
            let mut own =
                match self.search([&cube[..], &[half]].concat(), (sums, library), meter)? {
                    Finding::RuledOut(own) if own.core.contains(&half) => own,
                    other => return Ok(other),
                };
            own.core.retain(|&it| it != half || cube.contains(&it));
            reason.core.append(&mut own.core);
            reason.lemmas.append(&mut own.lemmas);
        }
        match cause {
            Some(cause) if cube.contains(&cause) => reason.core.push(cause),
            Some(kept) => {
                let threats = |cube: &[Literal]| sums.entering(cube);
                reason.lemmas.push(library.add(vec![kept.negated()], true, sums, threats));
            }
            None => {}
        }
        Ok(Finding::RuledOut(reason))
    }

    fn reason(
        &self,
        Separation { ceiling, traps, used }: Separation,
        literals: &[Literal],
        (sums, library): (&mut Sums, &mut Library),
        meter: &Meter,
    ) -> Metered<Reason> {
        let mut lemmas = Vec::new();
        if let Some(ceiling) = ceiling {
            meter.spend(4 * ceiling.terms.len())?;
            let above = (!ceiling.terms.is_empty()).then(|| sums.comparison(ceiling).negated());
            lemmas.push(library.add(Vec::from_iter(above), true, sums, |it| sums.entering(it)));
        }
        for trap in traps {
            meter.spend(4 * trap.len())?;
            let sum = sums.number(&Vec::from_iter(trap.iter().map(|&place| (place, 1))));
            // A transition that gives to the trap leaves it marked, whatever it takes.
            let can_empty = |&transition: &TransitionId| {
                let mut given = self.net.arcs(transition).iter().filter(|arc| arc.gives > 0);
                !given.any(|arc| trap.binary_search(&arc.place).is_ok())
            };
            let threats =
                |it: &[Literal]| sums.entering(it).into_iter().filter(can_empty).collect();
            let empty = Literal { sum, relation: Relation::AtMost, value: 0 };
            lemmas.push(library.add(vec![empty], true, sums, threats));
        }
        Ok(Reason { lemmas, core: used.into_iter().map(|at| literals[at]).collect() })
    }
}

/// Sums of places that leave the same in all markings that `transitions` reach from the starts.
///
/// The matrix has a row for each place, and a column for each transition and each varied place. A
/// remainder of the condition adds a row that is 0 at each start, and a column for its quotient.
fn remainders(
    net: &Net,
    transitions: &[TransitionId],
    (start, condition): (&Start, &[Literal]),
    sums: &mut Sums,
    meter: &Meter,
) -> Metered<Cube> {
    let modulus_of = |it: &Literal| match it.relation {
        Relation::Leaves(modulus) => Some((*it, modulus)),
        _ => None,
    };
    let (given, places) =
        (Vec::from_iter(condition.iter().filter_map(modulus_of)), net.places().len());
    let (quotients, rows) = (transitions.len() + start.varied.len(), places + given.len());
    meter.spend(rows * (rows + quotients) / 4)?;
    let mut effects = vec![vec![0; quotients + given.len()]; rows];
    for (column, &transition) in transitions.iter().enumerate() {
        net.arcs(transition).iter().for_each(|a| effects[a.place.index()][column] = a.effect());
    }
    let column_of = |place| start.varied.binary_search(&place).map(|at| transitions.len() + at);
    for &place in &start.varied {
        column_of(place).into_iter().for_each(|column| effects[place.index()][column] = 1);
    }
    // What each row is when no token has been added and none has moved.
    let mut constants = Vec::from_iter(start.marking.iter().map(|&count| i128::from(count)));
    for (at, (literal, modulus)) in given.into_iter().enumerate() {
        effects[places + at][quotients + at] = modulus.get().into();
        for &(place, weight) in sums.terms(literal.sum) {
            column_of(place).into_iter().for_each(|column| effects[places + at][column] = weight);
        }
        constants.push(weighted_sum(sums.terms(literal.sum), &start.marking) - literal.value);
    }
    let mut kept = Cube::new();
    for Row { weights, divisor } in diagonal(effects, meter)? {
        let Some(modulus) = u32::try_from(divisor).ok().and_then(NonZeroU32::new) else { continue };
        let weights = Vec::from_iter(weights.iter().map(|weight| weight.rem_euclid(divisor)));
        let terms: Vec<(PlaceId, i64)> =
            merged(net.places().zip(weights.iter().copied()).collect());
        if !terms.is_empty() {
            let total: i128 = weights.iter().zip(&constants).map(|(&w, n)| i128::from(w) * n).sum();
            let (sum, value) = (sums.number(&terms), total.rem_euclid(divisor.into()));
            kept.push(Literal { sum, relation: Relation::Leaves(modulus), value });
        }
    }
    Ok(kept)
}
