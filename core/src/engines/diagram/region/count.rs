//! Counting the markings of a region, place by place, with the sums so far beside each node.

use alloc::vec;
use alloc::vec::Vec;

use num_bigint::BigUint;

use super::{Coordinate, Region};
use crate::budget::{Meter, Metered};
use crate::engines::diagram::{ENDLESS, Edge, Set, Store};
use crate::hash::HashMap;
use crate::sets::marking_set::Count;

/// How many ways there are to reach each node with each value of the sums so far.
type Ways = HashMap<(Set, Vec<i128>), BigUint>;

pub(super) fn count(region: &Region, most: u32, meter: &Meter) -> Metered<Count> {
    // A sum is known only after its places, so the sums move to the bottom.
    let (places, levels) = (region.places(), region.order.len() as u32);
    let mut at_least = |store: &mut Store, level: u32, count| {
        let sum = region.order[level as usize].index().checked_sub(places);
        store.range(sum.map_or(level, |sum| levels + sum as u32), count, ENDLESS, meter)
    };
    let (mut store, from) = (Store::new(), (&region.store, region.root));
    let root = store.translate(from, &mut at_least, &mut HashMap::default(), meter)?;

    let mut ways = Ways::default();
    ways.insert((root, vec![0; region.sums.len()]), 1u8.into());
    for (level, place) in (0..).zip(region.order()).filter(|&(_, place)| place < places) {
        let is_summed = region.sums.iter().any(|sum| sum.weights[place] != 0);
        let mut next = Ways::default();
        for ((set, sums), number) in &ways {
            let mut edges = vec![(0, most, *set)];
            if store.level(*set) == level {
                let edge = |(first, edge): (_, Edge)| (first, edge.last.min(most), edge.child);
                edges = store.branches(*set).map(edge).collect();
            }
            edges.retain(|&(first, last, child)| first <= last && child != Set::NOTHING);
            for (first, last, child) in edges {
                // Where no sum is left to read, all the counts of an edge go the same way.
                let is_apart = is_summed && child != Set::EVERYTHING;
                for count in first..=if is_apart { last } else { first } {
                    meter.spend(4 + number.bits() as usize / 512)?;
                    let entry = 128 + 16 * sums.len() + number.bits() as usize / 8;
                    meter.fits(store.bytes() + (ways.len() + 3 * next.len()) * entry)?;
                    let add = |(sum, so_far): (&Coordinate, &i128)| {
                        let value = so_far + i128::from(sum.weights[place]) * i128::from(count);
                        let value = sum.modulus.map_or(value, |m| value.rem_euclid(m.into()));
                        if child == Set::EVERYTHING { 0 } else { value }
                    };
                    let key = (child, region.sums.iter().zip(sums).map(add).collect());
                    let times = if is_apart { 1 } else { u64::from(last - first) + 1 };
                    *next.entry(key).or_default() += number * times;
                }
            }
        }
        ways = next;
    }
    let is_inside = |(set, sums): &(Set, Vec<i128>)| {
        let at = |level: u32| (level - levels) as usize;
        store.holds(*set, |level| region.sums[at(level)].of_sum(sums[at(level)]))
    };
    Ok(Count(ways.iter().filter(|(key, _)| is_inside(key)).map(|(_, number)| number).sum()))
}
