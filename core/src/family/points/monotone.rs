//! Monotone strengthening: from one marking to all with more tokens in some places, or fewer.
//!
//! The tokens that a larger marking has beyond a smaller one are its *extra tokens*. A run of the smaller
//! marking is a run of the larger that leaves them alone, if no inhibitor arc or capacity
//! sees those places. So a formula can be strengthened until it carries over, and the checker can
//! then decide infinitely many markings by one.
//!
//! Where they are in the way, as they are of a deadlock, a run may first [transfer](super::transfer)
//! all of them to other places.

use alloc::vec::Vec;

use super::transfer::Transfers;
use crate::budget::{Meter, Metered};
use crate::formula::{Node, Operators, Term, Terms};
use crate::hash::HashMap;
use crate::id::PlaceId;
use crate::net::Net;

/// The most sets of places that one formula's extra tokens may be moved to.
const MOST_PLACE_SETS: usize = 12;

/// Which way the tokens change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Change {
    More,
    Fewer,
}

/// Some places in which the tokens change, in order. They never block.
struct Changed {
    places: Vec<PlaceId>,
    /// That the changed marking enables the same transitions.
    steady: Term,
}

/// Strengthens formulas for a change of tokens.
pub(crate) struct Strengthening<'a> {
    terms: &'a mut Terms,
    net: &'a Net,
    change: Change,
    /// `None` leaves extra tokens where they are.
    transfers: Option<&'a mut Transfers>,
    place_sets: Vec<Changed>,
    /// For a term and a set of places. It is false while it is in the making, which ends a circle of transfers.
    done: HashMap<(Term, usize), Term>,
    meter: &'a Meter<'a>,
}

impl<'a> Strengthening<'a> {
    pub(crate) fn new(
        terms: &'a mut Terms,
        net: &'a Net,
        change: Change,
        transfers: Option<&'a mut Transfers>,
        meter: &'a Meter<'a>,
    ) -> Self {
        let transfers = transfers.filter(|_| change == Change::More);
        Self {
            terms,
            net,
            change,
            transfers,
            place_sets: Vec::new(),
            done: HashMap::default(),
            meter,
        }
    }

    /// A term such that, wherever it holds, `term` holds too, and after any change in `places`.
    /// Those are in order, and never block.
    pub(crate) fn carried_over(&mut self, term: Term, places: &[PlaceId]) -> Metered<Term> {
        let at = match self.place_sets.iter().position(|at| at.places == places) {
            Some(at) => at,
            None if self.place_sets.len() == MOST_PLACE_SETS => return Ok(Term::FALSE),
            None => {
                let steady = self.steady(places)?;
                self.place_sets.push(Changed { places: places.to_vec(), steady });
                self.place_sets.len() - 1
            }
        };
        self.carried(term, at)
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

    fn carried(&mut self, term: Term, at: usize) -> Metered<Term> {
        if let Some(&carried) = self.done.get(&(term, at)) {
            return Ok(carried);
        }
        self.meter.spend(4)?;
        self.done.insert((term, at), Term::FALSE);
        let (negated, steady) = (term.is_negated(), self.place_sets[at].steady);
        let is_changed = |place: &PlaceId| self.place_sets[at].places.binary_search(place).is_ok();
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
            // An accepted run carries over with its guards, if it ends only where the changed one does.
            Node::Accepted(automaton) if !negated && automaton.fairness().is_empty() => {
                let goes_on = self.terms.and([!Term::DEADLOCK, same_steps]);
                let (same_end, mut guards) = (self.terms.or([goes_on, steady]), HashMap::default());
                for &guard in automaton.operands() {
                    let carried = [self.carried(guard, at)?, same_end];
                    guards.insert(guard, self.terms.and(carried));
                }
                self.terms.accepted(&automaton.map(|guard| guards[&guard]))
            }
            Node::Accepted(automaton) => {
                // Where the same transitions are enabled all along, the runs are the same.
                let mut operands = Vec::from([steady]);
                for &operand in automaton.operands() {
                    let both = [self.carried(operand, at)?, self.carried(!operand, at)?];
                    operands.push(self.terms.or(both));
                }
                let is_alike = self.terms.and(operands);
                let stays_alike = !self.terms.until(Term::TRUE, !is_alike);
                self.terms.and([term, stays_alike])
            }
            Node::And(parts) => {
                let parts = parts.iter().map(|part| self.carried(part.negate_if(negated), at));
                let parts = parts.collect::<Metered<Vec<_>>>()?;
                if negated { self.terms.or(parts) } else { self.terms.and(parts) }
            }
            Node::Next(operand) => {
                let operand = self.carried(operand.negate_if(negated), at)?;
                let next = self.terms.next(operand.negate_if(negated)).negate_if(negated);
                self.terms.and([same_steps, next])
            }
            Node::Until { hold, goal } if !negated => {
                let (goal, moved) = (self.carried(goal, at)?, self.moved(term, hold, at)?);
                let (hold, goal) = (self.carried(hold, at)?, self.terms.or([goal, moved]));
                let hold = self.terms.and([hold, same_steps]);
                self.terms.until(hold, goal)
            }
            Node::Until { hold, goal } => {
                let (released, safe) = (self.carried(!hold, at)?, self.carried(!goal, at)?);
                let may_go_on = self.terms.or([released, same_steps]);
                let safe = self.terms.and([safe, may_go_on]);
                !self.terms.until(!released, !safe)
            }
            // A run that is not released must end only where the changed one does.
            Node::Release { release, hold } if negated => {
                let (release, hold) = (self.carried(!release, at)?, self.carried(!hold, at)?);
                let waiting = self.terms.and([release, steady]);
                !self.terms.release(!waiting, !hold)
            }
            Node::Release { release, hold } => {
                let (release, moved) = (self.carried(release, at)?, self.moved(term, hold, at)?);
                let (release, hold) = (self.terms.or([release, moved]), self.carried(hold, at)?);
                let goes_on = self.terms.and([!Term::DEADLOCK, same_steps]);
                let same_end = self.terms.or([release, goes_on, steady]);
                let hold = self.terms.and([hold, same_end]);
                self.terms.release(release, hold)
            }
        };
        self.done.insert((term, at), carried);
        Ok(carried)
    }

    /// That a run can transfer the extra tokens of one place, and `term` then carries over.
    ///
    /// `term` asks for a run along which `hold` holds, so it is true at the start of any firings
    /// that keep `hold` and lead to where it is true. Firings that touch no place of `hold` keep it.
    /// They leave the marking as it was, with other extra tokens.
    fn moved(&mut self, term: Term, hold: Term, at: usize) -> Metered<Term> {
        if self.transfers.is_none()
            || self.terms.depth(hold) > 0
            || !self.terms.uses_only(hold, Operators::CTL)
        {
            return Ok(Term::FALSE);
        }
        let watched: Vec<_> = self.terms.atoms(hold).flat_map(|atom| atom.terms.clone()).collect();
        let (places, hold, mut ways) =
            (self.place_sets[at].places.clone(), self.carried(hold, at)?, Vec::new());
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
