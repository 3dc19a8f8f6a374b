//! LTL and fairness as automata.

use alloc::vec;
use alloc::vec::Vec;

use super::after_death::AfterDeath;
use crate::budget::{Meter, Metered};
use crate::formula::{Automaton, Constraint, Edge, Fairness, Formula, PathFormula, Term, Terms};
use crate::ltl::{PathId, Paths};
use crate::net::Net;

impl Terms {
    /// The constraints of `outer`, and one for each of `more`.
    #[inline(never)]
    pub(crate) fn constraints(
        &mut self,
        net: &Net,
        outer: &[Constraint],
        more: &[Fairness],
        meter: &Meter,
    ) -> Metered<Vec<Constraint>> {
        let mut all = outer.to_vec();
        for fair in more {
            let enabled =
                self.lower(net, &Formula::Fireable(fair.transitions().to_vec()), meter)?;
            let (transitions, is_strong) = (fair.transitions().into(), fair.is_strong());
            all.push(Constraint { enabled, transitions, is_strong });
        }
        Ok(all)
    }

    /// [`Self::release`] over the fair runs.
    #[inline(never)]
    pub(super) fn fair_release(
        &mut self,
        release: Term,
        hold: Term,
        fairness: &[Constraint],
    ) -> Term {
        if fairness.is_empty() {
            return self.release(release, hold);
        }
        let automaton = self.release_automaton(release, hold, fairness);
        automaton.map_or(Term::FALSE, |automaton| self.accepted(&automaton))
    }

    /// The automaton of `release R hold`, unless no run satisfies that.
    pub(crate) fn release_automaton(
        &mut self,
        release: Term,
        hold: Term,
        fairness: &[Constraint],
    ) -> Option<Automaton> {
        let end = Edge::plain(0, self.and([release, hold]), 1);
        let edges = vec![Edge::plain(0, hold, 0), end, Edge::plain(1, Term::TRUE, 1)];
        self.automaton(edges, 0, fairness)
    }

    /// That some fair run satisfies a path formula, or its negation.
    #[inline(never)]
    pub(super) fn some_run(
        &mut self,
        net: &Net,
        path: (&PathFormula, bool),
        fairness: &[Constraint],
        meter: &Meter,
    ) -> Metered<Term> {
        let automaton = self.path_automaton(net, path, fairness, meter)?;
        Ok(automaton.map_or(Term::FALSE, |automaton| self.accepted(&automaton)))
    }

    /// The automaton of a path formula or its negation, unless no run satisfies that.
    pub(crate) fn path_automaton(
        &mut self,
        net: &Net,
        (path, is_negated): (&PathFormula, bool),
        fairness: &[Constraint],
        meter: &Meter,
    ) -> Metered<Option<Automaton>> {
        let paths = &mut Paths::new(self);
        let mut id = enter(paths, path, &|terms, f| terms.lower_fairly(net, f, fairness, meter))?;
        if is_negated {
            id = paths.not(id);
        }
        if let Some(mut after_death) = AfterDeath::new(paths.terms, net, meter)? {
            id = after_death.corrected(paths, id)?;
        }
        let edges = paths.tableau(id, meter)?;
        meter.spend(16 * edges.len())?;
        Ok(self.automaton(edges, 0, fairness))
    }
}

fn enter(
    paths: &mut Paths,
    formula: &PathFormula,
    lower: &dyn Fn(&mut Terms, &Formula) -> Metered<Term>,
) -> Metered<PathId> {
    let mut operand = |formula: &PathFormula| enter(paths, formula, lower);
    Ok(match formula {
        PathFormula::State(formula) => {
            let term = lower(paths.terms, formula)?;
            paths.state(term)
        }
        PathFormula::Not(f) => operand(f).map(|f| paths.not(f))?,
        PathFormula::And(list) | PathFormula::Or(list) => {
            let list = list.iter().map(operand).collect::<Metered<Vec<_>>>()?;
            if matches!(formula, PathFormula::And(_)) { paths.and(list) } else { paths.or(list) }
        }
        PathFormula::Iff(f, g) => {
            let both = [operand(f)?, operand(g)?];
            let neither = both.map(|id| paths.not(id));
            let cases = [paths.and(both), paths.and(neither)];
            paths.or(cases)
        }
        PathFormula::Next(f) => operand(f).map(|f| paths.next(f))?,
        PathFormula::Finally(f) => operand(f).map(|f| paths.until(PathId::TRUE, f))?,
        PathFormula::Globally(f) => operand(f).map(|f| paths.release(PathId::FALSE, f))?,
        PathFormula::Until(hold, goal) => {
            let (hold, goal) = (operand(hold)?, operand(goal)?);
            paths.until(hold, goal)
        }
        PathFormula::Release(release, hold) => {
            let (release, hold) = (operand(release)?, operand(hold)?);
            paths.release(release, hold)
        }
        PathFormula::WeakUntil(hold, goal) => {
            let (hold, goal) = (operand(hold)?, operand(goal)?);
            let either = paths.or([hold, goal]);
            paths.release(goal, either)
        }
    })
}
