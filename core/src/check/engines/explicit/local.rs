//! What can be said of a marking without leaving it.

use super::{Explorer, PathGoal};
use crate::check::shared::all;
use crate::formula::{Node, Term};

/// A look-up in an oracle may pass every place. One for each step is affordable up to this many.
const PLACES_A_LOOK_UP: usize = 128;

impl Explorer<'_> {
    /// The value of `term` here, if the marking itself or an oracle shows it.
    #[inline]
    pub(crate) fn local_value(&mut self, term: Term) -> Option<bool> {
        self.work.cursor.touch(1);
        term.as_constant().or_else(|| self.work.cursor.holds(term)).or_else(|| self.evaluate(term))
    }

    fn evaluate(&mut self, term: Term) -> Option<bool> {
        let (terms, cursor) = (self.context.terms, &mut self.work.cursor);
        cursor.touch(2);
        let value = match terms[term] {
            Node::Atom(ref atom) => {
                cursor.touch(atom.terms.len());
                atom.holds(cursor.marking())
            }
            Node::Remainder(ref atom) => {
                cursor.touch(atom.terms.len());
                atom.holds(cursor.marking())
            }
            Node::And(_) if terms.is_highly_shared(term) => return None,
            Node::And(ref operands) => all(operands.iter().map(|&part| self.local_value(part)))?,
            Node::Next(Term::TRUE) => !cursor.is_dead(),
            _ => self.look_up(term.positive()).or_else(|| self.without_moving(term.positive()))?,
        };
        Some(value != term.is_negated())
    }

    fn look_up(&mut self, term: Term) -> Option<bool> {
        let cursor = &mut self.work.cursor;
        self.context.oracles.iter().filter(|oracle| oracle.knows(term)).find_map(|oracle| {
            cursor.touch(2 + cursor.marking().len() * 2 / 3);
            oracle.value(term, cursor.marking())
        })
    }

    /// What the oracles say of a path goal itself. On a large net they are only asked now and then.
    #[inline]
    pub(super) fn oracle_value(&mut self, path_goal: &PathGoal) -> Option<bool> {
        if self.context.oracles.is_empty() {
            return None;
        }
        let odds = self.work.cursor.marking().len() / PLACES_A_LOOK_UP;
        if odds == 0 || self.work.random.usize(..=odds) == 0 {
            self.look_up(path_goal.term)
        } else {
            None
        }
    }

    /// The value of a temporal operator without sign, where no firing can matter.
    fn without_moving(&mut self, term: Term) -> Option<bool> {
        let terms = self.context.terms;
        match terms[term] {
            Node::Next(_) => self.work.cursor.is_dead().then_some(false),
            // Both operators take the value of `last` unless `first` lets the run go on.
            Node::Until { hold: first, goal: last }
            | Node::Release { release: first, hold: last } => {
                let decisive = matches!(terms[term], Node::Until { .. });
                let last = self.local_value(last)?;
                (last == decisive || self.local_value(first)? == last).then_some(last)
            }
            Node::Control(ref operands) => self.local_value(operands[0]).filter(|&keeps| !keeps),
            _ => None,
        }
    }
}
