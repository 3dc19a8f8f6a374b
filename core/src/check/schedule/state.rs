//! The shared state: one net, and all that the engines that work on it share.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::check::engines::explicit::Workspace;
use crate::check::engines::symbolic::{DOMAINS, Symbolic};
use crate::check::shared::Facts;
use crate::formula::{Formula, Term, Terms};
use crate::id::TransitionId;
use crate::net::Net;
use crate::reduction::{Need, Reduced, reduce};
use crate::solver::Domain;
use crate::structure::{Structure, Survey, may_fire};

/// Whether every run of a net ends, as far as that is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Termination {
    Proved,
    /// The state equation has a run that goes on for ever.
    Unprovable,
    /// This many steps did not tell.
    Open(u64),
}

/// It lasts as long as its net: for the user's net, from one formula to the next.
pub(crate) struct SharedState<'n> {
    pub(crate) net: &'n Net,
    pub(crate) terms: Terms,
    pub(crate) facts: Facts,
    /// The transitions that may ever fire, once [`Self::transitions`] has found them.
    pub(crate) transitions: Option<Vec<TransitionId>>,
    /// There once [`Self::analyse`] has finished.
    pub(crate) structure: Option<Structure<'n>>,
    /// The analysis while it is under way.
    pub(crate) survey: Option<Survey>,
    /// There once an explicit engine has had a turn.
    pub(crate) explicit: Option<Workspace>,
    /// The brackets of each [`Domain`]. The explicit engines look subformulas up in them.
    pub(crate) symbolic: [Option<Symbolic<'n>>; 3],
    /// The steps that all formulas together have put into the search for the reachable set.
    pub(crate) spent_on_reachable_set: u64,
    /// How often the rules that keep all of CTL have failed to make the net smaller.
    pub(crate) fruitless_reductions: u32,
    pub(crate) termination: Termination,
}

impl<'n> SharedState<'n> {
    pub(crate) fn new(net: &'n Net) -> Self {
        Self {
            net,
            terms: Terms::new(),
            facts: Facts::default(),
            transitions: None,
            structure: None,
            survey: None,
            explicit: None,
            symbolic: [None, None, None],
            spent_on_reachable_set: 0,
            fruitless_reductions: 0,
            termination: Termination::Open(0),
        }
    }

    pub(crate) fn bytes(&self) -> usize {
        let symbolic: usize = self.symbolic.iter().flatten().map(Symbolic::bytes).sum();
        symbolic
            + self.structure.as_ref().map_or(0, Structure::bytes)
            + self.survey.as_ref().map_or(0, Survey::bytes)
            + self.explicit_bytes()
            + self.terms.bytes()
    }

    pub(crate) fn explicit_bytes(&self) -> usize {
        self.explicit.as_ref().map_or(0, Workspace::bytes)
    }

    pub(crate) fn lower(&mut self, formula: &Formula, meter: &Meter) -> Metered<Term> {
        self.terms.lower(self.net, formula, meter)
    }

    /// A term that equals `root` in the initial marking, with all the facts put in.
    pub(crate) fn simplify(&mut self, root: Term, meter: &Meter) -> Metered<Term> {
        self.facts.simplify(&mut self.terms, root, self.net, meter)
    }

    /// The transitions that may ever fire.
    pub(crate) fn transitions(&mut self, meter: &Meter) -> Metered<&[TransitionId]> {
        Ok(match &mut self.transitions {
            Some(transitions) => transitions,
            slot => slot.insert(may_fire(self.net, self.net.initial_marking(), meter)?),
        })
    }

    /// The domain whose brackets range over exactly the reachable markings, if there is one.
    pub(crate) fn reachable_set(&self) -> Option<Domain> {
        DOMAINS.into_iter().find(|&domain| {
            self.symbolic[domain as usize].as_ref().is_some_and(Symbolic::is_reachable_set)
        })
    }

    /// The net reduced for `root`, with the bounds that are known so far.
    pub(crate) fn reduce(&self, root: Term, need: Need, meter: &Meter) -> Metered<Option<Reduced>> {
        let most = |place| self.structure.as_ref()?.most(place);
        let work = || reduce(self.net, most, (&self.terms, root), need, meter);
        Ok(meter.attempt(u64::MAX, work)?.flatten())
    }

    /// The most tokens that one place starts with, or that a known bound allows it.
    pub(crate) fn most_tokens(&self) -> u32 {
        let bounds = self
            .structure
            .iter()
            .flat_map(|structure| self.net.places().filter_map(|place| structure.most(place)));
        bounds.chain(self.net.initial_marking().iter().copied()).max().unwrap_or(0)
    }
}
