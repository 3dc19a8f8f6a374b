//! From rules, or from a diagram itself, to tests.

use std::collections::BTreeMap;

use svs_core::Arc;

use super::cover::Rules;
use super::cube::{Cube, Literal};
use super::image::Levels;
use super::store::{Diagram, Edge, Store};
use crate::monitor::compile::effort::{Limited, Spent};
use crate::monitor::compile::quantity::{Catalogue, Quantity, Question};
use crate::monitor::compile::table::{Map, Table, Target};

/// From so many places on, one test of a list is smaller and faster than a test for each.
const SHORTEST_LIST: usize = 8;

/// Writes tests into a table.
pub(super) struct Arranger<'a> {
    pub(super) store: &'a mut Store,
    pub(super) levels: &'a Levels,
    pub(super) table: &'a mut Table,
    pub(super) catalogue: &'a mut Catalogue,
    /// The tests look at the marking before a firing with these arcs, and the diagram at that after it.
    pub(super) arcs: &'a [Arc],
    /// Version 1 of the blob has no lists.
    pub(super) allows_lists: bool,
    /// The work stops when the table has grown to this length.
    pub(super) most_tests: usize,
}

impl Arranger<'_> {
    /// Tests that agree with a diagram, given rules that do.
    ///
    /// The first `forks` tests of a path each part the diagram in two, and each half gets tests of
    /// its own. More forks make paths shorter, and the table larger.
    pub(super) fn rules(&mut self, diagram: Diagram, rules: &Rules, forks: u32) -> Limited<Target> {
        if let Some(verdict) = self.store.constant(diagram) {
            return Ok(target(verdict));
        }
        let cubes = rules.layers.iter().flat_map(|layer| &layer.cubes);
        // A short cube is likelier to decide, so its literals count for more.
        let weighted = cubes.flat_map(|cube| {
            let weight = 1.0 + 4.0 / cube.len() as f64;
            cube.iter().map(move |literal| (Literal { is_lower: true, ..*literal }, weight))
        });
        let Some(literal) = heaviest(weighted).filter(|_| forks > 0) else {
            return rules.layers.iter().try_rfold(target(rules.default), |otherwise, layer| {
                self.any(layer.cubes.clone(), target(layer.verdict), otherwise)
            });
        };
        let mut half = |literal: Literal| {
            let part = self.store.within(diagram, &[literal])?;
            let rules = rules.narrowed(self.store, part)?;
            self.rules(part, &rules, forks - 1)
        };
        let (met, failed) = (half(literal)?, half(literal.opposite())?);
        self.test(literal, met, failed)
    }

    /// Tests that lead to `then` within one of the cubes. A literal that several share is asked once.
    fn any(&mut self, mut cubes: Vec<Cube>, then: Target, otherwise: Target) -> Limited<Target> {
        if cubes.iter().any(Vec::is_empty) {
            return Ok(then);
        }
        let mut groups = Vec::new();
        while cubes.len() > 1 {
            self.store.spend(cubes.iter().map(Vec::len).sum())?;
            let Some(literal) = heaviest(cubes.iter().flatten().map(|&literal| (literal, 1.0)))
            else {
                break;
            };
            let mut group: Vec<Cube> =
                cubes.extract_if(.., |cube| cube.contains(&literal)).collect();
            group.iter_mut().for_each(|cube| cube.retain(|other| *other != literal));
            groups.push((literal, group));
        }
        let last = cubes.pop().map_or(Ok(otherwise), |cube| self.all(cube, then, otherwise))?;
        groups.into_iter().try_rfold(last, |rest, (literal, group)| {
            let met = self.any(group, then, rest)?;
            self.test(literal, met, rest)
        })
    }

    /// Tests that lead to `then` within a cube.
    fn all(&mut self, mut cube: Cube, mut then: Target, otherwise: Target) -> Limited<Target> {
        let marked = |literal: &Literal| match self.question(*literal) {
            Question::AtLeast(Quantity::Place(place), 1) if literal.is_lower => Some(place),
            _ => None,
        };
        let places: Vec<u32> = cube.iter().filter_map(marked).collect();
        if places.len() >= SHORTEST_LIST && self.allows_lists {
            cube.retain(|literal| marked(literal).is_none());
            then = self.table.test(self.catalogue.all_marked(places), otherwise, then);
        }
        cube.iter().try_rfold(then, |next, &literal| self.test(literal, next, otherwise))
    }

    /// Tests that follow the diagram's own levels. They suit what no few rules describe.
    pub(super) fn diagram(
        &mut self,
        diagram: Diagram,
        known: &mut Map<Diagram, Target>,
    ) -> Limited<Target> {
        if let Some(verdict) = self.store.constant(diagram) {
            return Ok(target(verdict));
        }
        if let Some(&tests) = known.get(&diagram) {
            return Ok(tests);
        }
        // Neighbours that agree wherever neither is don't-care need no test between them.
        let (node, mut edges) = (self.store.get(diagram).clone(), Vec::<Edge>::new());
        let has_dont_cares = node.leaves & Diagram::DONT_CARE.bit() != 0;
        for &(first, child) in node.edges.iter() {
            if let Some(last) = edges.last_mut().filter(|_| has_dont_cares)
                && let Some(merged) = self.store.merge(last.1, child)?
            {
                last.1 = merged;
            } else {
                edges.push((first, child));
            }
        }
        let tests = self.edges(node.level, &edges, known)?;
        known.insert(diagram, tests);
        Ok(tests)
    }

    /// A search tree over the edges of one level.
    fn edges(
        &mut self,
        level: u32,
        edges: &[Edge],
        known: &mut Map<Diagram, Target>,
    ) -> Limited<Target> {
        let (below, above) = edges.split_at(edges.len() / 2);
        if below.is_empty() {
            return self.diagram(above[0].1, known);
        }
        let (failed, met) = (self.edges(level, below, known)?, self.edges(level, above, known)?);
        self.test(Literal { level, threshold: above[0].0, is_lower: true }, met, failed)
    }

    pub(super) fn question(&self, literal: Literal) -> Question {
        self.levels.quantities[literal.level as usize].before(self.arcs, literal.threshold)
    }

    pub(super) fn test(
        &mut self,
        literal: Literal,
        met: Target,
        failed: Target,
    ) -> Limited<Target> {
        if self.table.len() >= self.most_tests {
            return Err(Spent);
        }
        let (below, above) = if literal.is_lower { (failed, met) } else { (met, failed) };
        Ok(match self.question(literal) {
            Question::Always(true) => above,
            Question::Always(false) => below,
            Question::AtLeast(quantity, threshold) => {
                self.table.test(self.catalogue.at_least(quantity, threshold), below, above)
            }
        })
    }
}

pub(super) fn target(verdict: Diagram) -> Target {
    Target::VERDICTS[verdict.index()]
}

/// The literal whose weights add up to the most.
fn heaviest(literals: impl Iterator<Item = (Literal, f64)>) -> Option<Literal> {
    let mut weights = BTreeMap::<Literal, f64>::new();
    literals.for_each(|(literal, weight)| *weights.entry(literal).or_default() += weight);
    weights.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(literal, _)| literal)
}
