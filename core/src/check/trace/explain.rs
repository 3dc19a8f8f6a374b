//! Chooses the legs of a trace. It follows the formula as the user wrote it: query reduction keeps
//! verdicts, but not the runs that show them.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::replay::joined;
use crate::budget::{Meter, Metered};
use crate::check::checker::Checker;
use crate::check::schedule::state::SharedState;
use crate::check::schedule::table::FIRST_TURN;
use crate::check::shared::{Ending, Trace};
use crate::formula::{Fairness, Formula, Node, Term};

/// The rounds of the fixpoint of `controllable` that are followed to find where a goal is lost.
/// Each nests the formula deeper.
const CONTROL_ROUNDS: usize = 32;

/// A formula, and the value that it has.
type Claim<'f> = (&'f Formula, bool);

/// Whether a run can show that `formula` has `value`, or a part of that.
pub(super) fn has_run(formula: &Formula, value: bool) -> bool {
    has_runs(formula)[usize::from(value)]
}

/// [`has_run`] for false, and for true.
fn has_runs(formula: &Formula) -> [bool; 2] {
    let either = |a: [bool; 2], b: [bool; 2]| [a[0] || b[0], a[1] || b[1]];
    match formula {
        Formula::True | Formula::False | Formula::Deadlock | Formula::Fireable(_) => [false; 2],
        Formula::Compare(_) | Formula::Remainder(_) | Formula::Fired(_) => [false; 2],
        Formula::Previously(_) | Formula::Once(_) => [false; 2],
        Formula::Historically(_) | Formula::Since(..) => [false; 2],
        Formula::Fair { operand, .. } => has_runs(operand),
        Formula::AllRuns(_) => [true, false],
        Formula::SomeRun(_) => [false, true],
        Formula::Not(operand) => {
            let [if_false, if_true] = has_runs(operand);
            [if_true, if_false]
        }
        Formula::And(operands) | Formula::Or(operands) => {
            operands.iter().map(has_runs).fold([false; 2], either)
        }
        Formula::Iff(left, right) => [either(has_runs(left), has_runs(right)).contains(&true); 2],
        Formula::EX(_) | Formula::EF(_) | Formula::EG(_) => [false, true],
        Formula::EU(..) | Formula::EW(..) => [false, true],
        Formula::AX(_) | Formula::AG(_) | Formula::AF(_) => [true, false],
        Formula::AU(..) | Formula::AW(..) | Formula::Controllable { .. } => [true, false],
    }
}

