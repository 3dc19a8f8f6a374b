//! What the engines have proved of a net, and rewriting a formula by it.

use crate::budget::{Meter, Work};
use crate::formula::{Node, Term, Terms};
use crate::hash::HashMap;

#[derive(Default)]
pub(super) struct Facts {
    /// The value that a term without sign has in every reachable marking.
    always: HashMap<Term, bool>,
    /// The value that it has in the initial marking.
    initially: HashMap<Term, bool>,
}

impl Facts {
    pub(super) fn always(&mut self, term: Term, value: bool) {
        self.always.insert(term.positive(), value != term.is_negated());
    }

    pub(super) fn initially(&mut self, term: Term, value: bool) {
        self.initially.insert(term.positive(), value != term.is_negated());
    }

    /// A term that equals `root` in every reachable marking. `prove` is asked about each rewritten
    /// subterm, operands first, and may know its value in all of them.
    pub(super) fn rewrite(
        &mut self,
        terms: &mut Terms,
        root: Term,
        meter: &Meter,
        mut prove: impl FnMut(&Terms, Term) -> Work<Option<bool>>,
    ) -> Work<Term> {
        let mut rewritten: HashMap<Term, Term> = HashMap::default();
        for term in terms.below(root) {
            meter.spend(2)?;
            let new = match self.constant(terms, term) {
                Some(value) => Term::constant(value),
                None => terms.rebuild(term, |operand| {
                    rewritten[&operand.positive()].negate_if(operand.is_negated())
                }),
            };
            let mut value = self.constant(terms, new);
            if value.is_none() {
                value = prove(terms, new)?;
                value.into_iter().for_each(|value| self.always(new, value));
            }
            rewritten.insert(term, value.map_or(new, Term::constant));
        }
        Ok(rewritten[&root.positive()].negate_if(root.is_negated()))
    }

    fn constant(&self, terms: &Terms, term: Term) -> Option<bool> {
        let positive = term.positive();
        // What the initial marking cannot reach, no marking after it can.
        let unreachable =
            || terms.is_eventually(positive) && self.initially.get(&positive) == Some(&false);
        let value = positive.as_constant().or(self.always.get(&positive).copied());
        value.or_else(|| unreachable().then_some(false)).map(|value| value != term.is_negated())
    }

    /// A term that equals `root` in the initial marking, which is `marking`.
    pub(super) fn at_start(&self, terms: &mut Terms, root: Term, marking: &[u32]) -> Term {
        if let Some(&value) = self.initially.get(&root.positive()) {
            return Term::constant(value != root.is_negated());
        }
        let new = match terms[root].clone() {
            Node::Atom(comparison) => Term::constant(comparison.holds(marking)),
            Node::And(operands) => {
                let operands: alloc::vec::Vec<_> =
                    operands.iter().map(|&t| self.at_start(terms, t, marking)).collect();
                terms.and(operands)
            }
            Node::Until { hold: first, goal: last }
            | Node::Release { release: first, hold: last } => {
                // Where the run cannot go on, or need not, the last operand decides.
                let ends_with = Term::constant(matches!(terms[root], Node::Until { .. }));
                let last = self.at_start(terms, last, marking);
                if last == ends_with || self.at_start(terms, first, marking) == !ends_with {
                    last
                } else {
                    root.positive()
                }
            }
            _ => root.positive(),
        };
        new.negate_if(root.is_negated())
    }
}
