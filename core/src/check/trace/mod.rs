//! Runs that show why a verdict holds.
//!
//! A trace is made of *legs*, one for each nested operator. [`explain`] and [`lasso`] choose them, [`witness`]
//! finds each, on the net or a [`reduced`] copy, [`shorten`] improves it, and [`replay`] checks it.

mod breadth_first;
mod culprit;
mod distance;
mod explain;
mod lasso;
mod pruning;
mod reduced;
mod replay;
mod shorten;
#[cfg(test)]
mod tests;
mod witness;

use alloc::vec::Vec;

use super::checker::Checker;
use super::shared::{Ending, Repeat, Trace};
use crate::budget::{Budget, Meter, Metered, Unknown};
use crate::formula::{Formula, Node, Term};
use crate::net::Net;

impl Checker<'_> {
    /// A firing sequence that shows a true `EF` or `EU`, or a false `AG`; negations in front of
    /// them are looked through. For any other formula or verdict there is none. It ends in the goal
    /// of that one operator: [`Self::explain`] covers more, and goes on from there.
    pub fn trace(&mut self, formula: &Formula, budget: &Budget) -> Result<Option<Trace>, Unknown> {
        let meter = &self.start(budget);
        self.with_past(formula, meter, |checker| checker.trace_metered(formula, meter))
    }

    /// The trace that `work` finds: on the net that keeps the past, if `formula` needs that.
    fn with_past(
        &mut self,
        formula: &Formula,
        meter: &Meter,
        work: impl Fn(&mut Checker) -> Metered<Option<Trace>>,
    ) -> Metered<Option<Trace>> {
        match work(self) {
            Err(Unknown::NoHistory) => self.with_history(formula, meter, |checker| {
                let net = checker.portfolio.shared.net;
                Ok(work(checker)?.map(|trace| without_history(net, trace)))
            }),
            trace => trace,
        }
    }

    fn trace_metered(&mut self, formula: &Formula, meter: &Meter) -> Metered<Option<Trace>> {
        let mut lower = |formula: &Formula| self.portfolio.shared.lower(formula, meter);
        let (hold, goal) = match formula {
            Formula::Not(operand) => return self.trace_metered(operand, meter),
            Formula::EF(goal) => (Term::TRUE, lower(goal)?),
            Formula::AG(safe) => (Term::TRUE, !lower(safe)?),
            Formula::EU(hold, goal) => (lower(hold)?, lower(goal)?),
            _ => return Ok(None),
        };
        self.run_until(hold, goal, meter)
    }

    /// A firing sequence to `goal`, if there is one.
    pub(crate) fn reach(&mut self, goal: Term, meter: &Meter) -> Metered<Option<Trace>> {
        self.run_until(Term::TRUE, goal, meter)
    }

    fn run_until(&mut self, hold: Term, goal: Term, meter: &Meter) -> Metered<Option<Trace>> {
        let reduced = self.portfolio.shared.terms.until(hold, goal);
        if !self.decide(reduced, meter)?.holds {
            return Ok(None);
        }
        self.leg(Node::Until { hold, goal }, meter).map(Some)
    }

    /// A run that shows why `formula` has its verdict, or `None` if no single run does.
    ///
    /// | Verdict | The run |
    /// | --- | --- |
    /// | True `EF`, `EU`; false `AG`, `AW` | Leads to the goal |
    /// | True `EX`; false `AX` | Is one step |
    /// | True `EG`, `EW`; false `AF`, `AU` | Loops or dies; `EW` may end in its goal, and `AU` where both operands are false |
    /// | True `E (f)`; false `A (f)` | Loops or dies. It ends sooner only if every way on would do, and no loop is found. |
    /// | False `controllable` | Has only steps that cannot be refused, and no forcible step could have saved it |
    ///
    /// Where a run comes to an operand that has such a verdict too, it goes on to show that. Of
    /// several operands of `&&` or `||` it shows the first that it can. Under [fairness](Formula::fair)
    /// a loop is fair.
    ///
    /// ```
    /// use svs_core::{Budget, Checker, Ending, Formula, Method, Net};
    ///
    /// let mut net = Net::builder();
    /// let (idle, waiting) = (net.place("idle", 1), net.place("waiting", 0));
    /// let ask = net.transition("ask").takes(idle, 1).gives(waiting, 1).id();
    /// let poll = net.transition("poll").reads(waiting, 1).id();
    /// net.transition("serve").takes(waiting, 1).gives(idle, 1);
    /// let net = net.build()?;
    ///
    /// let served = Formula::ag(waiting.at_least(1).implies(Formula::af(idle.at_least(1))));
    /// let trace = Checker::new(&net, Method::Auto).explain(&served, &Budget::unlimited())?.unwrap();
    /// assert_eq!(trace.steps()[0].transitions, [ask]);
    /// assert!(matches!(trace.ending(), Ending::Loop(round) if round[0].transitions == [poll]));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn explain(
        &mut self,
        formula: &Formula,
        budget: &Budget,
    ) -> Result<Option<Trace>, Unknown> {
        let meter = &self.start(budget);
        // Later legs start elsewhere.
        let formula = &formula.with_initial_marking(self.portfolio.shared.net.initial_marking());
        self.with_past(formula, meter, |checker| {
            let root = checker.portfolio.shared.lower(formula, meter)?;
            if !explain::has_run(formula, true) && !explain::has_run(formula, false) {
                return Ok(None);
            }
            let holds = checker.decide(root, meter)?.holds;
            checker.show((formula, holds), &[], meter)
        })
    }
}

/// A trace of a net that keeps the past, as one of the net that it was made from.
fn without_history(net: &Net, mut trace: Trace) -> Trace {
    let original = |steps: &mut Vec<Repeat>| {
        let firings = steps.iter_mut().flat_map(|step| &mut step.transitions);
        firings.for_each(|transition| *transition = net.origin(*transition));
        *steps = replay::fold(steps);
    };
    original(&mut trace.steps);
    if let Ending::Loop(round) = &mut trace.ending {
        original(round);
    }
    trace.end.truncate(net.without_history().places().len());
    trace
}
