//! How much of a set each literal would keep. The figures only guide a search: no verdict rests on them.

use super::cube::{Literal, spans};
use super::store::{Diagram, Leaves, Store};
use crate::monitor::compile::effort::Limited;

/// The thresholds cut each level into cells. This is the chance that a marking is in a set, if
/// each level takes one of the cells of a cube at random.
pub(super) struct Tally {
    pub(super) total: f64,
    /// For each level and each of its cells in the cube: where the cell starts, and its part of
    /// the total.
    pub(super) cells: Vec<Vec<(u32, f64)>>,
}

/// The edges of a diagram that can end in a set, from the root down. A search tallies them again for
/// each literal that it adds to a cube, so they lie side by side.
#[derive(Clone)]
pub(super) struct Paths {
    root: Diagram,
    leaves: Leaves,
    edges: Vec<FlatEdge>,
}

#[derive(Clone, Copy)]
struct FlatEdge {
    parent: u32,
    child: u32,
    level: u32,
    /// The first cell that takes it, and the one after the last, by their positions in the thresholds.
    cells: [u32; 2],
}

impl Paths {
    /// The set is where `root` has one of these leaves.
    pub(super) fn new(
        store: &Store,
        root: Diagram,
        leaves: Leaves,
        thresholds: &[Vec<u32>],
    ) -> Self {
        let (mut edges, mut is_met) = (Vec::new(), vec![false; root.index() + 1]);
        is_met[root.index()] = true;
        for parent in root.and_earlier() {
            if !is_met[parent.index()] {
                continue;
            }
            let (node, start) = (store.get(parent), edges.len());
            let all = &thresholds[node.level as usize];
            for (first, last, child) in
                node.spans().filter(|edge| store.get(edge.2).leaves & leaves != 0)
            {
                let cells =
                    [all.partition_point(|&n| n < first), all.partition_point(|&n| n <= last)];
                let (parent, cells) = (parent.index() as u32, cells.map(|cell| cell as u32));
                edges.push(FlatEdge {
                    parent,
                    child: child.index() as u32,
                    level: node.level,
                    cells,
                });
                is_met[child.index()] = true;
            }
            edges[start..].reverse();
        }
        Self { root, leaves, edges }
    }

    /// Keeps the edges that stay within these cells of each level, and cuts theirs to those.
    fn narrow(&mut self, within: &[[u32; 2]]) {
        let mut is_met = vec![false; self.root.index() + 1];
        is_met[self.root.index()] = true;
        self.edges.retain_mut(|edge| {
            let [first, end] = within[edge.level as usize];
            edge.cells = [edge.cells[0].max(first), edge.cells[1].min(end)];
            let stays = is_met[edge.parent as usize] & (edge.cells[0] < edge.cells[1]);
            is_met[edge.child as usize] |= stays;
            stays
        });
    }
}

impl Tally {
    /// It narrows `paths` to the cube, so a later cube must lie within this one.
    pub(super) fn new(
        store: &mut Store,
        paths: &mut Paths,
        cube: &[Literal],
        thresholds: &[Vec<u32>],
    ) -> Limited<Self> {
        let positions = |(all, &(least, most)): (&Vec<u32>, &(u32, u32))| {
            let first = all.partition_point(|&n| n < least);
            [first as u32, all.partition_point(|&n| n <= most).max(first) as u32]
        };
        let within =
            Vec::from_iter(thresholds.iter().zip(&spans(cube, store.levels)).map(positions));
        let starts = |(all, &[first, end]): (&Vec<u32>, &[u32; 2])| {
            Vec::from_iter(all[first as usize..end as usize].iter().map(|&start| (start, 0.0)))
        };
        let mut cells = Vec::from_iter(thresholds.iter().zip(&within).map(starts));
        paths.narrow(&within);
        let Paths { root, leaves, ref edges } = *paths;
        let width = |[first, end]: [u32; 2]| end - first;
        let cell_count: usize = cells.iter().map(Vec::len).sum();
        let covered: usize = edges.iter().map(|edge| width(edge.cells) as usize).sum();
        store.spend(4 * edges.len() + covered + cell_count + store.len() / 32)?;

        // The chance to get from each node into the set, and from the root to each node.
        let length = (root.index() + 1).max(Diagram::VERDICTS.len());
        let (mut onward, mut arrival) = (vec![0.0; length], vec![0.0; length]);
        let level_width = |edge: &FlatEdge| f64::from(width(within[edge.level as usize]));
        let chance = |edge: &FlatEdge| f64::from(width(edge.cells)) / level_width(edge);
        for leaf in Diagram::VERDICTS.into_iter().filter(|leaf| leaf.bit() & leaves != 0) {
            onward[leaf.index()] = 1.0;
        }
        for edge in edges.iter().rev() {
            onward[edge.parent as usize] += chance(edge) * onward[edge.child as usize];
        }
        arrival[root.index()] = 1.0;
        for edge in edges {
            let (before, level) = (arrival[edge.parent as usize], edge.level as usize);
            arrival[edge.child as usize] += before * chance(edge);
            let part = before * onward[edge.child as usize] / level_width(edge);
            let [first, end] = edge.cells.map(|cell| (cell - within[level][0]) as usize);
            cells[level][first..end].iter_mut().for_each(|cell| cell.1 += part);
        }
        // The paths that skip a level take each of its cells alike.
        let total = onward[root.index()];
        for level in &mut cells {
            let skipping = (total - level.iter().map(|cell| cell.1).sum::<f64>()).max(0.0);
            let part = skipping / level.len() as f64;
            level.iter_mut().for_each(|cell| cell.1 += part);
        }
        Ok(Self { total, cells })
    }

    /// Each literal that narrows the cube, with the part of the total that meets it.
    pub(super) fn literals(&self) -> impl Iterator<Item = (Literal, f64)> {
        (0..).zip(&self.cells).flat_map(move |(level, cells)| {
            let pairs = cells.windows(2).scan(0.0, move |below, pair| {
                *below += pair[0].1;
                let lower = Literal { level, threshold: pair[1].0, is_lower: true };
                Some([(lower, (self.total - *below).max(0.0)), (lower.opposite(), *below)])
            });
            pairs.flatten()
        })
    }
}
