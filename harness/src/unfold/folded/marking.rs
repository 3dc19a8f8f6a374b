//! A marking of a coloured net, with tables that find tokens by some of their indices.

use std::hash::BuildHasher;

use crate::unfold::Map;
use crate::unfold::domain::{Domain, Rank};

/// Tokens of one colour that came into a place, or left it.
#[derive(Clone, Copy)]
pub struct Move {
    pub place: usize,
    pub colour: Rank,
    pub count: i64,
}

pub struct Marking<'a> {
    pub domains: Vec<Domain<'a>>,
    places: Vec<Held>,
    /// The tokens in each place.
    pub totals: Vec<i64>,
    /// The same for equal markings.
    pub hash: u64,
    /// Counts the moves.
    pub clock: u64,
}

#[derive(Default)]
struct Held {
    counts: Map<Rank, i64>,
    tables: Vec<Table>,
    last_gain: u64,
}

/// The colours that are there, by those of their indices that have a bit in `known`.
struct Table {
    known: u64,
    lists: Map<Rank, Vec<Rank>>,
    /// Of each colour in its list.
    positions: Map<Rank, usize>,
}

impl<'a> Marking<'a> {
    pub fn empty(domains: Vec<Domain<'a>>) -> Self {
        let places = domains.iter().map(|_| Held::default()).collect();
        Self { totals: vec![0; domains.len()], domains, places, hash: 0, clock: 0 }
    }

    /// Prepares for [`Self::matching`] with these known indices, while the marking is empty.
    pub fn index(&mut self, place: usize, known: u64) {
        let tables = &mut self.places[place].tables;
        let is_whole = known.count_ones() as usize == self.domains[place].sorts().len();
        if !is_whole && tables.iter().all(|table| table.known != known) {
            tables.push(Table { known, lists: Map::default(), positions: Map::default() });
        }
    }

    /// The colours that are there and have this [key](Domain::key).
    pub fn matching<'k>(&'k self, place: usize, known: u64, key: &'k Rank) -> &'k [Rank] {
        match self.places[place].tables.iter().find(|table| table.known == known) {
            Some(table) => table.lists.get(key).map_or(&[], |list| list),
            None if self.count(place, *key) > 0 => std::slice::from_ref(key),
            None => &[],
        }
    }

    pub fn count(&self, place: usize, colour: Rank) -> i64 {
        self.places[place].counts.get(&colour).copied().unwrap_or(0)
    }

    /// How many colours are there.
    pub fn colours(&self, place: usize) -> usize {
        self.places[place].counts.len()
    }

    /// The [`clock`](Self::clock) when the place last got a token.
    pub fn last_gain(&self, place: usize) -> u64 {
        self.places[place].last_gain
    }

    /// The count is not zero, and tokens that leave must be there.
    pub fn apply(&mut self, Move { place, colour, count }: Move) {
        let (held, domain) = (&mut self.places[place], &self.domains[place]);
        let hash = foldhash::quality::FixedState::default().hash_one((place, colour));
        self.hash = self.hash.wrapping_add(hash.wrapping_mul(count as u64));
        self.totals[place] += count;
        self.clock += 1;
        if count > 0 {
            held.last_gain = self.clock;
        }
        let now = *held.counts.entry(colour).and_modify(|now| *now += count).or_insert(count);
        if now == 0 {
            held.counts.remove(&colour);
        } else if now != count {
            return;
        }
        for Table { known, lists, positions } in &mut held.tables {
            let key = if *known == 0 { 0 } else { domain.key(*known, domain.indices(colour)) };
            let list = lists.entry(key).or_default();
            if now > 0 {
                positions.insert(colour, list.len());
                list.push(colour);
            } else if let Some(position) = positions.remove(&colour) {
                list.swap_remove(position);
                positions.extend(list.get(position).map(|&moved| (moved, position)));
            }
        }
    }
}
