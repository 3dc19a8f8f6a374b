//! From formulas to terms.

use alloc::vec;
use alloc::vec::Vec;

use crate::budget::{Meter, Metered, Unknown};
use crate::formula::{Comparison, Constraint, Formula, Term, Terms};
use crate::id::{PlaceId, TransitionId};
use crate::net::Net;

impl Terms {
    /// Enters a formula, reduced.
    pub(crate) fn lower(&mut self, net: &Net, formula: &Formula, meter: &Meter) -> Metered<Term> {
        self.lower_fairly(net, formula, &[], meter)
    }

    /// The same, with `A` and `E` ranging over the runs that meet `fairness`.
    pub(crate) fn lower_fairly(
        &mut self,
        net: &Net,
        formula: &Formula,
        fairness: &[Constraint],
        meter: &Meter,
    ) -> Metered<Term> {
        meter.spend(2)?;
        let mut lower = |operand: &Formula| self.lower_fairly(net, operand, fairness, meter);
        let term = match formula {
            Formula::True => Term::TRUE,
            Formula::False => Term::FALSE,
            Formula::Deadlock => Term::DEADLOCK,
            Formula::Not(operand) => !lower(operand)?,
            Formula::Fireable(transitions) => {
                let guards =
                    transitions.iter().map(|&t| self.guard(net.without_history(), t, meter));
                let guards = guards.collect::<Metered<Vec<_>>>()?;
                self.or(guards)
            }
            Formula::Compare(_) | Formula::Remainder(_) => self.of_sum(net, formula)?,
            Formula::And(operands) | Formula::Or(operands) => {
                let operands = operands.iter().map(lower).collect::<Metered<Vec<_>>>()?;
                if matches!(formula, Formula::And(_)) {
                    self.and(operands)
                } else {
                    self.or(operands)
                }
            }
            Formula::EX(operand) | Formula::AX(operand) => {
                let dual = matches!(formula, Formula::AX(_));
                let operand = lower(operand)?.negate_if(dual);
                self.next(operand).negate_if(dual)
            }
            Formula::EF(goal) | Formula::AG(goal) => {
                let dual = matches!(formula, Formula::AG(_));
                let goal = lower(goal)?.negate_if(dual);
                self.until(Term::TRUE, goal).negate_if(dual)
            }
            Formula::EG(hold) | Formula::AF(hold) => {
                let dual = matches!(formula, Formula::AF(_));
                let hold = lower(hold)?.negate_if(dual);
                self.fair_release(Term::FALSE, hold, fairness).negate_if(dual)
            }
            Formula::EU(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                self.until(hold, goal)
            }
            Formula::AU(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                !self.fair_release(!hold, !goal, fairness)
            }
            Formula::EW(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                let either = self.or([hold, goal]);
                self.fair_release(goal, either, fairness)
            }
            Formula::AW(hold, goal) => {
                let (hold, goal) = (lower(hold)?, lower(goal)?);
                let neither = self.and([!hold, !goal]);
                !self.until(!goal, neither)
            }
            Formula::Iff(left, right) => {
                let (left, right) = (lower(left)?, lower(right)?);
                let cases = [self.and([left, right]), self.and([!left, !right])];
                self.or(cases)
            }
            Formula::Controllable { keep, goals } => {
                let operands = [&**keep].into_iter().chain(goals).map(lower);
                let operands = operands.collect::<Metered<Vec<_>>>()?;
                self.controllable(net, operands[0], operands[1..].to_vec())
            }
            Formula::AllRuns(path) | Formula::SomeRun(path) => {
                let dual = matches!(formula, Formula::AllRuns(_));
                self.some_run(net, (path, dual), fairness, meter)?.negate_if(dual)
            }
            Formula::Fair { fairness: more, operand } => {
                let all = self.constraints(net, fairness, more, meter)?;
                self.lower_fairly(net, operand, &all, meter)?
            }
            Formula::Fired(_) | Formula::Previously(_) | Formula::Once(_) => {
                self.past(net, formula, meter)?
            }
            Formula::Historically(_) | Formula::Since(..) => self.past(net, formula, meter)?,
        };
        meter.spend(self[term].operands().count() / 4)?;
        self.account(meter)?;
        Ok(term)
    }

    /// `controllable(keep, goals...)`. Explicit search refutes one without goals by a single run of
    /// steps that cannot be refused. With deadlines no run does that, so `keep` is made a goal too,
    /// which changes no value. Any rewriting then treats the two alike.
    pub(crate) fn controllable(&mut self, net: &Net, keep: Term, mut goals: Vec<Term>) -> Term {
        goals.extend(net.has_deadlines().then_some(keep));
        self.control(keep, goals)
    }

    /// A comparison or a remainder. Its initial counts are the net's.
    #[inline(never)]
    fn of_sum(&mut self, net: &Net, formula: &Formula) -> Metered<Term> {
        if formula.last_place().is_some_and(|place| place.index() >= net.places().len()) {
            return Err(Unknown::ForeignId);
        }
        Ok(match formula.with_initial_marking(net.initial_marking()) {
            Formula::Compare(comparison) => self.atom(comparison),
            Formula::Remainder(remainder) => self.remainder(remainder),
            _ => unreachable!("a comparison or a remainder"),
        })
    }

    /// That a transition is enabled, as bounds on its places.
    pub(crate) fn guard(
        &mut self,
        net: &Net,
        transition: TransitionId,
        meter: &Meter,
    ) -> Metered<Term> {
        if transition.index() >= net.transitions().len() {
            return Err(Unknown::ForeignId);
        }
        meter.spend(net.arcs(transition).len() * 2)?;
        let mut bounds = Vec::new();
        for arc in net.arcs(transition) {
            bounds.push(!self.below_count(arc.place, arc.takes.into()));
            bounds.extend(arc.blocked_from.map(|limit| self.below_count(arc.place, limit)));
        }
        Ok(self.and(bounds))
    }

    /// `term` with `deadlock` spelt out as bounds on places. It then means the same in a net with
    /// other transitions.
    pub(crate) fn spell_out(&mut self, net: &Net, term: Term, meter: &Meter) -> Metered<Term> {
        if !self.below(term).contains(&!Term::DEADLOCK) {
            return Ok(term);
        }
        let all = Formula::Fireable(net.without_history().transitions().collect());
        let live = self.lower(net, &all, meter)?;
        self.substitute(term, |part| (part == !Term::DEADLOCK).then_some(live), meter)
    }

    /// `place < count`.
    pub(crate) fn below_count(&mut self, place: PlaceId, count: u64) -> Term {
        self.atom(Comparison { terms: vec![(place, 1)], bound: i128::from(count) - 1 })
    }
}
