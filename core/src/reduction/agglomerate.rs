//! Agglomeration: firings that may as well follow each other at once become one, and the place
//! between them goes.
//!
//! The transitions on one side of the place are its *helpers*. They are moved in time, to just
//! after or just before a transition on the other side.

use alloc::vec::Vec;

use super::draft::{Draft, Link, Substitution, summed};
use super::query::Class;
use crate::budget::{Meter, Metered};

/// A transition with more links than this is left alone, since each fusion copies them.
const WIDEST: usize = 256;
/// A place may go at the price of this many more transitions,
const SPARE_TRANSITIONS: usize = 2;
/// and of this many links beyond twice those that its transitions had.
const SPARE_LINKS: usize = 16;

/// Which transitions of a place are the helpers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    /// Post-agglomeration. Each taker needs nothing but this place, so it can fire as soon as the
    /// tokens arrive. That disables nothing, as it fills no blocking place, and harms no goal.
    ///
    /// With one taker, nothing is decided by firing it, so each class without `X` is kept. With
    /// several, a choice is made earlier, which only reachability and deadlock cannot tell.
    Takers,
    /// Pre-agglomeration. Each giver gives to nothing but this place, so it can wait until its
    /// tokens are needed. What it would have taken blocks nothing meanwhile, and it helps no goal.
    /// That keeps reachability, and is then called free agglomeration.
    ///
    /// If it alone takes from its places, nothing is decided by firing it; and if it takes
    /// something, it cannot fire for ever. Then each class without `X` is kept.
    Givers,
}

/// A transition, and the weight of its link to the place in hand.
type Weighted = (usize, u32);

impl Draft {
    pub(super) fn agglomerate(&mut self, side: Side, meter: &Meter) -> Metered<()> {
        let (mut givers, mut takers) = (Vec::new(), Vec::new());
        for place in 0..self.places.len() {
            let at = &self.places[place];
            if at.substitution != Substitution::Kept
                || at.blocked > 0
                || at.takers == 0
                || at.raisers == 0
            {
                continue;
            }
            givers.clear();
            takers.clear();
            let mut looked_at = 0;
            let is_fit = self.users(place).all(|(user, link)| {
                let is_helper = (link.takes > 0) == (side == Side::Takers);
                let list = if link.takes > 0 { &mut takers } else { &mut givers };
                list.push((user, link.takes.max(link.gives)));
                looked_at += 1;
                (link.takes == 0 || link.gives == 0)
                    && self.transitions[user].links.len() <= WIDEST
                    && (!is_helper || self.can_help(user, place, side))
            });
            meter.spend(looked_at)?;
            if is_fit {
                let (helpers, mains) =
                    if side == Side::Takers { (&takers, &givers) } else { (&givers, &takers) };
                let links = self.fuse(place, side, helpers, mains).unwrap_or(0);
                meter.spend(2 * links)?;
                meter.fits(self.bytes())?;
            }
        }
        Ok(())
    }

    fn can_help(&self, helper: usize, place: usize, side: Side) -> bool {
        let links = &self.transitions[helper].links;
        let mut others = links.iter().filter(|link| link.place != place);
        let is_free = |link: &Link| self.places[link.place].blocked == 0;
        if side == Side::Takers {
            return others.all(|link| link.takes == 0 && is_free(link))
                && !self.query.influence(links).harms;
        }
        let may_compete = self.query.class == Class::Reachability;
        let is_own = |link: &Link| may_compete || self.places[link.place].takers == 1;
        (may_compete || links.len() > 1)
            && others.all(|link| link.gives == 0 && is_free(link) && is_own(link))
            && !self.query.influence(links).helps
    }

