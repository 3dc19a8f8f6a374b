//! Places of which only the total matters become one. They have one view, and none is blocking.

use alloc::vec::Vec;

use super::draft::{Draft, Link, NO_LIMIT, Substitution, scatter, summed};
use super::transitions::{link_hash, links_hash};
use crate::budget::{Meter, Metered};
use crate::graph::components;

impl Draft {
    /// Merges places among which single tokens can move freely, there and back. Markings with the
    /// same total then reach each other invisibly. The moves stay, as firings without effect, so a
    /// token there can still move for ever. Each class without `X` is kept.
    pub(super) fn merge_cycles(&mut self) {
        let moves = self.moves();
        if !moves.is_empty() {
            self.merge(&components(self.places.len(), moves));
        }
    }

    /// From where to where the transitions go that only move one token, within one view.
    pub(super) fn moves(&self) -> Vec<(usize, usize)> {
        let mut moves = Vec::new();
        for (_, transition) in self.live() {
            let &[a, b] = &transition.links[..] else { continue };
            let (from, to) = if a.takes > 0 { (a, b) } else { (b, a) };
            if (from.takes, from.gives, to.takes, to.gives) == (1, 0, 0, 1)
                && self.places[a.place].blocked + self.places[b.place].blocked == 0
                && self.query.view(a.place) == self.query.view(b.place)
            {
                moves.push((from.place, to.place));
            }
        }
        moves
    }

    /// Merges *twins*: places whose takers each take one token, and are the same but for the place
    /// that they take it from. A token can do the same steps in either, so every class is kept.
    pub(super) fn merge_twins(&mut self, meter: &Meter) -> Metered<()> {
        let mut hashes: Vec<_> = self.places.iter().map(|_| Some(0u64)).collect();
        for (_, transition) in self.live() {
            let whole = links_hash(&transition.links);
            for link in transition.links.iter().filter(|l| l.takes > 0 || l.has_limit()) {
                let rest = whole.wrapping_sub(link_hash(link)).wrapping_add(link.gives.into());
                let fit = hashes[link.place].filter(|_| link.takes == 1 && !link.has_limit());
                hashes[link.place] = fit.map(|hash| hash.wrapping_add(scatter(rest)));
            }
        }
        let key = |place: usize| Some(((hashes[place]?, self.query.view(place)), place));
        let mut sorted: Vec<_> = self.kept().filter_map(key).collect();
        sorted.sort_unstable();
        let mut into: Vec<usize> = (0..self.places.len()).collect();
        for same in sorted.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1) {
            let future = self.future(same[0].1, meter)?;
            for &(_, place) in &same[1..] {
                if self.future(place, meter)? == future {
                    into[place] = same[0].1;
                }
            }
        }
        self.merge(&into);
        Ok(())
    }

    /// For each taker of a place, what it gives back and its other links.
    fn future(&self, place: usize, meter: &Meter) -> Metered<Vec<(u32, Vec<Link>)>> {
        let mut future = Vec::new();
        for (user, own) in self.users(place).filter(|(_, link)| link.takes > 0) {
            let links = &self.transitions[user].links;
            meter.spend(2 + links.len() / 2)?;
            future.push((own.gives, links.iter().copied().filter(|l| l.place != place).collect()));
        }
        future.sort_unstable();
        Ok(future)
    }

    /// Pours each place into the one that `into` names, unless a count or a weight would overflow.
    pub(super) fn merge(&mut self, into: &[usize]) {
        let moved: Vec<usize> = (0..into.len()).filter(|&place| into[place] != place).collect();
        let mut tokens: Vec<u64> = self.places.iter().map(|place| place.tokens.into()).collect();
        moved.iter().for_each(|&place| tokens[into[place]] += tokens[place]);
        let is_light = |links: &[Link]| {
            let weights = links.iter().map(|link| u64::from(link.takes.max(link.gives)));
            weights.sum::<u64>() <= u32::MAX.into()
        };
        if moved.is_empty()
            || tokens.iter().any(|&count| count > u32::MAX.into())
            || !self.live().all(|(_, transition)| is_light(&transition.links))
        {
            return;
        }
        for place in moved {
            self.retire(place, Substitution::Count(0));
            let kept = &mut self.places[into[place]];
            kept.tokens = tokens[into[place]] as u32;
            (kept.least, kept.most, kept.capacity) = (0, NO_LIMIT, None);
        }
        self.edit_links(|_, links| {
            if links.iter().any(|link| into[link.place] != link.place) {
                let poured = links.iter().map(|link| Link { place: into[link.place], ..*link });
                *links = summed(poured.collect()).expect("the weights were added up before");
            }
        });
    }
}
