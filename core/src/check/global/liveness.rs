//! Whether each of many sets of transitions can always fire again.
//!
//! | It is false if | It is true if each set can fire, and |
//! | --- | --- |
//! | A set cannot fire at all, or only finitely often | Every marking can get back to the initial one |
//! | A run ends where a set can never fire again | No [leading class](leading_classes) is ever at rest |
//! | A dead marking is reachable | |
//!
//! A listing of all markings decides it either way, and so may the general engines.

use alloc::vec;
use alloc::vec::Vec;

use super::attempt::Attempt;
use super::findings::Findings;
use super::firing::Firing;
use super::question::Signed;
use super::{Answer, rounds};
use crate::budget::{Meter, Metered};
use crate::check::schedule::decide::Nets;
use crate::check::schedule::portfolio::Portfolio;
use crate::check::shared::{Technique, Way};
use crate::formula::{Formula, Term, Terms};
use crate::graph::components;
use crate::id::TransitionId;
use crate::reduction;
use crate::structure::{
    Invariants, Rigour, StateEquation, leading_classes, may_fire, recurrent, stranded,
};

/// What takes several passes over the net waits for a turn of so many steps for each of its elements.
const STEPS_PER_ELEMENT: u64 = 4;

/// With more leading classes than one for so many transitions, some are all but sure to rest.
const TRANSITIONS_A_CLASS: usize = 2;

pub(super) fn decide(
    portfolio: &mut Portfolio,
    sets: &[Vec<TransitionId>],
    whole: Signed,
    meter: &Meter,
) -> Metered<Answer> {
    let net = portfolio.shared.net;
    let mut others = [(); 3].map(|()| Portfolio::new(net, portfolio.selection));
    let ([of_firing, of_deadlock, of_classes], nets) = (&mut others, <[Nets; 4]>::default());
    let can_fire = |set: usize| Formula::ef(Formula::Fireable(sets[set].clone()));
    let mut liveness = Liveness {
        sets,
        whole,
        findings: Findings::new(net, meter)?,
        firing: Firing::new(sets, &can_fire, Attempt::new(of_firing, &nets[0])),
        can_all_fire: false,
        knows_recurrent: false,
        deadlock: Attempt::new(of_deadlock, &nets[1]),
        classes: None,
        never_rest: Attempt::new(of_classes, &nets[2]),
        home: Way::Waiting,
        general: Attempt::new(portfolio, &nets[3]),
    };
    liveness.findings.firings = Some(Vec::new());
    rounds(net, |steps| liveness.run_round(steps, meter))
}

struct Liveness<'a, 'n> {
    sets: &'a [Vec<TransitionId>],
    whole: Signed<'a>,
    findings: Findings<'n>,
    firing: Firing<'a, 'n>,
    can_all_fire: bool,
    knows_recurrent: bool,
    deadlock: Attempt<'a, 'n>,
    classes: Option<Vec<Vec<TransitionId>>>,
    never_rest: Attempt<'a, 'n>,
    home: Way<Home>,
    general: Attempt<'a, 'n>,
}

/// The state equation at work on whether a marking can be [`stranded`].
struct Home {
    equation: Option<StateEquation>,
    terms: Terms,
    stranded: Term,
    is_refuted: bool,
}

type Tactic<'a, 'n> = fn(&mut Liveness<'a, 'n>, u64, &Meter) -> Metered<Option<Answer>>;

impl<'a, 'n> Liveness<'a, 'n> {
    fn run_round(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        let tactics: [Tactic; 8] = [
            Self::wander,
            Self::fire_each,
            Self::list,
            Self::end_some,
            Self::find_deadlock,
            Self::join_classes,
            Self::come_home,
            Self::ask_engines,
        ];
        for tactic in tactics {
            if let Some(answer) = tactic(self, steps, meter)? {
                return Ok(Some(answer));
            }
        }
        self.general.outcome.transpose().map(|verdict| verdict.map(Answer::from))
    }

    fn bytes(&self) -> usize {
        let attempts = [&self.firing.rest, &self.deadlock, &self.never_rest, &self.general];
        let home = self.home.get().and_then(|home| home.equation.as_ref());
        self.findings.bytes()
            + attempts.iter().map(|attempt| attempt.bytes()).sum::<usize>()
            + home.map_or(0, StateEquation::bytes)
    }

    fn is_worth_passes(&self, steps: u64) -> bool {
        steps >= STEPS_PER_ELEMENT * reduction::size(self.findings.net) as u64
    }

    /// Refutes the first set that has none of `left`, which are in order.
    fn one_without(&self, left: &[TransitionId], technique: Technique) -> Option<Answer> {
        let is_lost = |set: &Vec<_>| set.iter().all(|t| left.binary_search(t).is_err());
        self.sets.iter().position(is_lost).map(|set| Answer::refuted(set, technique))
    }

    fn wander(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        let (net, held, mut left) = (self.findings.net, self.bytes() - self.findings.bytes(), None);
        meter.holding(held, || {
            self.findings.with_tour(u64::MAX, meter, |tour| {
                left = Some(may_fire(net, tour.wander(steps / 8, meter)?, meter)?);
                Ok(())
            })
        })?;
        Ok(left.and_then(|left| self.one_without(&left, Technique::Explicit)))
    }

