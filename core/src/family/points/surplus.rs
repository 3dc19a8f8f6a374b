//! From one marking to all with more tokens in some places, or fewer.
//!
//! The tokens that a larger marking has beyond a smaller one are its *surplus*. A run of the smaller
//! marking is a run of the larger that leaves the surplus alone, if no inhibitor arc or capacity
//! sees those places. So a formula can be strengthened until it carries over, and the checker can
//! then decide infinitely many markings by one.
//!
//! Where the surplus is in the way, as it is of a deadlock, a run may first [transfer](super::transfer)
//! all of it to other places.

use alloc::vec::Vec;

use super::transfer::Transfers;
use crate::budget::{Meter, Metered};
use crate::formula::{Node, Operators, Term, Terms};
use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::net::Net;

/// The most sets of places that one formula's surplus may be moved to.
const MOST_HOMES: usize = 12;

/// Which way the tokens change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    More,
    Fewer,
}

/// Some places in which the tokens change, in order. They never block.
struct Home {
    places: Vec<PlaceId>,
    /// That the changed marking enables the same transitions.
    steady: Term,
}

/// Strengthens formulas for a change of tokens.
pub(crate) struct Carrier<'a> {
    terms: &'a mut Terms,
    net: &'a Net,
    change: Change,
    /// `None` leaves a surplus where it is.
    transfers: Option<&'a mut Transfers>,
    homes: Vec<Home>,
    /// For a term and a home. It is false while it is in the making, which ends a circle of transfers.
    done: HashMap<(Term, usize), Term>,
    meter: &'a Meter<'a>,
}

