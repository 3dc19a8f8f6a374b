//! Terms made from other terms. Each shared subformula is rewritten once.

use alloc::vec::Vec;

use super::{Automaton, Edge, Memo, Node, Term, Terms};
use crate::budget::{Meter, Metered};

impl Terms {
    /// `term` with each operand replaced by `replace` of it.
    pub(crate) fn rebuild(&mut self, term: Term, replace: impl Fn(Term) -> Term) -> Term {
        if self[term].operands().all(|operand| replace(operand) == operand) {
            return term;
        }
        self.reduced(self[term].map(replace)).negate_if(term.is_negated())
    }

    /// `root` with each term without sign replaced for which `replace` has another, all at once.
    pub(crate) fn substitute(
        &mut self,
        root: Term,
        replace: impl Fn(Term) -> Option<Term>,
        meter: &Meter,
    ) -> Metered<Term> {
        let mut new = Memo::default();
        for term in self.below(root) {
            meter.spend(1 + self[term].operands().count() / 4)?;
            let image = replace(term).unwrap_or_else(|| self.rebuild(term, |it| it.image(&new)));
            new.insert(term, image);
        }
        Ok(root.image(&new))
    }

    /// Enters `root` of another table.
    pub(crate) fn import(&mut self, other: &Self, root: Term, meter: &Meter) -> Metered<Term> {
        let mut new = Memo::default();
        for term in other.below(root) {
            meter.spend(2 + other[term].operands().count())?;
            let copy = self.reduced(other[term].map(|operand| operand.image(&new)));
            self.account(meter)?;
            new.insert(term, copy);
        }
        Ok(root.image(&new))
    }

    /// For each term under `root`, one that equals it in dead markings. It has no temporal operator
    /// of CTL, nor an automaton of one state.
    pub(crate) fn when_dead(&mut self, root: Term, meter: &Meter) -> Metered<Memo<Term>> {
        let mut images = Memo::from_iter([(Term::TRUE, Term::TRUE)]);
        for term in self.below(root) {
            meter.spend(1)?;
            let image = match self[term].properties().when_dead {
                Some(equal) => equal.image(&images),
                None => match self[term].map(|operand| operand.image(&images)) {
                    Node::Accepted(loops) if loops.states() == 1 => self.accepts_repeats(&loops),
                    node => self.reduced(node),
                },
            };
            images.insert(term, image);
        }
        Ok(images)
    }

    /// That an automaton of one state accepts the run which repeats one marking for ever.
    fn accepts_repeats(&mut self, automaton: &Automaton) -> Term {
        let loops = automaton.edges();
        let meets = |&bit: &u64| {
            self.or(loops.iter().filter(|edge| edge.postpones & bit == 0).map(|edge| edge.guard))
        };
        let needs: Vec<_> = Edge::eventualities(loops).iter().map(meets).collect();
        self.and(needs)
    }

    /// A term that equals `root` in `marking`: the atoms outside its temporal operators are read
    /// there.
    pub(crate) fn read_atoms(
        &mut self,
        root: Term,
        marking: &[u32],
        memo: &mut Memo<Term>,
    ) -> Term {
        let read = match &self[root] {
            Node::Atom(atom) => Term::constant(atom.holds(marking)),
            Node::Remainder(atom) => Term::constant(atom.holds(marking)),
            Node::And(_) if memo.contains_key(&root.positive()) => memo[&root.positive()],
            Node::And(parts) => {
                let mut parts = Vec::from(&parts[..]);
                parts.iter_mut().for_each(|part| *part = self.read_atoms(*part, marking, memo));
                let read = self.and(parts);
                if self.needs_memo(root) {
                    memo.insert(root.positive(), read);
                }
                read
            }
            _ => root.positive(),
        };
        read.negate_if(root.is_negated())
    }
}
