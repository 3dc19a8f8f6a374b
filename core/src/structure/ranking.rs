//! Linear ranking functions: sums of places that each of some transitions lowers.

use alloc::vec::Vec;

use super::linear::{Outcome, Program, Variable};
use crate::budget::{Meter, Metered};
use crate::formula::{gain, merged};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

/// The weights of one ranking function, for more and more transitions. The places are bounded, so a
/// weight may be negative.
pub(crate) struct Ranking<'n> {
    net: &'n Net,
    /// Variables `2p` and `2p + 1` are the positive and the negative part of the weight of `p`.
    program: Program,
    /// What each transition that has been asked for adds to the sum.
    rows: Vec<Option<Variable>>,
    transitions: Vec<TransitionId>,
    weights: Vec<(PlaceId, i64)>,
}

impl<'n> Ranking<'n> {
    pub(crate) fn new(net: &'n Net) -> Self {
        let mut program = Program::new();
        (0..2 * net.places().len()).for_each(|_| _ = program.count());
        let rows = net.transitions().map(|_| None).collect();
        Self { net, program, rows, transitions: Vec::new(), weights: Vec::new() }
    }

    /// Each of these lowers the sum by 1 or more.
    pub(crate) fn transitions(&self) -> &[TransitionId] {
        &self.transitions
    }

    pub(crate) fn weights(&self) -> &[(PlaceId, i64)] {
        &self.weights
    }

    /// Takes in all of `more`, if one sum is found that they and the earlier ones lower.
    pub(crate) fn add(&mut self, more: &[TransitionId], meter: &Meter) -> Metered<bool> {
        let earlier = self.transitions.len();
        meter.spend(1 + more.len() * earlier / 16)?;
        for &transition in more {
            if !self.transitions.contains(&transition) {
                self.transitions.push(transition);
                self.require(transition, -1.0);
            }
        }
        if self.lowers(&self.weights, earlier) {
            return Ok(true);
        }
        if let Some(weights) = self.solve(meter)? {
            self.weights = weights;
            return Ok(true);
        }
        self.transitions.split_off(earlier).iter().for_each(|&t| self.require(t, f64::INFINITY));
        Ok(false)
    }

    fn require(&mut self, transition: TransitionId, most: f64) {
        let row = *self.rows[transition.index()].get_or_insert_with(|| {
            let arcs = self.net.arcs(transition).iter().filter(|arc| arc.effect() != 0);
            let parts = arcs.flat_map(|arc| {
                let positive = 2 * arc.place.index() as Variable;
                [(positive, arc.effect()), (positive + 1, -arc.effect())]
            });
            self.program.define(0, &Vec::from_iter(parts))
        });
        self.program.set_bounds(row, (f64::NEG_INFINITY, most));
    }

    /// A solution in floats is only a hint. Some multiple of it is rounded, and checked in integers.
    fn solve(&mut self, meter: &Meter) -> Metered<Option<Vec<(PlaceId, i64)>>> {
        if !matches!(self.program.solve(meter)?, Outcome::Solved) {
            return Ok(None);
        }
        for scale in (1..=6).chain((3..32).map(|power| 1u32 << power)).map(f64::from) {
            meter.spend(self.transitions.len() + self.net.places().len() / 4)?;
            let weight = |place: PlaceId| {
                let [up, down] =
                    [0, 1].map(|part| self.program.value(2 * place.index() as u32 + part));
                (place, libm::round(((up - down) * scale).clamp(-1e15, 1e15)) as i64)
            };
            let weights = merged(self.net.places().map(weight).collect());
            if self.lowers(&weights, 0) {
                return Ok(Some(weights));
            }
        }
        Ok(None)
    }

    /// Whether each transition from the `first` on lowers a sum.
    fn lowers(&self, weights: &[(PlaceId, i64)], first: usize) -> bool {
        self.transitions[first..].iter().all(|&transition| {
            let arcs = self.net.arcs(transition).iter();
            gain(weights, arcs.map(|arc| (arc.place, arc.effect()))) < 0
        })
    }
}
