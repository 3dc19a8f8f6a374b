//! Cubes, and the parts of a diagram that lie in them.

use super::store::{Diagram, Leaves, Store};
use crate::monitor::compile::effort::Limited;

/// "The level is at least `threshold`", or else "it is below". The threshold is not 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Literal {
    pub(super) level: u32,
    pub(super) threshold: u32,
    pub(super) is_lower: bool,
}

impl Literal {
    pub(super) fn opposite(self) -> Self {
        Self { is_lower: !self.is_lower, ..self }
    }

    /// The least and the greatest value that meet it.
    pub(super) fn span(self) -> (u32, u32) {
        if self.is_lower { (self.threshold, u32::MAX) } else { (0, self.threshold - 1) }
    }

    /// The literals that keep a level from `first` to `last`.
    pub(super) fn between(level: u32, first: u32, last: u32) -> impl Iterator<Item = Self> {
        let lower = (first > 0).then_some(Self { level, threshold: first, is_lower: true });
        let upper = last.checked_add(1).map(|threshold| Self { level, threshold, is_lower: false });
        lower.into_iter().chain(upper)
    }
}

pub(super) type Cube = Vec<Literal>;

/// The least and the greatest value that a cube allows, for each level.
pub(super) fn spans(cube: &[Literal], levels: usize) -> Vec<(u32, u32)> {
    let mut spans = vec![(0, u32::MAX); levels];
    for literal in cube {
        let (span, (first, last)) = (&mut spans[literal.level as usize], literal.span());
        *span = (span.0.max(first), span.1.min(last));
    }
    spans
}

impl Store {
    /// The diagram that is true within a cube, and don't-care elsewhere.
    pub(super) fn cube(&mut self, cube: &[Literal]) -> Limited<Diagram> {
        let mut literals = cube.to_vec();
        literals.sort_unstable();
        literals.iter().try_rfold(Diagram::TRUE, |rest, literal| {
            let [below, above] = if literal.is_lower {
                [Diagram::DONT_CARE, Diagram::TRUE]
            } else {
                [Diagram::TRUE, Diagram::DONT_CARE]
            };
            let mask = self.node(literal.level, vec![(0, below), (literal.threshold, above)])?;
            self.keep(rest, mask)
        })
    }

    /// `diagram` within a cube, and don't-care elsewhere.
    pub(super) fn within(&mut self, diagram: Diagram, cube: &[Literal]) -> Limited<Diagram> {
        let mask = self.cube(cube)?;
        self.keep(diagram, mask)
    }

    /// Whether some marking of a cube has one of these leaves.
    pub(super) fn meets(
        &mut self,
        diagram: Diagram,
        leaves: Leaves,
        cube: &[Literal],
    ) -> Limited<bool> {
        let spans = spans(cube, self.levels);
        if spans.iter().any(|(first, last)| first > last) {
            return Ok(false);
        }
        let last_level = cube.iter().map(|literal| literal.level).max();
        self.start_search();
        let (mut pending, mut steps) = (vec![diagram], 1 + self.levels / 16);
        while let Some(diagram) = pending.pop() {
            if self.get(diagram).leaves & leaves == 0 || !self.visit(diagram) {
                continue;
            }
            let node = self.get(diagram);
            // Below the cube's last literal, any path stays in it.
            if Some(node.level) > last_level {
                return self.spend(steps).map(|()| true);
            }
            let (least, most) = spans[node.level as usize];
            let inside = node.spans().filter(|&(first, last, _)| first <= most && least <= last);
            pending.extend(inside.map(|(.., child)| child));
            steps += node.edges.len();
        }
        self.spend(steps).map(|()| false)
    }

    /// The cube of one path that ends in a verdict. The diagram has one.
    pub(super) fn some_path(&self, mut diagram: Diagram) -> Cube {
        let mut cube = Cube::new();
        while let Some((first, last, child)) =
            self.get(diagram).spans().find(|&(.., child)| self.verdicts(child) != 0)
        {
            cube.extend(Literal::between(self.get(diagram).level, first, last));
            diagram = child;
        }
        cube
    }

    /// For each level, 0 and the values at which one of a diagram's edges starts, in order.
    pub(super) fn thresholds(&mut self, diagram: Diagram) -> Vec<Vec<u32>> {
        let (mut thresholds, mut pending) = (vec![vec![0]; self.levels], vec![diagram]);
        self.start_search();
        while let Some(diagram) = pending.pop() {
            if !diagram.is_leaf() && self.visit(diagram) {
                let node = self.get(diagram);
                thresholds[node.level as usize].extend(node.edges.iter().map(|edge| edge.0));
                pending.extend(node.edges.iter().map(|edge| edge.1));
            }
        }
        for level in &mut thresholds {
            level.sort_unstable();
            level.dedup();
        }
        thresholds
    }
}
