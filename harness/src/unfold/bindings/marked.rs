//! The elements that may ever hold a token, while they are being found.

use crate::unfold::Map;
use crate::unfold::allowance::Allowance;
use crate::unfold::domain::{Domain, Rank};
use crate::unfold::refusal::Result;
use crate::unfold::sort::Colour;

/// Elements wait in a queue, and a search sees only those that have been *admitted* from it.
pub struct Marked<'a> {
    pub domains: &'a [Domain<'a>],
    queue: Vec<(usize, Rank)>,
    admitted: usize,
    places: Vec<Elements>,
}

#[derive(Default)]
struct Elements {
    /// The position of each in the queue.
    positions: Map<Rank, usize>,
    has_admitted: bool,
    /// For some sets of indices, the admitted elements by those indices.
    tables: Vec<(u64, Map<Rank, Vec<Rank>>)>,
}

impl<'a> Marked<'a> {
    pub fn new(domains: &'a [Domain<'a>]) -> Self {
        let places = domains.iter().map(|_| Elements::default()).collect();
        Self { domains, queue: Vec::new(), admitted: 0, places }
    }

    /// Prepares for [`Self::matching`] with these known indices, before any element is admitted.
    pub fn index(&mut self, place: usize, known: u64) {
        let tables = &mut self.places[place].tables;
        let is_whole = known.count_ones() as usize == self.domains[place].sorts().len();
        if !is_whole && tables.iter().all(|table| table.0 != known) {
            tables.push((known, Map::default()));
        }
    }

    pub fn add(&mut self, place: usize, element: Rank, allowance: &mut Allowance) -> Result<()> {
        let next = self.queue.len();
        if *self.places[place].positions.entry(element).or_insert(next) < next {
            return allowance.spend(1);
        }
        self.queue.push((place, element));
        allowance.add_places(1)
    }

    /// Admits the next element, and returns it with its place.
    pub fn admit(&mut self) -> Option<(usize, Rank)> {
        let &(place, element) = self.queue.get(self.admitted)?;
        self.admitted += 1;
        let (domain, elements) = (&self.domains[place], &mut self.places[place]);
        elements.has_admitted = true;
        for (known, table) in &mut elements.tables {
            table.entry(domain.key(*known, domain.indices(element))).or_default().push(element);
        }
        Some((place, element))
    }

    pub fn newest(&self) -> Option<(usize, Rank)> {
        self.queue[..self.admitted].last().copied()
    }

    pub fn has_admitted(&self, place: usize) -> bool {
        self.places[place].has_admitted
    }

    /// The admitted elements that agree with `colours` in the known indices.
    pub fn matching(
        &self,
        place: usize,
        known: u64,
        colours: &mut dyn Iterator<Item = Colour>,
    ) -> impl Iterator<Item = Rank> + use<'_> {
        let (elements, key) = (&self.places[place], self.domains[place].key(known, colours));
        let (one, many) = match elements.tables.iter().find(|table| table.0 == known) {
            Some((_, table)) => (None, table.get(&key)),
            None => (elements.positions.get(&key).filter(|&&at| at < self.admitted), None),
        };
        one.map(|_| key).into_iter().chain(many.into_iter().flatten().copied())
    }

    /// The elements of each place, in order.
    pub fn finish(self) -> Vec<Vec<Rank>> {
        let mut ranks = vec![Vec::new(); self.places.len()];
        self.queue.into_iter().for_each(|(place, element)| ranks[place].push(element));
        ranks.iter_mut().for_each(|ranks| ranks.sort_unstable());
        ranks
    }
}