impl Checker<'_> {
    fn lower_under(
        &mut self,
        formula: &Formula,
        fairness: &[Fairness],
        meter: &Meter,
    ) -> Metered<Term> {
        let shared = &mut self.portfolio.shared;
        let fairness = shared.terms.constraints(shared.net, &[], fairness, meter)?;
        shared.terms.lower_fairly(shared.net, formula, &fairness, meter)
    }

    /// A run that shows why `formula` has `value` in the initial marking, as it does.
    pub(super) fn show(
        &mut self,
        (formula, value): Claim,
        fairness: &[Fairness],
        meter: &Meter,
    ) -> Metered<Option<Trace>> {
        if !has_run(formula, value) {
            return Ok(None);
        }
        // An operand as it is along the run: true under `E`, and false under `A`.
        let mut lower =
            |operand: &Formula| Ok(self.lower_under(operand, fairness, meter)?.negate_if(!value));
        let (operator, at_end) = match formula {
            Formula::Not(operand) => return self.show((operand, !value), fairness, meter),
            Formula::Fair { fairness: more, operand } => {
                return self.show((operand, value), &[fairness, more].concat(), meter);
            }
            Formula::And(operands) | Formula::Or(operands) => {
                return if matches!(formula, Formula::And(_)) == value {
                    self.show_first(
                        operands.iter().map(|operand| (operand, value)),
                        fairness,
                        meter,
                    )
                } else {
                    self.show_option(operands, value, fairness, meter)
                };
            }
            Formula::Iff(left, right) => {
                let first = self.lower_under(left, fairness, meter)?;
                let first = self.decide(first, meter)?.holds;
                let claims = [(&**left, first), (right, first == value)];
                return self.show_first(claims, fairness, meter);
            }
            Formula::Controllable { keep, goals } => {
                let mut lower = |operand| self.lower_under(operand, fairness, meter);
                let (keep, goals) =
                    (lower(keep)?, goals.iter().map(lower).collect::<Metered<Vec<_>>>()?);
                return self.show_loss(keep, &goals, meter).map(Some);
            }
            Formula::AllRuns(path) | Formula::SomeRun(path) => {
                let SharedState { net, terms, .. } = &mut self.portfolio.shared;
                let fairness = terms.constraints(net, &[], fairness, meter)?;
                let automaton = terms.path_automaton(net, (path, !value), &fairness, meter)?;
                return automaton.map(|it| self.show_lasso(it, &fairness, meter)).transpose();
            }
            Formula::EX(next) | Formula::AX(next) => (Node::Next(lower(next)?), &[&**next][..]),
            Formula::EF(goal) | Formula::AG(goal) => {
                (Node::Until { hold: Term::TRUE, goal: lower(goal)? }, &[&**goal][..])
            }
            Formula::EU(hold, goal) => {
                (Node::Until { hold: lower(hold)?, goal: lower(goal)? }, &[&**goal][..])
            }
            Formula::EG(hold) | Formula::AF(hold) => {
                (Node::Release { release: Term::FALSE, hold: lower(hold)? }, &[][..])
            }
            Formula::AU(hold, goal) => (
                Node::Release { release: lower(hold)?, hold: lower(goal)? },
                &[&**hold, &**goal][..],
            ),
            Formula::EW(hold, goal) => {
                let (hold, release) = (lower(hold)?, lower(goal)?);
                let hold = self.portfolio.shared.terms.or([hold, release]);
                (Node::Release { release, hold }, &[&**goal][..])
            }
            Formula::AW(hold, goal) => {
                let (broken, waiting) = (lower(hold)?, lower(goal)?);
                let neither = self.portfolio.shared.terms.and([broken, waiting]);
                (Node::Until { hold: waiting, goal: neither }, &[&**hold, &**goal][..])
            }
            // No other operator has a run.
            _ => return Ok(None),
        };
        if let (Node::Release { release, hold }, [_, ..]) = (&operator, fairness) {
            let SharedState { net, terms, .. } = &mut self.portfolio.shared;
            let fairness = terms.constraints(net, &[], fairness, meter)?;
            let automaton = terms.release_automaton(*release, *hold, &fairness);
            return automaton.map(|it| self.show_lasso(it, &fairness, meter)).transpose();
        }
        let leg = self.leg(operator, meter)?;
        if leg.ending != Ending::Reached || !at_end.iter().any(|operand| has_run(operand, value)) {
            return Ok(Some(leg));
        }
        let at_end = at_end.iter().map(|&operand| (operand, value));
        let rest =
            self.at(&leg.end, meter, |checker| checker.show_first(at_end, fairness, meter))?;
        Ok(Some(match rest {
            Some(rest) => joined(&leg.steps, rest),
            None => leg,
        }))
    }

    /// Shows the first of some operands whose run has a firing, or else one that needs none.
    fn show_first<'f>(
        &mut self,
        operands: impl IntoIterator<Item = Claim<'f>>,
        fairness: &[Fairness],
        meter: &Meter,
    ) -> Metered<Option<Trace>> {
        let mut empty = None;
        for claim in operands {
            match self.show(claim, fairness, meter)? {
                Some(trace) if trace.steps.is_empty() && trace.ending == Ending::Reached => {
                    empty = Some(trace);
                }
                None => {}
                found => return Ok(found),
            }
        }
        Ok(empty)
    }

    /// Shows one of some operands that has `value`, unless the marking itself does. They take
    /// turns, so that one that is hard to decide does not stand in the way.
    fn show_option(
        &mut self,
        operands: &[Formula],
        value: bool,
        fairness: &[Fairness],
        meter: &Meter,
    ) -> Metered<Option<Trace>> {
        let mut options = Vec::new();
        for operand in operands {
            let term = self.lower_under(operand, fairness, meter)?;
            let shared = &mut self.portfolio.shared;
            if has_run(operand, value) {
                options.push((operand, term));
            } else if shared.terms.depth(term) == 0
                && shared.simplify(term, meter)? == Term::constant(value)
            {
                return Ok(None);
            }
        }
        let mut steps = 64 * FIRST_TURN;
        while !options.is_empty() {
            let mut undecided = Vec::new();
            for (operand, term) in options {
                match meter.slice(steps, || self.decide(term, meter))? {
                    Some(verdict) if verdict.holds == value => {
                        if let Some(trace) = self.show((operand, value), fairness, meter)? {
                            return Ok(Some(trace));
                        }
                    }
                    Some(_) => {}
                    None => undecided.push((operand, term)),
                }
            }
            (options, steps) = (undecided, steps.saturating_mul(4));
        }
        Ok(None)
    }

    /// The uncontrollable steps that make `controllable(keep, goals)` false.
    ///
    /// It follows the rounds of the operator's fixpoint until the initial marking drops out. A
    /// round removes the markings that cannot reach some goal within those that are left, and then
    /// those that uncontrollable steps take to a removed one.
    fn show_loss(&mut self, keep: Term, goals: &[Term], meter: &Meter) -> Metered<Trace> {
        let net = self.portfolio.shared.net;
        let mut demands = alloc::vec![(keep, Ending::KeepBroken)];
        for _ in 0..CONTROL_ROUNDS {
            for (demand, ending) in &demands {
                let enforced = self.portfolio.shared.terms.controllable(net, *demand, Vec::new());
                if !self.decide(enforced, meter)?.holds {
                    let leg = if net.has_deadlines() {
                        self.run_without_rescue(enforced, *demand, meter)?
                    } else {
                        self.leg(Node::Control(Box::new([*demand])), meter)?
                    };
                    return Ok(Trace { ending: ending.clone(), ..leg });
                }
            }
            let terms = &mut self.portfolio.shared.terms;
            let all = terms.and(demands.drain(..).map(|demand| demand.0));
            let left = terms.controllable(net, all, Vec::new());
            for (index, &goal) in goals.iter().enumerate() {
                let goal = terms.and([left, goal]);
                demands.push((terms.until(left, goal), Ending::GoalLost(index)));
            }
        }
        // No shield works from here, so none keeps any goal.
        let end = self.portfolio.shared.net.initial_marking().to_vec();
        Ok(Trace { steps: Vec::new(), end, ending: Ending::GoalLost(0) })
    }
}
