//! What a firing does to the levels of a diagram.

use svs_core::{Arc, Net, TransitionId};

use super::cube::{Cube, Literal};
use super::store::{Diagram, Edge, Store};
use crate::monitor::compile::effort::Limited;
use crate::monitor::compile::quantity::Quantity;
use crate::monitor::compile::table::Map;

/// What the levels of a diagram stand for.
pub(super) struct Levels {
    pub(super) quantities: Vec<Quantity>,
    /// The level of each place.
    of_place: Vec<u32>,
}

impl Levels {
    /// Each place of the net is among the quantities.
    pub(super) fn new(net: &Net, quantities: Vec<Quantity>) -> Self {
        let mut of_place = vec![0; net.places().len()];
        for (level, quantity) in (0..).zip(&quantities) {
            if let Quantity::Place(place) = quantity {
                of_place[*place as usize] = level;
            }
        }
        Self { quantities, of_place }
    }

    pub(super) fn of_place(&self, place: usize) -> u32 {
        self.of_place[place]
    }

    /// The counts that a firing can leave in the places of its arcs. `None` if it never fires.
    fn after(&self, arcs: &[Arc]) -> Option<Cube> {
        let mut cube = Cube::new();
        for arc in arcs {
            let most_before = arc.blocked_from.map_or(u32::MAX.into(), |count| count as i64 - 1);
            if most_before < arc.takes.into() {
                return None;
            }
            let most = arc.blocked_from.and_then(|_| (most_before + arc.effect()).try_into().ok());
            let level = self.of_place(arc.place.index());
            cube.extend(Literal::between(level, arc.gives, most.unwrap_or(u32::MAX)));
        }
        Some(cube)
    }
}

impl Store {
    /// A set that holds each marking to which a transition leads from `set`. Sets are true or don't-care.
    pub(super) fn image(
        &mut self,
        set: Diagram,
        levels: &Levels,
        net: &Net,
        transition: TransitionId,
    ) -> Limited<Diagram> {
        let arcs = net.arcs(transition);
        let Some(after) = levels.after(arcs) else { return Ok(Diagram::DONT_CARE) };
        let changes: Vec<i128> = levels.quantities.iter().map(|q| q.change(arcs)).collect();
        self.spend(changes.len())?;
        let moved = self.moved(set, &Shift::new(levels, changes), &mut Map::default())?;
        self.within(moved, &after)
    }

    pub(super) fn moved(
        &mut self,
        set: Diagram,
        shift: &Shift<'_>,
        known: &mut Map<Diagram, Diagram>,
    ) -> Limited<Diagram> {
        let node = self.get(set).clone();
        if Some(node.level as usize) > shift.last_level {
            return Ok(set);
        }
        if let Some(&moved) = known.get(&set) {
            return Ok(moved);
        }
        let mut pieces = Vec::new();
        for (first, last, child) in node.spans() {
            let child = self.moved(child, shift, known)?;
            let spans = shift.spans(node.level as usize, first, last);
            pieces.extend(spans.into_iter().flatten().map(|(first, last)| (first, last, child)));
        }
        let moved = self.union(node.level, &pieces)?;
        known.insert(set, moved);
        Ok(moved)
    }

    /// The union of some diagrams, each cut to a span of one level. They lie on lower levels.
    fn union(&mut self, level: u32, pieces: &[(u32, u32, Diagram)]) -> Limited<Diagram> {
        if pieces.windows(2).all(|pair| pair[0].1 < pair[1].0) {
            return self.node(level, edges_of(pieces));
        }
        pieces.iter().try_fold(Diagram::DONT_CARE, |union, &(first, last, child)| {
            let piece =
                self.within(child, &Cube::from_iter(Literal::between(level, first, last)))?;
            self.overlay(union, piece)
        })
    }
}

/// The edges to some diagrams, each for a span. The spans are apart, and in order.
pub(super) fn edges_of(pieces: &[(u32, u32, Diagram)]) -> Vec<Edge> {
    let mut edges = vec![(0, Diagram::DONT_CARE)];
    for &(first, last, child) in pieces {
        edges.pop_if(|edge| edge.0 == first);
        edges.push((first, child));
        edges.extend(last.checked_add(1).map(|next| (next, Diagram::DONT_CARE)));
    }
    edges
}

/// A change of each level by a constant.
pub(super) struct Shift<'a> {
    quantities: &'a [Quantity],
    /// What it adds to each level.
    changes: Vec<i128>,
    /// The last level that it changes.
    last_level: Option<usize>,
}

impl<'a> Shift<'a> {
    pub(super) fn new(levels: &'a Levels, changes: Vec<i128>) -> Self {
        let last_level = changes.iter().rposition(|&change| change != 0);
        Self { quantities: &levels.quantities, changes, last_level }
    }

    /// The spans of values that a level can have afterwards, if it was from `first` to `last`.
    pub(super) fn spans(&self, level: usize, first: u32, last: u32) -> [Option<(u32, u32)>; 2] {
        let (change, most) = (self.changes[level], i128::from(u32::MAX));
        let cut = |first: i128, last: i128, most: i128| {
            (first <= most && last >= 0 && first <= last)
                .then(|| (first.max(0) as u32, last.min(most) as u32))
        };
        let low = i128::from(first) + change;
        let high = if last == u32::MAX { low.max(most) } else { i128::from(last) + change };
        let Quantity::Sum(sum) = &self.quantities[level] else {
            return [cut(low, high, most), None];
        };
        match sum.modulus.map(i128::from) {
            // The level of a sum shows all that is below 0 as 0, and all above the most as that.
            None if first == 0 => [cut(0, high.max(0), most), None],
            None => [cut(low.clamp(0, most), high.max(0), most), None],
            Some(modulus) if i128::from(first) >= modulus => [None, None],
            Some(modulus) => {
                let high = i128::from(last).min(modulus - 1) + change;
                [0, modulus].map(|turn| cut(low - turn, high - turn, modulus - 1))
            }
        }
    }
}
