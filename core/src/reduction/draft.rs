//! The net while the rules change it.

use alloc::vec::Vec;
use core::mem::take;

use super::query::Query;
use super::script::{Script, Scripts};
use super::{Need, Reduced, size};
use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Term, Terms};
use crate::id::PlaceId;
use crate::net::Net;
use crate::structure::Start;

/// The limit of a link that has none, and the bound of a place without one.
pub(super) const NO_LIMIT: u64 = u64::MAX;

/// About the heap of a place or a transition, and of a link, with what a rule needs for each and
/// with the finished net.
const NODE_BYTES: usize = 224;
const LINK_BYTES: usize = 96;

/// All that one transition has to do with one place. It needs `takes <= tokens < limit`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Link {
    pub(super) place: usize,
    pub(super) takes: u32,
    pub(super) gives: u32,
    pub(super) limit: u64,
}

impl Link {
    pub(super) const fn none(place: usize) -> Self {
        Self { place, takes: 0, gives: 0, limit: NO_LIMIT }
    }

    pub(super) const fn effect(&self) -> i64 {
        self.gives as i64 - self.takes as i64
    }

    pub(super) const fn has_limit(&self) -> bool {
        self.limit != NO_LIMIT
    }
}

/// Sorts links, and makes one of those that share a place: their weights add up. `None` if that
/// overflows.
pub(super) fn summed(mut links: Vec<Link>) -> Option<Vec<Link>> {
    let mut fits = true;
    links.sort_by_key(|link| link.place);
    links.dedup_by(|next, kept| {
        if next.place == kept.place {
            let sums = kept.takes.checked_add(next.takes).zip(kept.gives.checked_add(next.gives));
            fits &= sums.is_some();
            (kept.takes, kept.gives) = sums.unwrap_or_default();
            kept.limit = kept.limit.min(next.limit);
        }
        next.place == kept.place
    });
    fits.then_some(links)
}

/// What stands for a place in the formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Substitution {
    Kept,
    /// It is gone, and counts as this many tokens.
    Count(u32),
    /// It is gone, and always held this many more than another.
    Above(usize, u32),
}

pub(super) struct Place {
    pub(super) substitution: Substitution,
    pub(super) tokens: u32,
    /// Whether it may start with more than `tokens`. Only the rule for dead transitions minds that.
    pub(super) is_varied: bool,
    /// It holds at least and at most so many in each reachable marking. No rule adds a marking, so
    /// these stay true until places are merged.
    pub(super) least: u32,
    pub(super) most: u64,
    pub(super) capacity: Option<u32>,
    /// The transitions with a link to it, in order. Some may be gone.
    pub(super) users: Vec<usize>,
    /// How many transitions need its tokens, raise it, lower it, and have a limit on it.
    pub(super) takers: i32,
    pub(super) raisers: i32,
    pub(super) lowerers: i32,
    pub(super) blocked: i32,
}

impl Place {
    fn count(&mut self, link: &Link, change: i32) {
        self.takers += change * i32::from(link.takes > 0);
        self.raisers += change * i32::from(link.effect() > 0);
        self.lowerers += change * i32::from(link.effect() < 0);
        self.blocked += change * i32::from(link.has_limit());
    }
}

pub(super) struct Transition {
    /// In the order of their places. A transition that is gone has none.
    pub(super) links: Vec<Link>,
    pub(super) script: Script,
    pub(super) is_gone: bool,
}

impl Transition {
    pub(super) fn link(&self, place: usize) -> Link {
        let found = self.links.binary_search_by_key(&place, |link| link.place);
        found.map_or(Link::none(place), |index| self.links[index])
    }
}

/// Places and transitions keep their positions until it is [finished](Self::finish).
pub(super) struct Draft {
    pub(super) places: Vec<Place>,
    pub(super) transitions: Vec<Transition>,
    pub(super) query: Query,
    pub(super) scripts: Scripts,
    /// It grows with each change.
    pub(super) changes: u64,
    links: usize,
}

impl Draft {
    /// `None` if the formula is in no class.
    pub(super) fn new(
        net: &Net,
        start: &Start,
        (terms, root): (&Terms, Term),
        need: Need,
        meter: &Meter,
    ) -> Metered<Option<Self>> {
        let (nodes, size) = (net.places().len() + net.transitions().len(), size(net));
        meter.fits(NODE_BYTES * nodes + LINK_BYTES * (size - nodes))?;
        let Some(query) = Query::new(terms, root, need, net.places().len(), meter)? else {
            return Ok(None);
        };
        meter.spend(size + nodes)?;
        let place = |id: PlaceId| Place {
            substitution: Substitution::Kept,
            tokens: start.marking[id.index()],
            is_varied: start.varied.binary_search(&id).is_ok(),
            least: 0,
            most: net.capacity(id).map_or(NO_LIMIT, u64::from),
            capacity: net.capacity(id),
            users: Vec::new(),
            takers: 0,
            raisers: 0,
            lowerers: 0,
            blocked: 0,
        };
        let mut draft = Self {
            places: net.places().map(place).collect(),
            transitions: Vec::with_capacity(net.transitions().len()),
            query,
            scripts: Scripts::new(net),
            changes: 0,
            links: 0,
        };
        for transition in net.transitions() {
            let links = net.arcs(transition).iter().map(|arc| Link {
                place: arc.place.index(),
                takes: arc.takes,
                gives: arc.gives,
                limit: arc.blocked_from.unwrap_or(NO_LIMIT),
            });
            draft.add(links.collect(), Script::of(transition));
        }
        Ok(Some(draft))
    }

