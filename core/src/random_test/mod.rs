//! The one random test. One generator makes nets, families and formulas with every operator, and
//! every way to answer meets them, against explicit search.
//!
//! `SVS_SEEDS=100 cargo test -p svs-core --lib random_test -- --nocapture` runs a hundred times as
//! many cases, and says how many answers it has compared.

mod families;
#[path = "../../tests/reference/judge/mod.rs"]
pub(crate) mod judge;
mod proofs;
#[path = "../../tests/reference/random/mod.rs"]
pub(crate) mod random;
mod reached;
mod sets;
mod traces;
mod verdicts;

use std::collections::BTreeMap;
use std::prelude::rust_2024::*;

use fastrand::Rng;

use crate::{Formula, Net, PlaceId};
use judge::Graph;
use random::{Logic, Shape};

random::formulas::each_operator_has_a_row!();
random::formulas::each_path_operator_has_a_row!();

/// The most places of a net that the vectors engine is given.
const N: usize = 6;

struct Case {
    seed: u64,
    rng: Rng,
    net: Net,
    /// The largest constant that suits the net.
    tokens: u32,
}

/// Nets of every kind, with at most so many `places` and `tokens` where the kind has the choice.
fn cases(count: u64, places: usize, tokens: u32) -> impl Iterator<Item = Case> {
    random::seeds(count).map(move |(seed, mut rng)| {
        let (few, capacity_odds) = (tokens.min(3), [1, 3, 6, 8][rng.usize(..4)]);
        // From a few tokens, which search settles, to enough for grids and accelerations to matter.
        let (most, tokens) = [(6, few), (4, tokens.min(6)), (3, tokens)][rng.usize(..3)];
        let shape =
            Shape { places: places.min(most), tokens, capacity_odds, gains: rng.u32(..3) == 0 };
        let (net, tokens) = loop {
            let (net, tokens) = match rng.u32(..4) {
                0 => (random::sparse_net(&mut rng), few),
                1 => (random::conservative_net(&mut rng), few),
                _ => (random::net(&mut rng, shape), tokens),
            };
            if net.places().len() <= places && (!net.is_dead(net.initial_marking()) || rng.bool()) {
                break (net, tokens);
            }
        };
        Case { seed, net: random::with_interrupts(&mut rng, &net), rng, tokens }
    })
}

fn logic(rng: &mut Rng) -> Logic {
    [Logic::Ctl, Logic::Ctl, Logic::Control, Logic::Runs, Logic::Runs, Logic::Past][rng.usize(..6)]
}

/// How many answers of each kind were compared, and how many were left open.
#[derive(Default)]
struct Tally(BTreeMap<String, [u64; 2]>);

impl Tally {
    #[track_caller]
    fn compare(
        &mut self,
        kind: &str,
        answer: Option<bool>,
        truth: Option<bool>,
        context: &dyn Fn() -> String,
    ) {
        let Some(truth) = truth else { return };
        assert_ne!(answer, Some(!truth), "{kind}: {}", context());
        self.note(kind, answer.is_some());
    }

    fn note(&mut self, kind: &str, is_decided: bool) {
        if !self.0.contains_key(kind) {
            self.0.insert(kind.into(), [0; 2]);
        }
        self.0.get_mut(kind).unwrap()[usize::from(!is_decided)] += 1;
    }

    /// Prints the figures. An engine that decides too little would pass by saying nothing.
    fn finish(self, least_percent: impl Fn(&str) -> u64) {
        self.0
            .iter()
            .for_each(|(kind, [right, open])| println!("{kind}: {right} right, {open} open"));
        for (kind, [right, open]) in self.0 {
            assert!(
                100 * right >= least_percent(&kind) * (right + open),
                "{kind} decides too little"
            );
        }
    }
}

/// Whether a formula without temporal operators holds in a marking.
fn holds(net: &Net, formula: &Formula, marking: &[u32]) -> bool {
    Graph::explore(net, vec![marking.to_vec()], 0).judge(formula)[0].unwrap()
}

/// The markings of the box in which `places` have up to `most` tokens, within their capacity.
fn markings(net: &Net, places: &[PlaceId], most: u32) -> Vec<Vec<u32>> {
    let mut markings = vec![net.initial_marking().to_vec()];
    for &place in places {
        let with = |marking: &Vec<u32>, count| {
            let mut marking = marking.clone();
            marking[place.index()] = count;
            marking
        };
        let counts = 0..=net.capacity(place).unwrap_or(most).min(most);
        markings = markings.iter().flat_map(|m| counts.clone().map(|n| with(m, n))).collect();
    }
    markings
}