    /// Joins each of `mains` with each of `helpers`, if the weights fit and the net does not grow
    /// much. Gives the number of new links.
    fn fuse(
        &mut self,
        place: usize,
        side: Side,
        helpers: &[Weighted],
        mains: &[Weighted],
    ) -> Option<usize> {
        let (first, weight) = helpers[0];
        let (tokens, is_alone) = (self.places[place].tokens, helpers.len() == 1);
        let may_choose = side == Side::Givers
            || matches!(self.query.class, Class::Reachability | Class::Deadlock);
        let weights_fit = if is_alone {
            mains.iter().all(|main| main.1 % weight == 0)
        } else {
            may_choose && helpers.iter().chain(mains).all(|other| other.1 == weight)
        };
        // Tokens that are too few for one firing stay for good. More must be passed on first.
        let can_start = tokens < weight || (is_alone && side == Side::Takers);
        let width = |list: &[Weighted]| -> usize {
            list.iter().map(|&(t, _)| self.transitions[t].links.len() - 1).sum()
        };
        let links = width(helpers) * mains.len() + width(mains) * helpers.len();
        let pays = helpers.len() * mains.len() <= helpers.len() + mains.len() + SPARE_TRANSITIONS
            && links <= 2 * (width(helpers) + width(mains) + mains.len()) + SPARE_LINKS;
        if !(weights_fit && can_start && pays) {
            return None;
        }
        let mut fused = Vec::new();
        for &(main, amount) in mains {
            for &(helper, _) in helpers {
                fused.push((
                    main,
                    helper,
                    amount / weight,
                    self.joined(place, main, helper, amount / weight)?,
                ));
            }
        }
        self.fire_at_start(first, tokens / weight)?;
        for (main, helper, times, links) in fused {
            let main = (self.transitions[main].script, 1);
            let helper = (self.transitions[helper].script, times);
            let (first, second) =
                if side == Side::Takers { (main, helper) } else { (helper, main) };
            let script = self.scripts.join(first, second);
            self.add(links, script);
        }
        helpers.iter().chain(mains).for_each(|&(transition, _)| self.remove(transition));
        self.retire(place, Substitution::Count(tokens % weight));
        Some(links)
    }

    /// The links of `main` and `times` those of `helper`, but for `place`. They just add up, since
    /// the later firing takes nothing else that the earlier one gives.
    fn joined(&self, place: usize, main: usize, helper: usize, times: u32) -> Option<Vec<Link>> {
        let others = |t: usize| self.transitions[t].links.iter().filter(|link| link.place != place);
        let mut links: Vec<Link> = others(main).copied().collect();
        for link in others(helper) {
            let (takes, gives) = (link.takes.checked_mul(times)?, link.gives.checked_mul(times)?);
            links.push(Link { takes, gives, ..*link });
        }
        summed(links)
    }

    /// Fires, before all else, the transitions that use up a place which nothing raises, where that
    /// decides nothing: they alone take from their places, fill no blocking one, and harm no goal.
    /// Each class without `X` is kept.
    pub(super) fn give_head_start(&mut self) {
        let mut pending: Vec<usize> = self.live().map(|(index, _)| index).collect();
        while let Some(transition) = pending.pop() {
            let links = &self.transitions[transition].links;
            let is_sure = |link: &Link| {
                let place = &self.places[link.place];
                let is_own = link.gives == 0 && place.takers == 1 && place.tokens >= link.takes;
                !link.has_limit() && if link.takes > 0 { is_own } else { place.blocked == 0 }
            };
            if links.len() > WIDEST || !links.iter().all(is_sure) {
                continue;
            }
            let supplies = links.iter().filter(|link| link.takes > 0).map(|link| {
                let place = &self.places[link.place];
                (place.tokens / link.takes, place.raisers)
            });
            let Some((times, 0)) = supplies.min() else { continue };
            let fed: Vec<usize> = links.iter().filter(|l| l.gives > 0).map(|l| l.place).collect();
            if self.query.influence(links).harms || self.fire_at_start(transition, times).is_none()
            {
                continue;
            }
            self.remove(transition);
            for place in fed {
                if self.places[place].raisers == 0 && self.places[place].takers == 1 {
                    pending.extend(self.users(place).map(|(user, _)| user));
                }
            }
        }
    }

    /// Moves the initial marking on by firings that are possible. `None` if a count would overflow.
    fn fire_at_start(&mut self, transition: usize, times: u32) -> Option<()> {
        if times == 0 {
            return Some(());
        }
        let links = &self.transitions[transition].links;
        let after = |link: &Link| {
            let change = link.effect().checked_mul(times.into())?;
            u32::try_from(change.checked_add(self.places[link.place].tokens.into())?).ok()
        };
        let counts: Vec<u32> = links.iter().map(after).collect::<Option<_>>()?;
        for (link, count) in links.iter().zip(counts) {
            self.places[link.place].tokens = count;
        }
        self.scripts.opening.push((self.transitions[transition].script, times));
        Some(())
    }
}
