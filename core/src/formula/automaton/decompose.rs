//! An automaton as a term. All that CTL can say of it is said in CTL, for which every engine and
//! reduction is made. An automaton stays only where a run must go round one of its components.
//!
//! | A component of | Its state holds where |
//! | --- | --- |
//! | One state that cannot accept | `E[loop U exit]` |
//! | One state that postpones nothing | `E[loop W exit]` |
//! | One other state | `E[loop U exit]`, or the automaton of its loops accepts a run |
//! | Several states | The component accepts a run, or the run comes to an exit |

use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;

use super::{Automaton, Edge};
use crate::formula::{Node, Term, Terms};

/// A larger automaton stays whole. Its parts would nest too deeply, and be too many.
const MOST_DECOMPOSED: usize = 128;

impl Terms {
    /// That `automaton` accepts a fair run, reduced.
    pub(crate) fn accepted(&mut self, automaton: &Automaton) -> Term {
        self.accepted_from(automaton, 0)
    }

    /// The same from any of its states.
    pub(crate) fn accepted_from(&mut self, automaton: &Automaton, state: usize) -> Term {
        let automaton = self.automaton(automaton.edges.to_vec(), state, &automaton.fairness);
        let Some(automaton) = automaton else { return Term::FALSE };
        if automaton.states() > MOST_DECOMPOSED {
            return self.whole(automaton);
        }
        let (component, values) = (automaton.components(), vec![None; automaton.states()]);
        Decomposition { terms: self, automaton: &automaton, component, values }.value(0)
    }

    /// That a step of a run leads to `term`. In a dead marking that step changes nothing.
    pub(crate) fn after_step(&mut self, term: Term) -> Term {
        let cases = [self.next(term), self.and([Term::DEADLOCK, term])];
        self.or(cases)
    }

    /// The operator itself. What its first edges need stands beside it, for the engines to see.
    fn whole(&mut self, automaton: Automaton) -> Term {
        let first = self.or(automaton.edges_from(0).iter().map(|edge| edge.guard));
        let operator = self.intern(Node::Accepted(Box::new(automaton)));
        self.and([first, operator])
    }
}

struct Decomposition<'a> {
    terms: &'a mut Terms,
    automaton: &'a Automaton,
    component: Vec<usize>,
    values: Vec<Option<Term>>,
}

impl Decomposition<'_> {
    /// That a run is accepted from `state`.
    fn value(&mut self, state: usize) -> Term {
        if let Some(value) = self.values[state] {
            return value;
        }
        let is_member = |other: usize| self.component[other] == self.component[state];
        let inner = self.automaton.edges.iter().filter(|e| is_member(e.from) && is_member(e.to));
        let inner = Vec::from_iter(inner.copied());
        let value = if inner.iter().all(|edge| edge.from == edge.to) {
            self.of_one_state(state, inner)
        } else {
            self.of_several_states(state, inner)
        };
        *self.values[state].insert(value)
    }

    fn of_one_state(&mut self, state: usize, loops: Vec<Edge>) -> Term {
        let exit = self.exit(state);
        let hold = self.terms.or(loops.iter().map(|edge| edge.guard));
        let is_fair = hold == Term::TRUE || self.automaton.fairness.is_empty();
        if is_fair && !loops.is_empty() && loops.iter().all(|edge| edge.postpones == 0) {
            let either = self.terms.or([hold, exit]);
            return self.terms.release(exit, either);
        }
        let cases = [self.terms.until(hold, exit), self.part(loops, state)];
        self.terms.or(cases)
    }

    fn of_several_states(&mut self, state: usize, mut edges: Vec<Edge>) -> Term {
        let outside = self.automaton.states();
        edges.push(Edge::plain(outside, Term::TRUE, outside));
        for member in 0..outside {
            if self.component[member] == self.component[state] {
                edges.push(Edge::plain(member, self.exit(member), outside));
            }
        }
        self.part(edges, state)
    }

    fn part(&mut self, edges: Vec<Edge>, start: usize) -> Term {
        match self.terms.automaton(edges, start, &self.automaton.fairness) {
            None => Term::FALSE,
            Some(automaton) if automaton.is_universal(0) => Term::TRUE,
            Some(automaton) => self.terms.whole(automaton),
        }
    }

    /// That a run is accepted from `state` by an edge out of its component.
    ///
    /// Where the state's formula has no `X`, the step can be left out. An accepted run is then
    /// accepted in the next state at once. And a run that is accepted there at once is accepted
    /// here with its first marking doubled, which such a formula cannot see.
    fn exit(&mut self, state: usize) -> Term {
        let mut ways = Vec::new();
        for edge in self.automaton.edges_from(state) {
            if self.component[edge.to] != self.component[state] {
                let mut rest = self.value(edge.to);
                if edge.counts_steps {
                    rest = self.terms.after_step(rest);
                }
                ways.push(self.terms.and([edge.guard, rest]));
            }
        }
        self.terms.or(ways)
    }
}
