//! The lemmas so far, and finding one that rules a cube out.

use alloc::vec::Vec;
use core::ops::{Index, IndexMut};

use super::cube::{Cube, Literal, Relation, Sums, implying};
use crate::budget::{Meter, Metered};
use crate::hash::HashMap;
use crate::id::TransitionId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    /// It holds at each start, and no marking is known that breaks it.
    Candidate,
    /// It is part of the invariant.
    Proved,
    Dropped,
}

/// That no reachable marking lies in a cube.
pub(super) struct Lemma {
    pub(super) cube: Cube,
    pub(super) status: Status,
    /// Whether it comes from the state equation of some transitions, and so counts on the others
    /// never to be enabled.
    pub(super) is_structural: bool,
    /// The transitions that may lead into the cube. With each, the lemmas by which it does not, once
    /// they are found.
    pub(super) threats: Vec<(TransitionId, Option<Vec<usize>>)>,
}

/// Why no reachable marking lies in a cube.
#[derive(Default)]
pub(super) struct Reason {
    pub(super) lemmas: Vec<usize>,
    /// The literals of the cube that it needs.
    pub(super) core: Cube,
}

#[derive(Default)]
pub(super) struct Library {
    lemmas: Vec<Lemma>,
    by_cube: HashMap<Cube, usize>,
    /// The lemmas by the sum of their last literal.
    by_sum: HashMap<usize, Vec<usize>>,
    /// A *ceiling* is a lemma that bounds one sum of several places. For each place, those whose sum
    /// it has, with its weight in the sum that is bounded from above.
    ceilings: HashMap<usize, Vec<(usize, i64)>>,
    /// For each ceiling, its bound and how many of those weights are negative.
    limits: HashMap<usize, (i128, usize)>,
    pub(super) bytes: usize,
}

impl Index<usize> for Library {
    type Output = Lemma;

    fn index(&self, lemma: usize) -> &Lemma {
        &self.lemmas[lemma]
    }
}

impl IndexMut<usize> for Library {
    fn index_mut(&mut self, lemma: usize) -> &mut Lemma {
        &mut self.lemmas[lemma]
    }
}

impl Library {
    pub(super) fn len(&self) -> usize {
        self.lemmas.len()
    }

    pub(super) fn is_live(&self, lemma: usize) -> bool {
        self[lemma].status != Status::Dropped
    }

    /// Enters a candidate, unless it is there. `threats` is asked only for a new one.
    pub(super) fn add(
        &mut self,
        cube: Cube,
        is_structural: bool,
        sums: &Sums,
        threats: impl FnOnce(&[Literal]) -> Vec<TransitionId>,
    ) -> usize {
        if let Some(&known) = self.by_cube.get(&cube).filter(|&&known| self.is_live(known)) {
            return known;
        }
        let (lemma, threats) = (self.lemmas.len(), threats(&cube));
        self.bytes += 256 + 2 * size_of_val(&cube[..]) + 64 * threats.len();
        self.by_cube.insert(cube.clone(), lemma);
        cube.last().into_iter().for_each(|it| self.by_sum.entry(it.sum).or_default().push(lemma));
        if let [Literal { sum, relation: side @ (Relation::AtLeast | Relation::AtMost), value }] =
            cube[..]
            && !sums.is_place(sum)
        {
            let (sign, terms) = (if side == Relation::AtLeast { 1 } else { -1 }, sums.terms(sum));
            for &(place, weight) in terms {
                self.ceilings.entry(place.index()).or_default().push((lemma, sign * weight));
            }
            let negative = terms.iter().filter(|term| sign * term.1 < 0).count();
            self.limits.insert(lemma, (i128::from(sign) * value - 1, negative));
            self.bytes += 32 * terms.len();
        }
        let threats = threats.into_iter().map(|transition| (transition, None)).collect();
        self.lemmas.push(Lemma { cube, status: Status::Candidate, is_structural, threats });
        lemma
    }

    /// A lemma that rules out all of `cube` by itself; a proved one if there is one.
    pub(super) fn ruling_out(&self, cube: &[Literal], meter: &Meter) -> Metered<Option<Reason>> {
        let mut found: Vec<Reason> = Vec::new();
        for alike in cube.chunk_by(|a, b| a.sum == b.sum) {
            let lemmas = self.by_sum.get(&alike[0].sum).map_or(&[][..], Vec::as_slice);
            meter.spend(1 + lemmas.len() / 2)?;
            for &lemma in lemmas.iter().filter(|&&lemma| self.is_live(lemma)) {
                let core = self[lemma].cube.iter().map(|&it| implying(cube, it)).collect();
                if let Some(core) = core {
                    found.push(Reason { lemmas: [lemma].into(), core });
                }
            }
        }
        found.extend(self.broken_ceilings(cube, meter)?);
        let cost = |it: &Reason| (self[it.lemmas[0]].status != Status::Proved, it.core.len());
        Ok(found.into_iter().min_by_key(cost))
    }

    /// The ceilings whose sum the bounds on single places push too high. A place of positive weight
    /// that has no bound adds at least 0, and each of negative weight needs one.
    fn broken_ceilings(&self, cube: &[Literal], meter: &Meter) -> Metered<Vec<Reason>> {
        let mut least: HashMap<usize, (i128, usize, Cube)> = HashMap::default();
        for &literal in cube {
            let ceilings = self.ceilings.get(&literal.sum).map_or(&[][..], Vec::as_slice);
            meter.spend(ceilings.len())?;
            for &(lemma, weight) in ceilings.iter().filter(|it| self.is_live(it.0)) {
                let wanted = if weight > 0 { Relation::AtLeast } else { Relation::AtMost };
                if literal.relation == wanted && literal.value.abs() < 1 << 60 {
                    let (total, negative, core) = least.entry(lemma).or_default();
                    *total += i128::from(weight) * literal.value;
                    *negative += usize::from(weight < 0);
                    core.push(literal);
                }
            }
        }
        let broken = least.into_iter().filter(|(lemma, (total, negative, _))| {
            *total > self.limits[lemma].0 && *negative == self.limits[lemma].1
        });
        Ok(broken.map(|(lemma, it)| Reason { lemmas: [lemma].into(), core: it.2 }).collect())
    }
}
