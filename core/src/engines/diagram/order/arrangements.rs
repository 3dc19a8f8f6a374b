//! Blocks of places in some order, for the levels of a multi-valued diagram.

use alloc::collections::BinaryHeap;
use alloc::vec;
use alloc::vec::Vec;
use core::cmp::Reverse;

use super::candidates::{POLISH, Recipe, disjoint, evened};
use super::clusters::{Blocks, Closeness};
use super::layout::Layout;
use super::{Groups, Hints};
use crate::budget::{Meter, Metered};
use crate::id::PlaceId;

/// A group of more items than this says little about each pair of them.
const WIDEST_GROUP: usize = 100;

/// What the blocks are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Grain {
    Units,
    /// The invariants that hold one token, the shortest first.
    Processes,
    Places,
}

/// How they are put in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Method {
    /// As their first places are in the file.
    Given,
    /// Clustering by the transitions.
    Transitions,
    /// The same, with an equal say for each block.
    Evened,
    /// Clustering by the transitions and the invariants.
    Invariants,
    /// From one end of the net, by what is most nearly complete.
    Growth,
    /// Pulling together and sifting, from several starts.
    Sifting,
    /// As their first places are when each positive invariant is kept together.
    Conserved,
}

/// One way to make the levels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Arrangement(Grain, Method);

impl Arrangement {
    /// Those that cost little and often do well come first.
    pub(crate) const ALL: &[Self] = {
        use {Grain::*, Method::*};
        &[
            Self(Units, Transitions),
            Self(Units, Growth),
            Self(Processes, Growth),
            Self(Processes, Transitions),
            Self(Processes, Given),
            Self(Processes, Invariants),
            Self(Units, Given),
            Self(Units, Evened),
            Self(Places, Conserved),
            Self(Places, Transitions),
            Self(Places, Invariants),
            Self(Places, Given),
            Self(Units, Invariants),
            Self(Processes, Sifting),
            Self(Places, Growth),
        ]
    };

    /// Whether its hints should have the invariants.
    pub(crate) fn uses_invariants(self) -> bool {
        self.0 == Grain::Processes || matches!(self.1, Method::Invariants | Method::Conserved)
    }

    /// The blocks from the top level down, if the net has what they need.
    pub(crate) fn levels(self, hints: &Hints, meter: &Meter) -> Metered<Option<Vec<Vec<PlaceId>>>> {
        let Some(blocks) = self.0.blocks(hints) else { return Ok(None) };
        let of_places = hints.groups(meter)?;
        // Each block is one level, however many places it has.
        let of_blocks = |groups: &Groups| {
            let sizes = vec![1; blocks.len()];
            groups.of_blocks(&blocks, meter).map(|groups| Groups { sizes, ..groups })
        };
        let groups = of_blocks(&of_places)?;
        let by_item = groups.by_item();
        let order = match self.1 {
            Method::Given => (0..blocks.len()).collect(),
            Method::Transitions => groups.clustered(Closeness::ByWeight, meter)?,
            Method::Invariants => of_blocks(&hints.with_invariants(&of_places))?
                .clustered(Closeness::BySize, meter)?,
            Method::Evened => evened(&groups, &by_item).clustered(Closeness::ByWeight, meter)?,
            Method::Growth => evened(&groups, &by_item).grown(&by_item, meter)?,
            Method::Sifting => {
                evened(&groups, &by_item).order(3, meter)?.into_iter().map(PlaceId::index).collect()
            }
            Method::Conserved => {
                let by_place = of_places.by_item();
                let Some(order) = hints.order(Recipe::Processes, &of_places, &by_place, meter)?
                else {
                    return Ok(None);
                };
                let (levels, mut order) =
                    (super::levels_of(&order), Vec::from_iter(0..blocks.len()));
                order.sort_by_key(|&block| levels[blocks[block][0]]);
                order
            }
        };
        let places = |block: PlaceId| blocks[block.index()].iter().map(|&p| PlaceId::new(p as u32));
        let order = Layout::new(&groups, &by_item, order).into_places();
        Ok(Some(order.into_iter().map(|block| places(block).collect()).collect()))
    }
}

impl Grain {
    /// A place that is in no unit or process is a block by itself.
    fn blocks(self, hints: &Hints) -> Option<Blocks> {
        let start = hints.net.initial_marking();
        let mut sets: Blocks = match self {
            Self::Places => Vec::new(),
            Self::Units if hints.net.units().len() == 0 => return None,
            Self::Units => {
                hints.net.units().map(|unit| unit.iter().map(|p| p.index()).collect()).collect()
            }
            Self::Processes => {
                let tokens = |term: &(PlaceId, i64)| u64::from(start[term.0.index()]);
                let processes = hints.invariants.iter().filter(|terms| {
                    terms.iter().all(|term| term.1 == 1)
                        && terms.iter().map(tokens).sum::<u64>() == 1
                });
                processes.map(|terms| terms.iter().map(|term| term.0.index()).collect()).collect()
            }
        };
        sets.sort_by_key(Vec::len);
        let mut blocks = disjoint(sets, start.len());
        blocks.iter_mut().for_each(|block| block.sort_unstable());
        blocks.sort_unstable();
        Some(blocks)
    }
}

impl Groups {
    /// An order that grows from a far end. The next item is the one whose groups are most nearly
    /// complete, so that few groups are open at a time.
    fn grown(&self, by_item: &[Vec<usize>], meter: &Meter) -> Metered<Vec<usize>> {
        let items = by_item.len();
        if items == 0 {
            return Ok(Vec::new());
        }
        let given = Layout::new(self, by_item, (0..items).collect());
        let first = given.spread_from(0, meter)?.order[items - 1];
        let total = |groups: &Vec<usize>| groups.iter().map(|&g| self.list[g].weight).sum::<i64>();
        let totals: Vec<i64> = by_item.iter().map(total).collect();
        let (mut pulls, mut is_placed, mut order) =
            (vec![0; items], vec![false; items], Vec::new());
        let mut next =
            BinaryHeap::from_iter((0..items).map(|it| (i64::from(it == first), Reverse(it))));
        while let Some((_, Reverse(item))) = next.pop() {
            if core::mem::replace(&mut is_placed[item], true) {
                continue;
            }
            order.push(item);
            let groups = by_item[item].iter().map(|&group| &self.list[group]);
            for group in groups.filter(|group| group.items.len() < WIDEST_GROUP) {
                meter.spend(2 * group.items.len())?;
                meter.fits(self.bytes() + 48 * next.len())?;
                for &other in group.items.iter().filter(|&&other| !is_placed[other]) {
                    pulls[other] += (group.weight << 16) / (group.items.len() as i64 - 1);
                    next.push((pulls[other] / totals[other], Reverse(other)));
                }
            }
        }
        let mut layout = Layout::new(self, by_item, order);
        layout.sift(POLISH, meter)?;
        Ok(layout.order)
    }
}
