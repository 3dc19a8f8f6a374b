//! A costlier order of levels, for grid refinements that the usual one has failed.
//!
//! Between two levels a diagram must remember what the transitions that cross there need to know:
//! one fact for each of them, or for each of their places above, or below, whichever are fewest.
//! That number is the *width* of the cut, and the nodes there are about exponential in it.
//! Simulated annealing moves places about until the widest cuts are narrow.

use alloc::vec;
use alloc::vec::Vec;

use fastrand::Rng;

use crate::budget::{Meter, Metered};
use crate::family::progress::Progress;
use crate::id::PlaceId;

/// How much the nodes of a cut grow with one more fact. Facts are seldom independent.
const GROWTH: f32 = 1.6;

/// At first a move may raise the cost by about this part of it, and at the end not at all.
const FIRST_HEAT: f32 = 0.12;

/// Scores orders for some groups of places that belong together.
struct Widths<'a> {
    groups: &'a [Vec<usize>],
    levels: Vec<usize>,
    /// By place: the highest and the lowest level of its groups.
    reach: Vec<(usize, usize)>,
    /// By level: how the three counts of the cut below it differ from those of the cut above.
    changes: Vec<[i32; 3]>,
    nodes: Vec<f32>,
}

impl Widths<'_> {
    fn cost(&mut self, order: &[PlaceId]) -> f32 {
        for (level, place) in order.iter().enumerate() {
            (self.levels[place.index()], self.reach[place.index()]) = (level, (level, level));
        }
        self.changes.fill([0; 3]);
        let mut span = |kind: usize, top: usize, bottom: usize| {
            self.changes[top][kind] += 1;
            self.changes[bottom][kind] -= 1;
        };
        for group in self.groups {
            let widen = |(top, bottom): (usize, usize), &place: &usize| {
                (top.min(self.levels[place]), bottom.max(self.levels[place]))
            };
            let (top, bottom) = group.iter().fold((usize::MAX, 0), widen);
            span(0, top, bottom);
            for &place in group {
                let reach = &mut self.reach[place];
                *reach = (reach.0.min(top), reach.1.max(bottom));
            }
        }
        for (&level, &(top, bottom)) in self.levels.iter().zip(&self.reach) {
            span(1, level, bottom);
            span(2, top, level);
        }
        let (mut counts, mut cost) = ([0; 3], 0.0);
        for change in &self.changes {
            counts = [0, 1, 2].map(|kind| counts[kind] + change[kind]);
            let width = counts[0].min(counts[1]).min(counts[2]) as usize;
            cost += self.nodes[width.min(self.nodes.len() - 1)];
        }
        cost
    }
}

/// An order with narrower cuts than `order`, if about `steps` find one.
pub(crate) fn narrowed(
    mut order: Vec<PlaceId>,
    progress: &Progress,
    steps: u64,
    meter: &Meter,
) -> Metered<Vec<PlaceId>> {
    let (net, places) = (progress.question.net, order.len());
    let of_net =
        net.transitions().map(|t| net.arcs(t).iter().map(|arc| arc.place.index()).collect());
    let of_formula = progress
        .terms
        .atoms(progress.root)
        .map(|atom| atom.terms.iter().map(|term| term.0.index()).collect());
    let mut groups: Vec<Vec<usize>> = of_net.chain(of_formula).collect();
    groups.retain(|group| group.len() > 1);
    groups.sort_unstable();
    groups.dedup();
    let price = 1 + (4 * places + groups.iter().map(Vec::len).sum::<usize>()) / 24;
    let nodes = core::iter::successors(Some(1.0), |nodes| Some(nodes * GROWTH)).take(128).collect();
    let (levels, reach, changes) = (vec![0; places], vec![(0, 0); places], vec![[0; 3]; places]);
    let mut widths = Widths { groups: &groups, levels, reach, changes, nodes };
    let (mut rng, mut cost) = (Rng::with_seed(0), widths.cost(&order));
    let (mut best, mut tried) = ((cost, order.clone()), order.clone());
    let moves = if places < 2 { 0 } else { steps / price as u64 };
    for left in (0..moves).rev() {
        meter.spend(price)?;
        let (a, b) = (rng.usize(..places), rng.usize(..places));
        tried.copy_from_slice(&order);
        let part = &mut tried[a.min(b)..=a.max(b)];
        let length = if rng.bool() { 1 } else { rng.usize(1..=part.len().min(6)) };
        match rng.u32(..5) {
            0 => part.reverse(),
            1 | 2 => part.rotate_left(length),
            _ => part.rotate_right(length),
        }
        let heat = FIRST_HEAT * left as f32 / moves as f32;
        let new = widths.cost(&tried);
        if new <= cost * (1.0 + 2.0 * heat * rng.f32() * rng.f32()) {
            core::mem::swap(&mut order, &mut tried);
            cost = new;
            if cost < best.0 {
                best = (cost, order.clone());
            }
        }
    }
    Ok(best.1)
}
