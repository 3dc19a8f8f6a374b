//! Few and short rules that agree with a diagram.
//!
//! A cube grows by the literal that best parts the markings that it should hold from those that it
//! must not, until it holds none of the latter. Exact searches of the diagram decide when that is, so
//! a poor choice of literals costs only flash.

use super::cube::{Cube, Literal};
use super::store::{Diagram, Leaves, Store};
use super::tally::{Paths, Tally};
use crate::monitor::compile::effort::{Limited, Spent};

/// A smaller part of a tally may be an error of rounding.
const NOISE: f64 = 1e-9;
/// Breaks ties for "is marked" over "is empty", which reads better and lets tests form a list.
const FAVOUR_FOR_LOWER_BOUNDS: f64 = 1.0001;

/// The cubes of one verdict. They may overlap those of earlier layers, which decide first.
#[derive(Clone, Debug)]
pub(super) struct Layer {
    pub(super) verdict: Diagram,
    /// The verdicts of the later layers, and the default. No cube holds a marking with one of them.
    pub(super) avoids: Leaves,
    pub(super) cubes: Vec<Cube>,
}

#[derive(Clone, Debug)]
pub(super) struct Rules {
    pub(super) layers: Vec<Layer>,
    pub(super) default: Diagram,
}

impl Rules {
    /// Rules for each verdict of a diagram but `default`, with at most `most_literals` literals.
    ///
    /// The greater `greed` is, the more a cube goes for size, and the less for few literals.
    pub(super) fn find(
        store: &mut Store,
        diagram: Diagram,
        default: Diagram,
        greed: f64,
        most_literals: usize,
    ) -> Limited<Self> {
        let (mut rules, mut avoids) = (Self { layers: vec![], default }, store.verdicts(diagram));
        for verdict in Diagram::VERDICTS {
            if verdict != default && avoids & verdict.bit() != 0 {
                avoids &= !verdict.bit();
                let room = most_literals.saturating_sub(rules.literals());
                let cubes = store.scratch(|store| {
                    Cover::new(store, diagram, avoids, greed).of(verdict.bit(), room)
                })?;
                rules.layers.push(Layer { verdict, avoids, cubes });
            }
        }
        Ok(rules)
    }

    pub(super) fn literals(&self) -> usize {
        self.layers.iter().flat_map(|layer| &layer.cubes).map(Vec::len).sum()
    }

    /// Less is better. The literals of one cube may become one test of a list.
    pub(super) fn size(&self) -> (usize, usize) {
        (self.literals(), self.layers.iter().map(|layer| layer.cubes.len()).sum())
    }

    /// The rules that are still needed in a part of the diagram that they were found for.
    pub(super) fn narrowed(&self, store: &mut Store, part: Diagram) -> Limited<Self> {
        let mut layers = Vec::new();
        for layer in &self.layers {
            let mut cubes: Vec<Cube> = Vec::new();
            for cube in &layer.cubes {
                if store.meets(part, layer.verdict.bit(), cube)? {
                    let cube = shortened(store, part, layer.avoids, cube.clone())?;
                    let is_within =
                        |a: &Cube, b: &Cube| b.iter().all(|literal| a.contains(literal));
                    if !cubes.iter().any(|other| is_within(&cube, other)) {
                        cubes.retain(|other| !is_within(other, &cube));
                        cubes.push(cube);
                    }
                }
            }
            layers.push(Layer { cubes, ..*layer });
        }
        Ok(Self { layers, default: self.default })
    }
}

/// Drops the literals that a cube does not need to avoid some leaves.
fn shortened(store: &mut Store, diagram: Diagram, avoids: Leaves, mut cube: Cube) -> Limited<Cube> {
    let mut at = 0;
    while at < cube.len() {
        let literal = cube.remove(at);
        if store.meets(diagram, avoids, &cube)? {
            cube.insert(at, literal);
            at += 1;
        }
    }
    Ok(cube)
}

/// The search for cubes that hold some leaves of a diagram and avoid others.
pub(super) struct Cover<'a> {
    store: &'a mut Store,
    diagram: Diagram,
    avoids: Leaves,
    greed: f64,
    thresholds: Vec<Vec<u32>>,
    avoided: Paths,
}