    /// About the work of one look at all that is left.
    pub(super) fn size(&self) -> usize {
        self.links + self.places.len() / 4
    }

    pub(super) fn bytes(&self) -> usize {
        NODE_BYTES * (self.places.len() + self.transitions.len())
            + LINK_BYTES * self.links
            + 2 * self.query.terms.bytes()
    }

    /// The transitions that are left, with their positions.
    pub(super) fn live(&self) -> impl Iterator<Item = (usize, &Transition)> {
        self.transitions.iter().enumerate().filter(|(_, transition)| !transition.is_gone)
    }

    /// The positions of the places that are left.
    pub(super) fn kept(&self) -> impl Iterator<Item = usize> {
        (0..self.places.len())
            .filter(|&place| self.places[place].substitution == Substitution::Kept)
    }

    /// The transitions that are left at a place, each with its link to it.
    pub(super) fn users(&self, place: usize) -> impl Iterator<Item = (usize, Link)> {
        let users = self.places[place].users.iter().filter(|&&t| !self.transitions[t].is_gone);
        users.map(move |&user| (user, self.transitions[user].link(place)))
    }

    pub(super) fn add(&mut self, links: Vec<Link>, script: Script) {
        for link in &links {
            self.places[link.place].count(link, 1);
            self.places[link.place].users.push(self.transitions.len());
        }
        self.links += links.len();
        self.transitions.push(Transition { links, script, is_gone: false });
    }

    pub(super) fn remove(&mut self, transition: usize) {
        self.transitions[transition].is_gone = true;
        for link in take(&mut self.transitions[transition].links) {
            self.places[link.place].count(&link, -1);
            self.links -= 1;
        }
        self.changes += 1;
    }

    /// Takes a place out of the formula. The caller takes it out of the transitions.
    pub(super) fn retire(&mut self, place: usize, substitution: Substitution) {
        self.places[place].substitution = substitution;
        self.query.note_change(place);
        self.changes += 1;
    }

    /// Lets `edit` change the links of each transition, and then drops those that do nothing or
    /// whose place is gone.
    pub(super) fn edit_links(&mut self, mut edit: impl FnMut(&[Place], &mut Vec<Link>)) {
        for place in &mut self.places {
            place.users.clear();
            (place.takers, place.raisers, place.lowerers, place.blocked) = (0, 0, 0, 0);
        }
        self.links = 0;
        for (index, Transition { links, .. }) in self.transitions.iter_mut().enumerate() {
            edit(&self.places, links);
            links.retain(|link| {
                self.places[link.place].substitution == Substitution::Kept
                    && *link != Link::none(link.place)
            });
            for link in &*links {
                self.places[link.place].count(link, 1);
                self.places[link.place].users.push(index);
            }
            self.links += links.len();
        }
        self.changes += 1;
    }

    /// Numbers what is left. `original` is the net that the draft was made from.
    pub(super) fn finish(mut self, original: &Net, meter: &Meter) -> Metered<Reduced> {
        meter.spend(2 * self.size())?;
        meter.fits(self.bytes())?;
        let (mut net, mut ids) = (Net::builder(), alloc::vec![None; self.places.len()]);
        for place in self.kept() {
            let id = *ids[place].insert(net.place("", self.places[place].tokens));
            if let Some(capacity) = self.places[place].capacity {
                net.capacity(id, capacity);
            }
        }
        for unit in original.units() {
            let left: Vec<_> = unit.iter().filter_map(|place| ids[place.index()]).collect();
            if !left.is_empty() {
                net.unit(left);
            }
        }
        let id = |place: usize| ids[place].expect("nothing names a place that is gone");
        for (_, transition) in self.live() {
            let mut arcs = net.transition("");
            for &Link { place, takes, gives, limit } in &transition.links {
                if takes > 0 {
                    arcs = arcs.takes(id(place), takes);
                }
                if gives > 0 {
                    arcs = arcs.gives(id(place), gives);
                }
                // A net's limits fit in 32 bits, and no rule raises one.
                if let Ok(limit) = u32::try_from(limit) {
                    arcs = arcs.inhibited_by(id(place), limit);
                }
            }
        }
        self.scripts.of_transitions = self.live().map(|(_, t)| t.script).collect();
        let (terms, root) = self.query.renumbered(id, meter)?;
        let net = net.build().map_err(|_| Unknown::Overflow)?;
        Ok(Reduced { net, terms, root, scripts: self.scripts })
    }
}

/// A number for each `value` that looks random. Sums of them tell most sets apart; a rule that
/// finds two sums equal still compares the sets.
pub(super) fn scatter(value: u64) -> u64 {
    let mixed = value.wrapping_add(1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9).rotate_left(31)
}