    fn fire_each(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        if self.can_all_fire {
            return Ok(None);
        }
        let held = self.bytes() - self.findings.bytes() - self.firing.rest.bytes();
        let answer = meter
            .holding(held, || self.firing.take_turn(&mut self.findings, steps * 2 / 3, meter))?;
        self.can_all_fire = answer.is_some_and(|answer| answer.verdict.holds);
        Ok(answer.filter(|_| !self.can_all_fire))
    }

    /// A set is live just if it fires in each component of the markings that no firing leaves.
    fn list(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        if self.can_all_fire {
            let held = self.bytes() - self.findings.bytes();
            meter.holding(held, || self.findings.list(steps, meter))?;
        }
        let (Some(listing), Some(firings)) = (self.findings.listing.done(), &self.findings.firings)
        else {
            return Ok(None);
        };
        meter.spend(4 * firings.len())?;
        let edges = firings.iter().map(|&(from, _, to)| (from as usize, to as usize));
        let component = components(listing.found(), edges.clone().collect());
        let mut fired = vec![None; component.len()];
        component.iter().for_each(|&own| fired[own] = Some(Vec::new()));
        edges
            .filter(|edge| component[edge.0] != component[edge.1])
            .for_each(|edge| fired[component[edge.0]] = None);
        for &(from, transition, _) in firings {
            fired[component[from as usize]].iter_mut().for_each(|fired| fired.push(transition));
        }
        for mut fired in fired.into_iter().flatten() {
            meter.spend(self.sets.len())?;
            fired.sort_unstable();
            if let Some(answer) = self.one_without(&fired, Technique::Explicit) {
                return Ok(Some(answer));
            }
        }
        Ok(Some(Answer::proved(Technique::Explicit)))
    }

    /// What is live can fire infinitely often.
    fn end_some(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        if self.knows_recurrent {
            return Ok(None);
        }
        let (net, possible, before) = (self.findings.net, self.findings.possible(), meter.spent());
        let endless =
            meter.holding(self.bytes(), || recurrent(net, &possible, steps / 8, meter))?;
        self.knows_recurrent = meter.spent() - before < steps / 8;
        Ok(self.one_without(&endless, Technique::StateEquation))
    }

    fn find_deadlock(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        let (held, formula) =
            (self.bytes() - self.deadlock.bytes(), || Formula::ef(Formula::Deadlock));
        meter.holding(held, || self.deadlock.take_turn(formula, 3 * steps, meter))?;
        let found = self.deadlock.verdict().filter(|verdict| verdict.holds);
        Ok(found.map(|verdict| Answer::refuted(0, verdict.technique)))
    }

    fn join_classes(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        if !self.can_all_fire || !self.is_worth_passes(steps) {
            return Ok(None);
        }
        let (net, possible) = (self.findings.net, self.findings.possible());
        if self.classes.is_none() {
            let find = || {
                leading_classes(net, &possible, &Invariants::find(net, &possible, meter)?, meter)
            };
            self.classes = meter.holding(self.bytes(), || meter.attempt(4 * steps, find))?;
        }
        let is_few =
            |classes: &&Vec<_>| classes.len() <= possible.len().div_ceil(TRANSITIONS_A_CLASS);
        let Some(classes) = self.classes.as_ref().filter(is_few) else { return Ok(None) };
        let some_of = |class: &Vec<_>| Formula::Fireable(class.clone());
        let formula = || Formula::ag(Formula::And(classes.iter().map(some_of).collect()));
        let held = self.bytes() - self.never_rest.bytes();
        meter.holding(held, || self.never_rest.take_turn(formula, 2 * steps, meter))?;
        Ok(self.never_rest.verdict().filter(|verdict| verdict.holds).map(Answer::from))
    }

    fn come_home(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        if !self.can_all_fire || !self.is_worth_passes(steps) {
            return Ok(None);
        }
        let (net, possible) = (self.findings.net, self.findings.possible());
        let new = || {
            let mut terms = Terms::new();
            let stranded =
                terms.lower(net, &stranded(net, &possible, 16 * steps, meter)?, meter)?;
            let equation = StateEquation::new(net, &possible, net.initial_marking(), meter)?;
            Ok(Home { equation, terms, stranded, is_refuted: false })
        };
        let refute = |Home { equation, terms, stranded, is_refuted }: &mut Home| {
            if let Some(equation) = equation {
                *is_refuted = equation.refutes_with(Rigour::Cuts, terms, &[*stranded], meter)?;
            }
            Ok(())
        };
        meter.holding(self.bytes(), || self.home.advance(3 * steps, meter, new, refute))?;
        let is_reversible = self.home.done().is_some_and(|home| home.is_refuted);
        Ok(is_reversible.then_some(Answer::proved(Technique::StateEquation)))
    }

    fn ask_engines(&mut self, steps: u64, meter: &Meter) -> Metered<Option<Answer>> {
        if self.is_worth_passes(steps) {
            // They get most when the others have little left to try.
            let is_alone = self.deadlock.outcome.is_some() && self.home.done().is_some();
            let (held, steps) =
                (self.bytes() - self.general.bytes(), if is_alone { 6 * steps } else { steps });
            meter
                .holding(held, || self.general.take_turn(|| self.whole.formula(), steps, meter))?;
        }
        Ok(None)
    }
}
