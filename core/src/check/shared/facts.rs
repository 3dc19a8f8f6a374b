//! What the engines have proved of a net, and rewriting a formula by it.

use alloc::vec::Vec;

use crate::budget::{Meter, Metered};
use crate::formula::{Memo, Node, Term, Terms};
use crate::hash::HashMap;
use crate::net::Net;

/// The longest list of operands that is cheap to look through after each new fact.
const SHORT_LIST: usize = 16;

/// The conjunction of values of which some may be unknown.
pub(crate) fn all(values: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    let mut all = Some(true);
    for value in values {
        if value == Some(false) {
            return value;
        }
        all = all.and(value);
    }
    all
}

#[derive(Default)]
pub(crate) struct Facts {
    /// The value that a term without sign has in every reachable marking.
    always: HashMap<Term, bool>,
    /// The value that it has in the initial marking.
    initially: HashMap<Term, bool>,
    count: u64,
}

impl Facts {
    /// How many times a fact has been entered.
    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    pub(crate) fn always(&mut self, term: Term, value: bool) {
        self.always.insert(term.positive(), value != term.is_negated());
        self.initially(term, value);
    }

    pub(crate) fn initially(&mut self, term: Term, value: bool) {
        self.count += 1;
        self.initially.insert(term.positive(), value != term.is_negated());
    }

    /// A term that equals `root` in the initial marking, with all the facts put in.
    pub(crate) fn simplify(
        &mut self,
        terms: &mut Terms,
        root: Term,
        net: &Net,
        meter: &Meter,
    ) -> Metered<Term> {
        let root = self.at_start(terms, root, net.initial_marking(), &mut Memo::default());
        let root = self.rewrite(terms, root, meter)?;
        Ok(self.at_start(terms, root, net.initial_marking(), &mut Memo::default()))
    }

    /// Whether the initial value of `question` is known, and gives that of `root`. A long list of
    /// questions is looked through only if this one decides the list.
    pub(crate) fn settles(&self, terms: &Terms, root: Term, question: Term) -> bool {
        let Some(&value) = self.initially.get(&question.positive()) else { return false };
        let holds = question.positive().negate_if(!value);
        let is_neutral = matches!(&terms[root], Node::And(operands) if operands.len() > SHORT_LIST
                && operands.binary_search(&!holds).is_err());
        !is_neutral && self.initial_value(terms, root, &mut Memo::default()).is_some()
    }

    fn initial_value(
        &self,
        terms: &Terms,
        term: Term,
        memo: &mut Memo<Option<bool>>,
    ) -> Option<bool> {
        let value = match &terms[term] {
            Node::And(_) if memo.contains_key(&term.positive()) => memo[&term.positive()],
            Node::And(operands) => {
                let value = all(operands.iter().map(|&part| self.initial_value(terms, part, memo)));
                if terms.needs_memo(term) {
                    memo.insert(term.positive(), value);
                }
                value
            }
            _ => self.initially.get(&term.positive()).copied(),
        };
        value.map(|value| value != term.is_negated())
    }

    /// A term that equals `root` in every reachable marking.
    pub(crate) fn rewrite(
        &mut self,
        terms: &mut Terms,
        root: Term,
        meter: &Meter,
    ) -> Metered<Term> {
        self.rewrite_with(terms, root, meter, |_, _| Ok(None))
    }

    /// Like [`Self::rewrite`]. `prove` is asked about each rewritten
    /// subterm, operands first, and may know its value in all of them.
    pub(crate) fn rewrite_with(
        &mut self,
        terms: &mut Terms,
        root: Term,
        meter: &Meter,
        mut prove: impl FnMut(&Terms, Term) -> Metered<Option<bool>>,
    ) -> Metered<Term> {
        let mut rewritten = Memo::default();
        for term in terms.below(root) {
            meter.spend(2)?;
            let new = match self.constant(terms, term) {
                Some(value) => Term::constant(value),
                None => terms.rebuild(term, |operand| operand.image(&rewritten)),
            };
            let mut value = self.constant(terms, new);
            if value.is_none() {
                value = prove(terms, new)?;
                if let Some(value) = value {
                    self.always(new, value);
                }
            }
            rewritten.insert(term, value.map_or(new, Term::constant));
        }
        Ok(root.image(&rewritten))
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
    fn at_start(
        &self,
        terms: &mut Terms,
        root: Term,
        marking: &[u32],
        memo: &mut Memo<Term>,
    ) -> Term {
        if let Some(&value) = self.initially.get(&root.positive()) {
            return Term::constant(value != root.is_negated());
        }
        if memo.contains_key(&root.positive()) {
            return root.image(memo);
        }
        let new = match terms[root].clone() {
            Node::Atom(comparison) => Term::constant(comparison.holds(marking)),
            Node::Remainder(remainder) => Term::constant(remainder.holds(marking)),
            Node::And(operands) => {
                let operands: Vec<_> =
                    operands.iter().map(|&t| self.at_start(terms, t, marking, memo)).collect();
                terms.and(operands)
            }
            Node::Until { hold: first, goal: last }
            | Node::Release { release: first, hold: last } => {
                // Where the run cannot go on, or need not, the last operand decides.
                let ends_with = Term::constant(matches!(terms[root], Node::Until { .. }));
                let last = self.at_start(terms, last, marking, memo);
                if last == ends_with || self.at_start(terms, first, marking, memo) == !ends_with {
                    last
                } else {
                    root.positive()
                }
            }
            _ => root.positive(),
        };
        if terms.needs_memo(root) {
            memo.insert(root.positive(), new);
        }
        new.negate_if(root.is_negated())
    }
}
