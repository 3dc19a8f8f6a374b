//! Firing and saturation. Each level has one node under construction at a time.

use core::ops::Range;

use super::locals::OVERFLOW;
use super::{Level, Node, Saturation};
use crate::budget::{Meter, Metered, Unknown};
use crate::engines::diagram::Relation;

impl Saturation {
    /// The reachable markings.
    pub(crate) fn run(&mut self, meter: &Meter) -> Metered<Node> {
        self.nodes.stack.clear();
        for level in &mut self.levels {
            level.pending.clear();
            level.present.drain(..).for_each(|at| level.children[at as usize] = Default::default());
        }
        while let Some(level) = self.done.0.checked_sub(1) {
            self.add(level, 0, self.done.1, meter)?;
            self.done = (level, self.saturate(level, meter)?);
        }
        Ok(self.done.1)
    }

    /// What one firing of `relation` leads to from a node, saturated.
    #[inline]
    fn image(
        &mut self,
        node: Node,
        level: usize,
        relation: Relation,
        meter: &Meter,
    ) -> Metered<Node> {
        if relation == Relation::IDENTITY {
            Ok(node)
        } else if let Some(&image) = self.images.get(&(node, relation)) {
            Ok(image)
        } else {
            self.new_image(node, level, relation, meter)
        }
    }

    #[inline(never)]
    fn new_image(
        &mut self,
        node: Node,
        level: usize,
        relation: Relation,
        meter: &Meter,
    ) -> Metered<Node> {
        let (layer, span) = (self.layers.get(relation), self.nodes.span(node));
        let is_touched = layer.level as usize == level;
        let lower = if is_touched { layer.rest } else { relation };
        meter.spend(1 + span.len() / 2)?;
        for position in span {
            let (local, child) = self.nodes.edge(position);
            if is_touched {
                self.fire(level, relation, (local, child), meter)?;
            }
            if lower != Relation::NONE {
                let image = self.image(child, level + 1, lower, meter)?;
                self.add(level, local, image, meter)?;
            }
        }
        let image = self.saturate(level, meter)?;
        if self.images.len() == self.images.capacity() {
            meter.fits(self.bytes() + 2 * self.images.allocation_size())?;
            self.images.try_reserve(1).map_err(|_| Unknown::Memory)?;
            self.count_bytes();
        }
        self.images.insert((node, relation), image);
        Ok(image)
    }

    /// Adds to the node under construction what the branches of `relation` make of one edge.
    #[inline]
    fn fire(
        &mut self,
        level: usize,
        relation: Relation,
        (local, child): (u32, Node),
        meter: &Meter,
    ) -> Metered<()> {
        let moves = match self.known_moves.get(&(relation, local)) {
            Some(moves) => moves.clone(),
            None => self.find_moves(level, relation, local, meter)?,
        };
        meter.spend(moves.len().div_ceil(2))?;
        for position in moves {
            let (next, below) = self.moves[position as usize];
            let image = self.image(child, level + 1, below, meter)?;
            self.add(level, next, image, meter)?;
        }
        Ok(())
    }

    #[cold]
    fn find_moves(
        &mut self,
        level: usize,
        relation: Relation,
        local: u32,
        meter: &Meter,
    ) -> Metered<Range<u32>> {
        let branches = &self.layers.get(relation).branches;
        meter.spend(4 + branches.len() / 4)?;
        meter
            .fits(self.bytes() + 2 * self.known_moves.allocation_size() + 16 * self.moves.len())?;
        let Level { locals, children, .. } = &mut self.levels[level];
        let (first, before) = (self.moves.len(), locals.bytes());
        self.moves.extend(branches.iter().filter_map(|&(arcs, below)| {
            Some((locals.after(local, &self.arcs[arcs as usize])?, below))
        }));
        children.resize(locals.len(), Default::default());
        self.bytes += locals.bytes() - before;
        let moves = first as u32..u32::try_from(self.moves.len()).or(Err(Unknown::Memory))?;
        self.known_moves.insert((relation, local), moves.clone());
        let steps = moves.len() * (2 + locals.get(local).len() / 4);
        self.count_bytes();
        meter.spend(steps).map(|()| moves)
    }

    /// Adds the markings of `child` under a local state of the node under construction.
    #[inline]
    fn add(&mut self, level: usize, local: u32, child: Node, meter: &Meter) -> Metered<()> {
        if child == Node::EMPTY {
            return Ok(());
        } else if local == OVERFLOW {
            return Err(Unknown::Overflow);
        }
        let Level { children, present, pending, .. } = &mut self.levels[level];
        let (old, is_pending) = &mut children[local as usize];
        if *old == Node::EMPTY {
            present.push(local);
        }
        let union = self.nodes.union(*old, child, meter)?;
        if core::mem::replace(old, union) != union && !core::mem::replace(is_pending, true) {
            pending.push_back(local);
        }
        Ok(())
    }

    /// Saturates the node under construction, and stores it.
    fn saturate(&mut self, level: usize, meter: &Meter) -> Metered<Node> {
        let own = self.levels[level].own;
        while let Some(local) = self.levels[level].pending.pop_front() {
            let (child, is_pending) = &mut self.levels[level].children[local as usize];
            *is_pending = false;
            if own != Relation::NONE {
                let edge = (local, *child);
                self.fire(level, own, edge, meter)?;
            }
        }
        let base = self.nodes.stack.len();
        let Level { children, present, .. } = &mut self.levels[level];
        present.sort_unstable();
        let edge = |local: u32| (local, core::mem::take(&mut children[local as usize].0));
        self.nodes.stack.extend(present.drain(..).map(edge));
        self.nodes.finish(base, meter)
    }
}