impl<'a> Carrier<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        net: &'a Net,
        change: Change,
        transfers: Option<&'a mut Transfers>,
        meter: &'a Meter<'a>,
    ) -> Self {
        let transfers = transfers.filter(|_| change == Change::More);
        Self { terms, net, change, transfers, homes: Vec::new(), done: HashMap::default(), meter }
    }

    /// A term such that, wherever it holds, `term` holds too, and after any change in `places`.
    /// Those are in order, and never block.
    pub(crate) fn carried_over(&mut self, term: Term, places: &[PlaceId]) -> Metered<Term> {
        let home = match self.homes.iter().position(|home| home.places == places) {
            Some(home) => home,
            None if self.homes.len() == MOST_HOMES => return Ok(Term::FALSE),
            None => {
                let steady = self.steady(places)?;
                self.homes.push(Home { places: places.to_vec(), steady });
                self.homes.len() - 1
            }
        };
        self.carried(term, home)
    }

    fn steady(&mut self, places: &[PlaceId]) -> Metered<Term> {
        let Self { terms, net, change, meter, .. } = self;
        let mut parts = Vec::new();
        for transition in net.transitions() {
            meter.spend(1)?;
            let (mut changed, mut others) = (Vec::new(), Vec::new());
            let is_changed = |place| places.binary_search(&place).is_ok();
            if !net.arcs(transition).iter().any(|arc| arc.takes > 0 && is_changed(arc.place)) {
                continue;
            }
            meter.spend(4 * net.arcs(transition).len())?;
            for arc in net.arcs(transition) {
                let list = if is_changed(arc.place) { &mut changed } else { &mut others };
                list.push(!terms.below_count(arc.place, arc.takes.into()));
                list.extend(arc.blocked_from.map(|limit| terms.below_count(arc.place, limit)));
            }
            // More tokens must not enable the transition, nor fewer disable it.
            let (enough, otherwise_enabled) = (terms.and(changed), terms.and(others));
            parts.push(terms.or([!otherwise_enabled, enough.negate_if(*change == Change::Fewer)]));
        }
        Ok(terms.and(parts))
    }

    fn carried(&mut self, term: Term, home: usize) -> Metered<Term> {
        if let Some(&carried) = self.done.get(&(term, home)) {
            return Ok(carried);
        }
        self.meter.spend(4)?;
        self.done.insert((term, home), Term::FALSE);
        let (negated, steady) = (term.is_negated(), self.homes[home].steady);
        let is_changed = |place: &PlaceId| self.homes[home].places.binary_search(place).is_ok();
        // With more tokens each run is still there, and with fewer no run is new. The other
        // quantifier needs the same transitions to be enabled all along.
        let is_free = negated == (self.change == Change::Fewer);
        let same_steps = if is_free { Term::TRUE } else { steady };
        let carried = match self.terms[term].clone() {
            Node::True => term,
            Node::Atom(comparison) => {
                let mut changed = comparison.terms.iter().filter(|term| is_changed(&term.0));
                if changed.all(|term| (term.1 < 0) == is_free) { term } else { Term::FALSE }
            }
            Node::Remainder(sum) if !sum.terms.iter().any(|term| is_changed(&term.0)) => term,
            Node::Remainder(_) | Node::Control(_) => Term::FALSE,
            Node::And(parts) => {
                let parts = parts.iter().map(|part| self.carried(part.negate_if(negated), home));
                let parts = parts.collect::<Metered<Vec<_>>>()?;
                if negated { self.terms.or(parts) } else { self.terms.and(parts) }
            }
            Node::Next(operand) => {
                let operand = self.carried(operand.negate_if(negated), home)?;
                let next = self.terms.next(operand.negate_if(negated)).negate_if(negated);
                self.terms.and([same_steps, next])
            }
            Node::Until { hold, goal } if !negated => {
                let (goal, moved) = (self.carried(goal, home)?, self.moved(term, hold, home)?);
                let (hold, goal) = (self.carried(hold, home)?, self.terms.or([goal, moved]));
                let hold = self.terms.and([hold, same_steps]);
                self.terms.until(hold, goal)
            }
            Node::Until { hold, goal } => {
                let (released, safe) = (self.carried(!hold, home)?, self.carried(!goal, home)?);
                let may_go_on = self.terms.or([released, same_steps]);
                let safe = self.terms.and([safe, may_go_on]);
                !self.terms.until(!released, !safe)
            }
            // A run that is not released must end only where the changed one does.
            Node::Release { release, hold } if negated => {
                let (release, hold) = (self.carried(!release, home)?, self.carried(!hold, home)?);
                let waiting = self.terms.and([release, steady]);
                !self.terms.release(!waiting, !hold)
            }
            Node::Release { release, hold } => {
                let (release, moved) =
                    (self.carried(release, home)?, self.moved(term, hold, home)?);
                let (release, hold) = (self.terms.or([release, moved]), self.carried(hold, home)?);
                let goes_on = self.terms.and([!Term::DEADLOCK, same_steps]);
                let same_end = self.terms.or([release, goes_on, steady]);
                let hold = self.terms.and([hold, same_end]);
                self.terms.release(release, hold)
            }
        };
        self.done.insert((term, home), carried);
        Ok(carried)
    }

    /// That a run can transfer the surplus of one place, and `term` then carries over.
    ///
    /// `term` asks for a run along which `hold` holds, so it is true at the start of any firings
    /// that keep `hold` and lead to where it is true. Firings that touch no place of `hold` keep it.
    /// They leave the marking as it was, with another surplus.
    fn moved(&mut self, term: Term, hold: Term, home: usize) -> Metered<Term> {
        if self.transfers.is_none()
            || self.terms.depth(hold) > 0
            || !self.terms.uses_only(hold, Operators::CTL)
        {
            return Ok(Term::FALSE);
        }
        let watched: Vec<_> = self.terms.atoms(hold).flat_map(|atom| atom.terms.clone()).collect();
        let (places, hold, mut ways) =
            (self.homes[home].places.clone(), self.carried(hold, home)?, Vec::new());
        for &place in &places {
            let Some(transfers) = &mut self.transfers else { break };
            for transfer in transfers.out_of(place, self.net, self.meter)? {
                if transfer.needs.iter().any(|need| watched.iter().any(|term| term.0 == need.0)) {
                    continue;
                }
                let mut others: Vec<_> = places.iter().copied().filter(|&p| p != place).collect();
                others.extend(&transfer.raises);
                others.sort_unstable();
                others.dedup();
                let mut parts = Vec::from([hold, self.carried_over(term, &others)?]);
                parts.extend(
                    transfer.needs.iter().map(|&(p, tokens)| !self.terms.below_count(p, tokens)),
                );
                ways.push(self.terms.and(parts));
            }
        }
        Ok(self.terms.or(ways))
    }
}
