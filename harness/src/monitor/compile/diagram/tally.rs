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

impl Tally {
    /// The set is where `diagram` has one of these leaves.
    pub(super) fn new(
        store: &mut Store,
        (diagram, leaves): (Diagram, Leaves),
        cube: &[Literal],
        thresholds: &[Vec<u32>],
    ) -> Limited<Self> {
        let starts = |(all, &(least, most)): (&Vec<u32>, &(u32, u32))| -> Vec<(u32, f64)> {
            all.iter().filter(|start| (least..=most).contains(start)).map(|&n| (n, 0.0)).collect()
        };
        let mut cells: Vec<_> =
            thresholds.iter().zip(&spans(cube, store.levels)).map(starts).collect();

        // The edges that stay in the cube and can end in the set, each with its cells.
        let (mut edges, mut pending) = (Vec::new(), vec![diagram]);
        store.start_search();
        while let Some(parent) = pending.pop() {
            if parent.is_leaf() || !store.visit(parent) {
                continue;
            }
            let node = store.get(parent);
            let level = &cells[node.level as usize];
            for (first, last, child) in node.spans() {
                let own = level.partition_point(|cell| cell.0 < first)
                    ..level.partition_point(|cell| cell.0 <= last);
                if !own.is_empty() && store.get(child).leaves & leaves != 0 {
                    let chance = own.len() as f64 / level.len() as f64;
                    edges.push((parent.index(), node.level as usize, own, chance, child.index()));
                    pending.push(child);
                }
            }
        }
        let cell_count: usize = cells.iter().map(Vec::len).sum();
        let covered: usize = edges.iter().map(|edge| edge.2.len()).sum();
        store.spend(4 * edges.len() + covered + cell_count + store.len() / 32)?;
        edges.sort_unstable_by_key(|edge| (edge.0, edge.2.start));

        // The chance to get from each node into the set, and from the root to each node.
        let (mut onward, mut arrival) = (vec![0.0; store.len()], vec![0.0; store.len()]);
        for leaf in Diagram::VERDICTS.into_iter().filter(|leaf| leaf.bit() & leaves != 0) {
            onward[leaf.index()] = 1.0;
        }
        for &(parent, _, _, chance, child) in &edges {
            onward[parent] += chance * onward[child];
        }
        arrival[diagram.index()] = 1.0;
        for (parent, level, own, chance, child) in edges.into_iter().rev() {
            arrival[child] += arrival[parent] * chance;
            let part = arrival[parent] * onward[child] / cells[level].len() as f64;
            cells[level][own].iter_mut().for_each(|cell| cell.1 += part);
        }
        // The paths that skip a level take each of its cells alike.
        let total = onward[diagram.index()];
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
