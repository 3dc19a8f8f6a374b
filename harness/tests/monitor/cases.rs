//! Random nets with solved formulas, and what the host says about their markings.

use fastrand::Rng;
use svs::monitor::{Form, Tables};
use svs_core::{Budget, Net, Solution, TransitionId};

use crate::random::{self, Shape};

const MAX: u32 = u32::MAX;

pub struct Case {
    pub net: Net,
    pub solutions: Vec<Solution>,
}

/// What the host makes of a firing.
#[derive(Debug, PartialEq)]
pub enum Firing {
    Fired(Vec<u32>),
    NotEnabled,
    Overflow,
}

impl Case {
    /// Small budgets leave some brackets open, and some constants are near `u32::MAX`.
    pub fn random(rng: &mut Rng) -> Self {
        let net = random::net(rng, Shape { places: 5, tokens: 4, capacity_odds: 3, gains: true });
        let (mut builder, place) = (net.to_builder(), random::place(rng, &net));
        match rng.u32(..8) {
            0 => _ = builder.capacity(place, MAX - rng.u32(..3)),
            1 => _ = builder.transition("flood").gives(place, MAX - rng.u32(..3)),
            2 => _ = builder.transition("drain").takes(place, MAX - rng.u32(..3)),
            3 => _ = builder.transition("guarded").inhibited_by(place, MAX - rng.u32(..3)),
            _ => {}
        }
        let net = builder.build().unwrap();
        let solve = |_| {
            let formula = random::formula(rng, &net, 5);
            let huge = random::place(rng, &net).at_least(MAX - rng.u32(..3));
            let formula = match rng.u32(..6) {
                0 => formula & !huge,
                1 => formula | huge,
                _ => formula,
            };
            svs_core::solve(&net, &formula, &Budget::unlimited().with_steps(1 << rng.u32(9..15)))
        };
        let solutions = (0..4).map(solve).collect();
        Self { net, solutions }
    }

    pub fn tables(&self, form: Form) -> Tables {
        Tables::compile(&self.net, self.solutions.iter().map(|s| ("f", s)), form).unwrap()
    }

    /// Mostly within the capacities, since beyond them all is unknown.
    pub fn marking(&self, rng: &mut Rng) -> Vec<u32> {
        let count = |place| {
            let count =
                [rng.u32(..3), rng.u32(..8), rng.u32(..40), MAX - rng.u32(..4)][rng.usize(..4)];
            let capacity = self.net.capacity(place).filter(|_| rng.u32(..10) > 0);
            capacity.and_then(|most| count.checked_rem(most.wrapping_add(1))).unwrap_or(count)
        };
        self.net.places().map(count).collect()
    }

    pub fn fits(&self, marking: &[u32]) -> bool {
        self.net.places().zip(marking).all(|(p, &n)| n <= self.net.capacity(p).unwrap_or(MAX))
    }

    pub fn verdict(&self, property: usize, marking: &[u32]) -> Option<bool> {
        self.solutions.get(property).filter(|_| self.fits(marking))?.verdict(marking)
    }

    pub fn fire(&self, transition: TransitionId, marking: &[u32]) -> Firing {
        match self.net.fire(transition, marking) {
            Some(next) => Firing::Fired(next),
            None if self.net.is_enabled(transition, marking) => Firing::Overflow,
            None => Firing::NotEnabled,
        }
    }

    pub fn verdict_after(
        &self,
        property: usize,
        transition: TransitionId,
        marking: &[u32],
    ) -> Option<bool> {
        self.verdict(property, &self.net.fire(transition, marking)?)
    }
}
