//! Places that say nothing of their own. Every class is kept, since the same firing sequences are
//! possible without them.

use alloc::vec;
use alloc::vec::Vec;

use super::draft::{Draft, Link, NO_LIMIT, Place, Substitution, scatter};

/// `link` without the tests that every reachable count of its place passes.
fn loosened(mut link: Link, place: &Place) -> Link {
    if link.takes <= place.least {
        let borrowed = link.takes.min(link.gives);
        (link.takes, link.gives) = (link.takes - borrowed, link.gives - borrowed);
    }
    if link.limit > place.most {
        link.limit = NO_LIMIT;
    }
    link
}

impl Draft {
    /// A place that nothing raises never has more than at the start, and one that nothing lowers
    /// never fewer. Tests that such bounds decide are dropped, with the transitions that fail them,
    /// and so is a place whose bounds meet.
    pub(super) fn remove_constants(&mut self) {
        let mut needs_edit = false;
        for index in self.kept().collect::<Vec<_>>() {
            let place = &mut self.places[index];
            let before = (place.least, place.most);
            if place.raisers == 0 {
                place.most = place.tokens.into();
            }
            if place.lowerers == 0 {
                place.least = place.tokens;
            }
            let (least, most) = (place.least, place.most);
            if (least, most) != before {
                self.query.note_change(index);
                self.changes += 1;
            }
            if u64::from(least) == most {
                self.retire(index, Substitution::Count(least));
                needs_edit = true;
            }
        }
        for transition in 0..self.transitions.len() {
            let mut fails = false;
            for link in &self.transitions[transition].links {
                let place = &self.places[link.place];
                fails |= u64::from(link.takes) > place.most || link.limit <= place.least.into();
                needs_edit |= loosened(*link, place) != *link;
            }
            if fails {
                self.remove(transition);
            }
        }
        if needs_edit {
            self.edit_links(|places, links| {
                links.iter_mut().for_each(|link| *link = loosened(*link, &places[link.place]));
            });
        }
    }

    /// Removes the places that neither a transition nor the formula tests.
    pub(super) fn remove_sinks(&mut self) {
        let is_sink = |&index: &usize| {
            let place = &self.places[index];
            place.takers == 0 && place.blocked == 0 && self.query.view(index) == 0
        };
        let sinks: Vec<usize> = self.kept().filter(is_sink).collect();
        sinks.iter().for_each(|&sink| self.retire(sink, Substitution::Count(0)));
        if sinks.iter().any(|&sink| self.places[sink].raisers > 0) {
            self.edit_links(|_, _| {});
        }
    }

    /// Two places that each transition changes alike keep their difference. The fuller one goes,
    /// and its tests become tests of the other.
    pub(super) fn remove_parallels(&mut self) {
        let mut hashes = vec![0u64; self.places.len()];
        for (index, transition) in self.live() {
            for link in &transition.links {
                let part = scatter(index as u64).wrapping_mul(link.effect() as u64);
                hashes[link.place] = hashes[link.place].wrapping_add(part);
            }
        }
        let mut sorted: Vec<_> =
            self.kept().map(|place| (hashes[place], self.places[place].tokens, place)).collect();
        sorted.sort_unstable();
        let before = self.changes;
        for same in sorted.chunk_by(|a, b| a.0 == b.0).filter(|same| same.len() > 1) {
            let (_, fewest, kept) = same[0];
            let effects: Vec<_> = self.effects_on(kept).collect();
            for &(_, tokens, place) in &same[1..] {
                if self.effects_on(place).eq(effects.iter().copied()) {
                    self.retire(place, Substitution::Above(kept, tokens - fewest));
                }
            }
        }
        if self.changes > before {
            self.edit_links(move_tests);
        }
    }

    fn effects_on(&self, place: usize) -> impl Iterator<Item = (usize, i64)> {
        self.users(place).map(|(user, link)| (user, link.effect())).filter(|user| user.1 != 0)
    }
}

/// Puts the tests of each place that is above another on that other.
fn move_tests(places: &[Place], links: &mut Vec<Link>) {
    let mut tests = Vec::new();
    for link in &*links {
        if let Substitution::Above(place, extra) = places[link.place].substitution {
            let limit = link.limit.saturating_sub(if link.has_limit() { extra.into() } else { 0 });
            let needs = link.takes.saturating_sub(extra);
            tests.push(Link { place, takes: needs, gives: needs, limit });
        }
    }
    if tests.is_empty() {
        return;
    }
    // The sort is stable, so a place's own link, which has the effect, comes before the tests.
    links.append(&mut tests);
    links.sort_by_key(|link| link.place);
    links.dedup_by(|test, own| {
        if test.place == own.place {
            // The place that went had this effect too, so the sum is at most what it was given.
            let borrowed = test.takes.saturating_sub(own.takes);
            (own.takes, own.gives) = (own.takes + borrowed, own.gives + borrowed);
            own.limit = own.limit.min(test.limit);
        }
        test.place == own.place
    });
}