impl<'a> Cover<'a> {
    pub(super) fn new(store: &'a mut Store, diagram: Diagram, avoids: Leaves, greed: f64) -> Self {
        let thresholds = store.thresholds(diagram);
        let avoided = Paths::new(store, diagram, avoids, &thresholds);
        Self { store, diagram, avoids, greed, thresholds, avoided }
    }

    /// Cubes that together hold every marking with one of these leaves. None is needless.
    pub(super) fn of(&mut self, leaves: Leaves, most_literals: usize) -> Limited<Vec<Cube>> {
        let wanted = self.store.select(self.diagram, leaves)?;
        let (mut left, mut cubes, mut literals) = (wanted, Vec::new(), 0);
        while left != Diagram::DONT_CARE {
            let cube = self.grow(left)?;
            literals += cube.len();
            if literals > most_literals {
                return Err(Spent);
            }
            let mask = self.store.cube(&cube)?;
            left = self.store.remove(left, mask)?;
            cubes.push((cube, mask));
        }
        cubes.sort_by_key(|(cube, _)| cube.len());
        for at in (0..cubes.len()).rev() {
            let mut own = self.store.keep(wanted, cubes[at].1)?;
            for (_, mask) in cubes[..at].iter().chain(&cubes[at + 1..]) {
                own = self.store.remove(own, *mask)?;
            }
            if own == Diagram::DONT_CARE {
                cubes.remove(at);
            }
        }
        Ok(cubes.into_iter().map(|(cube, _)| cube).collect())
    }

    /// A cube that holds some of the markings that are `left`, and none to avoid.
    fn grow(&mut self, left: Diagram) -> Limited<Cube> {
        let wanted = Paths::new(self.store, left, Diagram::TRUE.bit(), &self.thresholds);
        let (mut cube, mut paths) = (Cube::new(), [wanted, self.avoided.clone()]);
        while self.store.meets(self.diagram, self.avoids, &cube)? {
            let best = self.best_literal(&mut paths, &cube)?;
            cube.extend(best);
            if best.is_none() || !self.store.meets(left, Diagram::TRUE.bit(), &cube)? {
                // The tallies are too small to tell. A whole path avoids all that it should.
                cube = self.store.some_path(left);
                break;
            }
        }
        let mut cube = shortened(self.store, self.diagram, self.avoids, cube)?;
        for at in 0..cube.len() {
            self.loosen(&mut cube, at)?;
        }
        cube.sort_unstable();
        Ok(cube)
    }

    /// The literal that gains the most information: it keeps much of what is wanted, and raises its
    /// share of all that the cube holds.
    fn best_literal(
        &mut self,
        [wanted, avoided]: &mut [Paths; 2],
        cube: &[Literal],
    ) -> Limited<Option<Literal>> {
        let wanted = Tally::new(self.store, wanted, cube, &self.thresholds)?;
        let avoided = Tally::new(self.store, avoided, cube, &self.thresholds)?;
        let purity = |wanted: f64, avoided: f64| -(avoided / wanted).ln_1p();
        let before = purity(wanted.total, avoided.total);
        let gains = wanted.literals().zip(avoided.literals()).filter_map(
            |((literal, kept), (_, wrong))| {
                let share = kept / wanted.total;
                let favour = if literal.is_lower { FAVOUR_FOR_LOWER_BOUNDS } else { 1.0 };
                let gain = favour * share.powf(self.greed) * (purity(kept, wrong) - before);
                let helps =
                    share > NOISE && wrong < avoided.total * (1.0 - NOISE) && gain.is_finite();
                helps.then_some((literal, gain))
            },
        );
        Ok(gains.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(literal, _)| literal))
    }

    /// Moves one literal outwards as far as the cube still avoids what it should.
    fn loosen(&mut self, cube: &mut Cube, at: usize) -> Limited<()> {
        let Literal { level, threshold, is_lower } = cube[at];
        let all = self.thresholds[level as usize][1..].iter().copied();
        let looser: Vec<u32> = if is_lower {
            all.filter(|&other| other < threshold).rev().collect()
        } else {
            all.filter(|&other| other > threshold).collect()
        };
        let (mut best, mut untried) = (threshold, &looser[..]);
        while let (nearer, [middle, further @ ..]) = untried.split_at(untried.len() / 2) {
            cube[at].threshold = *middle;
            if self.store.meets(self.diagram, self.avoids, cube)? {
                untried = nearer;
            } else {
                (best, untried) = (*middle, further);
            }
        }
        cube[at].threshold = best;
        Ok(())
    }
}
