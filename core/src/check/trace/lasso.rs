//! Chooses the legs of a run that an automaton accepts. It follows the automaton from component to
//! component, so most legs are those of CTL, which are short and may accelerate loops.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::replay::joined;
use crate::budget::{Meter, Metered};
use crate::check::checker::Checker;
use crate::check::schedule::table::FIRST_TURN;
use crate::check::shared::{Ending, Trace};
use crate::formula::{Automaton, Constraint, Edge, Memo, Node, Term, Terms};

/// The steps for finding any fair loop, once the run so far is accepted whatever follows.
const LOOP_STEPS: u64 = 1 << 21;

/// What is left to show: that `automaton` accepts a run from `state` that meets `fairness`.
#[derive(Clone, Copy)]
struct Rest<'a> {
    terms: &'a Terms,
    automaton: &'a Automaton,
    fairness: &'a [Constraint],
    state: usize,
}

impl Checker<'_> {
    /// A run that meets `fairness` and that `automaton` accepts, as there is one.
    pub(super) fn show_lasso(
        &mut self,
        automaton: Automaton,
        fairness: &[Constraint],
        meter: &Meter,
    ) -> Metered<Trace> {
        let end = self.portfolio.shared.net.initial_marking().to_vec();
        let mut trace = Trace { steps: Vec::new(), end, ending: Ending::Reached };
        let mut state = Some(0);
        while let Some(from) = state {
            let terms = &self.portfolio.shared.terms;
            let rest = Rest { terms, automaton: &automaton, fairness, state: from };
            let (leg, next) = self.at(&trace.end, meter, |checker| checker.advance(rest, meter))?;
            (trace, state) = (joined(&trace.steps, leg), next);
        }
        Ok(trace)
    }

    /// The run through one component, and the state after it unless the run is complete.
    fn advance(&mut self, rest: Rest, meter: &Meter) -> Metered<(Trace, Option<usize>)> {
        let (automaton, fairness) = self.take_in(rest, meter)?;
        let (state, component) = (rest.state, automaton.components());
        let terms = &mut self.portfolio.shared.terms;
        if component.iter().filter(|&&other| other == component[state]).count() > 1 {
            let whole = terms.automaton(automaton.edges().to_vec(), state, &fairness);
            return Ok((self.endless_leg(whole, &fairness, meter)?, None));
        }
        let (loops, exits): (Vec<Edge>, Vec<Edge>) =
            automaton.edges_from(state).iter().partition(|edge| edge.to == state);
        let hold = terms.or(loops.iter().map(|edge| edge.guard));
        let staying = terms.automaton(loops, state, &fairness);
        let mut options =
            Vec::from([staying.as_ref().map_or(Term::FALSE, |it| terms.accepted(it))]);
        let mut goals = Vec::new();
        for edge in &exits {
            let after = terms.accepted_from(&automaton, edge.to);
            let goal = [edge.guard, terms.after_step(after)];
            goals.push((terms.and(goal), after));
            options.push(terms.until(hold, goals[goals.len() - 1].0));
        }
        let Some(exit) = self.true_option(&options, meter)?.checked_sub(1) else {
            return Ok((self.endless_leg(staying, &fairness, meter)?, None));
        };
        let (goal, after) = goals[exit];
        let leg = self.leg(Node::Until { hold, goal }, meter)?;
        if self.portfolio.shared.net.is_dead(&leg.end) {
            return Ok((Trace { ending: Ending::Dead, ..leg }, None));
        }
        let step = self.at(&leg.end, meter, |checker| {
            let after = checker.import(&self.portfolio.shared.terms, after, meter)?;
            checker.leg(Node::Next(after), meter)
        })?;
        Ok((joined(&leg.steps, step), Some(exits[exit].to)))
    }

    /// The automaton and the fairness of `rest`, in this checker's terms.
    fn take_in(&mut self, rest: Rest, meter: &Meter) -> Metered<(Automaton, Vec<Constraint>)> {
        let (mut images, mut fairness) = (Memo::default(), rest.fairness.to_vec());
        for &term in rest.automaton.operands().iter().chain(fairness.iter().map(|f| &f.enabled)) {
            images.insert(term, self.import(rest.terms, term, meter)?);
        }
        fairness.iter_mut().for_each(|fair| fair.enabled = images[&fair.enabled]);
        Ok((rest.automaton.map(|term| images[&term]), fairness))
    }

    /// The index of a true term, of which there is one. They take turns, so that one that is hard
    /// to decide does not stand in the way.
    fn true_option(&mut self, options: &[Term], meter: &Meter) -> Metered<usize> {
        let mut open = Vec::from_iter((0..options.len()).filter(|&i| options[i] != Term::FALSE));
        let (mut steps, mut next) = (16 * FIRST_TURN, 0);
        while open.len() > 1 {
            if next == open.len() {
                (steps, next) = (steps.saturating_mul(4), 0);
            }
            match meter.slice(steps, || self.decide(options[open[next]], meter))? {
                Some(verdict) if verdict.holds => return Ok(open[next]),
                Some(_) => _ = open.remove(next),
                None => next += 1,
            }
        }
        Ok(open.pop().expect("one of the options is true"))
    }

    /// A lasso of `automaton`, which has one from here.
    fn endless_leg(
        &mut self,
        automaton: Option<Automaton>,
        fairness: &[Constraint],
        meter: &Meter,
    ) -> Metered<Trace> {
        let automaton = automaton.expect("an automaton with a lasso is not empty");
        let is_universal = automaton.is_universal(0);
        let operator = match automaton.edges() {
            [edge] if fairness.is_empty() => {
                Node::Release { release: Term::FALSE, hold: edge.guard }
            }
            _ => Node::Accepted(Box::new(automaton.with_fairness(fairness))),
        };
        if !is_universal {
            return self.leg(operator, meter);
        }
        let end = self.portfolio.shared.net.initial_marking().to_vec();
        let lasso = meter.attempt(LOOP_STEPS, || self.leg(operator, meter))?;
        Ok(lasso.unwrap_or(Trace { steps: Vec::new(), end, ending: Ending::Reached }))
    }
}
