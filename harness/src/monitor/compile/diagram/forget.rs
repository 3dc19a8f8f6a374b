//! Making a large diagram small, by forgetting the levels that its verdicts can do without.
//!
//! Most of such a diagram only tells the scope from the don't-cares. If the children of each node of a
//! level agree wherever two have a verdict, one diagram that agrees with all can take the node's place.
//! The result has each verdict of the original, so tests that agree with it agree with that.

use super::store::{Diagram, Store};
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::table::Map;

/// Up to so many nodes, the searches for tests do well on the diagram as it is, and have more choice.
const FEW_NODES: usize = 6_000;

impl Store {
    /// A diagram that agrees with this one, and has verdicts for some of its don't-cares too. It gets as
    /// far down the levels as the effort goes.
    pub(super) fn simplified(&mut self, mut diagram: Diagram) -> Diagram {
        if self.size(diagram) > FEW_NODES {
            let mut merged = Map::default();
            for level in 0..self.levels as u32 {
                match self.forget(diagram, level, &mut Map::default(), &mut merged) {
                    Ok(result) => diagram = result.unwrap_or(diagram),
                    Err(_) => break,
                }
            }
        }
        diagram
    }

    /// Its nodes.
    pub(super) fn size(&mut self, diagram: Diagram) -> usize {
        let (mut size, mut pending) = (0, vec![diagram]);
        self.start_search();
        while let Some(diagram) = pending.pop() {
            if self.visit(diagram) {
                size += 1;
                pending.extend(self.get(diagram).edges.iter().map(|edge| edge.1));
            }
        }
        size
    }

    /// `None` if some verdict depends on the level.
    fn forget(
        &mut self,
        diagram: Diagram,
        level: u32,
        known: &mut Map<Diagram, Diagram>,
        merged: &mut Map<(Diagram, Diagram), Diagram>,
    ) -> Limited<Option<Diagram>> {
        let node = self.get(diagram).clone();
        if let Some(result) =
            known.get(&diagram).copied().or((node.level > level).then_some(diagram))
        {
            return Ok(Some(result));
        }
        let (mut edges, mut all) = (Vec::new(), Diagram::DONT_CARE);
        for &(first, child) in node.edges.iter() {
            let next = if node.level == level {
                self.merge_with(all, child, merged)?
            } else {
                self.forget(child, level, known, merged)?
            };
            let Some(next) = next else { return Ok(None) };
            all = next;
            edges.push((first, next));
        }
        let result = if node.level == level { all } else { self.node(node.level, edges)? };
        known.insert(diagram, result);
        Ok(Some(result))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::monitor::compile::diagram::cube::{Cube, Literal};
    use crate::monitor::compile::effort::{Allowance, Effort};

    #[test]
    fn forgetting_keeps_each_verdict() -> Result<(), &'static str> {
        let (rng, mut outcomes) = (&mut fastrand::Rng::with_seed(1), [0; 2]);
        let mut trial = || {
            let mut store = Store::new(4, Effort::new(&Allowance::unlimited(), usize::MAX));
            let mut whole = Diagram::DONT_CARE;
            for _ in 0..rng.usize(..12) {
                let point = [0, 1, 2, 3].map(|level| (level, rng.u32(..3)));
                let cube =
                    Cube::from_iter(point.iter().flat_map(|&(at, n)| Literal::between(at, n, n)));
                let point = store.within(Diagram::VERDICTS[rng.usize(..3)], &cube)?;
                whole = store.overlay(point, whole)?;
            }
            let (mut small, merged) = (whole, &mut Map::default());
            for level in 0..4 {
                let result = store.forget(small, level, &mut Map::default(), merged)?;
                outcomes[usize::from(result.is_some())] += 1;
                small = result.unwrap_or(small);
                assert!(result.is_none() || store.thresholds(small)[level as usize] == [0]);
                assert_eq!(store.keep(small, whole)?, whole);
            }
            Limited::Ok(())
        };
        (0..200).try_for_each(|_| trial()).map_err(|_| "the effort has no limit")?;
        assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
        Ok(())
    }
}
